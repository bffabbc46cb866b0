"""Instruments that no profile reads, or whose print key is pressed at the wrong moment."""

import random
from types import SimpleNamespace

import pytest

from devices.discovery import asking, listening
from devices.discovery.detection import Unknown, detect
from devices.discovery.heard import Heard, likeliest
from devices.discovery.requests import BAUD_RATES, LineSettings
from devices.discovery.search import Search
from devices.discovery.typed import typed_tries
from devices.links.endpoints import Port, parse_link
from devices.messages import Problem
from simulators.ports import PtyPort, TcpPort
from simulators.uart import Line, received
from tests.devices.discovery.lines import needs_ptys
from tests.simulators.test_instrument import sending


@pytest.fixture(autouse=True)
def briskly(monkeypatch):
    for name, seconds in (("_FIRST_SECONDS", 0.1), ("_SAMPLE_SECONDS", 0.2), ("_STREAM_SECONDS", 0.3)):
        monkeypatch.setattr(listening, name, seconds)
    monkeypatch.setattr(asking, "_PATIENT_SECONDS", 0.1)


def repeating(port, frame, seconds=0.02):
    return sending(SimpleNamespace(press=lambda: port.write(frame())), seconds=seconds)


@pytest.mark.parametrize("baud", BAUD_RATES)
def test_the_speed_of_a_binary_stream_is_found_from_its_bits(baud):
    rng = random.Random(baud)
    for _ in range(10):
        data = (b"\xaa" + rng.randbytes(4)) * 3
        heard = [Heard(LineSettings(ours), received(data, Line(baud, "8N1"), Line(ours, "8N1"))) for ours in BAUD_RATES]
        assert likeliest(heard).line.baud == baud


def test_a_chinese_ticket_is_text_at_its_own_speed_alone():
    ticket = "净重：  12.36 公斤\r\n".encode("gbk")
    heard = [Heard(LineSettings(ours), received(ticket, Line(2400, "8N1"), Line(ours, "8N1"))) for ours in BAUD_RATES]
    assert [(each.line.baud, str(each)) for each in heard if each.text] == [(2400, "净重： 12.36 公斤")]


@needs_ptys
def test_sound_binary_frames_are_shown_at_their_own_speed_and_nothing_is_sent(tmp_path):
    with PtyPort(tmp_path / "COM3", Line(4800, "8N1")) as port, repeating(port, lambda: b"\xa5\x12\x34\x46"):
        port.listen((sent := []).append)
        with pytest.raises(Unknown, match="A5 12 34 46") as caught:
            detect(Port(port.link), "scale", Search())
    assert (caught.value.heard.line.baud, caught.value.heard.streams, sent) == (4800, True, [])


def test_noise_is_shown_too_but_is_not_offered_for_teaching():
    rng = random.Random(1)
    with (
        TcpPort() as port,
        repeating(port, lambda: bytes(rng.sample(range(128, 256), 8))),
        pytest.raises(Problem, match=r"no sense at any speed: \"[0-9A-F]{2} .*cable") as caught,
    ):
        detect(parse_link(port.link), "gauge", Search())
    assert not isinstance(caught.value, Unknown)


def test_one_press_that_prints_many_lines_is_no_stream():
    with TcpPort() as port:
        search = Search(lambda doing, _share: "Listening" in str(doing) and port.write(b"   1.94\r\n" * 5))
        assert all(each.unprompted for each in detect(parse_link(port.link), "scale", search).candidates)


@pytest.mark.parametrize("begins", ["Listening", "Asking"])
def test_a_tester_who_keeps_pressing_is_not_taken_for_an_instrument_that_replies(begins, monkeypatch):
    monkeypatch.setattr(listening, "_GAP_SECONDS", 0.1)
    told = []
    with TcpPort() as port, repeating(port, lambda: b"   123.45 g \r\n" * (begins in "".join(told)), seconds=0.45):
        monkeypatch.setattr(listening, "_FIRST_SECONDS", 5 if begins == "Listening" else 0.1)
        found = detect(parse_link(port.link), "scale", Search(lambda doing, _share: told.append(str(doing)))).candidates
    assert "Asking" in "".join(told)
    assert found and all(each.unprompted for each in found)


def test_a_request_from_the_manual_is_sent_and_its_unknown_answer_can_be_taught():
    with TcpPort() as port:
        port.listen(lambda data: b"GET?" in data and port.write(b"W<0012.34>\r\n"))
        with pytest.raises(Unknown, match=r"W<0012\.34>") as caught:
            detect(parse_link(port.link), "scale", Search(), typed=typed_tries("GET?<CR>"))
    assert caught.value.heard.request == "GET?\r"
