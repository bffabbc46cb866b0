"""Digits of any size, drawn like a scale's display in whole cells, so that they need no font."""

from functools import lru_cache
from math import hypot

# a is the top bar, then clockwise, and g the middle one.
_SEGMENTS = dict(
    zip(
        "023456789-",
        ("abcdef", "abged", "abgcd", "fgbc", "afgcd", "afgecd", "abc", "abcdefg", "abcdfg", "g"),
        strict=True,
    )
)
# Lines from corner to corner, in a square of side 1.
_STROKES = {
    "✓": ((0.08, 0.58, 0.36, 0.90), (0.36, 0.90, 0.92, 0.10)),
    "✗": ((0.12, 0.10, 0.88, 0.90), (0.12, 0.90, 0.88, 0.10)),
}
_SMALLEST = 5


def drawable(text: str) -> bool:
    return bool(text) and all(sign in _SEGMENTS or sign in _STROKES or sign in "1." for sign in text)


@lru_cache(maxsize=64)
def _largest(digits: int, points: int, signs: int, width: int, height: int) -> tuple[int, int, int, int] | None:
    """A digit's width and height, a bar's height and an upright's width. A cell is twice as high as it is wide."""
    for rows in range(height, _SMALLEST - 1, -1):
        bar = max(1, round(rows / 7.5))
        room = width + 2 * bar - points * 4 * bar - signs * (2 * rows + 2 * bar)
        columns = min(room // digits - 2 * bar, round(rows * 1.25)) if digits else rows + 1
        if room >= 0 and (rows - bar) % 2 == 0 and columns >= max(0.85 * rows, 6 * bar):
            return columns, rows, bar, 2 * bar
    thin = height >= _SMALLEST and not signs and 5 * digits + 2 * points <= width + 1
    return (4, _SMALLEST, 1, 1) if thin else None


@lru_cache(maxsize=64)
def _glyph(sign: str, width: int, height: int, bar: int, upright: int) -> tuple[str, ...]:
    middle = (height - bar) // 2
    width = {".": upright, "✓": 2 * height, "✗": 2 * height}.get(sign, width)
    centre = (width - upright + 1) // 2
    boxes = {
        "a": (0, 0, width, bar),
        "b": (width - upright, 0, width, middle + bar),
        "c": (width - upright, middle, width, height),
        "d": (0, height - bar, width, height),
        "e": (0, middle, upright, height),
        "f": (0, 0, upright, middle + bar),
        "g": (0, middle, width, middle + bar),
    }
    inked = [boxes[name] for name in _SEGMENTS.get(sign, "")]
    if sign == "1":
        inked = [(centre, 0, centre + upright, height), (max(0, centre - upright), 0, centre, bar), boxes["d"]]
    elif sign == ".":
        inked = [boxes["d"]]

    def ink(x: int, y: int) -> bool:
        spot = ((x + 0.5) / width, (y + 0.5) / height)
        on_stroke = any(_distance(*spot, *stroke) < 0.1 for stroke in _STROKES.get(sign, ()))
        return on_stroke or any(left <= x < right and top <= y < bottom for left, top, right, bottom in inked)

    return tuple("".join("#" if ink(x, y) else " " for x in range(width)) for y in range(height))


def _distance(x: float, y: float, x0: float, y0: float, x1: float, y1: float) -> float:
    along = ((x - x0) * (x1 - x0) + (y - y0) * (y1 - y0)) / ((x1 - x0) ** 2 + (y1 - y0) ** 2)
    along = min(1, max(0, along))
    return hypot(x - x0 - along * (x1 - x0), y - y0 - along * (y1 - y0))


def big_digits(text: str, width: int, height: int, places: int = 0) -> list[str]:
    """Rows of # and spaces, as large as fits; none if the text cannot be drawn there.

    They are sized for at least `places` digits, so that a rising reading keeps its size.
    """
    points, signs = text.count("."), sum(sign in _STROKES for sign in text)
    digits = max(len(text) - points - signs, places - 2 * signs)
    size = _largest(digits, points, signs, width, height) if drawable(text) else None
    if size is None:
        return []
    gap = " " * size[3]
    return [gap.join(rows) for rows in zip(*(_glyph(sign, *size) for sign in text), strict=True)]
