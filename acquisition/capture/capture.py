"""One instrument's capture: follows its readings at all times, and yields values while a step is armed."""

from dataclasses import dataclass
from decimal import Decimal
from functools import cache

from acquisition.capture.load import Load
from acquisition.capture.outcomes import Caution, Doubt, Frame, Outcome, Reason, Steady, Taken
from acquisition.capture.plateau import PlateauFinder
from acquisition.capture.rest import UNDERLOAD, Rest
from acquisition.capture.settings import CaptureSettings, in_unit
from acquisition.procedure.steps import Section
from devices.readings import Reading, Status
from devices.units import Quantity

# How many times `settle_seconds` we wait for a plateau before saying that none comes.
_PATIENCE = 10


@cache
def _factor(unit: str, target: str) -> Decimal | None:
    try:
        return in_unit(Quantity(Decimal(1), unit), target)
    except ValueError:
        return None


@dataclass(slots=True)
class _Request:
    """When Space was pressed, and the search for a plateau and the highest level since then."""

    at: float
    finder: PlateauFinder
    peak: Decimal = Decimal(0)


class Capture:
    def __init__(self, settings: CaptureSettings) -> None:
        self.settings = settings
        self.caution: Caution | None = None
        self._armed_at: float | None = None
        self._rest = Rest()
        self._load: Load | None = None
        self._asked: _Request | None = None
        self._hurried = False
        self._was_steady = False
        # The last value, and when it was taken or, if later, left the instrument.
        self._last: tuple[Frame, float] | None = None
        self._last_still_on = False
        # How heavy the last load was at most, and when it was lifted: the scale rings for a moment afterwards.
        self._lifted = (Decimal(0), float("-inf"))
        self._heard_at: float | None = None
        self._pace = 0.0

    @property
    def busy(self) -> bool:
        """A value is on its way."""
        return self._asked is not None or bool(self._load and self._load.counts)

    @property
    def steady(self) -> bool:
        return self.busy and self._was_steady and self.caution is not Caution.IN_DOUBT

    def configure(self, settings: CaptureSettings) -> None:
        if settings.unit != self.settings.unit:
            # What we know is in the old unit. Only rest, which is about zero in any, carries over.
            self._rest.rescale(Quantity(Decimal(1), self.settings.unit).to(settings.unit))
            self._load = self._last = None
            self._lifted = (Decimal(0), float("-inf"))
        self.settings = settings

    def arm(self, now: float) -> None:
        self.disarm()
        self._armed_at = now

    def disarm(self) -> None:
        self._armed_at = None
        self.drop()

    def drop(self) -> None:
        """Whatever is on the instrument now will not count."""
        self._asked, self._hurried = None, False
        if self._load:
            self._load.counts = False

    def forget(self) -> None:
        """The last value was not kept, so the same one may come again at once."""
        self._last = None

    def given_by_hand(self, level: Decimal) -> None:
        """A load was typed or accepted just now. If the one on the scale comes to the same, it is that one."""
        if self._load:
            self._load.given = level

    def ask(self, now: float) -> None:
        """Space: take the next plateau, or the next message."""
        self._asked = _Request(now, PlateauFinder(self.settings))

    def hurry(self) -> list[Outcome]:
        """Enter: take the load as soon as it is steady, without waiting for it to be lifted."""
        self._hurried = self.busy
        return self._conclude(self._load) if self._load and self._load.counts and self._load.steady else []

    def interrupt(self) -> list[Outcome]:
        """The link dropped or fell silent."""
        load, busy = self._load, self.busy
        candidates = tuple(load.plateaus()[-1:]) if load and load.counts else ()
        self.drop()
        self._load = self._heard_at = self.caution = None
        self._rest = Rest()
        return [Doubt(Reason.INTERRUPTED, candidates)] if busy else []

    def tick(self, now: float) -> list[Outcome]:
        """Call when no reading is waiting. Rest outlasts a silence, since some scales send nothing while empty."""
        settings = self.settings
        if self._load and self._heard_at is not None and now - self._heard_at > max(settings.silence, 3 * self._pace):
            return self.interrupt() if self._load.counts else []
        if self._asked and settings.on_wire and now - self._asked.at > _PATIENCE * max(settings.settle, self._pace):
            self._asked, self._hurried = None, False
            return [Doubt(Reason.NOT_STEADY)]
        return []

    def feed(self, reading: Reading, at: float) -> list[Outcome]:
        if reading.status is Status.IGNORED:
            return []
        settings, frame = self.settings, self._frame(reading, at)
        if settings.trigger == "button" or (settings.trigger == "key" and not settings.on_wire):
            return self._press(frame, reading, at)
        if reading.status is Status.BAD_CHECKSUM:
            return []
        outcomes = self.tick(at)
        if self._heard_at is not None:
            # A gap must not teach us to expect gaps, but a probe polled once a minute must.
            gap = at - self._heard_at
            self._pace = 0.8 * self._pace + 0.2 * min(gap, 3 * self._pace + settings.silence) if self._pace else gap
        self._heard_at = at
        if settings.trigger == "settle":
            outcomes += self._cycle(frame, reading.status, at)
        if self._asked and at > self._asked.at:
            outcomes += self._answer(self._asked, frame)
        return outcomes

    def _frame(self, reading: Reading, at: float) -> Frame | None:
        if reading.value is None or reading.unit is None:
            return None
        factor = _factor(reading.unit, self.settings.unit)
        if factor is None or self.caution is Caution.WRONG_UNIT:
            self.caution = Caution.WRONG_UNIT if factor is None else None
        if factor is None:
            return None
        levels = tuple(layer * factor for layer in reading.layers) if reading.layers else (reading.value * factor,)
        return Frame(levels, at, reading)

    def _press(self, frame: Frame | None, reading: Reading, at: float) -> list[Outcome]:
        settings = self.settings
        if self._armed_at is None or (settings.trigger == "key" and not (self._asked and at > self._asked.at)):
            return []
        if frame is None:
            return [Doubt(Reason.OVERLOAD if reading.status is Status.OVERLOAD else Reason.BAD_READING)]
        if settings.on_wire and self._last and not self._asked:
            last, when = self._last
            if last.levels == frame.levels and at - when < settings.debounce:
                # A button that is held down repeats for as long as it is held.
                self._last = (last, at)
                return []
        if at < self._armed_at:
            return [Doubt(Reason.TOO_EARLY, (frame,))]
        if reading.stable is False:
            return [Doubt(Reason.NOT_STEADY)]
        return [self._take(frame, at, asked=self._asked is not None)]

    def _cycle(self, frame: Frame | None, status: Status, at: float) -> list[Outcome]:
        settings, load, rest = self.settings, self._load, self._rest
        level = frame.level if frame else UNDERLOAD if status is Status.UNDERLOAD else None
        if level is not None and level <= settings.rest_below and (load is None or load.is_lifted_at(level)):
            rest.add(level, at)
            if load is None:
                self._watch_zero(level)
                return []
            if rest.reached:
                return self._lift(load, at)
        elif load is None:
            if frame is None and status is not Status.OVERLOAD:
                return []
            counts = rest.reached and self._armed_at is not None and at >= self._armed_at
            load = self._load = Load(settings, at, rest, counts=counts)
            self._was_steady = False
            rest.leave()
        else:
            rest.leave()
        if frame:
            load.feed(frame)
        else:
            load.lose_sight(at, overload=status is Status.OVERLOAD)
        return self._watch_load(load, at)

    def _watch_zero(self, level: Decimal) -> None:
        settings = self.settings
        # We ask for the scale to be zeroed well before we would refuse a load for it.
        limit = min(settings.tolerance, settings.zero_within / 2)
        if not settings.is_scale or (self.caution is None and abs(level) <= limit):
            return
        if self._rest.has_lasted(settings.settle) and (zero := self._rest.zero(settings)) is not None:
            self.caution = Caution.OFF_ZERO if limit < abs(zero) <= settings.rest_below else None
            if zero < -settings.rest_below:
                if self._last and abs(zero + self._last[0].level) <= settings.tolerance:
                    self.caution = Caution.TARED_LOAD
                elif settings.container:
                    self.caution = Caution.TARED

    def _off_zero(self, zero: Decimal) -> bool:
        """Well below zero is no fault: it is a tared bucket lifted off."""
        settings = self.settings
        return settings.is_scale and min(settings.tolerance, settings.zero_within) < abs(zero) <= settings.rest_below

    def _watch_load(self, load: Load, at: float) -> list[Outcome]:
        steady, was_steady = load.steady, self._was_steady
        self._was_steady = steady
        if not steady:
            if load.counts and not load.has_settled and at - load.began > _PATIENCE * self.settings.settle:
                self.caution = Caution.NOT_SETTLING
            return []
        if not load.counts:
            if self._armed_at is not None and not self._last_still_on:
                self.caution = Caution.NOT_AT_REST
            return []
        if self._hurried:
            return self._conclude(load)
        if was_steady:
            return []
        verdict = self._judge(load)
        if isinstance(verdict, Taken):
            self.caution = Caution.OFF_ZERO if verdict.off_zero else None
            return [Steady(verdict.frame)]
        if verdict.reason is Reason.NOT_AT_REST:
            self.caution = Caution.NOT_AT_REST
            return self._conclude(load)
        self.caution = Caution.IN_DOUBT
        return []

    def _lift(self, load: Load, at: float) -> list[Outcome]:
        weight, lifted_at = self._lifted
        ringing = not load.has_settled and 3 * load.peak < weight and at - lifted_at < 2 * self.settings.settle
        # After Space, what never settled may be the bump of a light load being put down.
        passing = not load.has_settled and self._asked is not None
        outcomes = self._conclude(load) if load.counts and not ringing and not passing else []
        if self._last and self._last_still_on:
            self._last = (self._last[0], at)
        if at - load.began > self.settings.jolt:
            self._rest.forget()
        if not ringing:
            self._lifted = (load.peak, at)
        self._load, self._last_still_on = None, False
        self._hurried &= self.busy
        if self.caution is not Caution.OFF_ZERO:
            self.caution = None
        return outcomes

    def _judge(self, load: Load) -> Taken | Doubt:
        settings, verdict = self.settings, load.verdict()
        if isinstance(verdict, Doubt):
            return verdict
        last = self._last
        if last and load.began - last[1] < settings.repeat and verdict.apart(last[0]) <= settings.tolerance:
            return Doubt(Reason.REPEAT, (verdict,))
        if load.given is not None and abs(verdict.level - load.given) <= 2 * settings.tolerance:
            return Doubt(Reason.REPEAT, (verdict,))
        return self._judge_zero(verdict, load.zero) or Taken(verdict, off_zero=self._off_zero(load.zero or Decimal(0)))

    def _judge_zero(self, frame: Frame, zero: Decimal | None) -> Doubt | None:
        settings = self.settings
        if zero is not None and settings.container and zero < -settings.rest_below:
            return Doubt(Reason.TARED)
        if zero is not None and self._off_zero(zero) and abs(zero) > settings.zero_within:
            return Doubt(Reason.OFF_ZERO, (frame,))
        return None

    def _conclude(self, load: Load) -> list[Outcome]:
        verdict = self._judge(load)
        self.drop()
        if isinstance(verdict, Doubt):
            return [verdict]
        return [self._take(verdict.frame, self._heard_at or load.began, off_zero=verdict.off_zero)]

    def _answer(self, request: _Request, frame: Frame | None) -> list[Outcome]:
        finder = request.finder
        if frame is None:
            finder.clear()
            return []
        finder.add(frame)
        request.peak = max(request.peak, frame.level)
        if not finder.is_plateau:
            return []
        plateau, zero = finder.median(), self._load.zero if self._load else None
        if doubt := self._judge_answer(plateau, request.peak) or self._judge_zero(plateau, zero):
            self.drop()
            return [doubt]
        return [self._take(plateau, frame.at, asked=True, off_zero=self._off_zero(zero or Decimal(0)))]

    def _judge_answer(self, plateau: Frame, peak: Decimal) -> Doubt | None:
        settings, last = self.settings, self._last
        if plateau.level <= settings.rest_below < peak and 5 * plateau.level < peak:
            # The load was lifted before it had settled, and this is the empty instrument.
            return Doubt(Reason.NOT_STEADY)
        if settings.is_scale and last and self._last_still_on and plateau.apart(last[0]) <= settings.tolerance:
            return Doubt(Reason.REPEAT, (plateau,))
        return None

    def _take(self, frame: Frame, at: float, *, asked: bool = False, off_zero: bool = False) -> Outcome:
        self.drop()
        if self.settings.section is Section.MOISTURE and min(frame.levels) <= self.settings.rest_below:
            return Doubt(Reason.AIR)
        self._last, self._last_still_on = (frame, at), self._load is not None
        return Taken(frame, asked, off_zero)
