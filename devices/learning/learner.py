"""From samples to a profile, or to the further sample that would settle it."""

import tomllib
from collections.abc import Iterator, Sequence
from decimal import Decimal
from itertools import groupby
from typing import Literal

from devices.codecs.choice import make_codec
from devices.codecs.parity import framing_of, without_parity
from devices.learning.cuts import Cut, cuts_of
from devices.learning.layout import Layout, Lesson, layout_of
from devices.learning.places import Held, places_in
from devices.learning.rows import grids_for
from devices.learning.samples import Learnt, Load, Sample, Unsettled
from devices.learning.spelling import fillers
from devices.messages import BadInput, Message
from devices.profile import Profile
from devices.readings import Reading, Status
from devices.units import Dimension, dimension, plain
from devices.userfiles import checked

Kind = Literal["scale", "gauge"]

# Of a recording, the end holds the load at rest and what comes before shows how it moves.
_HEARD = 16 * 1024
_RESTING_FRAMES = 12
_CHECK_LIKENESS = 4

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
    "none, a light load, a heavy one and a tared one. Or choose another output format on the instrument."
)


def learn(kind: Kind, samples: Sequence[Sample]) -> Learnt | Unsettled:
    for sample in samples:
        if dimension(sample.display.unit) is not (Dimension.MASS if kind == "scale" else Dimension.LENGTH):
            raise BadInput(
                '"{text}" is not what this kind of instrument shows. Check the unit.', text=str(sample.display)
            )
    if silent := [n for n, sample in enumerate(samples) if not any(sample.chunks)]:
        why = Message("Nothing was heard at {shown}. Take that sample again.", shown=str(samples[silent[0]].display))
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
                shown=str(sample.display),
            )
            return Unsettled(why, again=n)
    return Unsettled(_NO_FIT)


def _attempt(kind: Kind, samples: Sequence[Sample]) -> Learnt | Load | None:
    heard = [b"".join(sample.chunks)[-_HEARD:] for sample in samples]
    framing = _framing(b"".join(heard))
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
                return
            if layout:
                learnt = _written(kind, layout, unit, framing)
                if all(map(_reads_back, [learnt.profile] * len(heard), heard, shown)):
                    yield cut.likeness + _CHECK_LIKENESS * bool(layout.check), learnt
                    return

    for _, cuts in groupby(cuts_of(recordings), key=lambda cut: cut.length):
        found: list[tuple[float, Learnt | Load]] = []
        for cut in cuts:
            if not found or cut.likeness + _CHECK_LIKENESS > max(likeness for likeness, _ in found):
                found += outcomes(cut)
        if found:
            return max(found, key=lambda each: each[0])[1]
    return None


def _framing(data: bytes) -> str | None:
    """The 7-bit framing that explains the top bit of nearly every byte, if one does."""
    if len(set(data)) < 6:
        return None
    pieces = [framing_of(data[at : at + 24]) for at in range(0, len(data), 24)]
    return next((each for each in ("7E1", "7O1", "7N2") if pieces.count(each) > 0.75 * len(pieces)), None)


def _reads_back(profile: Profile, data: bytes, shown: Decimal) -> bool:
    return any(reading.value == shown for reading in readings_of(profile, data)[-_RESTING_FRAMES:])


def _written(kind: Kind, layout: Layout, unit: str, framing: str | None) -> Learnt:
    value, rows = layout.value, layout.rows
    lines = ["# Learnt from the display. A frame that departs from this pattern gives no value."]
    lines += [f'kind = "{kind}"', 'codec = "packets"', f'unit = "{unit}"']
    if value.scale != 1:
        lines.append(f"scale = {plain(value.scale)}")
    if framing:
        lines += [f'framing = "{framing}"', "seven_bit = true"]
    ends = {row[-1] for row in rows}
    if value.group == "value" and len(ends) == 1 and min(ends) in "\r\n\t\x03;," and min(row[0] for row in rows) >= " ":
        lines.append('separator = "{}"'.format({"\r": r"\r", "\n": r"\n"}.get(min(ends), f"\\u{ord(min(ends)):04X}")))
    taught = max(abs(value.read(row) or Decimal(0)) for row in rows)
    if full := [number for number in fillers(value, rows) if abs(number * value.scale) > taught]:
        lines.append(f"error_values = [{', '.join(map(plain, full))}]")
    lines += ["", "[[frames]]", f"pattern = '{layout.pattern}'"]
    lines += ["low_first = true"] * value.low_first + ["stable = true"] * layout.tells_moving
    lines += [f'{key} = "{text}"' for key, text in (("sign", value.sign), ("check", layout.check)) if text]
    toml = "\n".join(lines) + "\n"
    return Learnt(checked(Profile, tomllib.loads(toml, parse_float=Decimal) | {"name": "learnt"}, "learnt"), toml)
