"""Tables whose points run down the page."""

from collections import Counter
from dataclasses import dataclass, replace

from acquisition.sheets.captions import stands_alone
from acquisition.sheets.cells import Cell, Line, first_of, row_of
from acquisition.sheets.figures import is_figure
from acquisition.sheets.headings import Rate, Role, is_heading, is_unit, layer_in, pass_in, understand
from acquisition.sheets.labels import key_of, layer_of, names_column, names_point, point_in, summary_in
from acquisition.sheets.tables import Entries, Heading, Table, heading_of, stacked

MOST_HEADING_LINES = 3
_KEYS = (Role.ITEM, Role.LAYER, Role.UNIT, Role.BUCKET, Role.PASS)


@dataclass(frozen=True)
class DownHead:
    lines: list[Line]
    # The column of the points' numbers.
    point: int | None

    def table(self, captions: tuple[str, ...], body: list[Line]) -> Table:
        return _Reader(self, captions, body).read()


def down_head(lines: list[Line], captions: tuple[str, ...]) -> DownHead | None:
    """The heading that begins at the first of these lines."""
    block: list[Line] = []
    for index, line in enumerate(lines[:MOST_HEADING_LINES]):
        cells = line.values()
        if not any(is_heading(cell.plain) for cell in cells) or any(map(is_figure, cells)):
            break
        # A cell alone is a caption, unless it stands over only some of the columns, or gives a column's unit.
        if stands_alone(line):
            beside = lines[index - 1] if block else next(iter(lines[1:]), line)
            if min(line) <= min(beside) or len(line) > 1 or (is_unit(first_of(line).plain) and not block):
                break
        # A line of the table may hold just its labels and dashes; a new table's heading names the point again.
        if block and (_numbers_a_point(line, block[0]) or (names_point(line) and any(map(names_point, block)))):
            break
        if block and layer_of(first_of(line)) and understand(block[-1].get(min(line), first_of(line)).plain) in _KEYS:
            break
        block.append(line)
    headings = _headings(block, captions)
    roles = {heading.meaning: place for place, heading in reversed(headings.items())}
    point = roles.get(Role.POINT) or roles.get(Role.NUMBER)
    # Below a table, a lone "Depth (cm)" is more likely the label of a result than a new heading.
    columns = sum(bool(heading.measured) or heading.meaning is Role.LAYER for heading in headings.values())
    return DownHead(block, point) if (point and len(headings) > 1) or columns > 1 else None


def _numbers_a_point(line: Line, head: Line) -> bool:
    """第一次 and 第二次 number weighings, and no point, where they stand past the heading's own column of points."""
    own = [place for place, cell in head.items() if understand(cell.plain) is Role.POINT]
    return any(point_in(cell) for place, cell in line.items() if not own or place <= max(own))


def _headings(block: list[Line], captions: tuple[str, ...]) -> dict[int, Heading]:
    return {
        place: heading_of(cells, [line[place] for line in block if place in line], captions)
        for place, cells in stacked(block).items()
    }


def _heads_another(line: Line) -> bool:
    """Whether it is like "测点 | 10cm | 20cm", the heading of a table that is not understood."""
    return len(line) > 2 and understand(first_of(line).plain) in (Role.POINT, Role.LAYER)


