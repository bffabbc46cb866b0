"""Tables whose points run across the page."""

import re
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import pairwise

from acquisition.sheets.captions import stands_alone
from acquisition.sheets.cells import Cell, Line, first_of, row_of
from acquisition.sheets.down import DownHead
from acquisition.sheets.figures import is_figure
from acquisition.sheets.headings import Rate, Role, is_heading, is_table_caption, is_unit, understand, understand_under
from acquisition.sheets.labels import Summary, key_of, layer_of, names_column, names_point, point_in, summary_in
from acquisition.sheets.numbers import agrees, is_number
from acquisition.sheets.tables import Entries, Heading, Table, heading_of, stacked
from acquisition.sheets.words import words

_MOST_UPPER_LINES = 2
# No run of measurements goes 1, 2, 3 for so long.
_CERTAIN_RUN = 5
_LIMIT = re.compile(r"(?:[<>≥≤]=?|不[小大低高]于)? ?[0-9.]+ ?(?:%|cm)?")


@dataclass(frozen=True)
class AcrossHead:
    upper: list[Line]
    numbers: Line
    # The points' numbers, by column.
    points: dict[int, int]
    # A line that divides each point's column, as into 地表 and 沟底.
    lower: list[Line]

    @property
    def lines(self) -> list[Line]:
        return [*self.upper, self.numbers, *self.lower]

    @property
    def corner(self) -> tuple[str, ...]:
        """The words before the points' numbers that say what the table is of."""
        cells = (cell for line in self.lines for cell in line.values() if cell.column < min(self.points))
        named = (cell.plain for cell in cells if not is_figure(cell) and not _is_summary(cell))
        return tuple(text for text in named if not isinstance(understand(text), Role))

    def is_empty_row(self, line: Line) -> bool:
        return all(cell.blank for cell in line.values() if cell.column >= min(self.points)) and not names_point(line)

    def table(self, captions: tuple[str, ...], body: list[Line]) -> Table:
        return _Reader(self, captions).read(body)


def across_head(lines: list[Line], previous: AcrossHead | DownHead | None) -> AcrossHead | None:
    """The heading that begins at the first of these lines."""
    for count, line in enumerate(lines[: _MOST_UPPER_LINES + 1]):
        upper = lines[:count]
        if (points := _points(line, upper, previous)) and all(_lies_over(each, points) for each in upper):
            below = lines[count + 1 : count + 2]
            if any(_numbers_down(each, under, points) for each in upper for under in below):
                return None
            lower = [each for each in below if _divides(each, points)]
            return AcrossHead(upper, line, points, lower)
        cells = line.values()
        if any(map(is_figure, cells)) or not any(map(_could_head, cells)):
            break
        if stands_alone(line) and (len(line) > 1 or is_unit(first_of(line).plain) or not _is_inside(line, lines[1:])):
            break
    return None


def _is_summary(cell: Cell) -> bool:
    found = summary_in(cell.plain)
    return found is not None and not found[1]


def _ends_in_mean(values: Line) -> bool:
    numbers = [Decimal(cell.plain) for cell in values.values() if re.fullmatch(r"[0-9]{1,9}(\.[0-9]+)?", cell.plain)]
    return len(numbers) > 3 and agrees(numbers[-1], sum(numbers[:-1], Decimal(0)) / (len(numbers) - 1))


def _could_head(cell: Cell) -> bool:
    return bool(words(cell.plain) or summary_in(cell.plain))


def _is_inside(line: Line, below: list[Line]) -> bool:
    """Whether a cell that is alone stands over the points, and so is no caption."""
    return any(point_in(each[min(line)]) for each in below[:2] if min(line) in each and min(each) < min(line))


