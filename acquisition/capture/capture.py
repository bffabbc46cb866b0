"""One instrument's capture: follows its readings at all times, and yields values while a step is armed."""

from dataclasses import dataclass
from decimal import Decimal
from functools import cache

from acquisition.capture.cycle import PATIENCE, Cycle
from acquisition.capture.outcomes import Caution, Doubt, Frame, Outcome, Reason, Taken
from acquisition.capture.plateau import PlateauFinder
from acquisition.capture.repeats import LastValue
from acquisition.capture.settings import CaptureSettings, in_unit
from acquisition.capture.stream import Stream
from acquisition.capture.zero import zeroed
from acquisition.procedure.steps import Section
from devices.readings import Reading, Status
from devices.units import Quantity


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
        self._stream = Stream()
        self._last = LastValue()
        self._cycle = Cycle(settings, self._stream, self._last)
        self._asked: _Request | None = None
        self._has_wrong_unit = False

    @property
    def settings(self) -> CaptureSettings:
        return self._cycle.settings

    @property
    def caution(self) -> Caution | None:
        return Caution.WRONG_UNIT if self._has_wrong_unit else self._cycle.caution

    @property
    def busy(self) -> bool:
        """A value is on its way."""
        return self._asked is not None or self._cycle.counts

    @property
    def steady(self) -> bool:
        return self._cycle.steady

    @property
    def is_silent_at_rest(self) -> bool:
        """Its silence is no trouble."""
        return self._cycle.is_mute_at_zero

    def configure(self, settings: CaptureSettings) -> None:
        if settings.unit != self.settings.unit:
            self._cycle.rescale(Quantity(Decimal(1), self.settings.unit).to(settings.unit))
            self._last.forget()
        self._cycle.settings = settings

    def arm(self, now: float) -> None:
        self.disarm()
        self._cycle.armed_at = now

    def disarm(self) -> None:
        self._asked = self._cycle.armed_at = None
        self._cycle.standing.forbid()

    def drop(self) -> None:
        """Whatever is on the instrument now is no load."""
        self._asked = None
        self._cycle.standing.forbid()
        self._cycle.standing.is_dismissed = True

    def forget(self) -> None:
        """The last value was not kept, so the same one may come again at once."""
        self._last.forget()

    def given_by_hand(self, level: Decimal) -> None:
        """A value was typed or accepted just now. If the load on the scale comes to the same, it is that one."""
        if self._cycle.load:
            self._cycle.standing.answered.append(level)

    def ask(self, now: float) -> None:
        """Space: take the next plateau, or the next message."""
        self._asked = _Request(now, PlateauFinder(self.settings))

    def hurry(self) -> list[Outcome]:
        """Enter: take the load as soon as it is steady, without waiting for it to be lifted."""
        return self._vet(self._cycle.hurry())

    def interrupt(self) -> list[Outcome]:
        """The link dropped, or came up."""
        asked, self._asked, self._stream.heard_at = self._asked, None, None
        return self._cycle.interrupt() or ([Doubt(Reason.INTERRUPTED)] if asked else [])

    def tick(self, now: float) -> list[Outcome]:
        """Call when no reading is waiting."""
        settings, stream, cycle = self.settings, self._stream, self._cycle
        if stream.has_paused(now, settings):
            if cycle.is_mute_at_zero and (lifted := cycle.fall_mute()):
                return self._vet(lifted)
            if cycle.load and stream.is_silent(now, settings):
                return self._vet(cycle.interrupt())
        if self._asked and settings.on_wire and now - self._asked.at > PATIENCE * max(settings.settle, stream.pace):
            self._asked = None
            return [Doubt(Reason.NOT_STEADY)]
        return []

    def feed(self, reading: Reading, at: float, *, late: bool = False) -> list[Outcome]:
        """`at` is when it came. If it is `late`, it was made at some unknown time before that."""
        if reading.status is Status.IGNORED:
            return []
        settings, stream = self.settings, self._stream
        if settings.trigger == "button" or (settings.trigger == "key" and not settings.on_wire):
            return self._vet(self._press(self._frame(reading, at), reading, at, late=late))
        if reading.status is Status.BAD_CHECKSUM:
            return []
        outcomes = self.tick(at)
        stream.hear(at, reading, settings, late=late, after_zero=self._cycle.is_mute_at_zero)
        frame, late = self._frame(reading, stream.time), late or stream.is_backlog(settings)
        if settings.trigger == "settle" and (cycled := self._cycle.feed(frame, reading.status, late=late)):
            # After Space, what never settled may be the bump of a light load being put down.
            is_passing = self._asked and cycled[0] == Doubt(Reason.NOT_STEADY)
            outcomes += self._vet(cycled[1:] if is_passing else cycled)
        if self._asked and stream.made_at > self._asked.at:
            outcomes += self._vet(self._answer(self._asked, None if late else frame))
        return outcomes

    def _vet(self, outcomes: list[Outcome]) -> list[Outcome]:
        """Any value or doubt answers Space. No value is of a probe in air."""
        for index, outcome in enumerate(outcomes):
            if isinstance(outcome, Taken | Doubt):
                self._asked = None
            if isinstance(outcome, Taken) and self._is_air(outcome.frame):
                self._last.forget()
                outcomes[index] = Doubt(Reason.AIR)
        return outcomes

    def _is_air(self, frame: Frame) -> bool:
        return self.settings.section is Section.MOISTURE and min(frame.levels) <= self.settings.rest_below

    def _frame(self, reading: Reading, at: float) -> Frame | None:
        if reading.value is None or reading.unit is None:
            return None
        factor = _factor(reading.unit, self.settings.unit)
        self._has_wrong_unit = factor is None
        if factor is None:
            return None
        levels = tuple(layer * factor for layer in reading.layers) if reading.layers else (reading.value * factor,)
        return Frame(levels, at, reading)

    def _press(self, frame: Frame | None, reading: Reading, at: float, *, late: bool) -> list[Outcome]:
        settings, last, armed_at = self.settings, self._last, self._cycle.armed_at
        if settings.trigger == "key" and (late or not (self._asked and at > self._asked.at)):
            return []
        if frame is None:
            reason = Reason.OVERLOAD if reading.status is Status.OVERLOAD else Reason.BAD_READING
            return [] if armed_at is None else [Doubt(reason, why=reading.detail)]
        # A button that is held down repeats for as long as it is held.
        is_held = last.frame and last.frame.levels == frame.levels and at - last.at < settings.debounce
        if settings.on_wire and is_held and not self._asked:
            last.at = at
            return []
        if reading.stable is False:
            return [] if armed_at is None else [Doubt(Reason.NOT_STEADY)]
        last.keep(frame, at, still_on=False)
        if armed_at is None or late or at <= armed_at:
            reason = Reason.NOT_ARMED if armed_at is None else Reason.LATE if late else Reason.TOO_EARLY
            return [Doubt(reason, (frame,))]
        return [Taken(frame, asked=self._asked is not None)]

    def _answer(self, request: _Request, frame: Frame | None) -> list[Outcome]:
        settings, finder, load, last = self.settings, request.finder, self._cycle.load, self._last
        if frame is None:
            finder.clear()
            return []
        finder.add(frame, settings.settle)
        request.peak = max(request.peak, frame.level)
        if not finder.is_plateau:
            return []
        plateau = finder.median()
        if plateau.level <= settings.rest_below < request.peak and 5 * plateau.level < request.peak:
            # The load was lifted before it had settled, and this is the empty instrument.
            return [Doubt(Reason.NOT_STEADY)]
        self._cycle.standing.forbid()
        self._cycle.standing.answered.append(plateau.level)
        if settings.is_scale and last.frame and last.is_still_on and plateau.apart(last.frame) <= settings.tolerance:
            return [Doubt(Reason.REPEAT, (plateau,))]
        judged = zeroed(plateau, load.origin.zero if load else None, (), None, settings)
        if isinstance(judged, Doubt):
            return [judged]
        last.keep(judged, self._stream.made_at, still_on=load is not None)
        return [Taken(judged, asked=True, off_zero=abs(judged.zero) > settings.tolerance)]
