"""A serial port, by its name or by its USB adapter's identity."""

import errno
import os
import re
import sys
import time
from contextlib import suppress

import serial
from serial.tools import list_ports

from devices.causes import cause_of
from devices.links.adapters import lacking_driver
from devices.links.endpoints import Port, UsbPort
from devices.links.link import Link, LinkDown, LinkRefused, Received, lost
from devices.messages import Message
from devices.settings import WireSettings

if sys.platform == "win32":
    _FAULTS: tuple[type[Exception], ...] = (OSError, ValueError)
else:
    import termios

    _FAULTS = (OSError, ValueError, termios.error)

# Windows cannot select on a port, and setting a timeout reconfigures it. So reads there block for this long at most.
_SLICE_SECONDS = 0.05
_CAN_SELECT = sys.platform != "win32"
_WINDOWS_DEVICE_NOT_FUNCTIONING = 31
# What drivers answer once their adapter is pulled out: not found, access denied, bad handle, bad command, no such
# device, aborted, not connected, removed.
_WINDOWS_UNPLUGGED = (2, 5, 6, 22, 433, 995, 1167, 1617)
# With no number, pyserial has met the end of the file.
_UNPLUGGED = (None, errno.EIO, errno.ENXIO, errno.ENODEV)


class SerialLink(Link):
    def __init__(self, port: Port | UsbPort, line: WireSettings) -> None:
        self._name = port.name if isinstance(port, Port) else _find(port)
        try:
            try:
                self._port = _open(self._name, line, line.framing)
            except _FAULTS:
                # A pseudo-terminal carries whole bytes, and may refuse any other framing.
                if not os.path.realpath(self._name).startswith(("/dev/pts/", "/dev/ttys")):
                    raise
                self._port = _open(self._name, line, "8N1")
        except _FAULTS as error:
            raise explain_refusal(self._name, error) from None
        super().__init__()

    def read(self, timeout: float | None) -> Received | None:
        try:
            if not _CAN_SELECT:
                data = self._port.read(1)
                return Received(data + self._port.read(self._port.in_waiting)) if data else None
            if not self._readable(self._port, timeout):
                return None
            if data := os.read(self._port.fileno(), 65536):
                return Received(data)
        except BlockingIOError:
            return None
        except _FAULTS as error:
            raise self._lost(error) from error
        raise self._lost("end of file")

    def write(self, data: bytes, topic: str | None = None) -> None:
        try:
            try:
                self._port.write(data)
            except serial.SerialTimeoutException:
                # Nothing is taking our requests, which is silence and not a lost port.
                self._port.reset_output_buffer()
        except _FAULTS as error:
            raise self._lost(error) from error

    def pulse(self, seconds: float) -> bool:
        try:
            self._port.dtr = False
            time.sleep(seconds)
            self._port.dtr = True
        except _FAULTS:
            return False
        return True

    def tune(self, line: WireSettings) -> None:
        """Without closing: some CH340 drivers fail when a port is opened again, and an Arduino adapter restarts."""
        bits, parity, stops = list(line.framing)
        settings = {"baudrate": line.baud, "bytesize": int(bits), "parity": parity, "stopbits": int(stops)}
        for name, value in (settings | {"rts": line.rts}).items():
            # A port that refuses a setting, as a pty does, is tried as it is. A lost port shows at the next read.
            with suppress(Exception):
                if getattr(self._port, name) != value:
                    setattr(self._port, name, value)

    def close(self) -> None:
        with suppress(*_FAULTS):
            self._port.close()
        super().close()

    def _lost(self, cause: BaseException | str) -> LinkDown:
        return lost(explain_loss(self._name, cause), cause)


def _open(name: str, line: WireSettings, framing: str) -> serial.Serial:
    bits, parity, stops = list(framing)
    port = serial.Serial(
        None, line.baud, int(bits), parity, int(stops), timeout=_SLICE_SECONDS, write_timeout=0.5, exclusive=True
    )
    # Set before opening, since some gauges draw their power from these lines.
    port.dtr, port.rts, port.port = line.dtr, line.rts, name
    port.open()
    return port


def ports_of(usb: UsbPort) -> list[str]:
    wanted = (usb.serial_number or "").lower()
    alike = [port for port in list_ports.comports() if (port.vid, port.pid) == (usb.vendor, usb.product)]
    # FTDI's driver on Windows adds the channel's letter to the serial number.
    for spellings in ((wanted,), (wanted + "a", wanted.removesuffix("a"))):
        if names := [port.device for port in alike if not wanted or (port.serial_number or "").lower() in spellings]:
            break
    return names


def _find(usb: UsbPort) -> str:
    names = ports_of(usb)
    identity = ":".join(filter(None, [f"usb:{usb.vendor:04X}:{usb.product:04X}", usb.serial_number]))
    if len(names) > 1:
        raise LinkRefused(
            Message(
                "{port} fits several adapters ({names}). Add the serial number to the link, or name the port.",
                port=identity,
                names=", ".join(sorted(names)),
            )
        )
    if not names:
        raise _missing(identity, f"{usb.vendor:04X}:{usb.product:04X}")
    return names[0]


def _missing(name: str, kind: str = "") -> LinkDown:
    if advice := lacking_driver(kind):
        return LinkRefused(Message("{port} is missing. {advice}", port=name, advice=advice))
    return LinkDown(Message("{port} is missing. Plug the cable in, or add the instrument again.", port=name))


def _codes(error: BaseException) -> tuple[int | None, int | None]:
    """The errno and Windows' own code. pyserial may give only the text of the error inside its own."""
    if error.args and isinstance(error.args[0], int):
        return error.args[0], None
    if inner := re.search(r"Error\((\d+), .*, None, (\d+)\)|\[Errno (\d+)\]", str(error)):
        return (int(inner[3]), None) if inner[3] else (int(inner[1]), int(inner[2]))
    return None, None


def explain_loss(name: str, cause: BaseException | str) -> Message:
    if not isinstance(cause, str):
        number, windows = _codes(cause)
        if not (windows in _WINDOWS_UNPLUGGED if windows else number in _UNPLUGGED):
            return Message(
                "{port} failed, and is opened again by itself. If this recurs, try another USB socket, adapter or "
                "driver. ({reason})",
                port=name,
                reason=Message("Windows error {code}", code=windows) if windows else cause_of(cause),
            )
    return Message("{port} has gone. Plug the cable in again; reading will resume by itself.", port=name)


def explain_refusal(name: str, error: Exception) -> LinkDown:
    number, windows = _codes(error)
    if windows == _WINDOWS_DEVICE_NOT_FUNCTIONING:
        return LinkRefused(
            Message("The driver of {port} has stalled. Plug it in again, or try another driver.", port=name)
        )
    if number in (errno.ENOENT, errno.ENODEV, errno.ENXIO):
        return _missing(name)
    if number in (errno.EBUSY, errno.EAGAIN) or (windows and number == errno.EACCES):
        return LinkRefused(
            Message(
                "{port} is busy. Close the other program that uses it. If the pointer jumps about, Windows took the "
                "instrument for a mouse: plug the cable in before switching the instrument on.",
                port=name,
            )
        )
    if number in (errno.EACCES, errno.EPERM):
        return LinkRefused(
            Message("You are not permitted to use {port}. Join the dialout group and log in again.", port=name)
        )
    return LinkRefused(
        Message(
            "{port} cannot be opened as a serial port ({reason}). Check link, baud and framing.",
            port=name,
            reason=cause_of(error),
        )
    )
