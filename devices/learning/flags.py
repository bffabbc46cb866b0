"""Learns which values a frame's flags may have, and which of them mean below zero or moving."""

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise, product
from typing import NamedTuple

from devices.learning.fields import is_word, varying_bits
from devices.learning.places import Held, Place
from devices.learning.rows import PAD

_WIDEST_FLAG = 3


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


def minus_flags(loads: Sequence[Held], columns: Sequence[int]) -> list[Minus]:
    """The columns that part the loads below zero from the rest."""
    found = []
    for column in columns:
        below = {load.rows[-1][column] for load in loads if load.shown < 0}
        above = {load.rows[-1][column] for load in loads if load.shown > 0}
        rest = above | {load.rows[-1][column] for load in loads if load.shown == 0}
        if below == {"-"} and "-" not in above:
            return [Minus(column, below)]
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
    if not odd or odd[-1] - odd[0] >= _WIDEST_FLAG:
        return None
    span = range(odd[0], odd[-1] + 1)
    if len(span) == 1 and len(values := flags[odd[0]]) > 1 and not is_word(values) and PAD not in values:
        mask = (ord(row[odd[0]]) ^ ord(min(values))) & ~varying_bits(values)
        return (span, frozenset(chr(ord(each) ^ mask) for each in values)) if mask.bit_count() == 1 else None
    text = row[span.start : span.stop]
    # Another unit is no sign of movement, though a blank in the unit's place is.
    around = "".join(min(flags.get(column, "0")) for column in range(span.start - 1, span.stop + 1)).lower()
    in_unit = any(unit in around for unit in ("kg", " g", "0g", "lb", "mm", "cm")) or max(around) > "\x7f" < min(text)
    plain = len(span) == 1 or all(len(flags.get(column, ())) == 1 for column in span)
    return (span, frozenset([text])) if plain and not (in_unit and text.strip(" ?*") and text.islower()) else None
