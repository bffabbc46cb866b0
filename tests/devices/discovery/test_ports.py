from serial.tools import list_ports as pyserial
from serial.tools.list_ports_common import ListPortInfo

from devices.discovery.ports import list_ports


def plug_in(monkeypatch, *adapters):
    """Each adapter is a device's name, then perhaps its vendor, product and serial number."""
    ports = []
    for device, *usb in adapters:
        ports.append(port := ListPortInfo(device, skip_link_detection=True))
        if usb:
            port.vid, port.pid, port.serial_number = usb
            port.description = f"USB-SERIAL ({device})"
    monkeypatch.setattr(pyserial, "comports", lambda: ports)


def test_an_adapter_gets_a_usb_link_only_if_that_fits_no_other(monkeypatch):
    plug_in(
        monkeypatch,
        ("COM1",),
        ("COM10", 0x1A86, 0x7523, None),
        ("COM9", 0x1A86, 0x7523, None),
        ("COM3", 0x0403, 0x6001, "A1"),
        ("COM4", 0x0403, 0x6001, "B2"),
        ("COM5", 0x067B, 0x2303, ""),
    )
    assert [(port.device, port.description, port.usb) for port in list_ports()] == [
        ("COM3", "USB-SERIAL", "usb:0403:6001:A1"),
        ("COM4", "USB-SERIAL", "usb:0403:6001:B2"),
        ("COM5", "USB-SERIAL", "usb:067B:2303"),
        ("COM9", "USB-SERIAL", None),
        ("COM10", "USB-SERIAL", None),
        ("COM1", "", None),
    ]
