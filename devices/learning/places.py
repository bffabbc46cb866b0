"""Finds the columns of a frame that spell what the display showed."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import compress
from typing import NamedTuple

from devices.codecs.numbers import number_in
from devices.learning.rows import PAD, bytes_of, columns_of
from devices.profile import Sign

DIGITS = frozenset("0123456789")
_TEXT = DIGITS | set("+- .,/[]" + PAD)
_HEX = DIGITS | set("ABCDEFabcdef")
_RAW_DIGITS = frozenset(map(chr, range(10)))
_ANY = frozenset(map(chr, range(256)))
_SHORT = 16
_SIGNS: tuple[Sign | None, ...] = (None, "twos-complement", "top-bit")
_SCALES = {Decimal(10) ** power for power in range(-6, 4)}
# A display that rests may still flicker by this many of its last digit.
_FLICKER = 20


class Held(NamedTuple):
    """What the display showed, and the last rows that were heard meanwhile."""

    shown: Decimal
    rows: list[str]


@dataclass(frozen=True, slots=True)
class Place:
    """Where and how a number is written. Times `scale`, its size is the display's."""

    start: int
    end: int
    group: str
    low_first: bool = False
    sign: Sign | None = None
    scale: Decimal = Decimal(1)

    @property
    def span(self) -> range:
        return range(self.start, self.end)

    @property
    def high_first(self) -> list[int]:
        """Its columns, from the highest digit's on. Hex digits and the bytes of Modbus words come in pairs."""
        step = 2 if self.group in ("hex", "swapped") else 1
        firsts = self.span[::step][:: -1 if self.low_first or self.group == "swapped" else 1]
        return [first + n for first in firsts for n in range(step)]

    def read(self, row: str) -> Decimal | None:
        number = number_in(bytes_of(row[self.start : self.end]), self.group, low_first=self.low_first, sign=self.sign)
        return None if number is None else number * self.scale

    def hits(self, load: Held) -> list[bool]:
        """Which rows show the display. If none has its sign, that may be kept elsewhere in the frame."""
        numbers = list(map(self.read, load.rows))
        wanted = load.shown if load.shown in numbers else abs(load.shown)
        return [number == wanted for number in numbers]

    def without_high(self, count: int) -> "Place":
        return replace(self, end=self.end - count) if self.low_first else replace(self, start=self.start + count)

    def overlaps(self, other: "Place") -> bool:
        return self.start < other.end and other.start < self.end


def places_in(loads: Sequence[Held], factors: Sequence[int]) -> list[Place]:
    """One place for each different way of reading the displays. `factors` may multiply a power of ten."""
    if not all(_settles([bool(row) for row in load.rows], load.rows) for load in loads):
        return []
    seen = columns_of([row for load in loads for row in load.rows])
    follows = [len(column) > 1 and _follows(loads, n) for n, column in enumerate(seen)]
    scales = {scale * factor for scale in _SCALES for factor in factors}
    places = list(_fitting(_texts(seen, follows), loads, scales)) or _plausible(
        _fitting(_packed(seen, follows), loads, scales), seen
    )
    step = min(Decimal(1).scaleb(int(load.shown.as_tuple().exponent)) for load in loads)
    ranked = sorted(places, key=lambda place: _rank(place, loads, step), reverse=True)
    kept: list[Place] = []
    for place in ranked:
        if not any(place.overlaps(other) and _spelling(place) == _spelling(other) for other in kept):
            kept.append(place)
    # A price may be ten times the weight, or the same but never below zero.
    return [place for place in kept if _rank(place, loads, step)[:3] == _rank(kept[0], loads, step)[:3]]


def _follows(loads: Sequence[Held], column: int) -> bool:
    """Whether a column rests under each load and differs between them. Most wrong cuts have none that does."""
    resting = set()
    for load in loads:
        last = [row[column] for row in load.rows[-3:] if row]
        repeated = [each for each in last if last.count(each) > 1 or len(last) == 1]
        if not repeated:
            return False
        resting.add(repeated[0])
    return len(resting) > 1


def _spelling(place: Place) -> tuple[str, bool]:
    return place.group, place.low_first


