"""USB serial adapters that are plugged in but give no port, since Windows has no driver for them."""

import re
import sys

from devices.messages import Message

# Chip and driver, by USB vendor and product. These chips are in nearly every adapter.
_DRIVERS = {
    "1A86:(7523|7522|5523)": ("CH340", "CH341SER (WCH)"),
    "1A86:55D.": ("CH343", "CH343SER (WCH)"),
    "067B:(2303|23.3)": ("PL2303", "PL23XX (Prolific)"),
    "10C4:EA(60|63|70|71)": ("CP210x", "CP210x VCP (Silicon Labs)"),
    "0403:60(01|10|11|14|15)": ("FT232", "CDM (FTDI)"),
}


def failing_usb_devices() -> list[str]:
    """The id of each that is plugged in and has a warning sign in Windows' Device Manager."""
    failing: list[str] = []
    if sys.platform == "win32":
        import ctypes
        from ctypes import byref, wintypes

        from serial.tools import list_ports_windows as setup

        present_of_any_class = 0x2 | 0x4
        devices = setup.SetupDiGetClassDevs(None, "USB", None, present_of_any_class)
        try:
            device, index = setup.SP_DEVINFO_DATA(ctypes.sizeof(setup.SP_DEVINFO_DATA)), 0
            while setup.SetupDiEnumDeviceInfo(devices, index, byref(device)):
                index += 1
                name, status, problem = ctypes.create_unicode_buffer(256), wintypes.ULONG(), wintypes.ULONG()
                ctypes.windll.cfgmgr32.CM_Get_DevNode_Status(byref(status), byref(problem), device.DevInst, 0)
                if problem.value and setup.SetupDiGetDeviceInstanceId(devices, byref(device), name, len(name), None):
                    failing.append(name.value)
        finally:
            setup.SetupDiDestroyDeviceInfoList(devices)
    return failing


def lacking_driver(identity: str = "") -> Message | None:
    """Which driver to bring, if an adapter lacks one. `identity`, such as 1A86:7523, asks about that kind alone."""
    try:
        failing = re.findall(r"VID_(\w{4})&PID_(\w{4})", " ".join(failing_usb_devices()).upper())
    except OSError:
        return None
    for found in map(":".join, failing):
        for pattern, (chip, driver) in _DRIVERS.items():
            if re.fullmatch(pattern, found) and identity in ("", found):
                return Message(
                    "A {chip} USB adapter is plugged in, but Windows has no working driver for it. "
                    "Bring the driver {driver} on a USB stick, and install it.",
                    chip=chip,
                    driver=driver,
                )
    return None
