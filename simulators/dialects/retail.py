"""Shop scales, which answer a till: Aclas and CAS with ENQ and DC1, and Toledo's 8217 protocol."""

from simulators.dialects.base import Dialect, Display, fit
from simulators.uart import Line

_ENQ, _ACK, _DC1 = 0x05, b"\x06", 0x11


class EnqDc1(Dialect):
    """Takes DC1 only after an ENQ. When it streams, as an Aclas can, a byte of lamps follows each frame."""

    _acknowledged = False

    def frame(self, display: Display) -> bytes:
        state = "F" if display.overload else "S" if display.stable else "U"
        unit = "SJ" if display.unit == "jin" else display.unit
        body = f"{state}{'-' if display.negative else ' '}{fit(display.digits, 6, '0')}{unit}".encode()
        check = 0
        for byte in body:
            check ^= byte
        lamps = bytes([(display.value == 0) << 4]) if self.streaming else b""
        return b"\x01\x02" + body + bytes([check, 3, 4]) + lamps

    def hear(self, data: bytes, display: Display) -> bytes:
        reply = b""
        for byte in b"" if self.streaming else data:
            if byte == _ENQ:
                reply += _ACK
            elif byte == _DC1 and self._acknowledged:
                reply += self.frame(display)
            self._acknowledged = byte == _ENQ
        return reply


class Toledo8217(Dialect):
    """Answers every letter, and one that it does not know with its status, less bit 6."""

    line = Line(9600, "7E1")
    unitless = True

    def frame(self, display: Display) -> bytes:
        if display.overload or display.negative or not display.stable:
            return self._status(display)
        return b"\x02" + fit(format(display.value, ".3f" if display.decimals > 2 else ".2f"), 6, "0").encode() + b"\r"

    def hear(self, data: bytes, display: Display) -> bytes:
        reply = b""
        for letter in (chr(byte & 0x7F) for byte in data):
            if letter in "TZ":
                self.commands.append("tare" if letter == "T" else "zero")
            elif letter in "CE":
                # These clear the tare, and start an echo test.
                self.harmful.append(letter.encode())
            if letter.isalpha():
                reply += self.frame(display) if letter == "W" else self._status(display, known=letter in "TZC")
        return reply

    def _status(self, display: Display, *, known: bool = True) -> bytes:
        over = display.overload and not display.negative
        bits = (not display.stable) | over << 1 | display.negative << 2 | (display.value == 0) << 4 | known << 6
        return b"\x02?" + bytes([bits]) + b"\r"
