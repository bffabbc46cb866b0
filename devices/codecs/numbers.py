"""The ways in which a frame writes a number. Each has a group of its name in a profile's patterns."""

import re
from decimal import Decimal

from devices.profile import Sign

_TEXT = re.compile(rb" *([-+]?) *(\d+(?:[.,]\d*)?|\.\d+) *")
_HEX = re.compile(rb"(?:[0-9A-Fa-f]{2})+")


def number_in(data: bytes, group: str, *, low_first: bool = False, sign: Sign | None = None) -> Decimal | None:
    """The number that `data` spells, or None if it spells none."""
    if group == "hex":
        if not _HEX.fullmatch(data):
            return None
        data = bytes.fromhex(data.decode())
    if group == "swapped":
        data = data[2:] + data[:2]
    if low_first:
        data = data[::-1]
    if group == "value":
        # Verified balances set off their last digit with brackets or a slash.
        parts = _TEXT.fullmatch(data.translate(None, b"[]/"))
        return Decimal((parts[1] + parts[2]).replace(b",", b".").decode()) if parts else None
    if not data:
        return None
    if sign == "top-bit" and data[0] & 0x80:
        size = number_in(bytes([data[0] & 0x7F]) + data[1:], "binary" if group in ("hex", "swapped") else group)
        return None if size is None else -size
    if group == "digits":
        return Decimal(data.hex()[1::2]) if max(data) <= 9 else None
    if group == "bcd":
        return Decimal(data.hex()) if data.hex().isdigit() else None
    return Decimal(int.from_bytes(data, signed=sign == "twos-complement"))
