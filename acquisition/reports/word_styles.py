"""The look of our Word template. It is all in named styles, so that a station can change a font in one place."""

from collections.abc import Sequence
from typing import Any, NamedTuple

from docx.document import Document
from docx.enum.style import WD_STYLE_TYPE
from docx.enum.table import WD_CELL_VERTICAL_ALIGNMENT, WD_TABLE_ALIGNMENT
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Mm, Pt, RGBColor
from docx.table import Table, _Cell
from docx.text.paragraph import Paragraph

WIDTH_MM = 174
_LEFT, _CENTRE, _RIGHT = WD_ALIGN_PARAGRAPH.LEFT, WD_ALIGN_PARAGRAPH.CENTER, WD_ALIGN_PARAGRAPH.RIGHT
# For Latin and for Chinese. Every Chinese Windows has these.
_SERIF, _SANS = ("Times New Roman", "宋体"), ("Arial", "黑体")


class _Style(NamedTuple):
    """Sizes and spaces are in points."""

    size: float
    align: WD_ALIGN_PARAGRAPH = _LEFT
    before: float = 0
    after: float = 0
    fonts: tuple[str, str] = _SERIF
    colour: str = "000000"


_STYLES = {
    "Report head": _Style(9),
    "Report foot": _Style(7, colour="4B4B4B"),
    "Cover title": _Style(40, _CENTRE, 28, 8, _SANS),
    "Cover subject": _Style(14, _CENTRE, 0, 26),
    "Cover label": _Style(13, _LEFT, 12, 2, _SANS),
    "Cover text": _Style(11, _CENTRE, 14, 2),
    "Cover station": _Style(16, _CENTRE, 42, 4, _SANS),
    "Blank place": _Style(8, _CENTRE, colour="969696"),
    "Notices title": _Style(9.5, _LEFT, 34, 2, _SANS),
    "Notice": _Style(8.5, after=1),
    "Report station": _Style(12, _CENTRE),
    "Report title": _Style(19, _CENTRE, 2, 8, _SANS),
    "Report heading": _Style(11.5, _LEFT, 10, 5, _SANS),
    "Report text": _Style(9.5, after=2),
    "Clause": _Style(9.5, after=2),
    "Small": _Style(8.5, before=3),
    "Gap": _Style(4),
    "Box label": _Style(9, _CENTRE, 3, 3, _SANS),
    "Box label dense": _Style(7.5, _CENTRE, 3, 3, _SANS),
    "Box left": _Style(9.5, _LEFT, 3, 3),
    "Box right": _Style(9.5, _RIGHT),
    "Box": _Style(9, _CENTRE, 1.5, 1.5),
    "Box dense": _Style(7.5, _CENTRE, 1.5, 1.5),
    "Box roomy": _Style(10, _CENTRE, 4, 4),
    "Conclusion": _Style(11.5, _LEFT, 8, 12, _SANS),
    "Under the seal": _Style(9.5, _CENTRE, 0, 4),
    "Room to sign": _Style(10, after=12),
    "To sign": _Style(10, _RIGHT, 4, 0, _SANS),
    "Signer": _Style(9, _RIGHT, 2, 2),
    "Ending": _Style(9.5, _CENTRE, 12, 0, _SANS),
    # A tag that is not printed.
    "Tag": _Style(8, colour="1F5FBF"),
}


def _element(tag: str, **attributes: str) -> Any:
    return OxmlElement(f"w:{tag}", {qn(f"w:{name}"): value for name, value in attributes.items()})


def _border(holder: str, side: str) -> Any:
    borders = _element(holder)
    borders.append(_element(side, val="single", sz="4", space="3", color="464646"))
    return borders


def add_styles(file: Document, language: str) -> None:
    styles: Any = file.styles
    for name, wanted in _STYLES.items():
        style = styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
        style.font.name, style.font.size = wanted.fonts[0], Pt(wanted.size)
        style.font.color.rgb = RGBColor.from_string(wanted.colour)
        style.element.rPr.rFonts.set(qn("w:eastAsia"), wanted.fonts[1])
        style.element.rPr.append(_element("lang", eastAsia="zh-CN"))
        shape = style.paragraph_format
        shape.alignment, shape.space_before, shape.space_after = wanted.align, Pt(wanted.before), Pt(wanted.after)
        # Exact, so that the pages break alike whichever fonts a computer has. A picture needs its own height.
        shape.line_spacing = 1 if name == "Box right" else Pt(1.4 * wanted.size)
    for name in ("Notice", "Clause"):
        shape = styles[name].paragraph_format
        shape.left_indent, shape.first_line_indent = Mm(5), Mm(-5)
    for name, side in (("Report head", "bottom"), ("Notices title", "top")):
        styles[name].element.pPr.insert(0, _border("pBdr", side))
    for name in (
        "Notices title",
        "Notice",
        "Clause",
        "Report heading",
        "Box roomy",
        "Room to sign",
        "To sign",
        "Signer",
    ):
        styles[name].paragraph_format.keep_with_next = True
    styles["Report station"].paragraph_format.page_break_before = True
    styles["Under the seal"].paragraph_format.left_indent = Mm(80)
    if language == "zh":
        title = styles["Cover title"].element.rPr
        title.find(qn("w:sz")).addprevious(_element("spacing", val="400"))


def add_table(
    file: Document, rows: int, widths_mm: Sequence[float], *, ruled: bool = True, headed: bool = False
) -> Table:
    table: Table = file.add_table(rows, len(widths_mm), "Table Grid" if ruled else None)
    table.autofit, table.alignment = False, WD_TABLE_ALIGNMENT.CENTER
    for column, width in zip(table.columns, widths_mm, strict=True):
        column.width = Mm(width)
        for cell in column.cells:
            cell.width = Mm(width)
    margins = _element("tblCellMar")
    margins.extend(_element(side, w="70", type="dxa") for side in ("left", "right"))
    table._tbl.tblPr.find(qn("w:tblLayout")).addnext(margins)
    if headed:
        for row in table.rows:
            row._tr.get_or_add_trPr().append(_element("cantSplit"))
        table.rows[0]._tr.get_or_add_trPr().append(_element("tblHeader"))
    return table


def fill(cell: _Cell, text: str, style: str, *, shaded: bool = False) -> None:
    cell.paragraphs[0].style = style
    cell.paragraphs[0].add_run(text)
    if shaded:
        cell._tc.get_or_add_tcPr().append(_element("shd", val="clear", color="auto", fill="F0F0F0"))
    cell.vertical_alignment = WD_CELL_VERTICAL_ALIGNMENT.CENTER


def rule_under(cell: _Cell) -> None:
    """Of a cell that is filled. Word wants a cell's properties in their order."""
    cell._tc.get_or_add_tcPr().find(qn("w:vAlign")).addprevious(_border("tcBorders", "bottom"))


def add_field(paragraph: Paragraph, code: str) -> None:
    """One that Word works out, such as the page's number."""
    field = _element("fldSimple", instr=code)
    field.append(paragraph.add_run("1")._r)
    paragraph._p.append(field)
