"""Numbers the points of a machine's passes as one series, where each pass counts its own from 1."""

from dataclasses import replace

from acquisition.sheets.cells import Line
from acquisition.sheets.headings import Measured, pass_in
from acquisition.sheets.tables import Entries, Table

# A section, and the number of a pass.
_Pass = tuple[str, int]


def number_on(tables: list[Table]) -> None:
    """A line that holds a point of each pass becomes a line for each."""
    points: dict[_Pass, set[int]] = {}
    for table in tables:
        for line in table.lines:
            for place in line.cells:
                if line.point and not line.cells[place].blank and (found := _pass_of(table, line, place)):
                    points.setdefault(found, set()).add(line.point)
    shifts: dict[_Pass | None, int] = {}
    last: dict[str, int] = {}
    for found, numbers in sorted(points.items()):
        before = last.get(found[0], 0)
        shifts[found] = before if min(numbers) <= before else 0
        last[found[0]] = shifts[found] + max(numbers)
    for table in tables if any(shifts.values()) else ():
        table.lines = [part for line in table.lines for part in _shifted(table, line, shifts)]


def _pass_of(table: Table, line: Entries, place: int) -> _Pass | None:
    if not isinstance(meaning := table.meaning(line, place), Measured):
        return None
    heading = table.headings[place]
    said = (*heading.captions, *line.captions, *heading.texts, *line.keys)
    return next(((meaning.column.section, number) for text in said[::-1] if (number := pass_in(text))), None)


def _shifted(table: Table, line: Entries, shifts: dict[_Pass | None, int]) -> list[Entries]:
    """A cell that is no measurement, such as a tin's number or a rate, goes with the measurement before it."""
    passes = {place: found for place in line.cells if (found := _pass_of(table, line, place))}
    if not line.point or not passes:
        return [line]
    parts: dict[int, Line] = {}
    shift = shifts.get(next(iter(passes.values())), 0)
    for place, cell in line.cells.items():
        if isinstance(table.meaning(line, place), Measured):
            shift = shifts.get(passes.get(place), 0)
        parts.setdefault(shift, {})[place] = cell
    return [replace(line, cells=cells, point=line.point + shift) for shift, cells in parts.items()]
