"""The settle cycle: an instrument leaves rest, holds a load and comes back, and each load ends in an outcome."""

from dataclasses import dataclass, replace
from decimal import Decimal

from acquisition.capture.floor import Floor
from acquisition.capture.load import Load
from acquisition.capture.outcomes import Caution, Doubt, Frame, Outcome, Reason, Steady, Taken
from acquisition.capture.repeats import LastValue
from acquisition.capture.rest import UNDERLOAD
from acquisition.capture.settings import CaptureSettings
from acquisition.capture.standing import Standing
from acquisition.capture.stream import Stream
from acquisition.capture.zero import is_container, needs_a_second_look
from devices.readings import Status

# How many times `settle_seconds` we wait for a plateau before saying that none comes.
PATIENCE = 10
# After this many rises a load is being filled, and "steady" waits for a pause longer than that between shovelfuls.
_RISES_ANNOUNCED = 2
_SHOVEL_PAUSE = 3


@dataclass(slots=True)
class _Announced:
    """What the tester has heard of this load."""

    rises: int = 0
    level: Decimal | None = None
    is_this_plateau: bool = False


@dataclass(frozen=True, slots=True)
class _Lift:
    """The last load to leave: the scale rings for a moment afterwards."""

    peak: Decimal = Decimal(0)
    at: float = float("-inf")


