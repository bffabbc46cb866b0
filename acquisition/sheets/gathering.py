"""Reads each cell that its own table calls a point's measurement."""

import re
from dataclasses import dataclass, field
from decimal import Decimal

from acquisition.procedure.steps import MOST_MOISTURE_POINTS
from acquisition.sheets.cells import Cell, Form, Page, Place
from acquisition.sheets.columns import COLUMNS, POINT, TINS, Column
from acquisition.sheets.figures import is_figure, read_figure, remark_on_blank
from acquisition.sheets.findings import Findings, Origin, two_machines
from acquisition.sheets.headings import Measured, Role
from acquisition.sheets.layout import Layout
from acquisition.sheets.numbers import fits, in_unit
from acquisition.sheets.tables import Entries, Table
from devices.messages import BadInput, Message
from devices.text import one_line
from devices.units import Quantity, plain

_OTHER_BASIS = re.compile(
    r"\bvol(?!ume of)|vwc|v/v|wet[ -]?(?:basis|weight basis)|(?:体积|容积|相对)(?:含水|水分|比|百分)|湿基",
    re.IGNORECASE,
)
_DRY_BASIS = re.compile("绝对|干基|[质重]量含水|dry|gravimetric|absolute", re.IGNORECASE)
_GROSS = re.compile(
    r"(?<![不未])(?<!不包)(?:[含带连]|包括)[桶袋]|(?<!not )includ\w+ (?:the )?(?:bucket|bag)", re.IGNORECASE
)
# So many points given over again are no slip of the pen.
_A_SECOND_SET = 3


@dataclass(frozen=True, slots=True)
class Taken:
    """One cell's value, in its column's unit."""

    column: Column
    point: int
    bucket: int | None
    value: Decimal
    # Where that was in another unit.
    written: Quantity | None
    origin: Origin
    table: Table
    line: Entries
    place: int

    @property
    def step(self) -> str:
        return self.column.step(self.point)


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
        loose = [*layout.captions, *(cell for line in layout.footnotes + layout.unread for cell in line.values())]
        loose += [cell for table in layout.tables for line in table.lines for cell in line.cells.values()]
        loose = [cell for cell in loose + page.comments if not is_figure(cell)]
        basis = next((cell for cell in loose if _OTHER_BASIS.search(cell.plain)), None)
        if layout.measures and (gross := next((cell for cell in loose if _GROSS.search(cell.plain)), None)):
            remark = Message("this says that masses take in their container. Give them without it, and remove this.")
            self.findings.faults.append(page.about(gross, remark))
        for table in layout.tables:
            self._table(page, table, basis)
        if len({again.point for _, again in self._again}) >= _A_SECOND_SET:
            first, again = self._again[0]
            # A heading that is written twice, or a point on row after row, is some other mistake.
            lines = first.table.lines
            is_near = again.line in lines[lines.index(first.line) :][:2]
            if not is_near or (first.line is again.line and len({each.column for _, each in self._again}) > 1):
                raise two_machines(page, first.origin.cell, again.origin.cell)
        for comment in page.comments:
            if comment.text:
                self.findings.remark(
                    Origin(page, comment), comment.text, self._steps.get((comment.row, comment.column))
                )
        for line in layout.footnotes:
            self.findings.note(" ".join(cell.text for cell in line.values()))

    def _table(self, page: Page, table: Table, basis: Cell | None) -> None:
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
                elif basis and meaning.column.unit == "%dry" and not _says_dry(table, line, place):
                    self.findings.faults.append(page.about(heading.cell, _doubted(basis), heading.text))
                elif (taken := self._take(table, line, place, meaning, origin)) and self._may_be_fraction(taken):
                    fractions.setdefault(place, origin.about(_fraction(taken.value)))
            self._remarks(page, table, line)
        self.findings.faults += fractions.values()

    def _take(self, table: Table, line: Entries, place: int, meaning: Measured, origin: Origin) -> Taken | None:
        column, point, page = meaning.column, line.point or 0, origin.page
        if (other := self._worksheets.setdefault(column.pattern, page)) is not page:
            raise BadInput(
                '{file}: worksheets "{first}" and "{second}" both hold {heading}. Choose one with --worksheet.',
                file=page.path,
                first=other.name,
                second=page.name,
                heading=origin.heading,
            )
        unit, most = (
            meaning.unit or ("%" if column.unit.startswith("%") else None),
            column.points or MOST_MOISTURE_POINTS,
        )
        try:
            figure = read_figure(origin.cell, unit, self.marks, adds_up=column.unit in ("g", "kg"))
            if figure.unit is None:
                remark = Message("the heading needs a unit, as in {heading}.", heading=str(column.heading))
                self.findings.faults.append(page.about(table.headings[place].cell, remark, origin.heading))
                return None
            if not fits(figure.unit, column.unit):
                raise BadInput('"{text}" is in the wrong unit for this place.', text=origin.cell.quoted)
            if point > most:
                raise BadInput(
                    "this is point {point}, and there can be only {most}. Remove it.", point=point, most=most
                )
        except BadInput as fault:
            self.findings.faults.append(origin.about(fault.message))
            return None
        value = Decimal(plain(in_unit(figure.number, figure.unit, column.unit)))
        written = Quantity(figure.number * 500, "g") if figure.unit == "斤" else Quantity(figure.number, figure.unit)
        own = None if figure.unit in ("%", column.unit) else written
        taken = Taken(column, point, meaning.bucket, value, own, origin, table, line, place)
        if (earlier := self.taken.setdefault((taken.step, taken.bucket), taken)) is not taken:
            self._again.append((earlier, taken))
            remark = Message(
                "point {point} already has this value, in cell {cell}. Keep one of the two.",
                point=point,
                cell=earlier.origin.cell.name,
            )
            self.findings.faults.append(origin.about(remark))
        elif _is_shared(table, line, origin.cell):
            remark = Message("this cell is merged over several points or layers. Give each its own value.")
            self.findings.faults.append(origin.about(remark))
        if figure.buckets:
            self.findings.note(f"{origin.heading}: {figure.buckets}", _step(column, point))
        if figure.remark:
            self.findings.remark(origin, figure.remark, _step(column, point))
        return taken

    def _may_be_fraction(self, taken: Taken) -> bool:
        bare = taken.column.unit.startswith("%") and not taken.written and "%" not in taken.origin.cell.plain
        return bare and 0 < taken.value < 1 and not self.exported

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
    remark = Message('these values need a point number, from 1. If they are no point\'s, write "mean" there.')
    return page.about(line.label, remark)


def _says_dry(table: Table, line: Entries, place: int) -> bool:
    heading = table.headings[place]
    texts = (*heading.captions[-1:], *line.captions, *heading.texts, *line.keys)
    return bool(_DRY_BASIS.search(" ".join(texts))) or any(each.column in TINS.values() for each in table.measured)


def _doubted(basis: Cell) -> Message:
    return Message(
        'cell {cell} speaks of another kind of moisture ("{text}"). Say in this heading which it is: '
        "absolute, volumetric or wet basis.",
        cell=basis.name,
        text=basis.quoted,
    )


def _fraction(number: Decimal) -> Message:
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
