"""Checks against the catalogued values for the text 123456789."""

import pytest

from devices.checks import passes


@pytest.mark.parametrize(
    ("name", "check"),
    [
        ("xor", b"\x31"),
        ("sum-hex", b"dd"),
        ("sum-nibbles", b"=="),
        ("sum-decimal", b"77"),
        ("zero-sum7", b"\xa3"),
        ("inverted-sum", b"\x22"),
        ("sum16", b"\x01\xdd"),
        ("crc8", b"\xf4"),
        ("crc8-maxim", b"\xa1"),
        ("crc16-modbus-low-first", b"\x37\x4b"),
        ("crc16-xmodem", b"\x31\xc3"),
        ("crc16-ccitt-hex", b"29B1"),
    ],
)
def test_a_check_passes_its_own_bytes_and_no_others(name, check):
    assert passes(name, b"123456789", check)
    assert not passes(name, b"123456788", check)
