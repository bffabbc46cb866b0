import struct
from decimal import Decimal

import pytest

from tests.devices.samples import codec_for, rtu, statuses, values

REPLY = bytes.fromhex("0103040292ff9b5a3d")
SCALE = {"unit": "kg", "register": 80, "type": "int32", "status_register": 8}
SCALE |= {"decimals_bits": [0, 1, 2], "moving_bit": 5, "overload_bits": [6, 9], "error_bits": [15]}


def converse(codec, *replies):
    """What the codec asked, and what it made of the replies."""
    asked, readings = [codec.begin()], []
    for reply in replies:
        readings += codec.feed(reply)
        if request := codec.follow_up():
            asked.append(request.data)
    return asked, readings


@pytest.mark.parametrize(
    ("profile", "asks", "reply", "value"),
    [
        ("modbus-renke", "010300000002c40b", "0103040292ff9b5a3d", "65.8"),
        ("modbus-jxct", "010300120001240f", "010302002d7859", "4.5"),
        ("modbus-seeed", "010300000002c40b", "010304ff05071d181f", "18.21"),
        ("modbus-smt100", "fd0300010001c1f6", "00030200008584", "0.00"),
    ],
)
def test_a_probe_is_asked_for_its_own_register(profile, asks, reply, value):
    codec = codec_for(profile)
    asked, readings = converse(codec, bytes.fromhex(reply))
    assert (asked, values(readings), codec.waiting) == ([bytes.fromhex(asks)], [f"{value} %vol"], False)


@pytest.mark.parametrize(
    ("kind", "order", "data", "value"),
    [
        ("uint16", "big", "ffff", "65535"),
        ("int16", "big", "ff9b", "-101"),
        ("int32", "big", "ffffc1ef", "-15889"),
        ("uint32", "little", "763b0001", "95803"),
        ("float32", "big", struct.pack(">f", 23.4).hex(), "23.4"),
        ("float32", "little", "000041bc", "23.5"),
    ],
)
def test_each_type_and_word_order_is_read(kind, order, data, value):
    codec = codec_for("modbus", unit="g", register=7, type=kind, word_order=order)
    assert values(converse(codec, rtu(f"0103{len(data) // 2:02x}{data}"))[1]) == [f"{value} g"]


@pytest.mark.parametrize("data", ["7fc00000", "7f800000", "7f7fffff"])
def test_a_float_that_is_no_measurement_is_an_error(data):
    codec = codec_for("modbus", unit="g", register=0, type="float32")
    assert statuses(converse(codec, rtu(f"010304{data}"))[1]) == ["error"]


@pytest.mark.parametrize(
    ("status", "expected"),
    [
        ("0802", ("ok", Decimal("3.54"), True)),
        ("0021", ("ok", Decimal("35.4"), False)),
        ("0202", ("overload", None, None)),
        ("8002", ("error", None, None)),
    ],
)
def test_status_bits_give_the_point_motion_and_faults(status, expected):
    asked, readings = converse(codec_for("modbus", **SCALE), rtu(f"010302{status}"), rtu("01030400000162"))
    assert asked == [bytes.fromhex("01030008000105c8"), bytes.fromhex("010300500002c41a")]
    assert (readings[-1].status, readings[-1].value, readings[-1].stable) == expected


def test_a_sign_may_be_a_status_bit_beside_the_value():
    codec = codec_for("modbus", unit="kg", register=7, type="uint32", status_register=6, negative_bit=7, stable_bit=11)
    asked, (reading,) = converse(codec, rtu("010306088000000005"))
    assert (asked, reading.value, reading.stable) == ([rtu("010300060003")], -5, True)


def test_neighbouring_layers_come_from_one_request():
    codec = codec_for("modbus", unit="%vol", scale="0.1", layers=[4, 2, 0])
    asked, (reading,) = converse(codec, rtu("01030a00c8ffff00d2ffff00dc"))
    assert asked == [rtu("010300000005")]
    assert (reading.value, reading.layers) == (22, (22, 21, 20))


