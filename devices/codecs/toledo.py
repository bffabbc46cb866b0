"""Toledo continuous output, which keeps the sign, point, unit and motion in three status bytes."""

import re
from decimal import Decimal

from devices.codecs.packets import Scanning
from devices.codecs.parity import framing_of, with_advice, without_parity
from devices.codecs.values import fault, measured
from devices.messages import Message
from devices.readings import Reading, Status

_BODY = rb"\x02(?P<status>[^\x02\r]{3})(?P<weight>[ \d]{6})(?:[ \d]{6})?\r"
_FRAME = {False: re.compile(_BODY), True: re.compile(_BODY + b".", re.DOTALL)}

_A_POINT = 0x07
_B_NEGATIVE, _B_OUT_OF_RANGE, _B_MOVING, _B_KILOGRAMS, _B_NOT_ZEROED = 0x02, 0x04, 0x08, 0x10, 0x40
_C_UNIT = 0x07


class Toledo(Scanning):
    def _take(self, data: bytes) -> tuple[int, int, Reading] | None:
        match = _FRAME[self.profile.checksum].search(without_parity(data))
        if match is None:
            return None
        raw = data[match.start() : match.end()]
        framing = framing_of(raw[:-1] if self.profile.checksum else raw)
        if framing is None or (self.profile.checksum and sum(match[0]) % 128):
            return *match.span(), Reading(Status.BAD_CHECKSUM, raw=raw)
        return *match.span(), self._answered(with_advice(self._read(match, raw), framing, self.profile))

    def _read(self, match: re.Match[bytes], raw: bytes) -> Reading:
        a, b, c = match["status"]
        digits, decimals = match["weight"].lstrip(), (a & _A_POINT) - 2
        if b & _B_OUT_OF_RANGE:
            return Reading(Status.UNDERLOAD if b & _B_NEGATIVE else Status.OVERLOAD, raw=raw)
        if b & _B_NOT_ZEROED:
            return Reading(Status.BUSY, raw=raw, detail=Message("The scale has not found its zero. Empty and zero it."))
        if not digits.isdigit():
            return Reading(Status.BAD_CHECKSUM, raw=raw)
        if decimals < 0:
            # The manuals leave open whether the digits already hold the display's fixed zeros.
            return fault(raw, Message("The scale counts in tens or hundreds. Choose a larger unit on it."))
        unit = {0: "kg" if b & _B_KILOGRAMS else "lb", 1: "g"}.get(c & _C_UNIT, f"#{c & _C_UNIT}")
        number = Decimal(-int(digits) if b & _B_NEGATIVE else int(digits)).scaleb(-decimals)
        return measured(self.profile, [number], unit, raw, not b & _B_MOVING)
