"""The check bytes that instruments commonly send. A check's name is its sum, and perhaps the form it is written in."""

from binascii import crc_hqx
from collections.abc import Callable
from functools import partial, reduce
from operator import xor


def _reflected_crc(polynomial: int, crc: int, data: bytes) -> int:
    for byte in data:
        crc ^= byte
        for _ in range(8):
            crc = crc >> 1 ^ polynomial if crc & 1 else crc >> 1
    return crc


def _crc8(data: bytes) -> int:
    crc = 0
    for byte in data:
        crc ^= byte
        for _ in range(8):
            crc = crc << 1 ^ 0x107 if crc & 0x80 else crc << 1
    return crc


# Each sum, and how many of its low bits are sent.
_SUMS: dict[str, tuple[Callable[[bytes], int], int]] = {
    "xor": (lambda data: reduce(xor, data, 0), 8),
    "inverted-xor": (lambda data: reduce(xor, data, 0xFF), 8),
    "sum": (sum, 8),
    "zero-sum": (lambda data: -sum(data), 8),
    "inverted-sum": (lambda data: ~sum(data), 8),
    "sum7": (sum, 7),
    "zero-sum7": (lambda data: -sum(data), 7),
    "sum16": (sum, 16),
    "crc8": (_crc8, 8),
    "crc8-maxim": (partial(_reflected_crc, 0x8C, 0), 8),
    "crc16-modbus": (partial(_reflected_crc, 0xA001, 0xFFFF), 16),
    "crc16-xmodem": (lambda data: crc_hqx(data, 0), 16),
    "crc16-ccitt": (lambda data: crc_hqx(data, 0xFFFF), 16),
}
_FORMS: dict[str, Callable[[bytes], bytes]] = {
    "": bytes,
    "-low-first": lambda check: check[::-1],
    "-hex": lambda check: check.hex().upper().encode(),
    "-nibbles": lambda check: bytes(0x30 + half for byte in check for half in divmod(byte, 16)),
}


def _written(total: Callable[[bytes], int], bits: int, form: Callable[[bytes], bytes], data: bytes) -> bytes:
    return form((total(data) % 2**bits).to_bytes((bits + 7) // 8))


CHECKS: dict[str, Callable[[bytes], bytes]] = {
    name + suffix: partial(_written, total, bits, form)
    for name, (total, bits) in _SUMS.items()
    for suffix, form in _FORMS.items()
    if bits == 16 or suffix != "-low-first"
} | {"sum-decimal": lambda data: b"%02d" % (sum(data) % 100)}


def passes(name: str, summed: bytes, check: bytes) -> bool:
    if name.endswith("-hex"):
        check = check.upper()
    elif name.endswith("-nibbles"):
        # A few frames cannot always tell this form from hex, so it stands for both.
        check = check.translate(bytes.maketrans(b"ABCDEFabcdef", b":;<=>?" * 2))
    elif name.endswith("sum7"):
        check = bytes(byte & 0x7F for byte in check)
    return CHECKS[name](summed) == check
