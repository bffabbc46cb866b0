"""Finds a page's tables, and sorts every other line into a fact, a footnote or something left unread."""

import re
from dataclasses import dataclass, field
from functools import cached_property

from acquisition.sheets.across import AcrossHead, across_head
from acquisition.sheets.bands import bands
from acquisition.sheets.captions import is_footnote, stands_alone, texts_of, unit_in_footnote
from acquisition.sheets.cells import Cell, Line, Page, first_of, row_of
from acquisition.sheets.down import MOST_HEADING_LINES, DownHead, down_head
from acquisition.sheets.headings import is_caption, is_heading, pass_in
from acquisition.sheets.passes import number_on
from acquisition.sheets.statements import Statement, take_statements
from acquisition.sheets.tables import Table

_MOST_CAPTIONS = 4
_CONTINUED = re.compile(r"^续表 ?[0-9]*|(?:^表 ?[0-9]+ ?)?\((?:续表?|continued)\)", re.IGNORECASE)


@dataclass
class Layout:
    page: Page
    tables: list[Table] = field(default_factory=list)
    facts: list[Statement] = field(default_factory=list)
    footnotes: list[Line] = field(default_factory=list)
    unread: list[Line] = field(default_factory=list)
    # Every title and caption.
    captions: list[Cell] = field(default_factory=list)

    @cached_property
    def measures(self) -> bool:
        return any(table.measured for table in self.tables)


@dataclass
class _Block:
    """A heading, the captions over it, and all that follows it until the next."""

    head: AcrossHead | DownHead | None = None
    captions: tuple[str, ...] = ()
    body: list[Line] = field(default_factory=list)

    def trailing(self) -> list[Line]:
        """Its last lines, as far as they may be the next table's captions."""
        count = 0
        while count < min(len(self.body), _MOST_CAPTIONS) and stands_alone(self.body[-1 - count]):
            count += 1
        return self.body[len(self.body) - count :]


def lay_out(page: Page) -> Layout:
    facts, unread, rest = take_statements([line for line in page.rows if not all(cell.blank for cell in line.values())])
    layout = Layout(page, facts=facts, footnotes=[*filter(is_footnote, rest)], unread=unread)
    name = (Cell(1, 1, page.name).plain,) if page.name else ()
    before: _Block | None = None
    for rows in bands([line for line in rest if not is_footnote(line)]):
        for block in _blocks(rows):
            strays = block.body
            if block.head:
                if layout.tables and block.captions:
                    layout.tables[-1].give_up(block.captions[-1])
                # A table that goes on under the same heading has the same captions.
                continues = before is not None and _continues(block, before)
                if before and (continues or _are_passes(block, before)):
                    _inherit(block, before)
                captions = (*_unit_below(block, layout.footnotes), *name, *block.captions)
                before, table = block, block.head.table(captions, block.body)
                table.continues = layout.tables[-1] if continues else None
                layout.tables.append(table)
                # Words that head nothing were no heading.
                strays = table.strays if table.lines or table.measured else [*block.head.lines, *table.strays]
            layout.captions += [cell for line in block.body if stands_alone(line) for cell in line.values()]
            # A cell alone above the first table is a title.
            layout.unread += [
                line
                for line in strays
                if not stands_alone(line) or (block.head and not is_caption(first_of(line).plain))
            ]
    number_on(layout.tables)
    return layout


def _blocks(rows: list[Line]) -> list[_Block]:
    blocks = [_Block()]
    index = 0
    while index < len(rows):
        block, lines = blocks[-1], rows[index : index + MOST_HEADING_LINES + 1]
        line, captions = lines[0], texts_of(block.trailing())
        is_empty_row = isinstance(block.head, AcrossHead) and block.head.is_empty_row(line)
        if not is_empty_row and (head := across_head(lines, block.head) or down_head(lines, captions)):
            blocks.append(_Block(head, captions))
            index += len(head.lines)
            continue
        index += 1
        block.body.append(line)
    return blocks


def _inherit(block: _Block, before: _Block) -> None:
    """Gives it the captions of the table before, if its own say only that it goes on, or with which pass."""
    if all(map(pass_in, block.captions)) or any(map(_CONTINUED.search, block.captions)):
        corner = before.head.corner if isinstance(before.head, AcrossHead) else ()
        own = (text for text in block.captions if is_heading(_CONTINUED.sub("", text)))
        block.captions = (*before.captions, *corner, *own)


def _are_passes(*blocks: _Block) -> bool:
    return all(any(map(pass_in, block.captions)) for block in blocks)


def _unit_below(block: _Block, footnotes: list[Line]) -> list[str]:
    """A footnote right under a table may give its unit, as a caption would."""
    last = next((line for line in block.body[::-1] if not stands_alone(line)), None)
    under = [line for line in footnotes if last and row_of(line) == row_of(last) + 1 and min(line) <= max(last)]
    return [*filter(None, map(unit_in_footnote, under))]


def _continues(block: _Block, before: _Block) -> bool:
    if isinstance(block.head, AcrossHead) and isinstance(before.head, AcrossHead):
        return min(block.head.points.values()) == max(before.head.points.values()) + 1
    return bool(block.head and before.head and texts_of(block.head.lines) == texts_of(before.head.lines))
