"""Modbus RTU framing. Frames are found by function, length and CRC, since silence does not survive USB or a network."""

import re
import struct
from collections.abc import Iterator
from typing import Literal, NamedTuple

# Any address, then a read or write function, or the refusal of one.
_START = re.compile(rb"(?=.[\x03\x04\x06\x10\x83\x84\x86\x90].)", re.DOTALL)
_MOST_REGISTERS = 125


class Found(NamedTuple):
    # How many bytes must have come before the frame can be told from others.
    known_at: int
    doubt: int
    start: int
    end: int
    kind: Literal["reply", "refusal", "written", "request", "damaged"]


def crc16(data: bytes, start: int = 0xFFFF) -> int:
    crc = start
    for byte in data:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ 0xA001 if crc & 1 else crc >> 1
    return crc


def sealed(body: bytes) -> bytes:
    return body + struct.pack("<H", crc16(body))


def first_frame(data: bytes, addresses: frozenset[int] | None, sent: bytes) -> Found | None:
    """The frame that ends first. Only one from our `addresses` (None for any) can be called damaged."""
    best: Found | None = None
    # A register's value can look like the start of a frame, so only the first likely start may be blamed.
    blame = True
    for position in _START.finditer(data):
        start = position.start()
        if best and start >= best.known_at:
            break
        ours = addresses is None or data[start] in addresses
        for found in _frames_at(data, start, sent):
            if found.known_at <= len(data) and (found.kind != "damaged" or (blame and ours)):
                best = min(best or found, found)
        blame &= not ours
    return best


def _frames_at(data: bytes, start: int, sent: bytes) -> Iterator[Found]:
    def sound(size: int) -> bool:
        return start + size <= len(data) and crc16(data[start : start + size]) == 0

    def found(size: int, kind: Literal["reply", "refusal", "written", "request"]) -> Found:
        if sound(size):
            return Found(start + size, 0, start, start + size, kind)
        return Found(start + size, 2, start, start + size, "damaged")

    function, count = data[start + 1 : start + 3]
    if sent and data.startswith(sent, start):
        yield Found(start + len(sent), 0, start, start + len(sent), "request")
    elif function & 0x80:
        yield found(5, "refusal")
    elif function in (6, 16):
        if sound(8):
            yield found(8, "written")
    else:
        head = data[start : start + 7]
        # Seven bytes of a request for a register at 02xx have the shape of a reply.
        request_coming = count == 2 and (head == sent[:7] or (head == sealed(head[:6])[:7] and not sound(7)))
        if count % 2 == 0 and 0 < count <= 2 * _MOST_REGISTERS and not request_coming:
            yield found(5 + count, "reply")
        if sound(8) and 0 < int.from_bytes(data[start + 4 : start + 6]) <= _MOST_REGISTERS:
            # A reply of two registers whose last byte is zero begins with eight bytes that pass as a request.
            yield Found(start + 8 + (count == 4), 1, start, start + 8, "request")
