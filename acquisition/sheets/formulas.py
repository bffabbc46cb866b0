"""The standard as spreadsheet formulas, so that a checker can work every result out again.

Each formula carries our own figure as its stored result, for programs that do not calculate.
"""

from collections.abc import Callable
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction

from acquisition.language import _, say
from acquisition.record.wording import layer_title, printed
from acquisition.results import labels
from acquisition.sheets import columns
from acquisition.sheets.columns import Column
from acquisition.sheets.facts import BY_MEAN, DENSITIES, NO
from acquisition.sheets.sheet import Sheet
from scoring import ATTESTATIONS, DEPTH_POINTS, LAYERS, MOISTURE_LIMIT, SOIL_POINTS, STRAW_POINTS, Layer, judge

# A point that is begun, but has no figure yet: a tin not dried, or a %vol reading with no bulk density.
_WAITING = "…"
# Rows below the top one: four items, three layers and their mean, conditions and verdict, the sums, then the points.
_ITEMS, _LAYERS, _MEAN, _CONDITIONS, _SUMS, _POINTS = 1, 5, 8, 9, 12, 17


@dataclass(frozen=True, slots=True)
class Formula:
    text: str
    cached: float | str
    places: int = 2


Content = Formula | Decimal | str | None


class Results:
    def __init__(
        self, sheet: Sheet, measured: Callable[[Column, int, int], str | None], stated: Callable[[str], str], top: int
    ) -> None:
        """`measured` and `stated` give the references of a column's points and of a fact. `top` counts from 0."""
        self._sheet, self._measured, self._stated, self._top = sheet, measured, stated, top + 1
        self._result = judge(sheet.measurements)
        sections = {column.section for column in columns.COLUMNS if measured(column, 1, 1)}
        self._sources = [source for source in ("moisture", "tin") if source in sections]

    def rows(self) -> list[tuple[bool, list[Content]]]:
        """Each row's cells, and whether it is a heading."""
        moisture = {"moisture": _("Read moisture"), "tin": _("Oven moisture")}
        by_point: list[Content] = [
            _("Point"),
            f"{say(labels.item_name('depth'))} (cm)",
            f"{say(labels.item_name('chop'))} (%)",
        ]
        by_point += [f"{moisture[source]}\n{layer_title(layer)} (%)" for source in self._sources for layer in LAYERS]
        return [
            (True, [_("Item"), _("Unit"), _("Limit"), _("Result"), _("Finding")]),
            *((False, row) for row in (*self._items(), *self._moisture())),
            (False, [say(labels.conditions_name()), None, None, None, self._conditions()]),
            (True, [_("Verdict"), None, None, None, self._verdict()]),
            (False, []),
            *((False, row) for row in self._sums()),
            (False, []),
            (True, by_point),
            *((False, self._point(point)) for point in self._sheet.points),
        ]

    def _at(self, letter: str, row: int) -> str:
        return f"{letter}{self._top + row}"

    def _span(self, letter: str, first: int, count: int) -> str:
        return f"{self._at(letter, first)}:{self._at(letter, first + count - 1)}"

    def _cell(self, column: Column, point: int) -> str | None:
        return self._measured(column, point, point)

    def _items(self) -> list[list[Content]]:
        depths, rates = self._span("B", _POINTS + 1, DEPTH_POINTS), self._span("C", _POINTS + 1, STRAW_POINTS)
        buried = self._measured(columns.BURIED_STRAW, 1, STRAW_POINTS)
        weighed = ",".join(str(self._measured(column, 1, SOIL_POINTS)) for column in (columns.SOIL, columns.CLODS))
        average, deviation, soil, clods = (self._at("D", _SUMS + index) for index in range(4))
        formulas = {
            "depth": (f"COUNT({depths})={DEPTH_POINTS}", f"AVERAGE({depths})"),
            "chop": (f"COUNT({rates})={STRAW_POINTS}", f"AVERAGE({rates})"),
            "uniformity": (f"COUNT({buried})={STRAW_POINTS}", f'IF({average}>0,(1-{deviation}/{average})*100,"")'),
            "crushing": (f"COUNT({weighed})={2 * SOIL_POINTS}", f"({soil}-{clods})/{soil}*100"),
        }
        rows: list[list[Content]] = []
        for row, item in enumerate(self._result.items.values(), _ITEMS):
            complete, value = formulas[item.name]
            # Rounding far below any reading keeps binary error from failing a value that is exactly on its limit.
            passes = f"ROUND(N({self._at('D', row)}),10)>={item.requirement.limit}"
            status = f"IF({complete},IF({passes},{_word('pass')},{_word('fail')}),{_word('incomplete')})"
            rows.append(
                [
                    say(labels.item_name(item.name)),
                    item.requirement.unit,
                    f"≥ {item.requirement.limit}",
                    _figure(f'IF({complete},{value},"")', item.value, item.display),
                    Formula(status, say(labels.status_name(item.status))),
                ]
            )
        return rows

    def _sums(self) -> list[list[Content]]:
        straw, soil = self._result.items["uniformity"], self._result.items["crushing"]
        buried = self._measured(columns.BURIED_STRAW, 1, STRAW_POINTS)
        masses, clods = (self._measured(column, 1, SOIL_POINTS) for column in (columns.SOIL, columns.CLODS))
        has_straw, has_soil = f"COUNT({buried})={STRAW_POINTS}", f"COUNT({masses},{clods})={2 * SOIL_POINTS}"
        sums = (
            (_("Mean of buried straw"), "g", has_straw, f"AVERAGE({buried})", straw, "mean"),
            (_("Standard deviation of buried straw"), "g", has_straw, f"STDEV({buried})", straw, "deviation"),
            (_("Sum of soil"), "kg", has_soil, f"SUM({masses})", soil, "total"),
            (_("Sum of clods"), "kg", has_soil, f"SUM({clods})", soil, "clods"),
        )
        return [
            [name, unit, None, _figure(f'IF({known},{text},"")', item.sums[key] if item.done == item.needed else None)]
            for name, unit, known, text, item, key in sums
        ]

    def _moisture(self) -> list[list[Content]]:
        conditions = self._result.conditions
        layers = self._span("D", _LAYERS, len(LAYERS))
        by_mean = f'{self._stated("moisture_rule")}="{BY_MEAN}"'
        figures = [
            (printed(labels.layer_name(name)), self._layer(layer), layer) for name, layer in conditions.layers.items()
        ]
        average = _figure(f'IF(COUNT({layers})=3,AVERAGE({layers}),"")', conditions.mean, conditions.display)
        rows: list[list[Content]] = []
        for row, (name, figure, layer) in enumerate([*figures, (_("Soil moisture, mean"), average, None)], _LAYERS):
            here = self._at("D", row)
            met = f"IF(ROUND({here},10)<={MOISTURE_LIMIT},{_word('met')},{_word('not_met')})"
            status = f"IF(ISNUMBER({here}),{met},{_word('pending')})"
            # Only the figures that the rule judges have a finding.
            text = f'IF({by_mean},"",{status})' if layer else f'IF({by_mean},{status},"")'
            judged = (conditions.rule == "layer") == (layer is not None)
            finding = say(labels.status_name(layer.status if layer else conditions.moisture_status)) if judged else ""
            rows.append([name, "%", f"≤ {MOISTURE_LIMIT}", figure, Formula(text, finding)])
        return rows

    def _layer(self, layer: Layer) -> Formula:
        """The oven's mean if it is complete, or else that of the readings."""
        count, planned = len(self._sheet.points), self._stated("moisture_points")
        text = '""'
        for index, source in enumerate(self._sources):
            figures = self._span(chr(ord("D") + len(LAYERS) * index + LAYERS.index(layer.name)), _POINTS + 1, count)
            none_waiting = f'COUNTIF({figures},"{_WAITING}")=0'
            in_plan = f"SUMPRODUCT(({self._span('A', _POINTS + 1, count)}<={planned})*ISNUMBER({figures}))={planned}"
            if source == "moisture":
                in_plan = f"AND({in_plan},{none_waiting})"
            complete = f"AND(COUNT({figures})>0,IF(ISNUMBER({planned}),{in_plan},{none_waiting}))"
            text = f"IF({complete},AVERAGE({figures}),{text})"
        return _figure(text, layer.mean, layer.display)

    def _conditions(self) -> Formula:
        findings = self._span("E", _LAYERS, _MEAN - _LAYERS + 1)
        denied = ",".join(f'{self._stated(name)}="{NO}"' for name in ATTESTATIONS)
        met = f"IF(COUNTIF({findings},{_word('pending')})>0,{_word('pending')},{_word('met')})"
        text = f"IF(OR({denied},COUNTIF({findings},{_word('not_met')})>0),{_word('not_met')},{met})"
        return Formula(text, say(labels.status_name(self._result.conditions.status)))

    def _verdict(self) -> Formula:
        findings, conditions = self._span("E", _ITEMS, _LAYERS - _ITEMS), self._at("E", _CONDITIONS)
        text = f'"{say(labels.verdict_name("pass"))}"'
        for verdict, applies in (
            ("fail", f"COUNTIF({findings},{_word('fail')})>0"),
            ("pending", f"{conditions}={_word('pending')}"),
            ("incomplete", f"COUNTIF({findings},{_word('incomplete')})>0"),
            ("conditions_not_met", f"{conditions}={_word('not_met')}"),
        ):
            text = f'IF({applies},"{say(labels.verdict_name(verdict))}",{text})'
        return Formula(text, say(labels.verdict_name(self._result.verdict)))

    def _point(self, point: int) -> list[Content]:
        cells: list[Content] = [Decimal(point), None, None]
        if point <= DEPTH_POINTS:
            surface, bottom, depth = (
                self._cell(each, point) for each in (columns.SURFACE, columns.BOTTOM, columns.DEPTH)
            )
            text = f'IF(ISNUMBER({depth}),{depth},"")' if depth else '""'
            text = f"IF(COUNT({surface},{bottom})=2,{bottom}-{surface},{text})" if surface else text
            cells[1] = _figure(text, self._result.items["depth"].points.get(point))
        if point <= STRAW_POINTS:
            loose, buried, long = (self._cell(column, point) for column in columns.WORK[:3])
            text = f'IF(COUNT({loose},{buried},{long})=3,({loose}+{buried}-{long})/({loose}+{buried})*100,"")'
            cells[2] = _figure(text, self._result.items["chop"].points.get(point))
        for source in self._sources:
            cells += [(self._reading if source == "moisture" else self._tin)(point, layer) for layer in LAYERS]
        return cells

    def _reading(self, point: int, layer: str) -> Formula:
        density = self._stated(DENSITIES[LAYERS.index(layer)])
        dry_basis = {
            "%dry": "{0}",
            "%vol": f'IF(ISNUMBER({density}),{{0}}/{density},"{_WAITING}")',
            "%wet": "100*{0}/(100-{0})",
        }
        text = '""'
        for unit, conversion in dry_basis.items():
            if cell := self._cell(columns.MOISTURE[layer, unit], point):
                text = f"IF(ISNUMBER({cell}),{conversion.format(cell)},{text})"
        return self._moisture_figure(text, point, layer, [f"moisture.{point}.{layer}"])

    def _tin(self, point: int, layer: str) -> Formula:
        weighings = [columns.TINS[layer, part] for part in ("empty", "wet", "dry")]
        empty, wet, dry = (self._cell(column, point) for column in weighings)
        if empty is None:
            return Formula('""', "")
        count = f"COUNT({empty},{wet},{dry})"
        text = f'IF({count}=3,100*({wet}-{dry})/({dry}-{empty}),IF({count}>0,"{_WAITING}",""))'
        return self._moisture_figure(text, point, layer, [column.step(point) for column in weighings])

    def _moisture_figure(self, text: str, point: int, layer: str, steps: list[str]) -> Formula:
        if not any(step in self._sheet.values for step in steps):
            return Formula(text, "")
        sources = self._result.conditions.layers[layer]
        figure = (sources.tins if steps[0].startswith("tin") else sources.readings).get(point)
        return Formula(text, _WAITING if figure is None else float(figure))


def _word(status: str) -> str:
    return f'"{say(labels.status_name(status))}"'


def _figure(text: str, value: Fraction | None, shown: str | None = None) -> Formula:
    return Formula(text, "" if value is None else float(value), len(shown.partition(".")[2]) if shown else 2)
