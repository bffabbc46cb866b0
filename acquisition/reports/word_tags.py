"""Finds a Word template's tags, each with the place where a person would look for it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby
from typing import Any

from docx.oxml.ns import qn

from devices.messages import Message
from devices.text import one_line

_P, _T, _CELL, _ROW, _TABLE = map(qn, ("w:p", "w:t", "w:tc", "w:tr", "w:tbl"))
_TAG = re.compile(r"\{\{[^{}]*\}\}|\{%[^{}]*%\}|\{#[^{}]*#\}")
_OPENING = re.compile(r"\{[{%#]")
# docxtpl would join a brace at a paragraph's end to the next paragraph's.
_BROKEN = re.compile(r"\{[{%#]|[}%]\}|\{$")
_FULL_WIDTH = re.compile("｛[｛%％]|[｝%％]｝|\\{％|％\\}")
_BLOCK = re.compile(r"\{%(?:(p|tr|tc) )?(.*)%\}", re.DOTALL)
# Word curls the quotes that are typed into it.
_STRAIGHT = str.maketrans("“”‘’", "\"\"''")
_SHOWN = 60


@dataclass(frozen=True, slots=True)
class Tag:
    text: str
    # The part of the file, such as the header, and the paragraph in it.
    part: Message
    paragraph: Any

    @property
    def scope(self) -> str:
        """`p`, `tr` or `tc` if the tag takes the place of its paragraph, row or cell."""
        block = _BLOCK.fullmatch(self.text)
        return (block and block[1]) or ""

    @property
    def source(self) -> str:
        """As Jinja will see it."""
        block = _BLOCK.fullmatch(self.text)
        return (f"{{%{block[2]}%}}" if block else self.text).translate(_STRAIGHT)

    @property
    def holder(self) -> Any:
        """The element that it stands for, or else its paragraph. None for a row's tag outside any table."""
        wanted = {"tr": _ROW, "tc": _CELL}.get(self.scope)
        return next(self.paragraph.iterancestors(wanted), None) if wanted else self.paragraph

    def fault(self, fix: Message) -> Message:
        return Message("{place}: {tag}\n  {fix}", place=self._place(), tag=one_line(self.text, _SHOWN), fix=fix)

    def _place(self) -> Message:
        root = self.paragraph.getroottree().getroot()
        if (row := next(self.paragraph.iterancestors(_ROW), None)) is None:
            outside = (each for each in root.iter(_P) if next(each.iterancestors(_ROW), None) is None)
            return Message("{part}, paragraph {number}", part=self.part, number=[*outside].index(self.paragraph) + 1)
        table = next(row.iterancestors(_TABLE))
        numbers = {
            "table": [*root.iter(_TABLE)].index(table) + 1,
            "row": len([*row.itersiblings(_ROW, preceding=True)]) + 1,
        }
        return Message("{part}, table {table}, row {row}", part=self.part, **numbers)


def find_tags(root: Any, part: Message, faults: list[Message]) -> list[Tag]:
    """In the order of reading. Word cuts text into runs as it pleases, so each paragraph is read whole."""
    tags = []
    for paragraph, pieces in groupby(root.iter(_T), lambda piece: next(piece.iterancestors(_P))):
        text = "".join(piece.text or "" for piece in pieces)
        tags += [Tag(found, part, paragraph) for found in _TAG.findall(text)]
        if _FULL_WIDTH.search(text):
            fix = Message("A brace or a per cent sign is full-width. Type it again with the input method in English.")
            faults.append(Tag(text, part, paragraph).fault(fix))
        elif _BROKEN.search(_TAG.sub(" ", text)):
            fix = Message("A tag is not whole. Write it like {example}, within one paragraph.", example="{{ … }}")
            faults.append(Tag(text, part, paragraph).fault(fix))
    faults += _out_of_reach(root, part)
    return tags


def _out_of_reach(root: Any, part: Message) -> Iterator[Message]:
    fix = Message(
        "A tag stands in a tracked deletion, a picture's description or a field code. Accept all changes, or remove it."
    )
    for element in root.iter("{*}*"):
        for text in (*element.attrib.values(), "" if element.tag == _T else _own_text(element)):
            if _OPENING.search(text) and (paragraph := next(element.iterancestors(_P), None)) is not None:
                yield Tag(text, part, paragraph).fault(fix)


def _own_text(element: Any) -> str:
    return "" if len(element) else element.text or ""
