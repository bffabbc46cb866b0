"""Runs one instrument over an open link, with no I/O and no clock: what to ask it, and what to make of its bytes."""

from dataclasses import dataclass, replace
from math import inf
from typing import NamedTuple

from devices.backlog import Moment, Stamps
from devices.codecs.choice import make_codec
from devices.codecs.codec import STRAY, Purpose, is_foreign, is_frame
from devices.codecs.payloads import MESSAGE_LIMIT, TOO_LARGE, Payloads
from devices.codecs.values import IN_AIR, fault
from devices.links.endpoints import topics_overlap
from devices.links.link import Received
from devices.messages import Message
from devices.notation import render_command
from devices.printout import Presses, Streamed
from devices.readings import Arrival, Identity, Reading, Report, Status, Trouble
from devices.rig import Instrument
from devices.tally import Reply, Tally
from devices.units import Dimension, dimension
from devices.watchdog import Watchdog

# Many instruments obey a command without a word, and polling must soon go on.
_COMMAND_SECONDS = 0.4
_BROKER_REPLY_SECONDS = 3.0
# These say nothing of the load, so it does not matter which request they answer.
_TIMELESS = (Status.ERROR, Status.BAD_CHECKSUM)


class Outgoing(NamedTuple):
    """Bytes for the link. With `pulse_seconds`, a pulse on DTR takes their place where the link has that line."""

    data: bytes
    topic: str | None
    pulse_seconds: float | None = None


@dataclass(slots=True)
class _Exchange:
    purpose: Purpose
    began: float
    unanswered: bool = False


class _Held(NamedTuple):
    """A reading whose replies could have been swapped. It stands only if no reply too many has come by `until`."""

    arrivals: list[Arrival]
    until: float


_NOTHING_HELD = _Held([], inf)


