"""The readings that led up to a value, load or candidate, found by the commit that stored it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from acquisition.procedure.steps import step
from acquisition.record.entries import Entry, Kind
from acquisition.record.trial import Trial
from acquisition.record.values import How, Value
from acquisition.signals.decoding import read_record
from acquisition.signals.encoding import encode, line_start
from acquisition.signals.parts import Part
from acquisition.signals.reading import blaming, read_part, stretches
from acquisition.signals.records import Receipt, Turn, short_hash
from devices.readings import Arrival
from devices.units import UNITS, Quantity, convert, convertible
from scoring import LAYERS

# Bounds on the work for one trace. A load that stood for longer is shown by its end.
_MOST_READINGS = 3000
_MOST_PARTS = 3
_MOST_SECONDS = 90
# Below this share of its level, a load is off the instrument. So many readings of that are shown on each side.
_OFF_SHARE, _OFF_READINGS = 0.2, 8


@dataclass(frozen=True, slots=True)
class Trace:
    # What was saved, as the instrument showed it: with the container.
    level: Quantity
    # Seconds from the first, and the reading in the level's unit. Oldest first.
    points: tuple[tuple[float, float], ...]


def has_trace(trial: Trial, value: Value) -> bool:
    """Whether it was picked from a stream of readings: not typed, added up, or sent by the instrument's button."""
    instrument = trial.instrument_of(value)
    read = bool(value.raw and value.sent) and value.how not in (How.TYPED, How.LOADS)
    return read and instrument is not None and instrument.get("trigger") != "button"


def trace_behind(folder: Path, trial: Trial, value: Value) -> Trace | None:
    """None if no signal was kept of it. Raises Problem if the signal is damaged."""
    if value.sent is None or not has_trace(trial, value):
        return None
    earlier = _arrivals(folder, _commit_of(trial, value), str(value.instrument))
    points = _one_load(islice(earlier, _MOST_READINGS), value, value.sent)
    return Trace(value.sent, tuple((at - points[0][0], level) for at, level in points)) if points else None


def _commit_of(trial: Trial, value: Value) -> Entry:
    """The first entry of the commit that first stored the reading: for an accepted one, its candidate's."""
    action = value.action
    if value.how is How.ACCEPTED:
        # Not by its step, which a move or a reopening may have changed.
        same = (value.instrument, value.raw.hex())
        for entry in trial.entries:
            if (
                entry.kind is Kind.CANDIDATE
                and entry.seq < value.seq
                and (entry.data.get("instrument"), entry.data.get("raw")) == same
            ):
                action = entry.action
    return next(entry for entry in trial.entries if entry.action == action)


def _arrivals(folder: Path, commit: Entry, instrument: str) -> Iterator[Arrival]:
    """From the turn that made the commit backwards. Only the instrument's own lines are parsed."""
    start, name = line_start(Arrival), b'"instrument":' + encode(instrument)
    for part, text in _text_up_to(folder, commit):
        with blaming(part):
            for line in reversed(text.splitlines()):
                if line.startswith(start) and name in line:
                    match read_record(line):
                        case Turn(given=Arrival() as arrival) if arrival.instrument == instrument:
                            yield arrival


def _text_up_to(folder: Path, commit: Entry) -> Iterator[tuple[Part, bytes]]:
    """The part with the commit's receipt, up to that line, and then the parts before it."""
    receipt = encode(Receipt(commit.seq, short_hash(commit)))
    for stretch in reversed(stretches(folder)):
        parts = [part for part in stretch if part.seq < commit.seq]
        contents = read_part(parts[-1]) if parts else None
        if contents and (found := contents.text.rfind(receipt)) >= 0:
            yield parts[-1], contents.text[: contents.text.index(b"\n", found)]
            for part in reversed(parts[-_MOST_PARTS:-1]):
                if contents := read_part(part):
                    yield part, contents.text
            return


def _one_load(earlier: Iterator[Arrival], value: Value, level: Quantity) -> list[tuple[float, float]]:
    """The saved frame and the readings about it, from a little before its load came to a little after it left."""
    later: list[Arrival] = []
    for arrival in earlier:
        if arrival.reading.raw == value.raw and (saved := list(_points([arrival], value, level.unit))):
            before = _while_on(_points(earlier, value, level.unit), arrival.at, level)
            after = _while_on(_points(reversed(later), value, level.unit), arrival.at, level)
            return [*reversed(before), *saved, *after]
        later.append(arrival)
    return []


def _while_on(points: Iterable[tuple[float, float]], origin: float, level: Quantity) -> list[tuple[float, float]]:
    """`points` lead away from the time `origin`, in either direction."""
    kept, off = [], 0
    for at, shown in points:
        is_off = abs(shown) <= _OFF_SHARE * abs(float(level.value))
        if off == _OFF_READINGS or (off and not is_off) or abs(at - origin) > _MOST_SECONDS:
            break
        kept.append((at, shown))
        off += is_off
    return kept


def _points(arrivals: Iterable[Arrival], value: Value, unit: str) -> Iterator[tuple[float, float]]:
    """The time and level of each that has one. Of a multi-layer probe, the value's own layer."""
    part = step(value.step).part
    for arrival in arrivals:
        reading = arrival.reading
        if reading.value is not None and reading.unit in UNITS and convertible(reading.unit, unit):
            layers = dict(zip(LAYERS, reading.layers, strict=False))
            yield arrival.at, float(convert(layers.get(part, reading.value), reading.unit, unit))
