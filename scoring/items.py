"""The four items of table 1, by the formulas of 6.2."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from fractions import Fraction

from scoring import advice
from scoring.advice import Interval, Outlook
from scoring.exact import display, mean, root, total, variance
from scoring.standard import DEPTH_POINTS, ITEMS, SOIL_POINTS, STRAW_POINTS, Requirement

Values = Mapping[str, Fraction]


class Status(StrEnum):
    PASS = "pass"
    FAIL = "fail"
    INCOMPLETE = "incomplete"


@dataclass(frozen=True, slots=True)
class Item:
    """One item's result.

    | Item | `points`, by point number | `sums` |
    | depth | depth in cm | `total` Σa |
    | chop | chop rate in % | `total` ΣF |
    | uniformity | buried straw in g | `total` ΣMg, `mean`; from two points `squares` Σ(Mg − mean)², `deviation` s |
    | crushing | crushing rate in % | `total` ΣG, `clods` ΣGd, `crushed` Σ(G − Gd) |
    """

    requirement: Requirement
    points: Mapping[int, Fraction]
    sums: Mapping[str, Fraction] = field(default_factory=dict)
    # Once complete. Uniformity has none if no point has any buried straw.
    value: Fraction | None = None
    interval: Interval | None = None
    # While incomplete, from the points so far.
    provisional: Fraction | None = None
    outlook: Outlook | None = None

    @property
    def name(self) -> str:
        return self.requirement.name

    @property
    def done(self) -> int:
        return len(self.points)

    @property
    def needed(self) -> int:
        return self.requirement.points

    @property
    def status(self) -> Status:
        if self.done < self.needed:
            return Status.INCOMPLETE
        return Status.PASS if self.value is not None and self.value >= self.requirement.limit else Status.FAIL

    @property
    def borderline(self) -> bool:
        return self.interval is not None and self.interval.holds(self.requirement.limit)

    @property
    def display(self) -> str | None:
        """The value as it is shown, without its unit."""
        return None if self.value is None else display(self.value, self.requirement.limit)

    @property
    def provisional_display(self) -> str | None:
        return None if self.provisional is None else display(self.provisional, self.requirement.limit)


def depth(values: Values) -> Item:
    """Formula 1. Where a point has both distances and a direct depth, the distances count: they are the method."""
    direct = _complete(values, "depth", DEPTH_POINTS, "direct")
    distances = _complete(values, "depth", DEPTH_POINTS, "surface", "bottom")
    depths = {point: figure for point, (figure,) in direct.items()}
    depths |= {point: bottom - surface for point, (surface, bottom) in distances.items()}
    return _mean_item(ITEMS["depth"], dict(sorted(depths.items())))


def chop(values: Values) -> Item:
    """Formulas 2 and 3: the mean of the points' rates, not the pooled rate."""
    samples = _complete(values, "straw", STRAW_POINTS, "surface", "buried", "long")
    rates = {point: 100 * (1 - long / (surface + buried)) for point, (surface, buried, long) in samples.items()}
    return _mean_item(ITEMS["chop"], rates)


def uniformity(values: Values) -> Item:
    """Formulas 4 and 5."""
    requirement = ITEMS["uniformity"]
    points = {point: mass for point, (mass,) in _complete(values, "straw", STRAW_POINTS, "buried").items()}
    masses = points.values()
    if not masses:
        return Item(requirement, points)
    sums = {"total": total(masses), "mean": mean(masses)}
    figure = None
    if len(masses) > 1:
        spread = variance(masses)
        sums |= {"squares": spread * (len(masses) - 1), "deviation": root(spread)}
        figure = advice.uniformity_of(masses) if any(masses) else None
    if len(masses) < requirement.points:
        outlook = advice.uniformity_outlook(requirement, masses)
        return Item(requirement, points, sums, provisional=figure, outlook=outlook)
    return Item(requirement, points, sums, figure, None if figure is None else advice.uniformity_interval(masses))


def crushing(values: Values) -> Item:
    """Formula 6: pooled over the points, not the mean of their rates."""
    requirement = ITEMS["crushing"]
    weighed = _complete(values, "soil", SOIL_POINTS, "total", "clods")
    if not weighed:
        return Item(requirement, {})
    samples = {point: (soil - clods, soil) for point, (soil, clods) in weighed.items()}
    points = {point: 100 * crushed / soil for point, (crushed, soil) in samples.items()}
    crushed, soil = map(total, zip(*samples.values(), strict=True))
    sums = {"total": soil, "clods": soil - crushed, "crushed": crushed}
    rate = 100 * crushed / soil
    if len(points) < requirement.points:
        outlook = advice.pooled_outlook(requirement, rate, len(points))
        return Item(requirement, points, sums, provisional=rate, outlook=outlook)
    return Item(requirement, points, sums, rate, advice.ratio_interval(requirement, samples.values()))


def _complete(values: Values, section: str, count: int, *parts: str) -> dict[int, list[Fraction]]:
    """The values of each point that has all these parts."""
    steps = {point: [f"{section}.{point}.{part}" for part in parts] for point in range(1, count + 1)}
    return {point: [values[step] for step in ids] for point, ids in steps.items() if all(id in values for id in ids)}


def _mean_item(requirement: Requirement, points: Mapping[int, Fraction]) -> Item:
    figures = points.values()
    if not figures:
        return Item(requirement, points)
    sums = {"total": total(figures)}
    if len(figures) < requirement.points:
        outlook = advice.mean_outlook(requirement, figures)
        return Item(requirement, points, sums, provisional=mean(figures), outlook=outlook)
    return Item(requirement, points, sums, mean(figures), advice.mean_interval(requirement, figures))
