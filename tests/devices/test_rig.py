import json
import re
from datetime import date
from pathlib import Path

import pytest

from acquisition.record.register import load_register
from devices.codecs.choice import make_codec
from devices.messages import BadInput
from devices.profile import Frame, Profile, profile_names
from devices.rig import Instrument, load_rig
from tests.devices.samples import values
from tests.devices.wires import gauge, probe, scale, written

DOCS = Path(__file__).parents[2] / "docs/reference"
BROKER = "mqtt://127.0.0.1"
MESSAGES = probe(BROKER, "json", topic="t", value_path="v", unit="%vol")


def examples(page):
    return re.findall(r"```toml\n(.*?)```", (DOCS / page).read_text(encoding="utf-8"), re.DOTALL)


def test_a_rig_keeps_its_order_and_its_record_is_a_rig_again(tmp_path):
    platform = scale(
        "COM3", container="1.20 kg", loads="multiple", calibration_due=date(2027, 5, 31), serial_number=417
    )
    rig = load_rig(written(tmp_path, z=platform, a=probe("COM4", layers=[0, 2, 4], tolerance="0.5 %")))
    assert list(rig.instruments) == ["z", "a"]
    assert [str(rig.instruments["z"].container), str(rig.instruments["a"].tolerance)] == ["1.20 kg", "0.5 %vol"]
    for instrument in rig.instruments.values():
        assert Instrument(**json.loads(json.dumps(instrument.record()))).model_dump() == instrument.model_dump()


def test_a_container_and_loads_are_for_one_section_or_for_all_but_tins():
    sections = ["straw", "soil", "tins"]
    apart = Instrument(**scale("COM1", measures=sections, container={"straw": "20 g"}, loads={"soil": "multiple"}))
    alike = Instrument(**scale("COM1", measures=sections, container="1 kg", loads="multiple"))
    found = [[(str(each.container_in(name)), each.adds_loads(name)) for name in sections] for each in (apart, alike)]
    assert found[0] == [("20 g", False), ("None", True), ("None", False)]
    assert found[1] == [("1 kg", True), ("1 kg", True), ("None", False)]
    assert Instrument(**json.loads(json.dumps(apart.record()))).model_dump() == apart.model_dump()


@pytest.mark.parametrize(
    ("keys", "trigger", "on_wire", "polled"),
    [
        (scale("COM1"), "settle", True, False),
        (scale("COM1", poll_seconds=0.2), "settle", True, True),
        (gauge("COM1"), "button", True, False),
        (gauge("COM1", "jrt-aa"), "key", True, True),
        (gauge("keyboard", "plain-line"), "button", False, False),
        (probe("COM1"), "settle", True, True),
        (probe("COM1", layers=[0, 2, 4]), "key", True, True),
        (probe(BROKER, topic="up"), "key", True, False),
        (probe(BROKER, topic="up", command_topic="down"), "settle", True, True),
        (MESSAGES, "key", False, False),
    ],
)
def test_the_trigger_follows_from_the_profile_and_the_link(keys, trigger, on_wire, polled):
    instrument = Instrument(**keys)
    assert (instrument.trigger, instrument.on_wire, instrument.polled) == (trigger, on_wire, polled)


