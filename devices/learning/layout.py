"""From the place of the value to the pattern of a whole frame, which admits only what was seen."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import compress, pairwise

from devices.learning.fields import Check, find_check, is_word, other_numbers, other_weights, wandering
from devices.learning.flags import Moving, allowed, dash_flags, flag_patterns, minus_flags, moving_flag, takes_turns
from devices.learning.places import Held, Place
from devices.learning.rows import PAD, columns_of
from devices.learning.samples import Load
from devices.learning.spelling import any_byte, counted, fitted, grown, largest, number_pattern
from devices.notation import compile_pattern

_LONGEST_WORD = 6
_LONGEST_CHECK = 2
_SMALL = 1000


@dataclass(frozen=True, slots=True)
class Lesson:
    """All that was heard, in rows."""

    loads: Sequence[Held]
    # Each run of rows in which the load may have moved.
    changes: Sequence[Sequence[str]]
    elastic: bool
    gauge: bool
    tared: bool


@dataclass(frozen=True, slots=True)
class Layout:
    value: Place
    # A steady row for each load.
    rows: list[str]
    pattern: str
    check: str | None
    tells_moving: bool
    most: Decimal | None


def layout_of(lesson: Lesson, places: list[Place]) -> Layout | Load | None:
    """The layout with the value at the first of `places`, or the load that would choose among them."""
    loads = [_steady(load, places[0]) for load in lesson.loads]
    rows = [load.rows[-1] for load in loads]
    signed = all(places[0].read(load.rows[-1]) == load.shown for load in loads)
    places = places if lesson.gauge else [grown(place, rows) for place in places]
    places = sorted((fitted(place, rows, signed=signed) for place in places), key=lambda place: place.start)
    value, *copies = places
    if any(a.overlaps(b) for a, b in pairwise(places)):
        # A small number reads alike in several codes. A large one may borrow a byte from the gross weight beside it.
        small = max(abs(load.shown) for load in loads) < _SMALL * value.scale
        return Load.HEAVIER if small or lesson.gauge else Load.TARED
    check = find_check(rows, [row for each in lesson.changes for row in each][:200], value)
    if check:
        loads = [Held(load.shown, list(filter(check.passes, load.rows))) for load in loads]
        copies = [copy for copy in copies if copy.start not in check.span]
    taken = {*value.span, *(check.span if check else ()), *(copies[0].span if copies else ())}
    dashes = [] if signed else dash_flags(loads, value, taken)
    loose, weighs_tare = _loose_fields(loads, value, taken | {dash.column for dash in dashes}, lesson)
    if loose is None:
        return None
    below_zero = any(load.shown < 0 for load in loads)
    if copies and not (weighs_tare or below_zero or lesson.tared or lesson.gauge):
        return Load.TARED
    if any((copy.group, copy.low_first, copy.scale) != (value.group, value.low_first, value.scale) for copy in copies):
        return Load.ANOTHER

    taken.update(*loose)
    flags = {n: column for n, column in enumerate(columns_of(rows)) if n not in taken}
    if any(takes_turns(loads, column) for column in flags):
        return None
    minus = None
    if not signed:
        if len(found := dashes or minus_flags(loads, list(flags))) != 1:
            return (Load.BELOW_ZERO if weighs_tare or lesson.tared else Load.TARED) if found else None
        minus = found[0]
        flags[minus.column] -= minus.values
    if any(len(column) == len(loads) and not is_word(column) for column in flags.values()):
        # Each load gave it another value, so it may be a flag or a check.
        return Load.ANOTHER
    flags = {n: allowed(column) for n, column in flags.items()}
    if minus:
        flags[minus.column] |= minus.values

    moving = _moving(lesson, loads, value, flags, check)
    if moving and (covered := [n + 1 for n, column in enumerate(value.high_first) if column in moving.span]):
        flags |= {column: {" "} for column in value.high_first[: covered[-1]]}
        value = value.without_high(covered[-1])
    if moving and minus and minus.column in moving.span and is_word(flags[minus.column] | moving.texts):
        moving = None

    fields = {**loose, value.span: number_pattern(value, rows, name=value.group, below_zero=below_zero)}
    for copy in copies[:1]:
        fields[copy.span] = number_pattern(copy, rows, name="again", below_zero=below_zero)
    fields |= flag_patterns(rows, flags, minus, moving, text=value.group == "value")
    if compile_pattern(fields[max(fields, key=lambda span: span.start)]).fullmatch(b"") and not check:
        # The pattern could stop short of the frame's end, and of a flag there.
        return None
    most = largest(value, rows, below_zero=below_zero)
    return Layout(value, rows, _joined(fields, check), check.name if check else None, moving is not None, most)


def _steady(load: Held, place: Place) -> Held:
    """The rows that show the display, less a single one that differs from the rest and may be damaged."""
    rows = list(compress(load.rows, place.hits(load)))
    repeated = [row for row in rows if rows.count(row) > 1]
    return Held(load.shown, repeated if len(repeated) >= max(len(rows) - 1, 2) else rows)


def _loose_fields(
    loads: list[Held], value: Place, taken: set[int], lesson: Lesson
) -> tuple[dict[range, str] | None, bool]:
    """The fields that may hold anything of their kind, and whether one of them shows that the scale was tared."""
    seen = columns_of([load.rows[-1] for load in loads])
    small: dict[int, str] = {}
    if value.group == "value":
        loose = dict(other_numbers(loads, value, taken, elastic=lesson.elastic))
        weights = other_weights(loads, value, list(loose))
        free = wandering(loads, taken.union(*loose), gauge=lesson.gauge)
    else:
        loose, width = {}, len(value.span)
        spans = (range(start, start + width) for start in range(len(loads[0].rows[0]) - width + 1))
        weights = other_weights(loads, value, [span for span in spans if taken.isdisjoint(span)])
        free = wandering(loads, taken, gauge=lesson.gauge).union(*weights)
        top = value.high_first[0]
        small = {span.start + top - value.start: any_byte(seen[top]) for span in weights if width > 2}
    known = taken.union(*loose)
    ragged = [n for n, column in enumerate(seen) if column > {PAD} and column != {PAD, " "} and n not in known]
    # In text whose fields shift, all that may wander is a check of an unknown kind, just before the frame's end mark.
    ending = [seen[n] for n in range(min(free, default=len(seen)), len(seen)) if n not in free]
    stray = len(free) > _LONGEST_CHECK or any(len(column) > 1 or min(column) > " " for column in ending)
    if len(ragged) > _LONGEST_WORD or free.intersection(ragged) or (lesson.elastic and stray):
        # The rows are not truly lined up.
        return None, False
    return loose | {range(n, n + 1): small.get(n, ".") for n in free}, bool(weights)


def _moving(
    lesson: Lesson, loads: list[Held], value: Place, flags: dict[int, set[str]], check: Check | None
) -> Moving | None:
    # A flag that is blank at rest looks like the number's padding.
    seen = columns_of([load.rows[-1] for load in loads])
    blanks = next(n for n, column in enumerate(value.high_first) if seen[column] != {" "})
    blanks = blanks if value.group == "value" else 0
    flags = dict(sorted((flags | {column: {" "} for column in value.high_first[:blanks]}).items()))
    changes = [[row for row in rows if not check or check.passes(row)] for rows in lesson.changes]
    moving = moving_flag(changes, loads, value.without_high(blanks), flags)
    in_padding = moving and set(moving.span) & set(value.span)
    return None if moving and in_padding and re.search(r"[-+\d]", min(moving.texts)) else moving


def _joined(fields: dict[range, str], check: Check | None) -> str:
    spans = sorted(fields, key=lambda span: span.start)
    pieces = {span.start: fields[span] for span in spans}
    last = pieces[spans[-1].start]
    if check:
        inside = [start for start in pieces if start in check.summed]
        # Here the digits that follow are the check's, so the number must be free to give them back.
        pieces[inside[-1]] = re.sub(r"\{number\}$", r"[-+ \\d.]{1,16}", pieces[inside[-1]])
        pieces[inside[0]] = "(?P<summed>" + pieces[inside[0]]
        pieces[inside[-1]] += ")"
        pieces[check.span.start] = f"(?P<check>{counted('.' * len(check.span))})"
    pattern = "".join(pieces[start] for start in sorted(pieces))
    if check and check.span.stop > spans[-1].stop:
        return pattern
    if re.search(r"(\{number\}|\{1,\d+\}\)?\??\)?)$", last):
        # Only the next frame shows that this one's last number is whole.
        return pattern + r"(?=[^\d.])"
    return pattern
