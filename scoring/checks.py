"""Values that cannot be true, which are refused, and values that are merely unusual, which are flagged."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum
from fractions import Fraction

from scoring.conditions import oven_moisture
from scoring.standard import DEPTH_POINTS, LAYERS, SOIL_POINTS, STRAW_POINTS, Measurements

_LAYER = "|".join(LAYERS)
_STEP = re.compile(
    r"(?:depth\.#\.(?:surface|bottom|direct)|straw\.#\.(?:surface|buried|long)|soil\.#\.(?:total|clods)"
    rf"|moisture\.#\.(?:{_LAYER})|tin\.#\.(?:{_LAYER})\.(?:empty|wet|dry))".replace("#", "[1-9][0-9]{0,3}")
)
_POINTS = {"depth": DEPTH_POINTS, "straw": STRAW_POINTS, "soil": SOIL_POINTS}
_PARTS = {
    "depth": ("surface", "bottom"),
    "straw": ("surface", "buried", "long"),
    "soil": ("total", "clods"),
    "tin": ("empty", "wet", "dry"),
}
# Each of these must exceed something that cannot be negative.
_NEVER_ZERO = {"bottom", "direct", "total", "wet", "dry"}

# Generous bounds, meant to catch a wrong unit or a slipped decimal point and not a poor machine.
USUAL_DEPTH = (10, 45)  # cm; 18 to 25 cm read in inches is under 10
USUAL_DISTANCE = 200  # cm from the datum, at most
USUAL_STRAW = (50, 30_000)  # g buried; and the most of any straw mass
USUAL_SOIL = (15, 200)  # kg, while no depth is known
USUAL_SOIL_SHARE = (Fraction(1, 2), Fraction(8, 5))  # of the mass that the depth implies
USUAL_MOISTURE = (3, 50)  # % on any basis
USUAL_TIN_SAMPLE = (3, 1000)  # g of wet soil
SOIL_PER_CM = 3  # kg: 0.25 m² × 1 cm × 1.2 t/m³


class Rule(StrEnum):
    NO_SUCH_STEP = "no_such_step"
    NOT_A_MEASUREMENT = "not_a_measurement"
    NEGATIVE = "negative"
    ZERO = "zero"
    MOISTURE_OUT_OF_RANGE = "moisture_out_of_range"
    BOTTOM_NOT_BELOW_SURFACE = "bottom_not_below_surface"
    NO_STRAW = "no_straw"
    LONG_EXCEEDS_STRAW = "long_exceeds_straw"
    CLODS_EXCEED_SOIL = "clods_exceed_soil"
    WET_NOT_ABOVE_EMPTY = "wet_not_above_empty"
    DRY_NOT_ABOVE_EMPTY = "dry_not_above_empty"
    DRY_ABOVE_WET = "dry_above_wet"
    MORE_WATER_THAN_SOIL = "more_water_than_soil"


@dataclass(frozen=True, slots=True)
class Impossible:
    rule: Rule
    # In the protocol's order. Just one, if the value is impossible by itself.
    steps: tuple[str, ...]


class Unusual(StrEnum):
    SHALLOW = "shallow"
    DEEP = "deep"
    FAR_FROM_DATUM = "far_from_datum"
    LITTLE_STRAW = "little_straw"
    MUCH_STRAW = "much_straw"
    LIGHT_SOIL = "light_soil"
    HEAVY_SOIL = "heavy_soil"
    VERY_DRY = "very_dry"
    VERY_WET = "very_wet"
    ODD_SAMPLE = "odd_sample"


def impossible(values: Mapping[str, Decimal], step: str, unit: str | None = None) -> Impossible | None:
    """Why `values[step]` cannot be true, by itself or beside the values its point has so far.

    `unit` matters only for a moisture of exactly 100, which on a wet basis is no soil at all. It is refused unless it
    is known to be on another basis.
    """
    if rule := _alone(step, values[step], unit):
        return Impossible(rule, (step,))
    point, _, part = step.rpartition(".")
    for rule, parts in _conflicts(step.partition(".")[0], _readings(values, step)):
        if part in parts:
            return Impossible(rule, tuple(f"{point}.{name}" for name in parts))
    return None


def possible_values(measurements: Measurements) -> dict[str, Fraction]:
    """The values that `impossible` has nothing against, found in one pass."""
    units = measurements.moisture_units
    points: dict[str, dict[str, Fraction]] = {}
    for step, value in measurements.values.items():
        if not _alone(step, value, units.get(step, "%dry")):
            prefix, _, part = step.rpartition(".")
            points.setdefault(prefix, {})[part] = Fraction(value)
    possible: dict[str, Fraction] = {}
    for prefix, point in points.items():
        refused = {part for _, parts in _conflicts(prefix.partition(".")[0], point) for part in parts}
        possible |= {f"{prefix}.{part}": value for part, value in point.items() if part not in refused}
    return possible


def unusual(values: Mapping[str, Decimal], step: str) -> tuple[Unusual, ...]:
    """What is odd about `values[step]`. An impossible value has no flags."""
    if impossible(values, step, "%dry"):
        return ()
    section, part = step.partition(".")[0], step.rpartition(".")[2]
    value, point = Fraction(values[step]), _point(values, step)
    flags: tuple[Unusual, ...] = ()
    if section == "depth":
        depth = value if part == "direct" else _depth(point)
        flags = _outside(depth, USUAL_DEPTH, Unusual.SHALLOW, Unusual.DEEP)
        if part != "direct" and value > USUAL_DISTANCE:
            flags += (Unusual.FAR_FROM_DATUM,)
    elif section == "straw":
        # Little on the surface, or little over-length, is just good work; but not less than a gram.
        least = USUAL_STRAW[0] if part == "buried" else 1 if value else 0
        flags = _outside(value, (least, USUAL_STRAW[1]), Unusual.LITTLE_STRAW, Unusual.MUCH_STRAW)
    elif part == "total":
        flags = _outside(value, _usual_soil(values), Unusual.LIGHT_SOIL, Unusual.HEAVY_SOIL)
    elif section == "moisture":
        flags = _outside(value, USUAL_MOISTURE, Unusual.VERY_DRY, Unusual.VERY_WET)
    elif section == "tin":
        if part != "dry" and {"empty", "wet"} <= point.keys():
            flags = _outside(point["wet"] - point["empty"], USUAL_TIN_SAMPLE, Unusual.ODD_SAMPLE, Unusual.ODD_SAMPLE)
        if len(point) == 3 and point["dry"] > point["empty"]:
            flags += _outside(oven_moisture(**point), USUAL_MOISTURE, Unusual.VERY_DRY, Unusual.VERY_WET)
    return flags


def _alone(step: str, value: Decimal, unit: str | None = None) -> Rule | None:
    if not _STEP.fullmatch(step):
        return Rule.NO_SUCH_STEP
    section, number, *_, part = step.split(".")
    if section in _POINTS and int(number) > _POINTS[section]:
        return Rule.NO_SUCH_STEP
    if not value.is_finite() or not -30 <= value.adjusted() < 12 or len(str(value)) > 100:
        return Rule.NOT_A_MEASUREMENT
    if section == "moisture":
        possible = 0 <= value < 100 or (value == 100 and unit in ("%dry", "%vol"))
        return None if possible else Rule.MOISTURE_OUT_OF_RANGE
    if value < 0:
        return Rule.NEGATIVE
    return Rule.ZERO if value == 0 and part in _NEVER_ZERO else None


def _readings(values: Mapping[str, Decimal], step: str) -> dict[str, Decimal]:
    """The values of this step's point by part, less any that is impossible by itself."""
    prefix = step.rpartition(".")[0]
    steps = {part: f"{prefix}.{part}" for part in _PARTS.get(step.partition(".")[0], ())}
    return {part: values[id] for part, id in steps.items() if id in values and not _alone(id, values[id])}


