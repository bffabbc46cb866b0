"""The latest frames of an instrument at rest, and how far from zero they lie."""

from collections import deque
from decimal import Decimal
from itertools import pairwise

from acquisition.capture.settings import Settings

# What a scale shows when it is too far below zero to say how far.
UNDERLOAD = Decimal("-Infinity")


class Rest:
    def __init__(self) -> None:
        self._levels: deque[tuple[float, Decimal]] = deque(maxlen=40)

    @property
    def reached(self) -> bool:
        return len(self._levels) >= 2

    def add(self, level: Decimal, at: float, settings: Settings) -> None:
        levels = self._levels
        levels.append((at, level))
        while len(levels) > 3 and at - levels[0][0] > 2 * settings.settle:
            levels.popleft()

    def leave(self) -> None:
        self._levels.clear()

    def rescale(self, factor: Decimal) -> None:
        self._levels = deque(((at, level * factor) for at, level in self._levels), self._levels.maxlen)

    def has_lasted(self, seconds: float) -> bool:
        return self.reached and self._levels[-1][0] - self._levels[0][0] >= seconds

    def is_restless(self) -> bool:
        """The empty scale flickers, so there is wind. Ringing and the first touch of a load are at the ends."""
        levels = [level for _at, level in self._levels][3:-2]
        return 6 * sum(before != after for before, after in pairwise(levels)) > len(levels)

    def zero(self) -> Decimal:
        """The median, so that neither the last load's ringing nor the next one's first touch counts."""
        levels = sorted(level for _at, level in self._levels)
        return min(levels[(len(levels) - 1) // 2], levels[len(levels) // 2], key=abs)