class Cycle:
    def __init__(self, settings: CaptureSettings, stream: Stream, last: LastValue) -> None:
        self.settings = settings
        self.armed_at: float | None = None
        self.caution: Caution | None = None
        self.load: Load | None = None
        self.standing = Standing()
        self._stream, self._last = stream, last
        self._floor = Floor()
        self._announced = _Announced()
        self._lift = _Lift()

    @property
    def counts(self) -> bool:
        """A load is on that may fill the armed step."""
        return bool(self.load and self.standing.bar is None and not self.load.may_be_a_flicker)

    @property
    def steady(self) -> bool:
        return bool(self.load and self.load.steady and self.counts) and self.caution is not Caution.IN_DOUBT

    @property
    def is_mute_at_zero(self) -> bool:
        """Some scales send nothing while they show zero. This one has shown a load going, and never a zero."""
        is_going = self.load.is_going if self.load else self._lift.peak > 0 or self._floor.is_emptying(self.settings)
        return is_going and self.settings.is_scale and not self._stream.has_shown_zero

    def rescale(self, factor: Decimal) -> None:
        """What we know is in the old unit. Only rest, which is about zero in any, carries over."""
        self._floor.rescale(factor)
        self.load, self.standing, self._lift = None, Standing(), _Lift()

    def hurry(self) -> list[Outcome]:
        self.standing.is_hurried = self.counts
        return self._conclude_early(self.load) if self.load and self.counts and self.load.steady else []

    def fall_mute(self) -> list[Outcome]:
        outcomes = self._end(self.load, Decimal(0)) if self.load else []
        floor, settings = self._floor, self.settings
        if not floor.is_steady or floor.level < -settings.rest_below or floor.is_emptying(settings):
            outcomes += self._rest(floor.settle_at(Decimal(0), self._stream.time, settings))
        return outcomes

    def interrupt(self) -> list[Outcome]:
        """We lost sight of the instrument. If its load is still on when we see it again, that has been answered for."""
        load, standing, doubt = self.load, self.standing, None
        if load and (self.counts or standing.bar):
            candidates = load.plateaus()[-1:] or list(filter(None, [load.glimpse()]))
            doubt = standing.refuse(load, Doubt(Reason.INTERRUPTED, tuple(candidates)))
            standing.answered += [each.level for each in candidates]
        self.load, self.standing = None, Standing(answered=standing.answered)
        self.caution, self._floor = None, Floor()
        return self._told(doubt)

    def feed(self, frame: Frame | None, status: Status, *, late: bool) -> list[Outcome]:
        settings, load, floor, time = self.settings, self.load, self._floor, self._stream.time
        level = frame.level if frame else UNDERLOAD if status is Status.UNDERLOAD else None
        if load is None:
            if level is not None and not floor.is_left_at(level, settings):
                return self._rest(floor.follow(level, frame, time, settings))
            if level is None and status is not Status.OVERLOAD:
                return []
            load = self._begin(level)
        elif self._stream.lost:
            load.miss(self._stream.lost)
        if late:
            self.standing.bar = Reason.LATE
        if level is not None and self._is_down(load, level):
            floor.rest.add(level, time)
            if floor.rest.reached and (after := self._back_at(load, level)) is not None:
                return self._end(load, None if after == UNDERLOAD else after)
        elif level is not None and load.is_light and level <= floor.top(settings):
            floor.rest.watch(level, time)
        else:
            if load.is_light and not load.has_settled:
                load.origin = floor.reviewed(load.origin, settings)
            floor.rest.leave()
        return self._follow(load, frame, status)

    def _rest(self, outcome: Outcome | None) -> list[Outcome]:
        if self._floor.is_steady:
            self.standing.answered.clear()
            self.caution = self._floor.caution(self.settings, is_told=self.caution is Caution.OFF_ZERO)
        return self._told(outcome)

    def _begin(self, level: Decimal | None) -> Load:
        floor, now = self._floor, self._stream.made_at
        self.standing = Standing(
            None if self.armed_at is not None and now > self.armed_at else Reason.TOO_EARLY,
            seen_from=None if floor.rest.reached else Decimal("Infinity") if level is None else level,
            answered=[] if floor.rest.reached else self.standing.answered,
        )
        self.load, self._announced = Load(self.settings, floor.origin(self._stream, self.settings)), _Announced()
        floor.rest.leave()
        return self.load

    def _is_down(self, load: Load, level: Decimal) -> bool:
        """A probe comes out muddy and a gauge is not quite closed, so their rest need not be near the last one."""
        settings = self.settings
        top = self._floor.top(settings)
        return level <= (top if settings.is_scale else max(top, settings.dirt_below)) and load.is_lifted_at(level)

    def _back_at(self, load: Load, level: Decimal) -> Decimal | None:
        """Two frames at rest end a load. If its zero is in question, we wait to see where the scale comes back to."""
        settings, rest, origin, last = load.settings, self._floor.rest, load.origin, load.ended[-1:]
        dirt = load.dirt_under(last[0]) if last else []
        if not (last and needs_a_second_look(origin.zero, dirt, settings)):
            return level
        is_as_before = rest.has_shown(level, 2) and (
            level == origin.zero.level if origin.zero else not (level or origin.lowest)
        )
        has_more_dirt = rest.has_shown(level, 3) and origin.zero and not dirt and level > origin.zero.level > 0
        return level if (is_as_before or has_more_dirt) and not origin.windy else rest.level_since_load(settings)

    def _follow(self, load: Load, frame: Frame | None, status: Status) -> list[Outcome]:
        was_steady = load.steady
        if frame:
            load.feed(frame)
        else:
            load.lose_sight(self._stream.time, overload=status is Status.OVERLOAD)
        if load.steady:
            return self._announce(load) if was_steady else self._settle(load)
        if was_steady:
            self._announced.is_this_plateau = False
            if self.armed_at is not None:
                self.standing.plateau_ended(load)
        waited = self._stream.made_at - load.origin.at
        if self.counts and not load.has_settled and waited > PATIENCE * self.settings.settle:
            self.caution = Caution.NOT_SETTLING
        return []

    def _settle(self, load: Load) -> list[Outcome]:
        """A plateau begins."""
        plateau, standing, outcomes = load.plateaus()[-1], self.standing, []
        if self._was_there_all_along(load, plateau.level):
            self.load, self.standing = None, Standing()
        elif load.is_left_behind(plateau.level):
            load.leave_behind()
            outcomes = self._end(load, plateau.level)
        else:
            standing.plateau_began(load, plateau.level)
            if doubt := load.split():
                outcomes = self._told(standing.refuse(load, doubt))
                standing.forbid(Reason.SWAPPED)
            return outcomes + self._announce(load)
        return outcomes + self._rest(self._floor.settle_at(plateau.level, self._stream.time, self.settings, plateau))

    def _was_there_all_along(self, load: Load, level: Decimal) -> bool:
        """Dirt or the empty container, which the instrument was under when we first saw it."""
        settings, seen_from = self.settings, self.standing.seen_from
        is_first = not load.ended and seen_from is not None and level < 2 * seen_from and load.peak < 2 * level
        return is_first and (level <= settings.dirt_below or is_container(level, settings))

    def _announce(self, load: Load) -> list[Outcome]:
        settings, announced = self.settings, self._announced
        if self.standing.is_hurried:
            return self._conclude_early(load)
        is_filling = announced.rises >= _RISES_ANNOUNCED and load.steady_for < _SHOVEL_PAUSE * settings.settle
        if announced.is_this_plateau or is_filling:
            return []
        level = load.plateaus()[-1].level
        announced.rises += announced.level is None or level > announced.level + 4 * settings.tolerance
        announced.level, announced.is_this_plateau = level, True
        verdict = self.standing.judge(load, self._last, None)
        if isinstance(verdict, Taken):
            self.caution = self.caution if self.caution is Caution.OFF_ZERO else None
            return [Steady(verdict.frame)]
        if verdict and verdict.reason is not Reason.FAINT and not (load.is_light and load.origin.windy):
            early = Caution.NOT_ARMED if self.armed_at is None else Caution.NOT_AT_REST
            self.caution = early if verdict.reason is Reason.TOO_EARLY else Caution.IN_DOUBT
        return []

    def _conclude_early(self, load: Load) -> list[Outcome]:
        """With the load still on, there is no telling whether a light plateau under it was dirt."""
        verdict, plateau = self.standing.judge(load, self._last, None), load.plateaus()[-1]
        self.standing.forbid()
        self.standing.answered.append(plateau.level)
        if not isinstance(verdict, Taken):
            return self._told(verdict)
        if dirt := [level for level in load.dirt_under(plateau) if level in (each.level for each in load.ended)]:
            return [Doubt(Reason.OFF_ZERO, (plateau.less(max(dirt)), verdict.frame))]
        self._last.keep(verdict.frame, self._stream.made_at, still_on=True)
        return [replace(verdict, off_zero=abs(verdict.frame.zero) > self.settings.tolerance)]

    def _is_nothing(self, load: Load) -> bool:
        """Ringing, a gust or a touch: no load that anyone meant."""
        settings, lift = self.settings, self._lift
        may_be_a_gust = load.is_light and load.origin.windy and load.stillest < settings.jolt
        if load.has_settled or load.glimpse(settings.settle if may_be_a_gust else settings.jolt):
            return False
        is_ringing = 3 * load.peak < lift.peak and self._stream.made_at - lift.at < 2 * settings.settle
        return load.is_light or load.only_undoes_a_tare or is_ringing

    def _end(self, load: Load, after: Decimal | None) -> list[Outcome]:
        settings, now, is_nothing = self.settings, self._stream.made_at, self._is_nothing(load)
        outcome = None if is_nothing else self.standing.judge(load, self._last, after)
        if isinstance(outcome, Taken):
            self._last.keep(outcome.frame, now, still_on=False)
        else:
            self._last.lifted(now)
        if not is_nothing:
            self._lift = _Lift(load.peak, now)
        if now - load.origin.at > settings.jolt and not (load.is_light and (is_nothing or load.origin.windy)):
            self._floor.load_left(load, after)
        self.load, self.standing = None, Standing()
        if self.caution is not Caution.OFF_ZERO:
            self.caution = None
        return self._told(outcome)

    def _told(self, outcome: Outcome | None) -> list[Outcome]:
        if isinstance(outcome, Doubt) and self.armed_at is None:
            outcome = replace(outcome, reason=Reason.NOT_ARMED)
        return [outcome] if outcome else []
