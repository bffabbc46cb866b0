"""Arithmetic and rounding in which no float takes part."""

from collections.abc import Collection
from decimal import Decimal
from fractions import Fraction
from itertools import count
from math import isqrt

_ROOT_SCALE = 10**40


def total(figures: Collection[Fraction]) -> Fraction:
    return sum(figures, Fraction(0))


def mean(figures: Collection[Fraction]) -> Fraction:
    return total(figures) / len(figures)


def variance(figures: Collection[Fraction]) -> Fraction:
    """The sample variance, with divisor n − 1."""
    squares = total([figure * figure for figure in figures]) - total(figures) ** 2 / len(figures)
    return squares / (len(figures) - 1)


def root(square: Fraction) -> Fraction:
    """The exact root where it is rational.

    Otherwise the middle of the gap between the two 40-place decimals around it, which compares with any limit, and
    rounds to any fewer places, just as the true root does.
    """
    guess = Fraction(isqrt(square.numerator), isqrt(square.denominator))
    if guess * guess == square:
        return guess
    below = isqrt(square.numerator * _ROOT_SCALE**2 // square.denominator)
    return Fraction(2 * below + 1, 2 * _ROOT_SCALE)


def rounded(value: Fraction, places: int = 1) -> Decimal:
    """Rounded once, half to even (GB/T 8170)."""
    return Decimal(f"{round(value * Fraction(10) ** places)}E{-places}")


def display(value: Fraction, limit: int, *, at_most: bool = False) -> str:
    """One decimal, or as many more as keep the figure on its own side of the limit: 17.99, not 18.0."""

    def meets(figure: Fraction) -> bool:
        return figure <= limit if at_most else figure >= limit

    figures = (rounded(value, places) for places in count(1))
    return format(next(figure for figure in figures if meets(Fraction(figure)) == meets(value)), "f")
