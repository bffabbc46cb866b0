"""Frames of scales and gauges, from manuals, captures and the layouts."""

import pytest

from devices.codecs.choice import read_request
from devices.profile import load_profile
from tests.devices.samples import codec_for, statuses, values, with_parity

UNITLESS = {"yaohua-stx": "kg", "yaohua-command": "kg", "yaohua-eq-reversed": "kg", "yaohua-eq-forward": "kg"}
UNITLESS |= {"mitutoyo-01a": "mm", "opto-rs232": "mm", "toledo-8217": "kg"}


def decode(profile, frame, **keys):
    unit = {"unit": UNITLESS[profile]} if profile in UNITLESS else {}
    return codec_for(profile, **unit | keys).feed(frame)


@pytest.mark.parametrize(
    ("profile", "frame", "value", "stable"),
    [
        ("st-gs", b"ST,GS,+000.876kg\r\n", "0.876 kg", True),
        ("st-gs", b"US,GS,+0123.456  lb\r\n", "123.456 lb", False),
        ("st-gs", b"ST,NT,-   1.25,KG\r\n", "-1.25 kg", True),
        ("st-gs", b"ST,NS+    250 g\r\n", "250 g", True),
        ("cas-22", b"ST,GS,\n\xc4,    62.5 kg\r\n", "62.5 kg", True),
        ("cas-22", b"US,NT,,\x84,-   0.05\x00 t\r\n", "-0.05 t", False),
        ("yaohua-stx", b"\x02+000080013\x03", "80 kg", None),
        ("yaohua-stx", b"\x02-000125219\x03", "-1.25 kg", None),
        ("yaohua-command", b"\x02AB+00000031B\x03", "0.000 kg", None),
        ("yaohua-command", b"\x02AB+0012.3402\x03", "12.34 kg", None),
        ("yaohua-eq-reversed", b"=000.3000=", "3.000 kg", None),
        ("yaohua-eq-reversed", b"=00.10001=", "-1.00 kg", None),
        ("yaohua-eq-reversed", b"=563.2   =", "2.365 kg", None),
        ("yaohua-eq-forward", b"=-0001.00=", "-1.00 kg", None),
        ("yaohua-ww", b"wn-0000.1kg\r\n", "-0.1 kg", None),
        ("yaohua-wg", b"WG004.139kg3D\r\n", "4.139 kg", None),
        ("mt-sics", b"S D     129.07 g\r\n", "129.07 g", False),
        ("kern-kcp", b"S S    -1250.5 g\r\n", "-1250.5 g", True),
        ("and-standard", b"@23ST,+0012.345 kg\r\n", "12.345 kg", True),
        ("and-standard", b"US,OK,-00123,45  g\r", "-123.45 g", False),
        ("sbi", b"+  123.5[6]g  \r\n", "123.56 g", True),
        ("sbi", b"N     -   0.1234 g  \r\n", "-0.1234 g", True),
        ("ohaus", b"     192.21 g\r\n", "192.21 g", True),
        ("ohaus", b"-   12.35 kg   ?NET\r\n", "-12.35 kg", False),
        ("toledo-continuous", b"\x02,8   7538     0\r", "75.38 kg", False),
        ("toledo-continuous", b"\x02+3!002365\r", "-236.5 g", True),
        ("shuangjie", b"-    5.20 g \r\n", "-5.20 g", None),
        ("enq-dc1", b"\x06\x01\x02S 00.488kg\x65\x03\x04", "0.488 kg", True),
        ("enq-dc1", b"\x01\x02U- 1.250KG\x7c\x03\x04\x20", "-1.250 kg", False),
        ("enq-dc1", b"\x01\x02S 024.68SJ\x7c\x03\x04", "24.68 jin", True),
        ("enq-dc1", b"\x01\x02S 02365G\x06\x03\x04", "2365 g", True),
        ("toledo-8217", b"\x0203.180N\r", "3.180 kg", True),
        ("mitutoyo-01a", b"01A+00036.26\r", "36.26 mm", None),
        ("opto-rs232", b" 215.40>\r", "215.40 mm", None),
        ("laser-80-06", b"\x80\x06\x82000.363\x9e", "0.363 m", None),
        ("laser-80-06", b"\x80\x06\x82000.3631m", "0.3631 m", None),
        ("jrt-aa", bytes.fromhex("aa0000220003000005f6004565"), "1526 mm", None),
    ],
)
def test_a_frame_gives_its_value_as_sent(profile, frame, value, stable):
    readings = [reading for reading in decode(profile, frame) if reading.status == "ok"]
    assert values(readings) == [value]
    assert readings[0].stable is stable


