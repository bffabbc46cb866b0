"""One whole weighing with the chosen profile and trigger, made as a trial would make it, before they are saved."""

from collections.abc import Sequence
from contextlib import suppress
from decimal import Decimal
from enum import Enum
from queue import Empty, SimpleQueue

from acquisition.capture.capture import Capture
from acquisition.capture.division import Division
from acquisition.capture.outcomes import Doubt, Outcome, Steady, Taken
from acquisition.capture.settings import settings_for
from acquisition.procedure.steps import Section
from devices import clock
from devices.bench import Bench
from devices.codecs.codec import MISSHAPEN
from devices.discovery.search import Search
from devices.messages import Message, Problem
from devices.readings import Arrival, LinkChange, Reading, Report, Status, Trouble
from devices.rig import Instrument, Rig
from devices.units import Dimension, Quantity

_SLICE_SECONDS = 0.05
# For each thing that the tester is asked to do.
_PATIENCE_SECONDS = 60.0
_SILENCE_SECONDS = 8.0
_UNPRESSED_SECONDS = 25.0
_REST_SECONDS = 1.0
# Whatever comes this soon after a press belongs to it.
_PRESS_SECONDS = 0.8
# Of the different frames heard. Noise spoils a few; a check that is not the profile's spoils many.
_MOST_SPOILT = 0.2

_NOT_COUNTED = Message(
    "The reading was steady, but would not have been recorded. Put the load on in one go, and take it off cleanly. If "
    "this recurs, some of its readings are being lost."
)


class SilentAtZero(Problem):
    """Nothing came from an empty scale. Some are made so."""


class Doubted(Problem):
    """A steady load was not counted, as happens where a scale gives no value while it is being lifted."""


class _Stage(Enum):
    EMPTY = "empty"
    LOAD = "load"
    LIFT = "lift"


_PROMPTS = {
    (Dimension.MASS, _Stage.EMPTY): Message("Take everything off, and clear any tare, so that the scale shows zero."),
    (Dimension.MASS, _Stage.LOAD): Message("Put a load on, and let it settle."),
    (Dimension.MASS, _Stage.LIFT): Message("Remember what the display shows, and take the load off."),
    (Dimension.LENGTH, _Stage.EMPTY): Message("Bring the gauge back to zero."),
    (Dimension.LENGTH, _Stage.LOAD): Message("Measure something, and hold the gauge still."),
    (Dimension.LENGTH, _Stage.LIFT): Message("Remember what the display shows, and bring the gauge back to zero."),
}


def section_for(shown: Quantity) -> Section:
    """Whose limits suit a scale that the tester loads like this. An empty one is judged by its last digit."""
    hundred_digits = Decimal(100).scaleb(int(shown.value.as_tuple().exponent))
    grams = Quantity(abs(shown.value) or hundred_digits, shown.unit).to("g")
    return Section.SOIL if grams >= 5000 else Section.STRAW if grams >= 200 else Section.TINS


def _amount(reading: Reading | None) -> Quantity | None:
    return Quantity(reading.value, reading.unit) if reading and reading.value is not None and reading.unit else None


