"""The column beside the reading: the section's table, and where there is room the instruments and the progress."""

from textual.app import ComposeResult
from textual.content import Content

from acquisition.control.snapshot import LaneView, Snapshot
from acquisition.language import _, say
from acquisition.procedure.prompts import section_name
from acquisition.procedure.steps import Section
from acquisition.record.trial import Trial
from acquisition.tui.columns import row
from acquisition.tui.marks import TICK, meter
from acquisition.tui.widgets.health import Health
from acquisition.tui.widgets.painted import Painted
from acquisition.tui.widgets.table import SectionTable
from acquisition.tui.widgets.text import Fitted


class Progress(Fitted):
    """The filled and the planned steps of each section."""

    _trial: Trial | None = None
    counts: tuple[tuple[Section, int, int], ...] = ()

    def show(self, trial: Trial) -> None:
        if trial is not self._trial:
            filled: dict[Section, list[bool]] = {}
            for step in trial.steps:
                filled.setdefault(step.section, []).append(step.id in trial.values)
            self._trial = trial
            counts = tuple((section, sum(steps), len(steps)) for section, steps in filled.items())
            if counts != self.counts:
                self.counts = counts
                self.changed()

    def lines(self, width: int) -> list[Content]:
        lines, room = [Content.styled(_("Progress"), "bold $secondary")], max(width - 28, 0)
        for section, filled, planned in self.counts:
            bar = meter(filled / planned, room, "success" if filled == planned else "primary")
            count = f"{TICK} " * (filled == planned) + f"{filled}/{planned}"
            lines.append(row([say(section_name(section)), bar, count], [18, room, 8], "<<>", gap=1))
        return lines


class Side(Painted):
    def __init__(self) -> None:
        super().__init__()
        self._table, self._health, self._progress = SectionTable(), Health(detailed=True), Progress()

    def compose(self) -> ComposeResult:
        yield from (self._table, self._health, self._progress)

    def show(self, snapshot: Snapshot, lane: LaneView, *, roomy: bool) -> None:
        self._health.display = roomy
        self._health.show(snapshot.instruments)
        self._progress.show(snapshot.trial)
        # Each of the two has a blank line above it.
        rows = self.size.height - (self._health.size.height + 1) * roomy
        self._table.show(snapshot.trial, lane.section, lane.step, rows)
        self._progress.display = roomy and rows - self._table.size.height >= len(self._progress.counts) + 2
