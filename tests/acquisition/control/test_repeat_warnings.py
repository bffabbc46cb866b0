"""A rig that cannot tell a repeated message is warned of as its trial begins."""

import pytest

from tests.devices.network import MQTT, SERIAL, over
from tests.devices.wires import gauge, probe, scale
from tests.trials import Desk


def sender(profile, **keys):
    return probe(MQTT, profile, topic="p", unit="%vol", **keys)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        (sender("number", trigger="button"), "add its time or a counter"),
        (sender("json", value_path="v", trigger="key"), "add its time or a counter"),
        (over(MQTT, gauge(MQTT)), "add its time or a counter"),
        (sender("senml"), "time in the pack"),
        (sender("json", value_path="v", time_path="t"), None),
        (sender("json", value_path="v", sequence_path="n"), None),
        (sender("chirpstack", value_path="v"), None),
        (over(MQTT, scale(MQTT)), None),
        (over(MQTT, probe(MQTT, trigger="key")), None),
        (gauge(SERIAL), None),
    ],
)
def test_only_an_instrument_on_which_a_repeat_would_be_a_value_is_warned_of(journal, keys, words):
    desk = Desk(journal, "T1", {"it": keys})
    desk.controller.begin()
    warnings = [(event.fields, words in str(event.message)) for event in desk.events if event.kind == "warning"]
    assert warnings == [({"instrument": "it", "reason": "repeats_unseen"}, True)] * bool(words)
