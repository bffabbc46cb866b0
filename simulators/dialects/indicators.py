"""Bench and platform scales that stream: the ST,GS family, CAS, Toledo and plain signed lines."""

from collections.abc import Mapping
from typing import ClassVar

from simulators.dialects.base import CRLF, Display, LetterDialect, LineDialect, fit
from simulators.uart import Line


def _header(display: Display) -> str:
    return ("OL" if display.overload else "ST" if display.stable else "US") + ",GS,"


class _Indicator(LineDialect):
    streaming = True

    def rig_keys(self) -> dict[str, object]:
        return super().rig_keys() | ({} if self.streaming else {"poll_seconds": 0.25})


class StGs(_Indicator):
    meanings: ClassVar[Mapping[str, str]] = {
        **dict.fromkeys(("RW", "RG", "RN"), "read"),
        "MT": "tare",
        "MZ": "zero",
        "CT": "harm",
    }

    def frame(self, display: Display) -> bytes:
        value = fit("" if display.overload else display.digits, 7)
        return f"{_header(display)}{display.sign}{value}{fit(display.unit, 2)}".encode() + CRLF


class Cas22(_Indicator):
    def frame(self, display: Display) -> bytes:
        lamps = 0x84 | display.stable << 6 | (display.value == 0)
        value = fit("-" * display.negative if display.overload else display.signed, 8)
        tail = f",{value} {fit(display.unit, 2)}"
        return _header(display).encode() + bytes([self.address or 0, lamps]) + tail.encode() + CRLF

    def answer(self, command: str, display: Display) -> bytes:
        prefix = f"D{self.address or 0:02}K"
        if command == prefix + "Z":
            self.commands.append("zero")
        return self.frame(display) if command in (prefix + "W", prefix + "G", prefix + "N") else b""


class Toledo(LetterDialect):
    """The 17-byte frame, without the optional check byte."""

    line = Line(9600, "7E1")
    streaming = True
    meanings: ClassVar[Mapping[str, str]] = {"P": "read", "T": "tare", "Z": "zero", "C": "harm"}

    def frame(self, display: Display) -> bytes:
        a = 0x28 | display.decimals + 2
        b = 0x20 | display.negative << 1 | display.overload << 2 | (not display.stable) << 3
        b |= (display.unit != "lb") << 4
        c = 0x20 | (display.unit == "g")
        return bytes([2, a, b, c]) + fit(display.digits.replace(".", ""), 6, "0").encode() + b"000000\r"


class PlainLine(LetterDialect):
    """G&G's layout, with the minus apart from the digits, and the single letters of older Kern balances."""

    streaming = True
    unitless = True
    meanings: ClassVar[Mapping[str, str]] = {"w": "read", "s": "read", "t": "tare"}

    def frame(self, display: Display) -> bytes:
        if display.overload:
            return b""
        return f"{'-' if display.negative else ' '}{fit(display.digits, 8)} {display.unit:<2}".encode() + CRLF
