"""Fills a Word template with a report's contents. The template is checked first, and the contents stay text."""

import io
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import docx
from docx.opc.constants import RELATIONSHIP_TYPE
from docx.oxml import parse_xml
from docx.shared import Mm
from docxtpl import DocxTemplate, InlineImage
from jinja2 import StrictUndefined, TemplateError
from jinja2.sandbox import ImmutableSandboxedEnvironment
from markupsafe import Markup, escape

from acquisition.language import _
from acquisition.reports.contents import Contents
from acquisition.reports.document import BLANK
from acquisition.reports.glyphs import visible
from acquisition.reports.logo import Logo
from acquisition.reports.word_fields import field_values, spelled
from acquisition.reports.word_form import default_template
from acquisition.reports.word_grammar import check_tags
from acquisition.reports.word_marks import mark_pages
from acquisition.reports.word_photos import PhotosPlace, place_photos
from acquisition.reports.word_tags import find_tags
from devices.messages import BadInput, Message
from devices.userfiles import read_start

_MB = 1024 * 1024
_MOST_BYTES, _MOST_UNPACKED, _MOST_XML, _MOST_PARTS = 20 * _MB, 50 * _MB, 5 * _MB, 1000
_MOST_TAGS = 1000
_MOST_FAULTS_TOLD = 8
_PARTS = {
    RELATIONSHIP_TYPE.HEADER: Message("page header"),
    RELATIONSHIP_TYPE.FOOTER: Message("page footer"),
    RELATIONSHIP_TYPE.FOOTNOTES: Message("footnotes"),
}
# docxtpl looks for its own marks, such as {_{, in the text that it has filled in.
_AS_ENTITIES = str.maketrans({character: f"&#{ord(character)};" for character in "{}_"})


@dataclass(frozen=True, slots=True)
class _Template:
    source: str
    content: bytes
    fields: set[str]


def check_template(path: Path) -> None:
    """Raises BadInput with each fault's place and fix."""
    _read(path)


def _read(path: Path | None) -> _Template:
    """With no path, our own."""
    content, source = (read_start(path, _MOST_BYTES + 1), str(path)) if path else (default_template(), "fieldgauge")
    faults: list[Message] = []
    try:
        _refuse_too_large(source, content)
        parts = [find_tags(root, name, faults) for name, root in _parts(content)]
    except BadInput:
        raise
    # The zip, XML and Word readers each fail in their own ways.
    except Exception:
        raise BadInput(
            "{file} is not a Word document that can be read. Open it in Word or WPS, remove any password, and save "
            "it as a Word document (.docx).",
            file=source,
        ) from None
    if sum(map(len, parts)) > _MOST_TAGS:
        raise BadInput("{file} has more than {most} tags. Is it the right file?", file=source, most=_MOST_TAGS)
    fields = {name for tags in parts for name in check_tags(tags, faults)}
    if faults:
        more = [Message("And {count} more.", count=count)] if (count := len(faults) - _MOST_FAULTS_TOLD) > 0 else []
        raise BadInput("Mend the template {file}:\n{faults}", file=source, faults=faults[:_MOST_FAULTS_TOLD] + more)
    if not fields:
        raise BadInput(
            "{file} names no field, so nothing of this trial would be in the report. Put in tags such as {example}, "
            "or start from fieldgauge's own template.",
            file=source,
            example=_tag("client"),
        )
    return _Template(source, content, fields)


def _tag(name: str) -> str:
    return f"{{{{ {spelled(name)} }}}}"


def _refuse_too_large(source: str, content: bytes) -> None:
    if len(content) <= _MOST_BYTES:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            parts = archive.infolist()
        text = sum(part.file_size for part in parts if part.filename.endswith(".xml"))
        if len(parts) <= _MOST_PARTS and sum(part.file_size for part in parts) <= _MOST_UNPACKED and text <= _MOST_XML:
            return
    raise BadInput(
        "{file} is too large for a template: the limits are 20 MB, and unpacked 50 MB with 5 MB of text. "
        "Compress its pictures, or keep only the report's pages.",
        file=source,
    )


def _parts(content: bytes) -> Iterator[tuple[Message, Any]]:
    """Those that docxtpl fills."""
    document = docx.Document(io.BytesIO(content))
    yield Message("body"), document.element
    for relation in document.part.rels.values():
        if relation.reltype in _PARTS and relation.target_part.blob:
            yield _PARTS[relation.reltype], parse_xml(relation.target_part.blob)


class _Filler(DocxTemplate):  # type: ignore[misc]
    def render_properties(self, *_context: object) -> None:
        """The file's title and author are not checked for tags, and so are not filled."""

    def map_tree(self, filled: Any) -> None:
        """A paragraph or table at a time: lxml takes quadratic time to move a whole body, as docxtpl would."""
        body = self.docx.element.body
        body.clear()
        body.extend(list(filled))


def _as_text(value: object) -> object:
    if isinstance(value, list):
        value = "\n".join(f"{number}. {item}" for number, item in enumerate(value, 1))
    return Markup(str(escape(visible(value))).translate(_AS_ENTITIES)) if isinstance(value, str) else value


def word_report(contents: Contents, path: Path | None, logo: Logo | None) -> tuple[bytes, list[Message]]:
    """The file, and what the template has no place for."""
    template = _read(path)
    filler, filled = _Filler(io.BytesIO(template.content)), io.BytesIO()
    picture = InlineImage(filler, io.BytesIO(logo.content), *map(Mm, logo.size_mm)) if logo else ""
    sandbox = ImmutableSandboxedEnvironment(undefined=StrictUndefined, finalize=_as_text)
    sandbox.globals.clear()
    try:
        filler.render(
            field_values(contents, picture, PhotosPlace() if contents.pictures else ""), sandbox, autoescape=True
        )
    except (TemplateError, TypeError, AttributeError, SyntaxError) as error:
        raise BadInput(
            "{file} could not be filled in ({cause}). Check the tags that you changed last.",
            file=template.source,
            cause=error,
        ) from None
    filler.save(filled)
    report, content = docx.Document(filled), io.BytesIO()
    place_photos(report, contents.pictures)
    if contents.marks:
        mark_pages(report, contents.marks)
    report.core_properties.title = f"{_('Test Report')} {visible(contents.texts['report_number'])}"[:255]
    report.save(content)
    return content.getvalue(), list(_left_out(template, contents))


def _left_out(template: _Template, contents: Contents) -> Iterator[Message]:
    """What no reader should miss."""
    if contents.pictures and "photos" not in template.fields:
        yield Message("The template has no {tag}, so the report leaves the photos out.", tag=_tag("photos"))
    for names in (("report_number",), ("conclusion", "verdict"), ("remarks",)):
        if template.fields.isdisjoint(names) and (text := contents.texts[names[0]]) != BLANK:
            yield Message(
                "The template has no {tag}, so the report leaves this out:\n{text}", tag=_tag(names[0]), text=text
            )
