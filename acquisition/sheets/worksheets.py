"""The worksheets of a workbook, through the reader for its kind."""

import warnings
from collections.abc import Iterator
from pathlib import Path

from acquisition.sheets.archive import unpack
from acquisition.sheets.cells import Page
from devices.messages import BadInput

OLD_WORKBOOK = bytes.fromhex("d0cf11e0")


def read_worksheets(path: Path, content: bytes) -> list[Page]:
    try:
        with warnings.catch_warnings(action="ignore"):
            return list(_worksheets(path, content))
    except BadInput:
        raise
    except Exception as error:  # A damaged workbook can make a library raise nearly anything.
        raise BadInput(
            "{file} is damaged, or is not a workbook. Open it in Excel or WPS and save it as .xlsx or .csv.", file=path
        ) from error


def _worksheets(path: Path, content: bytes) -> Iterator[Page]:
    """Each reader's library takes a tenth of a second to load."""
    if content.startswith(OLD_WORKBOOK):
        from acquisition.sheets.xls_reader import read_xls

        return read_xls(path, content)
    parts = unpack(path, content)
    if "word/document.xml" in parts:
        raise BadInput("{file} is a Word document. Copy its tables into Excel or WPS, and save that.", file=path)
    if "content.xml" in parts:
        from acquisition.sheets.ods_reader import read_ods

        return read_ods(path, parts["content.xml"])
    from acquisition.sheets.xlsx_reader import read_xlsx

    return read_xlsx(path, parts)
