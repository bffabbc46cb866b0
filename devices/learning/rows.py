"""Lines frames up under one another, so that each field has the same columns in all of them."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from devices.learning.cuts import typical

# A row has a character for each byte of a frame, and this one wherever the frame is narrower than others.
PAD = "\u0100"
# A sign after the number goes with the spaces, so that the text which follows keeps its columns.
_NUMBER = re.compile(r"( *+[-+]?+ *+[0-9]+(?:\.[0-9]+)?)([-+]?+ *+(?![-+0-9])|)")
# A check may look like a number in one frame and not in the next, so a frame's last bytes keep their places.
_TAILS = (0, 2, 3, 4)


@dataclass(frozen=True, slots=True)
class Grid:
    """The widths of a frame's text, number, spaces, text and so on. With one, frames are taken as they are."""

    widths: tuple[int, ...]
    tail: int = 0

    @property
    def elastic(self) -> bool:
        return len(self.widths) > 1

    def rows(self, frames: Sequence[bytes]) -> list[str]:
        """A row for each frame, which is empty if the frame does not fit."""
        if not self.elastic:
            return [frame.decode("latin-1") if len(frame) == self.widths[0] else "" for frame in frames]
        rows = (self._row(_pieces(frame, self.tail)) for frame in frames)
        return [row if len(row) == sum(self.widths) else "" for row in rows]

    def _row(self, pieces: list[str]) -> str:
        if len(pieces) != len(self.widths):
            return ""
        pairs = enumerate(zip(pieces, self.widths, strict=True))
        return "".join(
            piece.rjust(width, PAD) if n % 3 == 1 else piece.ljust(width, PAD) for n, (piece, width) in pairs
        )


def grids_for(recordings: Sequence[Sequence[bytes]]) -> Iterator[Grid]:
    frames = [typical(each) for each in recordings]
    if len(set(map(len, frames))) == 1:
        yield Grid((len(frames[0]),))
    for tail in _TAILS:
        pieces = [_pieces(frame, tail) for frame in frames]
        if len(set(map(len, pieces))) == 1 and len(pieces[0]) > 2:
            yield Grid(tuple(max(map(len, column)) for column in zip(*pieces, strict=True)), tail)


def _pieces(frame: bytes, tail: int) -> list[str]:
    text = frame.decode("latin-1")
    cut = max(len(text) - tail, 0)
    return [*_NUMBER.split(text[:cut]), text[cut:]]


def bytes_of(text: str) -> bytes:
    return text.replace(PAD, "").encode("latin-1")


def columns_of(rows: Sequence[str]) -> list[set[str]]:
    """What each column was seen to hold."""
    return [set(column) for column in zip(*filter(None, rows), strict=True)]
