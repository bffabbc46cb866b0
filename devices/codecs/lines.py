"""Frames of text that end at CR, LF or a separator of the profile's own."""

import re
from abc import abstractmethod

from devices.codecs.codec import LONGEST_FRAME, MISSHAPEN, Codec, noise
from devices.codecs.fields import Fields, serial_in
from devices.codecs.parity import framing_of, with_advice, without_parity
from devices.codecs.shape import ShapeGuard
from devices.notation import compile_pattern
from devices.profile import Frame, Profile
from devices.readings import Reading, Status


class Terminated(Codec):
    """Cuts a stream into lines, and knows when it has not seen a line's beginning."""

    def __init__(self, profile: Profile) -> None:
        super().__init__(profile)
        ends = (profile.separator or "\r\n").encode("ascii")
        self._ends = ends + bytes(end | 0x80 for end in ends)
        self._end = re.compile(b"[%s]" % re.escape(self._ends))
        self._whole = profile.separator is None

    def reset(self, backlog: bytes = b"") -> None:
        super().reset()
        self._whole = backlog[-1] in self._ends if backlog else self.profile.separator is None

    def _overflow(self) -> None:
        super()._overflow()
        self._whole = False

    def _drain(self) -> list[Reading]:
        readings = []
        while end := self._end.search(self._buffer):
            line = bytes(self._buffer[: end.end()])
            del self._buffer[: len(line)]
            if len(line) > 1:
                readings.append(self._read(line, self._whole))
            self._whole = True
        return readings

    @abstractmethod
    def _read(self, line: bytes, whole: bool) -> Reading:
        """What a line, with its terminator, says."""


class Lines(Terminated):
    """A line is a frame if a pattern covers all of it; or its end, where frames begin with a header of their own."""

    def __init__(self, profile: Profile) -> None:
        super().__init__(profile)
        self._patterns = [(frame, compile_pattern(rf"(?:{frame.pattern})\Z")) for frame in profile.frames]
        self._fields = Fields(profile)
        self._guard = None if profile.width == "exact" else ShapeGuard(fixed=profile.width == "fixed")

    def _read(self, line: bytes, whole: bool) -> Reading:
        if not self.profile.headed and (not whole or len(line) > LONGEST_FRAME):
            return noise(line)
        tail = line[-LONGEST_FRAME:]
        text = without_parity(tail[:-1])[:: -1 if self.profile.reverse else 1]
        for frame, pattern in self._patterns:
            if match := pattern.search(text) if self.profile.headed else pattern.match(text):
                raw = tail[match.start() :]
                if framing := framing_of(raw):
                    return self._answered(with_advice(self._judge(frame, match, raw), framing, self.profile))
        return noise(line)

    def _judge(self, frame: Frame, match: re.Match[bytes], raw: bytes) -> Reading:
        reading = self._fields.read(frame, match, raw)
        if reading.status is Status.OK:
            if self._guard and match.groupdict().get("value") and not self._guard.admits(match, confirm=frame.confirm):
                return Reading(Status.BAD_CHECKSUM, raw=raw, detail=MISSHAPEN)
            self._fields.accept(match)
        elif reading.detail is None:
            self.serial_number = serial_in(match) or self.serial_number
        return reading
