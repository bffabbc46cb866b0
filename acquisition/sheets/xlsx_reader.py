"""Cells from the worksheets of an XLSX workbook.

openpyxl parses the cells, but does not open the workbook: it looks for parts only where Excel puts them, fails on other
programs' styles, and gives merges and comments only after making an object of every cell that a merge covers.
"""

import io
import posixpath
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any
from urllib.parse import unquote
from xml.etree.ElementTree import Element, fromstring

from openpyxl.reader.strings import read_string_table
from openpyxl.utils import coordinate_to_tuple
from openpyxl.utils.escape import unescape
from openpyxl.worksheet._reader import WorkSheetParser
from openpyxl.xml.constants import REL_NS, SHEET_MAIN_NS

from acquisition.sheets.cells import MOST_COLUMNS, Cell, Form, Page, Place
from acquisition.sheets.number_formats import BUILT_IN, shown

# What "Strict Open XML" calls the same things.
_STRICT = {
    b"http://purl.oclc.org/ooxml/spreadsheetml/main": SHEET_MAIN_NS.encode(),
    b"http://purl.oclc.org/ooxml/officeDocument/relationships": REL_NS.encode(),
}
_TRUE = ("1", "true")


@dataclass(frozen=True)
class _Package:
    parts: Mapping[str, bytes]

    def read(self, name: str) -> bytes:
        xml = self.parts[name]
        for strict, usual in _STRICT.items():
            xml = xml.replace(strict, usual)
        return xml

    def links(self, name: str, kind: str) -> dict[str, str]:
        """The parts of one kind that the part `name` refers to, by the id that it gives each."""
        folder, file = posixpath.split(name)
        listed = self.parts.get(posixpath.join(folder, "_rels", f"{file}.rels"))
        return {
            link.attrib["Id"]: posixpath.normpath(posixpath.join(folder, unquote(link.attrib["Target"])))
            .lstrip("/")
            .lower()
            for link in (fromstring(listed) if listed else ())
            if link.attrib["Type"].endswith(f"/{kind}")
        }

    def linked(self, name: str, kind: str) -> list[bytes]:
        return [self.read(part) for part in dict.fromkeys(self.links(name, kind).values()) if part in self.parts]


@dataclass(frozen=True)
class _Book:
    strings: list[Any]
    # By the number of a cell's style.
    formats: dict[int, str]
    struck_out: set[int]
    from_1904: bool
    # Set by programs that write a formula with 0 for its result, and leave the sum to Excel.
    left_to_excel: bool


def read_xlsx(path: Path, parts: Mapping[str, bytes]) -> Iterator[Page]:
    package = _Package(parts)
    name = next(iter(package.links("", "officeDocument").values()), "xl/workbook.xml")
    workbook = fromstring(package.read(name))
    styles = [*map(fromstring, package.linked(name, "styles"))]
    book = _Book(
        [text for xml in package.linked(name, "sharedStrings") for text in read_string_table(io.BytesIO(xml))],
        {style: shape for each in styles for style, shape in _formats(each)},
        {style for each in styles for style in _struck_out(each)},
        any(each.get("date1904") in _TRUE for each in workbook.iterfind("{*}workbookPr")),
        any(each.get("fullCalcOnLoad") in _TRUE for each in workbook.iterfind("{*}calcPr")),
    )
    worksheets = package.links(name, "worksheet")
    done = set()
    for sheet in workbook.iterfind("{*}sheets/{*}sheet"):
        part = worksheets.get(sheet.get(f"{{{REL_NS}}}id", ""))
        if part and part not in done:
            done.add(part)
            page = Page(path, sheet.get("name", ""), hidden=sheet.get("state", "visible") != "visible")
            _fill(page, book, fromstring(package.read(part)), dict(_comments(package, part)))
            yield page


def _formats(styles: Element) -> Iterator[tuple[int, str]]:
    own = styles.iterfind("{*}numFmts/{*}numFmt")
    shapes = BUILT_IN | {int(each.attrib["numFmtId"]): each.get("formatCode", "") for each in own}
    return enumerate(shapes.get(int(each.get("numFmtId") or 0), "") for each in styles.iterfind("{*}cellXfs/{*}xf"))


def _struck_out(styles: Element) -> Iterator[int]:
    strikes = enumerate(font.find("{*}strike") for font in styles.iterfind("{*}fonts/{*}font"))
    fonts = {str(font) for font, strike in strikes if strike is not None and strike.get("val", "1") in _TRUE}
    return (style for style, each in enumerate(styles.iterfind("{*}cellXfs/{*}xf")) if each.get("fontId") in fonts)


def _comments(package: _Package, part: str) -> Iterator[tuple[Place, str]]:
    """A threaded comment is also stored as a plain one, wrapped in advice for older programs, so it replaces that."""
    for xml in package.linked(part, "comments"):
        for comment in fromstring(xml).iterfind("{*}commentList/{*}comment"):
            text = "".join(each.text or "" for each in comment.iterfind(".//{*}t"))
            yield _ends(comment.attrib["ref"])[0], unescape(text)
    threads: dict[Place, list[str]] = {}
    for xml in package.linked(part, "threadedComment"):
        for comment in fromstring(xml).iterfind("{*}threadedComment[@ref]"):
            threads.setdefault(_ends(comment.attrib["ref"])[0], []).append(comment.findtext("{*}text", ""))
    yield from ((place, "\n".join(texts)) for place, texts in threads.items())


def _ends(reference: str) -> tuple[Place, Place]:
    ends = reference.replace("$", "").split(":")
    return coordinate_to_tuple(ends[0]), coordinate_to_tuple(ends[-1])


def _fill(page: Page, book: _Book, worksheet: Element, comments: dict[Place, str]) -> None:
    parser: Any = WorkSheetParser(io.BytesIO(), book.strings, data_only=True)
    spans = (each for each in worksheet.iterfind("{*}cols/{*}col") if each.get("hidden") in _TRUE)
    hidden = {
        n for each in spans for n in range(MOST_COLUMNS + 1)[int(each.attrib["min"]) : int(each.attrib["max"]) + 1]
    }
    for row in worksheet.iterfind("{*}sheetData/{*}row"):
        row[:] = row.findall("{*}c")
        cells = []
        for stored, each in zip(parser.parse_row(row)[1], row, strict=True):
            if (cell := _cell(book, stored, is_formula=each.find("{*}f") is not None)).text:
                unseen = row.get("hidden") in _TRUE or cell.column in hidden
                cells.append(cell.looking(struck_out=(stored["style_id"] or 0) in book.struck_out, hidden=unseen))
        page.add(cells)
    merges = (each.attrib["ref"] for each in worksheet.iterfind("{*}mergeCells/{*}mergeCell"))
    page.finish((_ends(merge) for merge in merges if all(end[-1:].isdigit() for end in merge.split(":"))), comments)


def _cell(book: _Book, stored: Mapping[str, Any], *, is_formula: bool) -> Cell:
    row, column, value, kind = stored["row"], stored["column"], stored["value"], stored["data_type"]
    # A formula that gives empty text has no value either, but is marked as text.
    if is_formula and kind == "n" and (value is None or (book.left_to_excel and value == 0)):
        return Cell(row, column, "=…", Form.UNCALCULATED)
    if value is None:
        return Cell(row, column, "")
    if kind == "n":
        return shown(row, column, value, book.formats.get(stored["style_id"] or 0, ""), from_1904=book.from_1904)
    if kind == "d":
        return Cell(row, column, str(value).removesuffix(" 00:00:00"), Form.DATE)
    return Cell(row, column, str(value).replace("_x000D_", "").strip())
