"""Numbers as people write them in cells. What could be read in two ways is refused."""

import re
from collections.abc import Iterable
from decimal import Decimal
from fractions import Fraction
from functools import lru_cache

from acquisition.sheets.cells import Cell, Form
from devices.messages import BadInput
from devices.units import convert, convertible, plain

_SPELLINGS = {
    "mm": "mm 毫米",
    "cm": "cm 厘米 公分",
    "m": "m 米",
    "in": "in inch inches 英寸",
    "mg": "mg 毫克",
    "g": "g gram grams 克",
    "kg": "kg kgs 千克 公斤",
    "t": "t 吨",
    "lb": "lb lbs 磅",
    "jin": "jin 斤 市斤",
    "%": "% pct percent",
    "m3/m3": "m3/m3 cm3/cm3 m3_m3 m3m3",
    "g/cm3": "g/cm3",
}
UNIT_NAMES = {name: unit for unit, names in _SPELLINGS.items() for name in names.split()}

_WRITTEN = re.compile(r"([+-]?) ?(\.?[0-9](?:[0-9.,' ]{0,60}[0-9])?)\.?(e[+-]?[0-9]{1,2})? ?(\D.*)?")
_KEPT_AS_TEXT = re.compile(r"""'(.*)|="(.*)\"""")
# "190 205" is two figures, such as one that was struck out and its correction.
_TWO_FIGURES = re.compile(r"[0-9]{3} [0-9]{3}(?:\.[0-9]+)?")
_GROUPED = re.compile(r"([1-9][0-9]{0,2}(?P<gap>[.,' ])[0-9]{3}(?:(?P=gap)[0-9]{3})*)(?:(?!(?P=gap))[.,]([0-9]+))?")
# 1,420 and 1.420: a thousand and more, or one and a bit.
_TWO_FACED = re.compile(r"[1-9][0-9]{0,2}([.,])[0-9]{3}")
_DECIMAL = re.compile(r"[0-9]*([.,])[0-9]+")
_SMALL_UNITS = ("g", "mg", "mm")


def fits(unit: str, target: str) -> bool:
    if unit in ("%", "g/cm3") or target == "g/cm3":
        return target.startswith(unit)
    return convertible(unit, target)


def in_unit(value: Decimal, unit: str, target: str) -> Decimal:
    return value if unit in ("%", "g/cm3") else convert(value, unit, target)


def places(number: Decimal) -> int:
    return len(plain(number).partition(".")[2])


def agrees(stated: Decimal, ours: Decimal | Fraction, slack: Fraction | int = 0) -> bool:
    """As far as its digits go."""
    return abs(Fraction(stated) - Fraction(ours)) <= Fraction(1, 2 * 10 ** min(places(stated), 9)) + slack


@lru_cache(maxsize=4096)
def _written(text: str) -> re.Match[str] | None:
    text = text.lower()
    if kept := _KEPT_AS_TEXT.fullmatch(text):
        text = kept[1] or kept[2] or ""
    written = _WRITTEN.fullmatch(text)
    return written if written and (not written[4] or written[4] in UNIT_NAMES) else None


def is_number(cell: Cell) -> bool:
    return cell.form is Form.UNCALCULATED or (cell.form is not Form.DATE and bool(_written(cell.plain)))


def decimal_marks(cells: Iterable[Cell]) -> frozenset[str]:
    """The decimal marks that these cells use where there can be no doubt."""
    typed = (written[2] for cell in cells if cell.form is not Form.DATE and (written := _written(cell.plain)))
    return frozenset(
        match[1] for text in typed if (match := _DECIMAL.fullmatch(text)) and not _TWO_FACED.fullmatch(text)
    )


def read_number(cell: Cell, unit: str | None, marks: frozenset[str]) -> tuple[Decimal, str | None]:
    """The number with its own unit, or else `unit`. `marks` are the decimal marks seen elsewhere in the sheet."""
    if cell.form is Form.UNCALCULATED:
        raise BadInput("its formula has no stored result. Open the file in Excel or WPS, and save it again.")
    if cell.form is Form.DATE:
        raise BadInput(
            "it holds a date or time, {text}. Format the cell as a number and type it again.", text=cell.quoted
        )
    if written := _written(cell.plain):
        sign, digits, exponent, name = written.groups()
        unit = UNIT_NAMES[name] if name else unit
        if cell.form is Form.TEXT and not exponent:
            digits = _with_decimal_point(digits, unit, marks)
        if re.fullmatch(r"[0-9]*[.,]?[0-9]+", digits):
            return Decimal(f"{sign}{_without_binary_tail(digits.replace(',', '.'))}{exponent or ''}"), unit
    raise BadInput('"{text}" is not a number. Write it like 12.5, or leave the cell empty.', text=cell.quoted)


def _without_binary_tail(digits: str) -> str:
    """68.40000000000001 is how some programs print 68.4."""
    if len(digits) > 16:
        short = format(float(digits), ".12g")
        if "e" not in short and digits in (format(float(short), ".16g"), format(float(short), ".17g")):
            return short
    return digits


def _with_decimal_point(digits: str, unit: str | None, marks: frozenset[str]) -> str:
    if two_faced := _TWO_FACED.fullmatch(digits):
        mark = two_faced[1]
        small, large = digits.replace(mark, "."), digits.replace(mark, "")
        if mark == "." and "," not in marks:
            return small
        if marks == {mark}:
            return small
        if len(marks) == 1 and unit in _SMALL_UNITS:
            return large
        raise BadInput(
            '"{text}" could mean {small} or {large}. Write one of those.',
            text=digits,
            small=small.rstrip("0").rstrip("."),
            large=large,
        )
    if (grouped := _GROUPED.fullmatch(digits)) and not _TWO_FIGURES.fullmatch(digits):
        return grouped[1].replace(grouped["gap"], "") + (f".{grouped[3]}" if grouped[3] else "")
    return digits
