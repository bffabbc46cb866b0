"""A sheet's cells as text, each knowing its place, whatever kind of file they came from."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from functools import cached_property
from pathlib import Path
from typing import Self

from devices.messages import BadInput, Message
from devices.text import one_line

MOST_BYTES = 10_000_000
MOST_UNPACKED_BYTES = 50_000_000
MOST_ROWS = 10_000
MOST_COLUMNS = 256
MOST_CELLS = 120_000

_LOOKALIKES = str.maketrans(
    "。−–—―‐‑〜’‘【】〔〕", ".------~''()()", "\u200b\u200c\u200d\u200e\u200f\u2060\ufeff\u00ad"
)
_BLANK = re.compile(r"[-/\\ ]*|n/?a|nan|null|未测", re.IGNORECASE)


class Form(Enum):
    TEXT = auto()
    # Stored as a number, so that its point is certainly a decimal point.
    NUMBER = auto()
    DATE = auto()
    # A formula whose result was never stored.
    UNCALCULATED = auto()


class Look(Enum):
    PLAIN = auto()
    STRUCK_OUT = auto()
    # In a hidden row or column.
    HIDDEN = auto()


@dataclass(frozen=True)
class Cell:
    # Both from 1, as a spreadsheet shows them.
    row: int
    column: int
    text: str
    form: Form = Form.TEXT
    # The last row and column that it covers, if it is merged.
    corner: tuple[int, int] | None = None
    look: Look = Look.PLAIN

    @cached_property
    def plain(self) -> str:
        """Without full-width forms, invisible characters or runs of space. Nothing long is ever a number or a name."""
        return " ".join(unicodedata.normalize("NFKC", self.text[:400]).translate(_LOOKALIKES).split())

    @cached_property
    def blank(self) -> bool:
        return bool(_BLANK.fullmatch(self.plain))

    def looking(self, *, struck_out: bool, hidden: bool) -> Self:
        return replace(self, look=Look.HIDDEN if hidden else Look.STRUCK_OUT) if hidden or struck_out else self

    def covers(self, row: int, column: int) -> bool:
        last_row, last_column = self.corner or (self.row, self.column)
        return self.row <= row <= last_row and self.column <= column <= last_column

    @property
    def letter(self) -> str:
        high, low = divmod(self.column - 1, 26)
        return (chr(64 + high) if high else "") + chr(65 + low)

    @property
    def name(self) -> str:
        return f"{self.letter}{self.row}"

    @property
    def quoted(self) -> str:
        """Short and harmless enough to print."""
        return one_line(self.text[:100], 40)


# The cells that hold something, by their position along the line.
Line = dict[int, Cell]
# A row and a column.
Place = tuple[int, int]


def first_of(line: Line) -> Cell:
    return next(iter(line.values()))


def row_of(line: Line) -> int:
    return first_of(line).row


@dataclass
class Page:
    """A CSV file, or one worksheet."""

    path: Path
    name: str | None = None
    hidden: bool = False
    rows: list[Line] = field(default_factory=list)
    cells: int = 0
    # Each in the place of the cell that it is on.
    comments: list[Cell] = field(default_factory=list)

    def add(self, cells: list[Cell]) -> None:
        """Takes one row, refusing it if it lies past a limit."""
        if not cells:
            return
        self.cells += len(cells)
        if cells[0].row > MOST_ROWS or cells[-1].column > MOST_COLUMNS or self.cells > MOST_CELLS:
            raise too_big(self.path)
        self.rows.append({cell.column: cell for cell in cells})

    def finish(self, merges: Iterable[tuple[Place, Place]], comments: Mapping[Place, str]) -> None:
        """Gives the cells their merges, as first and last places, and their comments."""
        rows: dict[int, Line] = {}
        for line in self.rows:
            rows.setdefault(row_of(line), {}).update(line)
        for (row, column), corner in merges:
            if cell := rows.get(row, {}).get(column):
                rows[row][column] = replace(cell, corner=corner)
        for (row, column), comment in comments.items():
            if row > MOST_ROWS or column > MOST_COLUMNS:
                raise too_big(self.path)
            self.comments.append(Cell(row, column, comment.strip()))
        self.rows = [dict(sorted(rows[row].items())) for row in sorted(rows)]

    @property
    def source(self) -> Message | str:
        if self.name is None:
            return str(self.path)
        return Message('{file}, worksheet "{name}"', file=self.path, name=one_line(self.name))

    def about(self, cell: Cell, remark: Message, heading: str = "") -> Message:
        column = f"{cell.letter} ({heading})" if heading else cell.letter
        return Message(
            "{source}, row {row}, column {column}: {remark}",
            source=self.source,
            row=cell.row,
            column=column,
            remark=remark,
        )


def too_big(path: Path) -> BadInput:
    return BadInput(
        "{file} is past the limit of 10,000 rows, 256 columns or 120,000 cells. Copy the trial's table to a new file.",
        file=path,
    )


def locked(path: Path) -> BadInput:
    return BadInput("{file} has a password. Open it in Excel or WPS, and save it with none.", file=path)
