"""Names all that a sheet holds and was not read. Figures that could be missing measurements are a fault."""

import re
from collections.abc import Iterator

from acquisition.sheets.cells import Cell, Line, Page, first_of, row_of
from acquisition.sheets.columns import BOTTOM, DEPTH, SUMS, SURFACE, TINS, WORK
from acquisition.sheets.figures import is_figure, is_list
from acquisition.sheets.findings import Findings
from acquisition.sheets.headings import Measured, Rate, Role, understand
from acquisition.sheets.labels import layer_of, names_column, names_point, point_in, summary_in
from acquisition.sheets.layout import Layout
from acquisition.sheets.tables import Entries, Heading, Table
from acquisition.sheets.words import respelt
from devices.messages import Message
from scoring import LAYERS

_OUR_SUBJECTS = re.compile(r"(?i)耕深|深度|秸秆|土块|碎土|含水|铝盒|测点|depth|straw|clod|moisture|\btins?\b|point")
_A_TABLES_WORTH = 3
_OUTSIDE = Message(
    "these figures are in no table that is understood. Give theirs a row of headings and number its points, "
    "as `fieldgauge export --blank` does; or move them to another file."
)
_READ_ELSEWHERE = (Role.NUMBER, Role.POINT, Role.TIN_NUMBER, Role.REMARK)


def is_whole(layouts: list[Layout]) -> bool:
    """Whether their tables have room for all that a verdict needs."""
    columns = {each.column for layout in layouts for table in layout.tables for each in table.measured}
    for together in SUMS * 2:
        if len(columns & {*together}) > 1:
            columns.update(together)
    patterns = {column.pattern for column in columns}
    moisture = (
        f"moisture.#.{layer}" in patterns
        or all(f"tin.#.{layer}.{part}" in patterns for part in ("empty", "wet", "dry"))
        for layer in LAYERS
    )
    return (DEPTH in columns or {SURFACE, BOTTOM} <= columns) and {*WORK} <= columns and all(moisture)


def name_leftovers(layout: Layout, findings: Findings, *, whole: bool, complete: bool) -> None:
    """A sheet is `whole` if it has room for all that a verdict needs, and `complete` if no item lacks a point."""
    page, before = layout.page, len(findings.notices)
    ours = layout.measures or any(_OUR_SUBJECTS.search(cell.plain) for line in page.rows for cell in line.values())
    for table in layout.tables:
        told = len(findings.notices)
        # A table of which nothing is understood may hold the points that are missing.
        may_hold_more = (layout.measures and not table.measured and not complete) or _lacks_a_column(table)
        _name_headings(page, table, findings, whole=(whole and not may_hold_more) or not ours)
        # A table of results or of instruments is named once.
        if not table.measured and findings.notices[told:]:
            cell = next(iter(table.headings.values())).cell if table.headings else table.lines[0].label
            findings.notices[told:] = [page.about(cell, Message("this table was not read."), cell.quoted)]
    loose = [line for line in layout.unread if not _is_result(line) and _figures(line)]
    if whole or not ours or sum(map(_figures, loose)) < _A_TABLES_WORTH:
        # Rows that name a measurement may be the rest of its points.
        named = filter(_names_measurement, loose)
        loose = [line for line in named if _figures(line) > 1 or _is_lost(line, layout, complete=complete)]
    outside = [*map(first_of, loose), *(_unnumbered(layout) if layout.measures else ())]
    findings.faults += [page.about(cell, _OUTSIDE) for cell in outside[:1]]
    if not whole and not findings.faults:
        findings.faults += [page.about(cell, _OUTSIDE, cell.quoted) for cell in _orphans(layout)][:1]
    for cell in map(first_of, layout.unread):
        findings.notices.append(page.about(cell, Message('"{text}" was not read.', text=cell.quoted)))
    if not (layout.measures or layout.facts):
        findings.notices[before:] = [Message("{source} was not read.", source=page.source)]


def _lacks_a_column(table: Table) -> bool:
    """Whether it has less than the table that it continues, or only some of a tin's three weighings."""
    columns = {each.column for each in table.measured}
    if table.across and table.continues and len(table.measured) < len(table.continues.measured):
        return True
    return any(0 < sum(column in columns for (its, _), column in TINS.items() if its == layer) < 3 for layer in LAYERS)


def _is_lost(line: Line, layout: Layout, *, complete: bool) -> bool:
    """Whether a name with one figure may be a point's, in a table that lacks its heading, and so is no result."""
    above = [other for other in layout.unread if 0 < row_of(line) - row_of(other) <= len(LAYERS)]
    labels = (cell for other in above for cell in other.values() if not is_figure(cell))
    columns = [each.column for cell in line.values() if isinstance(each := understand(cell.plain), Measured)]
    never_a_result = any(column != DEPTH and column.section != "moisture" for column in columns)
    return (never_a_result and not complete) or any(map(names_point, above)) or any(map(point_in, labels))


def _unnumbered(layout: Layout) -> Iterator[Cell]:
    """Measurements named where the points' numbers should be, as in a table across the page that has lost them."""
    for line in (line for table in layout.tables if not table.measured for line in table.lines):
        if (
            isinstance(named := understand(line.label.plain), Measured)
            and named.column != DEPTH
            and _figures(line.cells)
        ):
            yield line.label


