"""The latest frames of an instrument at rest, and the level at which they lie."""

from collections import deque
from decimal import Decimal
from itertools import pairwise

from acquisition.capture.settings import CaptureSettings

# What a scale shows when it is too far below zero to say how far.
UNDERLOAD = Decimal(-(10**9))
_CALM_FRAMES = 8


def _middle(levels: list[Decimal]) -> Decimal:
    ranked = sorted(levels)
    return min(ranked[(len(ranked) - 1) // 2], ranked[len(ranked) // 2], key=abs)


class Rest:
    def __init__(self) -> None:
        self._frames: deque[tuple[float, Decimal]] = deque(maxlen=60)
        self._in_a_row = 0

    @property
    def reached(self) -> bool:
        return self._in_a_row >= 2

    @property
    def latest(self) -> Decimal | None:
        return self._frames[-1][1] if self._in_a_row and self._frames else None

    @property
    def lowest(self) -> Decimal:
        return min((level for _at, level in self._frames), default=Decimal(0))

    def has_shown(self, level: Decimal, frames: int) -> bool:
        """Whether so many of the latest frames, all at rest, were at just this level."""
        enough = min(self._in_a_row, len(self._frames)) >= frames
        return enough and all(self._frames[-back][1] == level for back in range(1, frames + 1))

    def add(self, level: Decimal, at: float) -> None:
        self._frames.append((at, level))
        self._in_a_row += 1

    def watch(self, level: Decimal, at: float) -> None:
        """A frame of a light load, which may yet prove to be dirt or wind."""
        self._frames.append((at, level))
        self._in_a_row = 0

    def leave(self) -> None:
        self._in_a_row = 0

    def forget(self) -> None:
        """A load may have left soil behind, so what came before it says nothing of the zero."""
        while len(self._frames) > self._in_a_row:
            self._frames.popleft()

    def clear(self) -> None:
        """It is still at rest, but no longer at the same level."""
        self._frames.clear()

    def restart(self, level: Decimal, at: float, seconds: float) -> None:
        """The instrument is known to have rested at this level for so long."""
        self._frames.clear()
        self._frames.extend((at - seconds * back / _CALM_FRAMES, level) for back in range(_CALM_FRAMES, -1, -1))
        self._in_a_row = len(self._frames)

    def rescale(self, factor: Decimal) -> None:
        self._frames = deque(((at, level * factor) for at, level in self._frames), self._frames.maxlen)

    def is_restless(self) -> bool:
        """The empty scale flickers, so there is wind. A slow filter only falls; ringing and a touch are at the ends."""
        levels = [level for _at, level in self._frames][3:-2]
        return 12 * sum(before < after for before, after in pairwise(levels)) > len(levels)

    def is_calm(self) -> bool:
        """The empty scale has lately shown one figure and no other."""
        levels = [level for _at, level in self._frames][-3 * _CALM_FRAMES : -2]
        return len(levels) >= _CALM_FRAMES and len(set(levels[-max(_CALM_FRAMES, len(levels) // 2) :])) == 1

    def steady_level(self, settings: CaptureSettings) -> Decimal | None:
        """The median of the latest still stretch. In wind, one that departs from the rest must outlast a gust."""
        levels = self._still_stretch(settings, 3, settings.settle * 2 / 3)
        if not levels:
            return None
        still, usual = _middle(levels), _middle([level for _at, level in self._frames])
        if still < -settings.dirt_below and abs(still - self._frames[-1][1]) <= settings.rest_below:
            # No gust lifts so much.
            return still
        lately = _middle([level for at, level in self._frames if self._frames[-1][0] - at <= 2 * settings.settle])
        if min(abs(still), abs(still - lately)) > settings.still_within:
            # The stretch is an old one, and the scale may have been cleaned or zeroed since.
            return still if levels[0] == self._frames[-1][1] and not self.is_restless() else None
        if abs(still - usual) <= settings.still_within:
            return min(still, usual, key=abs)
        lasting = self._still_stretch(settings, 3, 2 * settings.settle)
        is_lasting = lasting and abs(_middle(lasting) - still) <= settings.still_within
        return still if is_lasting or not self.is_restless() else None

    def level_since_load(self, settings: CaptureSettings) -> Decimal | None:
        """Where it has come back to, once that can be told."""
        frames = list(self._frames)[-self._in_a_row :]
        lately = [level for at, level in frames if frames[-1][0] - at <= settings.settle * 2 / 3]
        seconds = frames[-1][0] - frames[0][0]
        if len(lately) < len(frames) and len(frames) >= 3 and max(lately) - min(lately) <= settings.still_within:
            return _middle(lately)
        return (
            _middle([level for _at, level in frames[len(frames) // 3 :]]) if seconds >= settings.settle * 1.5 else None
        )

    def level(self, settings: CaptureSettings) -> Decimal | None:
        """None if the rest was too brief or unsettled to tell. With a tolerance from the rig, any median will do."""
        steady = self.steady_level(settings)
        return _middle([level for _at, level in self._frames]) if steady is None and not settings.wary else steady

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
