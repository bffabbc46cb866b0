"""The traces behind a step's values, loads and candidates, side by side. They are read off the screen's thread."""

import asyncio
import os
from collections.abc import Sequence
from pathlib import Path

from textual import work
from textual.content import Content

from acquisition.language import _, say
from acquisition.record.entries import Kind
from acquisition.record.history import Fate, Past
from acquisition.record.labels import fate_name
from acquisition.record.trial import Trial
from acquisition.signals.traces import Trace, has_trace, trace_behind
from acquisition.tui.columns import plain, row, wrapped
from acquisition.tui.widgets.bars import TALL
from acquisition.tui.widgets.plot import LEVEL_MARK, plot
from acquisition.tui.widgets.text import Fitted
from devices.messages import Message, Problem

_NARROWEST, _WIDEST, _GAP = 23, 72, 3
# Long enough that a held arrow key reads nothing, and that a value just saved has reached the signal.
_REST_SECONDS = 0.05


class Traces(Fitted):
    """A strip of the latest that fit; or, if `whole`, as many rows of them as it takes."""

    DEFAULT_CSS = """
    Traces.-strip { padding: 0 2; background: $surface; min-height: 6; }
    .-tall Traces.-strip { min-height: 9; }
    """

    def __init__(self, folder: Path, *, whole: bool = False) -> None:
        super().__init__(classes=None if whole else "-strip")
        self._folder, self._whole = folder, whole
        self.display = whole
        self._pasts: list[Past] = []
        # By the value's `seq`: its trace, or why there is none.
        self._found: dict[int, Trace | Message] = {}

    def show(self, trial: Trial, pasts: Sequence[Past]) -> None:
        # A trial with no signal keeps the strip's room for its list. `Path.is_dir` would raise on a locked folder.
        self.display = self._whole or os.path.isdir(self._folder)  # noqa: PTH112
        self._pasts = [past for past in pasts if has_trace(trial, past.value)]
        self.changed()
        if self.display:
            self._read(trial)

    @work(exclusive=True)
    async def _read(self, trial: Trial) -> None:
        await asyncio.sleep(_REST_SECONDS)
        for value in [past.value for past in reversed(self._pasts)]:
            if not isinstance(self._found.get(value.seq), Trace):
                try:
                    trace = await asyncio.to_thread(trace_behind, self._folder, trial, value)
                    self._found[value.seq] = trace or Message("No signal was kept of this reading.")
                except Problem as problem:
                    self._found[value.seq] = problem.message
                self.changed()

    def lines(self, width: int) -> list[Content]:
        if not self._pasts:
            words = "" if self._whole else _("No trace: nothing here was read from a stream of readings.")
            return [plain(line, "$secondary") for line in wrapped(words, width)]
        across = 1 if self._whole else max(1, min(len(self._pasts), (width + _GAP) // (_NARROWEST + _GAP)))
        each = min((width + _GAP) // across - _GAP, _WIDEST)
        height = 9 if self._whole or self.app.size.height >= TALL else 6
        if self._whole:
            return [line for past in reversed(self._pasts) for line in (*self._panel(past, each, height), Content())]
        panels = [self._panel(past, each, height) for past in self._pasts[-across:]]
        cells = ([panel[y] if y < len(panel) else "" for panel in panels] for y in range(height))
        return [row(line, [each] * across, gap=_GAP) for line in cells]

    def _panel(self, past: Past, width: int, height: int) -> list[Content]:
        value, found = past.value, self._found.get(past.value.seq)
        stands = past.fate is Fate.STANDS
        what = _("load {value}", value=value.quantity) if past.kind is Kind.LOAD else str(value.quantity)
        caption = plain(what, "bold") if stands else plain(f"{value.quantity} [{say(fate_name(past.fate))}]")
        if not isinstance(found, Trace):
            return [caption, *(plain(line, "$secondary") for line in wrapped(say(found) if found else "", width))]
        legend = Content.assemble(
            plain(f"{LEVEL_MARK * 2} {found.level}", "bold $warning"),
            "  ",
            plain(_("{seconds} s", seconds=f"{found.points[-1][0]:.1f}"), "$secondary"),
        )
        return [caption, *plot(found, width, height - 2, "$primary" if stands else "$secondary"), legend]
