"""How a report writes times, figures, lists and a trial's details."""

from collections.abc import Iterable
from datetime import date, datetime
from decimal import Decimal
from fractions import Fraction

from acquisition.language import _, say
from acquisition.record.details import Details
from acquisition.reports.document import BLANK
from acquisition.results.labels import attestation_name, moisture_rule_name
from devices.messages import Message
from devices.units import plain
from scoring import ATTESTATIONS, rounded

STANDARD = "NY/T 4421—2023"
_MOST_PLACES = 4

_DETAILS = {
    "operator": Message("Operator"),
    "station": Message("Testing station"),
    "station_address": Message("Station's address"),
    "client": Message("Client"),
    "client_address": Message("Client's address"),
    "client_contact": Message("Client's contact"),
    "test_kind": Message("Type of test"),
    "test_date": Message("Date of test"),
    "sample_name": Message("Sample name"),
    "sample_number": Message("Sample number"),
    "sample_state": Message("State of the sample"),
    "sample_received": Message("Date of receipt"),
    "tractor": Message("Tractor"),
    "speed": Message("Working speed"),
    "soil_type": Message("Soil type"),
    "stubble": Message("Stubble and straw"),
    "machine_model": Message("Machine model"),
    "machine_maker": Message("Manufacturer"),
    "machine_serial": Message("Machine's serial number"),
    "site": Message("Test site"),
    "weather": Message("Weather"),
    "report_number": Message("Report number"),
    "departures": Message("Departures from the method"),
    "working_width_m": Message("Working width (m)"),
    "plot_length_m": Message("Plot length (m)"),
    "plot_width_m": Message("Plot width (m)"),
    "plan_seed": Message("Seed of the sampling plan"),
    "moisture_points": Message("Moisture points in each layer"),
    "moisture_method": Message("Moisture method"),
    "moisture_rule": Message("Moisture rule"),
    "bulk_density": Message("Dry bulk density (g/cm³)"),
    "depth_method": Message("Depth method"),
    "depth_from": Message("Depth measured from"),
    "order": Message("Order of straw and soil"),
    **{name: attestation_name(name) for name in ATTESTATIONS},
}
_CHOICES = {
    ("moisture_method", "probe"): Message("probe"),
    ("moisture_method", "oven"): Message("oven drying"),
    ("moisture_method", "both"): Message("probe and oven"),
    ("moisture_rule", "layer"): moisture_rule_name("layer"),
    ("moisture_rule", "mean"): moisture_rule_name("mean"),
    ("depth_method", "datum"): Message("two distances from a datum"),
    ("depth_method", "direct"): Message("read directly"),
    ("depth_from", "worked"): Message("the worked surface"),
    ("depth_from", "untilled"): Message("the untilled surface"),
    ("order", "section"): Message("section by section"),
    ("order", "point"): Message("point by point"),
}


def detail_name(name: str) -> str:
    return say(_DETAILS[name])


def detail_text(details: Details, name: str) -> str:
    value = getattr(details, name)
    if isinstance(value, bool):
        return _("Yes") if value else _("No")
    if isinstance(value, tuple):
        return " / ".join(map(plain, value))
    if choice := _CHOICES.get((name, value)):
        return say(choice)
    if isinstance(value, Decimal):
        return plain(value)
    return BLANK if value in (None, "") else str(value)


def moment(time: str) -> str:
    return f"{datetime.fromisoformat(time):%Y-%m-%d %H:%M:%S}"


def period(days: Iterable[date]) -> str:
    first, *rest = sorted(set(days))
    return _("{first} to {last}", first=first, last=rest[-1]) if rest else str(first)


def listed(names: Iterable[str]) -> str:
    return _(", ").join(names)


def sentences(parts: Iterable[str]) -> str:
    """Chinese puts no space after its full stop."""
    return "".join(part if part.endswith("。") else f"{part} " for part in parts).rstrip()


def figure(value: Fraction, places: int = 2) -> str:
    """A figure on the way to a result."""
    return plain(rounded(value, places))


def term(value: Decimal) -> str:
    """A reading in a formula: as it is, unless a unit's conversion gave it more digits than a line holds."""
    return plain(value) if len(plain(value).partition(".")[2]) <= _MOST_PLACES else total_of(Fraction(value))


def total_of(value: Fraction) -> str:
    """A sum or difference of readings, with no digit lost unless a unit's conversion made many."""
    exact = (places for places in range(1, _MOST_PLACES) if rounded(value, places) == value)
    return figure(value, next(exact, _MOST_PLACES))
