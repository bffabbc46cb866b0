"""Writes what columns may hold in the notation of a profile's patterns."""

import re
from collections.abc import Iterable
from dataclasses import replace
from decimal import Decimal
from itertools import groupby, takewhile

from devices.learning.places import DIGITS, Place
from devices.learning.rows import PAD, columns_of

_NAMED = {"\r": r"\r", "\n": r"\n", "\t": r"\t", PAD: ""}
_PADDED = r"[-+ \d]"
_SIGN = frozenset("+- ")
_POINTS = frozenset(".,/[]")
# Zeros before a number may belong to the field before it, so no more than this many are taken for its own.
_SPARE_ZEROS = 2
_LEAST_DIGITS = 5
# A byte of a number at its least, at its most without the top bit, and at its most.
_ENDS = {"value": "099", "hex": "07F", "digits": "\0\t\t", "bcd": "\0\x79\x99", "binary": "\0\x7f\xff"}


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


def any_byte(column: set[str]) -> str:
    """A byte of a binary number. One that only ever held the sign stays small, so a frame out of step is refused."""
    return r"[\x00-\x07\xF8-\xFF]" if column == {"\0", "\xff"} else "."


def counted(pieces: Iterable[str]) -> str:
    """`\\d\\d\\d` as `\\d{3}`, for pieces that each match one byte."""
    runs = ((piece, len(list(run))) for piece, run in groupby(pieces))
    return "".join(piece if count == 1 else f"{piece}{{{count}}}" for piece, count in runs)


def grown(place: Place, rows: list[str]) -> Place:
    """A scale's decimal number with the zeros before it that bring it to five digits, as none has fewer."""
    digits = {"bcd": 2, "digits": 1}.get(place.group, _LEAST_DIGITS) * len(place.span)
    if digits >= _LEAST_DIGITS or place.sign or _beyond(place, rows) != {"\0"}:
        return place
    return grown(place.without_high(-1), rows)


def _beyond(place: Place, rows: list[str]) -> set[str]:
    """What stands next to the number's highest digit."""
    column = place.end if place.low_first else place.start - 1
    return {row[column : column + 1] for row in rows}


def fitted(place: Place, rows: list[str], *, signed: bool) -> Place:
    """With the blanks that it grows into if it is set to the left, and without zeros that may be a status digit."""
    if place.group != "value":
        return place
    seen = columns_of(rows)
    if not place.low_first and (" " in seen[place.end - 1] or seen[place.end : place.end + 1] == [{" ", "0"}]):
        blanks = takewhile(lambda column: " " in column and column <= {" ", "0"}, seen[place.end :][:2])
        place = replace(place, end=place.end + len(list(blanks)))
    columns = [seen[column] for column in place.high_first]
    if not signed and {"+"} in columns:
        # That sign follows the number before.
        return fitted(place.without_high(columns.index({"+"}) + 1), rows, signed=signed)
    zeros = next(n for n, column in enumerate(columns) if column != {"0"})
    digits = sum(bool(column & DIGITS) for column in columns[zeros:])
    nearly_full = max(columns[zeros]) >= "5" or columns[zeros] <= _POINTS
    spare = max(min(zeros - 1, _SPARE_ZEROS), _LEAST_DIGITS - digits, nearly_full)
    return place.without_high(max(zeros - spare, 0))


