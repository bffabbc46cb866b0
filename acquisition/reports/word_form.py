"""Our own Word template: the client's pages as `layout` has them, with a tag wherever the PDF has a trial's words."""

import io
import re
from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path

import docx
from docx.enum.table import WD_ROW_HEIGHT_RULE
from docx.enum.text import WD_TAB_ALIGNMENT
from docx.opc.constants import RELATIONSHIP_TYPE
from docx.shared import Mm

from acquisition.files import whole_file
from acquisition.language import _
from acquisition.reports.contents import Contents
from acquisition.reports.document import (
    Block,
    Clauses,
    Cover,
    Document,
    Ending,
    Form,
    Heading,
    Paragraph,
    Picture,
    Pictures,
    Signatures,
    Table,
    Title,
)
from acquisition.reports.layout import client_report, columns_of
from acquisition.reports.word_fields import LISTS, TABLES, TEXTS, spelled
from acquisition.reports.word_styles import WIDTH_MM, add_field, add_styles, add_table, fill, rule_under
from devices.messages import BadInput

_LABEL_MM = 31


def write_default(path: Path) -> None:
    """In the current language, and never over a file, which may be the station's own form."""
    if path.suffix.lower() != ".docx":
        raise BadInput("{file}: a template's name ends in .docx.", file=path)
    if path.exists():
        raise BadInput("{file} exists, and may be the station's own form. Choose another name.", file=path)
    with whole_file(path) as draft:
        draft.write_bytes(default_template())


def default_template() -> bytes:
    def row(table: str) -> list[str]:
        return [_tag(f"{_('row')}.{spelled(column.key)}") for column in columns_of(table)]

    tags = Contents(
        texts={name: _tag(spelled(name)) for name in TEXTS},
        lists={name: [f"{_tag('loop.index')}.\t{_tag(_('line'))}"] for name in LISTS},
        tables={name: [row(name)] for name in TABLES},
        pictures=[Picture(_tag(spelled("photos")), (0, 0))],
    )
    return _Writer(client_report(tags)).content()


def _tag(expression: str) -> str:
    return f"{{{{ {expression} }}}}"


