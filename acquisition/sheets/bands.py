"""Parts a page where tables stand side by side, so that each part can be read from the top down."""

from collections.abc import Iterator

from acquisition.sheets.cells import Line
from acquisition.sheets.figures import is_figure
from acquisition.sheets.headings import Role, understand
from acquisition.sheets.labels import names_point, point_in, summary_in

# These may stand to the left of a table's column of points.
_BEFORE_THE_POINT = (Role.NUMBER, Role.ITEM, Role.LAYER, Role.UNIT)


def bands(rows: list[Line]) -> Iterator[list[Line]]:
    waiting = [rows]
    while waiting:
        rows = waiting.pop()
        found = next(((index, cut) for index, line in enumerate(rows) if (cut := _cut(line))), None)
        if found is None:
            yield rows
            continue
        index, cut = found
        start = index
        # Up to the heading of the table on the left, and then over its captions.
        while start and not names_point(_side(rows[start], cut, left=True)):
            start -= 1
        while start and not any(map(is_figure, rows[start - 1].values())):
            start -= 1
        end = next((each for each in range(index + 1, len(rows)) if _runs_over(rows[each], cut)), len(rows))
        while index + 1 < end < len(rows) and not any(map(is_figure, rows[end - 1].values())):
            end -= 1
        sides = ([part for line in rows[start:end] if (part := _side(line, cut, left=left))] for left in (True, False))
        waiting += reversed([part for part in (rows[:start], *sides, rows[end:]) if part])


def _side(line: Line, cut: int, *, left: bool) -> Line:
    return {place: cell for place, cell in line.items() if (place < cut) == left}


def _cut(line: Line) -> int | None:
    """The first column of a table that begins in this line, to the right of another."""
    occupied = False
    for place, cell in line.items():
        if understand(cell.plain) is Role.POINT and place < max(line):
            cut = place
            while cut - 1 in line and understand(line[cut - 1].plain) in _BEFORE_THE_POINT:
                cut -= 1
            if occupied and _holds_table({n: line[n] for n in line if n < cut}):
                return cut
        occupied |= understand(cell.plain) is Role.POINT or is_figure(cell)
    return None


def _holds_table(left: Line) -> bool:
    """Not just 测点 and 测点编号, or the same words over each layer's points."""
    others = [cell for cell in left.values() if understand(cell.plain) not in (Role.POINT, *_BEFORE_THE_POINT)]
    return bool(others)


def _runs_over(line: Line, cut: int) -> bool:
    """Whether it is the heading of a table that takes up both sides."""
    left, right = _side(line, cut, left=True), _side(line, cut, left=False)
    if not (left and right and names_point(left)) or names_point(right):
        return False
    last, first = left[max(left)], right[min(right)]
    if point_in(last):
        return point_in(first) == (point_in(last) or 0) + 1 or bool(summary_in(first.plain) and len(right) == 1)
    return not any(map(is_figure, right.values()))
