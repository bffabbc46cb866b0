"""The working conditions of clause 4: soil moisture by layer, and what the tester attests."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from fractions import Fraction

from scoring.exact import display, mean
from scoring.items import Values
from scoring.standard import ATTESTATIONS, LAYERS, MOISTURE_LIMIT, Measurements

PROBE_ACCURACY = 3  # ± % by volume


class ConditionStatus(StrEnum):
    MET = "met"
    NOT_MET = "not_met"
    PENDING = "pending"


class Source(StrEnum):
    OVEN = "oven"  # tins, weighed wet and dry
    PROBE = "probe"  # % by volume, over the bulk density
    DIRECT = "direct"  # read or written down as % by mass
    MIXED = "mixed"  # the layers differ


@dataclass(frozen=True, slots=True)
class Layer:
    """One layer's moisture in % of dry mass, from the source that counts."""

    name: str
    source: Source | None
    # By point number. A %vol reading with no bulk density is counted in `done`, but has no figure here.
    points: Mapping[int, Fraction]
    done: int
    needed: int
    # None until every planned point has a figure.
    mean: Fraction | None
    lacks_bulk_density: bool = False
    # How far a probe may be off, in % of dry mass.
    doubt: Fraction = Fraction(0)
    # Tins were begun here, and some are still to be weighed.
    awaiting_oven: bool = False
    # The readings' mean, where the oven's has taken its place.
    superseded: Fraction | None = None
    # Each source's figures by point number, whether or not it is the one that counts.
    readings: Mapping[int, Fraction] = field(default_factory=dict)
    tins: Mapping[int, Fraction] = field(default_factory=dict)

    @property
    def status(self) -> ConditionStatus:
        return _status([self.mean])

    @property
    def provisional(self) -> Fraction | None:
        return mean(self.points.values()) if self.points and self.mean is None else None

    @property
    def display(self) -> str | None:
        return _shown(self.mean)

    @property
    def provisional_display(self) -> str | None:
        return _shown(self.provisional)


@dataclass(frozen=True, slots=True)
class Conditions:
    layers: Mapping[str, Layer]
    rule: str
    # The attestations answered "no", and those not answered.
    denied: tuple[str, ...]
    unanswered: tuple[str, ...]

    @property
    def status(self) -> ConditionStatus:
        return ConditionStatus.NOT_MET if self.denied else self.moisture_status

    @property
    def moisture_status(self) -> ConditionStatus:
        """By layer, one wet layer settles it whatever the others turn out to be. The mean needs all three."""
        return _status([self.mean] if self.rule == "mean" else self.moisture.values())

    @property
    def moisture(self) -> dict[str, Fraction | None]:
        """Each layer's dry-basis mean."""
        return {name: layer.mean for name, layer in self.layers.items()}

    @property
    def mean(self) -> Fraction | None:
        """The mean of the three layers."""
        known = [figure for figure in self.moisture.values() if figure is not None]
        return mean(known) if len(known) == len(LAYERS) else None

    @property
    def display(self) -> str | None:
        return _shown(self.mean)

    @property
    def source(self) -> Source | None:
        sources = {layer.source for layer in self.layers.values() if layer.source}
        return Source.MIXED if len(sources) > 1 else next(iter(sources), None)

    @property
    def rules_disagree(self) -> bool:
        return self.mean is not None and _status([self.mean]) != _status(self.moisture.values())

    @property
    def advise_oven(self) -> bool:
        """A probe's figure is too near the limit to tell which side it is on."""
        figures = [(layer.mean, layer.doubt) for layer in self.layers.values()]
        if self.rule == "mean":
            figures.append((self.mean, mean([doubt for _, doubt in figures])))
        return any(figure is not None and abs(figure - MOISTURE_LIMIT) <= doubt for figure, doubt in figures if doubt)

    @property
    def awaiting_oven(self) -> bool:
        return any(layer.awaiting_oven for layer in self.layers.values())

    @property
    def lacks_bulk_density(self) -> bool:
        return any(layer.lacks_bulk_density for layer in self.layers.values())


