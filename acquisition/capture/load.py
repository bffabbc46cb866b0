"""One load, from leaving rest to being back at it: its plateaus, and whether the last one can be trusted."""

from decimal import Decimal
from math import inf

from acquisition.capture.outcomes import Doubt, Frame, Reason
from acquisition.capture.plateau import PlateauFinder
from acquisition.capture.rest import Rest
from acquisition.capture.settings import CaptureSettings

_MOST_PLATEAUS = 64
# A rise of fewer tolerances than this is likelier a held gust or a hand on the bucket than a top-up.
_LEAST_TOP_UP = 4


class Load:
    def __init__(self, settings: CaptureSettings, began: float, rest: Rest, *, counts: bool) -> None:
        self._settings = settings
        self.began = began
        # Where the instrument rested just before; None if it was not seen to.
        self.zero = rest.zero(settings) if rest.reached else None
        # It rose from rest after its step was armed, and has not been taken or refused yet.
        self.counts = counts
        self.peak = Decimal(0)
        # What the scale would have shown for a load that was typed or accepted while this one was on it.
        self.given: Decimal | None = None
        self._finder = PlateauFinder(settings, windy=settings.wary and rest.is_restless())
        # Those that have ended, one for each level, the latest last.
        self._plateaus: dict[tuple[Decimal, ...], Frame] = {}
        # The plateau before a deep dip that another plateau followed.
        self._swapped_out: Frame | None = None
        self._overloaded = False
        self._forget_disturbance()

    def _forget_disturbance(self) -> None:
        """These describe what has happened since the last plateau."""
        self._last: Frame | None = None
        self._trough = Decimal("Infinity")
        self._raised_at: float | None = None
        self._raised_for = 0.0

    @property
    def steady(self) -> bool:
        return self._finder.is_plateau

    @property
    def has_settled(self) -> bool:
        return self.steady or bool(self._plateaus)

    def is_lifted_at(self, level: Decimal) -> bool:
        """A gust can blow a light load down to `rest_below`, but not to a quarter of itself."""
        plateau = self._finder.median() if self.steady else self._last
        return plateau is None or 4 * level <= plateau.level

    def feed(self, frame: Frame) -> None:
        self._pass_time(frame.at)
        if self.steady and not self._finder.fits(frame):
            self._end_plateau()
        self._finder.add(frame)
        level = frame.level
        self.peak = max(self.peak, level)
        if self._last is None:
            return
        if self.steady:
            if self._dipped(self._last) and self._dipped(frame):
                self._swapped_out = self._swapped_out or self._last
            self._overloaded = False
            self._forget_disturbance()
            return
        self._trough = min(self._trough, level)
        plateau = self._last.level
        came_back = self._dipped(self._last) and level - self._trough > plateau / 4
        if came_back or level > plateau + self._settings.rise:
            self._raised_at = frame.at

    def lose_sight(self, at: float, *, overload: bool) -> None:
        """A frame with no value. It ends a plateau, and for all we know the load is heavier."""
        self._pass_time(at)
        self._end_plateau()
        self._finder.clear()
        self._overloaded |= overload
        self._raised_at = at

    def _pass_time(self, now: float) -> None:
        if self._raised_at is not None and self._last is not None:
            self._raised_for += now - self._raised_at
        self._raised_at = None

    def _end_plateau(self) -> None:
        if self.steady:
            self._last = self._finder.median()
            if self._was_creeping_up(self._last):
                self._raised_for = inf
            self._plateaus.pop(self._last.levels, None)
            self._plateaus[self._last.levels] = self._last
            if len(self._plateaus) > _MOST_PLATEAUS:
                del self._plateaus[min(list(self._plateaus)[:-1])]

    def _was_creeping_up(self, plateau: Frame) -> bool:
        """A slow trickle can stay inside the tolerance, and leave the median behind."""
        settings = self._settings
        return self._finder.lowest_lately(settings.jolt / 2) - plateau.level > settings.rise

    def _dipped(self, plateau: Frame) -> bool:
        return 3 * self._trough < 2 * plateau.level

    def plateaus(self) -> list[Frame]:
        return [*self._plateaus.values(), *([self._finder.median()] if self.steady else [])]

    def verdict(self) -> Frame | Doubt:
        """What the load comes to if it ends now."""
        if not (plateaus := self.plateaus()):
            return Doubt(Reason.OVERLOAD if self._overloaded else Reason.NOT_STEADY)
        *earlier, last = plateaus
        settings = self._settings
        if settings.is_scale and last.level <= 3 * settings.rest_below and 5 * last.level < self.peak:
            # The load has gone, and this is the dirt it left.
            loads = [plateau for plateau in earlier if plateau.level > 3 * settings.rest_below]
            return Doubt(Reason.NOT_AT_REST, tuple(loads[-1:]))
        if self._swapped_out:
            return Doubt(Reason.SWAPPED, (self._swapped_out, last))
        others = [plateau for plateau in earlier if plateau.apart(last) > settings.tolerance]
        if others:
            highest = max(others, key=lambda plateau: plateau.level)
            if not settings.is_scale:
                return Doubt(Reason.TWO_PLATEAUS, (others[-1], last))
            if highest.level > last.level:
                return Doubt(Reason.DROPPED, (highest, last))
            if last.level - highest.level < _LEAST_TOP_UP * settings.tolerance:
                return Doubt(Reason.WANDERED, (highest, last))
        if self._raised_for > settings.jolt:
            return Doubt(Reason.OVERLOAD if self._overloaded else Reason.ROSE, (last,))
        return Doubt(Reason.SWAPPED, (last,)) if self.zero is None else last
