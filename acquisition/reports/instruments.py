"""The instruments that a trial really used, as they were set and calibrated on the day."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from acquisition.procedure.steps import Section, step
from acquisition.record.candidates import settlements
from acquisition.record.entries import Kind
from acquisition.record.fold import undone_actions
from acquisition.record.history import Fate, readings
from acquisition.record.trial import Trial
from acquisition.record.values import How, Value, read_value
from acquisition.reports.formatting import day

# What the rig says of one particular instrument. Another that is plugged in in its place has its own.
_LABELS = ("serial_number", "calibration_due")


@dataclass
class Use:
    """One instrument under one set of settings."""

    name: str
    settings: Mapping[str, Any]
    # The serial number that the instrument itself gave, if it did.
    identity: str
    # The `seq` of each entry that it gave.
    entries: list[int] = field(default_factory=list)
    sections: set[Section] = field(default_factory=set)
    days: set[date] = field(default_factory=set)
    # Those of `days` on which it gave something that the result rests on.
    days_that_count: set[date] = field(default_factory=set)

    @property
    def due(self) -> date | None:
        try:
            return date.fromisoformat(str(self.settings.get("calibration_due")))
        except ValueError:
            return None

    @property
    def overdue(self) -> bool:
        return self.due is not None and any(used > self.due for used in self.days_that_count)


def uses(trial: Trial) -> list[Use]:
    """In the order of first use."""
    # An instrument may answer for its serial number only after its first value.
    identities = {each.origin: each.identity for rig in trial.rigs.values() for each in rig.values()}
    # The instrument that each serial number and calibration in the rig was first used with.
    described: dict[str, str] = {}
    found: list[Use] = []
    for value, counts in sorted(_readings(trial), key=lambda reading: reading[0].seq):
        if not value.instrument:
            continue
        known = trial.known_when(value)
        settings, identity = known.settings, identities.get(known.origin, "")
        labels = repr([value.instrument, *map(settings.get, _LABELS)])
        if identity and identity not in (described.setdefault(labels, identity), settings.get("serial_number")):
            settings = {key: each for key, each in settings.items() if key not in _LABELS}
        key = (value.instrument, settings, identity)
        use = next((use for use in found if (use.name, use.settings, use.identity) == key), None)
        if use is None:
            found.append(use := Use(*key))
        use.entries.append(value.seq)
        use.days.add(day(value.time))
        if value.step:
            use.sections.add(step(value.step).section)
        if counts:
            use.days_that_count.add(day(value.time))
    return found


def _readings(trial: Trial) -> Iterator[tuple[Value, bool]]:
    """Everything that was read, and whether the result rests on it. Summing or accepting reads nothing."""
    pasts = readings(trial)
    standing = {past.value.seq: past.value for past in pasts if past.fate is Fate.STANDS}
    accepted = {seq for seq, by in settlements(trial)[0].items() if by.seq in standing}
    for past in pasts:
        if past.value.how not in (How.LOADS, How.ACCEPTED):
            yield past.value, past.value.seq in standing or past.value.seq in accepted
    subtracted = {(value.instrument, value.container) for value in standing.values()}
    undone = undone_actions(trial.entries)
    for entry in trial.entries:
        if entry.kind in (Kind.CONTAINER, Kind.CHECK) and "value" in entry.data and entry.action not in undone:
            value = read_value(entry)
            weighed = entry.kind is Kind.CONTAINER and value.how is not How.TYPED
            if weighed or entry.kind is Kind.CHECK:
                yield value, weighed and (value.instrument, value.quantity) in subtracted