@pytest.mark.parametrize(
    ("profile", "frame", "status"),
    [
        ("st-gs", b"OL,GS,+            \r\n", "overload"),
        ("st-gs", b"OL,GS,-    .  kg\r\n", "underload"),
        ("st-gs", b"ST,TR,+012.3456  kg\r\n", "ignored"),
        ("st-gs", b"ST,NT,+15.06.24hkg\r\n", "error"),
        ("st-gs", b"ST,NT,+    125pcs\r\n", "error"),
        ("cas-22", b"OL,GS,\x01\x84,-------- kg\r\n", "overload"),
        ("yaohua-stx", b"\x02+000090013\x03", "bad-checksum"),
        ("enq-dc1", b"\x01\x02S 00.489kg\x65\x03\x04", "bad-checksum"),
        ("enq-dc1", b"\x01\x02S 024.68TJ\x7b\x03\x04", "error"),
        ("enq-dc1", b"\x01\x02FFFFFFFFkg\x0c\x03\x04", "overload"),
        ("toledo-8217", b"\x02?A\r", "busy"),
        ("toledo-8217", b"\x02?b\r", "overload"),
        ("toledo-8217", b"\x02?\r\r", "underload"),
        ("yaohua-command", b"\x02AC+00000031A\x03", "ignored"),
        ("yaohua-ww", b"wt000.000kg\r\n", "ignored"),
        ("yaohua-wg", b"         OL23\r\n", "overload"),
        ("yaohua-wg", b"         LO23\r\n", "underload"),
        ("yaohua-wg", b"WG004.189kg3D\r\n", "bad-checksum"),
        ("mt-sics", b"S +\r\n", "overload"),
        ("mt-sics", b"S -\r\n", "underload"),
        ("mt-sics", b"S I\r\n", "busy"),
        ("mt-sics", b"Z +\r\n", "error"),
        ("mt-sics", b"S S  Error 10b\r\n", "error"),
        ("mt-sics", b"T S     100.00 g\r\n", "ignored"),
        ("and-standard", b"OL,-999999.9  g\r\n", "underload"),
        ("and-standard", b"QT,+00012345 PC\r\n", "ignored"),
        ("and-standard", b"PT,+000.0000  g\r\n", "ignored"),
        ("sbi", b"Stat        H       \r\n", "overload"),
        ("sbi", b"Stat        LL      \r\n", "ignored"),
        ("sbi", b"Stat     Err 101    \r\n", "error"),
        ("sbi", b"T1    +   123.56 g  \r\n", "ignored"),
        ("sbi", b"+   123.56    \r\n", "busy"),
        ("ohaus", b"     207.80 g TOTAL\r\n", "ignored"),
        ("ohaus", b"     1.20 kg    T  \r\n", "ignored"),
        ("toledo-continuous", b"\x02,4 000000000000\r", "overload"),
        ("toledo-continuous", b"\x02,6 000000000000\r", "underload"),
        ("toledo-continuous", b"\x02)0 001230000000\r", "error"),
        ("plain-line", b"-  450.38 GN\r\n", "error"),
        ("plain-line", b"1,234 g\r\n", "error"),
        ("plain-line", b"12.5\r\n", "error"),
        ("mitutoyo-01a", b"911\r", "error"),
        ("opto-rs232", b"ERR3\r", "error"),
        ("opto-rs232", b"SY235.1\r", "ignored"),
        ("laser-80-06", b"\x80\x06\x82ERR--15O", "error"),
        ("laser-80-06", b"\x80\x06\x82000.0000m", "bad-checksum"),
        ("jrt-aa", bytes.fromhex("ee0000000001000809"), "error"),
    ],
)
def test_a_number_that_is_not_the_load_gives_no_value(profile, frame, status):
    assert statuses(decode(profile, frame)) == [status]


