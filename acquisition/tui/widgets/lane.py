"""One lane of work: what to do, the reading, and what became of it."""

import re
import time
from dataclasses import replace
from decimal import Decimal

from rich.cells import cell_len
from textual.app import ComposeResult
from textual.widget import Widget

from acquisition.control.snapshot import InstrumentView, LaneView, Phase, Snapshot
from acquisition.language import _, say
from acquisition.procedure.prompts import section_name
from acquisition.procedure.steps import step
from acquisition.record.entries import Kind
from acquisition.record.fold import is_from_a_phone_aside
from acquisition.record.labels import flag_name
from acquisition.record.questions import questions
from acquisition.record.trial import Trial
from acquisition.record.values import Value, read_value
from acquisition.tui.columns import fit, labelled
from acquisition.tui.marks import CROSS, POINTER, TICK
from acquisition.tui.widgets.big import BigReading, Trace
from acquisition.tui.widgets.big_digits import drawable
from acquisition.tui.widgets.health import reading_parts
from acquisition.tui.widgets.painted import Painted, PaintedColumn, PaintedRow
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


class LanePanel(Painted):
    """The display and the state line have a class for the phase, such as `-steady`. `side` stands beside them."""

    def __init__(self, number: int, side: Widget | None = None) -> None:
        super().__init__()
        self.number, self._side = number, side
        self._prompt, self._place = Prose(classes="prompt"), Prose(classes="place")
        self._reading, self._trace = BigReading(places=4), Trace()
        self._state, self._remarks = Prose(classes="state"), Prose(classes="remarks")
        self._trial: Trial | None = None
        self._saved: tuple[Value, float] | None = None
        # The outcome that told of a save, and that value's first flag. They show for as long as each other.
        self._flagged: tuple[Message | None, Message] | None = None

    def compose(self) -> ComposeResult:
        yield self._prompt
        yield self._place
        with PaintedRow(classes="middle"):
            with PaintedColumn(classes="display"):
                yield self._reading
                yield self._trace
            if self._side:
                yield self._side
        yield self._state
        yield self._remarks

    def show(
        self, lane: LaneView, snapshot: Snapshot, *, typing: tuple[str, str] | None, alarm: bool, rows: int | None
    ) -> None:
        """The lane in focus has `typing`: the number on its way, if any, and its unit.

        Under an `alarm` nothing can be saved. `rows` is the room it has, if that is short.
        """
        instrument = snapshot.instruments.get(lane.instrument or "")
        if instrument and instrument.keyboard:
            # What it last typed is no live reading, and may have been undone since.
            instrument = replace(instrument, reading=None, trace=())
        phase = Phase.REFUSED if alarm else lane.phase
        chosen = typing is not None and len(snapshot.lanes) > 1
        self._prompt.set_class(chosen, "-chosen")
        prompt = say(lane.prompt)
        if lane.phase is Phase.DONE and len(snapshot.lanes) > 1:
            prompt = labelled(" / ".join(say(section_name(each)) for each in lane.sections), prompt)
        self._prompt.show((f"{POINTER} " * chosen + prompt, ""))
        self._note_saves(lane, snapshot.trial)
        self._show_reading(phase, instrument if instrument and instrument.up else None, typing or ("", ""))
        self._state.show((_state(lane, phase, instrument, self._state.size.width), ""))
        _dress(self._state, phase, "state")

        style = {Phase.REFUSED: "bold $error", Phase.SAVED: "bold $success"}.get(lane.phase, "")
        outcome = ("" if lane.outcome == snapshot.storage_problem else _said(lane.outcome), style)
        worries = [
            (f"! {say(lane.warning)}" if lane.warning else "", "bold $warning"),
            (f"! {say(self._flagged[1])}" if self._flagged else "", "bold $warning"),
            (_trouble(instrument), "$error"),
            (_doubts(lane, snapshot.trial), "bold $warning"),
        ]
        loads = (_loads(lane, snapshot.trial, instrument), "")
        self._place.show((_said(lane.place) if rows is None else "", ""))
        if rows is None:
            self._remarks.show(outcome, *worries, loads)
        else:
            # Below the prompt and the state, a line each for what matters most.
            place = (_said(lane.place), "$primary")
            ranked = [outcome, *worries, place, loads] if phase is Phase.REFUSED else [*worries, place, outcome, loads]
            lines = [(fit(text, self.size.width - 2).plain, style) for text, style in ranked if text]
            self._remarks.show(*lines[: max(0, rows - 2)])

    def _show_reading(self, phase: Phase, instrument: InstrumentView | None, typing: tuple[str, str]) -> None:
        figure, unit = reading_parts(instrument.reading if instrument else None)
        look: str = phase
        if typing[0]:
            self._reading.show(typing[0].replace(",", ".").lstrip("+"), typing[1])
            look = "typing"
        elif phase in _RESTING and (saved := self._just_saved()):
            self._reading.show(plain(saved.value), saved.unit, "✓")
            look = "fresh"
        elif phase is Phase.REFUSED:
            self._reading.show(figure, unit, "✗" if not figure or drawable(figure) else "")
        else:
            self._reading.show(figure or "---", unit)
            look = phase if figure else "blank"
        self._trace.show(instrument.trace if instrument else ())
        _dress(self._reading, look)
        _dress(self._trace, look)

    def _note_saves(self, lane: LaneView, trial: Trial) -> None:
        before, self._trial = self._trial, trial
        if self._flagged and self._flagged[0] != lane.outcome:
            self._flagged = None
        for entry in trial.entries[len(before.entries) :] if before else ():
            if entry.kind is Kind.UNDO:
                self._saved = None
            elif is_from_a_phone_aside(entry):
                continue
            elif entry.kind in (Kind.VALUE, Kind.LOAD) and step(entry.data["step"]).section in lane.sections:
                value = read_value(entry)
                self._saved = value, time.monotonic()
                flags = trial.unconfirmed(value.step) if value.step in trial.values else value.flags
                # The band above asks about a typed one.
                flags = () if flags and any(each.step == value.step for each in questions(trial)) else flags
                self._flagged = (lane.outcome, flag_name(flags[0])) if flags else None

    def _just_saved(self) -> Value | None:
        return self._saved[0] if self._saved and time.monotonic() - self._saved[1] < SAVED_SECONDS else None

    async def on_click(self) -> None:
        await self.screen.run_action(f"lane_at({self.number})")


def _dress(widget: Widget, look: str, *classes: str) -> None:
    if not widget.has_class(f"-{look}"):
        widget.set_classes([*classes, f"-{look}"])


def _state(lane: LaneView, phase: Phase, instrument: InstrumentView | None, width: int) -> str:
    sign, word = ("*", Message("BY HAND")) if phase is Phase.OFFLINE and instrument is None else _STATES[phase]
    reading = " ".join(reading_parts(instrument.reading if instrument else None)).strip()
    hint = re.sub(rf"(?i)^{re.escape(say(word))}[:：] ?", "", _said(lane.hint))
    hint = hint[:1].upper() + hint[1:]

    def line(*parts: str) -> str:
        return "   ".join(filter(None, (f"{sign} {say(word)}", *parts)))

    if phase not in (Phase.SAVED, Phase.REFUSED):
        return line(reading and reading.rjust(10), hint)
    # Next to the word, the empty scale's reading would pass for what was saved. It is not worth a second line.
    full = line(hint, reading and _("(now {reading})", reading=reading))
    return line(hint) if cell_len(full) > width > 0 else full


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
