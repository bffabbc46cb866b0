"""One lane of work: what to do, the reading, and what became of it."""

import re
import time
from decimal import Decimal

from textual.app import ComposeResult
from textual.containers import Horizontal, Vertical
from textual.widget import Widget

from acquisition.control.snapshot import InstrumentView, LaneView, Phase, Snapshot
from acquisition.language import _, say
from acquisition.protocol.steps import step
from acquisition.record.entries import Kind
from acquisition.record.trial import Trial
from acquisition.record.values import Value, read_value
from acquisition.tui.figures import drawable
from acquisition.tui.marks import CROSS, POINTER, TICK
from acquisition.tui.widgets.big import BigReading, Trace
from acquisition.tui.widgets.health import reading_parts
from acquisition.tui.widgets.text import Prose
from devices.messages import Message
from devices.units import plain

_STATES = {
    Phase.WAITING: ("..", Message("WAITING")),
    Phase.MOVING: ("~", Message("MOVING")),
    Phase.STEADY: ("=", Message("STEADY")),
    Phase.SAVED: (TICK, Message("SAVED")),
    Phase.REFUSED: (CROSS, Message("NOT SAVED")),
    Phase.PAUSED: ("||", Message("PAUSED")),
    Phase.OFFLINE: ("!", Message("NO LINK")),
    Phase.DONE: (TICK, Message("DONE")),
}
_RESTING = (Phase.SAVED, Phase.OFFLINE, Phase.WAITING, Phase.DONE)
_LOADS_SHOWN = 6
# A value just saved takes the place of the live reading for this long.
SAVED_SECONDS = 4


def _said(message: Message | None) -> str:
    return say(message) if message else ""


class LanePanel(Widget):
    """Its class names the phase, such as `-steady`. `side` stands beside the reading."""

    def __init__(self, number: int, side: Widget | None = None) -> None:
        super().__init__()
        self.number, self._side = number, side
        self._prompt, self._place = Prose(classes="prompt"), Prose(classes="place")
        self._reading, self._trace = BigReading(places=4), Trace()
        self._state, self._remarks = Prose(classes="state"), Prose(classes="remarks")
        self._phase: Phase | None = None
        self._trial: Trial | None = None
        self._saved: tuple[Value, float] | None = None

    def compose(self) -> ComposeResult:
        yield self._prompt
        yield self._place
        with Horizontal(classes="middle"):
            with Vertical(classes="display"):
                yield self._reading
                yield self._trace
            if self._side:
                yield self._side
        yield self._state
        yield self._remarks

    def show(self, lane: LaneView, snapshot: Snapshot, *, focused: bool, typing: tuple[str, str], alarm: bool) -> None:
        """`typing` is a number on its way into this lane, and its unit. Under an `alarm` nothing can be saved."""
        instrument = snapshot.instruments.get(lane.instrument or "")
        phase = Phase.REFUSED if alarm else lane.phase
        if phase is not self._phase:
            self.remove_class(f"-{self._phase}", update=False).add_class(f"-{phase}")
            self._phase = phase
        self._note_saves(lane, snapshot.trial)
        crew = len(snapshot.lanes) > 1
        self.set_class(focused, "-chosen")
        self._prompt.show((f"{POINTER} " * (crew and focused) + say(lane.prompt), ""))
        self._place.show((_said(lane.place), ""))

        figure, unit = reading_parts(instrument.reading if instrument and instrument.up else None)
        saved = self._just_saved() if phase in _RESTING and not typing[0] else None
        self.update_classes({"-fresh": saved is not None, "-blank": not (figure or saved or typing[0])})
        if typing[0]:
            self._reading.show(typing[0].replace(",", ".").lstrip("+"), typing[1])
        elif saved:
            self._reading.show(plain(saved.value), saved.unit, "✓")
        elif phase is Phase.REFUSED and (not figure or drawable(figure)):
            self._reading.show(figure, unit, "✗")
        else:
            self._reading.show(figure or "---", unit)
        self._trace.show(instrument.trace if instrument and instrument.up else ())

        sign, word = _STATES[phase]
        if phase is Phase.OFFLINE and instrument is None:
            sign, word = "*", Message("BY HAND")
        reading = f"{figure} {unit}".strip()
        if phase in (Phase.SAVED, Phase.REFUSED):
            # Next to the word, the empty scale's reading would pass for what was saved.
            parts = [_said(lane.hint), _("(now {reading})", reading=reading) * bool(reading)]
        else:
            hint = re.sub(rf"(?i)^{re.escape(say(word))}[:：] ?", "", _said(lane.hint))
            parts = [reading and reading.rjust(10), hint[:1].upper() + hint[1:]]
        self._state.show(("   ".join(filter(None, (f"{sign} {say(word)}", *parts))), ""))
        outcome = {Phase.REFUSED: "bold $error", Phase.SAVED: "bold $success"}.get(lane.phase, "")
        self._remarks.show(
            ("" if lane.outcome == snapshot.storage_problem else _said(lane.outcome), outcome),
            (f"! {say(lane.warning)}" if lane.warning else "", "bold $warning"),
            (_trouble(instrument), "$error"),
            (_doubts(lane, snapshot.trial), "bold $warning"),
            (_loads(lane, snapshot.trial, instrument), ""),
        )

    def _note_saves(self, lane: LaneView, trial: Trial) -> None:
        before, self._trial = self._trial, trial
        for entry in trial.entries[len(before.entries) :] if before else ():
            if entry.kind is Kind.UNDO:
                self._saved = None
            elif entry.kind in (Kind.VALUE, Kind.LOAD) and step(entry.data["step"]).section in lane.sections:
                self._saved = read_value(entry), time.monotonic()

    def _just_saved(self) -> Value | None:
        return self._saved[0] if self._saved and time.monotonic() - self._saved[1] < SAVED_SECONDS else None

    async def on_click(self) -> None:
        await self.screen.run_action(f"lane_at({self.number})")


def _trouble(instrument: InstrumentView | None) -> str:
    return f"{CROSS} {say(instrument.problem)}" if instrument and instrument.problem else ""


def _doubts(lane: LaneView, trial: Trial) -> str:
    candidates = trial.candidates.get(lane.step.id) if lane.step else None
    if not candidates:
        return ""
    values = ", ".join(str(each.quantity) for each in candidates[-3:])
    return _("? In doubt: {values}. Measure again, or press A to accept.", values=values)


def _loads(lane: LaneView, trial: Trial, instrument: InstrumentView | None) -> str:
    parts = []
    if loads := trial.loads.get(lane.step.id) if lane.step else None:
        terms = [plain(load.value) for load in loads]
        terms = ["...", *terms[-_LOADS_SHOWN + 1 :]] if len(terms) > _LOADS_SHOWN else terms
        total = f"{plain(sum((load.value for load in loads), Decimal(0)))} {loads[0].unit}"
        text = f"{' + '.join(terms)} = {total}" if len(loads) > 1 else total
        parts.append(_("Loads ({count}): {sum}", count=len(loads), sum=text))
    if instrument and instrument.container and instrument.container.value:
        parts.append(_("Container: {mass}", mass=instrument.container))
    return "    ".join(parts)
