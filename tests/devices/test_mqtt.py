"""The bench against Mosquitto."""

import pytest
import trustme

from devices.discovery.mqtt import await_message
from devices.discovery.search import Search
from devices.links.endpoints import parse_link, topics_overlap
from devices.links.link import LinkRefused
from devices.links.opening import open_link
from devices.readings import Arrival, LinkChange
from devices.settings import WireSettings
from tests.devices.wires import bench_of, probe, scale
from tests.mosquitto import Mosquitto

LOGIN = {"username": "crew", "password": "s3cret word"}


def sensor(link, topic="field/probe", **keys):
    return probe(link, "json", topic=topic, value_path="vwc", unit="%vol") | keys


@pytest.fixture
def secured(tmp_path, monkeypatch):
    """A broker that wants TLS and a password, and the keys that reach it."""
    authority = trustme.CA()
    authority.cert_pem.write_to_path(tmp_path / "ca.pem")
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(tmp_path / "server.pem")
    config = f"certfile {tmp_path / 'server.pem'}\nkeyfile {tmp_path / 'server.pem'}"
    monkeypatch.setenv("PROBE_PASSWORD", LOGIN["password"])
    with Mosquitto(tmp_path, config, users={"crew": LOGIN["password"]}) as broker:
        link = f"mqtts://127.0.0.1:{broker.port}"
        yield broker, sensor(link, username="crew", password_env="PROBE_PASSWORD", ca_file=str(tmp_path / "ca.pem"))


def test_readings_come_through_tls_and_a_password_and_again_after_a_restart(secured):
    broker, keys = secured
    with bench_of(probe=keys) as bench:
        for value in ("23.4", "25.0"):
            bench.up()
            broker.publish("field/probe", f'{{"vwc": {value}}}', auth=LOGIN, tls={"ca_certs": keys["ca_file"]})
            assert bench.value() == f"{value} %vol"
            broker.kill()
            bench.down()
            broker.start()
    assert LOGIN["password"] not in repr(bench.passed)


def test_each_refusal_says_what_to_put_right(secured, monkeypatch, tmp_path):
    broker, keys = secured
    monkeypatch.setenv("WRONG_PASSWORD", "guess")
    trustme.CA().cert_pem.write_to_path(tmp_path / "other.pem")
    (tmp_path / "notes.txt").write_text("not a certificate")
    cases = {
        "refused the user or password": {"password_env": "WRONG_PASSWORD"},
        "UNSET_PASSWORD is not set": {"password_env": "UNSET_PASSWORD"},
        "certificate is not trusted": {"ca_file": str(tmp_path / "other.pem")},
        "not a CA certificate": {"ca_file": str(tmp_path / "notes.txt")},
        "needs mqtt:// or mqtts://": {"link": broker.url, "ca_file": None},
    }
    with bench_of(**{words: keys | change for words, change in cases.items()}) as bench:
        changes = [bench.next(LinkChange) for _ in cases]
    assert {change.instrument for change in changes if change.instrument in str(change.problem)} == set(cases)
    said = " ".join(str(change.problem) for change in changes)
    assert ("Check username and password_env." in said, said.count("Check ca_file")) == (True, 2)


def test_the_wizard_names_its_own_questions_in_a_refusal(secured):
    _, keys = secured
    with pytest.raises(LinkRefused, match="Check the CA file"):
        await_message(parse_link(keys["link"]), "#", "probe", Search())


def test_a_retained_message_is_no_reading_however_often_it_is_replayed(mosquitto):
    mosquitto.publish("field/probe", '{"vwc": 23.4}', retain=True)
    for _ in range(2):
        with bench_of(probe=sensor(mosquitto.url)) as bench:
            bench.up()
            mosquitto.publish("field/probe", '{"vwc": 11.1}')
            assert bench.value() == "11.1 %vol"
            assert "retained" in str(bench.passed[1].reading.detail)


def test_bad_messages_stop_nothing(mosquitto):
    bad = [b"", b"\x01\x03\xff", b"[" * 50_000, b'{"vwc": "wet"}', b'{"vwc": 120}', b'{"vwc": 1}' + b" " * 300_000]
    with bench_of(probe=sensor(mosquitto.url)) as bench:
        bench.up()
        for payload in [*bad, b'{"vwc": 20}', b'{"vwc": 20}']:
            mosquitto.publish("field/probe", payload)
        readings = [bench.next(Arrival).reading for _ in range(8)]
    assert [reading.value for reading in readings] == [None] * 6 + [20, 20]
    assert "256 KiB" in str(readings[5].detail)


def test_overlapping_wildcards_give_each_instrument_each_message_once(mosquitto):
    with bench_of(all=sensor(mosquitto.url, "field/#"), one=sensor(mosquitto.url, "+/probe")) as bench:
        bench.up(), bench.up()
        for topic, value in [("field/probe", 1), ("field/other", 2), ("lab/probe", 3), ("field/probe", 4)]:
            mosquitto.publish(topic, f'{{"vwc": {value}}}')
        got = sorted((a.instrument, a.reading.value) for a in [bench.next(Arrival) for _ in range(6)])
    assert got == [("all", 1), ("all", 2), ("all", 4), ("one", 1), ("one", 3), ("one", 4)]


def test_a_probe_behind_a_gateway_is_polled_through_its_command_topic(mosquitto):
    keys = probe(mosquitto.url, topic="dtu/#", command_topic="dtu/down")
    with open_link(parse_link(mosquitto.url), WireSettings(), ["dtu/down"]) as gateway, bench_of(probe=keys) as bench:
        while (request := gateway.read(1)) is None:
            pass
        assert request.data == bytes.fromhex("010300000002c40b")
        for payload in (b"www.usr.cn", b"LOGIN:1001\x01\x03\x04\x02", bytes.fromhex("92ff9b5a3d")):
            gateway.write(payload, "dtu/up")
        assert bench.value() == "65.8 %vol"


def test_a_scales_frames_may_be_cut_anywhere_between_messages(mosquitto):
    with bench_of(platform=scale(mosquitto.url, topic="scale")) as bench:
        bench.up()
        for payload in (b"ST,GS,+  1", b"2.34kg\r\nST,GS,+  12.36kg\r\nST"):
            mosquitto.publish("scale", payload)
        assert [bench.value(), bench.value()] == ["12.34 kg", "12.36 kg"]
        assert not bench.can("platform", "tare")


@pytest.mark.parametrize(
    ("one", "other", "overlap"),
    [("a/#", "a", True), ("a/+", "+/b", True), ("a/+", "a/b/c", False), ("#", "$sys/x", False), ("s/#", "/s/x", False)],
)
def test_filters_match_as_a_broker_matches_them(one, other, overlap):
    assert topics_overlap(one, other) is topics_overlap(other, one) is overlap
