"""The encoders against frames printed in manuals or captured from real instruments."""

import json
from decimal import Decimal

import pytest

from simulators.dialects.base import Display
from simulators.dialects.catalogue import DIALECTS
from simulators.dialects.modbus import crc16

hexed = bytes.fromhex


def shown(text, **flags):
    value, unit = text.split()
    return Display(Decimal(value), unit, **flags)


@pytest.mark.parametrize(
    ("profile", "display", "frame"),
    [
        ("yaohua-stx", shown("80 kg"), hexed("02 2B 30 30 30 30 38 30 30 31 33 03")),
        ("yaohua-stx", shown("2.05 kg"), b"\x02+00020521E\x03"),
        ("yaohua-eq-reversed", shown("-1.00 kg"), b"=00.1000-"),
        ("yaohua-eq-reversed", shown("3.000 kg"), b"=000.3000"),
        ("yaohua-eq-forward", shown("-1.00 kg"), b"=-0001.00"),
        ("yaohua-ww", shown("0.000 lb"), b"ww000.000lb\r\n"),
        ("yaohua-wg", shown("4.139 kg"), b"WG004.139kg3D\r\n"),
        ("yaohua-wg", shown("9 kg", overload=True), b"         OL23\r\n"),
        ("yaohua-wg", shown("-9 kg", overload=True), b"         LO23\r\n"),
        ("st-gs", shown("12.34 kg", stable=False), b"US,GS,+  12.34kg\r\n"),
        ("cas-22", shown("0.0 kg"), b"ST,GS,\x00\xc5,     0.0 kg\r\n"),
        ("toledo-continuous", shown("75.40 kg"), b"\x02,0 007540000000\r"),
        ("plain-line", shown("-29.182 g"), b"-  29.182 g \r\n"),
        ("mt-sics", shown("129.07 g", stable=False), b"S D     129.07 g\r\n"),
        ("kern-kcp", shown("9 g", overload=True), b"S +\r\n"),
        ("and-standard", shown("1234.5 g"), b"ST,+001234.5  g\r\n"),
        ("and-standard", shown("9 g", overload=True), b"OL,+9999999E+19\r\n"),
        ("sbi", shown("1255.7 g"), b"N     +   1255.7 g  \r\n"),
        ("ohaus", shown("0.01 g", stable=False), b"       0.01 g ?\r\n"),
        ("shuangjie", shown("-1234.5 g"), b"-  1234.5 g \r\n"),
        ("enq-dc1", shown("0.488 kg"), b"\x01\x02S 00.488kg\x65\x03\x04"),
        ("toledo-8217", shown("1.235 kg"), b"\x0201.235\r"),
        ("toledo-8217", shown("1.235 kg", stable=False), b"\x02?A\r"),
        ("mitutoyo-01a", shown("0.123 mm"), b"01A+0000.123\r"),
        ("opto-rs232", shown("0.00 mm"), b"+000.00\r"),
        ("laser-80-06", shown("0.363 m"), b"\x80\x06\x82000.363\x9e"),
        ("jrt-aa", shown("1526 mm"), hexed("AA 00 00 22 00 03 00 00 05 F6 00 45 65")),
    ],
)
def test_a_frame_is_the_one_a_real_instrument_sends(profile, display, frame):
    assert DIALECTS[profile](display.unit).frame(display) == frame