class Driver:
    def __init__(self, name: str, instrument: Instrument) -> None:
        self.name = name
        self.instrument = instrument
        self.profile = profile = instrument.protocol
        self.codec = make_codec(profile)
        self.addresses = {layer.address or profile.address for layer in profile.layers} | {profile.address}
        self.tally = Tally()
        # A reply out of turn would be another register's or page's, and not merely an older reading.
        self.replies_can_swap = self.codec.in_parts
        # Its readings follow a load or a probe all the time, where others are each a press or a message.
        self.continuous = instrument.trigger == "settle" or (instrument.trigger == "key" and instrument.on_wire)
        self._polled = instrument.polled
        self._topic: str | None = None
        prints = instrument.trigger == "button" and instrument.dimension is Dimension.MASS and profile.may_print_lines
        self._presses = Presses() if prints else None
        self._streamed = Streamed()
        self._stamps = Stamps()
        self.connect(0.0)

    def connect(self, now: float, backlog: bytes = b"") -> None:
        self.codec.reset(backlog)
        self.codec.serial_number = None
        self._serial_number: str | None = None
        self.next_poll = now if self._polled else inf
        self._watchdog = Watchdog(self.instrument, now)
        self._stamps.since = now
        self._told: Message | None = None
        self._exchange = _Exchange("request", now)
        self._held = _NOTHING_HELD
        self._identified = not self.codec.can("identify")
        self._answering = self._needs_waking = self._missed_some = False

    def disconnect(self) -> list[Arrival]:
        self.next_poll = inf
        return self._presses.finish(cut_off=True) if self._presses else []

    def pause(self, now: float) -> None:
        """We were not running. A stream's next reading is late even with no backlog, since its time may show no gap."""
        self._missed_some = self.continuous
        self._held = _NOTHING_HELD
        self._stamps.since = now
        self._watchdog.pause(now)
        if self._polled and self.waiting:
            self.tally.in_step = False
        if self._presses:
            self._presses.pause(now)

    def listens_to(self, topic: str | None) -> bool:
        own, commands = self.instrument.topic, self.instrument.command_topic
        return topic is None or own is None or topic == own or (topic != commands and topics_overlap(own, topic))

    @property
    def waiting(self) -> bool:
        return self.codec.waiting or self._exchange.unanswered

    @property
    def silent(self) -> bool:
        return self._watchdog.silent

    @property
    def poll_due(self) -> float:
        return max(self.next_poll, self.tally.quiet_until)

    def hear(self, received: Received, now: float, wall_time: float, *, late: bool = False) -> list[Report]:
        asked, exchange = self.waiting, self._exchange
        # A late message gives only a candidate, and our own pause is not held against its age.
        readings = [self._suited(reading) for reading in self._decode(received, None if late else wall_time)]
        if not self._presses:
            readings = self._streamed.sift(readings)
        if self._polled:
            readings = [self._matched(reading, asked, now) for reading in readings]
            if self.profile.must_be_asked and not asked and all(reading.value is None for reading in readings):
                return []
        if not received.retained:
            self._watchdog.hear(received.data, readings, now)
        readings = [reading for reading in readings if not is_foreign(reading)]
        if asked and exchange.purpose == "identify":
            # A model without the command says so, which is no fault of the measurement.
            readings = [reading for reading in readings if reading.status is not Status.ERROR]
        if any(map(is_frame, readings)):
            self._answering = True
            if self._polled and not asked:
                self.next_poll = now + (self.profile.poll_seconds or 0)
        at = exchange.began if asked and exchange.purpose == "request" and self.tally.in_step else now
        arrivals = []
        for reading in readings:
            stamp = None if self.continuous else reading.stamp
            wait = self._stamps.wait_of(stamp, Moment(now, wall_time), received.topic)
            arrivals.append(Arrival(self.name, reading, at - wait.seconds, late or wait.late))
        reports: list[Report] = [*self._gathered(arrivals, now)]
        if self.codec.serial_number and self.codec.serial_number != self._serial_number:
            self._serial_number = self.codec.serial_number
            reports.append(Identity(self.name, self.codec.serial_number))
        return [*self.review(now), *reports]

    def _decode(self, received: Received, wall_time: float | None) -> list[Reading]:
        data, topic, retained = received
        if retained:
            why = Message("The message is retained: the broker kept it from earlier.")
            return [Reading(Status.IGNORED, raw=data[:64], detail=why)]
        if len(data) > MESSAGE_LIMIT:
            return [fault(data[:64], TOO_LARGE)]
        if isinstance(self.codec, Payloads):
            self.codec.wall_time, self.codec.streams = wall_time, self.continuous
            if topic is not None:
                return [self.codec.read(data, topic)]
        # Two senders' bytes must not join into one frame.
        if self._topic not in (None, topic):
            self.codec.reset(b"?")
        self._topic = topic
        return self.codec.feed(data)

    def _suited(self, reading: Reading) -> Reading:
        if reading.detail is IN_AIR and self.instrument.trigger == "settle":
            # A probe is recorded when it comes back to rest, and below its range is rest.
            return Reading(Status.UNDERLOAD, raw=reading.raw, detail=IN_AIR)
        if reading.unit is None or dimension(reading.unit) is self.instrument.dimension:
            return reading
        return fault(reading.raw, misfit(reading.unit, self.instrument))

    def _matched(self, reading: Reading, asked: bool, now: float) -> Reading:
        """The reading, unless it may be the reply to another request than the one that it seems to answer."""
        tally, codec = self.tally, self.codec
        if not codec.is_reply(reading, self._exchange.purpose):
            return reading
        if tally.asker != self.name:
            # The instrument is listed twice, and this is the other's reply or a frame of its stream.
            believed = tally.in_step and codec.may_stream
        elif (reply := tally.count(now, self.patience)) is Reply.SURPLUS:
            believed = codec.may_stream
            if believed:
                # It streams, and so may never be asked again.
                tally.in_step |= not asked
            elif self.replies_can_swap:
                tally.upset(now)
                self._held = _NOTHING_HELD
                self._watchdog.hear_stray()
        else:
            self._exchange.unanswered = False
            if not (believed := reply is Reply.ANSWER):
                self.next_poll = now
                self._watchdog.hear_stray()
        if believed or reading.status in _TIMELESS:
            return reading
        return Reading(Status.IGNORED, raw=reading.raw, detail=STRAY)

    def _gathered(self, arrivals: list[Arrival], now: float) -> list[Arrival]:
        """Those that can go at once. A press, or a reading in parts, waits to show that no more belongs to it."""
        if self._presses:
            return self._presses.hear(arrivals, now)
        complete = any(each.reading.status is not Status.IGNORED for each in arrivals)
        if complete and self._polled and self.replies_can_swap:
            if self.tally.in_step and not self.waiting:
                self._held = _Held(arrivals, self.tally.listen_out(now))
                return []
            return [each for each in arrivals if each.reading.status in _TIMELESS]
        return self._released(arrivals)

    def _released(self, arrivals: list[Arrival]) -> list[Arrival]:
        if not self._missed_some:
            return arrivals
        self._missed_some = all(each.reading.status in (Status.IGNORED, *_TIMELESS) for each in arrivals)
        return [replace(each, late=True) for each in arrivals]

    @property
    def review_due(self) -> float:
        return min(self._watchdog.due, self._held.until, self._presses.due if self._presses else inf)

    def review(self, now: float) -> list[Report]:
        reports: list[Report] = []
        self._watchdog.look(now)
        if self._watchdog.problem != self._told:
            self._told = self._watchdog.problem
            reports.append(Trouble(self.name, now, self._told))
        if now >= self._held.until:
            reports += self._released(self._held.arrivals)
            self._held = _NOTHING_HELD
        if self._presses and now >= self._presses.due:
            reports += (press := self._presses.finish())
            self._watchdog.hear(b"", [arrival.reading for arrival in press], now)
        return reports

    def begin(self, now: float, command: Purpose | None = None) -> Outgoing:
        """Opens an exchange: a command, or else a poll. An instrument that answers is also asked, once, who it is."""
        profile = self.profile
        purpose = command or ("identify" if self._answering and not self._identified else "request")
        self._exchange = _Exchange(purpose, now)
        self._identified |= purpose == "identify"
        if now < self._held.until:
            self._held = _NOTHING_HELD
        if self._polled:
            self.tally.begin(self.name, now)
        data = self.codec.begin(purpose)
        if purpose != "request":
            return self.ask(data, now)
        self.next_poll = now + (profile.poll_seconds or 0)
        if self._needs_waking and profile.wake:
            data = render_command(profile.wake, profile.address) + data
        self._needs_waking = False
        return self.ask(data, now)._replace(pulse_seconds=profile.pulse_seconds if profile.rts else None)

    def ask(self, data: bytes, now: float) -> Outgoing:
        """One request of the open exchange."""
        if self._polled:
            self._exchange.unanswered = True
            self.tally.ask(now)
        return Outgoing(data, self.instrument.command_topic)

    @property
    def patience(self) -> float:
        """How long the open exchange's reply may take."""
        seconds = self.profile.reply_seconds
        if self.instrument.topic and "reply_seconds" not in self.instrument.model_fields_set:
            return max(seconds, _BROKER_REPLY_SECONDS)
        return seconds if self._exchange.purpose == "request" else min(seconds, _COMMAND_SECONDS)

    def give_up(self, now: float) -> None:
        self.codec.give_up()
        self._exchange.unanswered = False
        if self._polled:
            self.tally.time_out(now)
        if self._exchange.purpose == "request":
            self._needs_waking = True
            self._watchdog.go_unanswered()


def misfit(unit: str, instrument: Instrument) -> Message:
    return Message("A reading in {unit} cannot measure {section}.", unit=unit, section=instrument.measures[0])