def _points(line: Line, upper: list[Line], previous: AcrossHead | DownHead | None) -> dict[int, int]:
    """The columns and numbers of the points, if this line numbers them."""
    roles = {understand(cell.plain): place for place, cell in line.items()}
    label = roles.get(Role.POINT) or roles.get(Role.NUMBER) or 0
    points = {place: point for place, cell in line.items() if place > label and (point := point_in(cell)) is not None}
    if not points or Role.TIN_NUMBER in roles or Role.BUCKET in roles:
        return {}
    # Figures before the label are another table's, unless one just numbers the section.
    if sum(is_figure(cell) for place, cell in line.items() if place < label) > 1:
        return {}
    if Role.POINT in roles:
        return points
    numbers = [*points.values()]
    goes_on = isinstance(previous, AcrossHead) and numbers[0] == max(previous.points.values()) + 1
    runs = all(b == a + 1 or b == 1 < a for a, b in pairwise(numbers))
    too_few = len(numbers) < 2 and (not goes_on or is_number(line[min(points)]))
    if too_few or not runs or any(is_figure(cell) for place, cell in line.items() if place not in points):
        return {}
    if label or any(map(names_point, upper)) or not any(is_number(line[place]) for place in points):
        return points
    if isinstance(previous, DownHead) and min(points) == previous.point and len(numbers) < _CERTAIN_RUN:
        return {}
    stub = [cell for place, cell in line.items() if place < min(points)]
    is_row = any(names_column(cell.plain) or layer_of(cell) or is_unit(cell.plain) for cell in stub)
    if is_row:
        return points if numbers[0] == 1 and len(numbers) >= _CERTAIN_RUN else {}
    return points if goes_on or (numbers[0] == 1 and len(numbers) > 2) else {}


def _lies_over(line: Line, points: dict[int, int]) -> bool:
    """An upper heading covers a whole run of points. Words over each figure head a table that runs down."""
    inner = [place for place, point in [*points.items()][1:] if point != 1]
    return all(understand(line[place].plain) is Role.POINT for place in inner if place in line)


def _numbers_down(upper: Line, below: Line, points: dict[int, int]) -> bool:
    """Whether the points are numbered in a column before these numbers, which then count something else."""
    stub = (place for place in upper.keys() & below.keys() if place < min(points))
    return any(understand(upper[place].plain) is Role.POINT and point_in(below[place]) for place in stub)


def _divides(line: Line, points: dict[int, int]) -> bool:
    under = [cell for cell in line.values() if cell.column >= min(points)]
    known = sum(is_heading(cell.plain) and understand(cell.plain) is not Role.POINT for cell in under)
    # Either each point has several columns, or its number is written over each of its layers.
    divided = len(under) > len(points) or all(map(layer_of, under))
    return known > 1 and divided and not any(map(is_figure, line.values())) and not names_point(line)


