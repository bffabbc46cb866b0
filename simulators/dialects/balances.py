"""Laboratory balances, which answer requests: Mettler Toledo, Kern, A&D, Sartorius, Ohaus and 双杰."""

from collections.abc import Mapping
from typing import ClassVar

from simulators.dialects.base import CRLF, Dialect, Display, LineDialect, fit
from simulators.uart import Line


class Sics(LineDialect):
    serial_number = "B021002593"
    meanings: ClassVar[Mapping[str, str]] = {
        "SI": "read",
        "SIR": "stream",
        **dict.fromkeys(("T", "TI"), "tare"),
        **dict.fromkeys(("Z", "ZI"), "zero"),
        **dict.fromkeys(("@", "TAC", "C1", "C2", "C3"), "harm"),
    }

    def frame(self, display: Display) -> bytes:
        return self._weight("S", display).encode() + CRLF

    def answer(self, command: str, display: Display) -> bytes:
        match command:
            case "S" | "T" | "Z" if not display.stable:
                reply = f"{command} I"
            case "S" | "T" | "TI":
                reply = self._weight(command, display)
            case "Z" | "TAC":
                reply = f"{command} A"
            case "ZI":
                reply = "ZI S" if display.stable else "ZI D"
            case "I4" | "@":
                reply = f'I4 A "{self.serial_number}"'
            case _:
                reply = "ES"
        return reply.encode() + CRLF

    def _weight(self, name: str, display: Display) -> str:
        if display.overload:
            return f"{name} {display.sign}"
        return f"{name} {'S' if display.stable else 'D'} {fit(display.signed, 10)} {display.unit}"


class Kcp(Sics):
    serial_number = "WD1700123"


class AndStandard(LineDialect):
    line = Line(2400, "7E1")
    serial_number = "15904417"
    meanings: ClassVar[Mapping[str, str]] = {
        **dict.fromkeys(("Q", "SI"), "read"),
        "SIR": "stream",
        "C": "stop",
        "T": "tare",
        **dict.fromkeys(("Z", "R"), "zero"),
        **dict.fromkeys(("CAL", "OFF"), "harm"),
    }

    def frame(self, display: Display) -> bytes:
        if display.overload:
            return f"OL,{display.sign}9999999E+19".encode() + CRLF
        header = "ST" if display.stable else "US"
        return f"{header},{display.sign}{fit(display.digits, 8, '0')}{fit(display.unit, 3)}".encode() + CRLF

    def answer(self, command: str, display: Display) -> bytes:
        if command == "S" and display.stable and not display.overload:
            return self.frame(display)
        return f"SN,{self.serial_number}".encode() + CRLF if command == "?SN" else b""


class Sbi(Dialect):
    """The 22-byte form. A command is ESC and a capital, or ESC and a word ending in `_`; CR LF need not follow."""

    line = Line(9600, "8O1")
    serial_number = "0037402012"

    def frame(self, display: Display) -> bytes:
        if display.overload:
            return f"{'Stat':<12}{'L' if display.negative else 'H':<8}".encode() + CRLF
        unit = display.unit if display.stable else ""
        return f"{'N':<6}{display.sign}{fit(display.digits, 9)} {unit:<3}".encode() + CRLF

    def hear(self, data: bytes, display: Display) -> bytes:
        reply = b""
        for request in self._requests(data, rb"\x1b([A-Z]|[a-z][0-9]+_)"):
            match request[1]:
                case b"P":
                    reply += self.frame(display)
                case b"T" | b"U" | b"f4_":
                    self.commands.append("tare")
                case b"V" | b"f3_":
                    self.commands.append("zero")
                case b"x2_":
                    reply += f"{'SerNo.':<10}{self.serial_number}".encode() + CRLF
                case b"x1_" | b"x3_":
                    pass
                case _:
                    self.harmful.append(request[0])
        return reply


class Ohaus(LineDialect):
    serial_number = "B812345678"
    meanings: ClassVar[Mapping[str, str]] = {
        **dict.fromkeys(("P", "IP"), "read"),
        "CP": "stream",
        "0P": "stop",
        "T": "tare",
        "Z": "zero",
        **dict.fromkeys(("C", "L", "\x1bR"), "harm"),
    }

    def frame(self, display: Display) -> bytes:
        if display.overload:
            return b""
        return f"{fit(display.signed, 11)} {display.unit}{'' if display.stable else ' ?'}".encode() + CRLF

    def answer(self, command: str, display: Display) -> bytes:
        if command == "SP":
            return self.frame(display) if display.stable else b""
        if command == "PSN":
            return f"{self.serial_number}".encode() + CRLF
        return b"" if command in self.meanings else b"ES" + CRLF


class Shuangjie(Dialect):
    """A command is ESC and one small letter."""

    line = Line(600, "8N1")

    def frame(self, display: Display) -> bytes:
        if display.overload:
            return b""
        return f"{'-' if display.negative else ' '} {fit(display.digits, 7)} {display.unit:<2}".encode() + CRLF

    def hear(self, data: bytes, display: Display) -> bytes:
        reply = b""
        for request in self._requests(data, rb"\x1b([p-t])"):
            if request[1] == b"p":
                reply += self.frame(display)
            elif request[1] == b"t":
                self.commands.append("tare")
            else:
                # Calibration, counting, or another unit.
                self.harmful.append(request[0])
        return reply
