"""Frames that are found by their own marks and length, wherever they lie in the stream."""

import re
from abc import abstractmethod
from decimal import Decimal

from devices.checks import passes
from devices.codecs.codec import LONGEST_FRAME, NOISE, Codec, noise
from devices.codecs.fields import Fields, serial_in
from devices.codecs.parity import framing_of, with_advice, without_parity
from devices.notation import compile_pattern
from devices.profile import Frame, Profile
from devices.readings import Reading, Status

# A line ending or a stray byte between frames is not worth a word.
_STRAY = 2
_HEADER = 3


class Scanning(Codec):
    """Takes whichever frame ends first, so that the result is the same however the bytes were cut."""

    def __init__(self, profile: Profile) -> None:
        super().__init__(profile)
        self._reported = 0
        # The byte that came before the buffer's first, if any did.
        self._before = b""
        # Whether the buffer begins where a frame does, as far as can be told.
        self._in_step = True

    def reset(self, backlog: bytes = b"") -> None:
        super().reset()
        self._reported, self._before, self._in_step = 0, backlog[-1:], not backlog

    def finish(self) -> list[Reading]:
        rest = bytes(self._buffer[self._reported :])
        self.reset()
        return [self._leftover(rest)] if len(rest) > _STRAY else []

    def _leftover(self, rest: bytes) -> Reading:
        return noise(rest)

    def _overflow(self) -> None:
        self._before = bytes(self._buffer[:-LONGEST_FRAME][-1:])
        super()._overflow()
        self._reported = LONGEST_FRAME

    def _drain(self) -> list[Reading]:
        readings = []
        while found := self._take(bytes(self._buffer)):
            start, end, reading = found
            if start - self._reported > _STRAY:
                readings.append(noise(bytes(self._buffer[self._reported : start])))
            readings.append(reading)
            # A frame that is not sound may have been cut short by the start of the next.
            used = start + 1 if reading.status is Status.BAD_CHECKSUM or reading.detail is NOISE else end
            self._in_step = used == end
            self._before = bytes(self._buffer[used - 1 : used])
            del self._buffer[:used]
            self._reported = max(end, self._reported) - used
        return readings

    @abstractmethod
    def _take(self, data: bytes) -> tuple[int, int, Reading] | None:
        """The start, end and meaning of the first frame to end."""


class Packets(Scanning):
    def __init__(self, profile: Profile) -> None:
        super().__init__(profile)
        # Where frames have no header, only the separator tells a whole one from the end of a longer one.
        lead = f"(?<![^{re.escape(profile.separator)}])" if profile.separator else ""
        self._patterns = [
            (frame, compile_pattern(f"{lead}(?:{frame.pattern})" if lead else frame.pattern))
            for frame in profile.frames
        ]
        self._fields = Fields(profile)
        self._finishing = False
        # The last value that was believed. A stream that repeats it has found its step again.
        self._last: Decimal | None = None

    def finish(self) -> list[Reading]:
        self._finishing = True
        readings = self._drain()
        self._finishing = False
        return readings + super().finish()

    def _take(self, data: bytes) -> tuple[int, int, Reading] | None:
        before = self._before if self.profile.separator else b""
        text = without_parity(before + data) if self.profile.seven_bit else before + data
        tried = ((frame, pattern.search(text, len(before))) for frame, pattern in self._patterns)
        found = [(frame, match) for frame, match in tried if match and match[0]]
        if not found:
            return None
        frame, match = min(found, key=lambda candidate: candidate[1].end())
        start, end = match.start() - len(before), match.end() - len(before)
        raw = data[start:end]
        framing = framing_of(raw) if self.profile.seven_bit else "8N1"
        streams = not self.waiting and self.profile.trigger != "button"
        binary = frame.status is Status.OK and "value" not in match.re.groupindex
        may_be_cut = (frame.check or binary) and raw[-1] == raw[0]
        may_be_data = binary and start not in (self._reported, self._reported - 1) and not self.profile.only_when_asked
        reading = self._fields.read(frame, match, raw)
        unsound = framing is None
        if streams and (may_be_cut or may_be_data):
            # In a stream, a frame that lost a byte ends on the next one's first, which passes a sum one time in 256.
            # So may one that is out of step, and begins at a byte of data. Either way no header follows.
            following = data[end - 1 :][:_HEADER]
            if len(following) < _HEADER and not self._finishing:
                return None
            unsound |= following == raw[:_HEADER] or following[1:2] not in (b"", raw[:1])
        if streams and binary and not unsound and raw[0] in raw[1:] and reading.value not in (None, self._last):
            in_step = self._in_step and not start % len(raw)
            unsound = self._may_have_slipped(frame, match, in_step=in_step)
            if (may_be_cut or not in_step) and not unsound and not self.profile.only_when_asked:
                # The header that follows may be data too, so the next frame must say the same.
                followed = len(data) >= end + len(raw)
                if not (followed or self._finishing):
                    return None
                early, next_ = (self._value(frame, match.re.match(text, match.end() - n)) for n in (1, 0))
                unsound = early is not None and early == self._last
                if followed and next_ != reading.value:
                    unsound |= not in_step
                    reading = Reading(Status.BUSY, raw=raw)
        if framing is None or unsound:
            return start, end, Reading(Status.BAD_CHECKSUM, raw=raw)
        if reading.value is not None:
            self._last = reading.value
        if reading.status is Status.IGNORED and reading.detail is None:
            self.serial_number = serial_in(match) or self.serial_number
        return start, end, self._answered(with_advice(reading, framing, self.profile))

    def _value(self, frame: Frame, match: re.Match[bytes] | None) -> Decimal | None:
        return self._fields.read(frame, match, match[0]).value if match else None

    def _may_have_slipped(self, frame: Frame, match: re.Match[bytes], *, in_step: bool) -> bool:
        """Whether the stream's frames may truly begin at a header in this one's data. Sums pass either way."""
        own, value = match[0], self._value(frame, match)
        for turned in (own[at:] + own[:at] for at in range(1, len(own)) if own[at] == own[0]):
            other = self._value(frame, match.re.fullmatch(turned))
            if other is None:
                if not in_step and _is_flagged(frame, match.re, turned):
                    return True
            elif other != value and (other == self._last or not in_step):
                return True
        return False


def _is_flagged(frame: Frame, pattern: re.Pattern[bytes], data: bytes) -> bool:
    """Whether these bytes are a sound frame but for one bit, such as marks an overload or another unit."""
    if pattern.fullmatch(data):
        return False
    flipped = ((int.from_bytes(data) ^ 1 << bit).to_bytes(len(data)) for bit in range(8 * len(data)))
    return any(
        not frame.check or passes(frame.check, data[slice(*near.span("summed"))], data[slice(*near.span("check"))])
        for near in filter(None, map(pattern.fullmatch, flipped))
    )
