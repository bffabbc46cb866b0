"""A container belongs to one section of one instrument, whatever becomes of the rig in mid-trial."""

import pytest

from acquisition.procedure.steps import Section
from acquisition.record.entries import Draft, Kind
from acquisition.run.runner import Runner, RunRequest
from devices.readings import Identity
from devices.rig import Rig
from tests.trials import Desk

SCALE = {"profile": "st-gs", "link": "COM3", "measures": ["straw", "soil"], "serial_number": "S-1"}
BY_SECTION = SCALE | {"container": {"straw": "20 g", "soil": "1.2 kg"}, "loads": {"soil": "multiple"}}
PLATFORM = SCALE | {"measures": ["soil"], "loads": "multiple"}


def run(journal, **instruments):
    return Desk(journal, instruments=instruments, sections=(Section.STRAW, Section.SOIL))


def net(desk, gross):
    """What a load on the armed scale counts as."""
    name = desk.lane.instrument
    desk.said()
    desk.weigh(name, gross)
    return [event["value"] for event in desk.said("captured", "load")]


def begun(journal, keys=PLATFORM):
    """With a bucket of 2 kg that was weighed in the trial, and one load."""
    desk = run(journal, scale=keys)
    desk.do("goto", step="soil.1.total")
    if "check" in keys:
        desk.weigh("scale", "5.00")
    desk.do("container")
    desk.weigh("scale", "2.00")
    assert net(desk, "22.00") == ["20.00"]
    return desk


def test_one_scale_weighs_a_bag_of_straw_whole_and_soil_by_the_bucket(journal):
    desk = run(journal, scale=BY_SECTION)
    assert (net(desk, "1.440"), desk.armed) == (["1420"], "straw.1.buried")
    desk.do("goto", step="soil.1.total")
    assert (net(desk, "21.200"), desk.armed) == (["20.000"], "soil.1.total")


def test_a_container_that_is_set_in_the_trial_is_its_sections_alone(journal):
    desk = run(journal, scale=BY_SECTION)
    desk.do("container", value="300")
    desk.do("goto", step="soil.1.total")
    assert net(desk, "21.200") == ["20.000"]
    desk.do("container", value="0")
    desk.do("goto", step="straw.1.surface")
    assert net(desk, "1.440") == ["1140"]


def test_a_container_entry_that_names_no_section_serves_both(journal):
    weighed = {"instrument": "scale", "value": "1", "unit": "kg", "how": "typed"}
    journal.append(run(journal, scale=BY_SECTION).chain, [Draft(Kind.CONTAINER, weighed)], "")
    desk = run(journal, scale=BY_SECTION)
    assert net(desk, "1.440") == ["440"]
    desk.do("goto", step="soil.1.total")
    assert net(desk, "21.200") == ["20.200"]


def test_a_trial_begun_in_format_1_asks_before_a_weighed_container_stops_serving_the_other_section(journal):
    opening = {"uid": "a" * 32, "id": "T1", "origin": "", "simulated": False, "standard": "NY/T 4421-2023", "format": 1}
    journal.append(journal.add_chain("a" * 32, "T1", ""), [Draft(Kind.TRIAL, opening)], "")
    desk = run(journal, scale=SCALE)
    desk.do("container", value="1.2 kg")
    desk.do("goto", step="soil.1.total")
    assert "Is the 1200 g container still used?" in str(desk.lane.prompt)
    desk.do("skip")
    desk.do("goto", step="straw.1.surface")
    assert net(desk, "1.440") == ["240"]


@pytest.mark.parametrize(
    ("keys", "reasons"),
    [
        (SCALE | {"container": "1.2 kg", "loads": "multiple"}, ["shared_container"]),
        (SCALE | {"loads": "multiple"}, ["shared_loads"]),
        (SCALE | {"container": "0 kg"}, []),
        (BY_SECTION, []),
        (PLATFORM | {"container": "1.2 kg"}, []),
    ],
)
def test_a_rig_that_treats_straw_and_soil_alike_is_warned_about_at_the_start(data, keys, reasons):
    rig = Rig.model_validate(
        {"instruments": {"scale": keys | {"link": "keyboard", "profile": "plain-line", "unit": "kg"}}}
    )
    events = []
    with Runner(data, RunRequest(rig)) as runner:
        runner.listen(events.append)
        runner.start()
    assert events[0].kind == "trial"
    assert [event.fields["reason"] for event in events if event.kind == "warning"] == reasons


