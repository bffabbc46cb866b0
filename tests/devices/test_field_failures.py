"""Ways in which other programs have misread these instruments.

Stale input, unplugging and a busy port are in test_bench; retained messages, binary payloads and a broker's restart
are in test_mqtt.
"""

import json
from types import SimpleNamespace

import pytest
import serial

from devices.links import serial_port
from devices.links.endpoints import Port, parse_link
from devices.readings import LinkChange
from devices.rig import Instrument
from devices.units import parse_quantity
from tests.devices.samples import codec_for, statuses, values
from tests.devices.wires import Line, bench_of, gauge, probe, scale


@pytest.mark.parametrize(
    ("profile", "received", "value", "framing"),
    [
        ("plain-line", "20 20 B0 AE B0 B0 20 6B 67 20 0D 8A", "0.00 kg", "7O1"),
        ("and-standard", "53 D4 AC 2B 30 30 B1 B2 33 2E B4 35 A0 EB E7 8D 0A", "123.45 kg", "7E1"),
    ],
)
def test_seven_bits_opened_as_eight_give_the_value_and_advice(profile, received, value, framing):
    readings = codec_for(profile, framing="8N1").feed(bytes.fromhex(received))
    assert values(readings) == [value]
    assert f'framing = "{framing}"' in str(readings[0].detail)


@pytest.mark.parametrize(
    ("profile", "reads", "expected"),
    [
        pytest.param("st-gs", [b"ST,GS,+  1", b"2.34kg\r", b"\n"], ["12.34 kg"], id="a read is not a frame"),
        pytest.param("plain-line", [b"-  29.182 g \r\n"], ["-29.182 g"], id="the minus stands apart"),
        pytest.param("plain-line", [b"93,5 kg\r"], ["93.5 kg"], id="a decimal comma"),
        pytest.param("mt-sics", [b"S D 12:07.50 lb:oz\r\n"], [], id="pounds and ounces"),
        pytest.param("cas-22", [b"ST,GS,\x00\xc5,     0.0 kg\r\n"], ["0.0 kg"], id="binary bytes in a text frame"),
        pytest.param("modbus-renke", [b"\x01\x03\x04\x01\xd5\x01\x01", b"*g\x01"], ["46.9 %vol"], id="short reads"),
        pytest.param("modbus-renke", [bytes.fromhex("ff0103040292ff9b5a3d")], ["65.8 %vol"], id="a keep-alive byte"),
        pytest.param("modbus-renke", [b"\xff" * 7], [], id="an empty buffer"),
        pytest.param("sdi12-cs65x", [b"0+9999999+1.59+23.62\r\n"], [], id="a doubtful value's filler"),
    ],
)
def test_awkward_bytes_give_the_right_value_or_none(profile, reads, expected):
    codec = codec_for(profile)
    assert values([reading for data in reads for reading in codec.feed(data)]) == expected


def test_a_stream_without_line_feeds_is_read():
    assert values(codec_for("yaohua-eq-reversed", unit="kg").feed(b"=00.1000-=")) == ["-1.00 kg"]


def test_a_typed_decimal_comma_is_not_dropped():
    assert str(parse_quantity("93,5", "kg")) == "93.5 kg"


def test_an_overloaded_balance_that_ignores_s_is_not_taken_for_a_dead_cable():
    line = Line(scale("COM1", "and-standard"), answer=lambda sent: b"OL,+9999999E+19\r\n" * (sent == b"Q\r\n")).run(3)
    assert {arrival.reading.status for arrival in line.arrivals} == {"overload"}
    assert line.troubles == ["The scale is overloaded. Take some of the load off."]


def test_a_balances_complaint_is_an_error_and_is_never_echoed():
    line = Line(scale("COM1", "ohaus"), answer=lambda _: b"ES\r\n").run(3)
    assert {arrival.reading.status for arrival in line.arrivals} == {"error"}
    assert {outgoing.data for outgoing in line.sent} == {b"P\r\n", b"PSN\r\n"}


@pytest.fixture
def control_lines(monkeypatch):
    """A pty has no DTR or RTS, so the levels that pyserial is told to set are noted in their place."""
    noted = SimpleNamespace(dtr=[], rts=[])
    monkeypatch.setattr(serial.Serial, "_update_dtr_state", lambda port: noted.dtr.append(port.dtr))
    monkeypatch.setattr(serial.Serial, "_update_rts_state", lambda port: noted.rts.append(port.rts))
    return noted


def test_a_simplex_opto_cable_is_asked_by_a_pulse(cable, control_lines):
    with bench_of(depth=gauge(cable.link, "opto-rs232", trigger="key", framing="8N1")) as bench:
        bench.up()
        cable.write(b"+000.00\r")
        assert bench.value() == "0.00 mm"
    assert (control_lines.dtr[:3], control_lines.rts) == ([True, False, True], [True])


