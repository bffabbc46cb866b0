"""This computer's serial ports, and the links that name them."""

import re
from dataclasses import dataclass

import serial.tools.list_ports


@dataclass(frozen=True, slots=True)
class SerialPort:
    device: str
    description: str = ""
    # A link that finds the adapter in any USB socket, if no other adapter now plugged in fits it too.
    usb: str | None = None
    # Without a serial number, `usb` will fit any second adapter of the same make.
    numbered: bool = False
    on_usb: bool = False


def list_ports() -> list[SerialPort]:
    """USB adapters first, then by name, with COM10 after COM9."""
    found = serial.tools.list_ports.comports()
    ports = []
    for port in sorted(found, key=lambda port: (port.vid is None, _by_number(port.device))):
        number = port.serial_number
        alike = [other for other in found if (other.vid, other.pid) == (port.vid, port.pid)]
        usb = None
        if port.vid is not None and sum(not number or other.serial_number == number for other in alike) == 1:
            usb = f"usb:{port.vid:04X}:{port.pid:04X}" + (f":{number}" if number else "")
        description = port.description.removesuffix(f"({port.device})").strip()
        description = "" if description in ("n/a", port.name) else description
        ports.append(SerialPort(port.device, description, usb, bool(number), port.vid is not None))
    return ports


def _by_number(name: str) -> str:
    return re.sub(r"\d+", lambda digits: digits[0].zfill(6), name)
