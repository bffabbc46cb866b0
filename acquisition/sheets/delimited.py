"""Cells from CSV text, whichever separator it has."""

import csv
import io
import re
from itertools import islice
from pathlib import Path

from acquisition.sheets.cells import MOST_COLUMNS, MOST_ROWS, Cell, Page, too_big
from acquisition.sheets.headings import is_heading
from devices.messages import BadInput
from devices.userfiles import decode_text

_SEPARATORS = ",;\t|，；"
# Excel's own way of naming the separator, on a first line that it does not show.
_DECLARED = re.compile(r'"?sep=([^\w"\n])"?[^\w\n]*\n', re.IGNORECASE)
# What a spreadsheet would run. A leading apostrophe keeps it as text, and so needs the same guard itself.
_FORMULA = re.compile(r"'*[=+\-@＝＋－＠\t\r\n]")


def guarded(text: str) -> str:
    return f"'{text}" if _FORMULA.match(text) else text


def _unguarded(text: str) -> str:
    return text[1:] if text.startswith("'") and _FORMULA.match(text) else text


def read_delimited(path: Path, content: bytes) -> Page:
    text = decode_text(content, str(path)).replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
    # Excel writes out every row that was ever formatted.
    text = text.rstrip(f"{_SEPARATORS} \n\x1a")
    if declared := _DECLARED.match(text):
        separator, text = declared[1], text[declared.end() :]
    else:
        used = [each for each in _SEPARATORS if each in text] or [","]
        separator = max(used, key=lambda each: _headings(text, each)) if used[1:] else used[0]
    try:
        return _page(path, text, separator)
    except BadInput:
        # Columns lined up by hand have spaces after a closing quote.
        return _page(path, re.sub(f'" +(?=[{re.escape(separator)}\n])', '"', text), separator)


def _headings(text: str, separator: str) -> int:
    lines = islice(filter(str.strip, io.StringIO(text[:50_000])), 100)
    return sum(is_heading(Cell(1, 1, part).plain) for line in lines for part in line.split(separator)[:MOST_COLUMNS])


def _page(path: Path, text: str, separator: str) -> Page:
    page = Page(path)
    row = 0
    try:
        for row, parts in enumerate(
            csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True), 1
        ):
            if row > MOST_ROWS or any(parts[MOST_COLUMNS:]):
                raise too_big(path)
            held = enumerate(map(str.strip, parts[:MOST_COLUMNS]), 1)
            page.add([Cell(row, column, _unguarded(part)) for column, part in held if part])
    except csv.Error:
        raise BadInput(
            "{file}, row {row}: a quotation mark is out of place, or a cell is far too long. Mend that row.",
            file=path,
            row=row + 1,
        ) from None
    return page
