"""A QR code in a terminal's cells, black on white whatever the theme."""

from itertools import zip_longest

import segno
from textual.content import Content

from acquisition.tui import marks
from acquisition.tui.widgets.text import Fitted

_COLOURS = ("#ffffff", "#000000")


def qr_code(text: str) -> segno.QRCode:
    """With the least error correction, since a screen has no smudges and few rows."""
    return segno.make_qr(text, error="L")


def code_lines(text: str) -> list[Content]:
    """Two rows of modules to a line. The old console has no half blocks, so there a module is two spaces."""
    if marks.OLD_CONSOLE:
        rows = qr_code(text).matrix_iter(border=2)
        return [Content.assemble(*(("  ", f"on {_COLOURS[dark]}") for dark in row)) for row in rows]
    rows = qr_code(text).matrix_iter(border=3)
    pairs = (zip_longest(upper, lower, fillvalue=0) for upper, lower in zip_longest(rows, rows, fillvalue=()))
    return [Content.assemble(*(_cell(*halves) for halves in pair)) for pair in pairs]


def _cell(upper: int, lower: int) -> tuple[str, str]:
    # A space where it will do: a font's blocks may leave hairlines between the rows.
    return " " if upper == lower else "▀", f"{_COLOURS[upper]} on {_COLOURS[lower]}"


class QrCode(Fitted):
    """It shows whole or not at all."""

    _text = ""
    _lines: tuple[Content, ...] = ()

    def show(self, text: str, *, columns: int, rows: int) -> bool:
        """Whether it fits."""
        if text != self._text:
            self._text, self._lines = text, tuple(code_lines(text))
            self.styles.width = self._lines[0].cell_length
            self.changed()
        self.display = self._lines[0].cell_length <= columns and len(self._lines) <= rows
        return self.display

    def lines(self, width: int) -> list[Content]:
        return list(self._lines)
