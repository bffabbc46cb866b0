"""From samples to a profile, or to the further sample that would settle it."""

from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Literal

from devices.codecs.choice import make_codec
from devices.codecs.parity import without_parity
from devices.learning.cuts import Cut, cuts_of, typical
from devices.learning.flags import busy_patterns
from devices.learning.layout import Lesson, layout_of
from devices.learning.places import Held, flickers, places_in
from devices.learning.rows import grids_for
from devices.learning.samples import Learnt, Load, Sample, Unsettled
from devices.learning.writing import written
from devices.messages import BadInput, Message
from devices.profile import Profile
from devices.readings import Reading, Status
from devices.units import Dimension, dimension

Kind = Literal["scale", "gauge"]

# Of a recording, the end holds the load at rest and what comes before shows how it moves.
_HEARD = 16 * 1024
_RESTING_FRAMES = 12
_CHECK_LIKENESS = 4
_DAMAGED = 0.02

_ASK = {
    Load.ANOTHER: Message("More than one layout fits. Add a sample with another value on the display."),
    Load.HEAVIER: Message("More than one layout fits. Add a sample with a much larger value on the display."),
    Load.TARED: Message(
        "More than one layout fits: net or gross, weight or price. Add a tared load: tare a container, then fill it. "
        "If the scale has a unit price, set it to something other than 1."
    ),
    Load.BELOW_ZERO: Message(
        "More than one layout fits. Add a sample below zero: tare another container, and take it off."
    ),
}
_TOO_FEW = Message("Three samples with different values on the display are needed. Add another.")
_NO_FIT = Message(
    "No layout fits these samples. Check the baud rate and each value, and take them again with the display at rest: "
    "none, a light load, a heavy one and a tared one. The instrument must send what it shows: if it sends gross "
    "weights, set it to send net. Or choose another output format on it."
)


def learn(kind: Kind, samples: Sequence[Sample]) -> Learnt | Unsettled:
    for sample in samples:
        if dimension(sample.display.unit) is not (Dimension.MASS if kind == "scale" else Dimension.LENGTH):
            raise BadInput('"{text}" is not what this kind of instrument shows. Check the unit.', text=sample.display)
    if silent := [n for n, sample in enumerate(samples) if not any(sample.chunks)]:
        why = Message("Nothing was heard at {shown}. Take that sample again.", shown=samples[silent[0]].display)
        return Unsettled(why, again=silent[0])
    if not _enough(samples):
        return Unsettled(_TOO_FEW, Load.ANOTHER)
    outcome = _attempt(kind, samples)
    if isinstance(outcome, Load):
        return Unsettled(_ASK[outcome], outcome)
    return outcome or _odd_one_out(kind, samples)


def readings_of(profile: Profile, data: bytes) -> list[Reading]:
    """The values that a profile finds in a recording."""
    codec = make_codec(profile)
    return [reading for reading in codec.feed(data) + codec.finish() if reading.status is Status.OK]


def _enough(samples: Sequence[Sample]) -> bool:
    return len({abs(sample.display.to(samples[0].display.unit)) for sample in samples}) >= 3


def _odd_one_out(kind: Kind, samples: Sequence[Sample]) -> Unsettled:
    for n, sample in enumerate(samples):
        if _enough(rest := [*samples[:n], *samples[n + 1 :]]) and _attempt(kind, rest):
            why = Message(
                "The sample at {shown} does not fit the others. Check that value, and take the sample again with the "
                "display at rest. If it was tared, the instrument may be sending gross weights: set it to send net.",
                shown=sample.display,
            )
            return Unsettled(why, again=n)
    return Unsettled(_NO_FIT)


def _attempt(kind: Kind, samples: Sequence[Sample]) -> Learnt | Load | None:
    heard = [b"".join(sample.chunks)[-_HEARD:] for sample in samples]
    # A few binary packets may all have one parity by chance.
    framing = _framing(b"".join(heard))
    return (_search(kind, samples, heard, framing) if framing else None) or _search(kind, samples, heard, None)


def _search(kind: Kind, samples: Sequence[Sample], heard: list[bytes], framing: str | None) -> Learnt | Load | None:
    recordings = [without_parity(data) if framing else data for data in heard]
    between = [(without_parity(s.between) if framing else s.between)[-_HEARD:] for s in samples]
    unit = max((sample.display for sample in samples), key=lambda d: abs(d.to(samples[0].display.unit))).unit
    shown = [sample.display.to(unit) for sample in samples]

    def outcomes(cut: Cut) -> Iterator[tuple[float, Learnt | Load]]:
        for grid in grids_for(cut.frames):
            loads = [
                Held(each, grid.rows(frames[-_RESTING_FRAMES:])) for each, frames in zip(shown, cut.frames, strict=True)
            ]
            # A scale that shows jin may still send kilograms.
            if not (places := places_in(loads, (1, 2) if unit == "jin" else (1,))):
                continue
            runs = (*cut.frames, *map(cut.finder.findall, between))
            changes = [list(filter(None, grid.rows(frames))) for frames in runs]
            lesson = Lesson(loads, changes, grid.elastic, kind == "gauge", any(sample.tared for sample in samples))
            layout = layout_of(lesson, places)
            if isinstance(layout, Load):
                yield cut.likeness, layout
                if not grid.elastic:
                    return
            elif layout:
                # Only text is sure to be cut rightly: a check or a binary number may hold the mark.
                text = layout.value.group == "value" and not layout.check
                others = [frame for frames in runs for frame in frames] if text else []
                busy = busy_patterns(others, list(map(typical, cut.frames)), layout.pattern)
                learnt = written(kind, layout, unit, framing, busy)
                # Joined in mid-frame, a binary stream may not show where frames begin until the load changes.
                starts = [
                    0 if layout.value.group == "value" else data.find(b"".join(frames[-_RESTING_FRAMES:]))
                    for data, frames in zip(recordings, cut.frames, strict=True)
                ]
                whole = [data[max(start, 0) :] for data, start in zip(heard, starts, strict=True)]
                if all(map(_reads_back, [learnt.profile] * len(heard), whole, shown)):
                    # Rows that show a moving flag are the better lined up.
                    yield cut.likeness + _CHECK_LIKENESS * bool(layout.check) + layout.tells_moving / 100, learnt
                    if layout.check or not grid.elastic:
                        return

    for cuts in cuts_of(recordings):
        found: list[tuple[float, Learnt | Load]] = []
        for cut in cuts:
            if not found or cut.likeness + _CHECK_LIKENESS > max(likeness for likeness, _ in found):
                found += outcomes(cut)
        if found:
            return max(found, key=lambda each: each[0])[1]
    return None


def _framing(data: bytes) -> str | None:
    """The 7-bit framing that explains the top bit of nearly every byte, if one does."""
    odd, high = sum(byte.bit_count() % 2 for byte in data), sum(byte >> 7 for byte in data)
    misfits = {"7N2": len(data) - high, "7E1": odd, "7O1": len(data) - odd}
    return next((name for name, count in misfits.items() if high and count < _DAMAGED * len(data)), None)


def _reads_back(profile: Profile, data: bytes, shown: Decimal) -> bool:
    """Whether the profile reads the display in its own recording, and from then on nothing far from it."""
    values = [reading.value or Decimal(0) for reading in readings_of(profile, data)[-_RESTING_FRAMES:]]
    return shown in values and (
        values[-3:] == [shown] * 3 or all(flickers(each, shown) for each in values[values.index(shown) :])
    )