def _point(values: Mapping[str, Decimal], step: str) -> dict[str, Fraction]:
    return {part: Fraction(value) for part, value in _readings(values, step).items()}


def _conflicts(section: str, point: Mapping[str, Decimal | Fraction]) -> Iterator[tuple[Rule, tuple[str, ...]]]:
    def has(*parts: str) -> bool:
        return point.keys() >= {*parts}

    def total(*parts: str) -> Fraction:
        return sum((Fraction(point[part]) for part in parts), Fraction(0))

    if has("surface", "bottom") and point["bottom"] <= point["surface"]:
        yield Rule.BOTTOM_NOT_BELOW_SURFACE, ("surface", "bottom")
    if has("surface", "buried") and not point["surface"] and not point["buried"]:
        yield Rule.NO_STRAW, ("surface", "buried")
    if has("surface", "buried", "long") and point["long"] > total("surface", "buried"):
        yield Rule.LONG_EXCEEDS_STRAW, _PARTS[section]
    if has("total", "clods") and point["clods"] > point["total"]:
        yield Rule.CLODS_EXCEED_SOIL, ("total", "clods")
    if has("empty", "wet") and point["wet"] <= point["empty"]:
        yield Rule.WET_NOT_ABOVE_EMPTY, ("empty", "wet")
    if has("empty", "dry") and point["dry"] <= point["empty"]:
        yield Rule.DRY_NOT_ABOVE_EMPTY, ("empty", "dry")
    if has("wet", "dry") and point["dry"] > point["wet"]:
        yield Rule.DRY_ABOVE_WET, ("wet", "dry")
    if has("empty", "wet", "dry") and total("wet", "empty") > total("dry", "dry"):
        yield Rule.MORE_WATER_THAN_SOIL, _PARTS[section]


def _depth(point: Mapping[str, Fraction]) -> Fraction | None:
    return point["bottom"] - point["surface"] if len(point) == 2 else None


def implied_soil(values: Mapping[str, Decimal]) -> Fraction | None:
    """The kilograms of a soil sample, by the median of the depths so far."""
    depths = []
    for number in range(1, DEPTH_POINTS + 1):
        direct = f"depth.{number}.direct"
        depth = _depth(_point(values, direct))
        if depth is None and direct in values and not _alone(direct, values[direct]):
            depth = Fraction(values[direct])
        if depth is not None and depth > 0:
            depths.append(depth)
    return SOIL_PER_CM * sorted(depths)[len(depths) // 2] if depths else None


def _usual_soil(values: Mapping[str, Decimal]) -> tuple[Fraction | int, Fraction | int]:
    implied = implied_soil(values)
    return (implied * USUAL_SOIL_SHARE[0], implied * USUAL_SOIL_SHARE[1]) if implied else USUAL_SOIL


def _outside(
    figure: Fraction | None, bounds: tuple[Fraction | int, Fraction | int], below: Unusual, above: Unusual
) -> tuple[Unusual, ...]:
    if figure is None or bounds[0] <= figure <= bounds[1]:
        return ()
    return (below if figure < bounds[0] else above,)
