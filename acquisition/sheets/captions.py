"""Lines of words that stand by themselves: titles, captions and footnotes."""

import re
from dataclasses import replace

from acquisition.sheets.cells import Cell, Line, first_of
from acquisition.sheets.figures import is_figure
from acquisition.sheets.headings import is_unit
from acquisition.sheets.labels import names_column, names_point, point_in

_FOOTNOTE = re.compile(r"(?:备 ?注|注|说明|notes?|remarks?) ?[0-9]? ?:", re.IGNORECASE)
_SAYS_ONLY_A_UNIT = re.compile(
    r"(?:表[中内]|本表|以上|各|[质重]量|[长深]度|数[据值]|的|all |masses |lengths )*"
    r"(?:单位[均为是: ]*|(?:units?:? |are |is |in )+)(\w+)\.?"
)


def unit_in_footnote(line: Line) -> str | None:
    """One that says more may give its unit to only some of the figures."""
    text = _FOOTNOTE.sub("", " ".join(texts_of([line]))).strip().lower()
    return match[1] if (match := _SAYS_ONLY_A_UNIT.fullmatch(text)) and is_unit(match[1]) else None


def is_footnote(line: Line) -> bool:
    return bool(_FOOTNOTE.match(first_of(line).plain)) and not any(map(is_figure, line.values()))


def stands_alone(line: Line) -> bool:
    """Whether it is one cell of words, perhaps with a statement of the unit at the far end."""
    first, *rest = line.values()
    if is_figure(first) or states_figure(first) or point_in(first) is not None or names_point(line):
        return False
    return all(is_unit(cell.plain) and re.search("单位|unit", cell.plain.lower()) for cell in rest)


def states_figure(cell: Cell) -> bool:
    """Whether it is like "土壤含水率：26.4%"."""
    name, _, value = cell.plain.partition(":")
    return names_column(name) and is_figure(replace(cell, text=value))


def texts_of(lines: list[Line]) -> tuple[str, ...]:
    return tuple(cell.plain for line in lines for cell in line.values())
