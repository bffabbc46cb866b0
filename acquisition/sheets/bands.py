"""Parts a page where tables stand side by side, so that each part can be read from the top down."""

from collections.abc import Iterable, Iterator

from acquisition.sheets.across import AcrossHead, across_head
from acquisition.sheets.captions import stands_alone
from acquisition.sheets.cells import Cell, Line, first_of
from acquisition.sheets.down import MOST_HEADING_LINES, down_head
from acquisition.sheets.figures import is_figure
from acquisition.sheets.headings import Role, understand
from acquisition.sheets.labels import names_point, point_in

# These may stand to the left of a table's column of points.
_BEFORE_THE_POINT = (Role.POINT, Role.NUMBER, Role.ITEM, Role.LAYER, Role.UNIT, Role.PASS)
# A heading, and the first line under it.
_REACH = MOST_HEADING_LINES + 1
# Past this many cuts a page is no form, and what is left is read, or refused, as it stands.
_MOST_CUTS = 40


def bands(rows: list[Line]) -> Iterator[list[Line]]:
    waiting, cuts = [rows], 0
    while waiting:
        rows = waiting.pop()
        found = next(((index, cut) for index in range(len(rows)) if (cut := _cut(rows[index : index + _REACH]))), None)
        if found is None or cuts == _MOST_CUTS:
            yield rows
            continue
        (index, cut), cuts = found, cuts + 1
        start, end = _start(rows, index, cut), _end(rows, index, cut)
        sides = ([part for line in rows[start:end] if (part := _sides(line, cut)[side])] for side in (0, 1))
        waiting += reversed([part for part in (rows[:start], *sides, rows[end:]) if part])


def _sides(line: Line, cut: int) -> tuple[Line, Line]:
    return {n: cell for n, cell in line.items() if n < cut}, {n: cell for n, cell in line.items() if n >= cut}


def _cut(lines: list[Line]) -> int | None:
    """The first column of a table that begins in the first of these lines, to the right of another."""
    line = lines[0]
    for place, cell in line.items():
        if place < max(line) and _numbers_again(cell, line):
            return place
        if place < max(line) and (understand(cell.plain) is Role.POINT or _is_first_point(cell)):
            cut = place
            while cut - 1 in line and understand(line[cut - 1].plain) in _BEFORE_THE_POINT:
                cut -= 1
            left = _sides(line, cut)[0]
            others = [each for each in left.values() if understand(each.plain) not in _BEFORE_THE_POINT]
            if others and names_point(left) and not point_in(cell):
                return cut
            # A section's number and name may stand before 测点, and so may any of its own table's headings.
            apart = not any(cut - 1 in each for each in lines)
            rows = (_sides(each, cut)[0] for each in (lines if apart else lines[:1]))
            if (apart or not point_in(cell)) and _has_figures(rows):
                return cut
    gaps = (place for place in line if place > min(line) and not any(place - 1 in each for each in lines))
    return next((place for place in gaps if not is_figure(line[place]) and _begins_across(lines, place)), None)


def _begins_across(lines: list[Line], cut: int) -> bool:
    """Whether a table with its own rows' names and its own point 1 begins there, beside another's figures."""
    left, right = zip(*(_sides(line, cut) for line in lines), strict=True)
    head = across_head([part for part in right if part], None) if _has_figures(left) else None
    if head is None or min(head.points.values()) != 1:
        return False
    names = (cell for part in right[len(head.lines) :] for cell in part.values() if cell.column < min(head.points))
    return any(not is_figure(cell) for cell in names)


def _has_figures(lines: Iterable[Line]) -> bool:
    return any(sum(map(is_figure, line.values())) > 1 for line in lines)


def _numbers_again(cell: Cell, line: Line) -> bool:
    """Whether the line's first heading, 序号 or 测点, stands here once more, after what may be a column with none."""
    first = first_of(line)
    if cell.plain != first.plain or cell.column < first.column + 2 or point_in(line.get(cell.column + 1, cell)):
        return False
    role = understand(cell.plain)
    return (role is Role.NUMBER and not names_point(line)) or (role is Role.POINT and cell.column - 1 not in line)


def _is_first_point(cell: Cell) -> bool:
    return point_in(cell) == 1 and "点" in cell.plain


def _start(rows: list[Line], index: int, cut: int) -> int:
    """Up to the heading of the table on the left, and then over its captions."""
    if any(map(is_figure, _sides(rows[index], cut)[0].values())):
        while index and not names_point(_sides(rows[index], cut)[0]):
            index -= 1
    while index and not any(map(is_figure, rows[index - 1].values())):
        index -= 1
    return index


def _end(rows: list[Line], index: int, cut: int) -> int:
    """Down to the captions of the next table that takes up both sides."""
    for end in range(index + 2, len(rows)):
        lines = rows[end : end + _REACH]
        head = across_head(lines, None) or down_head(lines, ())
        if (
            head
            and not any(_cut(lines[n:]) for n in range(len(head.lines)))
            and all(_sides(head.lines[0] | head.lines[-1], cut))
        ):
            if isinstance(head, AcrossHead) and (max(head.points) < cut or names_point(_sides(head.numbers, cut)[1])):
                continue
            while end > index + 2 and stands_alone(rows[end - 1]):
                end -= 1
            return end
    return len(rows)
