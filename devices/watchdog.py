"""Notices when a link that is up gives an instrument no readings, and says why. Reads no clock."""

from math import inf

from devices.codecs.codec import ELSEWHERE, is_foreign, is_frame
from devices.codecs.values import IN_AIR
from devices.diagnosis import explain_unframed
from devices.links.endpoints import Gateway, Server
from devices.messages import Message
from devices.readings import Reading, Status
from devices.rig import Instrument

SILENCE_SECONDS = 3.0
# A jolt overloads a scale for a moment, and a frame takes a moment to arrive. Neither is trouble.
PATIENCE_SECONDS = 1.5
_UNANSWERED = 2
# More than it takes to get back in step after a long silence.
_STRAYS = 24
_FEWEST_BYTES, _BYTES_KEPT = 5, 1024

_STATUS_WORDS = {
    Status.OVERLOAD: Message("The scale is overloaded. Take some of the load off."),
    Status.UNDERLOAD: Message("The scale is below its range. Check that the pan is on and free, and zero it."),
    Status.BUSY: Message("The instrument stays busy. Look at its display."),
    Status.ERROR: Message("The instrument reports an error. Look at its display."),
}


class Watchdog:
    def __init__(self, instrument: Instrument, now: float) -> None:
        self.problem: Message | None = None
        self._instrument = instrument
        # A button is pressed when it is pressed, and a message comes when its sender likes.
        on_its_own_time = instrument.trigger == "key" and (instrument.topic is not None or not instrument.on_wire)
        self._streams = not (instrument.polled or instrument.trigger == "button" or on_its_own_time)
        self._heard_at = now
        self._has_worked = self._others_heard = False
        self._unanswered = self._strays = 0
        self._unanswered_at_stray = -inf
        self._unframed = bytearray()
        self._fault: Message | None = None
        self._unframed_due = self._fault_due = inf

    def hear(self, data: bytes, readings: list[Reading], now: float) -> None:
        frames = [reading for reading in readings if is_frame(reading)]
        own = [reading for reading in frames if not is_foreign(reading)]
        self._others_heard = any(reading.detail is ELSEWHERE for reading in frames) or (self._others_heard and not own)
        if own or not frames:
            self._heard_at = now
        if any(reading.status is not Status.IGNORED for reading in own):
            self._unanswered = self._strays = 0
            self._unanswered_at_stray = -inf
        if frames:
            self._unframed.clear()
            self._unframed_due = inf
        # A gateway that has shown itself sound also sends heartbeats.
        elif not (self._has_worked and self._instrument.topic and not self._streams):
            before = len(self._unframed)
            self._unframed += data[: _BYTES_KEPT - before]
            if before < _FEWEST_BYTES <= len(self._unframed):
                self._unframed_due = now + PATIENCE_SECONDS
        for reading in own:
            self._note(reading, now)

    def _note(self, reading: Reading, now: float) -> None:
        if reading.status is Status.OK or reading.detail is IN_AIR:
            self._has_worked = True
            self.problem, self._fault_due = None, inf
            return
        if reading.status is Status.IGNORED and (self._has_worked or reading.detail is None):
            return
        self._fault = reading.detail or _STATUS_WORDS[reading.status]
        self._fault_due = min(self._fault_due, now + PATIENCE_SECONDS)

    def go_unanswered(self) -> None:
        self._unanswered += 1
        if self._unanswered >= _UNANSWERED and len(self._unframed) < _FEWEST_BYTES:
            answers = self._unanswered - self._unanswered_at_stray <= _UNANSWERED
            self.problem = self._out_of_step() if answers else self._silence()

    def hear_stray(self) -> None:
        """A reply came that could not be matched to its request."""
        self._strays, self._unanswered_at_stray = self._strays + 1, self._unanswered
        if self._strays >= _STRAYS:
            self.problem = self._out_of_step()

    def pause(self, now: float) -> None:
        """We were not listening, which is no silence of the instrument's."""
        self._heard_at = max(self._heard_at, now)

    @property
    def silent(self) -> bool:
        return self.problem is not None and self.problem == self._silence()

    @property
    def due(self) -> float:
        """When `look` may next have something to say."""
        return min(self._unframed_due, self._fault_due, self._heard_at + SILENCE_SECONDS if self._streams else inf)

    def look(self, now: float) -> None:
        if now >= self._unframed_due:
            # The next request cuts a late reply in two, and its pieces say nothing against the profile.
            protocol, unframed = self._instrument.protocol, bytes(self._unframed)
            self.problem = self._out_of_step() if self._strays else explain_unframed(protocol, unframed)
            self._unframed_due = inf
        if now >= self._fault_due:
            self.problem, self._fault_due = self._fault, inf
        if self._streams and now >= self._heard_at + SILENCE_SECONDS:
            if len(self._unframed) < _FEWEST_BYTES:
                self.problem = self._silence()
            self._heard_at = inf

    def _out_of_step(self) -> Message:
        return Message(
            "Replies come too late, or do not fit their requests. Check the network and the profile, and that nothing "
            "else polls the instrument. If it is just slow, raise reply_seconds."
        )

    def _silence(self) -> Message:
        instrument, profile = self._instrument, self._instrument.protocol
        if self._others_heard and not instrument.polled:
            return Message("Frames come only from other addresses. Check address.")
        if instrument.topic:
            return Message(
                "Nothing comes on {topic}. Check that the sender is on, and the topic.", topic=instrument.topic
            )
        if isinstance(gateway := instrument.endpoint, Gateway):
            return Message(
                "Nothing comes from address {address} behind the gateway at {host}:{port}. Check the instrument's "
                "power, cable and address, and the gateway's baud rate. If it is just slow, raise reply_seconds.",
                address=profile.address,
                host=gateway.host,
                port=gateway.port,
            )
        if isinstance(server := instrument.endpoint, Server):
            return Message(
                "Nothing comes from the serial server at {host}:{port}, which is being dialled again. If this lasts, "
                "restart it, and check its baud rate and the instrument's power, cable and settings.",
                host=server.host,
                port=server.port,
            )
        if instrument.polled:
            return Message(
                "The instrument does not answer at {baud} {framing}. Check its power, the cable, the address and the "
                "baud rate: many probes use 4800 or 9600.",
                baud=profile.baud,
                framing=profile.framing,
            )
        return Message("The instrument is silent. Check that it is on, cabled, and set to send continuously.")
