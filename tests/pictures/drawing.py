"""Draws a screen cell by cell, as a terminal would."""

import json
from collections.abc import Iterator

import typst
from pylopdf_fonts_zh_cn import sans_path
from rich.cells import cell_len

from acquisition.tui.app import FieldgaugeApp

_LEVELS = "▁▂▃▄▅▆▇█"
# Each character is set in its own cell, as a terminal does, so that Chinese lines up whatever the font's widths.
_PAGE = """
#let (columns, rows, blocks, letters) = json(bytes(sys.inputs.screen))
#let (w, h) = (6pt, 12pt)
#set page(width: columns * w, height: rows * h, margin: 0pt)
#set text(font: ("DejaVu Sans Mono", "Noto Sans SC"), top-edge: 9pt, bottom-edge: -3pt)
#for (x, y, across, down, fill) in blocks {
  place(dx: x * w, dy: y * h, rect(width: across * w, height: down * h, fill: rgb(fill)))
}
#for (x, y, cells, letter, fill, bold) in letters {
  set text(fill: rgb(fill), size: 9.9pt, weight: if bold { "bold" } else { "regular" })
  set text(size: 11pt, stroke: rgb(fill) + if bold { 0.35pt } else { 0.05pt }) if cells == 2
  place(dx: x * w, dy: y * h + (cells - 1) * 0.8pt, box(width: cells * w, align(left, letter)))
}
"""


def _cells(app: FieldgaugeApp) -> Iterator[tuple[int, int, str, str, str, bool]]:
    """Each character's place, colours and weight."""
    update = app.screen._compositor.render_update(full=True, screen_stack=app._background_screens)
    x = y = 0
    for segment in app.console.render(update):
        for letter in "" if segment.control else segment.text:
            if letter == "\n":
                x, y = 0, y + 1
                continue
            style = segment.style
            ink, paper = (colour.get_truecolor().hex for colour in (style.color or style.bgcolor, style.bgcolor))
            ink, paper = (paper, ink) if style.reverse else (ink, paper)
            yield x, y, letter, ink, paper, bool(style.bold)
            x += cell_len(letter)


def picture(app: FieldgaugeApp, ppi: int) -> bytes:
    """The screen as a PNG."""
    blocks, letters = [], []
    for x, y, letter, ink, paper, bold in _cells(app):
        blocks.append((x, y, cell_len(letter), 1, paper))
        if letter in _LEVELS:
            share = (_LEVELS.index(letter) + 1) / len(_LEVELS)
            blocks.append((x, y + 1 - share, 1, share, ink))
        elif letter == "▀":
            blocks.append((x, y, 1, 0.5, ink))
        elif letter != " ":
            letters.append((x, y, cell_len(letter), letter, ink, bold))
    inputs = {"screen": json.dumps([*app.size, blocks, letters])}
    fonts = {"font_paths": [sans_path().parent], "ignore_system_fonts": True}
    return typst.compile(_PAGE.encode(), format="png", ppi=ppi, sys_inputs=inputs, **fonts)
