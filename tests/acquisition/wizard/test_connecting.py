import pytest

from tests.acquisition.wizard.test_setup import RULER
from tests.devices.discovery.test_ports import plug_in


@pytest.mark.parametrize(
    ("ports", "failing", "words"),
    [
        (
            [],
            [],
            "No serial port was found. Plug the cable in. If it is plugged in, install the adapter's driver: CH341",
        ),
        ([("COM4",)], [], "No USB adapter was found. If it is plugged in, install"),
        ([("COM3", 0x0403, 0x6001, "A1")], [r"USB\VID_067B&PID_2303\6"], "A PL2303 USB adapter is plugged in, but"),
    ],
)
def test_where_a_port_is_lacking_the_wizard_names_the_driver(setup, monkeypatch, ports, failing, words):
    plug_in(monkeypatch, *ports)
    monkeypatch.setattr("devices.links.adapters.failing_usb_devices", lambda: failing)
    assert words in " ".join(setup(RULER).split())
