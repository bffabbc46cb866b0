"""Holds a stream to the shape of frame that it has shown, since a frame with no check can lose a byte unnoticed."""

import re
from typing import NamedTuple

from devices.codecs.fields import unit_in

_PADDING = re.compile(rb"[-+ ]?(?: |0\d)|.* $")
_FRACTION = re.compile(rb"[.,](\d+)")

# A new shape is believed after so many identical frames in a row, or so many merely alike.
_TO_BEGIN = (2, 3)
_TO_CHANGE = (3, 20)
# One byte narrower is just what a bad line gives, and frames that lose different bytes of padding are identical.
_TO_NARROW = (12, 40)


class _Shape(NamedTuple):
    width: int
    padded: bool
    digits: int
    decimals: int
    sign: bytes
    unit: str


class ShapeGuard:
    """Padding shows that a value's field has a fixed width. Without any, only a point, sign or letter can be missed."""

    def __init__(self, *, fixed: bool) -> None:
        self._fixed = fixed
        self._held: _Shape | None = None
        self._confirmed = False
        self._rival = (0, b"")
        self._identical = self._alike = 0

    def admits(self, match: re.Match[bytes], *, confirm: bool = False) -> bool:
        """Whether the frame counts. One that needs `confirm` cannot set the stream's shape alone."""
        shape, held = self._measure(match), self._held
        doubted = self._damaged(held, shape) if held else confirm
        if doubted and not self._persists(shape, match[0], self._proof_needed(shape)):
            return False
        if held and not doubted:
            self._confirmed = shape.width == held.width
            shape = shape._replace(
                padded=shape.padded or (held.padded and self._confirmed), unit=shape.unit or held.unit
            )
        else:
            self._confirmed = doubted
        self._held = shape
        self._identical = self._alike = 0
        return True

    def _measure(self, match: re.Match[bytes]) -> _Shape:
        value = match["value"]
        fraction = _FRACTION.search(value)
        return _Shape(
            width=match.end("value") - match.start(),
            padded=self._fixed or bool(_PADDING.match(value)),
            digits=len(value.strip(b"+- ")),
            decimals=len(fraction[1]) if fraction else 0,
            sign=value[:1] if value[:1] in b"+-" else b"",
            unit=unit_in(match) or "",
        )

    def _damaged(self, held: _Shape, shape: _Shape) -> bool:
        # kg less its k is a unit too.
        if shape.unit and shape.unit != held.unit and shape.unit in held.unit:
            return True
        if held.padded or shape.padded:
            # A wider frame after a single one shows that the single one was the damaged one.
            return shape.width < held.width or (shape.width > held.width and self._confirmed)
        lost_point = not shape.decimals and 0 < held.decimals < shape.digits
        return lost_point or (held.sign == b"+" and not shape.sign)

    def _proof_needed(self, shape: _Shape) -> tuple[int, int]:
        if self._held is None:
            return _TO_BEGIN
        return _TO_NARROW if self._held.padded and shape.width == self._held.width - 1 else _TO_CHANGE

    def _persists(self, shape: _Shape, text: bytes, needed: tuple[int, int]) -> bool:
        self._alike = self._alike + 1 if shape.width == self._rival[0] else 1
        self._identical = self._identical + 1 if text == self._rival[1] else 1
        self._rival = (shape.width, text)
        return self._identical >= needed[0] or self._alike >= needed[1]
