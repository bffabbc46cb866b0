"""Cases whose right answers were worked out apart from fieldgauge. Each separates a right reading from a wrong one."""

from collections.abc import Iterator
from decimal import Decimal
from fractions import Fraction
from typing import NamedTuple

from acquisition.results.labels import item_name
from devices.codecs.choice import make_codec
from devices.messages import Message
from devices.profile import load_profile
from devices.settings import WireSettings
from devices.units import Quantity, plain
from scoring import LAYERS, Measurements, judge, rounded


class Answer(NamedTuple):
    what: Message
    expected: str
    found: str


# The item, its columns of values, and the right figure and result.
_ITEMS = (
    ("depth", {"depth.#.direct": "18.8 16.5 18.1 17.2 18.9 17.9 19.5 18.0 18.2 17.2 17.7"}, "18.0000 pass"),
    ("depth", {"depth.#.surface": "10 " * 11, "depth.#.bottom": "28 " * 10 + "27.9"}, "17.9909 fail"),
    # Pooling the six points would give 77.86.
    (
        "chop",
        {"straw.#.surface": "0 " * 6, "straw.#.buried": "1000 " * 5 + "2000", "straw.#.long": "150 " * 5 + "800"},
        "80.8333 pass",
    ),
    ("uniformity", {"straw.#.buried": "1300 700 1100 900 1000 1000"}, "80.0000 pass"),
    # A divisor of 6 would give 80.64.
    ("uniformity", {"straw.#.buried": "1320 680 1100 900 1000 1000"}, "78.7962 fail"),
    # The mean of the three ratios would give 60.83.
    ("crushing", {"soil.#.total": "50 60 80", "soil.#.clods": "15 21 42"}, "58.9474 fail"),
)
# The profile, the unit it is set to, a frame, and what it says.
_FRAMES = (
    ("yaohua-stx", "kg", b"\x02+00754021F\x03", "75.40 kg"),
    ("yaohua-stx", "kg", b"\x02+00764021F\x03", "bad-checksum"),
    ("st-gs", "kg", b"ST,GS,+000.876kg\r\n", "0.876 kg"),
    ("and-standard", "g", b"OL,+9999999E+19\r\n", "overload"),
    ("mitutoyo-01a", "mm", b"01A+00036.26\r", "36.26 mm"),
    ("mitutoyo-01a", "mm", b"911\r", "error"),
)


def _figure(value: Fraction | None) -> str:
    return "-" if value is None else plain(rounded(value, 4))


def _scoring() -> Iterator[Answer]:
    for name, columns, expected in _ITEMS:
        values = {
            step.replace("#", str(point)): Decimal(value)
            for step, column in columns.items()
            for point, value in enumerate(column.split(), 1)
        }
        item = judge(Measurements(values)).items[name]
        yield Answer(item_name(name), expected, f"{_figure(item.value)} {item.status}")
    masses = {"empty": Decimal("20.00"), "wet": Decimal("58.40"), "dry": Decimal("50.00")}
    tins = {f"tin.1.{layer}.{part}": mass for layer in LAYERS for part, mass in masses.items()}
    probe = {f"moisture.1.{layer}": Decimal(30) for layer in LAYERS}
    density = Decimal("1.2")
    for what, measurements, expected in (
        (Message("Moisture by oven"), Measurements(tins), "28.0000 not_met"),
        (
            Message("Moisture by probe"),
            Measurements(probe, dict.fromkeys(probe, "%vol"), bulk_density=(density, density, density)),
            "25.0000 met",
        ),
    ):
        conditions = judge(measurements).conditions
        yield Answer(what, expected, f"{_figure(conditions.mean)} {conditions.status}")
    for value, expected in (("1.050", "1.0"), ("0.35", "0.4")):
        yield Answer(Message("Rounding {value}", value=value), expected, plain(rounded(Fraction(value), 1)))


def _devices() -> Iterator[Answer]:
    for given, unit, expected in (
        (Quantity(Decimal(10), "lb"), "kg", "4.5359237"),
        (Quantity(Decimal("8.5"), "in"), "cm", "21.59"),
    ):
        yield Answer(Message("{given} in {unit}", given=given, unit=unit), expected, plain(given.to(unit).normalize()))
    for profile, unit, frame, expected in _FRAMES:
        readings = make_codec(load_profile(profile).adjusted(WireSettings.model_validate({"unit": unit}))).feed(frame)
        found = [reading.status if reading.value is None else f"{reading.value} {reading.unit}" for reading in readings]
        yield Answer(Message("A frame of {profile}", profile=profile), expected, ", ".join(found))


def known_answers() -> Iterator[Answer]:
    yield from _scoring()
    yield from _devices()
