"""Puts the photos into a filled Word report, two to a row, wherever its template named them."""

import io
from collections.abc import Sequence
from typing import Any

from docx.document import Document
from docx.enum.table import WD_CELL_VERTICAL_ALIGNMENT
from docx.enum.text import WD_ALIGN_PARAGRAPH
from docx.oxml import OxmlElement
from docx.oxml.ns import qn
from docx.shared import Mm, Pt
from docx.table import _Cell

from acquisition.reports.document import Picture
from acquisition.reports.glyphs import visible
from acquisition.reports.word_styles import WIDTH_MM, add_table

# It has no shape, and `visible` keeps it out of anyone's text.
_MARK = "\u2063"


class PhotosPlace:
    """What the template's tag prints."""

    def __html__(self) -> str:
        return _MARK


def place_photos(report: Document, pictures: Sequence[Picture]) -> None:
    for paragraph in report.element.body.xpath(f".//w:p[w:r/w:t[contains(., '{_MARK}')]]"):
        for words in paragraph.xpath("w:r/w:t"):
            words.text = (words.text or "").replace(_MARK, "")
        table = _table(report, pictures, _room_mm(report, paragraph))
        # A table's cell must end with a paragraph, and only a paragraph keeps two tables apart.
        if not paragraph.text:
            paragraph.addprevious(table)
        else:
            paragraph.addnext(table)
            table.addnext(OxmlElement("w:p"))


def _room_mm(report: Document, paragraph: Any) -> float:
    """A station's form may have narrower pages than ours, or a box for the photos."""
    page, box = report.sections[-1], next(paragraph.iterancestors(qn("w:tc")), None)
    widths = [Mm(WIDTH_MM), (page.page_width or 0) - (page.left_margin or 0) - (page.right_margin or 0)]
    widths += [box.width - Mm(4)] if box is not None and box.width else []
    return float(min(width for width in widths if width > 0) / Mm(1))


def _table(report: Document, pictures: Sequence[Picture], room_mm: float) -> Any:
    table = add_table(report, (len(pictures) + 1) // 2, (room_mm / 2,) * 2, ruled=False)
    for row in table.rows:
        row._tr.get_or_add_trPr().append(OxmlElement("w:cantSplit"))
    for cell, picture in zip((cell for row in table.rows for cell in row.cells), pictures, strict=False):
        _fill(cell, picture, room_mm / WIDTH_MM, "Box" if "Box" in report.styles else None)
    return table._tbl


def _fill(cell: _Cell, picture: Picture, scale: float, style: str | None) -> None:
    """Shaped directly, since a station's form may have none of our styles."""
    above, below = cell.paragraphs[0], cell.add_paragraph()
    if picture.jpeg:
        above.add_run().add_picture(io.BytesIO(picture.jpeg), *(Mm(side * scale) for side in picture.size_mm))
    else:
        above.add_run(f"[{picture.absent}]").font.size = Pt(9)
    below.add_run(visible(picture.caption)).font.size = Pt(9)
    for paragraph, after in ((above, 3), (below, 9)):
        paragraph.style, shape = style, paragraph.paragraph_format
        shape.alignment, shape.line_spacing, shape.first_line_indent = WD_ALIGN_PARAGRAPH.CENTER, 1, Pt(0)
        shape.space_before, shape.space_after = Pt(0), Pt(after)
    cell.vertical_alignment = WD_CELL_VERTICAL_ALIGNMENT.BOTTOM
