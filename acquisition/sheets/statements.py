"""Finds the facts on a page: labels with their values, in one cell, side by side, or one above the other."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import pairwise

from acquisition.sheets.cells import Cell, Form, Line, first_of, row_of
from acquisition.sheets.facts import NOTED, Fact, fact_called, is_our_label
from acquisition.sheets.figures import is_figure
from acquisition.sheets.headings import Role, understand
from acquisition.sheets.labels import layer_of, names_column, point_in, summary_in

_COLON = re.compile("[:：]")
# Where the next label begins, in a cell such as "检测人：甲  校核人：乙".
_NEXT_LABEL = re.compile(
    r"(?:\s{2}|[\n\u3000;；])\s*(?=[^\d:：\s][^:：\d\n]{0,24}[:：](?!//))|\s(?=[一-鿿]{2,10}[:：])"
)
# After one of these, 型号规格 or 生产厂家 is not the machine's.
_OTHER_THING = re.compile("仪器|设备|器具|量具|拖拉机|配套|动力|instrument|equipment|tractor", re.IGNORECASE)
_OF_ANY_THING = re.compile(
    r"型号规格|规格型号|型号|生产厂家?|厂家|制造商|model|manufacturer|maker|serial n.*", re.IGNORECASE
)
_LIKE_A_LABEL = re.compile(
    r"(?:人|员|电话|名称|[编牌]号|商标|地址|日期|时间|状态|单位|[方型形]式|面积|类[型别]|依据|签[字名]|品种|页|:)$|^page\b",
    re.IGNORECASE,
)
# What a form prints where a date or a name is to be written.
_UNFILLED = re.compile(r"(?:20[0-9]{0,2})?[ _]*年[ _]*月[ _]*日|[ _]+|[□☐] ?(?:是|yes) ?[□☐] ?(?:否|no)", re.IGNORECASE)


@dataclass(frozen=True, slots=True)
class Statement:
    fact: Fact
    label: str
    value: Cell


def take_statements(rows: list[Line]) -> tuple[list[Statement], list[Line], list[Line]]:
    """The facts, what else stood in their lines, and the rest of the page."""
    found: list[Statement] = []
    unread: list[Line] = []
    rest: list[Line] = []
    skipped, thing = None, None
    for line, below in zip(rows, [*rows[1:], {}], strict=False):
        if line is skipped:
            continue
        start = _start(line)
        if table := {place: cell for place, cell in line.items() if place < start}:
            rest.append(table)
        cells = [cell for place, cell in line.items() if place >= start]
        if not table and _stands_over(line, below):
            skipped = below
            cells = [each for cell in cells for each in (cell, below.get(cell.column)) if each]
        others: list[Cell] = []
        thing = _other_thing(line, thing)
        stated = _read(cells, others, other_thing=thing is not None)
        found += [each for each in stated if not (each.value.blank or _UNFILLED.fullmatch(each.value.plain))]
        unread += [{cell.column: cell} for cell in others if not cell.blank][:1]
    return found, unread, rest


def _other_thing(line: Line, before: Cell | None) -> Cell | None:
    """The label of the tractor or the instrument that this line is about: its own, or that of the lines above."""
    first = first_of(line)
    label = _COLON.split(first.plain)[0]
    if _OTHER_THING.search(label):
        return first
    # Its label is merged down beside this line, or its name is followed by its model and its maker.
    named = before and re.search("名称|name", before.plain.lower()) and _OF_ANY_THING.fullmatch(label)
    return before if before and (first.column > before.column or named) else None


def _label(cell: Cell) -> Fact | None:
    return None if cell.plain[:1].isdigit() else fact_called(_COLON.split(cell.text[:100])[0])


def _start(line: Line) -> int:
    """The column from which the line holds facts: all of it, a panel beside a table, or none."""
    labels = [place for place, cell in line.items() if any(map(_label, _pieces(cell)))]
    if not labels:
        return max(line) + 1
    first = first_of(line)
    # A column that is headed "Operator" does not make its line a fact.
    chosen = list(_choices_made(line))
    cells = [cell for cell in line.values() if cell not in chosen]
    heads = any(names_column(cell.plain) or understand(cell.plain) is Role.POINT for cell in cells)
    if labels[0] == first.column:
        in_table = heads and len(line) > 2
    else:
        in_table = heads or is_figure(first) or understand(first.plain) is Role.NUMBER
        in_table = in_table or bool(point_in(first) or layer_of(first) or summary_in(first.plain))
    if not in_table:
        return first.column
    return next((place for place in labels if place - 1 not in line and place > first.column), max(line) + 1)


def _choices_made(line: Line) -> Iterator[Cell]:
    """Each label that has choices, and its answer. They are no headings, though 耕后地表 reads like one."""
    for label, answer in pairwise([*line.values(), None]):
        if label and (fact := _label(label)) and fact.choices:
            yield label
            if answer and any(answer.plain.lower() in (name.en, name.zh) for name in fact.choices.values()):
                yield answer


def _stands_over(line: Line, below: Line) -> bool:
    """Whether it is all labels, with their values in the next row."""
    if len(line) < 3 or not below or row_of(below) != row_of(line) + 1 or not below.keys() <= line.keys():
        return False
    is_labels = all(_label(cell) and not _COLON.search(cell.text) for cell in line.values())
    return is_labels and not any(_label(cell) or understand(cell.plain) for cell in below.values())


def _pieces(cell: Cell) -> list[Cell]:
    if len(_COLON.findall(cell.text)) < 2 or len(cell.text) > 2000:
        return [cell]
    pieces: list[str] = []
    start = 0
    for gap in _NEXT_LABEL.finditer(cell.text):
        # The gaps within a label, as in "检  测  人：", part nothing.
        if _COLON.search(cell.text[start : gap.start()]):
            pieces.append(cell.text[start : gap.start()])
            start = gap.end()
    return [replace(cell, text=piece.strip()) for piece in (*pieces, cell.text[start:])]


def _read(cells: list[Cell], others: list[Cell], *, other_thing: bool) -> Iterator[Statement]:
    """Adds to `others` each cell that is neither a label nor a value."""
    crowded = len(cells) > 2
    cells = cells[::-1]
    while cells:
        cell, *more = _pieces(cells.pop())
        cells += more[::-1]
        label, *rest = (part.strip() for part in _COLON.split(cell.text, maxsplit=1))
        fact = _label(cell)
        if fact and other_thing and not is_our_label(fact, label) and _OF_ANY_THING.fullmatch(label):
            fact = NOTED
        other_thing |= bool(_OTHER_THING.search(label))
        if fact is None:
            others.append(cell)
        elif rest and rest[0]:
            yield Statement(fact, label, replace(cell, text=rest[0]))
        elif (fact.unit or fact is NOTED) and sum(map(is_figure, cells[-2:])) > 1:
            # A row of its own test's points.
            others.append(cell)
        elif cells and not _is_next_label(cell, cells[-1], crowded=crowded) and not _is_past_its_box(cell, cells):
            yield Statement(fact, label, _value(cells))


def _value(cells: list[Cell]) -> Cell:
    """Takes the last cell, or the last six where they hold a date as "2026 | 年 | 10 | 月 | 15 | 日"."""
    first, parts = cells[-1], [cell.plain for cell in cells[:-7:-1]]
    if parts[1::2] == ["年", "月", "日"]:
        del cells[-6:]
        return replace(first, text="".join(parts), form=Form.TEXT)
    return cells.pop()


def _is_past_its_box(label: Cell, cells: list[Cell]) -> bool:
    """Whether the box was left empty, and the next cell is a label that we do not know. `cells` run from the right."""
    cell, after = cells[-1], cells[-2] if len(cells) > 1 else None
    if label.covers(label.row, cell.column - 1) or cell.column == label.column:
        return False
    has_value = after is not None and not _label(after) and ":" not in after.plain and after.plain != "年"
    return bool(_LIKE_A_LABEL.search(cell.plain)) or (has_value and not re.search(r"\d", cell.plain))


def _is_next_label(label: Cell, cell: Cell, *, crowded: bool) -> bool:
    """A value may happen to read like a label. It is one only after a gap, with a colon, or among other labels."""
    colons = ":" in label.plain and bool(re.match(r"[^\d:]{1,20}:(?!//)", cell.plain))
    return colons or bool(_label(cell) and (cell.column > label.column + 1 or crowded))
