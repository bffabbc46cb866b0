"""Cells from the worksheets of an XLSX workbook."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path
from typing import Any

from openpyxl import load_workbook

from acquisition.sheets.cells import MOST_CELLS, MOST_ROWS, MOST_UNPACKED_BYTES, Cell, Form, Page, too_big
from devices.messages import BadInput
from devices.units import plain

# A cell takes up to four tags. Counting them refuses a huge workbook in a fraction of the time that parsing would.
_MOST_TAGS = 5 * MOST_CELLS
_MOST_SLOTS = 3_000_000
_MOST_PARTS = 2000
_FORMULA_TAG = re.compile(rb"<(\w+:)?f[ >/]")
# Set by programs that write a formula with 0 for its result, and leave the sum to Excel.
_LEFT_TO_EXCEL = re.compile(rb"""fullCalcOnLoad=["'](1|true)""")
_FORMAT_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]')


def read_worksheets(path: Path, content: bytes) -> list[Page]:
    try:
        with warnings.catch_warnings(action="ignore"):
            has_formulas, left_to_excel = _survey(path, content)
            formulas = _formulas(path, content) if has_formulas else {}
            return list(_pages(path, content, formulas, left_to_excel))
    except BadInput:
        raise
    except Exception as error:  # A damaged workbook can make openpyxl raise nearly anything.
        raise BadInput(
            "{file} is damaged, or is not an XLSX workbook. Open it in Excel or WPS and save it as .xlsx or .csv.",
            file=path,
        ) from error


def _survey(path: Path, content: bytes) -> tuple[bool, bool]:
    """Holds the workbook to the limits. Says whether it has formulas, and whether their results may be stand-ins."""
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        parts = archive.infolist()
        if sum(part.file_size for part in parts) > MOST_UNPACKED_BYTES or len(parts) > _MOST_PARTS:
            raise BadInput(
                "{file} unpacks to more than 50 MB or 2,000 parts. Copy the trial's table to a new file.", file=path
            )
        tags, has_formulas, left_to_excel = 0, False, False
        for part in parts:
            with archive.open(part) as file:
                xml = file.read(part.file_size)
            if b"<" not in xml[:64]:
                continue
            tags += xml.count(b"<")
            if tags > _MOST_TAGS or xml.count(b"</row>") > MOST_ROWS:
                raise too_big(path)
            has_formulas |= bool(_FORMULA_TAG.search(xml))
            left_to_excel |= bool(_LEFT_TO_EXCEL.search(xml))
    return has_formulas, left_to_excel


def _worksheets(path: Path, content: bytes, *, results: bool) -> Iterator[tuple[Any, Iterator[Any]]]:
    """Each worksheet with its rows."""
    slots = 0

    def rows(worksheet: Any) -> Iterator[Any]:
        nonlocal slots
        # Some programs state the worksheet's size wrongly, and openpyxl would stop there.
        worksheet.reset_dimensions()
        for row in worksheet.iter_rows():
            slots += 1 + len(row)
            if slots > _MOST_SLOTS:
                raise too_big(path)
            if row:
                yield row

    book = load_workbook(io.BytesIO(content), read_only=True, data_only=results, keep_links=False)
    return ((worksheet, rows(worksheet)) for worksheet in book.worksheets)


def _formulas(path: Path, content: bytes) -> dict[str, set[tuple[int, int]]]:
    return {
        worksheet.title: {(cell.row, cell.column) for row in rows for cell in row if cell.data_type == "f"}
        for worksheet, rows in _worksheets(path, content, results=False)
    }


def _pages(
    path: Path, content: bytes, formulas: dict[str, set[tuple[int, int]]], left_to_excel: bool
) -> Iterator[Page]:
    for worksheet, rows in _worksheets(path, content, results=True):
        page = Page(path, worksheet.title, hidden=worksheet.sheet_state != "visible")
        places = formulas.get(worksheet.title, set())
        for row in rows:
            cells = []
            for stored in row:
                # A formula that gives empty text has no value either, but is marked as text.
                unworked = stored.data_type == "n" and (stored.value is None or (left_to_excel and stored.value == 0))
                if unworked and places and hasattr(stored, "row") and (stored.row, stored.column) in places:
                    cells.append(Cell(stored.row, stored.column, "=…", Form.UNCALCULATED))
                elif stored.value is not None and str(stored.value).strip():
                    cells.append(_cell(stored))
            page.add(cells)
        yield page


def _cell(stored: Any) -> Cell:
    if stored.data_type == "d":
        return Cell(stored.row, stored.column, str(stored.value).removesuffix(" 00:00:00"), Form.DATE)
    if stored.data_type == "n":
        return Cell(stored.row, stored.column, _digits(stored.value, stored.number_format or ""), Form.NUMBER)
    return Cell(stored.row, stored.column, str(stored.value).strip())


def _digits(value: float, number_format: str) -> str:
    """All 15 digits that a spreadsheet keeps, with the trailing zeros and the percent sign that it shows."""
    shape = _FORMAT_LITERALS.sub("", number_format).partition(";")[0]
    number = Decimal(format(value, ".15g")).scaleb(2 if "%" in shape else 0)
    whole, _, decimals = plain(number).partition(".")
    shown = re.search(r"\.(0{1,30})", shape)
    decimals = decimals.ljust(len(shown[1]) if shown else 0, "0")
    return (f"{whole}.{decimals}" if decimals else whole) + ("%" if "%" in shape else "")
