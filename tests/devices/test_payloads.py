import json
from datetime import UTC, datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.devices.samples import codec_for, statuses, values

NOW = datetime(2026, 5, 1, 10, tzinfo=UTC).timestamp()


def reader(profile="json", **keys):
    codec = codec_for(profile, **{"unit": "%vol"} | ({"value_path": "v"} if profile == "json" else {}) | keys)
    codec.wall_time = NOW
    return codec


def read(codec, *messages, topic="t"):
    return [codec.read(each if isinstance(each, bytes) else json.dumps(each).encode(), topic) for each in messages]


@pytest.mark.parametrize("field", ["12.30", '"12.30"', '"12.30 %"', "1230e-2"])
def test_a_number_keeps_its_digits_however_it_is_written(field):
    assert values(read(reader(), b'{"v": %s}' % field.encode())) == ["12.30 %vol"]


@pytest.mark.parametrize(
    ("payload", "status"),
    [
        (b"", "ignored"),
        (b'{"other": 1}', "ignored"),
        (b"[1]", "ignored"),
        (b"\x01\x03\xff", "error"),
        (b'{"v": {"sleeping"}}', "error"),
        *((b'{"v": %s}' % field, "error") for field in (b"null", b"true", b"NaN", b"-Infinity", b'"nan"', b"[20]")),
        *((b'{"v": %s}' % field, "error") for field in (b"100.1", b"-0.1", b"1e999999999", b"1e-999999", b"9" * 5000)),
        (b'{"v": 20, "deep": ' + b"[" * 40 + b"]" * 40 + b"}", "error"),
        (b"[" * 100_000, "error"),
        (b'{"v": 20}' + b" " * 262_144, "error"),
    ],
    ids=lambda value: repr(value[:24]),
)
def test_a_bad_message_gives_no_value_and_stops_nothing(payload, status):
    assert statuses(read(reader(), payload, {"v": 20})) == [status, "ok"]


def test_two_fresh_messages_with_one_value_are_two_readings():
    assert statuses(read(reader(), {"v": 20}, {"v": 20})) == ["ok", "ok"]
    assert statuses(read(reader(sequence_path="n"), {"v": 20, "n": 1}, {"v": 20, "n": 2})) == ["ok", "ok"]


def test_a_counter_seen_before_is_a_repeat_on_its_own_topic_only():
    codec = reader(sequence_path="n")
    sent = [{"v": value, "n": n} for value, n in [(20, 1), (21, 2), (20, 1), (21, 2), (99, 2), (99, 1), (22, 3)]]
    assert values(read(codec, *sent)) == ["20 %vol", "21 %vol", "22 %vol"]
    assert statuses(read(codec, sent[0], topic="other")) == ["ok"]


def test_a_sender_that_restarts_its_counter_is_believed_at_its_second_message():
    codec = reader(sequence_path="n")
    read(codec, *({"v": 20, "n": n} for n in range(10)))
    assert statuses(read(codec, *({"v": 30, "n": n} for n in range(4)))) == ["ignored", "ok", "ok", "ok"]


@pytest.mark.parametrize(
    "stamp",
    [
        NOW - 5,
        int(NOW * 1000),
        str(int(NOW)),
        "2026-05-01T18:00:03+08:00",
        "2026-05-01T09:59:58.452142969Z",
        "20260501T100000Z",
        datetime.fromtimestamp(NOW, UTC).astimezone().strftime("%Y-%m-%d %H:%M:%S"),
    ],
)
def test_a_recent_time_is_fresh_in_any_usual_form(stamp):
    assert statuses(read(reader(time_path="t", max_age_seconds=10), {"v": 20, "t": stamp})) == ["ok"]


@pytest.mark.parametrize("stamp", [NOW - 61, NOW + 61, "1970-01-01T00:00:09", "soon", None, [1]])
def test_a_stale_future_or_unreadable_time_gives_no_value(stamp):
    assert statuses(read(reader(time_path="t"), {"v": 20, "t": stamp})) == ["error"]


@pytest.mark.parametrize("profile", ["json", "senml"])
def test_a_message_delivered_twice_is_known_by_its_time(profile):
    def message(time, value):
        return {"v": value, "t": time} if profile == "json" else [{"bt": time, "n": "a", "v": value}]

    codec = reader(profile, **({"time_path": "t"} if profile == "json" else {}))
    sent = [(NOW, 20), (NOW, 20), (NOW + 1, 20), (NOW, 20), (NOW + 1, 21)]
    assert statuses(read(codec, *(message(*each) for each in sent))) == ["ok", "ignored", "ok", "ignored", "ok"]


def test_a_senml_time_that_counts_from_now_tells_no_repeat():
    assert statuses(read(reader("senml"), *[[{"n": "a", "v": 20, "t": -1}]] * 2)) == ["ok", "ok"]


@pytest.mark.parametrize(
    ("profile", "keys", "tells"),
    [
        ("json", {"time_path": "t"}, True),
        ("json", {"sequence_path": "n"}, True),
        ("chirpstack", {"value_path": "v"}, True),
        ("tts", {"value_path": "v"}, True),
        ("json", {}, False),
        ("number", {}, False),
        ("senml", {}, False),
        ("plain-line", {}, False),
    ],
)
def test_a_profile_says_whether_it_can_tell_a_repeat(profile, keys, tells):
    assert reader(profile, **keys).profile.tells_repeats is tells


