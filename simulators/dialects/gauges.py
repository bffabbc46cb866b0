"""Depth gauges with a data button, and laser rangefinders."""

from collections.abc import Mapping
from typing import ClassVar

from simulators.dialects.base import Dialect, Display, LetterDialect, LineDialect, fit
from simulators.uart import Line


class Mitutoyo(LetterDialect):
    line = Line(2400, "8N1")
    unitless = True
    meanings: ClassVar[Mapping[str, str]] = {"1": "read"}

    def frame(self, display: Display) -> bytes:
        return b"911\r" if display.overload else f"01A{display.sign}{fit(display.digits, 8, '0')}\r".encode()


class Opto(LineDialect):
    """On the duplex cable, since a pty has no DTR line to pulse."""

    line = Line(4800, "7E2")
    unitless = True
    meanings: ClassVar[Mapping[str, str]] = {"?": "read", **dict.fromkeys(("RST", "STO0", "STO1"), "harm")}

    def frame(self, display: Display) -> bytes:
        return b"ERR3\r" if display.overload else f"{display.sign}{display.digits.rjust(6, '0')}\r".encode()

    def answer(self, command: str, display: Display) -> bytes:
        return b"" if command in self.meanings else b"ERR1\r"

    def rig_keys(self) -> dict[str, object]:
        return super().rig_keys() | {"rts": False}


def _summing_to_zero(body: bytes) -> bytes:
    return body + bytes([-sum(body) % 256])


class Laser8006(Dialect):
    """Shows metres."""

    def frame(self, display: Display) -> bytes:
        figure = f"{display.value:08.4f}" if display.decimals > 3 else f"{display.value:07.3f}"
        text = "ERR--15" if display.overload or display.negative else figure
        return _summing_to_zero(bytes([0x80, 6, 0x83 if self.streaming else 0x82]) + text.encode())

    def hear(self, data: bytes, display: Display) -> bytes:
        reply = b""
        for request in self._requests(data, rb"\x80\x06(?:\x02\x78|\x03\x77|\x05\x01\x74|\x05\x00\x75)|\xfa\x04.."):
            if request[0][0] == 0xFA:
                self.harmful.append(request[0])
            elif request[0][2] == 5:
                reply += _summing_to_zero(b"\x80\x06\x85\x01")
            else:
                self.streaming = request[0][2] == 3
                reply += self.frame(display)
        return reply


class Jrt(Dialect):
    """Shows whole millimetres."""

    line = Line(19200, "8N1")

    def frame(self, display: Display) -> bytes:
        if display.overload or display.negative:
            head, body = b"\xee", bytes.fromhex("00 0000 0001 0005")
        else:
            head, body = b"\xaa", bytes.fromhex("00 0022 0003") + int(display.value).to_bytes(4) + b"\x00\x45"
        return head + body + bytes([sum(body) % 256])

    def hear(self, data: bytes, display: Display) -> bytes:
        reply = b""
        for request in self._requests(data, rb"\xaa(\x00(..)\x00\x01.(.))(.)|\x58"):
            if request[0] == b"\x58":
                self.streaming = False
            elif sum(request[1]) % 256 != request[4][0]:
                continue
            elif request[2] == b"\x00\x20":
                self.streaming = request[3] == b"\x04"
                reply += self.frame(display)
            elif request[2] == b"\x01\xbe":
                reply += request[0]
            else:
                self.harmful.append(request[0])
        return reply