class _Reader:
    def __init__(self, head: DownHead, captions: tuple[str, ...], body: list[Line]) -> None:
        self.body, self.point = body, head.point
        self.table = Table(across=False, headings=_headings(head.lines, captions))
        headings = self.table.headings
        counted = self.point is None or headings[self.point].meaning is Role.NUMBER
        # Without a column of points, "item" heads a table of results.
        roles = (Role.LAYER,) if counted else _KEYS
        self.keys = [place for place, each in headings.items() if each.meaning in roles or self._holds_layers(place)]
        self.values = [place for place in headings if place not in (self.point, *self.keys)]
        self.figures = [place for place in self.values if self.keys or headings[place].measured]
        sections = {place: each.column.section for place in self.values if (each := headings[place].measured)}
        self.tins = [place for place, section in sections.items() if section == "tin"]
        self.readings = [place for place, section in sections.items() if section == "moisture"]
        # A table with a row for each tin or reading need not number its points: those of a layer are counted.
        self.counts: Counter[tuple[str, ...]] | None = (
            Counter() if counted and self.keys and (self.tins or self.readings) else None
        )
        self.table.numbered = self.point is not None or self.counts is not None
        self.above: dict[int, Cell] = {}
        self.layer: tuple[str, ...] = ()

    def _holds_layers(self, place: int) -> bool:
        cells = [line[place] for line in self.body if place in line and not stands_alone(line)]
        layers = sum(bool(layer_of(cell)) for cell in cells)
        return place != self.point and layers * 2 > len(cells) and any(layer_in(cell.plain) for cell in cells)

    def read(self) -> Table:
        table, interrupted, last_row = self.table, False, 0
        for index, line in enumerate(self.body):
            if table.lines and _heads_another(line):
                table.strays += self.body[index:]
                break
            entries = self._entries(line, apart=bool(table.lines) and row_of(line) > last_row + 1)
            if entries is None:
                table.strays.append(line)
                # Words over the figures may be the heading of some other table.
                interrupted |= len(line) > 1 and any(place in line for place in self.figures)
                if stands_alone(line) and (layer := layer_of(first_of(line))):
                    self.layer = (layer,)
                continue
            if interrupted and entries.point and any(entries.point <= (each.point or 0) for each in table.lines[-30:]):
                table.strays += self.body[index:]
                break
            interrupted &= not entries.point
            table.lines.append(entries)
            last_row = row_of(line)
        for place in self.keys:
            del table.headings[place]
        table.headings.pop(self.point or 0, None)
        return table

    def _entries(self, line: Line, *, apart: bool) -> Entries | None:
        """None for a line that is not the table's. One that stands `apart` has an empty row above it."""
        label = line.get(self.point or 0)
        point = point_in(label) if label else None
        cells = {place: cell for place, cell in line.items() if place not in (self.point, *self.keys)}
        entries = Entries(cells, label or first_of(line), point, captions=self.layer)
        labels = line.values() if point is None else [line[place] for place in self.keys if place in line]
        if summaries := [(cell, found) for cell in labels if (found := summary_in(cell.plain))]:
            (cell, (kind, named)), end = summaries[0], summaries[1][0].column if summaries[1:] else max(line) + 1
            if (named and not layer_in(named)) or not any(map(is_figure, line.values())):
                return None if named else replace(entries, cells={}, summary=kind)
            figures = {place: each for place, each in cells.items() if cell.column != place < end}
            own = (key for place in self.keys if place in line and (key := layer_of(line[place])))
            return Entries(figures, cell, point, kind, (layer_in(named) or next(own, ""),) * bool(self.keys))
        has_figures = any(is_figure(line[place]) for place in self.figures if place in line)
        has_keys = any(place in line and not stands_alone(line) for place in self.keys)
        if point is None and (not (has_figures or (has_keys and not label)) or self._is_result(line, apart=apart)):
            return None
        entries.keys = self._keys(line)
        if self.counts is not None:
            # A reading must name its own layer, or it may be a mean that has no label.
            places = self.tins or (self.readings if has_keys else ())
            weighed = any(place in line and not line[place].blank for place in places)
            self.counts[entries.keys] += weighed
            entries.point = self.counts[entries.keys] if weighed else None
        elif label is None and has_keys:
            # The point's cell is merged down over its layers.
            entries.point = next((each.point for each in self.table.lines[-1:] if not each.summary), None)
        return entries

    def _is_result(self, line: Line, *, apart: bool) -> bool:
        """Whether it is like "Crushing rate | 81.3", though its figure stands in some column of measurements."""
        first = first_of(line)
        if first.column in self.keys:
            return False
        meaning = understand(first.plain)
        named = names_column(first.plain) or isinstance(meaning, Rate) or meaning in (Role.REMARK, Role.ASIDE)
        figures = sum(map(is_figure, line.values()))
        return not is_figure(first) and ((named and (len(line) <= 3 or figures == 1)) or (apart and figures == 1))

    def _keys(self, line: Line) -> tuple[str, ...]:
        """A key that is left out is the one above it. A unit is that only if its cell is merged."""
        self.above |= {place: line[place] for place in self.keys if place in line}
        keys = []
        for place, cell in sorted(self.above.items()):
            role = self.table.headings[place].meaning
            if cell.blank or (role is Role.UNIT and not cell.covers(row_of(line), place)):
                continue
            # A pass may have any name, such as 东侧. Only one that we can put in order says anything.
            if role is not Role.PASS or pass_in(key_of(cell, role)):
                keys.append(key_of(cell, role))
        return tuple(keys)
