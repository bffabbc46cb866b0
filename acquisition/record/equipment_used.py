"""The equipment that a trial really used, as it was described and calibrated on the day."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import date

from acquisition.procedure.steps import step
from acquisition.record.days import Calendar, When, day_of
from acquisition.record.entries import Entry
from acquisition.record.equipment import OVEN, PURPOSES, Correction, Piece, needs_oven, piece_in_rig, read_piece
from acquisition.record.fold_equipment import READ_FROM
from acquisition.record.instrument_readings import Taken, all_taken
from acquisition.record.trial import Trial
from acquisition.record.values import Value

# Most calibrations last a year, so one that has longer to run was probably made since.
_USUAL_DAYS = 365


@dataclass(frozen=True, slots=True)
class Reading:
    when: When
    # The result rests on it.
    counts: bool
    # Its calibration was put on record later, and may have been made later too.
    unproven: bool


@dataclass
class Used:
    piece: Piece
    # The serial number that the instrument itself gave, if that is another.
    gave: str = ""
    # Of `PURPOSES`, in their order.
    purposes: list[str] = field(default_factory=list)
    # What the rig called it.
    names: set[str] = field(default_factory=set)
    readings: list[Reading] = field(default_factory=list)
    corrections: list[Correction] = field(default_factory=list)

    @property
    def days(self) -> set[date]:
        return {day for each in self.readings if each.when.known for day in (each.when.first, each.when.last)}

    @property
    def too_late(self) -> list[When]:
        """Of the readings that count, those made after the calibration fell due."""
        return [each.when for each in self.readings if each.counts and self.piece.overdue_on(each.when.last)]

    @property
    def overdue(self) -> bool:
        return bool(self.too_late)

    @property
    def unproven(self) -> list[When]:
        return [each.when for each in self.readings if each.counts and each.unproven]


def equipment_used(trial: Trial) -> list[Used]:
    """In the order of first use."""
    calendar, found = Calendar(trial), dict[tuple[Piece, str], Used]()
    for taken in all_taken(trial):
        when = calendar.when(taken.value)
        for purpose, source in _sources(trial, taken):
            if source is None:
                continue
            piece, corrections = corrected(trial, source.piece, when.first)
            stated = taken.settings.get("serial_number")
            gave = taken.identity if purpose != OVEN and stated and stated != taken.identity else ""
            used = found.setdefault((piece, gave), Used(piece, gave))
            used.purposes = [each for each in PURPOSES if each == purpose or each in used.purposes]
            used.names |= {taken.value.instrument} if taken.value.instrument and purpose != OVEN else set()
            used.corrections += [each for each in corrections if each not in used.corrections]
            used.readings.append(Reading(when, taken.counts, _is_unproven(piece, source.since, when, corrections)))
    return list(found.values())


def unnamed(trial: Trial) -> list[str]:
    """The purposes with a value that counts, and no word on what it was read from or dried in."""
    sources = (source for taken in all_taken(trial) if taken.counts for source in _sources(trial, taken))
    return sorted({purpose for purpose, source in sources if source is None}, key=PURPOSES.index)


def is_named_for(value: Value, purpose: str) -> bool:
    """Whether naming the purpose's equipment bears on the value. One from a connected instrument names its own."""
    here = step(value.step) if value.step else None
    return bool(here and (needs_oven(here) if purpose == OVEN else here.section == purpose and not value.instrument))


def named_so_far(trial: Trial, purpose: str) -> list[Piece | None]:
    """What the purpose's typed values that count were read from, or the ovens; None where that is not recorded."""
    values = (taken.value for taken in all_taken(trial) if taken.counts and is_named_for(taken.value, purpose))
    return list(dict.fromkeys(source.piece if (source := _named(trial, each, purpose)) else None for each in values))


def instrument_name(trial: Trial, value: Value) -> str:
    """What a person calls the instrument behind the value. Empty if none is recorded."""
    if value.instrument:
        return name_at(trial, value.instrument, trial.entries[value.seq - 1])
    source = _named(trial, value, step(value.step).section) if value.step else None
    return corrected(trial, source.piece, day_of(value.time))[0].name if source else ""


def name_at(trial: Trial, instrument: str, entry: Entry) -> str:
    """What a person calls the rig's instrument that the entry is about."""
    known = trial.known_at(instrument, entry.seq)
    return corrected(trial, piece_in_rig(instrument, known.settings, known.identity), day_of(entry.time))[0].name


def corrected(trial: Trial, piece: Piece, day: date) -> tuple[Piece, list[Correction]]:
    """Its facts for a reading of that day, and the corrections that led to them."""
    applied = []
    for correction in trial.equipment_corrections:
        after = correction.applied_to(piece, day)
        if piece == correction.was and (after != piece or after == correction.now):
            applied.append(correction)
        piece = after
    return piece, applied


@dataclass(frozen=True, slots=True)
class _Source:
    piece: Piece
    # The day on which these facts were put on record.
    since: date


def _sources(trial: Trial, taken: Taken) -> Iterator[tuple[str, _Source | None]]:
    """A check or a container has no purpose."""
    value, here = taken.value, step(taken.value.step) if taken.value.step else None
    if value.instrument:
        piece = piece_in_rig(value.instrument, taken.settings, taken.identity)
        yield here.section if here else "", _Source(piece, date.min)
    elif here:
        yield here.section, _named(trial, value, here.section)
    if here and needs_oven(here):
        yield OVEN, _named(trial, value, OVEN)


def _named(trial: Trial, value: Value, purpose: str) -> _Source | None:
    """The last word decides which piece. Its facts are the first that were given, so naming it again renews nothing."""
    own = trial.entries[value.seq - 1].data.get(OVEN if purpose == OVEN else READ_FROM)
    said = [_Source(read_piece(own), day_of(value.time))] if own else []
    said += [
        _Source(each.piece, day_of(each.entry.time))
        for each in trial.namings
        if each.purpose == purpose and each.earlier_too and each.entry.seq > value.seq
    ]
    return next((each for each in said if each.piece.is_same_as(said[-1].piece)), None)


def _is_unproven(piece: Piece, since: date, when: When, corrections: list[Correction]) -> bool:
    proven = any(each.calibrated and each.calibrated <= when.first for each in corrections)
    looks_newer = piece.due is not None and (piece.due - when.first).days >= _USUAL_DAYS
    return looks_newer and since > when.last and not proven
