"""Which equipment a run is about to use, what is wrong with it, and what each value records of it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from acquisition.control.events import Event, EventKind
from acquisition.control.outset import Outset
from acquisition.control.sequence import instrument_for
from acquisition.procedure.steps import Section, step
from acquisition.record.clock_check import clock_warning
from acquisition.record.entries import Draft, Kind
from acquisition.record.equipment import OVEN, Piece, could_serve, needs_oven, piece_in_rig
from acquisition.record.equipment_used import corrected
from acquisition.record.equipment_words import purpose_name
from acquisition.record.fold_equipment import NOT_BEFORE, READ_FROM
from acquisition.record.register import entry_of
from acquisition.record.trial import Trial
from acquisition.record.values import How
from devices.messages import Message
from devices.rig import Rig

OVERDUE, CLOCK_BEHIND, UNCHOSEN, REGISTER = "calibration_overdue", "clock_behind", "equipment_not_named", "register"
# These hold until something is done about them.
STANDING = (OVERDUE, CLOCK_BEHIND, UNCHOSEN)


@dataclass(frozen=True, slots=True)
class Planned:
    """A piece that the run will use. Without one, the register has several that could serve."""

    purpose: str
    piece: Piece | None
    # Its name in the rig, if its values come by themselves.
    instrument: str | None = None


@dataclass(frozen=True, slots=True)
class Kit:
    """The equipment at hand for one run."""

    rig: Rig
    sections: Sequence[Section]
    outset: Outset

    def connected(self, trial: Trial, name: str) -> Piece:
        return piece_in_rig(name, self.rig.instruments[name].record(), trial.instrument(name).identity)

    def choices(self, trial: Trial) -> list[Piece]:
        connected = [self.connected(trial, name) for name in self.rig.instruments]
        others = (each.piece for each in self.outset.equipment)
        return [*connected, *(piece for piece in others if not any(map(piece.is_same_as, connected)))]

    def spares(self, trial: Trial, purpose: str) -> list[Piece]:
        """What the register has for the purpose, apart from the rig's instruments."""
        others = self.choices(trial)[len(self.rig.instruments) :]
        return [each.piece for each in self.outset.equipment if purpose in each.measures and each.piece in others]

    def fitting(self, trial: Trial, purpose: str) -> list[Piece]:
        """What could serve the purpose, with what is meant for it first."""
        measures = {each.piece.label: each.measures for each in self.outset.equipment}
        measures |= {self.connected(trial, name).label: each.measures for name, each in self.rig.instruments.items()}
        pieces = [each for each in self.choices(trial) if could_serve(measures[each.label], purpose)]
        return sorted(pieces, key=lambda piece: purpose not in measures[piece.label])

    def source(self, trial: Trial, purpose: str) -> Piece | None:
        """What a value that is typed now was read from, or the oven: as the tester said, or the only one it can be."""
        if said := next((each.piece for each in reversed(trial.namings) if each.purpose == purpose), None):
            # It may have been calibrated again since an earlier run.
            entry = entry_of(self.outset.equipment, said)
            return entry.piece if entry else said
        spares = self.spares(trial, purpose)
        name = None if purpose == OVEN else instrument_for(trial, self.rig, Section(purpose))
        # When a scale's link fails, its display is read. When a gauge's does, the ruler comes out.
        if name and (purpose != Section.DEPTH or self.rig.instruments[name].keyboard):
            return self.connected(trial, name)
        return spares[0] if len(spares) == 1 else None

    def annotated(self, trial: Trial, draft: Draft) -> Draft:
        """A reading holds the facts as they are now, so that no later edit of the register changes its report."""
        if draft.kind not in (Kind.VALUE, Kind.LOAD, Kind.CANDIDATE):
            return draft
        here, how, noted = step(draft.data["step"]), draft.data["how"], dict[str, object]()
        if how == How.TYPED and (piece := self.source(trial, here.section)):
            noted[READ_FROM] = piece.data()
        if needs_oven(here) and how != How.CORRECTED and (oven := self.source(trial, OVEN)):
            noted[OVEN] = oven.data()
        if doubt := self.outset.doubt(trial):
            noted[NOT_BEFORE] = doubt.newest
        return Draft(draft.kind, {**draft.data, **noted})

    def _to_come(self, trial: Trial) -> list[str]:
        """The purposes of the steps that are still empty, or are being taken again."""
        again = {spot.step for spot in trial.positions.values() if not spot.past}
        left = [each for each in trial.steps if each.id not in trial.values or each.id in again]
        left = [each for each in left if each.section in self.sections]
        sections = [section.value for section in Section if any(each.section is section for each in left)]
        return sections + [OVEN] * any(map(needs_oven, left))

    def lacking(self, trial: Trial) -> list[str]:
        """The purposes still to come for which no equipment would be recorded."""
        served = {each.purpose for each in self.planned(trial) if each.piece}
        return [purpose for purpose in self._to_come(trial) if purpose not in served]

    def planned(self, trial: Trial) -> Iterator[Planned]:
        for purpose in self._to_come(trial):
            names = [name for name, each in self.rig.instruments.items() if purpose in each.measures]
            connected = [Planned(purpose, self.connected(trial, name), name) for name in names]
            piece = self.source(trial, purpose)
            unchosen = not (piece or names) and self.spares(trial, purpose)
            typed = unchosen or (piece and not any(each.piece and piece.is_same_as(each.piece) for each in connected))
            for each in (*connected, *[Planned(purpose, piece)] * bool(typed)):
                now = each.piece and corrected(trial, each.piece, self.outset.today(trial))[0]
                yield Planned(purpose, now, each.instrument)

    def warnings(self, trial: Trial) -> list[Event]:
        """What the tester should put right before going on."""
        found = [_warning(REGISTER, fault) for fault in self.outset.faults]
        if doubt := self.outset.doubt(trial):
            found.append(_warning(CLOCK_BEHIND, clock_warning(doubt), now=doubt.now, newest=doubt.newest))
        for each in self.planned(trial):
            if each.piece is None:
                found.append(self._unchosen(trial, each.purpose))
            elif each.piece.overdue_on(self.outset.today(trial)):
                found.append(overdue_warning(each.piece, each.instrument))
        return [event for index, event in enumerate(found) if event not in found[:index]]

    def _unchosen(self, trial: Trial, purpose: str) -> Event:
        labels = [piece.label for piece in self.spares(trial, purpose)]
        words = Message(
            "{purpose}: say which is used: {names}.", purpose=purpose_name(purpose), names=" / ".join(labels)
        )
        return _warning(UNCHOSEN, words, purpose=purpose, choices=labels)


def overdue_warning(piece: Piece, instrument: str | None = None) -> Event:
    words = Message(
        "The calibration of {instrument} fell due on {due}. A report that rests on it stays a draft.",
        instrument=piece.label,
        due=piece.due,
    )
    return _warning(
        OVERDUE, words, instrument=instrument or piece.name, name=piece.name, calibration_due=piece.calibration_due
    )


def _warning(reason: str, words: Message, **fields: object) -> Event:
    return Event(EventKind.WARNING, {"reason": reason, **fields}, words)
