"""A recorded quantity with its provenance, to and from an entry's data."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum
from typing import Any

from acquisition.record.entries import Entry
from devices.units import UNITS, Quantity, plain

_NUMBER = re.compile(r"-?[0-9]{1,30}(\.[0-9]{1,60})?")


class Malformed(ValueError):
    """Entries that fieldgauge could not have written."""


class How(StrEnum):
    SETTLE = "settle"
    BUTTON = "button"
    KEY = "key"
    # The sum of the step's loads.
    LOADS = "loads"
    # A doubtful plateau that the tester accepted.
    ACCEPTED = "accepted"
    TYPED = "typed"
    CORRECTED = "corrected"
    IMPORTED = "imported"


class Flag(StrEnum):
    """Why a value deserves a second look, as known when it was taken. `scoring.Unusual` adds what its size says."""

    ZERO = "zero"
    REPEAT = "repeat"
    OFF_ZERO = "off_zero"
    OPEN_CANDIDATE = "open_candidate"
    MUDDY_CONTAINER = "muddy_container"
    CLODS_IN_TOTAL = "clods_in_total"
    # Never stored, since later points may change it.
    UNLIKE_OTHERS = "unlike_others"


@dataclass(frozen=True, slots=True)
class Value:
    """A step's value, one of its loads, a candidate, a container's mass or a check weighing."""

    # Net of the container and the zero, and with any extension piece, in the step's unit.
    value: Decimal
    unit: str
    how: How
    # Empty for a container or a check.
    step: str = ""
    instrument: str | None = None
    # As the instrument sent it or the tester typed it.
    sent: Quantity | None = None
    raw: bytes = b""
    container: Quantity | None = None
    flags: tuple[Flag, ...] = ()
    # Why it replaces an earlier value, in the tester's words; for a candidate, the name of the doubt.
    reason: str = ""
    # From its entry, and so unset until it is stored.
    seq: int = 0
    action: int = 0
    time: str = ""
    operator: str = ""
    loads: tuple["Value", ...] = ()
    # What the scale showed for nothing, which was taken off; and a gauge's extension piece, which was added.
    zero: Quantity | None = None
    extension: Quantity | None = None

    @property
    def quantity(self) -> Quantity:
        return Quantity(self.value, self.unit)

    @property
    def is_written(self) -> bool:
        """Whether someone wrote its figures, or those of one of its loads, so that they may have slipped."""
        return any(part.how in (How.TYPED, How.CORRECTED, How.IMPORTED) for part in (self, *self.loads))

    def data(self) -> dict[str, Any]:
        data = {
            "value": plain(self.value),
            "unit": self.unit,
            "how": self.how.value,
            "step": self.step,
            "instrument": self.instrument,
            "sent": self.sent and str(self.sent),
            "raw": self.raw.hex(),
            "container": self.container and str(self.container),
            "zero": self.zero and str(self.zero),
            "extension": self.extension and str(self.extension),
            "flags": [flag.value for flag in self.flags],
            "reason": self.reason,
        }
        return {key: field for key, field in data.items() if field}


def read_value(entry: Entry, loads: tuple[Value, ...] = ()) -> Value:
    data = entry.data

    def given(key: str) -> Quantity | None:
        return read_quantity(text(data, key)) if key in data else None

    amount = read_quantity(f"{text(data, 'value')} {text(data, 'unit')}")
    return Value(
        amount.value,
        amount.unit,
        How(data["how"]),
        text(data, "step"),
        text(data, "instrument") or None,
        given("sent"),
        bytes.fromhex(text(data, "raw")),
        given("container"),
        tuple(map(Flag, data.get("flags", ()))),
        text(data, "reason"),
        entry.seq,
        entry.action,
        entry.time,
        entry.operator,
        loads,
        given("zero"),
        given("extension"),
    )


def text(data: Mapping[str, Any], key: str) -> str:
    found = data.get(key, "")
    if not isinstance(found, str):
        raise Malformed(f"{key} is not text")
    return found


def read_number(digits: str) -> Decimal:
    if not _NUMBER.fullmatch(digits):
        raise Malformed(f"{digits[:40]!r} is not a number")
    return Decimal(digits)


def read_quantity(written: str) -> Quantity:
    digits, _space, unit = written.partition(" ")
    if unit not in UNITS:
        raise Malformed(f"{unit[:40]!r} is not a unit")
    return Quantity(read_number(digits), unit)