def _orphans(layout: Layout) -> Iterator[Cell]:
    """Names of measurements, each with a run of figures beside or beneath it that no table takes for a point's."""
    cells = {(cell.row, cell.column): cell for line in layout.page.rows for cell in line.values()}
    used = {cell for table in layout.tables for line in table.lines if line.point for cell in _used(table, line)}
    for (row, column), cell in cells.items():
        if not is_figure(cell) and (names_column(cell.plain) or layer_of(cell)) and not summary_in(cell.plain):
            for down, across in ((1, 0), (0, 1)):
                run = [cells.get((row + down * step, column + across * step)) for step in (1, 2, 3)]
                if all(each and is_figure(each) and each not in used for each in run) and not _numbers(run):
                    yield cell


def _used(table: Table, line: Entries) -> Iterator[Cell]:
    yield from (cell for place, cell in line.cells.items() if table.meaning(line, place))


def _numbers(run: list[Cell | None]) -> bool:
    """Whether they only count: 1, 2, 3."""
    first, *rest = (point_in(cell) if cell else None for cell in run)
    return first is not None and rest == [first + 1, first + 2]


def _figures(line: Line) -> int:
    return sum(_A_TABLES_WORTH if is_list(cell) else is_figure(cell) for cell in line.values())


def _names_measurement(line: Line) -> bool:
    return any(names_column(cell.plain) or layer_of(cell) for cell in line.values())


def _is_result(line: Line) -> bool:
    """Such as "碎土率 | 60 | 81.3", or any line of means."""
    meanings = [understand(cell.plain) for cell in line.values()]
    named = any(isinstance(each, Rate) or (isinstance(each, Measured) and each.column == DEPTH) for each in meanings)
    return (named and _figures(line) < _A_TABLES_WORTH) or any(summary_in(cell.plain) for cell in line.values())


def _name_headings(page: Page, table: Table, findings: Findings, *, whole: bool) -> None:
    others: dict[int, list[tuple[Cell, tuple[str, ...]]]] = {}
    for line in table.lines:
        if line.summary or line.role:
            continue
        for place, cell in line.cells.items():
            meaning = table.meaning(line, place)
            checked = isinstance(meaning, Rate) and meaning.item and table.measured
            if not (cell.blank or checked or isinstance(meaning, Measured) or meaning in _READ_ELSEWHERE):
                others.setdefault(place, []).append((cell, line.keys))
    passed_over = Message("this row was not read.") if table.across else Message("this column was not read.")
    for place, cells in sorted(others.items()):
        heading = table.headings.get(place)
        figure, keys = next((each for each in cells if is_figure(each[0])), (None, ()))
        if heading is None or not heading.texts:
            if figure and (table.across or place > min(table.headings, default=0) or not whole):
                remark = Message(
                    '"{text}" has no heading. Add one; or, if a comma has split a number in two, write it without.',
                    text=figure.quoted,
                )
                findings.faults.append(page.about(figure, remark))
            else:
                findings.notices.append(page.about(cells[0][0], passed_over))
        elif heading.summary and table.measured:
            continue
        elif figure and _may_be_measured(table, place, keys, whole=whole):
            text = " ".join((heading.text, *(Cell(1, 1, key).quoted for key in keys)))
            findings.faults.append(page.about(figure if keys else heading.cell, _not_understood(heading), text))
        else:
            findings.notices.append(page.about(heading.cell, passed_over, heading.text))


def _may_be_measured(table: Table, place: int, keys: tuple[str, ...], *, whole: bool) -> bool:
    heading = table.headings[place]
    # Its neighbours under this heading are weighed masses, each named by its own line.
    beside = (table.meaning(line, place) for line in table.lines if table.keyed)
    if any(isinstance(each, Measured) and each.column in WORK for each in beside):
        return not any(summary_in(key) or isinstance(understand(key), Rate) for key in keys)
    # 皮重 in a table of soil is its bucket's.
    if heading.measured and not (table.measured and all(each.column in WORK for each in table.measured)):
        # Its layer is missing, or is none of ours.
        return not whole or not any(re.search("[0-9]0", key) for key in keys)
    results = any(_is_result(line.cells) for line in table.lines[:10]) and not table.measured
    return heading.meaning is None and not whole and not results


def _not_understood(heading: Heading) -> Message:
    """It suggests only a spelling. The nearest heading of ours may mean the very opposite."""
    own = Heading(heading.cell, heading.text, heading.texts[-1:])
    if own.measured and not heading.measured:
        return Message(
            "the caption or heading over this one may make it something else, or only a part. If so, move these "
            "figures to another file, or give the whole; if not, take that caption or heading away."
        )
    if heading.measured and heading.measured.column.section in ("moisture", "tin"):
        return Message("these figures need a layer: 0-10, 10-20 or 20-30 cm. Move any other layer to another file.")
    if (near := respelt(heading.text)) != heading.text and isinstance(meant := understand(near), Measured):
        near = meant.column.heading.en if meant.unit == meant.column.unit and not meant.bucket else near
        return Message("this heading is not understood. If it means {near}, write that.", near=near)
    return Message(
        "this heading is not understood. If its figures are exactly what a heading of `fieldgauge export --blank` "
        "names, use that one. If they are anything else, do not rename it: move them to another file."
    )