def conditions(measurements: Measurements, values: Values) -> Conditions:
    answers = {name: measurements.attestations.get(name) for name in ATTESTATIONS}
    return Conditions(
        layers={name: _layer(name, measurements, values) for name in LAYERS},
        rule=measurements.moisture_rule,
        denied=tuple(name for name, answer in answers.items() if answer is False),
        unanswered=tuple(name for name, answer in answers.items() if answer is None),
    )


def oven_moisture(empty: Fraction, wet: Fraction, dry: Fraction) -> Fraction:
    """Water in % of dry mass, from a tin weighed empty, with wet soil and with dried soil."""
    return 100 * (wet - dry) / (dry - empty)


def _layer(name: str, measurements: Measurements, values: Values) -> Layer:
    """The oven's result once it is complete in this layer; until then the readings, if there are any."""
    read, oven = _readings(name, measurements, values), _tins(name, measurements, values)
    dried = oven.mean is not None
    return replace(
        oven if dried or not read.source else read,
        awaiting_oven=oven.awaiting_oven,
        superseded=read.mean if dried else None,
        readings=read.points,
        tins=oven.points,
    )


def _readings(name: str, measurements: Measurements, values: Values) -> Layer:
    begun, plan = _plan("moisture", name, measurements)
    density = Fraction(measurements.bulk_density[LAYERS.index(name)]) if measurements.bulk_density else Fraction(0)
    steps = {point: step for point in begun if (step := f"moisture.{point}.{name}") in values}
    units = {point: measurements.moisture_units.get(step, "%dry") for point, step in steps.items()}
    points = {}
    for point, step in steps.items():
        if units[point] == "%wet":
            points[point] = 100 * values[step] / (100 - values[step])
        elif units[point] != "%vol":
            points[point] = values[step]
        elif density > 0:
            points[point] = values[step] / density
    probed = "%vol" in units.values()
    complete = bool(points) and len(points) == len(steps) and plan <= points.keys()
    return Layer(
        name,
        (Source.PROBE if probed else Source.DIRECT) if steps else None,
        points,
        done=len(steps),
        needed=len(plan | steps.keys()),
        mean=mean(points.values()) if complete else None,
        lacks_bulk_density=len(points) < len(steps),
        doubt=PROBE_ACCURACY / density if probed and density > 0 else Fraction(0),
    )


def _tins(name: str, measurements: Measurements, values: Values) -> Layer:
    begun, plan = _plan("tin", name, measurements)
    tins = {point: [f"tin.{point}.{name}.{part}" for part in ("empty", "wet", "dry")] for point in begun}
    points = {
        point: oven_moisture(*(values[step] for step in steps))
        for point, steps in tins.items()
        if all(step in values for step in steps)
    }
    needed = plan.union(begun)
    return Layer(
        name,
        Source.OVEN if begun else None,
        points,
        done=len(points),
        needed=len(needed),
        mean=mean(points.values()) if points and plan <= points.keys() else None,
        awaiting_oven=bool(begun) and len(points) < len(needed),
    )


def _plan(section: str, layer: str, measurements: Measurements) -> tuple[list[int], set[int]]:
    """The points of this layer that have any value, and those that must have one."""
    ids = (step.split(".") for step in measurements.values if step.startswith(section))
    begun = sorted({int(id[1]) for id in ids if id[2:3] == [layer] and id[1].isdecimal()})
    planned = measurements.moisture_points
    return begun, set(range(1, planned + 1) if planned else begun)


def _status(figures: Collection[Fraction | None]) -> ConditionStatus:
    if any(figure is not None and figure > MOISTURE_LIMIT for figure in figures):
        return ConditionStatus.NOT_MET
    return ConditionStatus.PENDING if None in figures else ConditionStatus.MET


def _shown(figure: Fraction | None) -> str | None:
    return None if figure is None else display(figure, MOISTURE_LIMIT, at_most=True)
