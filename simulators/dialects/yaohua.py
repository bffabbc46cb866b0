"""Yaohua XK3190 and Keli weighing indicators."""

from collections.abc import Mapping
from functools import reduce
from operator import xor
from typing import ClassVar

from simulators.dialects.base import CRLF, Dialect, Display, LetterDialect, fit


def _checked(text: str) -> bytes:
    body = text.encode("ascii")
    return body + b"%02X" % reduce(xor, body)


def _enveloped(text: str) -> bytes:
    return b"\x02" + _checked(text) + b"\x03"


def _weight(display: Display) -> str:
    return f"{display.sign}{fit(display.digits.replace('.', ''), 6, '0')}{display.decimals}"


def _signed_field(display: Display, width: int) -> str:
    return "-" + fit(display.digits, width - 1, "0") if display.negative else fit(display.digits, width, "0")


# Only the WG format has a documented overload frame. The others fall silent here.


class Stx(Dialect):
    streaming = True
    unitless = True

    def frame(self, display: Display) -> bytes:
        return b"" if display.overload else _enveloped(_weight(display))


class Command(Dialect):
    unitless = True

    def hear(self, data: bytes, display: Display) -> bytes:
        own = chr(ord("A") + (self.address or 1) - 1)
        reply = b""
        for request in self._requests(data, rb"\x02([A-Z])([A-Z0-9])[0-9A-F]{2}\x03"):
            command = request[2].decode()
            if request[0] != _enveloped(own + command):
                continue
            if command in "BDR" and not display.overload:
                reply += _enveloped(own + command + _weight(display))
            elif command == "C":
                reply += _enveloped(f"{own}C+000000{display.decimals}")
            elif command == "A":
                reply += request[0]
            elif command in "T0":
                self.commands.append("tare" if command == "T" else "zero")
        return reply


class EqualsForward(Dialect):
    streaming = True
    unitless = True

    def frame(self, display: Display) -> bytes:
        return b"" if display.overload else b"=" + _signed_field(display, 8).encode()


class EqualsReversed(EqualsForward):
    def frame(self, display: Display) -> bytes:
        return b"" if display.overload else b"=" + _signed_field(display, 8)[::-1].encode()


class Ww(LetterDialect):
    streaming = True
    meanings: ClassVar[Mapping[str, str]] = {"R": "read", "T": "tare", "Z": "zero"}

    def frame(self, display: Display) -> bytes:
        return b"" if display.overload else f"ww{_signed_field(display, 7)}{display.unit}".encode() + CRLF


class Wg(Dialect):
    streaming = True

    def frame(self, display: Display) -> bytes:
        if display.overload:
            return _checked(" " * 9 + ("LO" if display.negative else "OL")) + CRLF
        field = _signed_field(display, 7) if display.decimals else _signed_field(display, 6) + " "
        return _checked(f"WG{field}{display.unit}") + CRLF
