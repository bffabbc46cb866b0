"""Reads each cell that its own table calls a point's measurement."""

from dataclasses import dataclass, field
from decimal import Decimal

from acquisition.procedure.steps import MOST_MOISTURE_POINTS
from acquisition.sheets.cells import Cell, Form, Page, Place
from acquisition.sheets.columns import BURIED_STRAW, COLUMNS, POINT, TINS, WORK, Column
from acquisition.sheets.figures import read_figure, remark_on_blank
from acquisition.sheets.findings import Findings, Origin, two_machines
from acquisition.sheets.headings import Measured, Role, is_unit
from acquisition.sheets.layout import Layout
from acquisition.sheets.numbers import fits, in_unit
from acquisition.sheets.tables import Entries, Table
from acquisition.sheets.taken import Taken
from devices.messages import BadInput, Message
from devices.text import one_line
from devices.units import Quantity, plain

# So many points given over again are no slip of the pen.
_A_SECOND_SET = 3


class SeveralTrials(BadInput):
    """The workbook can be read once a worksheet is chosen."""


@dataclass
class Gathering:
    findings: Findings
    marks: frozenset[str]
    # An exported sheet holds recorded values, so a moisture below 1 % in it is not a fraction.
    exported: bool
    taken: dict[tuple[str, int | None], Taken] = field(default_factory=dict)
    tins: dict[str, str] = field(default_factory=dict)
    _worksheets: dict[str, Page] = field(default_factory=dict)
    # Of the page in hand: the values that it gives again, and the step of each cell.
    _again: list[tuple[Taken, Taken]] = field(default_factory=list)
    _steps: dict[Place, str] = field(default_factory=dict)

    def gather(self, layout: Layout) -> None:
        page = layout.page
        self._again, self._steps = [], {}
        for table in layout.tables:
            self._table(page, table)
        # Soil alone that is given again may be its next bucket.
        beside_soil = any(again.column.section != "soil" for _, again in self._again)
        if beside_soil and len({again.point for _, again in self._again}) >= _A_SECOND_SET:
            first, again = self._again[0]
            # A heading that is written twice, or a point on row after row, is some other mistake.
            lines = first.table.lines
            is_near = again.line in lines[lines.index(first.line) :][:2]
            named_apart = len(first.heading.texts) > 1 and first.heading.texts[0] != again.heading.texts[0]
            several = len({each.column for _, each in self._again}) > 1
            if not is_near or (first.line is again.line and (several or (named_apart and first.column not in WORK))):
                raise two_machines(page, first.origin.cell, again.origin.cell)
        for comment in page.comments:
            if comment.text:
                self.findings.remark(
                    Origin(page, comment), comment.text, self._steps.get((comment.row, comment.column))
                )
        for line in layout.footnotes:
            self.findings.note(" ".join(cell.text for cell in line.values()))

    def _table(self, page: Page, table: Table) -> None:
        measured = table.measured
        fractions: dict[int, Message] = {}
        for line in table.lines:
            if line.summary:
                continue
            for place, cell in line.cells.items():
                if not isinstance(meaning := table.meaning(line, place), Measured):
                    continue
                heading = table.headings[place]
                origin = Origin(page, cell, heading.text)
                self._steps[cell.row, cell.column] = _step(meaning.column, line.point) or ""
                if remark := remark_on_blank(cell):
                    self.findings.remark(origin, remark, _step(meaning.column, line.point))
                elif cell.blank or _awaits_its_parts(cell, meaning, measured) or _is_aside(table, line):
                    continue
                elif not line.point:
                    self.findings.faults.append(_unnumbered(page, table, line))
                    break
                elif (taken := self._take(table, line, place, meaning, origin)) and self._may_be_fraction(taken):
                    fractions.setdefault(place, origin.about(_fraction(taken.value)))
            self._remarks(page, table, line)
        self.findings.faults += fractions.values()

    def _take(self, table: Table, line: Entries, place: int, meaning: Measured, origin: Origin) -> Taken | None:
        column, point, page = meaning.column, line.point or 0, origin.page
        if (other := self._worksheets.setdefault(column.pattern, page)) is not page and not self._copies(column, table):
            raise SeveralTrials(
                Message(
                    '{file}: worksheets "{first}" and "{second}" both hold {heading}. Choose one with --worksheet.',
                    file=page.path,
                    first=other.name,
                    second=page.name,
                    heading=origin.heading,
                )
            )
        unit, most = (
            meaning.unit or ("%" if column.unit.startswith("%") else None),
            column.points or MOST_MOISTURE_POINTS,
        )
        try:
            figure = read_figure(origin.cell, unit, self.marks, adds_up=column.unit in ("g", "kg"))
            if figure.unit is None:
                units = "mm, cm" if column.unit == "cm" else "g, kg, 斤"
                remark = Message("the heading needs a unit. Add the one that its figures are in: {units}.", units=units)
                self.findings.faults.append(page.about(table.headings[place].cell, remark, origin.heading))
                return None
            # A cell's format may be left over from another use of the form.
            if not fits(figure.unit, column.unit) or (
                origin.cell.form is Form.NUMBER and figure.unit not in ("%", unit or figure.unit)
            ):
                raise BadInput('"{text}" is in the wrong unit for this place.', text=origin.cell.quoted)
            if point > most:
                raise BadInput(
                    "this is point {point}, and there can be only {most}. If it is a mean or a total, say so in place "
                    "of its number; if it was measured, the test departs from the standard and cannot be judged.",
                    point=point,
                    most=most,
                )
        except BadInput as fault:
            self.findings.faults.append(origin.about(fault.message))
            return None
        value = Decimal(plain(in_unit(figure.number, figure.unit, column.unit)))
        own = None if figure.unit in ("%", column.unit) else Quantity(figure.number, figure.unit)
        taken = Taken(column, point, meaning.bucket, value, own, origin, table, line, place)
        if (earlier := self.taken.setdefault((taken.step, taken.bucket), taken)) is not taken:
            self._repeated(earlier, taken)
        elif _is_shared(table, line, origin.cell):
            remark = Message("this cell is merged over several points or layers. Give each its own value.")
            self.findings.faults.append(origin.about(remark))
        if figure.buckets:
            self.findings.note(f"{origin.heading}: {figure.buckets}", _step(column, point))
        if figure.remark:
            self.findings.remark(origin, figure.remark, _step(column, point))
        return taken

    def _copies(self, column: Column, table: Table) -> bool:
        """Whether this table and another share the buried straw, as those of the chop rate and the uniformity do."""
        tables = {table, *(each.table for each in self.taken.values() if each.column == column)}
        alone = [each for each in tables if {measured.column for measured in each.measured} == {BURIED_STRAW}]
        return column == BURIED_STRAW and 0 < len(alone) < len(tables)

    def _repeated(self, earlier: Taken, taken: Taken) -> None:
        if earlier.table is not taken.table and self._copies(taken.column, taken.table):
            if earlier.value == taken.value:
                return
        else:
            self._again.append((earlier, taken))
        point, cell = taken.point, earlier.origin.cell.name
        if is_unit(Cell(1, 1, taken.heading.text).plain):
            remark = Message("these figures have a unit but no heading. Say what they are.")
            self.findings.faults.append(taken.origin.page.about(taken.heading.cell, remark))
            return
        if taken.column.section == "soil" or (taken.column in WORK and earlier.table is taken.table):
            remark = Message(
                "point {point} already has this value, in cell {cell}. If they are parts of one sample, write them "
                "in one cell, as 17.1+17.2. If not, check the headings and the points' numbers.",
                point=point,
                cell=cell,
            )
        else:
            remark = Message(
                "point {point} already has this value, in cell {cell}. Check the figures, the headings and the "
                "points' numbers.",
                point=point,
                cell=cell,
            )
        self.findings.faults.append(taken.origin.about(remark))

    def _may_be_fraction(self, taken: Taken) -> bool:
        bare = taken.column.unit.startswith("%") and not taken.written and "%" not in taken.origin.cell.plain
        return bare and 0 <= taken.value < 1 and not self.exported

    def _remarks(self, page: Page, table: Table, line: Entries) -> None:
        """Keeps a point's remarks and its tins' numbers."""
        meanings = {place: table.meaning(line, place) for place, cell in line.cells.items() if not cell.blank}
        held = {place: each.column for place, each in meanings.items() if isinstance(each, Measured)}
        tins = {place: column for place, column in held.items() if column in TINS.values()}
        for place, meaning in meanings.items():
            cell = line.cells[place]
            if meaning is Role.TIN_NUMBER and tins and line.point and line.point <= MOST_MOISTURE_POINTS:
                # A number stands before its tin's weighings, or else after them all.
                column = tins[min((each for each in tins if each > place), default=max(tins))]
                self.tins.setdefault(column.step(line.point).rpartition(".")[0], one_line(cell.text, 40))
            elif line.role is Role.REMARK and (heading := table.headings.get(place)):
                self.findings.remark(Origin(page, cell, heading.text), cell.text, None, heading.text)
            elif meaning is Role.REMARK:
                # Told at its heading, so that the same remark on every point is told once.
                heading = table.headings[place]
                about = f"{heading.text} #{line.point}" if line.point else heading.text
                self.findings.remark(Origin(page, heading.cell, heading.text), cell.text, None, about)


