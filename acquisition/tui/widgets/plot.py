"""A trace as columns of blocks, with a line at the level that was saved."""

from textual.content import Content

from acquisition.signals.traces import Trace
from acquisition.tui.marks import LEVELS

LEVEL_MARK = "_"
_EIGHTHS = len(LEVELS) - 1


def plot(trace: Trace, width: int, height: int, colour: str) -> list[Content]:
    """The level lies between two rows, so that a reading above it crosses the line and one below leaves a gap."""
    level = float(trace.level.value)
    columns = _columns(trace, width, level)
    low = min(0, level, *columns)
    rise = (level - low) or 1
    rows_below = max(1, min(height - 1, int(height * rise / max(max(columns) - low, rise))))
    eighths = [round((reading - low) / rise * rows_below * _EIGHTHS) for reading in columns]
    lines = []
    for row in reversed(range(height)):
        # The bottom row always shows something, so that rest is not taken for silence.
        fills = [min(_EIGHTHS, max(each - row * _EIGHTHS, int(row == 0))) for each in eighths]
        empty = (LEVEL_MARK, "bold $warning") if row == rows_below else " "
        lines.append(Content.assemble(*((LEVELS[fill], colour) if fill else empty for fill in fills)))
    return lines


def _columns(trace: Trace, width: int, level: float) -> list[float]:
    """Of a column's readings, the furthest from the level, so that no bump is lost. With none, the last one holds."""
    seconds = trace.points[-1][0] or 1
    readings: list[list[float]] = [[] for _ in range(width)]
    for at, reading in trace.points:
        readings[max(0, min(width - 1, int(at / seconds * width)))].append(reading)
    columns, held = [], trace.points[0][1]
    for some in readings:
        columns.append(max(some, key=lambda reading: abs(reading - level), default=held))
        held = some[-1] if some else held
    return columns
