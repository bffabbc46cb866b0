"""Checks the means, totals and rates that a sheet states against ours. Ours count, and a difference is told."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from itertools import dropwhile, islice, takewhile

from acquisition.sheets.cells import Cell, Form, Line, Page
from acquisition.sheets.columns import DEPTH, TINS
from acquisition.sheets.figures import is_figure, read_figure
from acquisition.sheets.findings import Origin
from acquisition.sheets.headings import Meaning, Measured, Rate, pass_in, understand_under
from acquisition.sheets.labels import Summary, summary_in
from acquisition.sheets.layout import Layout
from acquisition.sheets.numbers import agrees, fits, in_unit, places
from acquisition.sheets.tables import Entries, Table
from acquisition.sheets.taken import Taken
from devices.messages import BadInput, Message
from devices.units import plain
from scoring import Result

_MOST_CHECKS = 1000
# A form may take the mean of rates that it has rounded.
_ROUNDED_RATES = Fraction(1, 20)
_TINS = {*TINS.values()}
_ITEMS = {"depth": ("depth",), "straw": ("chop", "uniformity"), "soil": ("crushing",)}


def differs(stated: Decimal, ours: Decimal | Fraction) -> Message:
    shown = min(places(stated), 4) + 1
    return Message(
        "the sheet states {stated}, but its values give {ours}. The values count: check them.",
        stated=plain(stated),
        ours=plain(Decimal(round(Fraction(ours) * 10**shown)).scaleb(-shown)),
    )


@dataclass(frozen=True, slots=True)
class _Claim:
    origin: Origin
    # The figures that it may mean, likeliest first: a form does not always say what its mean is taken over.
    ours: list[Fraction]
    # The unit that it is written in, and that of ours.
    unit: str | None
    target: str
    # Whether the sheet gives none of the values that it sums up.
    is_all_there_is: bool = False


@dataclass
class Crosscheck:
    taken: list[Taken]
    result: Result
    marks: frozenset[str]

    def differences(self, layout: Layout) -> Iterator[Message]:
        for table in layout.tables:
            for claim in islice(self._claims(layout.page, table), _MOST_CHECKS):
                yield from self._judge([claim])
        lines = [*layout.unread, *(line for table in layout.tables if not table.measured for line in _rows(table))]
        for line in lines[:_MOST_CHECKS]:
            for claims in self._results(layout.page, line):
                yield from self._judge(claims)

    def _judge(self, claims: list[_Claim]) -> Iterator[Message]:
        """One of them must hold: a result may stand beside its limit."""
        told = []
        for claim in claims:
            with suppress(BadInput):
                figure = read_figure(claim.origin.cell, claim.unit, self.marks, adds_up=False)
                if claim.is_all_there_is and figure.number:
                    told.append(
                        claim.origin.about(Message("this mean has no points' values. Only those can be judged."))
                    )
                unit = figure.unit if figure.unit and fits(figure.unit, claim.target) else None
                size = Fraction(in_unit(Decimal(1), unit, claim.target)) if unit else 1
                ours = [each / size for each in claim.ours]
                if claim.target.startswith("%") and 0 < figure.number <= 1 and "%" not in claim.origin.cell.plain:
                    ours += [each / 100 for each in ours]
                if any(
                    agrees(figure.number, each, _ROUNDED_RATES if claim.target == "%" and figure.number > 1 else 0)
                    for each in ours
                ):
                    return
                told += [claim.origin.about(differs(figure.number, each)) for each in ours[:1]]
        yield from told[-1:]

    def _claims(self, page: Page, table: Table) -> Iterator[_Claim]:
        own = [each for each in self.taken if each.table is table]
        for index, line in enumerate(table.lines):
            for place, cell in line.cells.items():
                heading = table.headings.get(place)
                if not heading or not is_figure(cell) or cell.form is Form.UNCALCULATED:
                    continue
                origin, meaning = Origin(page, cell, heading.text), table.meaning(line, place)
                kind = None if isinstance(meaning, Measured) else heading.summary
                if isinstance(line.role, Rate):
                    yield _Claim(origin, self._overall(line.role), "%", "%")
                elif Summary.OTHER in (kind, line.summary):
                    continue
                elif isinstance(meaning, Rate):
                    yield _Claim(origin, self._rates(meaning, line), "%", "%")
                elif line.summary and not kind:
                    groups = self._along(table, index, place, own)
                    yield from self._claim(origin, line.summary, groups, meaning)
                    # The mean depth may stand by itself beside the distances, and a layer's beside its tins.
                    if isinstance(meaning, Measured) and line.summary is Summary.MEAN and not any(groups):
                        ours = self._overall(meaning)
                        yield _Claim(origin, ours, meaning.unit, meaning.column.unit, is_all_there_is=not ours)
                elif kind:
                    yield from self._claim(origin, kind, _beside(line, place, own), None)

    def _rates(self, rate: Rate, line: Entries) -> list[Fraction]:
        """A point's own rate; or the item's, which may stand in a cell that is merged over the points."""
        if rate.item is None or line.summary is Summary.TOTAL:
            return self._overall(rate) if rate.item == "crushing" else []
        item = self.result.items[rate.item]
        own = item.points.get(line.point or 0) if rate.item != "uniformity" else None
        if own is None:
            return self._overall(rate) if not line.point or rate.item == "uniformity" else []
        return [own, *self._overall(rate)]

    def _overall(self, meaning: Meaning) -> list[Fraction]:
        figure = None
        if isinstance(meaning, Measured) and meaning.column.unit == "%dry":
            figure = self.result.conditions.layers[meaning.column.pattern.rpartition(".")[2]].mean
        elif name := meaning.item if isinstance(meaning, Rate) else "depth" * (getattr(meaning, "column", 0) == DEPTH):
            item = self.result.items[name]
            figure = item.provisional if item.value is None else item.value
        return [] if figure is None else [figure]

    def _along(self, table: Table, index: int, place: int, own: list[Taken]) -> list[list[Taken]]:
        """What a summary line's figure may sum up."""
        line = table.lines[index]
        here = [each for each in own if each.place == place]
        before = dropwhile(lambda other: other.summary, table.lines[:index][::-1])
        run = {*takewhile(lambda other: not other.summary, before)}
        meaning = table.meaning(line, place)
        groups = [[each for each in here if each.line in run]]
        if isinstance(meaning, Measured):
            # A table may be continued, and give its mean only at the very end.
            whole = [each for each in self.taken if (each.column, each.bucket) == (meaning.column, meaning.bucket)]
            groups = [whole] if any(line.keys) or not table.keyed else [whole, *groups]
            groups.append([each for each in whole if each.table is table and (each.line in run or table.keyed)])
            # A row or a column may hold one pass, and give its own mean.
            groups += [here] if any(map(pass_in, table.headings[place].texts)) else []
        else:
            groups.append(here)
        if here and sum(map(is_figure, line.cells.values())) == 1:
            groups.append([each for each in own if each.column.unit == here[0].column.unit])
        return groups

    def _claim(self, origin: Origin, kind: Summary, groups: list[list[Taken]], meaning: Meaning) -> Iterator[_Claim]:
        groups = [group for group in groups if group]
        if not groups:
            return
        first = groups[0][0]
        ours = [Fraction(sum(e.value for e in group)) / (len(group) if kind is Summary.MEAN else 1) for group in groups]
        # A form may put the item's result where the mean of a column would stand.
        items = (self.result.items[name].value for name in _ITEMS.get(first.column.section, ()))
        ours += [value for value in items if value is not None and kind is Summary.MEAN]
        if first.column.section == "tin" and re.search("%|含水|moisture", origin.heading.lower()):
            layers = self.result.conditions.layers
            means = (layers[each.column.pattern.split(".")[2]].mean for each in groups[0][::-1] if each.column in _TINS)
            yield _Claim(origin, [mean for mean in means if mean is not None], "%", "%")
            return
        theirs = first.table.meaning(first.line, first.place)
        unit = next((each.unit for each in (meaning, theirs) if isinstance(each, Measured) and each.unit), None)
        yield _Claim(origin, ours, unit, first.column.unit)

    def _results(self, page: Page, line: Line) -> Iterator[list[_Claim]]:
        """Each result that a line states as a name and a figure: "碎土率 | 81.3", or "平均耕深：20.5cm"."""
        cells = [each for cell in line.values() for each in _parted(cell)]
        for index, label in enumerate(cells):
            summary = summary_in(label.plain)
            if is_figure(label) or (summary and summary[0] is not Summary.MEAN):
                continue
            meaning = understand_under((), (summary[1] if summary else label.plain,))
            if summary and not summary[1] and not index and (above := self._above(page, label)):
                # A plain "mean" is that of the last values before it.
                last = max(above, key=lambda each: (each.origin.cell.row, each.origin.cell.column))
                groups = [[each for each in above if each.column == last.column]]
                for cell in filter(is_figure, cells[1:2]):
                    yield [*self._claim(Origin(page, cell, label.quoted), Summary.MEAN, groups, None)]
            elif ours := self._overall(meaning):
                unit, target = (meaning.unit, meaning.column.unit) if isinstance(meaning, Measured) else ("%", "%")
                after = takewhile(lambda cell: not self._is_name(cell), cells[index + 1 :])
                yield [
                    _Claim(Origin(page, cell, label.quoted), ours, unit, target) for cell in after if is_figure(cell)
                ]

    def _above(self, page: Page, cell: Cell) -> list[Taken]:
        return [each for each in self.taken if each.origin.page is page and each.origin.cell.row < cell.row]

    def _is_name(self, cell: Cell) -> bool:
        summary = summary_in(cell.plain)
        is_other = summary is not None and summary != (Summary.MEAN, "")
        return is_other or isinstance(understand_under((), (cell.plain,)), Measured | Rate)


def _beside(line: Entries, place: int, own: list[Taken]) -> list[list[Taken]]:
    """What a summary heading's figure may sum up: the last few values of its line, or the columns before it."""
    before = [each for each in own if each.place < place]
    if not before:
        return []
    last = max(before, key=lambda each: each.place)
    alike = [each for each in before if each.column.unit == last.column.unit]
    row = [each for each in alike if each.line is line]
    runs = [row[start:] for start in range(len(row) - 1)]
    # Where each line has its own layer, the mean may stand beside the first or the last line of that layer.
    layer = [each for each in alike if row and each.column == row[-1].column]
    return [*runs, layer, [each for each in alike if each.place == last.place], alike]


def _rows(table: Table) -> Iterable[Line]:
    return () if table.across else (line.cells for line in table.lines if line.cells)


def _parted(cell: Cell) -> list[Cell]:
    name, colon, value = cell.plain.replace("=", ":").partition(":")
    return [replace(cell, text=name), replace(cell, text=value)] if colon and name and value else [cell]
