"""Cells from the worksheets of an Excel 97 workbook, which WPS also saves under the suffix .et."""

import io
import struct
from collections.abc import Iterator
from pathlib import Path

import xlrd
from xlrd.book import Book
from xlrd.compdoc import CompDoc
from xlrd.sheet import Sheet

from acquisition.sheets.cells import MOST_CELLS, MOST_COLUMNS, MOST_ROWS, Cell, Page, locked, too_big
from acquisition.sheets.number_formats import BUILT_IN, shown

# Kinds of record, from [MS-XLS] 2.3. Each that holds a cell begins with the cell's row and column.
_FILE_PASS, _BOUND_SHEET, _MUL_RK, _MUL_BLANK, _BLANK = 0x2F, 0x85, 0xBD, 0xBE, 0x201
_VALUES = (0x06, 0xD6, 0xFD, 0x203, 0x204, 0x205, 0x27E, _MUL_RK)
# A shorter stream is stored in small sectors, with a table of their own.
_LEAST_LONG_STREAM = 4096
_MOST_RECORDS = 5 * MOST_CELLS
_MOST_WORKSHEETS = 2000
_MOST_SLOTS = 3_000_000


def read_xls(path: Path, content: bytes) -> Iterator[Page]:
    stream = _workbook_stream(path, content)
    _survey(path, stream)
    # xlrd would print its warnings on stdout.
    book = xlrd.open_workbook(
        file_contents=stream, logfile=io.StringIO(), formatting_info=True, ragged_rows=True, on_demand=True
    )
    slots = 0
    for index in range(book.nsheets):
        sheet = book.sheet_by_index(index)
        slots += sum(1 + sheet.row_len(row) for row in range(sheet.nrows))
        if slots > _MOST_SLOTS:
            raise too_big(path)
        page = Page(path, sheet.name, hidden=bool(sheet.visibility))
        for row in range(sheet.nrows):
            held = (n for n, kind in enumerate(sheet.row_types(row)) if xlrd.XL_CELL_EMPTY < kind < xlrd.XL_CELL_BLANK)
            page.add([_styled(book, sheet, cell) for column in held if (cell := _cell(book, sheet, row, column)).text])
        page.finish(
            (((top + 1, left + 1), (bottom, right)) for top, bottom, left, right in sheet.merged_cells),
            {(row + 1, column + 1): note.text for (row, column), note in sheet.cell_note_map.items()},
        )
        book.unload_sheet(index)
        yield page


def _workbook_stream(path: Path, content: bytes) -> bytes:
    # Some programs let two streams share sectors, which Excel does not mind.
    container = CompDoc(content, logfile=io.StringIO(), ignore_workbook_corruption=True)
    streams = {entry.name.lower(): entry for entry in container.dirlist}
    if "encryptedpackage" in streams:
        raise locked(path)
    entry = streams.get("workbook") or streams["book"]
    # xlrd follows a chain of sectors that leads back into itself until memory runs out.
    sector, steps = entry.first_SID, 0
    while entry.tot_size < _LEAST_LONG_STREAM and sector >= 0 and steps <= len(container.SSAT):
        sector, steps = container.SSAT[sector], steps + 1
    if entry.tot_size > len(content) or steps > len(container.SSAT):
        raise ValueError("the sectors run in a circle")
    memory, start, size = container.locate_named_stream(entry.name)
    return bytes((memory or b"")[start : start + size])


def _survey(path: Path, stream: bytes) -> None:
    """Holds the workbook to the limits, since xlrd loads a worksheet whole and fills in the gaps of its rows."""
    position = records = worksheets = cells = slots = 0
    while position + 8 <= len(stream):
        kind, length, row, column = struct.unpack_from("<4H", stream, position)
        position += 4 + length
        if kind == _FILE_PASS:
            raise locked(path)
        records += bool(kind)
        worksheets += kind == _BOUND_SHEET
        if kind in _VALUES:
            cells += length // 6 - 1 if kind == _MUL_RK else 1
            if row >= MOST_ROWS or column >= MOST_COLUMNS:
                raise too_big(path)
        elif kind in (_BLANK, _MUL_BLANK):
            slots += column + length // 2
        if cells > MOST_CELLS or slots > _MOST_SLOTS or records > _MOST_RECORDS or worksheets > _MOST_WORKSHEETS:
            raise too_big(path)


def _styled(book: Book, sheet: Sheet, cell: Cell) -> Cell:
    row, column = cell.row - 1, cell.column - 1
    font = book.xf_list[sheet.cell_xf_index(row, column)].font_index
    lines = (sheet.rowinfo_map.get(row), sheet.colinfo_map.get(column))
    return cell.looking(
        struck_out=font < len(book.font_list) and bool(book.font_list[font].struck_out),
        hidden=any(line and line.hidden for line in lines),
    )


def _cell(book: Book, sheet: Sheet, row: int, column: int) -> Cell:
    kind, value = sheet.cell_type(row, column), sheet.cell_value(row, column)
    if kind in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
        key = book.xf_list[sheet.cell_xf_index(row, column)].format_key
        shape = book.format_map[key].format_str if key in book.format_map else None
        return shown(row + 1, column + 1, float(value), shape or BUILT_IN.get(key, ""), from_1904=bool(book.datemode))
    if kind == xlrd.XL_CELL_ERROR:
        return Cell(row + 1, column + 1, xlrd.error_text_from_code.get(int(value), "#N/A"))
    return Cell(row + 1, column + 1, str(bool(value) if kind == xlrd.XL_CELL_BOOLEAN else value).strip())
