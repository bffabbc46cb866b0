"""Frames that are found by their own marks and length, wherever they lie in the stream."""

import re
from abc import abstractmethod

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
        cut_short = False
        streams = not self.waiting and self.profile.trigger != "button"
        binary = frame.status is Status.OK and "value" not in match.re.groupindex
        may_be_cut = (frame.check or binary) and raw[-1] == raw[0]
        may_be_data = binary and start not in (self._reported, self._reported - 1) and not self.profile.only_when_asked
        if streams and (may_be_cut or may_be_data):
            # In a stream, a frame that lost a byte ends on the next one's first, which passes a sum one time in 256.
            # So may one that is out of step, and begins at a byte of data. Either way no header follows.
            following = data[end - 1 :][:_HEADER]
            if len(following) < _HEADER and not self._finishing:
                return None
            cut_short = following == raw[:_HEADER] or following[1:2] not in (b"", raw[:1])
        if framing is None or cut_short:
            return start, end, Reading(Status.BAD_CHECKSUM, raw=raw)
        reading = self._fields.read(frame, match, raw)
        if binary and streams and (start or not self._in_step) and self._reads_otherwise(frame, match, reading):
            return start, end, Reading(Status.BAD_CHECKSUM, raw=raw)
        if reading.status is Status.IGNORED and reading.detail is None:
            self.serial_number = serial_in(match) or self.serial_number
        return start, end, self._answered(with_advice(reading, framing, self.profile))

    def _reads_otherwise(self, frame: Frame, match: re.Match[bytes], reading: Reading) -> bool:
        """Whether a stream of this frame gives another value when cut at a header in its data. Sums pass either way."""
        turned = (match.re.match(match[0] * 2, at) for at in range(1, len(match[0])))
        return any(
            self._fields.read(frame, each, each[0]).value not in (None, reading.value) for each in turned if each
        )
