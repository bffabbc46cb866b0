"""What every dialect has: a display to speak of, and a record of what it was told to do."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from typing import ClassVar

from simulators.uart import Line

CRLF = b"\r\n"


@dataclass(frozen=True, slots=True)
class Display:
    """What an instrument shows. The value's decimals are the display's; `overload` below zero is an underload."""

    value: Decimal
    unit: str
    stable: bool = True
    overload: bool = False
    # A multi-layer probe's values, top layer first.
    layers: tuple[Decimal, ...] = ()

    @property
    def negative(self) -> bool:
        return self.value < 0

    @property
    def sign(self) -> str:
        return "-" if self.negative else "+"

    @property
    def digits(self) -> str:
        """The figure with its point and without its sign."""
        return format(abs(self.value), "f")

    @property
    def signed(self) -> str:
        return "-" * self.negative + self.digits

    @property
    def decimals(self) -> int:
        return len(self.digits.partition(".")[2])


def fit(text: str, width: int, padding: str = " ") -> str:
    """`text` at the right of a field. A figure too long for it is a mistake in the simulation, never a short frame."""
    if len(text) > width:
        raise ValueError(f"{text} does not fit a field of {width} characters")
    return text.rjust(width, padding)


class Dialect:
    """One instrument's side of a protocol, without I/O."""

    line = Line(9600, "8N1")
    # Whether it sends frames unasked. Some commands switch this.
    streaming = False
    # The rig must give the unit, since frames of its kind need not.
    unitless = False
    serial_number: str | None = None

    def __init__(self, unit: str, address: int | None = None) -> None:
        self.unit = unit
        self.address = address
        # "tare" and "zero", as they were obeyed.
        self.commands: list[str] = []
        # Commands that would calibrate, reset or reconfigure the real thing.
        self.harmful: list[bytes] = []
        self._heard = b""

    def frame(self, display: Display) -> bytes:
        """What it sends unasked, or when its data button is pressed."""
        return b""

    def hear(self, data: bytes, display: Display) -> bytes:
        """Its answer to bytes from the host, which come in any chunking."""
        return b""

    def rig_keys(self) -> dict[str, object]:
        keys: dict[str, object] = {"unit": self.unit} if self.unitless else {}
        return keys if self.address is None else keys | {"address": self.address}

    def _requests(self, data: bytes, pattern: bytes) -> list[re.Match[bytes]]:
        """The whole requests that have now arrived. What follows the last waits for more."""
        self._heard += data
        matches = list(re.finditer(pattern, self._heard, re.DOTALL))
        self._heard = self._heard[matches[-1].end() if matches else 0 :][-256:]
        return matches


class LineDialect(Dialect):
    """Takes commands as lines of text."""

    # Command to "read", "stream", "stop", "tare", "zero" or "harm".
    meanings: ClassVar[Mapping[str, str]] = {}

    def hear(self, data: bytes, display: Display) -> bytes:
        lines = (match[1].decode("latin-1") for match in self._requests(data, rb"([^\r\n]*)[\r\n]"))
        return b"".join(self._obey(line, display) for line in lines if line)

    def _obey(self, command: str, display: Display) -> bytes:
        match meaning := self.meanings.get(command):
            case "tare" | "zero":
                self.commands.append(meaning)
            case "stream" | "stop":
                self.streaming = meaning == "stream"
            case "harm":
                self.harmful.append(command.encode("latin-1"))
        return self.frame(display) if meaning in ("read", "stream") else self.answer(command, display)

    def answer(self, command: str, display: Display) -> bytes:
        """The reply to anything but a plain request for the value."""
        return b""


class LetterDialect(Dialect):
    """Acts on single letters wherever they stand, even inside another maker's binary request."""

    # Letter to "read", "tare", "zero" or "harm".
    meanings: ClassVar[Mapping[str, str]] = {}

    def hear(self, data: bytes, display: Display) -> bytes:
        reply = b""
        for byte in data:
            match meaning := self.meanings.get(chr(byte & 0x7F)):
                case "read":
                    reply += self.frame(display)
                case "tare" | "zero":
                    self.commands.append(meaning)
                case "harm":
                    self.harmful.append(bytes([byte]))
        return reply
