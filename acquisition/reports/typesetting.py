"""Sets a document as PDF/A-2b. Its text reaches Typst as JSON, and so is never read as markup."""

import json
import shutil
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, fields, is_dataclass
from datetime import datetime
from pathlib import Path

import typst

from acquisition.language import _
from acquisition.reports.document import Cell, Document, Field, Heading, Table, Title
from acquisition.reports.glyphs import FONTS, spell
from acquisition.reports.logo import Logo, folder_with
from devices.messages import Problem

_TEMPLATES = Path(__file__).parent / "templates"


@dataclass(frozen=True, slots=True)
class Printed:
    pdf: bytes
    # Each character that the fonts lack, with the first place where it stands.
    lacking: Mapping[str, str]


@dataclass
class _Transcript:
    """Turns a document into JSON that the fonts can print, noting where they could not."""

    lacking: dict[str, str] = field(default_factory=dict)
    heading: str = ""
    # By the names under which Typst is to read them.
    pictures: dict[str, bytes] = field(default_factory=dict)

    def of(self, part: object, place: str = "") -> object:
        match part:
            case str():
                text, lacking = spell(part)
                for character in lacking:
                    self.lacking.setdefault(character, " > ".join(filter(None, (self.heading, place))))
                return text
            case bytes():
                self.pictures[name := f"picture-{len(self.pictures)}"] = part
                return name
            case Table():
                rows = [[self._cell(part, row[0], *each) for each in enumerate(row)] for row in part.rows]
                return {"block": "Table", "columns": self.of(part.columns), "rows": rows, "spacing": part.spacing}
            case list() | tuple():
                return [self.of(item, place) for item in part]
            case dict():
                return {key: self.of(item, place) for key, item in part.items()}
            case Title() | Heading():
                self.heading = part.text
            case Field():
                place = part.label
        if not is_dataclass(part):
            return part
        members = {member.name: self.of(getattr(part, member.name), place) for member in fields(part)}
        return {"block": type(part).__name__, **members}

    def _cell(self, table: Table, first: str | Cell, index: int, cell: str | Cell) -> object:
        row = first if isinstance(first, str) else first.text
        return self.of(cell, f"{table.columns[0].title} {row} > {table.columns[index].title}")


@contextmanager
def _main_file(pictures: Mapping[str, bytes]) -> Iterator[Path]:
    if not pictures:
        yield _TEMPLATES / "report.typ"
        return
    with folder_with(pictures) as folder:
        for template in _TEMPLATES.glob("*.typ"):
            shutil.copyfile(template, folder / template.name)
        yield folder / "report.typ"


def typeset(document: Document, issued: datetime, logo: Logo | None = None) -> Printed:
    transcript = _Transcript()
    content = json.dumps(transcript.of(document))
    key = _("[U+…] stands for a character that the font lacks, by its Unicode number.") if transcript.lacking else ""
    inputs = {"document": content, "key": key, "logo": json.dumps(logo and logo.size_mm)}
    try:
        with _main_file(transcript.pictures | ({"logo": logo.content} if logo else {})) as main:
            pdf = typst.compile(
                main,
                font_paths=[FONTS[0].parent],
                ignore_system_fonts=True,
                sys_inputs=inputs,
                pdf_standards=["a-2b"],
                pdf_tags=False,
                timestamp=issued.replace(microsecond=0),
            )
    except typst.TypstError as error:
        raise Problem(
            "The report could not be laid out ({cause}). The record is unharmed: `fieldgauge export` still writes it.",
            cause=error.message,
        ) from error
    return Printed(pdf, transcript.lacking)
