"""What every codec does: bytes in, readings out, and the requests that bring them."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import Literal

from devices.messages import Message
from devices.notation import render_command
from devices.profile import Profile
from devices.readings import Reading, Status

FRAME_LIMIT = 4096
# No frame is longer, so this much is all that need be kept when a full buffer is emptied.
LONGEST_FRAME = 260

NOISE = Message("These bytes are not a frame.")
ENDLESS = Message("More than 4 KiB came without a frame in it.")
MISSHAPEN = Message("The frame is not shaped like those before it, so a byte may be lost.")
ELSEWHERE = Message("The frame is from another address.")
UNASKED = Message("The frame is a request, or answers someone else's.")
STRAY = Message("The reply may answer an earlier request.")

Purpose = Literal["request", "identify", "tare", "zero"]


@dataclass(frozen=True, slots=True)
class Request:
    """Bytes to send once `after` seconds have passed."""

    data: bytes
    after: float = 0.0


def noise(raw: bytes) -> Reading:
    return Reading(Status.IGNORED, raw=raw, detail=NOISE)


def is_frame(reading: Reading) -> bool:
    """Whether the bytes fit one of the profile's layouts and its check, whoever they were meant for."""
    if reading.status is Status.BAD_CHECKSUM:
        return reading.detail is MISSHAPEN
    return reading.detail is not NOISE and reading.detail is not ENDLESS


def is_foreign(reading: Reading) -> bool:
    return reading.detail is ELSEWHERE or reading.detail is UNASKED or reading.detail is STRAY


class Codec(ABC):
    """To poll: send `begin()`, then feed what comes and send each `follow_up()`, for as long as `waiting` holds."""

    # Whether a frame says what it is, and so can be read though it was not asked for.
    may_stream = True
    # Whether one reading takes several requests.
    in_parts = False

    def __init__(self, profile: Profile) -> None:
        self.profile = profile
        self.serial_number: str | None = None
        self.waiting = False
        self._buffer = bytearray()
        self._follow_up: Request | None = None

    def feed(self, data: bytes) -> list[Reading]:
        """The readings that these bytes complete. How a stream is cut into calls makes no difference."""
        readings: list[Reading] = []
        taken = 0
        while taken < len(data):
            room = FRAME_LIMIT - len(self._buffer)
            self._buffer += data[taken : taken + room]
            taken += room
            readings += self._drain()
            if len(self._buffer) >= FRAME_LIMIT:
                readings.append(Reading(Status.ERROR, raw=bytes(self._buffer[:64]), detail=ENDLESS))
                self._overflow()
        return readings

    def finish(self) -> list[Reading]:
        """At the end of a recording: what is left over."""
        rest = bytes(self._buffer)
        self._buffer.clear()
        return [noise(rest)] if rest else []

    def reset(self, backlog: bytes = b"") -> None:
        """Start afresh on a link, whose last discarded bytes were `backlog`. The frame's learnt width is kept."""
        self._buffer.clear()
        self.give_up()

    def can(self, purpose: Purpose) -> bool:
        return getattr(self.profile, purpose) is not None

    def begin(self, purpose: Purpose = "request") -> bytes:
        """The bytes that open an exchange, for a purpose that the codec `can` serve. A request only ever reads."""
        if self.profile.must_be_asked:
            self.reset()
        self.waiting = True
        return render_command(getattr(self.profile, purpose), self.profile.address)

    def follow_up(self) -> Request | None:
        """The exchange's next request, once. It replaces an earlier one that is not sent yet."""
        request, self._follow_up = self._follow_up, None
        return request

    def is_reply(self, reading: Reading, purpose: Purpose) -> bool:
        """Whether our instrument sent this to a request. A tare line or a serial number does not answer a poll."""
        if reading.status is not Status.IGNORED:
            return reading.detail is not ENDLESS
        return reading.detail is STRAY or (reading.detail is None and (purpose != "request" or not self.may_stream))

    def give_up(self) -> None:
        self.waiting = False
        self._follow_up = None

    @abstractmethod
    def _drain(self) -> list[Reading]:
        """Take every whole frame out of the buffer."""

    def _overflow(self) -> None:
        del self._buffer[:-LONGEST_FRAME]

    def _answered(self, reading: Reading) -> Reading:
        if not (is_foreign(reading) or reading.detail is NOISE):
            self.waiting = False
        return reading