def test_a_duplex_opto_cable_has_rts_off_and_is_asked_in_text(cable, control_lines):
    with bench_of(depth=gauge(cable.link, "opto-rs232", trigger="key", framing="8N1", rts=False)):
        cable.expect(b"?\r")
    assert (control_lines.dtr, control_lines.rts) == ([True], [False])


def windows_error(inner):
    return serial.SerialException(f"could not open port 'COM3': {inner}")


@pytest.mark.parametrize(
    ("inner", "advice"),
    [
        ("PermissionError(13, '连到系统上的设备没有发挥作用。', None, 31)", "Plug it in again, or try another driver"),
        ("PermissionError(13, 'Access is denied.', None, 5)", "Windows took the instrument for a mouse"),
        ("FileNotFoundError(2, 'The system cannot find the file specified.', None, 2)", "COM3 is missing"),
    ],
)
def test_windows_errors_are_told_apart_in_any_language(inner, advice):
    assert advice in str(serial_port.explain_refusal("COM3", windows_error(inner)).message)


def test_a_port_that_is_released_late_is_tried_again_before_anyone_is_blamed(cable, monkeypatch):
    refusals, really_open = [windows_error("PermissionError(13, 'Access is denied.', None, 5)")], serial.Serial.open

    def open_late(port):
        if refusals:
            raise refusals.pop()
        really_open(port)

    monkeypatch.setattr(serial.Serial, "open", open_late)
    monkeypatch.setattr("devices.reader._FORGIVEN_SECONDS", 10)
    with bench_of(platform=scale(cable.link, framing="8N1")) as bench:
        assert bench.next(LinkChange).up


def test_com10_reaches_pyserial_without_a_second_prefix():
    assert parse_link("com10") == parse_link(r"\\.\COM10") == Port("COM10")


def test_noise_from_a_miswired_ground_names_the_wiring():
    line = Line(scale("COM1")).run(3, bytes.fromhex("5DEBFDFDFF"))
    assert line.arrivals == []
    assert "ground" in line.troubles[0]


def test_a_probe_at_another_baud_rate_gets_the_usual_ones_suggested():
    assert "4800 or 9600" in Line(probe("COM1")).run(5).troubles[0]


def test_an_adapters_echo_is_skipped_and_is_no_answer():
    line = Line(probe("COM1"), answer=lambda sent: sent + bytes.fromhex("0103040292ff9b5a3d")).run(0.2)
    assert values([arrival.reading for arrival in line.arrivals]) == ["65.8 %vol"]
    assert "does not answer" in Line(probe("COM1"), answer=lambda sent: sent).run(5).troubles[0]


def test_a_service_request_is_never_a_value():
    codec = codec_for("sdi12-5te")
    codec.begin()
    assert statuses(codec.feed(b"00013\r\n0\r\n0+10.00+0.00+24.7\r\n")) == ["ignored", "ignored", "ok"]


def test_a_lost_crc_character_has_the_values_asked_for_again():
    codec = codec_for("sdi12", unit="%vol", checksum=True)
    assert codec.begin() == b"0MC!"
    codec.feed(b"00001\r\n")
    codec.follow_up()
    assert (statuses(codec.feed(b"0+3.14Oq\r\n")), codec.follow_up().data) == (["bad-checksum"], b"0D0!")
    assert values(codec.feed(b"0+3.14OqZ\r\n")) == ["3.14 %vol"]


def test_an_uplink_without_a_counter_has_counter_zero():
    codec = codec_for("chirpstack", unit="%vol", value_path="w")
    uplinks = [{"object": {"w": 20}} | counter for counter in ({}, {"fCnt": 0}, {"fCnt": 1})]
    assert statuses(codec.read(json.dumps(uplink).encode()) for uplink in uplinks) == ["ok", "ignored", "ok"]


@pytest.mark.parametrize("payload", [b"nan", b"NaN", b"None", b"inf"])
def test_a_failed_sensors_word_is_no_number(payload):
    assert codec_for("number", unit="%vol").read(payload).status == "error"


def test_a_garden_probes_index_is_not_assumed_to_be_moisture():
    with pytest.raises(ValueError, match="name no unit"):
        Instrument(**probe("mqtt://127.0.0.1", "json", topic="t", value_path="soil_moisture"))


def test_a_negative_number_in_quotes_is_a_number():
    reading = codec_for("json", unit="cm", value_path="measurementValue").read(b'{"measurementValue": "-1.6"}')
    assert values([reading]) == ["-1.6 cm"]
