"""Every kind of record comes back as it went in, and nothing else is taken for one."""

import json
from dataclasses import fields, is_dataclass
from decimal import Decimal
from pathlib import Path
from typing import get_args

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from acquisition.control import commands
from acquisition.control.actions import Action
from acquisition.control.controller import RunSettings
from acquisition.control.events import Event, EventKind
from acquisition.procedure.steps import Section
from acquisition.record.entries import Draft, Kind
from acquisition.signals.decoding import read_record
from acquisition.signals.encoding import encode, kept_settings, record_line
from acquisition.signals.records import FORMAT, KINDS, End, Given, Heading, Receipt, Traffic, Turn
from acquisition.signals.settings import profile_file, profile_of, settings_of
from devices.messages import Message
from devices.profile import load_profile, profile_names
from devices.readings import LinkChange, Reading
from devices.rig import Rig
from devices.units import Quantity

WHY = Message("{port} has gone: {why}", port="COM3", why=[Message("{count:g} lost", count=2.5), "文字"])
NUMBERS = st.decimals(-1000, 1000, places=3)
SAMPLES = {
    Message: st.just(WHY),
    Message | None: st.sampled_from([WHY, None]),
    float: st.floats(allow_nan=False),
    Decimal | None: st.none() | NUMBERS,
    tuple[Decimal, ...]: st.lists(NUMBERS).map(tuple),
}


def any_of(kind):
    """With every field drawn, and not only those that have no default."""

    def sample(field):
        if field.name == "details":
            return st.just({"site": "\ud800", "bulk_density": [1, "1.20", None]})
        if field.type is Reading:
            return any_of(Reading)
        return SAMPLES[field.type] if field.type in SAMPLES else st.from_type(field.type)

    return st.builds(kind, **{field.name: sample(field) for field in fields(kind)})


@pytest.mark.parametrize("name", [name for name, kind in KINDS.items() if kind is not Action])
@settings(max_examples=8)
@given(drawn=st.data())
def test_a_record_comes_back_with_every_field(name, drawn):
    record = drawn.draw(any_of(KINDS[name]))
    if not isinstance(record, Traffic | End):
        record = Turn(record, 0.1 + 0.2, 0.0, (Receipt(7, "ab"), Receipt(failure=WHY)), WHY)
    line = record_line(record)
    assert (read_record(line), line.count(b"\n")) == (record, 1)


def test_all_that_the_controller_can_be_given_has_a_name():
    kinds = {*get_args(Given), *(kind for kind in vars(commands).values() if is_dataclass(kind))}
    assert kinds - set(KINDS.values()) == {commands.Command, commands.ForArmedStep}


def test_the_runners_own_action_comes_back():
    event = Event(EventKind.DONE, {"command": "port"}, WHY, 7)
    turn = Turn(Action((Draft(Kind.RIG, {"scale": {"measures": ["soil"]}}),), (event,)))
    assert read_record(record_line(turn)) == turn


def test_a_message_reads_the_same_whatever_its_values_were():
    message = Message("{a} {b} {c}", a=Path("x"), b=Quantity(Decimal("1.20"), "kg"), c=OSError("no"))
    assert str(read_record(record_line(Turn(LinkChange("s", False, 1.0, message)))).given.problem) == "x 1.20 kg no"


@pytest.mark.parametrize(
    "line",
    [
        "",
        "{}",
        "[" * 100_000,
        '["command.unknown",{}]',
        '["command.goto",{}]',
        '["command.goto",{"step":3}]',
        '["tick",{},{"at":"noon"}]',
        '["arrival",{"instrument":"s","at":1,"reading":{"status":"ok","value":"1E999999"}}]',
        '["arrival",{"instrument":"s","at":1,"reading":{"status":"ok","value":"NaN"}}]',
        '["end",{"why":{"template":"{a}","values":{}}}]',
        '["end",{"why":{"template":"{a.__class__}","values":{"a":1}}}]',
        '["end",{"why":{"template":"{a:999999999}","values":{"a":1}}}]',
    ],
    ids=lambda line: line[:70],
)
def test_a_line_that_we_could_not_have_written_is_refused(line):
    with pytest.raises(ValueError):
        read_record(line.encode())


def heading_of(run_settings):
    return Heading(FORMAT, "", "", 1, "", json.loads(encode(kept_settings(run_settings))))


@pytest.mark.parametrize("name", profile_names())
def test_an_instrument_comes_back_without_its_profiles_file(name, tmp_path):
    profile = load_profile(name)
    section, unit = {"scale": ("soil", "kg"), "gauge": ("depth", "mm")}.get(profile.kind, ("moisture", "%vol"))
    keys = {"profile": str(tmp_path / "own.toml"), "link": "COM3", "measures": [section], "unit": profile.unit or unit}
    if profile.codec == "json":
        keys |= {"layers": ["a", "b", "c"]}
    if name == "modbus":
        keys |= {"register": 4, "scale": "0.10", "tare_write": {"register": 9, "values": [1]}}
    (tmp_path / "own.toml").write_text(profile_file(profile), encoding="utf-8")
    rig = Rig.model_validate({"instruments": {"it": keys}, "simulation": {"speed": 7}})
    heading = heading_of(RunSettings(rig, (Section.SOIL,), crew=True, speed=7.0, spare_seed=3))
    (tmp_path / "own.toml").unlink()
    back, before = settings_of(heading), rig.instruments["it"]
    assert (back.sections, back.crew, back.speed, back.spare_seed) == ((Section.SOIL,), True, 7.0, 3)
    assert back.rig.instruments["it"].record() == before.record()
    for kept in (back.rig.instruments["it"].protocol, profile_of(heading, "it")):
        assert kept.model_dump(exclude={"name"}) == before.protocol.model_dump(exclude={"name"})


def test_an_instruments_keys_come_back_section_by_section():
    scale = {"profile": "st-gs", "link": "COM3", "measures": ["straw", "soil"], "close": "key"}
    scale |= {"container": {"straw": "20 g", "soil": "1.2 kg"}, "loads": {"soil": "multiple"}}
    gauge = {"profile": "mitutoyo-01a", "link": "COM4", "measures": ["depth"], "unit": "mm", "extension": "150 mm"}
    rig = Rig.model_validate({"instruments": {"scale": scale, "gauge": gauge}})
    assert settings_of(heading_of(RunSettings(rig))).rig.model_dump() == rig.model_dump()


def test_a_brokers_ca_file_need_not_be_there(tmp_path):
    (tmp_path / "ca.pem").touch()
    keys = {"profile": "number", "link": "mqtts://127.0.0.1", "topic": "p", "unit": "%vol", "measures": ["moisture"]}
    heading = heading_of(RunSettings(Rig(instruments={"it": keys | {"ca_file": str(tmp_path / "ca.pem")}})))
    (tmp_path / "ca.pem").unlink()
    assert settings_of(heading).rig.instruments["it"].topic == "p"
