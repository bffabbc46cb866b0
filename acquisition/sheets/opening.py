"""The pages of a file, by what it holds, since its suffix may say otherwise."""

import re
import warnings
from collections.abc import Iterator
from pathlib import Path

from acquisition.sheets.archive import unpack
from acquisition.sheets.cells import MOST_BYTES, Page
from acquisition.sheets.csv_reader import read_delimited
from devices.messages import BadInput
from devices.userfiles import read_start

_OLD_WORKBOOK = bytes.fromhex("d0cf11e0")
_ZIP = b"PK\x03\x04"
_MARKUP = re.compile(rb"<(\?xml|!doctype|html|table|meta|head|style)|mime-version:", re.IGNORECASE)


def read_pages(path: Path) -> list[Page]:
    content = read_start(path, MOST_BYTES + 1)
    start = content.lstrip(b"\xef\xbb\xbf \t\r\n")
    if len(content) > MOST_BYTES:
        raise BadInput("{file} is larger than 10 MB. Copy the trial's table to a new file.", file=path)
    if content.startswith(b"%PDF-"):
        raise BadInput("{file} is a PDF, not a sheet. Give a .xlsx or .csv file.", file=path)
    if start.startswith(b"{") and b'"bundle"' in content:
        raise BadInput("{file} is a bundle, not a sheet. Use `fieldgauge import`, then `fieldgauge show`.", file=path)
    if _MARKUP.match(start):
        raise BadInput("{file} is a web page or XML. Open it in Excel or WPS, and save it as .xlsx.", file=path)
    if not content.startswith((_OLD_WORKBOOK, _ZIP)):
        return [read_delimited(path, content)]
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
    if content.startswith(_OLD_WORKBOOK):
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
