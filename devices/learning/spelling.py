"""Writes what columns may hold in the notation of a profile's patterns."""

import re
from collections.abc import Iterable
from decimal import Decimal
from itertools import groupby

from devices.learning.places import DIGITS, Place
from devices.learning.rows import PAD

_NAMED = {"\r": r"\r", "\n": r"\n", "\t": r"\t", PAD: ""}
_PADDED = r"[-+ \d]"
_SIGN = frozenset("+- ")
_POINTS = frozenset(".,/[]")
# Zeros before a number may belong to the field before it, so no more than this many are taken for its own.
_SPARE_ZEROS = 2


def literal(text: str) -> str:
    def one(character: str) -> str:
        if " " <= character <= "~" and character not in "'{":
            return "\\" + character if character in r"\.^$*+?}[]|()" else character
        return _NAMED.get(character, f"\\x{ord(character):02X}")

    return "".join(map(one, text))


def chinese(text: str) -> str | None:
    """The Chinese that these bytes spell, if they spell only that."""
    for encoding in ("utf-8", "gb2312"):
        words = text.encode("latin-1").decode(encoding, "replace")
        if re.fullmatch("[\u3000-\u9fff\uff01-\uff5e]+", words):
            return words
    return None


def one_of(texts: Iterable[str]) -> str:
    choices = sorted(set(texts))
    if len(choices) == 1:
        return literal(choices[0])
    if all(len(choice) == 1 and choice != PAD for choice in choices):
        return "[{}]".format("".join("\\" + each if each in "-&~" else literal(each) for each in choices))
    return "(?:{})".format("|".join(map(literal, choices)))


def counted(pieces: Iterable[str]) -> str:
    """`\\d\\d\\d` as `\\d{3}`, for pieces that each match one byte."""
    runs = ((piece, len(list(run))) for piece, run in groupby(pieces))
    return "".join(piece if count == 1 else f"{piece}{{{count}}}" for piece, count in runs)


def narrowed(place: Place, rows: list[str]) -> Place:
    """Without those leading zeros that may be another field, such as a status digit."""
    if place.group != "value":
        return place
    columns = [{row[column] for row in rows} for column in place.high_first]
    zeros = next(n for n, column in enumerate(columns) if column != {"0"})
    if not zeros or columns[zeros] <= _POINTS:
        return place.without_high(max(zeros - 1 - _SPARE_ZEROS, min(zeros - 1, 1), 0))
    nearly_full = zeros == 1 and max(columns[zeros]) >= "5"
    return place.without_high(0 if nearly_full else max(zeros - _SPARE_ZEROS, 1))


def number_pattern(place: Place, rows: list[str], *, name: str, below_zero: bool) -> str:
    """The group for the number at `place`, which admits any size that its columns have room for."""
    columns = [{row[column] for row in rows} for column in place.high_first]
    if place.group != "value":
        pieces = ["[0-9A-Fa-f]" if place.group == "hex" else "."] * len(columns)
        if not below_zero and place.group != "digits" and max(columns[0]) < ("8" if place.group == "hex" else "\x80"):
            # How it writes a negative number is not known, and most ways set the top bit.
            pieces[0] = "[0-7]" if place.group == "hex" else r"[\x00-\x7F]"
    elif any(PAD in column for column in columns) and not place.low_first:
        return f"(?P<{name}>{_unpadded([row[place.start : place.end].replace(PAD, '') for row in rows])})"
    else:
        pieces = _text_pieces(columns)
    ordered = [piece for _, piece in sorted(zip(place.high_first, pieces, strict=True))]
    if place.group == "value" and not place.low_first:
        whole = next((n for n, column in enumerate(columns) if column <= _POINTS), len(columns))
        if columns[whole : whole + 1] == [{"."}] and (whole == 1 or (whole == 2 and columns[0] <= _SIGN)):
            # With room for one digit before the point, this may be no padded field at all.
            ordered[whole - 1] = r"-?\d{1,3}" if whole == 1 or columns[0] == {" "} else r"\d{1,3}"
        if ordered[-4:] == [",", *[r"\d"] * 3] and name == "value":
            # The display has shown that this comma does not part thousands.
            return rf"(?P<value>{counted(ordered[:-4])}),(?P<fraction>\d{{3}})"
    return f"(?P<{name}>{counted(ordered)})"


def _text_pieces(columns: list[set[str]]) -> list[str]:
    if any(len(column) > 1 and column & _POINTS for column in columns):
        return ["[-+]" if column <= set("+-") else r"[-+ \d.,]" for column in columns]
    units = next((n for n, column in enumerate(columns) if column <= _POINTS), len(columns)) - 1
    pieces = []
    for n, column in enumerate(columns):
        if column <= _POINTS:
            pieces.append(one_of(column))
        elif "+" in column and column <= set("+-") and n == 0:
            pieces.append("[-+]")
        else:
            pieces.append(r"\d" if n >= units and column <= DIGITS else _PADDED)
    return pieces


def _unpadded(texts: list[str]) -> str:
    """A number that is as wide as it needs to be. It keeps its decimals, and any least width that it is padded to."""
    spaces = min(len(text) - len(text.lstrip(" ")) for text in texts)
    least = min(map(len, texts))
    sign = "[-+]" if all(text.strip()[0] in "+-" for text in texts) else "[-+]?"
    endings = {re.sub(r"\d", "0", re.sub(r"^[-+ ]*\d*", "", text)) for text in texts}
    ending = counted(r"\d" if each == "0" else literal(each) for each in min(endings))
    padded = any(text.startswith(" " * (spaces + 1)) for text in texts)
    room = rf"(?=[-+ \d.,]{{{least}}})" if padded else ""
    lead = " {0,12}" if padded or spaces else ""
    gap = " {0,12}" if any(re.search(r"[-+] ", text) for text in texts) else ""
    return rf"{room}{lead}{sign}{gap}\d{{1,9}}" + (ending if len(endings) == 1 else r"(?:[.,]\d{1,9})?")


def fillers(place: Place, rows: list[str]) -> list[Decimal]:
    """The numbers that fill the field, which instruments send when they are out of range."""
    width = len(place.span)
    if place.group in ("binary", "hex"):
        top = 16 ** (width if place.group == "hex" else 2 * width)
        ends = [top // 2 - 1, -top // 2] if place.sign else [top - 1, top // 2 - 1]
        return [Decimal(end) for end in ends if top > 256]
    if place.group != "value":
        nines = "9" * (2 * width if place.group == "bcd" else width)
    else:
        columns = [{row[column] for row in rows} for column in place.high_first]
        if any(PAD in column or (len(column) > 1 and column & _POINTS) for column in columns):
            return []
        kept = [column for column in columns if not (column <= _SIGN and column != {" "}) and not column <= set("/[]")]
        nines = "".join("." if column <= _POINTS else "9" for column in kept)
    return [Decimal(nines), -Decimal(nines)] if nines.count("9") >= 5 else []
