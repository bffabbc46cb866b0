"""The latest run of frames that agree with each other, which is a plateau once it has lasted."""

from collections import deque
from collections.abc import Iterable
from decimal import Decimal
from itertools import combinations, takewhile
from statistics import median

from acquisition.capture.outcomes import Frame
from acquisition.capture.settings import CaptureSettings
from acquisition.procedure.steps import Section

# A load may stay on the scale all day; its median is then that of the latest frames.
_MOST_FRAMES = 600
# Sums of tenths of a second fall just short of their total.
_ROUNDING_SECONDS = 1e-6
# Soil may go on closing on a probe's tines for this many times `settle_seconds`.
_CREEP_SETTLES = 4.5
_TREND_FRAMES = 16


def _median(frames: Iterable[Frame]) -> Frame:
    """The lower median: a figure that the display really showed."""
    ranked = sorted(frames, key=lambda frame: sum(frame.levels))
    return ranked[(len(ranked) - 1) // 2]


class Band:
    """The latest frames that all lie within `width` of each other. If `heeds_flag`, none is flagged as moving."""

    def __init__(self, width: Decimal, *, heeds_flag: bool = True) -> None:
        self.frames: deque[Frame] = deque(maxlen=_MOST_FRAMES)
        self._width = width
        self._heeds_flag = heeds_flag
        self._since = 0.0
        self._lows: tuple[Decimal, ...] = ()
        self._highs: tuple[Decimal, ...] = ()

    @property
    def seconds(self) -> float:
        """How long it has lasted. Fewer than three frames show nothing."""
        return self.frames[-1].at - self._since + _ROUNDING_SECONDS if len(self.frames) >= 3 else 0.0

    def median(self) -> Frame:
        return _median(self.frames)._replace(held=self.seconds)

    def fits(self, frame: Frame) -> bool:
        if self._is_moving(frame) or len(frame.levels) != len(self._lows):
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
        if not self._is_moving(frame):
            self.frames.append(frame)
            self._lows = self._highs = frame.levels
            while earlier and self.fits(earlier[-1]):
                self._widen(earlier[-1])
                self.frames.appendleft(earlier.pop())
            self._since = self.frames[0].at
        return False

    def _is_moving(self, frame: Frame) -> bool:
        return self._heeds_flag and frame.reading.stable is False

    def _widen(self, frame: Frame) -> None:
        self._lows = tuple(map(min, self._lows, frame.levels))
        self._highs = tuple(map(max, self._highs, frame.levels))


class PlateauFinder:
    """A run that keeps within `still_within` is a plateau after `still_for`. Any other must outlast a gust."""

    def __init__(self, settings: CaptureSettings) -> None:
        self.is_plateau = False
        self._settings = settings
        self._run = Band(settings.tolerance)
        self._creeps = settings.section is Section.MOISTURE
        self._still = Band(settings.same_within if self._creeps else settings.still_within)

    @property
    def seconds(self) -> float:
        return self._run.seconds

    @property
    def still_seconds(self) -> float:
        return self._still.seconds

    def median(self) -> Frame:
        """Of a probe, only the latest frames: soil closes slowly on its tines, so those are the truest."""
        if self._creeps:
            return _median(self._lately(self._settings.settle))._replace(held=self.seconds)
        return self._run.median()

    def lowest_lately(self, seconds: float) -> Decimal:
        return min(frame.level for frame in self._lately(seconds))

    def fits(self, frame: Frame) -> bool:
        return self._run.fits(frame)

    def clear(self) -> None:
        self.is_plateau = False
        self._run.clear()
        self._still.clear()

    def add(self, frame: Frame, still_for: float) -> None:
        settings, unbroken = self._settings, self._run.add(frame)
        self._still.add(frame)
        if not (unbroken and self.is_plateau):
            self.is_plateau = self._still.seconds >= still_for or self._run.seconds >= 2 * settings.settle
        if self.is_plateau and self._creeps and self._is_trend():
            self.is_plateau = False

    def _lately(self, seconds: float) -> list[Frame]:
        """The latest first, and three at least."""
        frames = self._run.frames
        numbered = takewhile(lambda n: n[0] < 3 or frames[-1].at - n[1].at <= seconds, enumerate(reversed(frames)))
        return [frame for _number, frame in numbered]

    def _is_trend(self) -> bool:
        """By the median slope between frames, which the probe's way in and way out at either end do not sway."""
        settings = self._settings
        frames = self._lately(2 * settings.settle)
        pairs = combinations(frames[:: 1 + len(frames) // _TREND_FRAMES], 2)
        slopes = [float(one.level - other.level) / (one.at - other.at) for one, other in pairs if one.at > other.at]
        return bool(slopes) and abs(median(slopes)) * _CREEP_SETTLES * settings.settle > settings.tolerance