@pytest.mark.parametrize(
    ("profile", "reply", "number"),
    [
        ("mt-sics", b'I4 A "1234567"\r\n', "1234567"),
        ("and-standard", b"SN,6A7609446 \r\n", "6A7609446"),
        ("sbi", b"SerNo.    0037402012\r\n", "0037402012"),
        ("ohaus", b"B812345678\r\n", "B812345678"),
    ],
)
def test_a_serial_number_is_kept_and_is_no_value(profile, reply, number):
    codec = codec_for(profile)
    assert statuses(codec.feed(reply)) == ["ignored"]
    assert codec.serial_number == number


@pytest.mark.parametrize(
    ("profile", "keys", "purpose", "sent"),
    [
        ("yaohua-command", {}, "request", b"\x02AD05\x03"),
        ("yaohua-command", {}, "zero", b"\x02A071\x03"),
        ("yaohua-command", {"address": 2}, "tare", b"\x02BT16\x03"),
        ("and-standard", {"address": 23}, "request", b"@23Q\r\n"),
        ("cas-22", {"address": 7}, "zero", b"D07KZ\r\n"),
        ("sbi", {}, "tare", b"\x1bT\r\n"),
        ("jrt-aa", {}, "request", bytes.fromhex("aa0000200001000021")),
    ],
)
def test_a_command_carries_its_address_and_check(profile, keys, purpose, sent):
    assert codec_for(profile, **keys).begin(purpose) == sent


def test_only_instruments_that_can_be_asked_have_a_read_request():
    assert read_request(load_profile("modbus-renke")) == bytes.fromhex("010300000002c40b")
    assert read_request(load_profile("yaohua-stx")) is None


def test_an_address_picks_one_channel_of_a_multiplexer():
    assert values(decode("mitutoyo-01a", b"01A+0001.000\r02A+0002.000\r", address=2)) == ["2.000 mm"]


def test_a_blank_unit_means_moving_in_the_unit_last_sent():
    _, moving = decode("sbi", b"+    1.250 kg \r\n+    1.300    \r\n", unit="g")
    assert (values([moving]), moving.stable) == (["1.300 kg"], False)


def test_one_flipped_top_bit_is_damage_and_not_parity():
    assert values(decode("st-gs", b"ST,GS,+  1\xb2.34kg\r\n")) == []
    assert values(decode("yaohua-stx", with_parity(b"\x02+000080013\x03"))) == ["80 kg"]


def test_a_narrow_equals_frame_counts_once_the_stream_has_kept_to_its_width():
    assert values(decode("yaohua-eq-reversed", b"=563.21-=")) == []
    assert values(decode("yaohua-eq-reversed", b"=563.21-=563.21-=")) == ["-12.365 kg"]


def test_another_model_on_the_same_port_is_believed_after_three_frames():
    wide, narrow = b"ST,GS,+   12.345  kg\r\n", b"ST,GS,+   6.50kg\r\n"
    assert values(decode("st-gs", wide * 2 + narrow * 4)) == ["12.345 kg"] * 2 + ["6.50 kg"] * 2


def test_a_new_width_that_never_repeats_a_value_is_believed_in_the_end():
    restless = b"".join(b"ST,GS,+%7dkg\r\n" % n for n in range(50))
    assert values(decode("st-gs", b"ST,GS,+  12.345kg\r\n" * 2 + restless))[2:] == [f"{n} kg" for n in range(39, 50)]


def test_a_damaged_first_frame_does_not_set_the_width():
    assert values(decode("st-gs", b"ST,GS,+  2.34kg\r\nST,GS,+  12.34kg\r\n"))[-1] == "12.34 kg"


def test_unpadded_numbers_may_change_width_but_not_lose_their_point():
    readings = decode("plain-line", b"215.40\r98.50\r21540\r5.00\r", unit="mm")
    assert values(readings) == ["215.40 mm", "98.50 mm", "5.00 mm"]


def test_the_next_frames_header_is_not_taken_for_a_check_byte():
    whole = bytes.fromhex("aa0000220003000000eb0045 55")
    assert values(decode("jrt-aa", whole[:7] + whole[8:] + whole)) == ["235 mm"]


def test_a_check_byte_that_equals_the_header_counts_when_asked_for_or_last():
    frame, codec = bytes.fromhex("aa0000220003000000400045 aa"), codec_for("jrt-aa")
    assert values(codec.feed(frame) + codec.finish()) == ["64 mm"]
    codec.begin()
    assert values(codec.feed(frame)) == ["64 mm"]
