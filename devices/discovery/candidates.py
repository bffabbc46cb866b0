"""A way to read what an instrument sent, and the values that it gives."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Literal

from devices.codecs.choice import make_codec
from devices.codecs.codec import Codec
from devices.profile import Profile, load_profile
from devices.readings import Reading, Status
from devices.settings import WireSettings
from devices.units import dimension

# Keys of an instrument's table in a rig.
Keys = Mapping[str, object]
Table = dict[str, object]

Kind = Literal["scale", "gauge", "probe"]

UNITS_BY_KIND = {
    "scale": ("kg", "g", "jin", "lb"),
    "gauge": ("mm", "cm", "in", "m"),
    "probe": ("%vol", "m3/m3", "%dry", "%wet"),
}
_ANY_UNIT = tuple(unit for units in UNITS_BY_KIND.values() for unit in units)


@dataclass(frozen=True, slots=True)
class Candidate:
    """`keys` lack the link and the unit. Where the bytes leave the unit open, there is a reading for each that fits."""

    keys: Keys
    readings: tuple[Reading, ...]
    # It sent when it chose to, so only the tester knows whether a button or a timer made it.
    unprompted: bool = False

    @property
    def profile(self) -> Profile:
        return profile_for(self.keys)


def profile_for(keys: Keys) -> Profile:
    """The profile that the keys name, with their settings in place of its own."""
    settings = {key: value for key, value in keys.items() if key not in ("profile", "topic", "trigger")}
    return load_profile(str(keys["profile"])).adjusted(WireSettings.model_validate(settings))


def candidate(keys: Keys, decode: Callable[[Codec], list[Reading]]) -> Candidate | None:
    """What the keys make of a recording, which `decode` feeds to a fresh codec. None if that is no value."""
    profile = profile_for(keys)
    readings: dict[str | None, Reading] = {}
    for unit in (profile.unit,) if profile.unit else UNITS_BY_KIND.get(profile.kind, _ANY_UNIT):
        decoded = decode(make_codec(profile.model_copy(update={"unit": unit})))
        if values := [reading for reading in decoded if reading.status is Status.OK]:
            readings[values[-1].unit] = values[-1]
    return Candidate(keys, tuple(readings.values())) if readings else None


def of_kind(kind: Kind, candidates: list[Candidate]) -> list[Candidate]:
    """Those that can be this kind of instrument, with only the readings that such a one gives."""
    measured = dimension(UNITS_BY_KIND[kind][0])
    narrowed = [
        replace(each, readings=tuple(one for one in each.readings if one.unit and dimension(one.unit) is measured))
        for each in candidates
    ]
    return [each for each in narrowed if each.readings]


def digit_order_is_open(candidates: list[Candidate]) -> bool:
    """Whether the figure is the same forwards and backwards, as zero is, so that the display cannot decide."""
    forward, backward = (
        {each.readings[0].value for each in candidates if each.profile.reverse is reverse} for reverse in (False, True)
    )
    return bool(forward & backward)