def _rank(place: Place, loads: Sequence[Held], step: Decimal) -> tuple[int, ...]:
    """Zeros and padding let many spans around one number fit. The highest rank is the number's own."""
    rows = [(load.shown, row) for load in loads for row in compress(load.rows, place.hits(load))]
    signed = all(place.read(row) == shown for shown, row in rows)
    finest = min(Decimal(1).scaleb(int(number.as_tuple().exponent)) for _, row in rows if (number := place.read(row)))
    if place.group != "value":
        # A top bit that is alone in its byte is a flag, and the bits beside it are no part of the number.
        width = len(place.span) if place.sign == "twos-complement" else -len(place.span)
        return 0, 0, 0, finest == step, place.sign is None, width
    pointed = any("." in row[place.start : place.end] for _, row in rows)
    low_end = -place.start if place.low_first else place.end
    return pointed, pointed and place.scale == 1, signed, finest == step, -low_end, len(place.span)


def _texts(seen: list[set[str]], follows: list[bool]) -> Iterator[Place]:
    for low, column in enumerate(seen):
        for step in (-1, 1) if column & DIGITS else ():
            high, varies = low, False
            while 0 <= high < len(seen) and abs(high - low) < 20 and seen[high] & _TEXT:
                varies |= follows[high]
                if varies and (high != low or step < 0):
                    yield Place(min(low, high), max(low, high) + 1, "value", low_first=step > 0)
                high += step


def _packed(seen: list[set[str]], follows: list[bool]) -> Iterator[Place]:
    if not any(follows):
        return
    # Searching a ticket for binary numbers is slow, and a long binary frame is sure to hold a zero.
    raw = _ANY if len(seen) <= _SHORT or any("\0" in column for column in seen) else frozenset()
    for group, widths, alphabet in (
        ("binary", range(1, 5), raw),
        ("swapped", range(4, 5, 4), raw),
        ("bcd", range(1, 6), raw),
        ("digits", range(2, 9), _RAW_DIGITS),
        ("hex", range(2, 9, 2), _HEX),
    ):
        for width in widths:
            for start in range(len(seen) - width + 1):
                columns = seen[start : start + width]
                if any(follows[start : start + width]) and all(each & alphabet for each in columns):
                    for low_first in (False, True) if width > widths.step else (False,):
                        yield from (Place(start, start + width, group, low_first, sign) for sign in _SIGNS)


def _plausible(places: Iterator[Place], seen: list[set[str]]) -> list[Place]:
    """A byte that stayed zero may be a status. It is trusted only as the second byte, which every number has."""

    def spare(place: Place) -> bool:
        top = place.high_first[: 2 if place.group in ("hex", "swapped") else 1]
        return all(seen[column] == {"0" if place.group == "hex" else "\0"} for column in top)

    def size(place: Place) -> int:
        return len(place.span) // (2 if place.group == "hex" else 1)

    kept = [place for place in places if size(place) == 2 or not spare(place)]
    # Small loads fit the low word alone, which would turn negative under a large one.
    wholes = [place for place in kept if place.group == "swapped"]
    kept = [place for place in kept if place in wholes or not any(map(place.overlaps, wholes))]
    return [one for one in kept if size(one) > 1 or not any(size(two) > 1 and two.overlaps(one) for two in kept)]


def _fitting(places: Iterator[Place], loads: Sequence[Held], scales: set[Decimal]) -> Iterator[Place]:
    heaviest = max(loads, key=lambda load: abs(load.shown))
    rows = set(heaviest.rows)
    negative = any(load.shown < 0 for load in loads)
    for place in places:
        if place.sign and not negative:
            continue
        for scale in {abs(heaviest.shown / number) for row in rows if (number := place.read(row))} & scales:
            scaled = replace(place, scale=scale.normalize())
            if all(_rests(scaled, load) for load in loads):
                yield scaled


def flickers(number: Decimal, shown: Decimal) -> bool:
    return abs(number - shown) <= Decimal(_FLICKER).scaleb(int(shown.as_tuple().exponent))


def _rests(place: Place, load: Held) -> bool:
    hits = place.hits(load)
    if sum(hits) < min(2, len(hits)):
        return False
    rows = load.rows[hits.index(True) :]
    numbers = map(place.read, rows)
    return _settles([each is not None and flickers(abs(each), abs(load.shown)) for each in numbers], rows)


def _settles(good: list[bool], rows: list[str]) -> bool:
    """Once good, nearly all rows stay so. The lines of a ticket, if they are taken for frames, never do."""
    since = good[good.index(True) :] if any(good) else []
    return since.count(False) * 4 < len(since) or (good[-3:] == [True] * 3 and len(set(rows[-3:])) == 1)
