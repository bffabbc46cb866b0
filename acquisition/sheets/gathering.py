"""Turns the cells of a sheet's tables into the values of steps, noting all that is wrong or passed over."""

from dataclasses import dataclass
from decimal import Decimal
from difflib import get_close_matches

from acquisition.procedure.steps import MOST_MOISTURE_POINTS
from acquisition.results.labels import explain_impossible, explain_unusual
from acquisition.sheets.cells import Cell, Page
from acquisition.sheets.columns import BOTTOM, COLUMNS, DEPTH, POINT, SURFACE, WORK, Column
from acquisition.sheets.headings import Measured, Role
from acquisition.sheets.numbers import fits, in_unit, is_number, read_number
from acquisition.sheets.tables import Layout, Table
from devices.messages import BadInput, Message
from devices.units import Quantity, plain
from scoring import DEPTH_POINTS, LAYERS, impossible, unusual


@dataclass(frozen=True, slots=True)
class _Origin:
    page: Page
    cell: Cell
    heading: str

    def about(self, remark: Message) -> Message:
        return self.page.about(self.cell, remark, self.heading)


class Gathering:
    def __init__(self) -> None:
        self.values: dict[str, Quantity] = {}
        self.written: dict[str, Quantity] = {}
        self.faults: list[Message] = []
        self.notices: list[Message] = []
        self._origins: dict[str, _Origin] = {}
        self._worksheets: dict[str, Page] = {}

    def gather(self, layouts: list[Layout], marks: frozenset[str], *, exported: bool) -> None:
        """An `exported` sheet holds recorded values, so a moisture below 1 % in it is not a fraction."""
        tables = [(layout.page, table) for layout in layouts for table in layout.tables]
        whole = _is_whole({measured.column for _, table in tables for measured in table.measured().values()})
        for page, table in tables:
            if self._has_points(page, table):
                self._name_other_columns(page, table, whole=whole)
                for place, measured in table.measured().items():
                    self._column(page, table, place, measured, marks, exported=exported)
        for layout in layouts:
            self.notices += [
                layout.page.about(cell, Message('"{text}" was not read.', text=cell.quoted)) for cell in layout.unread
            ]
        self._drop_worked_depths()
        order = (column.step(point) for point in range(1, MOST_MOISTURE_POINTS + 1) for column in COLUMNS)
        self.values = {step: self.values[step] for step in order if step in self.values}
        self._check_values()

    def _has_points(self, page: Page, table: Table) -> bool:
        if table.point is None:
            remark = Message('no column numbers the points. Add one headed "{point}".', point=str(POINT))
            self.faults.append(page.about(next(iter(table.headings.values())).cell, remark))
            return False
        for point, line in table.lines:
            if not point:
                remark = Message(
                    'these values need a point number, from 1. If they are no point\'s, write "mean" there.'
                )
                self.faults.append(page.about(line.get(table.point) or next(iter(line.values())), remark))
        return True

    def _name_other_columns(self, page: Page, table: Table, *, whole: bool) -> None:
        """Figures under a heading that is not understood are an error if they could be a column that is missing."""
        others = {place for _, line in table.lines for place in line} - {table.point, *table.measured()}
        for place in sorted(others):
            cells = [line[place] for _, line in table.lines if place in line and not line[place].blank]
            heading = table.headings.get(place)
            figures = next(filter(is_number, cells), None)
            if not cells or (heading and heading.meaning in (Role.NUMBER, Role.POINT)):
                continue
            if heading is None and figures and (place > min(table.headings) or not whole):
                remark = Message(
                    '"{text}" has no heading. Add one; or, if a comma has split a number in two, write it without.',
                    text=figures.quoted,
                )
                self.faults.append(page.about(figures, remark))
            elif heading is None:
                self.notices.append(page.about(cells[0], Message("this column was not read.")))
            elif figures and heading.meaning is None and not whole:
                self.faults.append(page.about(heading.cell, _not_understood(heading.text), heading.text))
            else:
                self.notices.append(page.about(heading.cell, Message("this column was not read."), heading.text))

    def _column(
        self, page: Page, table: Table, place: int, measured: Measured, marks: frozenset[str], *, exported: bool
    ) -> None:
        column, heading = measured.column, table.headings[place]
        cells = [
            (point, line[place]) for point, line in table.lines if point and place in line and not line[place].blank
        ]
        if not cells:
            return
        if (other := self._worksheets.setdefault(column.pattern, page)) is not page:
            raise BadInput(
                '{file}: worksheets "{first}" and "{second}" both hold {heading}. Choose one with --worksheet.',
                file=page.path,
                first=other.name,
                second=page.name,
                heading=heading.text,
            )
        percent = column.unit.startswith("%")
        fractions = []
        for point, cell in cells:
            origin = _Origin(page, cell, heading.text)
            try:
                number, unit = read_number(cell, measured.unit or ("%" if percent else None), marks)
                if unit is None:
                    remark = Message("the heading needs a unit, as in {heading}.", heading=str(column.heading))
                    self.faults.append(page.about(heading.cell, remark, heading.text))
                    return
                self._take(column, point, number, unit, origin)
            except BadInput as fault:
                self.faults.append(origin.about(fault.message))
            else:
                if unit == "%" and 0 < number < 1 and "%" not in cell.plain and not exported:
                    fractions.append((origin, number))
        for origin, number in fractions[:1]:
            remark = Message(
                "{number} could be a fraction or a percentage. Write {large}% or {number}%.",
                number=plain(number),
                large=plain(number.scaleb(2)),
            )
            self.faults.append(origin.about(remark))

    def _take(self, column: Column, point: int, number: Decimal, unit: str, origin: _Origin) -> None:
        step, most = column.step(point), column.points or MOST_MOISTURE_POINTS
        if not fits(unit, column.unit):
            raise BadInput('"{text}" is in the wrong unit for this place.', text=origin.cell.quoted)
        if point > most:
            raise BadInput("this is point {point}, and there can be only {most}. Remove it.", point=point, most=most)
        if earlier := self._origins.get(step):
            raise BadInput(
                "point {point} already has this value, in cell {cell}. Keep one of the two.",
                point=point,
                cell=f"{earlier.cell.letter}{earlier.cell.row}",
            )
        self._origins[step] = origin
        self.values[step] = Quantity(Decimal(plain(in_unit(number, unit, column.unit))), column.unit)
        if unit not in ("%", column.unit):
            self.written[step] = Quantity(number * 500, "g") if unit == "斤" else Quantity(number, unit)

    def _drop_worked_depths(self) -> None:
        """A depth beside both distances was worked out from them, and must agree as far as its digits go."""
        for point in range(1, DEPTH_POINTS + 1):
            surface, bottom, depth = (self.values.get(column.step(point)) for column in (SURFACE, BOTTOM, DEPTH))
            if surface and bottom and depth:
                del self.values[DEPTH.step(point)]
                worked = bottom.value - surface.value
                places = min(len(plain(depth.value).partition(".")[2]), 9)
                if abs(worked - depth.value) > Decimal("0.5").scaleb(-places):
                    remark = Message(
                        "the depth is {depth}, but the two distances give {worked}. Mend one of them.",
                        depth=str(depth),
                        worked=str(Quantity(worked, "cm")),
                    )
                    self.faults.append(self._origins[DEPTH.step(point)].about(remark))

    def _check_values(self) -> None:
        values = {step: quantity.value for step, quantity in self.values.items()}
        for step, quantity in self.values.items():
            origin = self._origins[step]
            if found := impossible(values, step, quantity.unit):
                if step == found.steps[-1]:
                    self.faults.append(origin.about(explain_impossible(found, values)))
            elif not step.endswith("surface") or step.startswith("straw"):
                self.notices += [origin.about(explain_unusual(flag)) for flag in unusual(values, step)]


def _is_whole(columns: set[Column]) -> bool:
    """Whether these columns are enough for a verdict."""
    patterns = {column.pattern for column in columns}
    moisture = (
        f"moisture.#.{layer}" in patterns
        or all(f"tin.#.{layer}.{part}" in patterns for part in ("empty", "wet", "dry"))
        for layer in LAYERS
    )
    return (DEPTH in columns or {SURFACE, BOTTOM} <= columns) and {*WORK} <= columns and all(moisture)


def _not_understood(heading: str) -> Message:
    known = [name for column in COLUMNS for name in (column.heading.en, column.heading.zh)]
    if near := get_close_matches(heading.lower(), known, n=1, cutoff=0.5):
        return Message(
            "this heading is not understood. If it means {near}, write that; if not, delete the column.", near=near[0]
        )
    return Message("this heading is not understood. Use one from `fieldgauge export --blank`, or delete the column.")
