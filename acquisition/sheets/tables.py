"""Finds a page's tables, and sorts every other line into a fact, a summary or something left unread."""

import re
from dataclasses import dataclass, field

from acquisition.sheets.cells import Cell, Line, Page
from acquisition.sheets.facts import Fact, stated
from acquisition.sheets.headings import Measured, Role, is_heading, understand
from acquisition.sheets.numbers import is_number

_MOST_HEADING_LINES = 3
_POINT = re.compile(r"""(?:'|="|第|测点|点|point|pt|p|no\.?|#| )*([0-9]{1,6})(?:[.,]0*)?(?:号|测点|点|#|"| )*""")
_NUMERALS = [*"一二三四五六七八九十", "十一"]
_NUMERAL = re.compile("十一|[一二三四五六七八九十]")
_SUMMARY = re.compile(
    r"(?:mean|average|avg|(?:sub|grand )?totals?|sum|s\.?d|std|stdev|standard deviation|cv|min|max|minimum|maximum"
    r"|median|count|平均值?|平均数|均值|合计|总计|小计|总和|标准差|标准偏差|变异系数|最大值?|最小值?)"
    r"(?: ?\(.*\))?[ :.]*"
)
_OTHER_BASIS = re.compile("vol|vwc|wet|体积|容积|湿基|相对", re.IGNORECASE)


@dataclass(frozen=True, slots=True)
class Heading:
    # The lowest of its cells, and the text of them all.
    cell: Cell
    text: str
    meaning: Measured | Role | None


@dataclass
class Table:
    headings: dict[int, Heading]
    # Where along a line its point's number stands.
    point: int | None
    # Each line that belongs to it, with its point if it names one.
    lines: list[tuple[int | None, Line]] = field(default_factory=list)

    def measured(self) -> dict[int, Measured]:
        return {place: each.meaning for place, each in self.headings.items() if isinstance(each.meaning, Measured)}


@dataclass
class Layout:
    page: Page
    tables: list[Table] = field(default_factory=list)
    facts: list[tuple[Fact, Cell]] = field(default_factory=list)
    unread: list[Cell] = field(default_factory=list)


def lay_out(page: Page) -> Layout:
    """Points run down the page or, failing that, across it."""
    down = _scan(page, page.rows)
    if any(table.lines and table.point for table in down.tables):
        return down
    facts = [row for row in page.rows if any(stated(row))]
    rest = Page(page.path, page.name, rows=[row for row in page.rows if not any(stated(row))])
    across = _scan(page, rest.columns())
    if not any(point for table in across.tables for point, _ in table.lines):
        return down
    for row in facts:
        _take_facts(across, row)
    return across


def _scan(page: Page, lines: list[Line]) -> Layout:
    layout = Layout(page)
    index = 0
    while index < len(lines):
        line = lines[index]
        if found := _table(lines[index : index + _MOST_HEADING_LINES]):
            layout.tables.append(found[0])
            index += found[1]
            continue
        index += 1
        if _take_facts(layout, line) or all(cell.blank for cell in line.values()):
            continue
        if layout.tables:
            _take_line(layout, layout.tables[-1], line)
        elif len(line) > 1:  # A cell alone above the table is a title.
            layout.unread.append(next(iter(line.values())))
    return layout


def _take_facts(layout: Layout, line: Line) -> bool:
    found = list(stated(line))
    if found:
        layout.facts += [(fact, value) for fact, value, _ in found if value and not value.blank]
        taken = [cell for *_, cells in found for cell in cells]
        layout.unread += [cell for cell in line.values() if cell not in taken and not cell.blank][:1]
    return bool(found)


def _take_line(layout: Layout, table: Table, line: Line) -> None:
    point = _point(line[table.point]) if table.point in line else None
    if point is None:
        if any(_SUMMARY.fullmatch(re.sub(r"(?<=[一-鿿]) ", "", cell.plain.lower())) for cell in line.values()):
            return
        first = next(iter(line.values()))
        # "Crushing rate | 81.3" below a table is a result, though its figure stands in some column of measurements.
        is_result = len(line) <= 3 and (_names_column(first) or understand(first.plain) is Role.ASIDE)
        if is_result or not any(is_number(line[place]) for place in table.measured() if place in line):
            layout.unread.append(first)
            return
    table.lines.append((point, line))


def _point(cell: Cell) -> int | None:
    text = _NUMERAL.sub(lambda numeral: str(_NUMERALS.index(numeral[0]) + 1), cell.plain.lower())
    return int(match[1]) if (match := _POINT.fullmatch(text)) else None


def _table(lines: list[Line]) -> tuple[Table, int] | None:
    """The table whose heading begins at the first of these lines, and how many of them the heading takes."""
    block: list[Line] = []
    for line in lines:
        if not any(is_heading(cell.plain) for cell in line.values()) or any(map(is_number, line.values())):
            break
        # A column that is headed "Operator" does not make its line a fact.
        if any(stated(line)) and (len(line) < 3 or not any(map(_names_column, line.values()))):
            break
        # A line of the table may hold just a point's name and dashes; a new table's heading names the point again.
        if block and (any(map(_point, line.values())) or (_names_point(line) and any(map(_names_point, block)))):
            break
        block.append(line)
    headings = _headings(block)
    roles = {heading.meaning: place for place, heading in reversed(headings.items())}
    table = Table(headings, roles.get(Role.POINT) or roles.get(Role.NUMBER))
    # Below a table, a lone "Depth (cm)" is more likely the label of a result than a new heading.
    return (table, len(block)) if len(table.measured()) > (0 if table.point else 1) else None


def _names_column(cell: Cell) -> bool:
    return isinstance(understand(cell.plain), Measured)


def _names_point(line: Line) -> bool:
    return any(understand(cell.plain) is Role.POINT for cell in line.values())


def _headings(block: list[Line]) -> dict[int, Heading]:
    headings = {}
    # A merged cell is stored at its left end, and covers those to its right that have something below them.
    covering: dict[int, Cell] = {}
    for place in sorted({place for line in block for place in line}):
        own = {index: line[place] for index, line in enumerate(block) if place in line}
        covering |= own
        cells = [covering[index] for index in range(max(own) + 1) if index in covering]
        meaning = _meaning([cell.plain for cell in cells if not cell.blank])
        headings[place] = Heading(cells[-1], " ".join(cell.quoted for cell in own.values()), meaning)
    return headings


def _meaning(texts: list[str]) -> Measured | Role | None:
    """An upper line may be a title, or an item's name such as "Crushing rate": then the lower ones decide alone."""
    readings = [understand(" ".join(texts[start:])) for start in range(len(texts))]
    for start, reading in enumerate(readings):
        if isinstance(reading, Measured):
            ignores_basis = reading.column.unit == "%dry" and _OTHER_BASIS.search(" ".join(texts[:start]))
            return None if ignores_basis else reading
    return next(filter(None, readings), None)
