"""Tells what the columns beside the value are: a check, another number, or bytes that wander."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import reduce
from itertools import pairwise
from operator import or_
from typing import NamedTuple

from devices.checks import CHECKS, passes
from devices.learning.places import DIGITS, Held, Place
from devices.learning.rows import PAD, bytes_of, columns_of

# In an outline, these stand for a column that varies: among digits, among padding and signs, or in any other way.
_DIGIT, _PADDING, _OTHER = "\u0101", "\u0102", "\u0103"
_D = f"[0-9{_DIGIT}]"
_NUMBERS = {
    point: re.compile(f"[ {_PADDING}]*(?:[-+] *(?={_D}*{_DIGIT}|{_D}+[{point}]))?{_D}+(?:[{point}]{_D}+)?")
    for point in (".", ".,")
}
_MONTHS = "jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
_PART = f"[ {_PADDING}]?{_D}{{1,4}}"
_CLOCK = re.compile(
    f"{_D}{{1,2}}:{_D}{{2}}(?::{_D}{{2}}(?:\\.{_D}+)?)?"
    f"|{_D}{{1,4}}(?:(?P<mark>[-/.]){_PART}(?P=mark)|[\x80-\xff]{{1,3}}{_PART}[\x80-\xff]{{1,3}}){_PART}"
    f"|{_D}{{1,2}}[- /]?(?i:{_MONTHS})[- /]?{_D}{{2,4}}|(?i:{_MONTHS})\\.? {_PART},? {_D}{{4}}"
)
_CALENDAR = re.compile(
    f"(?P<word>(?<![A-Za-z])(?i:{_MONTHS}|mon|tue|wed|thu|fri|sat|sun)(?i:[a-z]{{0,6}}day|[a-z]{{0,6}})(?![A-Za-z]))"
    f"|(?<=[0-9{_DIGIT} ])(?P<half>[APap{_OTHER}])(?=[Mm](?![A-Za-z]))"
    "|(?<=\xd0\xc7\xc6\xda)(?P<day>..)"
)
_CALENDAR_PATTERNS = {"word": "[A-Za-z]{3,9}", "half": "[APap]", "day": ".."}
# A check stands among a frame's last bytes, and covers all but its first few.
_CHECK_REACH = 8


class Check(NamedTuple):
    name: str
    summed: range
    span: range

    def passes(self, row: str) -> bool:
        return passes(self.name, *(bytes_of(row[each.start : each.stop]) for each in (self.summed, self.span)))


def find_check(steady: Sequence[str], others: Sequence[str], value: Place) -> Check | None:
    """A check that all `steady` rows pass. Of several, the one that most `others` pass too."""
    seen, found = columns_of(steady), []

    def changes(check: Check) -> bool:
        return any(len(seen[column]) > 1 for column in check.span)

    def holds(check: Check) -> bool:
        last = all(max(column) < " " for column in seen[check.span.stop :])
        return last and "xor" in check.name and 10 * sum(map(check.passes, others)) >= 9 * len(others)

    for at in range(max(value.end, len(seen) - _CHECK_REACH), len(seen)):
        # Gross and net cancel in an XOR, which may then be the same under every load.
        varies = any(len(column) > 1 for column in seen[at : at + 2])
        names = [name for name in CHECKS if varies or "xor" in name]
        for start in sorted({*range(min(value.start, 5)), value.start}):
            for end in {at, max(at - 1, value.end)}:
                for name in names:
                    check = Check(name, range(start, end), range(at, at + len(CHECKS[name](b""))))
                    if all(map(check.passes, steady)) and (changes(check) or holds(check)):
                        found.append(check)

    def merit(check: Check) -> tuple[int, ...]:
        # Where two forms fit, one that stands for both is sure to read every load.
        lenient = check.name.endswith("-nibbles") + (check.name.endswith("sum7") and value.group == "value")
        return changes(check), sum(map(check.passes, others)), len(check.span), lenient, check.summed.stop

    return max(found, key=merit, default=None)


def other_numbers(
    loads: Sequence[Held], value: Place, taken: set[int], *, elastic: bool
) -> Iterator[tuple[range, str]]:
    """Tares, prices, counters and clocks in text, each with its pattern. What may be a status is not among them."""
    rows = [row for load in loads for row in load.rows]
    outline = "".join("\0" if n in taken else _outlined(column) for n, column in enumerate(columns_of(rows)))
    clocks = {column for clock in _CLOCK.finditer(outline) for column in range(*clock.span())}
    for word in _CALENDAR.finditer(outline) if clocks else ():
        if any(abs(column - word.start()) < 12 for column in clocks):
            yield range(*word.span()), _CALENDAR_PATTERNS[str(word.lastgroup)]
    span = range(0)
    for number in _NUMBERS[".," if "," in rows[0][value.start : value.end] else "."].finditer(outline):
        span = range(max(number.start(), span.stop), number.end())
        if set_left := any(row[span.stop - 1] == " " for row in rows):
            span = range(span.start, span.stop + (outline[span.stop : span.stop + 2] == "  "))
        texts = [row[span.start : span.stop].replace(PAD, "") for row in rows]
        if clocks.intersection(span) or _is_quantity(texts, len(loads)):
            neighbours = outline[max(span.start - 1, 0) : span.start] + outline[span.stop : span.stop + 1]
            hemmed_in = re.search(f"[\0{_OTHER}]", neighbours) or span.stop == len(outline)
            padded = any(re.match(r"  |[-+ ]?0\d", text) for text in texts) and not clocks.intersection(span)
            fixed = len(set(map(len, texts))) == 1 and (hemmed_in or set_left or (padded and not elastic))
            yield span, f"{{number:{len(texts[0])}}}" if fixed else ",".join(["{number}"] * (1 + ("," in number[0])))


def _outlined(column: set[str]) -> str:
    if len(column) == 1:
        return min(column)
    if column <= DIGITS | set("+- ." + PAD):
        return _DIGIT if column & (DIGITS | {"."}) else _PADDING
    return _OTHER


def _is_quantity(texts: list[str], loads: int) -> bool:
    """A short whole number with few values may be a status, and one that stayed zero may be an untaught tare."""
    digits = {re.sub(r"\D", "", text) for text in texts}
    if not any(each.strip("0") for each in digits):
        return False
    if len(digits) >= min(4, loads) or re.search("[.,]", "".join(texts)):
        return True
    longest = max(map(len, digits))
    return (longest >= 4 and not set("".join(digits)) <= set("01")) or len(set(map(len, digits))) > 1


def other_weights(loads: Sequence[Held], value: Place, spans: Sequence[range]) -> list[range]:
    """Those of `spans` that behave as a gross weight or a tare does once the scale is tared."""
    loaded = [load for load in loads if load.shown]

    def numbers(span: range) -> list[Decimal | None]:
        place = replace(value, start=span.start, end=span.stop)
        return [place.read(load.rows[-1]) for load in loaded]

    read = {span: each for span in spans if None not in (each := numbers(span))}
    shown = [load.shown for load in loaded]
    excess = {span: [(a or 0) - b for a, b in zip(each, shown, strict=True)] for span, each in read.items()}
    grosses = [span for span, each in excess.items() if each.count(Decimal(0)) >= 2 and min(each) == 0 < max(each)]
    tares = {tare for span in grosses for tare in excess[span] if tare} | {-each for each in shown if each < 0}
    return grosses + [
        span
        for span, each in read.items()
        if each.count(Decimal(0)) >= 2 and any(each) and (value.group == "value" or tares.intersection(each))
    ]


def is_word(column: set[str]) -> bool:
    """Whether a column holds letters, which are flags one by one, and not bits."""
    return all(each.isascii() and (each.isalpha() or each in " ?*+-") for each in column - {PAD}) and len(column) <= 4


def varying_bits(column: set[str]) -> int:
    return reduce(or_, (ord(each) ^ ord(min(column)) for each in column))


def wandering(loads: Sequence[Held], taken: set[int], *, gauge: bool) -> set[int]:
    """Columns with too many values to be flags: a counter, a signal's strength, or a check of an unknown kind."""
    found, restless = set(), set()
    steady = columns_of([load.rows[-1] for load in loads])
    for n, column in enumerate(columns_of([row for load in loads for row in load.rows])):
        if n in taken or len(column) == 1 or is_word(column):
            continue
        changes = max(sum(a[n] != b[n] for a, b in pairwise(load.rows)) for load in loads)
        count, bits = len(steady[n]), varying_bits(steady[n]).bit_count()
        if (changes >= 3 and len(column) > 2) or count >= (3 if gauge or bits > 4 else 5):
            found.add(n)
        elif gauge:
            restless.add(n)
    # The high byte of a number that wanders.
    return found | {n for n in restless if {n - 1, n + 1} & found}