class _Writer:
    def __init__(self, report: Document) -> None:
        self.report, self.file = report, docx.Document()
        add_styles(self.file, report.language)
        self.add = self.file.add_paragraph

    def content(self) -> bytes:
        self._paper()
        if self.report.cover:
            self._cover(self.report.cover)
        blocks = self.report.blocks
        for before, block, after in zip((None, *blocks), blocks, (*blocks[1:], None), strict=False):
            if isinstance(after, Pictures):
                self.add(f"{{%p if {spelled('photos')} %}}", "Tag")
            self._block(block, before)
        properties = self.file.core_properties
        properties.author = properties.comments = ""
        properties.created = properties.modified = datetime.now(UTC)
        # The blank that python-docx starts from has a picture of itself.
        relations = self.file.part.package.rels
        for key in [key for key, each in relations.items() if each.reltype == RELATIONSHIP_TYPE.THUMBNAIL]:
            del relations[key]
        content = io.BytesIO()
        self.file.save(content)
        return content.getvalue()

    def _paper(self) -> None:
        section = self.file.sections[0]
        section.page_width, section.page_height = Mm(210), Mm(297)
        section.left_margin, section.right_margin = Mm(21), Mm(15)
        section.top_margin, section.bottom_margin = Mm(25), Mm(20)
        section.header_distance, section.footer_distance = Mm(14), Mm(10)
        head, foot = section.header.paragraphs[0], section.footer.paragraphs[0]
        head.style, foot.style = "Report head", "Report foot"
        head.paragraph_format.tab_stops.add_tab_stop(Mm(WIDTH_MM), WD_TAB_ALIGNMENT.RIGHT)
        head.add_run(f"{self.report.number}\t")
        for piece in re.split(r"(\{pages?\})", self.report.paging):
            if code := {"{page}": "PAGE", "{pages}": "NUMPAGES"}.get(piece):
                add_field(head, code)
            else:
                head.add_run(piece)
        foot.add_run(self.report.footer)

    def _cover(self, cover: Cover) -> None:
        top = add_table(self.file, 1, (60, WIDTH_MM - 60), ruled=False).rows[0]
        top.height, top.height_rule = Mm(26), WD_ROW_HEIGHT_RULE.AT_LEAST
        fill(top.cells[0], cover.accreditation, "Blank place")
        fill(top.cells[1], _tag(spelled("logo")), "Box right")
        self.add(cover.title, "Cover title")
        self.add(cover.subject, "Cover subject")
        table = add_table(
            self.file, len(cover.fields), (34, 126) if self.report.language == "zh" else (40, 120), ruled=False
        )
        for row, field in zip(table.rows, cover.fields, strict=True):
            fill(row.cells[0], field.label, "Cover label")
            fill(row.cells[1], field.text, "Cover text")
            rule_under(row.cells[1])
        self.add(cover.station, "Cover station")
        self.add(cover.seal, "Blank place")
        self.add(cover.notices_title, "Notices title")
        self._clauses(cover.notices, "Notice")
        for field in cover.contacts:
            self.add(_("{label}: {text}", label=field.label, text=field.text), "Small")

    def _block(self, block: Block, before: Block | None) -> None:
        match block:
            case Title():
                self.add(block.above, "Report station")
                self.add(block.text, "Report title")
            case Heading():
                # The signed sheet stands by itself.
                self.add(block.text, "Report heading").paragraph_format.page_break_before = isinstance(
                    before, Signatures
                )
            case Paragraph():
                self.add(block.text, "Small" if block.small else "Report text")
            case Clauses():
                self._clauses(block, "Clause")
            case Form():
                self._form(block)
            case Table():
                if isinstance(before, Form):
                    self.add(style="Gap")
                self._table(block)
            case Pictures():
                self.add(block.pictures[0].caption, "Small")
                self.add("{%p endif %}", "Tag")
            case Signatures():
                self._signatures(block)
            case Ending():
                self.add(f"— {block.text} —", "Ending")
            case _:
                raise TypeError(f"a Word report has no {type(block).__name__}")

    def _clauses(self, clauses: Clauses, style: str) -> None:
        self.add(f"{{%p for {_('line')} in {spelled(clauses.key)} %}}", "Tag")
        self.add(clauses.items[0], style)
        self.add("{%p endfor %}", "Tag")

    def _form(self, form: Form) -> None:
        widths = (_LABEL_MM, WIDTH_MM / 2 - _LABEL_MM) * 2
        for row, fields in zip(add_table(self.file, len(form.rows), widths).rows, form.rows, strict=True):
            cells = row.cells
            if len(fields) == 1:
                cells[1].merge(cells[3])
            for label, box, field in zip(cells[::2], cells[1::2], fields, strict=False):
                fill(label, field.label, "Box label", shaded=True)
                fill(box, field.text, "Conclusion" if field.stressed else "Box left")
                if field.note:
                    box.add_paragraph(field.note, "Under the seal")

    def _table(self, table: Table) -> None:
        shares = sum(column.width for column in table.columns)
        widths = [WIDTH_MM * column.width / shares for column in table.columns]
        may_be_empty = table.key == "instruments"
        if may_be_empty:
            self.add(f"{{%p if {spelled(table.key)} %}}", "Tag")
        head, start, body, end = add_table(self.file, 4, widths, headed=True).rows
        for row, tag in ((start, f"for {_('row')} in {spelled(table.key)}"), (end, "endfor")):
            fill(row.cells[0].merge(row.cells[-1]), f"{{%tr {tag} %}}", "Tag")
        style = {"roomy": "Box roomy", "plain": "Box", "dense": "Box dense"}[table.spacing]
        for column, title, cell, text in zip(table.columns, head.cells, body.cells, table.rows[0], strict=True):
            fill(title, column.title, "Box label dense" if table.spacing == "dense" else "Box label", shaded=True)
            fill(cell, str(text), style)
        if may_be_empty:
            self.add("{%p endif %}", "Tag")

    def _signatures(self, signatures: Signatures) -> None:
        self.add(style="Room to sign")
        label = 14 if self.report.language == "zh" else 25
        widths: Sequence[float] = (label, WIDTH_MM / len(signatures.roles) - label) * len(signatures.roles)
        signed, named, dated = add_table(self.file, 3, widths, ruled=False).rows
        for index, role in enumerate(signatures.roles):
            for row, words in ((signed, role.label), (dated, signatures.date)):
                fill(row.cells[2 * index], words, "To sign")
                fill(row.cells[2 * index + 1], "", "To sign")
                rule_under(row.cells[2 * index + 1])
            fill(named.cells[2 * index].merge(named.cells[2 * index + 1]), role.text, "Signer")