def _step(column: Column, point: int | None) -> str | None:
    """None if no trial has such a step."""
    exists = column in COLUMNS and point and point <= (column.points or MOST_MOISTURE_POINTS)
    return column.step(point) if exists and point else None


def _awaits_its_parts(cell: Cell, meaning: Measured, measured: set[Measured]) -> bool:
    """Whether it is a formula with no result as yet, for a figure that we work out from its table's others."""
    if meaning.bucket or not (cell.form is Form.UNCALCULATED or cell.plain.startswith("#")):
        return False
    has_buckets = any(each.bucket and each.column == meaning.column for each in measured)
    return has_buckets or (meaning.column.section == "moisture" and any(e.column in TINS.values() for e in measured))


def _is_aside(table: Table, line: Entries) -> bool:
    return table.across and line.role is not None


def _unnumbered(page: Page, table: Table, line: Entries) -> Message:
    if not table.numbered:
        remark = Message('no column numbers the points. Add one headed "{point}".', point=str(POINT))
        return page.about(next(iter(table.headings.values())).cell, remark)
    remark = Message("these values need a point number, from 1. If they are a mean or a total, say so there.")
    return page.about(line.label, remark)


def _fraction(number: Decimal) -> Message:
    if not number:
        return Message(
            "a moisture of 0 may stand for none. Empty the cell if it was not measured; if it was, write 0%."
        )
    return Message(
        "{number} could be a fraction or a percentage. Write {large}% or {number}%.",
        number=plain(number),
        large=plain(number.scaleb(2)),
    )


def _is_shared(table: Table, line: Entries, cell: Cell) -> bool:
    """Whether its merge reaches into the next line of the table."""
    if cell.corner is None:
        return False
    for other in table.lines[table.lines.index(line) + 1 :][:1]:
        start = first.row if (first := next(iter(other.cells.values()), None)) else other.label.row
        reaches = cell.covers(cell.row, other.label.column) if table.across else cell.covers(start, cell.column)
        return reaches and bool(other.point) and (not table.across or other.point != line.point)
    return False
