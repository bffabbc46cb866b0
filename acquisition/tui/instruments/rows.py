"""The two kinds of row in the list of equipment: an instrument of the rig, and a piece that is not connected."""

from dataclasses import dataclass
from datetime import date
from functools import cached_property

from textual.content import Content

from acquisition.language import _, say
from acquisition.record.equipment import Piece, piece_in_rig
from acquisition.record.equipment_words import facts_of
from acquisition.record.register import Registered
from acquisition.tui.columns import plain
from acquisition.tui.instruments.register_forms import uses_of
from acquisition.tui.marks import CROSS, TICK
from acquisition.tui.widgets.health import reading_parts
from acquisition.wizard.purpose import facts, uses_in_words
from devices.messages import Message
from devices.readings import Arrival, LinkChange, Reading, Report, Status, Trouble
from devices.rig import Instrument


@dataclass
class Watched:
    """An instrument, or None if its keys are faulty. A link's thread writes here and the screen reads."""

    name: str
    instrument: Instrument | None
    today: date
    problem: Message | None = None
    up: bool = False
    reading: Reading | None = None

    @cached_property
    def piece(self) -> Piece:
        return piece_in_rig(self.name, self.instrument.record() if self.instrument else {})

    def hear(self, report: Report) -> None:
        if isinstance(report, LinkChange):
            self.up, self.problem, self.reading = report.up, report.problem, None
        elif isinstance(report, Trouble):
            self.problem = report.problem
            self.reading = None if report.problem else self.reading
        elif isinstance(report, Arrival) and report.reading.status is not Status.IGNORED:
            self.reading = report.reading

    def state(self) -> Content:
        if self.instrument is None:
            words = _("set up wrongly")
        elif self.problem:
            words = _("no readings") if self.up else _("no link")
        elif self.piece.overdue_on(self.today):
            words = _("calibration overdue")
        else:
            return plain(f"{TICK} {_('connected')}", "$success") if self.up else plain(_("connecting"), "$secondary")
        return plain(f"{CROSS} {words}", "bold $error")

    def cells(self) -> tuple[Content | str, ...]:
        uses = say(uses_in_words(self.instrument.measures)) if self.instrument else ""
        return self.piece.name, uses, " ".join(reading_parts(self.reading)).strip(), self.state()

    def waiting_for(self) -> str:
        if self.instrument is None or self.problem or not self.up:
            return self.state().plain
        if self.instrument.keyboard:
            return _("Its values are typed during a trial.")
        return _("Press its button.") if self.instrument.trigger == "button" else _("Waiting for a reading.")

    def about(self) -> list[str]:
        if self.instrument is None:
            return []
        more = facts_of(Piece(self.name, self.piece.model, self.piece.range, certificate=self.piece.certificate))
        return [*map(say, facts(self.instrument, self.today)), "   ".join(map(say, more))]


@dataclass(frozen=True, slots=True)
class Unconnected:
    entry: Registered
    today: date

    @property
    def name(self) -> str:
        return self.entry.piece.label

    def cells(self) -> tuple[Content | str, ...]:
        piece = self.entry.piece
        state = plain(_("until {day}", day=piece.due) if piece.due else _("no calibration date"), "$secondary")
        if piece.overdue_on(self.today):
            state = plain(f"{CROSS} {_('calibration overdue')}", "bold $error")
        return self.name, uses_of(self.entry.measures), "", state

    def about(self) -> list[str]:
        return [*map(say, facts_of(self.entry.piece)), _("It is not connected: its values are typed.")]
