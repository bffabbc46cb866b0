"""Which characters the report's fonts have, and text that keeps to them."""

import struct
import unicodedata
from functools import cache
from pathlib import Path

from pylopdf_fonts_zh_cn import sans_path, serif_path

FONTS = (serif_path(), sans_path())
_WINDOWS_FULL_UNICODE = (3, 10)


def _characters(font: Path) -> set[int]:
    """From the OpenType `cmap` table's subtable of format 12: a 16-byte header, then runs of code points."""
    with font.open("rb") as file:
        (count,) = struct.unpack(">4xH6x", file.read(12))
        tables = {tag: (start, size) for tag, start, size in struct.iter_unpack(">4s4xII", file.read(16 * count))}
        start, size = tables[b"cmap"]
        file.seek(start)
        cmap = file.read(size)
    (count,) = struct.unpack_from(">2xH", cmap)
    encodings = struct.iter_unpack(">HHI", cmap[4 : 4 + 8 * count])
    start = next(offset for *encoding, offset in encodings if tuple(encoding) == _WINDOWS_FULL_UNICODE)
    (count,) = struct.unpack_from(">12xI", cmap, start)
    runs = struct.iter_unpack(">II4x", cmap[start + 16 : start + 16 + 12 * count])
    return {code for first, last in runs for code in range(first, last + 1)}


@cache
def _printable() -> frozenset[int]:
    return frozenset(set.intersection(*map(_characters, FONTS)))


def code_of(character: str) -> str:
    return f"U+{ord(character):04X}"


def _visible(character: str) -> str:
    """Characters with no shape of their own go, since some would reverse the figures that follow them."""
    category = unicodedata.category(character)
    if category in ("Zl", "Zp") or character == "\n":
        return "\n"
    if category == "Cf" or unicodedata.name(character, "").startswith("VARIATION SELECTOR"):
        return ""
    return " " if category == "Cc" or (category == "Zs" and ord(character) not in _printable()) else character


def visible(text: str) -> str:
    """For a file that is shown in its reader's own fonts. XML cannot hold U+FFFE or U+FFFF."""
    return "".join(map(_visible, text)).translate({0xFFFE: None, 0xFFFF: None})


def spell(text: str) -> tuple[str, list[str]]:
    """The text with each character that the fonts lack written as its code, and those characters."""
    if text.isascii() and text.isprintable():
        return text, []
    shown = unicodedata.normalize("NFC", "".join(map(_visible, text)))
    lacking = [character for character in dict.fromkeys(shown) if ord(character) not in _printable()]
    lacking = [character for character in lacking if character != "\n"]
    return shown.translate({ord(character): f"[{code_of(character)}]" for character in lacking}), lacking
