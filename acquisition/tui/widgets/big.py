"""A reading as large as its room allows, and the trace of the last few seconds."""

import re

from rich.cells import cell_len
from rich.segment import Segment
from rich.style import Style
from textual.geometry import Region
from textual.strip import Strip

from acquisition.tui.marks import INK, LEVELS, OLD_CONSOLE
from acquisition.tui.widgets.big_digits import big_digits, drawable
from acquisition.tui.widgets.big_letters import big_letters
from acquisition.tui.widgets.painted import Painted


class _Drawn(Painted):
    """Working out a widget's style costs more than drawing a line of it, so it is done once for all the lines."""

    _ink = Style()

    def paint(self, crop: Region) -> list[Strip]:
        self._ink = self.visual_style.rich_style
        return super().paint(crop)


class BigReading(_Drawn):
    """What cannot be drawn large, such as a word, is written in the middle."""

    def __init__(self, places: int = 0) -> None:
        super().__init__()
        self.text = self.unit = self._sign = ""
        self._places = places
        self._rows: list[str] | None = None
        self._strips: dict[tuple[str, Style], Strip] = {}

    def show(self, text: str, unit: str = "", sign: str = "") -> None:
        """`sign` is ✓ or ✗, drawn in front."""
        if (text, unit, sign) != (self.text, self.unit, self._sign):
            self.text, self.unit, self._sign = text, unit, sign
            self.on_resize()

    def on_resize(self) -> None:
        self._rows = None
        self._strips.clear()
        self.refresh()

    def _laid_out(self) -> list[str]:
        width, height = self.size
        unit = f" {self.unit}" if self.unit else ""
        room = (width - cell_len(unit) - 2, height - (height > 5) - (height > 10), self._places)
        alone = self.text if drawable(self.text) else self._sign
        rows = big_digits(self._sign + self.text, *room) or big_digits(alone, *room)
        if not (OLD_CONSOLE or self.unit) and (letters := big_letters(self.text, width - 2, height - 2)):
            rows = [row.replace("█", "\0") for row in letters]
        elif rows:
            rows = [row.replace("#", "\0") for row in rows]
            rows = [*(row + " " * cell_len(unit) for row in rows[:-1]), rows[-1] + unit]
        else:
            rows = [self.text + unit]
        left = " " * ((width - (len(rows[0]) if len(rows) > 1 else cell_len(rows[0]))) // 2)
        return [*[""] * ((height - len(rows) + 1) // 2), *(left + row for row in rows)]

    def render_line(self, y: int) -> Strip:
        if self._rows is None:
            self._rows = self._laid_out()
        row, style = self._rows[y] if y < len(self._rows) else "", self._ink
        if (row, style) not in self._strips:
            ink = style + Style(bgcolor=style.color)
            runs = re.findall("\0+|[^\0]+", row)
            segments = [Segment(INK * len(run), ink) if run[0] == "\0" else Segment(run, style) for run in runs]
            self._strips[row, style] = Strip(segments).adjust_cell_length(self.size.width, style)
        return self._strips[row, style]


class Trace(_Drawn):
    """The newest value is at the right, and the baseline is zero."""

    _values: tuple[float, ...] = ()
    _eighths: tuple[int, ...] = ()

    def show(self, values: tuple[float, ...]) -> None:
        if values != self._values:
            self._values = values
            self.on_resize()

    def on_resize(self) -> None:
        width, height = self.size
        values = self._values
        low, high = min((0, *values)), max((0, *values))
        # Each value is as wide as it takes for a full trace to fill the row.
        repeat = max(1, -(-width // max(len(values), 60)))
        span = (high - low) or 1
        eighths = [1 + round((value - low) / span * (8 * height - 1)) for value in values for _cell in range(repeat)]
        if (shown := tuple([0] * width + eighths)[len(eighths) :]) != self._eighths:
            self._eighths = shown
            self.refresh()

    def render_line(self, y: int) -> Strip:
        width, height = self.size
        floor = 8 * (height - 1 - y)
        blocks = {eighths: LEVELS[min(8, max(0, eighths - floor))] for eighths in set(self._eighths)}
        text = "".join(map(blocks.__getitem__, self._eighths))
        return Strip([Segment(text[:width].ljust(width), self._ink)], width)
