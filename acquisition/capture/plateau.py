"""The latest run of frames that agree with each other, which is a plateau once it has lasted."""

from collections import deque
from decimal import Decimal
from itertools import takewhile

from acquisition.capture.outcomes import Frame
from acquisition.capture.settings import CaptureSettings

# A load may stay on the scale all day; its median is then that of the latest frames.
_MOST_FRAMES = 600


class _Band:
    """The latest frames that all lie within `width` of each other, none of them flagged as moving."""

    def __init__(self, width: Decimal) -> None:
        self.frames: deque[Frame] = deque(maxlen=_MOST_FRAMES)
        self._width = width
        self._since = 0.0
        self._lows: tuple[Decimal, ...] = ()
        self._highs: tuple[Decimal, ...] = ()

    def has_lasted(self, seconds: float) -> bool:
        return len(self.frames) >= 3 and self.frames[-1].at - self._since >= seconds

    def fits(self, frame: Frame) -> bool:
        if frame.reading.stable is False or len(frame.levels) != len(self._lows):
            return False
        for level, low, high in zip(frame.levels, self._lows, self._highs, strict=True):
            if level - low > self._width or high - level > self._width:
                return False
        return True

    def clear(self) -> None:
        self.frames.clear()
        self._lows = self._highs = ()

    def add(self, frame: Frame) -> bool:
        """Whether it fitted. If not, only as many of the latest frames are kept as agree with it."""
        if self.fits(frame):
            self.frames.append(frame)
            self._widen(frame)
            return True
        earlier = list(self.frames)
        self.clear()
        if frame.reading.stable is not False:
            self.frames.append(frame)
            self._lows = self._highs = frame.levels
            while earlier and self.fits(earlier[-1]):
                self._widen(earlier[-1])
                self.frames.appendleft(earlier.pop())
            self._since = self.frames[0].at
        return False

    def _widen(self, frame: Frame) -> None:
        self._lows = tuple(map(min, self._lows, frame.levels))
        self._highs = tuple(map(max, self._highs, frame.levels))


class PlateauFinder:
    """A run of frames that keeps within `still_within` is a plateau after `settle`. A restless one must outlast a gust.

    In wind a gust can hold the reading still by chance, so then even a still run must last half as long again.
    """

    def __init__(self, settings: CaptureSettings, *, windy: bool = False) -> None:
        self.is_plateau = False
        self._settle = settings.settle
        self._still_for = settings.settle * (1.5 if windy else 1)
        self._run = _Band(settings.tolerance)
        self._still = _Band(settings.still_within)

    def median(self) -> Frame:
        """The lower median: a figure that the display really showed."""
        frames = self._run.frames
        return sorted(frames, key=lambda frame: sum(frame.levels))[(len(frames) - 1) // 2]

    def lowest_lately(self, seconds: float) -> Decimal:
        frames = self._run.frames
        return min(frame.level for frame in takewhile(lambda f: frames[-1].at - f.at <= seconds, reversed(frames)))

    def fits(self, frame: Frame) -> bool:
        return self._run.fits(frame)

    def clear(self) -> None:
        self.is_plateau = False
        self._run.clear()
        self._still.clear()

    def add(self, frame: Frame) -> None:
        unbroken = self._run.add(frame)
        self._still.add(frame)
        if not (unbroken and self.is_plateau):
            self.is_plateau = self._still.has_lasted(self._still_for) or self._run.has_lasted(2 * self._settle)
