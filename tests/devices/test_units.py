"""The jin, and a message's own unit."""

import json

import pytest

from acquisition.language import _, speaking
from devices.discovery.mqtt import fields_in
from devices.rig import Instrument
from devices.units import parse_quantity, plain
from tests.devices.samples import codec_for
from tests.devices.wires import scale


@pytest.mark.parametrize(
    ("typed", "unit", "value"),
    [("24.68斤", "kg", "12.340"), ("３ 市斤", "g", "1500"), ("0.01 JIN", "g", "5"), ("1.2公斤", "kg", "1.2")],
)
def test_a_jin_is_exactly_half_a_kilogram_and_a_gongjin_is_a_whole_one(typed, unit, value):
    assert plain(parse_quantity(typed).to(unit)) == value


def test_a_rig_may_name_the_jin_in_chinese_which_is_stored_as_jin_and_shown_as_written():
    instrument = Instrument(**scale("COM1", "yaohua-stx", unit="斤", container="2.4 斤"))
    assert (instrument.record()["unit"], instrument.record()["container"]) == ("jin", "2.4 jin")
    with speaking("zh"):
        assert _("{text}", text=instrument.container) == "2.4 斤"


def test_a_messages_own_unit_and_steadiness_are_found_and_then_followed():
    def message(**fields):
        return json.dumps({"scale": {"weight": 24, "weight_unit": "kg", "stabilized": 1} | fields}).encode()

    keys = dict(fields_in(message())[0].keys)
    codec = codec_for(keys.pop("profile"), unit="kg", **keys)
    readings = [codec.read(message(weight_unit=unit, stabilized=0)) for unit in ("jin", "斤", "catty", None)]
    assert [(each.unit, each.stable) for each in readings] == [("jin", False)] * 2 + [(None, None)] * 2
    assert codec.read(message()).stable is True
