"""Modbus RTU slaves: soil probes, a multi-layer tube, a weighing transmitter and a draw-wire encoder."""

import struct
from decimal import Decimal

from simulators.dialects.base import Dialect, Display
from simulators.uart import Line

_CELSIUS = Decimal("18.4")
_MISSING = 0xFFFF
_ZERO_TRANSMITTER = bytes.fromhex("10 005E 0001 02 0001")
_TARE_TRANSMITTER = bytes.fromhex("10 0054 0002 04 7FFFFFFF")


def crc16(data: bytes, start: int) -> int:
    crc = start
    for byte in data:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ 0xA001 if crc & 1 else crc >> 1
    return crc


def _sealed(body: bytes) -> bytes:
    return body + crc16(body, 0xFFFF).to_bytes(2, "little")


def _moisture(display: Display, per_unit: int) -> int:
    return _MISSING if display.overload else round(display.value * per_unit)


class Slave(Dialect):
    functions: tuple[int, ...] = (3,)
    # An address that it answers besides its own.
    alias: int | None = None

    def registers(self, display: Display) -> dict[int, int]:
        raise NotImplementedError

    def hear(self, data: bytes, display: Display) -> bytes:
        self._heard += data
        own = self.address or 1
        reply = b""
        while request := self._next_request():
            if request[0] in (own, self.alias):
                reply += _sealed(bytes([own]) + self._serve(request[1:-2], display))
            elif request[0] == 0 and request[1] > 4:
                self.harmful.append(request)
        return reply

    def _next_request(self) -> bytes:
        """A pty keeps no gaps between frames, so a request is known by its length and CRC."""
        heard = self._heard
        for start in range(len(heard) - 7):
            end = start + (9 + heard[start + 6] if heard[start + 1] in (15, 16) else 8)
            if end <= len(heard) and crc16(heard[start:end], 0xFFFF) == 0:
                self._heard = heard[end:]
                return heard[start:end]
        self._heard = heard[-64:]
        return b""

    def _serve(self, request: bytes, display: Display) -> bytes:
        function, first, count = struct.unpack_from(">BHH", request)
        if function in (5, 6, 15, 16):
            self._write(request)
            return request[:5]
        if function not in self.functions:
            return bytes([function | 0x80, 1])
        registers = self.registers(display)
        wanted = range(first, first + count)
        if not all(register in registers for register in wanted):
            return bytes([function | 0x80, 2])
        return bytes([function, 2 * count]) + b"".join((registers[each] & 0xFFFF).to_bytes(2) for each in wanted)

    def _write(self, request: bytes) -> None:
        self.harmful.append(request)


class Renke(Slave):
    line = Line(4800, "8N1")

    def registers(self, display: Display) -> dict[int, int]:
        return {0: _moisture(display, 10), 1: int(_CELSIUS * 10), 2: 312, 3: 171, 0x7D0: self.address or 1, 0x7D1: 1}


class Jxct(Slave):
    def registers(self, display: Display) -> dict[int, int]:
        return {0x12: _moisture(display, 10), 0x13: int(_CELSIUS * 10), 0x15: 312, 0x100: self.address or 1, 0x101: 2}


class Seeed(Slave):
    functions = (3, 4)

    def registers(self, display: Display) -> dict[int, int]:
        return {0: int(_CELSIUS * 100), 1: _moisture(display, 100), 2: 312, 0x200: self.address or 1}


class Smt100(Slave):
    line = Line(9600, "8E1")
    alias = 253

    def registers(self, display: Display) -> dict[int, int]:
        return {0: int((_CELSIUS + 100) * 100), 1: _moisture(display, 100), 2: 1520, 3: 20174, 4: self.address or 1}


class Generic(Slave):
    """By its unit: a three-layer soil tube, a weighing transmitter with two decimals, or an encoder in tenths."""

    unitless = True

    @property
    def _weighs(self) -> bool:
        return self.unit in ("g", "kg")

    def registers(self, display: Display) -> dict[int, int]:
        if self.unit.startswith("%"):
            layers = display.layers or (display.value,) * 3
            words = [word for layer in layers for word in (round(layer * 10), int(_CELSIUS * 10))]
            return dict(enumerate([_MISSING] * len(words) if display.overload else words))
        if self._weighs:
            weight = round(display.value * 100)
            status = 2 | display.negative << 3 | (not display.stable) << 5 | display.overload << 9
            return {8: status, 80: weight >> 16, 81: weight, 82: weight >> 16, 83: weight}
        position = round(display.value * 10)
        return {0: position >> 16, 1: position}

    def rig_keys(self) -> dict[str, object]:
        if self.unit.startswith("%"):
            return super().rig_keys() | {"layers": [0, 2, 4], "scale": 0.1}
        if not self._weighs:
            return super().rig_keys() | {"register": 0, "type": "int32", "scale": 0.1}
        return super().rig_keys() | {
            "register": 80,
            "type": "int32",
            "status_register": 8,
            "decimals_bits": [0, 1, 2],
            "moving_bit": 5,
            "overload_bits": [9],
            "tare_write": {"register": 84, "values": [0x7FFF, 0xFFFF]},
            "zero_write": {"register": 94, "values": [1]},
        }

    def _write(self, request: bytes) -> None:
        if self._weighs and request in (_TARE_TRANSMITTER, _ZERO_TRANSMITTER):
            self.commands.append("tare" if request == _TARE_TRANSMITTER else "zero")
        else:
            super()._write(request)
