"""A stored number as its cell shows it: a figure, a percentage or a date."""

import re
from datetime import datetime, timedelta
from decimal import Decimal

from acquisition.sheets.cells import Cell, Form
from acquisition.sheets.numbers import UNIT_NAMES
from devices.units import plain

# Formats that Excel names only by number. 27 to 36 and 50 to 58 are the dates and times of its Chinese edition.
BUILT_IN = {2: "0.00", 4: "0.00", 9: "0%", 10: "0.00%", 39: "0.00", 40: "0.00"} | dict.fromkeys(
    (*range(14, 23), *range(27, 37), *range(45, 48), *range(50, 59)), "yyyy-mm-dd"
)
_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general|standard', re.IGNORECASE)
_PRINTED = re.compile(r'"([^"]*)"|\\?((?<=\\).|[一-鿿])')
_DATE = re.compile("[dmyhs]", re.IGNORECASE)
_LAST_DAY = 2_900_000


def shown(row: int, column: int, value: float, number_format: str, *, from_1904: bool = False) -> Cell:
    """All 15 digits that a spreadsheet keeps, with the trailing zeros and the unit that it shows."""
    shape = _LITERALS.sub("", number_format).partition(";")[0]
    if _DATE.search(shape):
        start = datetime.fromisoformat("1904-01-01" if from_1904 else "1899-12-30")
        text = str(start + timedelta(seconds=round(value * 86_400))) if 0 <= value < _LAST_DAY else "###"
        return Cell(row, column, text.removesuffix(" 00:00:00"), Form.DATE)
    number = Decimal(format(value, ".15g")).scaleb(2 if "%" in shape else 0)
    whole, _, decimals = plain(number).partition(".")
    zeros = re.search(r"\.(0{1,30})", shape)
    decimals = decimals.ljust(len(zeros[1]) if zeros else 0, "0")
    unit = "%" if "%" in shape else _unit_in(number_format)
    return Cell(row, column, (f"{whole}.{decimals}" if decimals else whole) + unit, Form.NUMBER)


def _unit_in(number_format: str) -> str:
    """A format such as 0.0"斤" prints a unit that was never typed."""
    printed = "".join(a or b for a, b in _PRINTED.findall(number_format.partition(";")[0])).strip(" ()（）")
    return printed if printed.lower() in UNIT_NAMES else ""
