"""The latest run of frames that agree with each other, which is a plateau once it has lasted."""

from collections import deque
from decimal import Decimal

from acquisition.capture.outcomes import Frame
from acquisition.capture.settings import Settings

# A load may stay on the scale all day; its median is then that of the latest frames.
_MOST_FRAMES = 600


class Run:
    def __init__(self, settings: Settings) -> None:
        self._settings = settings
        self._frames: deque[Frame] = deque(maxlen=_MOST_FRAMES)
        self._since = 0.0
        self._lows: tuple[Decimal, ...] = ()
        self._highs: tuple[Decimal, ...] = ()

    @property
    def is_plateau(self) -> bool:
        return len(self._frames) >= 3 and self._frames[-1].at - self._since >= self._settings.settle

    def median(self) -> Frame:
        """The lower median: a figure that the display really showed."""
        return sorted(self._frames, key=lambda frame: sum(frame.levels))[(len(self._frames) - 1) // 2]

    def fits(self, frame: Frame) -> bool:
        if frame.reading.stable is False or len(frame.levels) != len(self._lows):
            return False
        tolerance = self._settings.tolerance
        for level, low, high in zip(frame.levels, self._lows, self._highs, strict=True):
            if level - low > tolerance or high - level > tolerance:
                return False
        return True

    def clear(self) -> None:
        self._frames.clear()
        self._lows = self._highs = ()

    def extend(self, frame: Frame) -> None:
        """With a frame that fits."""
        self._frames.append(frame)
        self._widen(frame)

    def restart(self, frame: Frame) -> None:
        """With a frame that doesn't: keeps as many of the latest frames as agree with it."""
        earlier = list(self._frames)
        self.clear()
        if frame.reading.stable is False:
            return
        self._frames.append(frame)
        self._lows = self._highs = frame.levels
        while earlier and self.fits(earlier[-1]):
            self._widen(earlier[-1])
            self._frames.appendleft(earlier.pop())
        self._since = self._frames[0].at

    def add(self, frame: Frame) -> None:
        (self.extend if self.fits(frame) else self.restart)(frame)

    def _widen(self, frame: Frame) -> None:
        self._lows = tuple(map(min, self._lows, frame.levels))
        self._highs = tuple(map(max, self._highs, frame.levels))
