import json
import time
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal
from types import SimpleNamespace

import pytest

from devices.discovery.mqtt import await_message, fields_in, sample_of
from devices.discovery.search import Search
from devices.links.endpoints import parse_link
from devices.messages import Problem
from simulators.broker import EmbeddedBroker
from simulators.instrument import SimulatedInstrument
from simulators.ports import MqttPort
from tests.devices.discovery.lines import display
from tests.simulators.test_instrument import sending

PROFILES = ("number", "json", "senml", "chirpstack", "tts", "st-gs")


def live_sample(broker, profile):
    shown, kind = (display("12.34 kg"), "scale") if profile == "st-gs" else (display("23.4 %vol"), "probe")
    with SimulatedInstrument(profile, MqttPort(broker.link, f"{profile}/1"), unit=shown.unit) as instrument:
        instrument.show(shown)
        with sending(instrument, seconds=0.2):
            return shown, await_message(parse_link(broker.link), f"{profile}/#", kind, Search())


def test_every_message_profile_and_a_serial_box_are_named_with_the_right_field_first():
    with EmbeddedBroker() as broker, ThreadPoolExecutor(len(PROFILES)) as pool:
        samples = list(pool.map(lambda profile: live_sample(broker, profile), PROFILES))
    for profile, (shown, sample) in zip(PROFILES, samples, strict=True):
        first = sample.candidates[0]
        assert (first.keys["profile"], first.keys["topic"]) == (profile, f"{profile}/1")
        assert (first.readings[0].value, first.readings[0].unit) == (shown.value, shown.unit)


def test_a_message_without_a_value_is_shown():
    with EmbeddedBroker() as broker, MqttPort(broker.link, "status") as port:
        sender = SimpleNamespace(press=lambda: port.write(b"online"))
        with sending(sender, seconds=0.2), pytest.raises(Problem, match=r'on status.*"online"'):
            await_message(parse_link(broker.link), "#", "probe", Search())


def heard(*messages):
    return sample_of({"field": [json.dumps(each).encode() for each in messages]}, "probe")


@pytest.mark.parametrize(
    ("message", "path"),
    [
        (lambda name, value: {"id": name, "vwc": value}, "id"),
        (lambda name, value: {"gateway": {"mac": "00:01"}, "probe": name, "vwc": value}, "probe"),
        (lambda name, value: {"设备编号": name, "vwc": value}, '"设备编号"'),
        (lambda name, value: {"who": name, "vwc": value}, "who"),
        (lambda name, value: {"deviceInfo": {"devEui": name}, "object": {"vwc": value}}, "deviceInfo.devEui"),
        (lambda name, value: [{"bn": name, "n": "vwc", "v": value}], "[0].bn"),
    ],
)
def test_two_senders_on_one_topic_are_told_apart(message, path):
    sample = heard(message("a", 20), message("b", 30), "online", message("a", 21))
    firsts = {name: own.candidates[0] for name, own in sample.senders}
    assert {name: first.readings[0].value for name, first in firsts.items()} == {"a": 21, "b": 30}
    assert (firsts["b"].keys["sender_path"], firsts["b"].keys["sender"]) == (path, "b")


def test_a_lone_sender_is_held_to_its_name_only_if_that_can_be_no_counter():
    named = heard(*({"deviceId": "a", "time": f"10:00:0{n}", "vwc": 20 + n} for n in range(3)))
    assert (named.senders, named.candidates[0].keys["sender"]) == ([], "a")
    assert "sender" not in heard({"id": "123", "vwc": 20}).candidates[0].keys


@pytest.mark.parametrize(
    ("message", "path"),
    [
        (lambda now: {"Time": time.strftime("%Y-%m-%dT%H:%M:%S", time.localtime(now)), "vwc": 20}, "Time"),
        (lambda now: {"data": {"ts": round(now * 1000)}, "vwc": 20}, "data.ts"),
        (lambda now: {"采集时间": round(now), "vwc": 20}, '"采集时间"'),
        (lambda now: {"time": round(now) - 8 * 3600, "vwc": 20}, None),
        (lambda now: {"bootTime": round(now), "vwc": 20}, None),
        (lambda now: {"t": 18.4, "vwc": 20}, None),
    ],
)
def test_a_message_that_says_the_right_time_is_known_by_it(message, path):
    keys = heard(message(time.time())).candidates[0].keys
    assert (keys["value_path"], keys.get("time_path")) == ("vwc", path)


def values_in(message):
    found = fields_in(json.dumps(message, ensure_ascii=False).encode())
    return {each.keys["value_path"]: each.readings[0].value for each in found}


def test_fields_get_paths_that_find_them_whatever_their_names():
    message = {"on": True, "name": "probe", "data": {"湿度": "36.19 %", "a-b": [1.5], '"': 2, "none": None}}
    assert values_in(message) == {'data."湿度"': Decimal("36.19"), 'data."a-b"[0]': Decimal("1.5"), 'data."\\""': 2}


def test_a_sensecap_measurement_is_found_by_its_id_and_not_its_place():
    message = {
        "messages": [
            {"measurementId": 4102, "measurementValue": "-1.6"},
            {"measurementId": 4103, "measurementValue": 23},
        ]
    }
    assert next(iter(values_in(message).items())) == ("messages[?measurementId==`4103`].measurementValue | [0]", 23)


@pytest.mark.parametrize(
    "payload", [b"", b"\x01\x03\xff", b"nan", b"[" * 5000, b'[{"v": {}, "n": []}]', b'{"\\ud800": []}']
)
def test_a_payload_that_is_no_reading_has_no_fields(payload):
    assert fields_in(payload) == []


def test_a_message_with_thousands_of_fields_gives_a_bounded_list():
    assert list(values_in({"samples": list(range(5_000)), "vwc": 1})) == ["vwc", *(f"samples[{n}]" for n in range(6))]