def test_layers_at_three_addresses_make_one_reading():
    codec = codec_for("modbus-renke", layers=[{"address": 3}, {"address": 1}, {"address": 2, "scale": "0.01"}])
    asked, readings = converse(codec, rtu("01030400c80000"), rtu("02030408340000"), rtu("03030400dc0000"))
    assert [request[0] for request in asked] == [1, 2, 3]
    assert [reading.layers for reading in readings] == [(), (), (22, 20, 21)]


def test_one_missing_layer_spoils_the_reading():
    codec = codec_for("modbus", unit="%vol", scale="0.01", layers=[0, 1, 2])
    assert statuses(converse(codec, rtu("01030607d0ffff07d0"))[1]) == ["error"]


def test_overheard_layers_of_two_rounds_never_mix():
    codec = codec_for("modbus-jxct", layers=[{"address": 1}, {"address": 2}, {"address": 3}])
    heard = [(1, 100), (3, 100), (2, 200), (3, 200), (1, 300), (2, 300), (3, 300)]
    readings = codec.feed(b"".join(rtu(f"0{address}0302{word:04x}") for address, word in heard))
    assert [reading.layers for reading in readings if reading.layers] == [(30, 30, 30)]


def test_exception_05_is_asked_again_after_a_pause():
    codec = codec_for("modbus-renke")
    request = codec.begin()
    codec.feed(rtu("018305"))
    again = codec.follow_up()
    assert (again.data, again.after > 0.1) == (request, True)
    assert values(codec.feed(REPLY)) == ["65.8 %vol"]


def test_a_device_that_is_never_ready_is_called_busy():
    codec = codec_for("modbus-renke")
    assert (statuses(converse(codec, *[rtu("018305")] * 11)[1])[-1], codec.waiting) == ("busy", False)


def test_a_refusal_names_its_code():
    (reading,) = converse(codec_for("modbus-renke"), bytes.fromhex("018302c0f1"))[1]
    assert reading.status == "error"
    assert "exception 02" in str(reading.detail)


def test_a_reply_from_another_address_or_after_the_exchange_is_not_ours():
    codec = codec_for("modbus-renke")
    _, readings = converse(codec, bytes.fromhex("0203040292ff9b693d"), REPLY + b"\xfe", REPLY)
    assert statuses(readings) == ["ignored", "ok", "ignored"]


def test_a_reply_that_begins_like_a_request_is_a_reply():
    replies = [reply for n in range(1001) if (reply := rtu(f"010304{n:04x}0000"))[-1] == 0]
    replies += [reply for n in range(1001) if (reply := rtu(f"0103040{n % 3}000{n % 2}{n % 250:02x}"))[-1] == 0]
    assert replies
    for reply in replies:
        assert statuses(codec_for("modbus-renke").feed(reply)) == ["ok"]


def test_an_echo_that_begins_like_a_reply_is_an_echo():
    for register in range(0x200, 0x300):
        codec = codec_for("modbus", unit="g", register=register)
        echo = codec.begin()
        assert values(codec.feed(echo + rtu("0103020007"))) == ["7 g"]


def test_a_listener_takes_the_registers_from_the_overheard_request():
    codec = codec_for("modbus-smt100")
    permittivity = bytes.fromhex("01030002000125ca01030205f0bb50")
    moisture = bytes.fromhex("010300010001d5ca0103020d70bd30")
    assert values(codec.feed(permittivity + moisture)) == ["34.40 %vol"]


def test_a_listener_without_requests_takes_only_replies_that_fit():
    assert values(codec_for("modbus-seeed").feed(bytes.fromhex("01040608900e93024ed257"))) == ["37.31 %vol"]
    assert values(codec_for("modbus-jxct").feed(bytes.fromhex("010304000100022a32"))) == []
    assert statuses(codec_for("modbus-renke").feed(bytes.fromhex("0103060292ff9b03e83875"))) == ["bad-checksum"]


def test_zero_writes_what_the_rig_says():
    codec = codec_for("modbus", **SCALE, zero_write={"register": 94, "values": [1]})
    assert (codec.can("zero"), codec.can("tare")) == (True, False)
    assert codec.begin("zero") == bytes.fromhex("0110005e00010200016aee")
    assert (statuses(codec.feed(bytes.fromhex("0110005e0001601b"))), codec.waiting) == (["ignored"], False)