@pytest.mark.parametrize("change", [{"link": "COM9"}, {"serial_number": None}], ids=["by its number", "by its link"])
def test_a_renamed_scale_keeps_its_container_check_and_serial_number(journal, change):
    keys = PLATFORM | {"check": "5 kg"} | {key: value for key, value in change.items() if value is None}
    begun(journal, keys).hear(Identity("scale", "OWN-1"))
    desk = run(journal, 台秤=keys | change)
    assert (net(desk, "20.00"), desk.trial.identities) == (["18.00"], {"台秤": "OWN-1"})


def test_a_scale_that_is_left_out_of_one_run_is_known_in_the_next(journal):
    begun(journal)
    run(journal, bench=SCALE | {"measures": ["straw"], "link": "COM1", "serial_number": "B-1"})
    assert net(run(journal, scale=PLATFORM), "20.00") == ["18.00"]


def test_filling_in_a_serial_number_replaces_nothing(journal):
    begun(journal, PLATFORM | {"serial_number": None})
    assert net(run(journal, scale=PLATFORM), "20.00") == ["18.00"]


@pytest.mark.parametrize(
    ("name", "change"),
    [("scale", {"serial_number": "S-2"}), ("scale", {"profile": "and-standard"}), ("other", {"serial_number": "S-2"})],
)
def test_another_instrument_inherits_nothing_and_is_checked_and_asked_about_its_container(journal, name, change):
    keys = PLATFORM | {"check": "5 kg"}
    begun(journal, keys).hear(Identity("scale", "OWN-1"))
    desk = run(journal, **{name: keys | change})
    assert (name in desk.trial.identities, "test mass" in str(desk.lane.prompt)) == (False, True)
    desk.weigh(name, "5.00")
    assert str(desk.lane.prompt) == "Is the 2.00 kg container still used? Weigh it empty, or skip for none"
    desk.weigh(name, "2.05")
    assert net(desk, "20.00") == ["17.95"]


def test_an_instrument_that_gives_another_serial_number_is_another(journal):
    desk = begun(journal, PLATFORM | {"check": "5 kg"})
    desk.hear(Identity("scale", "OWN-1"))
    assert desk.armed == "soil.1.total"
    desk.hear(Identity("scale", "OWN-2"))
    assert "test mass" in str(desk.lane.prompt)
    desk.do("skip")
    assert "still used?" in str(desk.lane.prompt)


@pytest.mark.parametrize(("answer", "counted"), [("skip", "17.00"), ("1.20", "18.80"), ("3.00", "17.00")])
def test_a_container_that_was_edited_in_the_rig_is_asked_about_once(journal, answer, counted):
    desk = run(journal, scale=PLATFORM | {"container": "1.2 kg"})
    desk.do("goto", step="soil.1.total")
    desk.weigh("scale", "22.00")
    desk = run(journal, scale=PLATFORM | {"container": "3 kg"})
    assert "Is the container 1.2 kg as before, or 3 kg?" in str(desk.lane.prompt)
    assert (net(desk, "20.00"), "not the empty container" in str(desk.lane.outcome)) == ([], True)
    desk.do("skip") if answer == "skip" else desk.weigh("scale", answer)
    assert net(run(journal, scale=PLATFORM | {"container": "3 kg"}), "20.00") == [counted]


def test_a_section_that_is_not_begun_or_not_changed_is_not_asked(journal):
    shared = SCALE | {"container": "1.2 kg", "loads": "multiple"}
    begun(journal, shared)
    desk = run(journal, scale=BY_SECTION)
    assert net(desk, "20.000") == ["18.000"]
    desk.do("goto", step="straw.1.surface")
    assert net(desk, "1.440") == ["1420"]


@pytest.mark.parametrize(("container", "asked"), [(None, True), ("3 kg", False)])
def test_switching_asks_only_if_the_weighed_container_would_silently_be_lost(journal, container, asked):
    begun(journal)
    desk = run(
        journal, scale=PLATFORM, spare=PLATFORM | {"link": "COM4", "serial_number": "S-2", "container": container}
    )
    desk.do("switch")
    assert (desk.lane.instrument, desk.armed is None) == ("spare", asked)


def test_a_container_is_not_set_at_a_tin_where_it_would_serve_nothing(desk):
    tins = desk("tins", measures=["tins", "straw"])
    before = tins.trial
    tins.do("container", value="20")
    assert ("A tin has no container" in str(tins.lane.outcome), tins.trial) == (True, before)