def number_pattern(place: Place, rows: list[str], *, name: str, below_zero: bool) -> str:
    """The group for the number at `place`, which admits any size that its columns have room for."""
    columns = [{row[column] for row in rows} for column in place.high_first]
    if place.group != "value":
        pieces = ["[0-9A-Fa-f]" if place.group == "hex" else "."] * len(columns)
        if place.group == "bcd" and columns[0] == {"\0"}:
            pieces[0] = r"[\x00-\x09]"
        elif _bars_top_bit(place, rows, below_zero):
            pieces[0] = "[0-7]" if place.group == "hex" else r"[\x00-\x7F]"
        elif place.group == "binary" and len(columns) > 2:
            pieces[0] = any_byte(columns[0])
    elif any(PAD in column for column in columns) and not place.low_first:
        return _group(name, _unpadded([row[place.start : place.end].replace(PAD, "") for row in rows]))
    else:
        pieces = _text_pieces(columns)
    ordered = [piece for _, piece in sorted(zip(place.high_first, pieces, strict=True))]
    if place.group == "value" and not place.low_first:
        whole = next((n for n, column in enumerate(columns) if column <= _POINTS), len(columns))
        if columns[whole : whole + 1] == [{"."}] and (whole == 1 or (whole == 2 and columns[0] <= _SIGN)):
            # With room for one digit before the point, this may be no padded field at all.
            ordered[whole - 1] = r"-?\d{1,3}" if whole == 1 or columns[0] == {" "} else r"\d{1,3}"
    return _group(name, counted(ordered))


def _bars_top_bit(place: Place, rows: list[str], below_zero: bool) -> bool:
    """If no negative number was seen, the top bit may be what marks one."""
    half = {"binary": "\x80", "swapped": "\x80", "bcd": "\x80", "hex": "8"}.get(place.group, "")
    return not below_zero and all(row[place.high_first[0]] < half for row in rows)


def largest(place: Place, rows: list[str], *, below_zero: bool) -> Decimal | None:
    """The most that is read, if zeros before the number were left out that may be more of it."""
    zero, half, full = tuple(_ENDS.get(place.group, _ENDS["binary"]))
    if place.group == "swapped" or _beyond(place, rows) != {zero}:
        return None
    row = [each if place.group == "value" and each in _POINTS else full for each in rows[0]]
    row[place.high_first[0]] = half if place.sign or _bars_top_bit(place, rows, below_zero) else full
    if place.group == "bcd" and all(each[place.high_first[0]] == zero for each in rows):
        row[place.high_first[0]] = "\t"
    return place.read("".join(row))


def _group(name: str, pattern: str) -> str:
    if name == "value" and (whole := pattern.removesuffix(r",\d{3}")) != pattern:
        # The display has shown that this comma does not part thousands.
        return rf"(?P<value>{whole}),(?P<fraction>\d{{3}})"
    return f"(?P<{name}>{pattern})"


def _text_pieces(columns: list[set[str]]) -> list[str]:
    if " " in columns[-1] or any(len(column) > 1 and column & _POINTS for column in columns):
        return ["[-+]" if column <= set("+-") else r"[-+ \d.,]" for column in columns]
    units = next((n for n, column in enumerate(columns) if column <= _POINTS), len(columns)) - 1
    # Before a number that is padded with zeros, a blank is a sign or a flag.
    first = next(n for n, column in enumerate(columns) if column & DIGITS)
    zero_padded = first < units and "0" in columns[first] and columns[first] <= DIGITS
    pieces = []
    for n, column in enumerate(columns):
        if column <= _POINTS:
            pieces.append(one_of(column))
        elif "+" in column and column <= set("+-") and n == 0:
            pieces.append("[-+]")
        elif zero_padded and n < first and " " in column:
            pieces.append("[-+ ]")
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
    if place.group in ("binary", "swapped", "hex"):
        top = 16 ** (width if place.group == "hex" else 2 * width)
        ends = [top // 2 - 1, -top // 2] if place.sign else [top - 1, top // 2 - 1]
        return [Decimal(end) for end in ends if 256 < top <= 2**24]
    if place.group != "value":
        nines = "9" * (2 * width if place.group == "bcd" else width)
    else:
        columns = [{row[column] for row in rows} for column in place.high_first]
        if " " in columns[-1] or any(PAD in column or (len(column) > 1 and column & _POINTS) for column in columns):
            return []
        kept = [column for column in columns if not (column <= _SIGN and column != {" "}) and not column <= set("/[]")]
        nines = "".join("." if column <= _POINTS else "9" for column in kept)
    return [Decimal(nines), -Decimal(nines)] if 5 <= nines.count("9") <= 8 else []
