"""The outlook while points remain and the sampling interval afterwards. Ours; neither changes a verdict."""

from collections.abc import Collection
from dataclasses import dataclass
from enum import StrEnum
from fractions import Fraction

from scoring.exact import mean, root, total, variance
from scoring.standard import Requirement

# Student's t at 97.5 %, by degrees of freedom, and χ² with 5 degrees of freedom at 2.5 % and 97.5 %.
STUDENT_T = {2: Fraction("4.3026527297"), 5: Fraction("2.5705818356"), 10: Fraction("2.2281388520")}
CHI_SQUARED = (Fraction("0.8312116135"), Fraction("12.8325019940"))


class Prospect(StrEnum):
    OPEN = "open"
    ASSURED = "assured"
    OUT_OF_REACH = "out_of_reach"


@dataclass(frozen=True, slots=True)
class Outlook:
    prospect: Prospect
    remaining: int
    # The mean that the remaining points need. For crushing: if they weigh what the others did on average.
    needed: Fraction | None = None
    # For uniformity: the highest value still possible.
    best: Fraction | None = None


@dataclass(frozen=True, slots=True)
class Interval:
    """A 95 % sampling interval, cut to what the item can be. `low` is None where it is unbounded."""

    low: Fraction | None
    high: Fraction

    def holds(self, figure: Fraction | int) -> bool:
        return (self.low is None or self.low <= figure) and figure <= self.high


def uniformity_of(masses: Collection[Fraction]) -> Fraction:
    """Formula 5, with the outer brackets that the printed text lacks."""
    return 100 * (1 - root(variance(masses) / mean(masses) ** 2))


def mean_outlook(requirement: Requirement, figures: Collection[Fraction]) -> Outlook:
    remaining = requirement.points - len(figures)
    needed = (requirement.limit * requirement.points - total(figures)) / remaining
    if needed <= 0:
        return Outlook(Prospect.ASSURED, remaining)
    reachable = requirement.unit != "%" or needed <= 100
    return Outlook(Prospect.OPEN if reachable else Prospect.OUT_OF_REACH, remaining, needed)


def uniformity_outlook(requirement: Requirement, masses: Collection[Fraction]) -> Outlook:
    remaining = requirement.points - len(masses)
    # Σx² / Σx at each remaining point gives the least variation. After only zeros, any equal masses do.
    ideal = total([mass * mass for mass in masses]) / total(masses) if any(masses) else Fraction(1)
    best = uniformity_of([*masses, *[ideal] * remaining])
    return Outlook(Prospect.OPEN if best >= requirement.limit else Prospect.OUT_OF_REACH, remaining, best=best)


def pooled_outlook(requirement: Requirement, rate: Fraction, done: int) -> Outlook:
    """Always open, since a heavy enough sample outweighs the others."""
    remaining = requirement.points - done
    return Outlook(Prospect.OPEN, remaining, (requirement.limit * requirement.points - rate * done) / remaining)


def mean_interval(requirement: Requirement, figures: Collection[Fraction]) -> Interval:
    error = root(variance(figures) / len(figures))
    return _around(requirement, mean(figures), STUDENT_T[len(figures) - 1] * error)


def ratio_interval(requirement: Requirement, samples: Collection[tuple[Fraction, Fraction]]) -> Interval:
    """The ratio estimator's interval for Σpart / Σwhole, in %."""
    count = len(samples)
    wholes = [whole for _, whole in samples]
    ratio = total([part for part, _ in samples]) / total(wholes)
    squares = total([(part - ratio * whole) ** 2 for part, whole in samples])
    error = root(squares / (count * (count - 1))) / mean(wholes)
    return _around(requirement, 100 * ratio, 100 * STUDENT_T[count - 1] * error)


def uniformity_interval(masses: Collection[Fraction]) -> Interval:
    """From Vangel's bounds for a coefficient of variation."""
    count = len(masses)
    square = variance(masses) / mean(masses) ** 2
    low, high = (((quantile + 2) / count - 1) * square + quantile / (count - 1) for quantile in CHI_SQUARED)
    return Interval(100 * (1 - root(square / low)) if low > 0 else None, 100 * (1 - root(square / high)))


def _around(requirement: Requirement, centre: Fraction, reach: Fraction) -> Interval:
    high = min(centre + reach, Fraction(100)) if requirement.unit == "%" else centre + reach
    return Interval(max(centre - reach, Fraction(0)), high)
