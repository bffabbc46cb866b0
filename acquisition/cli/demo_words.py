"""What a simulated crew would have written down, in the language of whoever watches."""

from collections.abc import Mapping
from typing import Any

from acquisition.language import _, current_language, say
from devices.messages import Message

# By the section that each measures: what a station calls it, and its range.
_INSTRUMENTS = {
    "moisture": (Message("Moisture probe"), "0 %～60 %"),
    "tins": (Message("Balance"), "0 g～600 g"),
    "depth": (Message("Depth gauge"), "0 cm～60 cm"),
    "straw": (Message("Bench scale"), "0 kg～15 kg"),
    "soil": (Message("Platform scale"), "0 kg～150 kg"),
}


def screen_names() -> dict[str, str]:
    """The screens call an instrument by its key in the rig, and the stage's own keys are English."""
    return {} if current_language() == "en" else {section: say(name) for section, (name, _span) in _INSTRUMENTS.items()}


def described(instruments: Mapping[str, Mapping[str, Any]]) -> dict[str, dict[str, object]]:
    """A rig's tables, with what a report lists of each."""
    tables = {}
    for number, (key, table) in enumerate(instruments.items(), 1):
        name, span = _INSTRUMENTS[table["measures"][0]]
        listed = {"name": say(name), "model": _("simulated"), "range": span, "serial_number": f"SIM-{number:02}"}
        tables[key] = {**table, **listed, "certificate": f"SIM-C{number:02}", "calibration_due": "2099-12-31"}
    return tables


def particulars(seed: int) -> dict[str, str]:
    """The station is an example too, so that no simulated report bears a real one's name."""
    return {
        "operator": _("Simulated operator"),
        "site": _("Simulated field {seed}", seed=seed),
        "station": _("Example Testing Station"),
        "station_address": _("1 Example Road"),
        "client": _("Example Farming Cooperative"),
        "client_address": _("2 Example Road"),
        "machine_maker": _("Example Machinery Works"),
        "test_kind": _("Commissioned test"),
        "sample_name": _("Straw returning combined tiller"),
        "sample_number": f"YP-{seed}",
        "sample_state": _("Complete, and running well"),
        "tractor": _("Wheeled, 162 kW"),
        "speed": "5.5 km/h",
        "soil_type": _("Loam"),
        "stubble": _("Maize stubble 15 cm high, all straw left"),
        "weather": _("Fine"),
    }
