"""The pages of a file, by what it holds, since its suffix may say otherwise."""

import re
from pathlib import Path

from acquisition.sheets.cells import MOST_BYTES, Page
from acquisition.sheets.delimited import read_delimited
from acquisition.sheets.worksheets import OLD_WORKBOOK, read_worksheets
from devices.messages import BadInput
from devices.userfiles import read_start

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
    if not content.startswith((OLD_WORKBOOK, _ZIP)):
        return [read_delimited(path, content)]
    return read_worksheets(path, content)
