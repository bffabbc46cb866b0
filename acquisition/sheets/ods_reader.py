"""Cells from the worksheets of an OpenDocument spreadsheet, as LibreOffice saves them."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import islice, repeat
from pathlib import Path

from odfdo import Element

from acquisition.sheets.cells import MOST_CELLS, MOST_COLUMNS, MOST_UNPACKED_BYTES, Cell, Form, Page, Place, too_big
from acquisition.sheets.number_formats import shown

_HIDDEN_STYLES = "//style:style[style:table-properties/@table:display='false']/@style:name"
_STRUCK_STYLES = "//style:style[style:text-properties/@style:text-line-through-style!='none']/@style:name"
_COLUMNS = "descendant::table:table-column[count(ancestor::table:table) = 1]"
# Not those of a table within a cell or a drawing.
_ROWS = "descendant::table:table-row[count(ancestor::table:table) = 1]"
_CELLS = "table:table-cell|table:covered-table-cell"
_SPACES = re.compile(rb"""text:c=["']([0-9]+)""")


def read_ods(path: Path, xml: bytes) -> Iterator[Page]:
    """`xml` is the workbook's content.xml. Repeats are counted and never made, since an empty one may be a million."""
    if sum(map(int, _SPACES.findall(xml))) > MOST_UNPACKED_BYTES:
        raise too_big(path)
    content = Element.from_tag(re.sub(r"^\s*<\?xml.*?\?>", "", xml.decode("utf-8-sig")).strip())
    hidden = set(map(str, content.xpath(_HIDDEN_STYLES)))
    struck = set(map(str, content.xpath(_STRUCK_STYLES)))
    (spreadsheet,) = content.get_elements("//office:spreadsheet")
    cells = 0
    for table in spreadsheet.get_elements("table:table"):
        page = Page(path, _stated(table, "table:name"), hidden=_stated(table, "table:style-name") in hidden)
        comments: dict[Place, str] = {}
        columns = [*islice(_columns(table), MOST_COLUMNS)]
        row = 1
        for stored in table.get_elements(_ROWS):
            repeats = _count(stored, "table:number-rows-repeated")
            line = [_styled(*each, stored, columns, struck) for each in _line(path, stored, row, comments)]
            cells += len(line) * repeats
            if cells > MOST_CELLS:
                raise too_big(path)
            for down in range(repeats if line else 0):
                page.add([replace(cell, row=row + down) for cell in line] if down else line)
            row += repeats
        page.finish((), comments)
        yield page


def _stated(element: Element, attribute: str) -> str:
    return element.get_attribute_string(attribute) or ""


def _count(element: Element, attribute: str) -> int:
    return max(1, int(_stated(element, attribute) or 1))


def _text(element: Element, paragraphs: str) -> str:
    return "\n".join(paragraph.inner_text for paragraph in element.get_elements(paragraphs)).strip()


def _columns(table: Element) -> Iterator[Element]:
    for column in table.get_elements(_COLUMNS):
        yield from repeat(column, min(_count(column, "table:number-columns-repeated"), MOST_COLUMNS))


def _styled(cell: Cell, style: str, row: Element, columns: list[Element], struck: set[str]) -> Cell:
    """A cell with no style of its own has its row's, or its column's."""
    lines = [row, *columns[cell.column - 1 : cell.column]]
    style = style or next(filter(None, (_stated(line, "table:default-cell-style-name") for line in lines)), "")
    hidden = any(_stated(line, "table:visibility") in ("collapse", "filter") for line in lines)
    return cell.looking(struck_out=style in struck, hidden=hidden)


def _line(path: Path, stored: Element, row: int, comments: dict[Place, str]) -> Iterator[tuple[Cell, str]]:
    """Each cell with the name of its style."""
    column = 1
    for element in stored.get_elements(_CELLS):
        repeats = _count(element, "table:number-columns-repeated")
        if comment := _text(element, "office:annotation//text:p"):
            comments[row, column] = comment
        # What a merge covers is not shown.
        if element.tag == "table:table-cell" and (cell := _cell(element, row, column)).text:
            if column + repeats - 1 > MOST_COLUMNS:
                raise too_big(path)
            rows, columns = (_count(element, f"table:number-{each}-spanned") for each in ("rows", "columns"))
            if rows * columns > 1:
                cell = replace(cell, corner=(row + rows - 1, column + columns - 1))
            style = _stated(element, "table:style-name")
            yield from ((replace(cell, column=column + across), style) for across in range(repeats))
        column += repeats


def _cell(element: Element, row: int, column: int) -> Cell:
    kind, text = _stated(element, "office:value-type"), _text(element, "text:p|text:h")
    if kind in ("date", "time"):
        day = _stated(element, "office:date-value").replace("T", " ").removesuffix(" 00:00:00")
        return Cell(row, column, day or text, Form.DATE)
    # LibreOffice may store TRUE, and an error such as #DIV/0!, as a number.
    if kind in ("float", "percentage", "currency") and not re.fullmatch(r"TRUE|FALSE|#[A-Z].*|Err:.*", text):
        value = float(_stated(element, "office:value"))
        decimals = re.search(r"[.,]([0-9]+)\D*$", text)
        # The text shows the format's decimals, unless that mark groups thousands.
        places = len(decimals[1]) if decimals and (len(decimals[1]) != 3 or abs(value) < 999) else 0
        suffix = "%" if kind == "percentage" else '"{}"'.format(re.split("[0-9]", text)[-1].replace('"', ""))
        return shown(row, column, value, f"0.{'0' * places}{suffix}")
    if not kind and not text and _stated(element, "table:formula") and element.get_element("text:p") is None:
        return Cell(row, column, "=…", Form.UNCALCULATED)
    return Cell(row, column, text or _stated(element, "office:string-value").strip())
