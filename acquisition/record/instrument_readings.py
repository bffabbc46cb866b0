"""Everything that was read in a trial, whether the result rests on it, and how its instrument was then set."""

from collections.abc import Iterator
from dataclasses import dataclass

from acquisition.record.candidates import settlements
from acquisition.record.entries import Kind
from acquisition.record.equipment import FACTS
from acquisition.record.history import Fate, readings
from acquisition.record.instruments import Settings
from acquisition.record.trial import Trial
from acquisition.record.values import How, Value, read_value


@dataclass(frozen=True, slots=True)
class Taken:
    value: Value
    counts: bool
    # Both empty unless it came from an instrument of the rig.
    settings: Settings
    # The serial number that the instrument itself gave, if it did.
    identity: str


def all_taken(trial: Trial) -> Iterator[Taken]:
    """In the order recorded."""
    # An instrument may answer for its serial number only after its first value.
    identities = {each.origin: each.identity for rig in trial.rigs.values() for each in rig.values()}
    # The instrument that each serial number and calibration in the rig was first used with.
    described: dict[str, str] = {}
    for value, counts in sorted(_readings(trial), key=lambda reading: reading[0].seq):
        if not value.instrument:
            yield Taken(value, counts, {}, "")
            continue
        known = trial.known_when(value)
        settings, identity = known.settings, identities.get(known.origin, "")
        labels = repr([value.instrument, settings.get("serial_number"), settings.get("calibration_due")])
        if identity and identity not in (described.setdefault(labels, identity), settings.get("serial_number")):
            # Another was plugged in in its place, and has facts of its own.
            settings = {key: each for key, each in settings.items() if key not in FACTS}
        yield Taken(value, counts, settings, identity)


def _readings(trial: Trial) -> Iterator[tuple[Value, bool]]:
    """Summing, accepting or correcting reads nothing."""
    pasts = readings(trial)
    standing = {past.value.seq: past.value for past in pasts if past.fate is Fate.STANDS}
    counting = set(standing) | {seq for seq, by in settlements(trial)[0].items() if by.seq in standing}
    for past in reversed(pasts):
        # A slip in typing is put right from the same reading.
        mended = past.by and past.by.data.get("how") == How.CORRECTED and past.by.seq in counting
        if mended and not past.value.instrument:
            counting.add(past.value.seq)
        if past.value.how not in (How.LOADS, How.ACCEPTED, How.CORRECTED):
            yield past.value, past.value.seq in counting
    subtracted = {(value.instrument, value.container) for value in standing.values()}
    for entry in trial.entries:
        if entry.kind in (Kind.CONTAINER, Kind.CHECK) and "value" in entry.data and entry.action not in trial.undone:
            value = read_value(entry)
            weighed = entry.kind is Kind.CONTAINER and value.how is not How.TYPED
            if weighed or entry.kind is Kind.CHECK:
                yield value, weighed and (value.instrument, value.quantity) in subtracted
