"""Learns which values a frame's flags may have, and which of them mean below zero or moving."""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import groupby, pairwise, product
from typing import NamedTuple

from devices.learning.fields import is_word, varying_bits
from devices.learning.places import Held, Place
from devices.learning.rows import PAD
from devices.learning.spelling import chinese, literal, one_of
from devices.notation import compile_pattern

_WIDEST_FLAG = 3
_MOST_SHAPES = 4


class Minus(NamedTuple):
    column: int
    values: set[str]


class Moving(NamedTuple):
    span: range
    texts: set[str]


def allowed(column: set[str]) -> set[str]:
    """Status bits are independent: a scale that has shown zero and has shown net will show both at once."""
    if is_word(column) or PAD in column:
        return column
    return {chr(ord(a) ^ ord(b) ^ ord(c)) for a, b, c in product(column, repeat=3)}


def takes_turns(loads: Sequence[Held], column: int) -> bool:
    """Whether a column keeps changing at rest, as the label does if a ticket's lines are taken for frames."""
    changes = [[a[column] != b[column] for a, b in pairwise(load.rows)] for load in loads]
    return 2 * sum(any(each[-1:]) or sum(each) > 2 for each in changes) > len(loads)


def dash_flags(loads: Sequence[Held], value: Place, taken: set[int]) -> list[Minus]:
    """A minus sign that stands apart from the number. Of several, the others belong to other numbers."""
    columns = set(range(len(loads[0].rows[-1]))) - taken
    dashes = [n for n in columns if all((load.rows[-1][n] == "-") == (load.shown < 0) for load in loads if load.shown)]
    return [Minus(n, {"-"}) for n in sorted(dashes, key=lambda n: abs(2 * n - value.start - value.end))[:1]]


def minus_flags(loads: Sequence[Held], columns: Sequence[int]) -> list[Minus]:
    """The columns that part the loads below zero from the rest."""
    found = []
    for column in columns:
        below = {load.rows[-1][column] for load in loads if load.shown < 0}
        above = {load.rows[-1][column] for load in loads if load.shown > 0}
        rest = above | {load.rows[-1][column] for load in loads if load.shown == 0}
        if below & allowed(rest):
            continue
        if not is_word(below | rest) and PAD not in below | rest:
            mask = (ord(min(below)) ^ ord(min(rest))) & ~varying_bits(rest) & ~varying_bits(below)
            below |= {chr(ord(each) ^ mask) for each in above if mask}
        found.append(Minus(column, below))
    return found


def moving_flag(
    changes: Sequence[Sequence[str]], loads: Sequence[Held], value: Place, flags: dict[int, set[str]]
) -> Moving | None:
    """The one departure from the steady `flags` that most frames have while their value is changing."""
    shown = {abs(load.shown) for load in loads}
    votes: Counter[tuple[range, frozenset[str]]] = Counter()
    voters = 0
    for rows in changes:
        sizes = [abs(number) if (number := value.read(row)) is not None else None for row in rows]
        for row, (before, size) in zip(rows[1:], pairwise(sizes), strict=True):
            # Past the heaviest load, the departure might be an overload's.
            if size is not None and size != before and size not in shown and size < max(shown):
                voters += 1
                if departure := _departure(row, flags):
                    votes[departure] += 1
    for (span, texts), count in votes.most_common(1):
        if count >= 2 and 2 * count > voters:
            return Moving(span, set(texts))
    return None


def _departure(row: str, flags: dict[int, set[str]]) -> tuple[range, frozenset[str]] | None:
    odd = [column for column, values in flags.items() if row[column] not in values]
    if not odd or any(PAD in flags[column] for column in odd) or odd[-1] - odd[0] >= _WIDEST_FLAG:
        return None
    span = range(odd[0], odd[-1] + 1)
    if (
        len(span) == 1
        and len(values := flags[odd[0]]) > 1
        and not is_word(values | {row[odd[0]]})
        and PAD not in values
    ):
        mask = (ord(row[odd[0]]) ^ ord(min(values))) & ~varying_bits(values)
        return (span, frozenset(chr(ord(each) ^ mask) for each in values)) if mask.bit_count() == 1 else None
    text = row[span.start : span.stop]
    # Another unit is no sign of movement, though a blank in the unit's place is.
    around = "".join(min(flags.get(column, "0")) for column in range(span.start - 1, span.stop + 1)).lower()
    in_unit = any(unit in around for unit in ("kg", " g", "0g", "lb", "mm", "cm")) or max(around) > "\x7f" < min(text)
    plain = len(span) == 1 or all(len(flags.get(column, ())) == 1 for column in span)
    return (span, frozenset([text])) if plain and not (in_unit and text.strip(" ?*") and text.islower()) else None


def busy_patterns(between: Sequence[bytes], steady: Sequence[bytes], pattern: str) -> list[str]:
    """The commonest other frames of text that came between loads. They give no value, but they do answer a request."""
    unread = (frame for frame in between if frame[-1] == steady[0][-1] and not compile_pattern(pattern).search(frame))
    shapes = Counter(
        r"[-+ \d.]{1,20}".join(map(literal, re.split(r"[-+ 0-9.]+", frame.decode("latin-1")))) for frame in unread
    )
    common = (shape for shape, count in shapes.most_common(_MOST_SHAPES) if count > 1)
    return [shape for shape in common if not any(compile_pattern(shape).search(frame) for frame in steady)]


def flag_patterns(
    rows: list[str], flags: dict[int, set[str]], minus: Minus | None, moving: Moving | None, *, text: bool
) -> dict[range, str]:
    def kin(column: int) -> object:
        """Neighbours that change together are one word, as GS and NT are."""
        if moving and column in moving.span:
            return "moving"
        if (minus and column == minus.column) or flags[column] != {row[column] for row in rows}:
            return column
        if len(flags[column]) == 1:
            return "chinese" if text and "\x7f" < min(flags[column]) < PAD else column
        letters = [row[column] for row in rows]
        # Blanks that follow a word of varying length are its end, and may be a flag.
        before = next(n for n in range(column, -2, -1) if flags.get(n) != {" ", PAD})
        return (
            "spaces"
            if before < column and len(flags.get(before, "0")) == 1
            else [letters.index(letter) for letter in letters]
        )

    patterns = {}
    for _, run in groupby(enumerate(sorted(flags)), key=lambda each: (each[1] - each[0], kin(each[1]))):
        columns = [column for _, column in run]
        span = range(columns[0], columns[-1] + 1)
        texts = flags[span.start] if len(span) == 1 else {row[span.start : span.stop] for row in rows}
        pattern = one_of(texts)
        if kin(span.start) == "chinese":
            pattern = chinese(min(texts)) or pattern
        elif kin(span.start) == "spaces":
            pattern = " {0,12}"
        if moving and span == moving.span:
            pattern = f"(?:{pattern}|(?P<moving>{one_of(moving.texts)}))"
        if minus and span.start == minus.column:
            if moving and span == moving.span:
                # The moving values differ from the steady ones by one bit.
                bit = min(ord(a) ^ ord(b) for a in moving.texts for b in texts if (ord(a) ^ ord(b)).bit_count() == 1)
                below = minus.values | ({chr(ord(each) ^ bit) for each in minus.values} & moving.texts)
                pattern = f"(?=(?P<minus>{one_of(below)})?){pattern}"
            else:
                pattern = f"(?:{one_of(texts - minus.values)}|(?P<minus>{one_of(minus.values)}))"
        patterns[span] = pattern
    return patterns
