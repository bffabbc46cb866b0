"""The level that an instrument's loads rise from, learnt while it rests, and what a fall in that level reveals."""

from collections import deque
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from acquisition.capture.load import Load
from acquisition.capture.origin import Origin
from acquisition.capture.outcomes import Caution, Doubt, Frame, Reason, Tared
from acquisition.capture.rest import UNDERLOAD, Rest
from acquisition.capture.settings import CaptureSettings
from acquisition.capture.stream import Stream
from acquisition.capture.zero import Resting, Zero, zero_at

# A bucket that was tared on the scale may be emptied there and refilled this often before it is first lifted.
_LOADS_KEPT = 6


class _Gone(NamedTuple):
    """A load that has left the display."""

    plateau: Frame
    # Above what it rose from. If the scale was not seen to rest there, so much of that may have been dirt.
    height: Decimal
    dirt: Decimal
    at_once: bool


class Floor:
    def __init__(self) -> None:
        self.rest = Rest()
        self.level = Decimal(0)
        # The instrument has been still at `level` since the last load.
        self.is_steady = False
        # What the level last said of the zero; None until the instrument has been seen at rest.
        self._zero: Zero | None = None
        self._tare: Decimal | None = None
        # The last load was weighed in calm air, so a scale that shows its old level again is surely back at it.
        self._is_calm = False
        # No load can have left anything on the scale since it last rested at zero.
        self._is_clean = True
        # What it came to rest under all the same: a light sample as well as dirt. It is told when that has gone.
        self._found: Doubt | None = None
        # One of these may yet prove to have been tared, and not lifted.
        self._loads: deque[_Gone] = deque(maxlen=_LOADS_KEPT)

    def is_emptying(self, settings: CaptureSettings) -> bool:
        found, latest = self._found, self.rest.latest
        return bool(found and latest is not None and found.candidates[0].level - latest > settings.light_above)

    def rescale(self, factor: Decimal) -> None:
        self.rest.rescale(factor)
        self.level, self.is_steady, self._tare, self._found = self.level * factor, False, None, None
        self._loads.clear()

    def top(self, settings: CaptureSettings) -> Decimal:
        """Above this, the instrument is not at rest whatever went before."""
        return max(self.level, Decimal(0)) + settings.rest_below

    def is_left_at(self, level: Decimal, settings: CaptureSettings) -> bool:
        is_light_load = self.is_steady and self.level > UNDERLOAD and level - self.level > settings.light_above
        return level > self.top(settings) or (is_light_load and settings.is_scale)

    def caution(self, settings: CaptureSettings, *, is_told: bool) -> Caution | None:
        """A little dirt is simply taken off, but in wind it cannot be told from a gust."""
        zero = self._zero
        if zero is None or zero.resting is Resting.UNDER_CONTAINER:
            return None
        if zero.resting is Resting.TARED:
            return Caution.TARED if settings.must_show_gross else Caution.OFF_ZERO if zero.dirt else None
        if zero.resting is Resting.OFF_ZERO or abs(zero.level) > settings.tolerance:
            return Caution.OFF_ZERO
        is_dirty = abs(zero.level) > settings.still_within
        return Caution.OFF_ZERO if is_dirty and (is_told or self.rest.is_restless()) else None

    def origin(self, stream: Stream, settings: CaptureSettings) -> Origin:
        """For a load that begins now."""
        rest = self.rest
        level = rest.level(settings) if rest.reached else None
        zero = None if level is None else zero_at(level, settings, self._tare)
        floor = self.level if level is None else level
        windy = settings.wary and rest.is_restless()
        floor = floor if floor > UNDERLOAD else Decimal(0)
        calm, lowest = not windy and rest.is_calm(), rest.lowest if rest.lowest > settings.still_within else None
        return Origin(stream.made_at, stream.time, floor, zero, windy, calm, lowest)

    def reviewed(self, origin: Origin, settings: CaptureSettings) -> Origin:
        """A light load is now heavy. If the wind had held the scale at another level first, its zero is in doubt."""
        if origin.zero is None or origin.floor < -settings.rest_below or not self.rest.is_restless():
            return origin
        level = self.rest.level(settings)
        is_same = level is not None and abs(level - origin.floor) <= settings.still_within
        return replace(origin, zero=origin.zero if is_same else None, windy=settings.wary, calm=False)

    def load_left(self, load: Load, after: Decimal | None) -> None:
        """It may have left soil behind, so what came before says nothing of the zero."""
        self.rest.forget()
        self.is_steady, self._is_calm, self._found = False, load.origin.calm, None
        self._is_clean &= load.is_light and not load.has_settled
        if plateau := load.plateaus()[-1] if load.has_settled else load.glimpse():
            origin, at_once = load.origin, load.was_zeroed_from(plateau.level)
            height = plateau.level - origin.floor
            dirt = origin.lowest if origin.lowest and not origin.zero else Decimal(0)
            self._loads.append(_Gone(plateau._replace(at=origin.stream_time), height, dirt, at_once))
        if load.origin.floor < 0 and load.was_zeroed_from(load.origin.floor):
            self._tare = None
        if not load.settings.is_scale and after is not None:
            self.level = after

    def settle_at(
        self, level: Decimal, at: float, settings: CaptureSettings, frame: Frame | None = None
    ) -> Tared | Doubt | None:
        """The instrument is known to have been resting at this level."""
        self.rest.restart(level, at, settings.settle)
        return self._become(level, frame, settings)

    def follow(self, level: Decimal, frame: Frame | None, at: float, settings: CaptureSettings) -> Tared | Doubt | None:
        """A frame at rest, with no load."""
        rest = self.rest
        is_zeroed = abs(level) <= settings.still_within <= (abs(rest.latest or level) - abs(level)) / 2
        if is_zeroed and (self.level or not self.is_steady):
            # No wind does that so fast: it is the scale's zero key.
            rest.clear()
        rest.add(level, at)
        if level == self.level and (self.is_steady or (self._is_calm and rest.has_shown(level, 3))):
            return None if self.is_steady else self.settle_at(level, at, settings)
        if not settings.is_scale and not self.is_steady:
            self.level = max(min(self.level, level), Decimal(0))
        steady = rest.steady_level(settings)
        if steady is None or (self.is_steady and steady == self.level):
            return None
        return self._become(steady, frame, settings)

    def _become(self, level: Decimal, frame: Frame | None, settings: CaptureSettings) -> Tared | Doubt | None:
        before, was_steady, was = self.level, self.is_steady, self._zero
        self.level, self.is_steady = level if settings.is_scale else max(level, Decimal(0)), True
        has_fallen = settings.is_scale and level < min(before, Decimal(0)) - settings.light_above
        tared = self._find_tare(level, settings, was_steady=was_steady) if has_fallen else None
        self._zero, was_tared = zero_at(level, settings, self._tare), self._tare is not None
        if self._zero.resting is Resting.TARED and -self._zero.level > (self._tare or 0) + settings.rise:
            self._tare = -self._zero.level
        if tared is None and self._zero.resting is Resting.TARED and not (was and was.resting is Resting.TARED):
            # Either the tare was never cleared, and its container stood on the scale under all these loads; or it was
            # zeroed under one out of our sight, and the load that was just lifted had been in it.
            loads = tuple(each.plateau for each in self._loads)
            tared = Tared(self._zero.level, None, loads if was_tared else () if was_steady else loads[-1:])
        if tared:
            self._loads.clear()
            return tared
        return self._find_sample(level, frame, settings, is_first=was is None) if settings.is_scale else None

    def _find_sample(
        self, level: Decimal, frame: Frame | None, settings: CaptureSettings, *, is_first: bool
    ) -> Doubt | None:
        """A light sample passes for rest if it was there before we looked, or came a division at a time."""
        found = self._found
        if abs(level) <= settings.light_above:
            self._is_clean, self._found = True, None
            return found
        least = found.candidates[0].level if found else settings.tolerance + (settings.container or 0)
        if frame and self._is_clean and level > least and (settings.has_bag or not settings.container):
            reason = found.reason if found else Reason.TOO_EARLY if is_first else Reason.FAINT
            self._found = Doubt(reason, (frame,))
        return None

    def _find_tare(self, level: Decimal, settings: CaptureSettings, *, was_steady: bool) -> Tared | None:
        """The scale rests as far below zero as a recent load weighed. Under its range, only the order can tell."""
        later: tuple[Frame, ...] = ()
        for load in reversed(self._loads):
            is_as_deep = -settings.rise <= load.height + level <= load.dirt + settings.rise
            fits = was_steady if level == UNDERLOAD else is_as_deep
            if fits and load.height > settings.tolerance and (load.at_once or not later):
                self._tare = load.height
                return Tared(-load.height, load.plateau, later)
            later = (load.plateau, *later)
        return None
