"""Draws icon.svg at each size that Windows asks for, as one .ico file."""

import struct
import sys
from pathlib import Path

import typst

_SIZES = (16, 24, 32, 48, 64, 256)


def _png(pixels: int) -> bytes:
    page = b'#set page(width: 1in, height: 1in, margin: 0pt, fill: none); #image("icon.svg", width: 100%)'
    picture = typst.compile(page, root=str(Path(__file__).parent), format="png", ppi=pixels, ignore_system_fonts=True)
    assert isinstance(picture, bytes)
    return picture


def icon() -> bytes:
    pictures = [_png(size) for size in _SIZES]
    directory, offset = struct.pack("<3H", 0, 1, len(_SIZES)), 6 + 16 * len(_SIZES)
    for size, picture in zip(_SIZES, pictures, strict=True):
        # A side is one byte, in which 0 stands for 256.
        directory += struct.pack("<4B2H2I", size % 256, size % 256, 0, 0, 1, 32, len(picture), offset)
        offset += len(picture)
    return directory + b"".join(pictures)


if __name__ == "__main__":
    Path(sys.argv[1]).write_bytes(icon())
