"""Runs instruments over an open link, with no I/O and no clock: whose turn it is to be asked, and what came back."""

from collections import deque
from math import inf
from typing import NamedTuple

from devices.codecs.choice import make_codec
from devices.codecs.codec import Purpose, is_foreign, is_frame
from devices.codecs.payloads import MESSAGE_LIMIT, TOO_LARGE, Payloads
from devices.codecs.values import IN_AIR, fault
from devices.links.endpoints import topics_overlap
from devices.links.link import Received
from devices.messages import Message
from devices.notation import render_command
from devices.readings import Arrival, Identity, Reading, Report, Status, Trouble
from devices.rig import Instrument
from devices.units import dimension
from devices.watchdog import Watchdog

# After a request goes unanswered, its reply may still come, and must not be taken for the next one's.
_LATE_REPLY_SECONDS = 0.3
# Many instruments obey a command without a word, and polling must soon go on.
_COMMAND_SECONDS = 0.4
_BROKER_REPLY_SECONDS = 3.0
# Modbus wants four characters of silence between frames.
_GAP_BITS = 44


class Outgoing(NamedTuple):
    """Bytes for the link. With `pulse_seconds`, a pulse on DTR takes their place where the link has that line."""

    data: bytes
    topic: str | None
    pulse_seconds: float | None = None


class Driver:
    """One instrument."""

    def __init__(self, name: str, instrument: Instrument) -> None:
        self.name = name
        self.instrument = instrument
        self.profile = instrument.protocol
        self.codec = make_codec(self.profile)
        self._polled = instrument.polled
        self._topic: str | None = None
        self.connect(0.0)

    def connect(self, now: float, backlog: bytes = b"") -> None:
        self.codec.reset(backlog)
        self.codec.serial_number = None
        self._serial_number: str | None = None
        self.poll_due = now if self._polled else inf
        self._watchdog = Watchdog(self.instrument, now)
        self._told: Message | None = None
        self._purpose: Purpose = "request"
        self._asked_at = now
        self._identified = not self.codec.can("identify")
        self._answering = self._needs_waking = False

    def listens_to(self, topic: str | None) -> bool:
        own, commands = self.instrument.topic, self.instrument.command_topic
        return topic is None or own is None or topic == own or (topic != commands and topics_overlap(own, topic))

    def hear(self, received: Received, now: float, wall_time: float) -> list[Report]:
        asked = self.codec.waiting
        readings = [self._suited(reading) for reading in self._decode(received, wall_time)]
        if self._polled and self.profile.must_be_asked and not asked and not any(r.value is not None for r in readings):
            return []
        if not received.retained:
            self._watchdog.hear(received.data, readings, now)
        readings = [reading for reading in readings if not is_foreign(reading)]
        if asked and self._purpose == "identify":
            # A model without the command says so, which is no fault of the measurement.
            readings = [reading for reading in readings if reading.status is not Status.ERROR]
        if any(map(is_frame, readings)):
            self._answering = True
            if self._polled and not asked:
                self.poll_due = now + (self.profile.poll_seconds or 0)
        at = self._asked_at if asked and self._purpose == "request" else now
        reports: list[Report] = [Arrival(self.name, reading, at) for reading in readings]
        if self.codec.serial_number and self.codec.serial_number != self._serial_number:
            self._serial_number = self.codec.serial_number
            reports.append(Identity(self.name, self.codec.serial_number))
        return [*self.review(now), *reports]

    def _decode(self, received: Received, wall_time: float) -> list[Reading]:
        data, topic, retained = received
        if retained:
            why = Message("The message is retained: the broker kept it from earlier.")
            return [Reading(Status.IGNORED, raw=data[:64], detail=why)]
        if len(data) > MESSAGE_LIMIT:
            return [fault(data[:64], TOO_LARGE)]
        if isinstance(self.codec, Payloads):
            self.codec.wall_time = wall_time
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

    @property
    def review_due(self) -> float:
        return self._watchdog.due

    def review(self, now: float) -> list[Report]:
        self._watchdog.look(now)
        if self._watchdog.problem == self._told:
            return []
        self._told = self._watchdog.problem
        return [Trouble(self.name, now, self._told)]

    def begin(self, now: float, command: Purpose | None = None) -> Outgoing:
        """Opens an exchange: a command, or else a poll. An instrument that answers is also asked, once, who it is."""
        profile, topic = self.profile, self.instrument.command_topic
        identify = self._answering and not self._identified
        self._purpose, self._asked_at = command or ("identify" if identify else "request"), now
        self._identified |= self._purpose == "identify"
        data = self.codec.begin(self._purpose)
        if self._purpose != "request":
            return Outgoing(data, topic)
        self.poll_due = now + (profile.poll_seconds or 0)
        if self._needs_waking and profile.wake:
            data = render_command(profile.wake, profile.address) + data
        self._needs_waking = False
        return Outgoing(data, topic, profile.pulse_seconds if profile.rts else None)

    @property
    def patience(self) -> float:
        """How long the open exchange's reply may take."""
        seconds = self.profile.reply_seconds
        if self.instrument.topic and "reply_seconds" not in self.instrument.model_fields_set:
            return max(seconds, _BROKER_REPLY_SECONDS)
        return seconds if self._purpose == "request" else min(seconds, _COMMAND_SECONDS)

    def give_up(self) -> None:
        self.codec.give_up()
        if self._purpose == "request":
            self._needs_waking = True
            self._watchdog.go_unanswered()


def misfit(unit: str, instrument: Instrument) -> Message:
    return Message("A reading in {unit} cannot measure {section}.", unit=unit, section=instrument.measures[0])


class Bus:
    """The instruments that one wire, or one command topic, reaches. One is asked at a time."""

    def __init__(self, drivers: list[Driver]) -> None:
        self.drivers = drivers
        self.commands: deque[tuple[Driver, Purpose]] = deque()
        self._gap = max(_GAP_BITS / drivers[0].profile.baud, 0.002)
        self._asking: Driver | None = None
        self._next: bytes | None = None
        self._until = 0.0

    @property
    def due(self) -> float:
        """When `advance` may next have something to send, unless bytes come first."""
        if self._asking or self.commands:
            return self._until
        return max(self._until, min(driver.poll_due for driver in self.drivers))

    def advance(self, now: float) -> Outgoing | None:
        if driver := self._asking:
            if request := driver.codec.follow_up():
                self._next, self._until = request.data, now + max(request.after, self._gap)
            elif not driver.codec.waiting:
                self._asking, self._next, self._until = None, None, now + self._gap
            elif now >= self._until and self._next:
                data, self._next, self._until = self._next, None, now + driver.patience
                return Outgoing(data, driver.instrument.command_topic)
            elif now >= self._until:
                driver.give_up()
                self._asking = None
                self._until = now + (_LATE_REPLY_SECONDS if driver.profile.must_be_asked else 0)
        if self._asking or now < self.due:
            return None
        command = None
        if self.commands:
            driver, command = self.commands.popleft()
        else:
            driver = min(self.drivers, key=lambda driver: driver.poll_due)
        outgoing = driver.begin(now, command)
        self._asking, self._until = driver, now + driver.patience
        return outgoing
