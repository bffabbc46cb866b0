"""SDI-12 soil probes behind a USB adapter. Each shows %vol and sends what its maker's probe would."""

from decimal import Decimal

from simulators.dialects.base import CRLF, Dialect, Display
from simulators.dialects.modbus import crc16


class Sensor(Dialect):
    """Sends the displayed value first, as it stands."""

    # Version (2), vendor (8), model (6) and firmware (3); the serial number follows.
    identity = "14GENERIC SOIL  100"
    serial_number = "20417"
    fault = "-9999"
    _data = ""

    def values(self, moisture: Decimal) -> list[str]:
        return [f"{moisture:+f}", "+18.4"]

    def hear(self, data: bytes, display: Display) -> bytes:
        own = str(self.address or 0)
        lines = []
        for request in self._requests(data, rb"([0-9A-Za-z?])([0-9A-Za-z]*)!"):
            if request[0] == b"?!" or request[1].decode() == own:
                lines += self._answer(own, request[2].decode(), display)
        return b"".join(line.encode() + CRLF for line in lines)

    def _answer(self, own: str, command: str, display: Display) -> list[str]:
        if not command:
            return [own]
        if command == "I":
            return [f"{own}{self.identity}{self.serial_number}"]
        if command in ("M", "MC", "C", "CC"):
            values = self.values(display.value)
            if display.overload:
                values[0] = self.fault
            self._data = own + "".join(values)
            if len(command) == 2:
                crc = crc16(self._data.encode(), 0)
                self._data += "".join(chr(0x40 | crc >> shift & 0x3F) for shift in (12, 6, 0))
            # It promises a second and is ready at once, which after M it says with a service request.
            return [f"{own}001{len(values)}", own] if command[0] == "M" else [f"{own}001{len(values):02}"]
        if command[0] == "D":
            return [self._data if command == "D0" and self._data else own]
        if command[0] in "AX":
            self.harmful.append(f"{own}{command}!".encode())
        return []


class Generic(Sensor):
    unitless = True


class Teros(Sensor):
    identity = "13METER   TER12 114"

    def values(self, moisture: Decimal) -> list[str]:
        counts = (moisture / 100 + Decimal("0.6956")) / Decimal("3.879e-4")
        return [f"{counts:+.2f}", "+18.4", "+312"]


class HydraProbe(Sensor):
    identity = "12STEVENSW0560126.0"

    def values(self, moisture: Decimal) -> list[str]:
        return [f"{moisture / 100:+.3f}", "+0.031", "+18.4"]


class Acclima(Sensor):
    identity = "13Acclima TR315H2.2"

    def values(self, moisture: Decimal) -> list[str]:
        return [f"{moisture:+.1f}", "+18.4", f"{_permittivity(moisture):+.1f}", "+312", "+1840"]


class Cs65x(Sensor):
    identity = "13CAMPBELLCS655 2.0"
    fault = "+9999999"

    def values(self, moisture: Decimal) -> list[str]:
        return [f"{moisture / 100:+.4f}", "+0.0312", "+18.4"]


class Decagon5te(Sensor):
    identity = "13DECAGON 5TE   400"

    def values(self, moisture: Decimal) -> list[str]:
        return [f"{_permittivity(moisture):+.2f}", "+0.31", "+18.4"]


def _permittivity(moisture: Decimal) -> float:
    """Topp's equation, solved by halving."""
    low, high = 1.0, 90.0
    while high - low > 1e-6:
        middle = (low + high) / 2
        theta = -0.053 + 2.92e-2 * middle - 5.5e-4 * middle**2 + 4.3e-6 * middle**3
        low, high = (middle, high) if theta * 100 < moisture else (low, middle)
    return low