@pytest.mark.parametrize(
    ("keys", "key", "fix"),
    [
        (scale("COM1", "stgs"), "profile", "Did you mean st-gs?"),
        (scale("COM1", "gone.toml"), "profile", "There is no file"),
        (scale("tcp://host"), "link", "tcp://host:port"),
        (scale("COM1", tolerence="1 g"), "tolerence", "Did you mean tolerance?"),
        (scale("COM1", tolerance=0.05), "tolerance", "needs one of these units"),
        (scale("COM1", tolerance="2 mm"), "tolerance", "mm does not fit soil"),
        (scale("COM1", rest_below="-1 kg"), "rest_below", "at least 0"),
        (scale("COM1", settle_seconds=True), "settle_seconds", "Write a number"),
        (scale("COM1", calibration_due=2027), "calibration_due", "2027-05-31"),
        (scale("COM1", framing="7X1"), "framing", '"7E1"'),
        (scale("COM1", register=3), "register", "no use for this key"),
        (scale("COM1", topic="t"), "topic", "only for MQTT"),
        (scale("COM1", "yaohua-stx"), "unit", 'unit = "kg"'),
        (scale("COM1", "yaohua-stx", unit="cm"), "unit", "cm does not fit soil"),
        (scale("COM1", "yaohua-command", unit="kg", address=27), "address", "from 1 to 26"),
        (scale("COM1", measures=["depth"]), "measures", "st-gs cannot measure depth"),
        (scale("COM1", measures=["soil", "depth"]), "measures", "One instrument measures"),
        (scale("COM1", measures=["clods"]), "measures[1]", "Use one of: moisture, tins"),
        (scale("COM1", "modbus", unit="kg"), "register", "needs this key"),
        (scale("COM1", "modbus", unit="kg", register=0, moving_bit=0), "status_register", "Add it"),
        (gauge("COM1", loads="multiple"), "loads", "only for scales"),
        (gauge("COM1", close="key"), "close", "only for scales"),
        (gauge("COM1", extension="2 kg"), "extension", "kg does not fit depth"),
        (scale("COM1", extension="1 kg"), "extension", "only for depth gauges"),
        (scale("COM1", close="enter"), "close", "Use one of: container, key"),
        (scale("COM1", loads=True), "loads", "Use one of: single, multiple"),
        (scale("COM1", loads={"soil": "many"}), "loads.soil", "Use one of: single, multiple"),
        (scale("COM1", loads={"straw": "multiple"}), "loads.straw", "straw is not in measures"),
        (scale("COM1", container={"soill": "1 kg"}), "container.soill", "Did you mean soil?"),
        (scale("COM1", container={"soil": 1.2}), "container.soil", "needs one of these units"),
        (scale("COM1", container={"soil": "2 mm"}), "container.soil", "mm does not fit soil"),
        (gauge("COM1", "laser-80-06"), "unit", "always gives m"),
        (probe("COM1", trigger="button"), "trigger", "would fill every step"),
        (probe("COM1", layers=[0, 2]), "layers", "three different"),
        (MESSAGES | {"topic": "a/#/b"}, "topic", "one whole level"),
        (MESSAGES | {"value_path": "土壤.湿度"}, "value_path", "double quotes"),
        (MESSAGES | {"value_path": "to_number(v)"}, "value_path", "only selects"),
        (MESSAGES | {"max_age_seconds": 5}, "time_path", "needs this key"),
        (MESSAGES | {"link": "mqtts://127.0.0.1", "ca_file": "C:\temp"}, "ca_file", "single quotes"),
        (MESSAGES | {"link": "mqtts://127.0.0.1", "ca_file": "ca.pem"}, "ca_file", "There is no file"),
        (MESSAGES | {"link": "mqtt://crew:s3cret@127.0.0.1"}, "link", "password_env"),
        (MESSAGES | {"password": "s3cret"}, "password", "Did you mean password_env?"),
        (MESSAGES | {"username": "crew", "password_env": "s3cret!"}, "password_env", "not the password itself"),
    ],
)
def test_a_fault_names_the_file_the_key_and_the_fix_and_no_password(tmp_path, keys, key, fix):
    with pytest.raises(BadInput) as caught:
        load_rig(written(tmp_path, x=keys))
    (line,) = str(caught.value.message).splitlines()
    assert line.startswith(f"{tmp_path / 'rig.toml'}: instruments.x.{key}: ")
    assert fix in line
    assert "s3cret" not in line


@pytest.mark.parametrize(
    ("first", "second", "fix"),
    [
        (scale("COM1"), gauge("com1"), "Only instruments with addresses"),
        (probe("COM1"), probe("COM1"), "same address"),
        (probe("COM1"), probe("COM1", "modbus-jxct", address=2), "uses this port at 4800 8N1"),
    ],
)
def test_instruments_that_cannot_share_a_port_are_refused(tmp_path, first, second, fix):
    with pytest.raises(BadInput, match=fix):
        load_rig(written(tmp_path, a=first, b=second))


def test_a_rig_without_instruments_is_refused(tmp_path):
    with pytest.raises(BadInput, match="has no instruments"):
        load_rig(written(tmp_path))


def test_the_manuals_own_profile_is_found_beside_the_rig_and_reads_its_frames(tmp_path):
    (tmp_path / "own").mkdir()
    (tmp_path / "own/scale.toml").write_text(examples("profiles.md")[0], encoding="utf-8")
    rig = load_rig(written(tmp_path, platform=scale("COM3", r"own\scale.toml")))
    readings = make_codec(rig.instruments["platform"].protocol).feed(b"WT:S  12.35 kg\r\nWT:M  12.40 kg\r\nWT:OVER\r\n")
    assert values(readings) == ["12.35 kg", "12.40 kg"]
    assert [(reading.stable, reading.status) for reading in readings[1:]] == [(False, "ok"), (None, "overload")]


@pytest.mark.parametrize(
    ("pattern", "fix"), [("({value}", "not a regular expression"), ("W.*", "Mark where"), ("{value}?", "empty frame")]
)
def test_a_fault_in_a_users_profile_names_that_file_too(tmp_path, pattern, fix):
    (tmp_path / "p.toml").write_text(f"kind = 'scale'\ncodec = 'lines'\n[[frames]]\npattern = '{pattern}'\n")
    with pytest.raises(BadInput) as caught:
        load_rig(written(tmp_path, x=scale("COM3", "p.toml")))
    assert re.search(rf"p\.toml: frames\[1\]\.pattern: .*{fix}", str(caught.value.message))


def test_the_manuals_rigs_and_register_load(tmp_path):
    (tmp_path / "ca.pem").touch()
    (register,) = [each for each in examples("rig.md") if each.startswith("[[equipment]]")]
    (tmp_path / "equipment.toml").write_text(register, encoding="utf-8")
    (tmp_path / "rig.toml").write_text("\n".join(examples("rig.md")).replace(register, ""), encoding="utf-8")
    assert len(load_rig(tmp_path / "rig.toml").instruments) >= 5
    assert len(load_register(tmp_path)) == register.count("[[equipment]]")


def test_the_manual_names_every_key_and_profile():
    def keys(model):
        return {field.alias or name for name, field in model.model_fields.items()}

    def named(page):
        return set(re.findall(r"`([\w-]+)`", (DOCS / page).read_text(encoding="utf-8")))

    assert keys(Instrument) - named("rig.md") == set()
    assert (keys(Profile) - keys(Instrument) - {"name"} | keys(Frame) | {*profile_names()}) <= named("profiles.md")