class Rehearsal:
    """Follows the instrument's reports until it has given a `value`. Raises `Problem` once it clearly won't."""

    def __init__(
        self, instrument: Instrument, now: float, *, with_zero: bool = True, used: Sequence[Quantity] = ()
    ) -> None:
        """`used` are the loads that it was taught with, which prove nothing."""
        self._used = used
        self._instrument = instrument
        self._section, self._division = Section(instrument.measures[0]), Division()
        self._capture = Capture(settings_for(instrument, self._section))
        self._pressed = instrument.trigger == "button"
        # A laser has no zero, and a gauge with a button is not pressed at it.
        has_zero = with_zero and (instrument.dimension is Dimension.MASS or instrument.trigger == "settle")
        self._stage = _Stage.EMPTY if has_zero else _Stage.LOAD
        self._began = self._heard_at = self._loaded_at = now
        self._latest: Reading | None = None
        self._taken: Quantity | None = None
        self._trouble: Message | None = None
        # When the first and the last bytes came that have given no reading yet.
        self._unread: tuple[float, float] | None = None
        self._frames: dict[bytes, bool] = {}
        self.value: Quantity | None = None
        self._capture.arm(now)

    @property
    def prompt(self) -> Message:
        todo = _PROMPTS[self._instrument.dimension, self._stage]
        if self._used and self._stage is _Stage.LOAD:
            todo = Message("{todo} It must differ from those that you taught it with.", todo=todo)
        if self._pressed:
            todo = Message("{todo} Then press its data button once.", todo=todo)
        if shown := _amount(self._latest):
            return Message("{lines}", lines=[todo, Message("It reads {amount}.", amount=shown)])
        return todo

    def hear_bytes(self, now: float) -> None:
        # A ticket's last lines follow its weight, a serial server greets us, and a broker carries others' messages.
        if now - self._heard_at > _PRESS_SECONDS and self._instrument.topic is None:
            self._unread = self._unread[0] if self._unread else now, now

    def hear(self, report: Report) -> None:
        if isinstance(report, LinkChange) and report.problem:
            raise Problem(report.problem)
        if isinstance(report, Trouble):
            self._trouble = report.problem
        if isinstance(report, Arrival) and report.reading.status is not Status.IGNORED:
            self._vet(report)
            self._unread = None
            reading, self._latest, self._heard_at = report.reading, report.reading, report.at
            shown = _amount(reading)
            if shown and self._capture.settings.is_scale and self._division.learn(shown.value, shown.unit):
                self._capture.configure(settings_for(self._instrument, self._section, division=self._division))
            self._follow(self._capture.feed(reading, report.at, late=report.late), report.at)

    def _vet(self, arrival: Arrival) -> None:
        reading = arrival.reading
        self._frames[reading.raw] = reading.status is Status.BAD_CHECKSUM and reading.detail is not MISSHAPEN
        if sum(self._frames.values()) > max(_MOST_SPOILT * len(self._frames), 0 if self._pressed else 2):
            raise Problem("Its check fits only some of its readings, so it is not quite the format that was chosen.")
        if self._pressed and reading.status is Status.ERROR and reading.detail:
            raise Problem(reading.detail)
        is_same_press = self._pressed and self._latest and arrival.at - self._heard_at < _PRESS_SECONDS / 2
        if is_same_press and self._latest and self._latest.value != reading.value:
            raise Problem("Several values came at once, and each would be recorded. Does it send by itself?")

    def _follow(self, outcomes: list[Outcome], now: float) -> None:
        settings, shown = self._capture.settings, _amount(self._latest)
        level = shown.to(settings.unit) if shown else None
        if self._stage is _Stage.EMPTY:
            if level is None or abs(level) > settings.rest_below:
                self._loaded_at = now
            elif self._pressed or now - self._loaded_at >= _REST_SECONDS:
                self._enter(_Stage.LOAD, now)
            return
        for outcome in outcomes:
            if isinstance(outcome, Taken) and outcome.frame.level > settings.rest_below:
                self._taken = _amount(outcome.frame.reading)
            elif isinstance(outcome, Steady):
                self._enter(_Stage.LIFT, now)
            elif isinstance(outcome, Doubt) and self._stage is _Stage.LIFT:
                raise Doubted(_NOT_COUNTED)
        if settings.trigger == "key" and level and level > settings.rest_below and not self._capture.busy:
            self._capture.ask(now)

    def _enter(self, stage: _Stage, now: float) -> None:
        if stage is not self._stage:
            self._stage, self._began = stage, now

    def _is_lost(self, first: float, last: float, now: float) -> bool:
        """A stream's frames may be unreadable while the load moves, so they are given time."""
        return now - last > 2 * _PRESS_SECONDS if self._pressed else now - first > _SILENCE_SECONDS

    def tick(self, now: float) -> None:
        self._follow(self._capture.tick(now), now)
        quiet = now - self._heard_at
        if self._taken in self._used:
            raise Problem("It was taught with {amount}, so that proves nothing. Try another.", amount=self._taken)
        if self._taken:
            if not self._pressed or quiet >= _PRESS_SECONDS:
                self.value = self._taken
                return
        elif self._unread and self._is_lost(*self._unread, now):
            raise Problem("It sent something that the chosen format cannot read.")
        elif (
            self._stage is _Stage.EMPTY
            and not self._unread
            and quiet > (_UNPRESSED_SECONDS if self._pressed else _SILENCE_SECONDS)
        ):
            nothing = Message("No reading of zero came. {why}", why=self._trouble or "")
            may_be_so = self._capture.settings.is_scale and not self._instrument.polled
            raise (SilentAtZero if may_be_so else Problem)(nothing)
        if now - self._began > _PATIENCE_SECONDS and self._stage is _Stage.EMPTY:
            raise Problem(
                "No reading of zero came. {why}",
                why=self._trouble
                or Message("If its display showed zero, the format that was chosen is not the right one."),
            )
        if now - self._began > _PATIENCE_SECONDS:
            why = self._trouble or Message(
                "The load may be too light or unsteady, or it sends at other times than was said."
            )
            raise Problem("No value was taken. {why}", why=why)


def rehearse(
    instrument: Instrument, search: Search, *, with_zero: bool = True, used: Sequence[Quantity] = ()
) -> Quantity:
    """The value that a trial would have recorded. Raises `Problem` if there was none."""
    reports: SimpleQueue[Report | float] = SimpleQueue()
    rehearsal = Rehearsal(instrument, clock.now(), with_zero=with_zero, used=used)
    with Bench(
        Rig(instruments={"instrument": instrument}), reports.put, raw=lambda _name, _data: reports.put(clock.now())
    ):
        while rehearsal.value is None:
            search.check()
            search.progress(rehearsal.prompt, None)
            with suppress(Empty):
                report = reports.get(timeout=_SLICE_SECONDS)
                if isinstance(report, float):
                    rehearsal.hear_bytes(report)
                else:
                    rehearsal.hear(report)
            if reports.empty():
                rehearsal.tick(clock.now())
    return rehearsal.value
