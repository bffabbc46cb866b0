"""Polling and diagnosis, on a clock that the test turns."""

import random

import pytest

from devices.diagnosis import guess_profiles
from devices.readings import Trouble
from tests.devices.samples import SAMPLES, rtu, with_parity
from tests.devices.wires import Line, gauge, probe, scale

FRAME = b"ST,GS,+  12.34kg\r\n"


def test_a_polled_reading_has_the_time_of_its_request():
    line = Line(probe("COM1")).run(0.5)
    line.hear(rtu("01030400c80000"))
    assert [arrival.at for arrival in line.arrivals] == [0.0]


def test_a_dead_probe_is_reported_and_its_neighbour_goes_on():
    def answer(request):
        return rtu("02030400c80000") if request[0] == 2 else b""

    line = Line(probe("COM1"), probe("COM1", address=2), answer=answer).run(10)
    assert {(arrival.instrument, arrival.reading.value) for arrival in line.arrivals} == {("1", 20)}
    assert len(line.arrivals) >= 6
    assert [report.instrument for report in line.reports if isinstance(report, Trouble)] == ["0"]


def test_a_late_reply_is_not_taken_for_another_registers():
    line = Line(probe("COM1", "modbus", unit="%vol", layers=[0, 100, 200])).run(0.1)
    line.hear(rtu("0103020001"))
    line.run(1.2).hear(rtu("0103020063"))
    line.answer = lambda request: rtu(f"01030200{request[3] // 100 + 1:02x}")
    assert {arrival.reading.layers for arrival in line.run(2).arrivals} == {(), (1, 2, 3)}


def test_an_instrument_with_a_button_is_never_asked_and_never_called_silent():
    for keys in (gauge("COM1"), scale("COM1", "mt-sics", trigger="button")):
        line = Line(keys).run(60)
        assert (line.sent, line.troubles) == ([], [])


def test_a_balance_that_streams_by_itself_is_not_asked_again():
    assert len(Line(scale("COM1", "kern-kcp")).run(5, b"S S     100.00 g\r\n").sent) == 1


def test_a_laser_that_does_not_answer_is_shown_the_baud_rate():
    assert [out.data[0] for out in Line(gauge("COM1", "jrt-aa")).run(4).sent] == [0xAA, 0x55]


def test_a_probe_in_air_is_at_rest_and_no_trouble():
    replies = {b"0M!": b"00003\r\n", b"0D0!": b"0+1.01+0.00+24.7\r\n"}
    line = Line(probe("COM1", "sdi12-5te"), answer=lambda request: replies.get(request, b"")).run(5)
    assert ({arrival.reading.status for arrival in line.arrivals}, line.troubles) == ({"ignored", "underload"}, [])


def test_a_reading_of_the_wrong_kind_is_an_error():
    (arrival,) = Line(gauge("COM1", "plain-line")).run(0.05, b"  12.5 kg\r\n").arrivals
    assert str(arrival.reading.detail) == "A reading in kg cannot measure depth."


def test_silence_is_reported_once_and_withdrawn():
    silent, cleared = Line(scale("COM1")).run(5, FRAME).run(30).run(1, FRAME).troubles
    assert ("is silent" in silent, cleared) == (True, None)


def test_an_overload_is_trouble_but_a_jolt_is_not():
    line = Line(scale("COM1")).run(0.5, b"OL,GS,+        kg\r\n").run(3, FRAME)
    assert line.troubles == []
    assert "overloaded" in line.run(2, b"OL,GS,+        kg\r\n").troubles[0]


@pytest.mark.parametrize(
    ("stream", "advice"),
    [
        (FRAME, 'They look like st-gs: set profile = "st-gs".'),
        (with_parity(FRAME), 'They look like st-gs at 7E1: set profile = "st-gs" and framing = "7E1".'),
        (with_parity(b"Gewicht 12,5\r\n", odd=True), 'Set framing = "7O1".'),
        (b"Gewicht 12,5\r\n", r"Gewicht 12,5\r\n. Add the instrument again"),
        (b"\x80\xf8\x00\x78\xfe", "may not be at 9600 8N1"),
    ],
)
def test_bytes_without_frames_are_explained(stream, advice):
    (trouble,) = Line(scale("COM1", "yaohua-stx", unit="kg")).run(5, stream).troubles
    assert trouble.startswith("Bytes arrive, but none form a yaohua-stx frame.")
    assert advice in trouble


def test_frames_from_another_address_alone_point_to_the_address():
    (trouble,) = Line(scale("COM1", "cas-22", address=2)).run(5, b"ST,GS,\x01\xc5,     0.0 kg\r\n").troubles
    assert "Check address" in trouble


@pytest.mark.parametrize("sample", [each for each in SAMPLES if each.profile != "modbus"], ids=lambda s: s.profile)
def test_a_recording_is_guessed_to_be_its_own_profile_among_few(sample):
    recording = b"".join(map(sample.frame, range(1230, 1236)))[3:]
    guessed = [guess.profile for guess in guess_profiles(recording)]
    assert sample.profile in guessed
    assert len(guessed) <= 4


def test_noise_is_guessed_to_be_nothing():
    noise = random.Random(1)
    assert [guess for size in (0, 8, 64, 64, 512) for guess in guess_profiles(noise.randbytes(size))] == []
