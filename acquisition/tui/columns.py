"""Text in columns, measured in cells so that Chinese lines up."""

import re
from collections.abc import Sequence

from rich.cells import cell_len, chop_cells
from textual.content import Content

from acquisition.language import _
from acquisition.tui.marks import CUT, narrow
from devices.text import printable

# A line may break around any Chinese character, but not before a closing mark nor between a number and its unit.
_HAN = "\u2e80-\u9fff"
_WORD = re.compile(rf"(?:[（“]?[{_HAN}]|[^\s{_HAN}]+(?: (?:%[a-z]*|(?:[cm]?m|k?g)\b))?)[，。：；、？！）”]*\s*|\s+")


def plain(text: str, style: str = "") -> Content:
    """Text that is never read as markup and cannot act on the terminal."""
    return Content.styled(narrow(printable(text)), style)


def fit(cell: Content | str, width: int, align: str = "<") -> Content:
    """Exactly `width` cells on one line. What does not fit is cut, and marked as cut."""
    content = plain(cell.replace("\n", " ")) if isinstance(cell, str) else cell
    if content.cell_length > width:
        content = content.truncate(width - 1) + CUT if width > 0 else Content()
    spare = width - content.cell_length
    left = {"<": 0, "^": spare // 2, ">": spare}[align]
    return Content.assemble(" " * left, content, " " * (spare - left))


def row(cells: Sequence[Content | str], widths: Sequence[int], aligns: str = "", gap: int = 2) -> Content:
    fitted = zip(cells, widths, aligns.ljust(len(widths), "<"), strict=True)
    return Content(" " * gap).join(fit(*cell) for cell in fitted if cell[1])


def widest(rows: Sequence[Sequence[Content | str]]) -> list[int]:
    """The width of each column."""
    return [
        max(cell_len(narrow(cell)) if isinstance(cell, str) else cell.cell_length for cell in column)
        for column in zip(*rows, strict=True)
    ]


def wrapped(text: str, width: int) -> list[str]:
    """Lines of at most `width` cells. Textual's own wrapping breaks Chinese only at spaces."""
    width = max(width, 2)
    lines = []
    for paragraph in narrow(printable(text)).splitlines():
        line = ""
        for word in _WORD.findall(paragraph):
            if line and cell_len(line + word.rstrip()) > width:
                lines.append(line.rstrip())
                line = ""
            line += word
            if cell_len(line.rstrip()) > width:
                *whole, line = chop_cells(line, width)
                lines += whole
        lines.append(line.rstrip())
    return lines


def stacked(lines: Sequence[Content | str]) -> Content:
    return Content("\n").join(lines)


def labelled(name: str, text: str) -> str:
    """With the language's own colon between them."""
    return _("{name}: {text}", name=name, text=text)
