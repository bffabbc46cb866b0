"""Marks every page of a Word report that is not final, whatever its template says."""

from collections.abc import Sequence
from typing import Any
from xml.sax.saxutils import escape, quoteattr

from docx.document import Document
from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls, qn
from rich.cells import cell_len

RED = "B01818"
# In a frame at the top of the page, so that it moves nothing on a controlled form.
_LINE = f"""<w:p {nsdecls("w")}><w:pPr>
<w:framePr w:w="4400" w:wrap="around" w:vAnchor="page" w:hAnchor="margin" w:xAlign="{{side}}" w:y="280"/>
<w:spacing w:before="0" w:after="0" w:line="240" w:lineRule="exact"/><w:jc w:val="{{side}}"/></w:pPr>
<w:r><w:rPr><w:b/><w:color w:val="{RED}"/><w:sz w:val="20"/></w:rPr><w:t>{{text}}</w:t></w:r></w:p>"""
# Shape 136 is VML's plain text on a straight path, which Word, WPS and LibreOffice all take for a watermark.
_WATERMARK = f"""<w:r {nsdecls("w")} xmlns:v="urn:schemas-microsoft-com:vml"
xmlns:o="urn:schemas-microsoft-com:office:office"><w:pict>
<v:shapetype id="_x0000_t136" coordsize="21600,21600" o:spt="136" path="m0,0l21600,0m0,21600l21600,21600e">
<v:path textpathok="t"/><v:textpath on="t" fitshape="t"/></v:shapetype>
<v:shape id="PowerPlusWaterMarkObject{{number}}" type="#_x0000_t136" fillcolor="#{RED}" stroked="f"
style="position:absolute;margin-left:0;margin-top:0;width:{{width}}pt;height:{{height}}pt;rotation:325;z-index:-1;\
mso-position-horizontal:center;mso-position-horizontal-relative:margin;\
mso-position-vertical:center;mso-position-vertical-relative:margin">
<v:fill opacity=".15"/>
<v:textpath style="font-family:SimHei;font-size:1pt" string={{text}}/></v:shape></w:pict></w:r>"""
# Of the watermark, in points.
_WIDEST, _TALLEST = 480, 90


def mark_pages(report: Document, marks: Sequence[str]) -> None:
    text = " · ".join(marks)
    height = min(_TALLEST, 2 * _WIDEST // cell_len(text))
    headers: dict[object, Any] = {}
    for section in report.sections:
        shown = [
            section.header,
            *[section.first_page_header] * section.different_first_page_header_footer,
            *[section.even_page_header] * report.settings.odd_and_even_pages_header_footer,
        ]
        headers |= {header.part: header for header in shown}
    for number, header in enumerate(headers.values(), 1):
        last = header.paragraphs[-1] if header.paragraphs else header.add_paragraph()
        shape = {"number": number, "width": height * cell_len(text) // 2, "height": height, "text": quoteattr(text)}
        last._p.append(parse_xml(_WATERMARK.format(**shape)))
        header.part.element.insert(0, parse_xml(_LINE.format(side="right", text=escape(text))))
    # A telephone shows the text without its headers.
    body = report.element.body
    words = "".join(piece.text or "" for piece in body.iter(qn("w:t")))
    if not all(mark in words for mark in marks):
        body.insert(0, parse_xml(_LINE.format(side="left", text=escape(text))))
