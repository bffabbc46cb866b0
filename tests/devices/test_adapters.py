"""What a tester is told of a USB adapter that gives no port, or stops working."""

import errno
import sys

import pytest
import serial

from devices.links import adapters, serial_port
from devices.links.endpoints import UsbPort
from devices.links.link import LinkDown
from devices.settings import WireSettings

PRINTER = r"USB\VID_04B8&PID_0005\1"


@pytest.mark.parametrize(
    ("device", "driver"),
    [
        (r"USB\VID_1A86&PID_7523\5&2C7C5A1&0&2", "CH341SER"),
        (r"USB\VID_1A86&PID_55D3\5479012345", "CH343SER"),
        (r"USB\VID_067B&PID_2303\6&1", "PL23XX"),
        (r"USB\VID_067B&PID_23A3\ABC", "PL23XX"),
        (r"USB\Vid_10c4&Pid_ea60\0001", "CP210x"),
        (r"USB\VID_0403&PID_6010&MI_00\7&1", "FTDI"),
    ],
)
def test_an_adapter_without_a_driver_is_told_by_its_chip_and_the_driver_is_named(monkeypatch, device, driver):
    monkeypatch.setattr(adapters, "failing_usb_devices", lambda: [PRINTER, device])
    assert driver in str(adapters.lacking_driver())


def test_a_rigs_missing_adapter_blames_the_driver_only_of_its_own_kind(monkeypatch):
    monkeypatch.setattr(adapters, "failing_usb_devices", lambda: [PRINTER, r"USB\VID_1A86&PID_7523\5"])
    monkeypatch.setattr(serial_port, "ports_of", lambda _usb: [])
    with pytest.raises(LinkDown, match=r"usb:1A86:7523 is missing. A CH340 .* CH341SER"):
        serial_port.SerialLink(UsbPort(0x1A86, 0x7523), WireSettings())
    with pytest.raises(LinkDown, match=r"is missing. Plug the cable in"):
        serial_port.SerialLink(UsbPort(0x0403, 0x6001), WireSettings())


@pytest.mark.skipif(sys.platform != "win32", reason="asks Windows")
def test_windows_can_be_asked_for_its_failing_devices():
    assert [device for device in adapters.failing_usb_devices() if not device.startswith("USB\\")] == []


@pytest.mark.parametrize(
    ("cause", "words"),
    [
        ("end of file", "has gone"),
        (OSError(errno.EIO, "Input/output error"), "has gone"),
        (serial.SerialException("write failed: [Errno 5] Input/output error"), "has gone"),
        (
            serial.SerialException("ClearCommError failed (PermissionError(13, '设备不识别此命令。', None, 22))"),
            "has gone",
        ),
        (serial.SerialException("GetOverlappedResult failed (PermissionError(13, '拒绝访问。', None, 5))"), "has gone"),
        (
            serial.SerialException("ReadFile failed (OSError(22, '信号灯超时时间已到', None, 121))"),
            "(Windows error 121)",
        ),
        (OSError(errno.ENOMEM, "Cannot allocate memory"), "(Cannot allocate memory)"),
    ],
)
def test_only_an_unplugged_port_is_said_to_have_gone(cause, words):
    assert words in str(serial_port.explain_loss("COM3", cause))