@pytest.mark.parametrize(
    ("profile", "display", "request_bytes", "reply"),
    [
        ("yaohua-command", shown("0.000 kg"), b"\x02AB03\x03", b"\x02AB+00000031B\x03"),
        ("yaohua-command", shown("0.000 kg"), b"\x02BB00\x03", b""),
        ("and-standard", shown("9 g", overload=True), b"S\r\n", b""),
        ("enq-dc1", shown("0.488 kg"), b"\x05\x11", b"\x06\x01\x02S 00.488kg\x65\x03\x04"),
        ("enq-dc1", shown("0.488 kg"), b"\x11", b""),
        ("shuangjie", shown("123.45 g"), b"\x1bp", b"   123.45 g \r\n"),
        ("modbus-jxct", shown("4.5 %vol"), hexed("010300120001240f"), hexed("010302002d7859")),
        ("modbus-jxct", shown("4.5 %vol"), hexed("0103000000044409"), hexed("018302c0f1")),
        ("modbus-smt100", shown("34.40 %vol"), hexed("010300010001d5ca"), hexed("0103020d70bd30")),
        ("modbus", shown("3.54 kg"), hexed("010300500002c41a"), hexed("010304000001627a4a")),
        ("modbus", shown("-158.89 kg"), hexed("010300500002c41a"), hexed("010304ffffc1efea0b")),
        ("modbus", shown("0 kg"), hexed("0110005e00010200016aee"), hexed("0110005e0001601b")),
        ("modbus", shown("9580.3 mm"), hexed("010300000002c40b"), hexed("0103040001763bcc40")),
        ("sdi12", shown("3.14 %vol"), b"0M!0D0!", b"00012\r\n0\r\n0+3.14+18.4\r\n"),
        ("sdi12", shown("3.14 %vol"), b"0D0!", b"0\r\n"),
    ],
)
def test_a_request_is_answered_alike_whole_or_a_byte_at_a_time(profile, display, request_bytes, reply):
    assert DIALECTS[profile](display.unit).hear(request_bytes, display) == reply
    dialect = DIALECTS[profile](display.unit)
    assert b"".join(dialect.hear(bytes([byte]), display) for byte in request_bytes) == reply


def test_the_sdi12_check_is_the_specifications():
    display = shown("3.14 %vol")
    data = DIALECTS["sdi12"]("%vol").hear(b"0MC!0D0!", display).split(b"\r\n")[2]
    assert crc16(b"0+3.14", 0) == 0xFC5A
    assert (data[-3] & 15) << 12 | (data[-2] & 63) << 6 | data[-1] & 63 == crc16(data[:-3], 0)


@pytest.mark.parametrize(
    ("profile", "command"),
    [
        ("ohaus", b"C\r\n"),
        ("toledo-continuous", hexed("01 03 00 43 00 01")),
        ("ohaus", b"\x1bR\r\n"),
        ("sbi", b"\x1bZ\r\n"),
        ("sbi", b"\x1bS"),
        ("shuangjie", b"\x1bq"),
        ("toledo-8217", b"READ\r\n"),
        ("mt-sics", b"@\r\n"),
        ("opto-rs232", b"RST\r"),
        ("modbus-renke", hexed("010607d000020886")),
        ("modbus", hexed("010600080001c9c8")),
        ("sdi12-teros", b"0A1!"),
    ],
)
def test_a_command_that_would_upset_the_real_thing_is_recorded(profile, command):
    dialect = DIALECTS[profile]("g")
    dialect.hear(command, shown("1.0 g"))
    assert len(dialect.harmful) == 1


def test_a_letter_inside_a_binary_request_tares_a_scale_that_takes_single_letters():
    dialect = DIALECTS["plain-line"]("g")
    dialect.hear(hexed("01 03 00 03 00 01 74 0A"), shown("1.0 g"))
    assert dialect.commands == ["tare"]


def test_a_message_keeps_the_displays_trailing_zeros_and_is_numbered():
    dialect = DIALECTS["json"]("%vol")
    messages = [json.loads(dialect.frame(shown("23.40 %vol")), parse_float=str) for _ in range(2)]
    assert [(message["seq"], message["soil"]["vwc"]) for message in messages] == [(1, "23.40"), (2, "23.40")]


def test_a_figure_too_long_for_its_field_is_refused():
    with pytest.raises(ValueError, match="does not fit"):
        DIALECTS["yaohua-stx"]("kg").frame(shown("1234.567 kg"))
