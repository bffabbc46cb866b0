"""The units we accept, and exact conversion between them."""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from decimal import Context, Decimal
from enum import StrEnum

from devices.messages import BadInput, Message


class Dimension(StrEnum):
    LENGTH = "length"
    MASS = "mass"
    MOISTURE = "moisture"


# Each unit's base, and its size in that base. The three kinds of moisture don't convert by a factor.
_UNITS = {
    "mm": ("mm", Decimal(1)),
    "cm": ("mm", Decimal("1E1")),
    "m": ("mm", Decimal("1E3")),
    "in": ("mm", Decimal("25.4")),
    "mg": ("g", Decimal("1E-3")),
    "g": ("g", Decimal(1)),
    "kg": ("g", Decimal("1E3")),
    "t": ("g", Decimal("1E6")),
    # The mainland's 市斤. The catties of Taiwan and Hong Kong weigh about 600 g, and are not accepted.
    "jin": ("g", Decimal("5E2")),
    "lb": ("g", Decimal("453.59237")),
    "%vol": ("%vol", Decimal(1)),
    "m3/m3": ("%vol", Decimal("1E2")),
    "%dry": ("%dry", Decimal(1)),
    "%wet": ("%wet", Decimal(1)),
}
UNITS = tuple(_UNITS)
_DIMENSIONS = {"mm": Dimension.LENGTH, "g": Dimension.MASS} | dict.fromkeys(
    ("%vol", "%dry", "%wet"), Dimension.MOISTURE
)

_WIDE = Context(prec=60)
_QUANTITY = re.compile(r"([+-]?(?:[0-9]{1,12}(?:[.,][0-9]{0,12})?|\.[0-9]{1,12}))\s*([^\s0-9.,]+|m3/m3)?")
_MAYBE_THOUSANDS = re.compile(r"[+-]?[1-9][0-9]{0,2},[0-9]{3}")
_CHINESE_NAMES = {
    "毫米": "mm",
    "厘米": "cm",
    "米": "m",
    "毫克": "mg",
    "克": "g",
    "千克": "kg",
    "公斤": "kg",
    "吨": "t",
    "斤": "jin",
    "市斤": "jin",
}


def unit_named(name: str) -> str:
    """Our name for a unit as a person writes it, in either language. It may still be none of `UNITS`."""
    name = unicodedata.normalize("NFKC", name).strip().lower()
    return _CHINESE_NAMES.get(name, name)


def unit_shown(unit: str) -> Message:
    """Every unit but the jin has a symbol that serves in both languages."""
    return Message("jin") if unit == "jin" else Message("{text}", text=unit)


def dimension(unit: str) -> Dimension:
    return _DIMENSIONS[_UNITS[unit][0]]


def convertible(unit: str, target: str) -> bool:
    return _UNITS[unit][0] == _UNITS[target][0]


def convert(value: Decimal, unit: str, target: str) -> Decimal:
    """`value` in the target unit, keeping its resolution. Exact into every metric unit."""
    if unit == target:
        return value
    if not convertible(unit, target):
        raise ValueError(f"{unit} does not convert to {target}")
    return Decimal(plain(_WIDE.divide(_WIDE.multiply(value, _UNITS[unit][1]), _UNITS[target][1])))


def plain(value: Decimal) -> str:
    """The digits of `value` with no exponent and no negative zero."""
    return format(value if value else abs(value), "f")


@dataclass(frozen=True, slots=True)
class Quantity:
    value: Decimal
    unit: str

    def to(self, unit: str) -> Decimal:
        return convert(self.value, self.unit, unit)

    def __str__(self) -> str:
        return f"{plain(self.value)} {self.unit}"

    def render(self, translate: Callable[[str], str]) -> str:
        """As it stands in a sentence. `str` gives it as it is stored."""
        return f"{plain(self.value)} {unit_shown(self.unit).render(translate)}"


def parse_quantity(text: str, default_unit: str | None = None) -> Quantity:
    """A number and unit as a person types them: full-width digits, `。` and a decimal comma are understood."""
    typed = unicodedata.normalize("NFKC", text).replace("。", ".").replace("−", "-").strip()
    match = _QUANTITY.fullmatch(typed)
    if not match:
        raise BadInput('"{text}" is not a number. Write it like 12.5.', text=text[:40])
    number, name = match.groups()
    if _MAYBE_THOUSANDS.fullmatch(number):
        raise BadInput(
            '"{text}" could mean {small} or {large}. Write one of those.',
            text=text,
            small=number.replace(",", "."),
            large=number.replace(",", ""),
        )
    unit = unit_named(name) if name else default_unit
    if unit == "%" and default_unit and default_unit.startswith("%"):
        unit = default_unit
    if unit not in _UNITS:
        raise BadInput('"{text}" needs one of these units: {units}.', text=text[:40], units=" ".join(UNITS))
    return Quantity(Decimal(number.replace(",", ".")), unit)
