"""The latest frames of an instrument at rest, and how far from zero they lie."""

from collections import deque
from decimal import Decimal
from itertools import pairwise

from acquisition.capture.settings import CaptureSettings

# What a scale shows when it is too far below zero to say how far.
UNDERLOAD = Decimal(-(10**9))


class Rest:
    def __init__(self) -> None:
        self._frames: deque[tuple[float, Decimal]] = deque(maxlen=60)
        self._in_a_row = 0

    @property
    def reached(self) -> bool:
        return self._in_a_row >= 2

    def add(self, level: Decimal, at: float) -> None:
        self._frames.append((at, level))
        self._in_a_row += 1

    def leave(self) -> None:
        self._in_a_row = 0

    def forget(self) -> None:
        """A load may have left soil behind, so what came before it says nothing of the zero."""
        while len(self._frames) > self._in_a_row:
            self._frames.popleft()

    def rescale(self, factor: Decimal) -> None:
        self._frames = deque(((at, level * factor) for at, level in self._frames), self._frames.maxlen)

    def has_lasted(self, seconds: float) -> bool:
        return self.reached and self._frames[-1][0] - self._frames[0][0] >= seconds

    def is_restless(self) -> bool:
        """The empty scale flickers, so there is wind. Ringing and the first touch of a load are at the ends."""
        levels = [level for _at, level in self._frames][3:-2]
        return 6 * sum(before != after for before, after in pairwise(levels)) > len(levels)

    def zero(self, settings: CaptureSettings) -> Decimal | None:
        """The median of the latest still stretch, which no gust or ringing is part of; or failing one, of all.

        None if the rest was too brief and unsettled to tell.
        """
        levels = self._still_stretch(settings, 3, settings.settle * 2 / 3)
        if not levels and (self.has_lasted(settings.settle) or not settings.wary):
            levels = [level for _at, level in self._frames]
        levels = sorted(levels or self._still_stretch(settings, min(len(self._frames), 3), 0))
        return min(levels[(len(levels) - 1) // 2], levels[len(levels) // 2], key=abs) if levels else None

    def _still_stretch(self, settings: CaptureSettings, frames: int, seconds: float) -> list[Decimal]:
        stretch: deque[tuple[float, Decimal]] = deque()
        for at, level in reversed(self._frames):
            for index in reversed(range(len(stretch))):
                if abs(stretch[index][1] - level) > settings.still_within:
                    for _ in range(index + 1):
                        stretch.popleft()
                    break
            stretch.append((at, level))
            if len(stretch) >= frames and stretch[0][0] - at >= seconds:
                return [level for _at, level in stretch]
        return []
