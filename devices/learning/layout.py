"""From the place of the value to the pattern of a whole frame, which admits only what was seen."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby, pairwise

from devices.learning.fields import Check, find_check, is_word, other_numbers, other_weights, wandering
from devices.learning.flags import Minus, Moving, allowed, minus_flags, moving_flag
from devices.learning.places import Held, Place
from devices.learning.rows import PAD, columns_of
from devices.learning.samples import Load
from devices.learning.spelling import chinese, counted, narrowed, number_pattern, one_of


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


def layout_of(lesson: Lesson, places: list[Place]) -> Layout | Load | None:
    """The layout with the value at the first of `places`, or the load that would choose among them."""
    loads = [_steady(load, places[0]) for load in lesson.loads]
    rows = [load.rows[-1] for load in loads]
    value, *copies = places = sorted((narrowed(place, rows) for place in places), key=lambda place: place.start)
    if any(a.overlaps(b) for a, b in pairwise(places)):
        return Load.HEAVIER
    check = find_check(rows, [row for each in lesson.changes for row in each][:200], value)
    if check:
        loads = [Held(load.shown, list(filter(check.passes, load.rows))) for load in loads]
        copies = [copy for copy in copies if copy.start not in check.span]
    taken = {*value.span, *(check.span if check else ()), *(copies[0].span if copies else ())}
    loose, weighs_tare = _loose_fields(loads, value, taken, lesson)
    below_zero = any(load.shown < 0 for load in loads)
    if copies and not (weighs_tare or below_zero or lesson.tared or lesson.gauge):
        return Load.TARED
    if any((copy.group, copy.low_first, copy.scale) != (value.group, value.low_first, value.scale) for copy in copies):
        return Load.ANOTHER

    taken.update(*loose)
    flags = {n: column for n, column in enumerate(columns_of(rows)) if n not in taken}
    minus = None
    if any(value.read(load.rows[-1]) != load.shown for load in loads):
        if len(found := minus_flags(loads, list(flags))) != 1:
            return (Load.BELOW_ZERO if weighs_tare or lesson.tared else Load.TARED) if found else None
        minus = found[0]
        flags[minus.column] -= minus.values
    if any(len(column) == len(loads) and not is_word(column) for column in flags.values()):
        # Each load gave it another value, so it may be a flag or a check.
        return Load.ANOTHER
    flags = {n: allowed(column) | _heartbeat(loads, n) for n, column in flags.items()}
    if minus:
        flags[minus.column] |= minus.values

    moving = _moving(lesson, loads, value, flags, check)
    if moving and (covered := [n + 1 for n, column in enumerate(value.high_first) if column in moving.span]):
        flags |= {column: {" "} for column in value.high_first[: covered[-1]]}
        value = value.without_high(covered[-1])
    if moving and minus and minus.column in moving.span and is_word(flags[minus.column]):
        moving = None

    fields = {**loose, value.span: number_pattern(value, rows, name=value.group, below_zero=below_zero)}
    for copy in copies[:1]:
        fields[copy.span] = number_pattern(copy, rows, name="again", below_zero=below_zero)
    fields |= _flag_patterns(rows, flags, minus, moving, text=value.group == "value")
    return Layout(value, rows, _joined(fields, check, rows), check.name if check else None, moving is not None)


def _steady(load: Held, place: Place) -> Held:
    """The rows that show the display, and last of all one that stands for them, which no damaged row does."""
    rows = [row for row in load.rows if place.shows(row, load.shown)]
    repeated = [row for row in rows if rows.count(row) > 1]
    return Held(load.shown, repeated if len(repeated) >= max(len(rows) - 1, 2) else rows)


def _loose_fields(loads: list[Held], value: Place, taken: set[int], lesson: Lesson) -> tuple[dict[range, str], bool]:
    """The fields that may hold anything of their kind, and whether one of them shows that the scale was tared."""
    if value.group == "value":
        loose = dict(other_numbers(loads, taken, elastic=lesson.elastic))
        weights = other_weights(loads, value, list(loose))
        free = wandering(loads, taken.union(*loose), gauge=lesson.gauge)
    else:
        loose, width = {}, len(value.span)
        spans = (range(start, start + width) for start in range(len(loads[0].rows[0]) - width + 1))
        weights = other_weights(loads, value, [span for span in spans if taken.isdisjoint(span)])
        free = wandering(loads, taken, gauge=lesson.gauge).union(*weights)
    seen = columns_of([load.rows[-1] for load in loads])
    return loose | {range(n, n + 1): ".?" if PAD in seen[n] else "." for n in free}, bool(weights)


def _heartbeat(loads: list[Held], column: int) -> set[str]:
    """The values of a flag that turns over with every frame."""
    beating = (load.rows for load in loads if len(load.rows) > 3)
    return {row[column] for rows in beating if all(a[column] != b[column] for a, b in pairwise(rows)) for row in rows}


def _moving(
    lesson: Lesson, loads: list[Held], value: Place, flags: dict[int, set[str]], check: Check | None
) -> Moving | None:
    # A flag that is blank at rest looks like the number's padding.
    seen = columns_of([load.rows[-1] for load in loads])
    blanks = next(n for n, column in enumerate(value.high_first) if seen[column] != {" "})
    blanks = blanks if value.group == "value" else 0
    flags = dict(sorted((flags | {column: set(" +-0123456789") for column in value.high_first[:blanks]}).items()))
    flags |= {column: {" "} for column in value.high_first[:blanks]}
    changes = [[row for row in rows if not check or check.passes(row)] for rows in lesson.changes]
    moving = moving_flag(changes, loads, value.without_high(blanks), flags)
    in_padding = moving and set(moving.span) & set(value.span)
    return None if moving and in_padding and re.search(r"[-+\d]", min(moving.texts)) else moving


def _flag_patterns(
    rows: list[str], flags: dict[int, set[str]], minus: Minus | None, moving: Moving | None, *, text: bool
) -> dict[range, str]:
    def kin(column: int) -> object:
        """Neighbours that change together are one word, as GS and NT are."""
        if moving and column in moving.span:
            return "moving"
        if (minus and column == minus.column) or flags[column] != {row[column] for row in rows}:
            return column
        if len(flags[column]) == 1:
            return "chinese" if text and min(flags[column]) > "\x7f" else column
        letters = [row[column] for row in rows]
        return "spaces" if flags[column] == {" ", PAD} else [letters.index(letter) for letter in letters]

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


def _joined(fields: dict[range, str], check: Check | None, rows: list[str]) -> str:
    spans = sorted(fields, key=lambda span: span.start)
    pieces = {span.start: fields[span] for span in spans}
    last = pieces[spans[-1].start]
    if check:
        inside = [start for start in pieces if start in check.summed]
        pieces[inside[0]] = "(?P<summed>" + pieces[inside[0]]
        pieces[inside[-1]] += ")"
        pieces[check.span.start] = f"(?P<check>{counted('.' * len(check.span))})"
    pattern = "".join(pieces[start] for start in sorted(pieces))
    if check and check.span.stop > spans[-1].stop:
        return pattern
    if re.search(r"(\{number\}|\{1,\d+\}\)?\??\)?)$", last):
        # Only the next frame shows that this one's last number is whole.
        return pattern + r"(?=[^\d.])"
    if not check and re.search(r"(?<!\\)\.(\{\d\})?\)?$|7F\]\)$", last) and len({row[0] for row in rows}) == 1:
        # A frame that lost a byte ends on the next one's header, and then no header follows it.
        header = one_of(rows[0][0])
        return pattern + f"(?:(?<!{header})|(?={header}))"
    return pattern