class _Reader:
    def __init__(self, head: AcrossHead, captions: tuple[str, ...]) -> None:
        self.head, self.first = head, min(head.points)
        self.roles = {place: understand(cell.plain) for line in head.lines for place, cell in line.items()}
        self.means = {place for line in head.lines for place, cell in line.items() if _is_summary(cell)}
        self.captions = (*captions, *head.corner)
        self.table = Table(across=True)
        self.columns: dict[int, Entries] = {}
        self._find_columns()

    def _find_columns(self) -> None:
        head = self.head
        for place, cells in stacked(head.lines).items():
            if self._is_stub(place):
                continue
            label = next((cell for cell in cells if cell.row == row_of(head.numbers)), cells[-1])
            summary = next((found for cell in cells[::-1] if (found := summary_in(cell.plain))), None)
            point = head.points.get(label.column) if label.row == row_of(head.numbers) else None
            captions = tuple(cell.plain for cell in cells if cell.row < label.row and not summary_in(cell.plain))
            keys = tuple(key_of(cell, None) for cell in cells if cell.row > label.row)
            entries = self.columns[place] = Entries({}, label, point, keys=keys, captions=captions)
            if point is None:
                role = understand(label.plain)
                entries.role = role if isinstance(role, Rate) or role in (Role.REMARK, Role.ASIDE) else None
                # "检测结果" after the points is their mean.
                is_result = re.search("结果|result", label.plain.lower()) and words(label.plain) and not entries.role
                entries.summary = summary[0] if summary else Summary.MEAN if is_result else None

    def _is_stub(self, place: int) -> bool:
        return (place < self.first and place not in self.means) or self.roles.get(place) is Role.UNIT

    def read(self, body: list[Line]) -> Table:
        table, captions, layer, broken = self.table, self.captions, "", False
        stubs: dict[int, Line] = {}
        over: dict[int, tuple[str, ...]] = {}
        last_row, nameless = row_of(self.head.lines[-1]), None
        for index, line in enumerate(body):
            row, stub = row_of(line), self._stub(line)
            values = {place: cell for place, cell in line.items() if not self._is_stub(place)}
            # After a break the rows may be another table's, whose own mean stands under one of these points.
            broken |= bool(over) and row > last_row + 1
            short = len(values) < len(self.head.points) and values.keys() <= self.head.points.keys()
            if self._heads_another(line, stub, values) or (broken and short and _ends_in_mean(values)):
                table.strays += body[index:]
                break
            if stands_alone(line) or self._stands_apart(values, apart=row > last_row + 1 and bool(stubs)):
                text = first_of(line).plain
                layer = layer_of(first_of(line)) or layer
                # A row that is not filled in looks like a caption.
                if values or not (understand_under(captions, (text,)) or names_column(text) or summary_in(text)):
                    table.strays.append(line)
                    if stands_alone(line) and not layer_of(first_of(line)):
                        captions, layer = tuple(cell.plain for cell in line.values()), ""
                    continue
            if not stub and not over:
                nameless = Heading(first_of(line), "", (), captions)
            for place, cell in stub.items():
                stubs.setdefault(place, {})[row] = cell
            over[row], last_row = (*captions, layer) if layer else captions, row
            for place, cell in values.items():
                self.columns.setdefault(place, Entries({}, cell)).cells[row] = cell
        block = [stubs[place] for place in sorted(stubs)]
        for row, cells in stacked(block, across=True).items():
            table.headings[row] = heading_of(cells, [cell for cell in cells if cell.row == row], over[row])
        # The one row under the numbers may need no name.
        filled = {row for column in self.columns.values() for row in column.cells}
        if nameless and not any(each.measured for row, each in table.headings.items() if row in filled):
            table.headings = {nameless.cell.row: nameless} | table.headings
        table.lines = [self.columns[place] for place in sorted(self.columns)]
        return table

    def _stub(self, line: Line) -> Line:
        """The cells that name a row, without its serial number or its limit."""
        return {
            place: replace(cell, text=key_of(cell, self.roles.get(place)))
            for place, cell in line.items()
            if self._is_stub(place)
            and not (self.roles.get(place) is Role.NUMBER and point_in(cell))
            and not (self.roles.get(place) is Role.ASIDE and _LIMIT.fullmatch(cell.plain))
        }

    def _heads_another(self, line: Line, stub: Line, values: Line) -> bool:
        """Whether it begins a table that is not understood, whose columns need not be these points."""
        if names_point(line) or sum(map(is_number, stub.values())) > 1:
            return True
        if stands_alone(line) and is_table_caption(first_of(line).plain):
            return True
        under = [cell for place, cell in values.items() if place in self.head.points and not cell.blank]
        if any(summary_in(cell.plain) for cell in under):
            return not (stub and summary_in(first_of(stub).plain))
        texts = tuple(cell.plain for cell in stub.values())
        known = understand_under(self.captions, texts) or any(map(names_column, texts))
        is_words = bool(under) and not any(map(is_figure, values.values())) and not stands_alone(line)
        return is_words and (not known or known in (Role.ITEM, Role.LAYER, Role.NUMBER))

    def _stands_apart(self, values: Line, *, apart: bool) -> bool:
        """Whether they are results: a rate's name among them, or one figure after a gap or under several points."""
        if any(isinstance(understand(values[place].plain), Rate) for place in values.keys() & self.head.points):
            return True
        figures = [cell for cell in values.values() if is_figure(cell)]
        if len(figures) != 1 or len(self.head.points) == 1 or figures[0].column not in self.head.points:
            return False
        return apart or sum(figures[0].covers(figures[0].row, place) for place in self.head.points) > 1