@pytest.mark.parametrize(
    ("profile", "path", "message"),
    [
        ("chirpstack", "v", {"time": "2024-05-01T10:00:00Z", "object": {"v": 20}}),
        ("tts", "v", {"received_at": "2024-05-01T10:00:00Z", "uplink_message": {"decoded_payload": {"v": 20}}}),
        ("senml", "a", [{"n": "a", "v": 20, "bt": NOW - 730 * 86400}]),
    ],
)
def test_a_message_two_years_old_is_refused_by_default(profile, path, message):
    (reading,) = read(reader(profile, value_path=path), message)
    assert (reading.status, "is 730 days old" in str(reading.detail)) == ("error", True)


def test_a_wrong_clock_is_told_from_old_messages():
    def blames_clock(*sent):
        codec, said = reader(time_path="t"), []
        for codec.wall_time, stamp in sent:
            said += ["clock looks wrong" in str(each.detail) for each in read(codec, {"v": 20, "t": stamp})]
        return said

    assert blames_clock((NOW, NOW + 8 * 3600)) == blames_clock((NOW, "1970-01-01T00:20:00Z")) == [True]
    assert blames_clock((NOW, NOW - 900), (NOW + 30, NOW - 870)) == [False, True]
    assert blames_clock((NOW, NOW - 900), (NOW, NOW - 870), (NOW, NOW - 870)) == [False] * 3


def test_only_the_named_sender_is_read():
    codec = reader(sender_path="id", sender=7, sequence_path="n")
    sent = [{"id": 8, "v": 30, "n": 1}, {"v": 31, "n": 1}, {"id": 7, "v": 20, "n": 1}, {"id": "7", "v": 21, "n": 2}]
    readings = read(codec, *sent)
    assert (values(readings), 'from "8"' in str(readings[0].detail)) == (["20 %vol", "21 %vol"], True)
    with pytest.raises(ValueError, match="go together"):
        reader(sender="a")


@pytest.mark.parametrize(("version", "status"), [(5, "ok"), (10, "ok"), (11, "error"), (26, "error"), ("10", "error")])
def test_a_senml_pack_of_a_later_version_is_not_used(version, status):
    first, last = [{"bver": version, "n": "a", "v": 20}], [{"n": "a", "v": 20}, {"bver": version}]
    assert statuses(read(reader("senml"), first, last)) == [status] * 2


def test_a_path_starts_at_a_lorawan_servers_decoded_payload():
    path = "messages[?measurementId==`4103`].measurementValue | [0]"
    decoded = {"messages": [{"measurementId": n, "measurementValue": v} for n, v in [(4102, 32), (4103, 20.85)]]}
    assert values(read(reader("tts", value_path=path), {"uplink_message": {"decoded_payload": decoded}})) == [
        "20.85 %vol"
    ]
    events = [{"object": {"moisture": 23.4}, "fCnt": 5}] * 2 + [{"object": {"history": [{"moisture": 9}]}}, {}]
    assert statuses(read(reader("chirpstack", value_path="moisture"), *events)) == ["ok"] + ["ignored"] * 3


def test_three_paths_give_three_layers():
    codec = codec_for("json", unit="%vol", layers=["a", "b[0]", "c.d"])
    whole, partial = read(codec, {"a": 1, "b": [2], "c": {"d": "3"}}, {"a": 1})
    assert (whole.layers, partial.status) == ((1, 2, 3), "ignored")


def test_messages_may_come_as_lines_on_a_wire():
    codec = reader()
    codec.reset(backlog=b'{"w": ')
    assert values(codec.feed(b'{"v": 1}\r\n{"v": 2}\r\n{"v"') + codec.feed(b": 3}\n")) == ["2 %vol", "3 %vol"]


def test_senml_per_cent_is_a_ratio_and_other_quantities_are_passed_over():
    pack = [{"n": "temperature", "u": "Cel", "v": 23.1}, {"n": "vwc10", "u": "%", "v": 0.234}]
    assert values(read(codec_for("senml"), pack)) == ["23.4 %vol"]
    assert statuses(read(codec_for("senml"), pack[:1], [pack[1] | {"x_": 1}], {"v": 1})) == ["error"] * 3


@pytest.mark.parametrize("path", ["b", "probe/b", "[?n=='b'].v | [0]", "[1]"])
def test_senml_needs_a_name_when_several_records_would_do(path):
    pack = [{"bn": "probe/", "bu": "kg", "bv": 10, "n": "a", "v": 1}, {"n": "b", "v": 2}]
    assert statuses(read(codec_for("senml"), pack)) == ["error"]
    assert values(read(codec_for("senml", value_path=path), pack)) == ["12 kg"]


def test_senml_gives_its_newest_record_if_that_is_fresh():
    def pack(base):
        return [{"bn": "p", "bt": base, "bu": "%RH", "v": 20.0, "t": 0}, {"v": 20.7, "t": 120}, {"v": 20.3, "t": 60}]

    readings = read(reader("senml", max_age_seconds=10), pack(NOW - 120), pack(-120), pack(NOW - 500))
    assert (values(readings), readings[2].status) == (["20.7 %vol"] * 2, "error")


_names = st.sampled_from(["v", "t", "n", "u", "bv", "bt", "bn"])
_leaves = st.none() | st.booleans() | st.integers() | st.floats() | st.text("19.,% kg", max_size=5) | st.just("%")
_json = st.recursive(_leaves, lambda inner: st.lists(inner, max_size=3) | st.dictionaries(_names, inner), max_leaves=8)


@settings(max_examples=60)
@given(_json)
def test_no_json_raises_or_gives_impossible_moisture(message):
    for codec in (reader("number"), reader("senml", max_age_seconds=9), reader(time_path="t", sequence_path="n")):
        (reading,) = read(codec, message)
        assert reading.value is None or reading.unit != "%vol" or 0 <= reading.value <= 100
