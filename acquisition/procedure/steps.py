"""The steps of a trial: one for each value that the standard asks for."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum
from functools import cache

from scoring import DEPTH_POINTS, LAYERS, SOIL_POINTS, STRAW_POINTS

MOST_MOISTURE_POINTS = 30


class Section(StrEnum):
    """Also the words of an instrument's `measures`."""

    MOISTURE = "moisture"
    TINS = "tins"
    DEPTH = "depth"
    STRAW = "straw"
    SOIL = "soil"

    @property
    def units(self) -> tuple[str, ...]:
        """The units its values may be kept in. Moisture stays as measured; a bare number is in the first."""
        return _UNITS[self]


# These go on the scale in a container, and perhaps in several loads. A tin's own mass is one of the values.
WEIGHED_IN_LOADS = (Section.STRAW, Section.SOIL)


@dataclass(frozen=True, slots=True)
class Step:
    id: str
    section: Section
    point: int
    # "surface", "clods", "wet" and so on; for a probe's step, its layer.
    part: str
    layer: str | None = None

    @property
    def units(self) -> tuple[str, ...]:
        return self.section.units


_UNITS = {
    Section.MOISTURE: ("%dry", "%vol", "%wet"),
    Section.TINS: ("g",),
    Section.DEPTH: ("cm",),
    Section.STRAW: ("g",),
    Section.SOIL: ("kg",),
}
# The first word of a step's id: its section, most points and parts.
_FORMS = {
    "moisture": (Section.MOISTURE, MOST_MOISTURE_POINTS, LAYERS),
    "tin": (Section.TINS, MOST_MOISTURE_POINTS, ("empty", "wet", "dry")),
    "depth": (Section.DEPTH, DEPTH_POINTS, ("surface", "bottom", "direct")),
    "straw": (Section.STRAW, STRAW_POINTS, ("surface", "buried", "long")),
    "soil": (Section.SOIL, SOIL_POINTS, ("total", "clods")),
}
_ID = re.compile(rf"({'|'.join(_FORMS)})\.([1-9][0-9]?)\.(?:({'|'.join(LAYERS)})\.)?([a-z0-9-]+)")


@cache
def step(name: str) -> Step:
    """The step with this id; ValueError if no trial could have one."""
    if match := _ID.fullmatch(name):
        word, point, layer, part = match.groups()
        section, points, parts = _FORMS[word]
        if int(point) <= points and part in parts and (layer is not None) == (section is Section.TINS):
            return Step(name, section, int(point), part, part if section is Section.MOISTURE else layer)
    raise ValueError(f"no step is called {name!r}")


@cache
def steps_in_order(moisture_points: int, *, probe: bool, oven: bool, direct_depth: bool) -> tuple[Step, ...]:
    """Dry tins come last of all, since they are weighed hours after everything else."""

    def names(word: str, points: int, *parts: str) -> Iterator[str]:
        return (f"{word}.{point}.{part}" for point in range(1, points + 1) for part in parts)

    probed, tinned = moisture_points * probe, moisture_points * oven
    order = (
        *names("moisture", probed, *LAYERS),
        *names("tin", tinned, *(f"{layer}.{part}" for layer in LAYERS for part in ("empty", "wet"))),
        *names("depth", DEPTH_POINTS, *(("direct",) if direct_depth else ("surface", "bottom"))),
        *names("straw", STRAW_POINTS, "surface", "buried", "long"),
        *names("soil", SOIL_POINTS, "total", "clods"),
        *names("tin", tinned, *(f"{layer}.dry" for layer in LAYERS)),
    )
    return tuple(map(step, order))


def tin_of(tin_step: Step) -> str:
    """The name that a tin's three steps share, such as `tin.2.0-10`."""
    return tin_step.id.rpartition(".")[0]
