import pytest

from devices.codecs.codec import Request
from tests.devices.samples import codec_for, statuses, values


def test_values_are_fetched_when_the_service_request_comes():
    codec = codec_for("sdi12-teros", address=1)
    assert codec.begin() == b"1M!"
    codec.feed(b"10053\r\n")
    assert codec.follow_up() == Request(b"1D0!", pytest.approx(5.2))
    codec.feed(b"1\r\n")
    assert codec.follow_up() == Request(b"1D0!")
    assert (values(codec.feed(b"1+2650.0+22.0+100\r\n")), codec.waiting) == (["33.23 %vol"], False)


def test_an_address_alone_with_no_service_request_due_is_an_abort():
    codec = codec_for("sdi12-acclima")
    codec.begin()
    assert statuses(codec.feed(b"00001\r\n0\r\n")) == ["ignored", "error"]


def test_layers_are_gathered_over_several_replies():
    codec = codec_for("sdi12", unit="%vol", layers=[1, 3, 5], measurement="C", command_ending="\r\n")
    assert codec.begin() == b"0C!\r\n"
    codec.feed(b"000006\r\n0+20.1+1+21.2\r\n")
    assert codec.follow_up() == Request(b"0D1!\r\n")
    (reading,) = codec.feed(b"0+2+22.3+3\r\n")
    assert list(map(str, reading.layers)) == ["20.1", "21.2", "22.3"]


def test_too_few_values_are_an_error():
    codec = codec_for("sdi12", unit="%vol", position=4)
    codec.begin()
    assert statuses(codec.feed(b"00013\r\n")) == ["error"]


@pytest.mark.parametrize(
    ("profile", "reply", "expected"),
    [
        ("sdi12-teros", b"1+1807.82+21.0+1\r\n", "0.57 %vol"),
        ("sdi12-5te", b"0+10.00+0.00+24.7\r\n", "18.83 %vol"),
        ("sdi12-hydraprobe", b"0+0.215+0.000+25.4\r\n", "0.215 m3/m3"),
        ("sdi12-cs65x", b"a+.3012+1.59+23.62\r\n", "0.3012 m3/m3"),
        ("sdi12-acclima", b"0D0!0+20.0+20.7+1KB\x7f\r\n", "20.0 %vol"),
    ],
)
def test_a_recorded_reply_gives_moisture(profile, reply, expected):
    assert values(codec_for(profile).feed(reply)) == [expected]


@pytest.mark.parametrize("code", [b"-9999", b"-9992", b"-9991"])
def test_a_teros_error_code_is_no_value(code):
    assert statuses(codec_for("sdi12-teros").feed(b"1" + code + b"+21.0+1\r\n")) == ["error"]


def test_later_replies_of_a_measurement_are_never_taken_for_moisture():
    pages = b"0\r\n0+0.215+0.000+25.4\r\n0+0.046-0.005+0.032\r\n0+0.5+0.6+0.7\r\n"
    heard = b"00029\r\n" + pages + b"0029\r\n" + pages + b"00029\r\n0\r\n0+0.2?5\r\n0+0.046-0.005+0.032\r\n"
    assert values(codec_for("sdi12-hydraprobe").feed(heard)) == ["0.215 m3/m3"]
    assert values(codec_for("sdi12-hydraprobe").feed(b"0D2!0+0.046-0.005+0.032\r\n")) == []


def test_a_reply_left_over_from_before_the_request_is_no_value():
    codec = codec_for("sdi12-acclima")
    codec.begin()
    assert values(codec.feed(b"0+12.6+25.9\r\n1+12.6+25.9\r\n")) == []


def test_the_identity_gives_the_serial_number():
    codec = codec_for("sdi12-teros")
    assert codec.begin("identify") == b"0I!"
    codec.feed(b"013METER   TER11 303T11-00000001\r\n")
    assert (codec.serial_number, codec.waiting) == ("T11-00000001", False)
