"""One load, from leaving rest to being back at it: its plateaus, its pauses and what happened between them."""

from dataclasses import replace
from decimal import Decimal
from math import inf

from acquisition.capture.origin import Origin
from acquisition.capture.outcomes import Doubt, Frame, Reason
from acquisition.capture.plateau import Band, PlateauFinder
from acquisition.capture.settings import CaptureSettings
from acquisition.capture.verdict import Unrest, verdict_on
from acquisition.capture.zero import Resting

_MOST_PLATEAUS = 64
_MOST_PAUSES = 3


class Load:
    def __init__(self, settings: CaptureSettings, origin: Origin) -> None:
        self.settings = settings
        self.origin = origin
        self.peak = origin.floor
        self._finder = PlateauFinder(settings)
        self._hold = Band(settings.tolerance, heeds_flag=False)
        # Those that have ended, one for each level, the latest last.
        self._ended: dict[tuple[Decimal, ...], Frame] = {}
        self._unrest = Unrest()
        # Where it paused before its first plateau: a tin that was not left to settle, or crumbs that had just fallen.
        self._pause = Band(settings.rest_below / 2, heeds_flag=False)
        self._pauses: list[Frame] = []
        self._latest = origin.floor
        # The peak of two frames in a row, which no garbled frame can raise.
        self._top = origin.floor
        # The level from which it last came to zero.
        self._zeroed_from: Decimal | None = None
        self._has_dipped = False
        # The scale called it stable, and then took that back though nothing was added: the air is not calm after all.
        self._has_blinked = self._was_stable = False
        self.stillest = 0.0

    @property
    def steady(self) -> bool:
        return self._finder.is_plateau

    @property
    def steady_for(self) -> float:
        return self._finder.seconds if self.steady else 0.0

    @property
    def has_settled(self) -> bool:
        return self.steady or bool(self._ended)

    @property
    def is_light(self) -> bool:
        return self.peak - self.origin.floor <= self.settings.rest_below and not self._unrest.overloaded

    @property
    def may_be_a_flicker(self) -> bool:
        """A few divisions, or a gust."""
        is_slight = self.peak - self.origin.floor <= self.settings.dirt_below
        return is_slight and not (self.has_settled or self._unrest.overloaded)

    @property
    def only_undoes_a_tare(self) -> bool:
        """The tared container has been put back, and no more."""
        return self._undoes_a_tare_at(self.peak)

    @property
    def was_light(self) -> bool:
        """Until its last plateau ended."""
        return all(each.level - self.origin.floor <= self.settings.rest_below for each in self._ended.values())

    @property
    def is_going(self) -> bool:
        return self.is_lifted_at(self._latest) or self._undoes_a_tare_at(self._latest)

    @property
    def ended(self) -> list[Frame]:
        return list(self._ended.values())

    def _undoes_a_tare_at(self, level: Decimal) -> bool:
        """It rose from well below zero, and this is about zero."""
        return abs(level) <= self.settings.rest_below < -self.origin.floor

    def was_zeroed_from(self, level: Decimal) -> bool:
        """In one frame, as the scale's own keys do it. Lifting or setting down takes longer."""
        return self._zeroed_from is not None and abs(self._zeroed_from - level) <= self.settings.tolerance

    def plateaus(self) -> list[Frame]:
        return [*self.ended, *([self._finder.median()] if self.steady else [])]

    def before(self, plateau: Frame) -> list[Frame]:
        """Its other plateaus, after any pauses that were at other levels again. A pause has no `held`."""
        others = [each for each in self.ended if each.apart(plateau) > self.settings.tolerance]
        pauses = [
            p for p in self._pauses if all(p.apart(each) > self.settings.dirt_below for each in (*others, plateau))
        ]
        return [*(pause._replace(held=0.0) for pause in pauses), *others]

    def glimpse(self, seconds: float = 0.0) -> Frame | None:
        """Since the last plateau, the reading held here for so long at least, but not long enough to count."""
        self._note_hold()
        glimpse = self._unrest.glimpse
        return glimpse if glimpse and glimpse.held >= seconds else None

    def is_empty_container(self, level: Decimal) -> bool:
        return self.origin.is_empty_container(level, self.settings)

    def dirt_under(self, plateau: Frame) -> list[Decimal]:
        """The light plateaus that this one was put on top of."""
        floor, zero, settings = self.origin.floor, self.origin.zero, self.settings
        if not settings.is_scale or (zero and zero.resting is not Resting.BARE):
            return []
        most = min(settings.dirt_below, (plateau.level - floor) / 2)
        levels = (each.level for each in (*self._pauses, *self.ended))
        light = (level for level in levels if settings.light_above < level - floor <= most)
        return [level for level in light if settings.has_bag or not self.is_empty_container(level)]

    def other_zero(self, zero: Decimal) -> Decimal | None:
        """What the zero was instead, if wind may have made it seem this."""
        origin = self.origin
        if origin.zero is None:
            was_dirty = any(each.level <= self.settings.dirt_below for each in self.ended[:-1])
            return origin.lowest if origin.windy or was_dirty else None
        pauses = {each.level for each in self._pauses} - {each.level for each in self.ended}
        is_raised = zero - origin.floor > self.settings.light_above
        return origin.zero.level if is_raised and zero in pauses and not origin.calm else None

    def is_left_behind(self, level: Decimal) -> bool:
        """Whether a new plateau is no load, but dirt or the emptied container that stayed when the load went."""
        settings, floor = self.settings, self.origin.floor
        if not settings.is_scale:
            return False
        if floor < 0 and abs(level) <= settings.light_above:
            return True
        held = max(filter(None, (self._unrest.plateau, self._unrest.glimpse)), key=self._likelihood, default=None)
        may_be_dirt = level <= settings.dirt_below
        if held and held.level > 2 * level:
            is_dirt_from_container = may_be_dirt and self.is_empty_container(held.level)
            if is_dirt_from_container or self.is_empty_container(level):
                return True
        return may_be_dirt and 5 * (level - floor) < self._top - floor

    def leave_behind(self) -> None:
        """The present plateau is no part of it."""
        level, unrest = self._finder.median().level, self._unrest
        self._finder.clear()
        self._hold.clear()
        if unrest.glimpse and abs(unrest.glimpse.level - level) <= 2 * self.settings.tolerance:
            unrest.glimpse = None
        if self.peak <= level + self.settings.rest_below:
            self.peak = self.origin.floor

    def is_lifted_at(self, level: Decimal) -> bool:
        """A gust can blow a light load down to `rest_below`, but not to a quarter of itself."""
        settings, floor = self.settings, self.origin.floor
        plateau = self._finder.median() if self.steady else self._unrest.plateau
        height = (plateau.level if plateau else self._top) - floor
        if settings.is_scale:
            return level - floor <= max(height / 4, min(settings.light_above, height / 2))
        return level - floor <= max(height / 3, settings.rest_below)

    def feed(self, frame: Frame) -> None:
        self._pass_time(frame.at)
        if self.steady and not self._finder.fits(frame):
            self._end_plateau()
        level, unrest = frame.level, self._unrest
        if abs(level) <= self.settings.light_above < abs(self._latest):
            self._zeroed_from = self._latest
        self._note_reseating(level)
        if self._was_stable and not frame.reading.stable and level - self.origin.floor > self.settings.rest_below:
            self._has_blinked |= abs(level - self._latest) <= self.settings.still_within and not self._ended
        self._was_stable = bool(frame.reading.stable)
        self._top = max(self._top, min(level, self._latest))
        self.peak, self._latest = max(self.peak, level), level
        self._finder.add(frame, self._still_for(frame))
        if self.steady:
            return
        if level - self.origin.floor > self.settings.light_above:
            self.stillest = max(self.stillest, self._finder.still_seconds)
        if not self._ended:
            self._note_pause(frame)
        if not self._hold.fits(frame):
            self._note_hold()
        self._hold.add(frame)
        if unrest.plateau:
            unrest.trough = min(unrest.trough, level)
            plateau = unrest.plateau.level
            came_back = self._dipped(unrest.plateau) and level - unrest.trough > (plateau - self.origin.floor) / 4
            if came_back or level > plateau + self.settings.rise:
                unrest.raised_at = frame.at

    def _still_for(self, frame: Frame) -> float:
        """A gust can hold the reading still by chance, and can weigh as much as a light load."""
        settings, origin, before = self.settings, self.origin, self._unrest.plateau
        if self.is_light and settings.is_scale:
            return 2 * settings.settle
        # After one plateau, a brief second one is likelier a hand taking hold than a top-up.
        is_first = before is None or self.is_empty_container(before.level)
        if is_first and origin.calm and frame.reading.stable and not self._has_blinked:
            return settings.settle_flagged
        return settings.settle * (1.5 if origin.windy else 1)

    def lose_sight(self, at: float, *, overload: bool) -> None:
        """A frame with no value. It ends a plateau, and for all we know the load is heavier."""
        self._pass_time(at)
        self._end_plateau()
        self._finder.clear()
        self._note_hold()
        self._hold.clear()
        self._unrest.overloaded |= overload
        self._unrest.raised_at = at

    def miss(self, seconds: float) -> None:
        """Frames were lost just before the latest. If the plateau ended meanwhile, the load may have been heavier."""
        if not self.steady:
            self._unrest.raised_for += seconds

    def _pass_time(self, now: float) -> None:
        unrest = self._unrest
        if unrest.raised_at is not None and unrest.plateau:
            unrest.raised_for += now - unrest.raised_at
        unrest.raised_at = None

    def _note_reseating(self, level: Decimal) -> None:
        """Lifted and put straight back, it may stand on dirt that it has just left."""
        origin = self.origin
        height, top = level - origin.floor, self._top - origin.floor
        self._has_dipped |= top > self.settings.rest_below and 4 * height < top
        if self._has_dipped and 2 * height > top and origin.zero and origin.zero.resting is Resting.BARE:
            self.origin = replace(origin, zero=None)

    def _note_pause(self, frame: Frame) -> None:
        pause = self._pause
        if not pause.fits(frame) and pause.seconds >= self.settings.settle / 4 and len(self._pauses) < _MOST_PAUSES:
            self._pauses.append(pause.median())
        pause.add(frame)

    def _note_hold(self) -> None:
        hold, unrest, settings = self._hold, self._unrest, self.settings
        if hold.seconds < settings.settle / 5:
            return
        median = hold.median()
        if unrest.glimpse and self._likelihood(median) < self._likelihood(unrest.glimpse):
            return
        height = median.level - self.origin.floor
        # A knock may have been far heavier than the load.
        is_all_it_held = not (unrest.plateau or unrest.glimpse) and height > settings.dirt_below
        if height > settings.light_above and (is_all_it_held or not self.is_lifted_at(median.level)):
            unrest.glimpse = median

    def _likelihood(self, hold: Frame) -> tuple[bool, float]:
        """The longer a hold, the likelier it is the load. But dirt, or a gust, may lie there longer than any."""
        return hold.level > self.settings.dirt_below and hold.held >= self.settings.jolt, hold.held

    def _end_plateau(self) -> None:
        if not self.steady:
            return
        finder, settings = self._finder, self.settings
        plateau = finder.median()
        # A slow trickle can stay inside the tolerance, and leave the median behind.
        was_creeping_up = finder.lowest_lately(settings.jolt / 2) - plateau.level > settings.rise
        self._unrest = Unrest(plateau, raised_for=inf if was_creeping_up else 0.0)
        self._hold.clear()
        before = self._ended.pop(plateau.levels, plateau)
        self._ended[plateau.levels] = plateau._replace(held=max(plateau.held, before.held))
        if len(self._ended) > _MOST_PLATEAUS:
            del self._ended[min(list(self._ended)[:-1])]

    def _dipped(self, plateau: Frame) -> bool:
        floor = self.origin.floor
        return 3 * (self._unrest.trough - floor) < 2 * (plateau.level - floor)

    def split(self) -> Doubt | None:
        """Ask when a plateau begins. If what was on the instrument before it has gone, that is doubted and dropped."""
        before, now, floor = self._unrest.plateau, self._finder.median(), self.origin.floor
        if before is None or not self._dipped(before) or before.level - floor <= self.settings.rest_below:
            return None
        if self._dipped(now):
            reason = Reason.SWAPPED
        elif not self.settings.is_scale or now.level - floor < max(
            (before.level - floor) / 3, self.settings.rest_below
        ):
            reason = Reason.NOT_AT_REST
        else:
            return None
        verdict = verdict_on(self.ended, self._unrest, None, self.origin, self.settings)
        self._ended.clear()
        self._unrest, self._pauses, self.peak, self._top = Unrest(), [], now.level, now.level
        return Doubt(reason, verdict.candidates if isinstance(verdict, Doubt) else (verdict,))

    def verdict(self) -> Frame | Doubt:
        """What the load comes to if it ends now."""
        if self.steady:
            return verdict_on(self.plateaus(), Unrest(), None, self.origin, self.settings)
        return verdict_on(self.ended, self._unrest, self.glimpse(), self.origin, self.settings)
