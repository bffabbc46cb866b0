"""A command that names its step or entry acts on that one or on none, and leaves other people's work alone."""

import pytest

from tests.trials import Desk, field_of


@pytest.mark.parametrize(("command", "more"), [("capture", {}), ("skip", {}), ("keyboard", {"value": "30"})])
def test_a_command_for_a_step_that_is_past_does_nothing_to_the_next(desk, command, more):
    gauge = desk("depth")
    gauge.do("type", value="10")
    written = gauge.trial.entries
    gauge.do(command, step="depth.1.surface", **more)
    assert gauge.said("rejected") == [{"event": "rejected", "command": command}]
    assert (gauge.trial.entries, gauge.armed) == (written, "depth.1.bottom")
    gauge.do(command, step="depth.1.bottom", **more)
    assert gauge.said("rejected") == []


def test_a_container_weighing_can_be_named_as_the_step(desk):
    soil = desk("soil")
    soil.do("container")
    assert soil.lane.armed == "container"
    soil.do("skip", step="container")
    soil.do("skip", step="container")
    assert (soil.armed, len(soil.said("rejected"))) == ("soil.1.total", 1)


def test_a_late_value_does_not_replace_one_that_is_being_taken_again(desk):
    gauge = desk("depth")
    seen = len(gauge.trial.entries)
    gauge.do("type", value="10")
    gauge.do("goto", step="depth.1.surface", reason="slipped")
    gauge.do("type", value="11", step="depth.1.surface", seen=seen)
    assert gauge.trial.values["depth.1.surface"].value == 10
    gauge.do("type", value="12", step="depth.1.surface", seen=len(gauge.trial.entries))
    assert gauge.trial.values["depth.1.surface"].value == 12


def test_a_late_total_does_not_replace_loads(desk):
    soil = desk("soil")
    seen = len(soil.trial.entries)
    soil.do("type", value="20", load=True)
    soil.do("type", value="65", step="soil.1.total", load=False, seen=seen)
    assert (soil.trial.values, len(soil.trial.loads["soil.1.total"])) == ({}, 1)


def test_an_undo_takes_back_the_entry_that_it_names_only_while_that_is_its_sections_last(journal):
    desk = Desk(journal)
    for step, value in (("depth.1.surface", "10"), ("depth.1.bottom", "30"), ("soil.1.total", "65")):
        desk.do("type", value=value, step=step)
    surface, bottom, _total = (value.seq for value in desk.trial.values.values())
    desk.do("undo", entry=surface)
    desk.do("undo", entry=999)
    assert len(desk.trial.values) == 3
    desk.do("undo", entry=bottom)
    desk.do("undo", entry=bottom)
    assert list(desk.trial.values) == ["depth.1.surface", "soil.1.total"]


def test_a_phone_works_another_section_while_a_load_is_on_the_scale(journal):
    desk = Desk(journal)
    desk.do("goto", step="depth.1.surface")
    desk.do("goto", step="straw.1.surface")
    desk.wait(6)
    desk.show("bench", "0.00", 3)
    desk.show("bench", "0.412", 18)
    phone = {"via": "phone 1"}
    desk.do("type", value="10", step="depth.1.surface", **phone)
    desk.do("note", text="stony", step="depth.1.bottom", **phone)
    desk.do("undo", entry=len(desk.trial.entries), **phone)
    for load in ("30", "35"):
        desk.do("type", value=load, step="soil.1.total", load=True, **phone)
    desk.do("close", step="soil.1.total", **phone)
    assert (desk.armed, desk.said("rejected", "refused")) == ("straw.1.surface", [])
    assert (desk.lane.phase, "soil" in str(desk.lane.outcome).lower()) == ("steady", False)
    desk.show("bench", "0.00", 2)
    values = {name: value.value for name, value in desk.trial.values.items()}
    assert values == {"depth.1.surface": 10, "soil.1.total": 65, "straw.1.surface": 412}
    assert desk.trial.notes == ()


def test_an_undo_on_the_laptop_leaves_the_section_that_a_phone_is_working(journal):
    desk = Desk(journal)
    desk.do("type", value="18 %vol")
    desk.do("type", value="10", step="depth.1.surface", via="phone 1")
    assert [event.get("via") for event in desk.said("captured")] == [None, "phone 1"]
    desk.do("undo")
    assert list(desk.trial.values) == ["depth.1.surface"]


def test_a_keyed_value_has_its_gauges_unit_and_extension_though_another_section_is_armed(journal):
    ruler = {"profile": "plain-line", "link": "keyboard", "unit": "mm", "measures": "depth", "extension": "100 mm"}
    desk = Desk(journal, instruments={"ruler": ruler})
    for part, value in (("surface", "150"), ("bottom", "20"), ("bottom", "255")):
        desk.do("type", value=value, step=f"depth.1.{part}", keyed=True, via="phone 1")
    desk.do("type", value="412", step="straw.1.surface", keyed=True, via="phone 1")
    assert [(str(value.quantity), value.instrument) for value in desk.trial.values.values()] == [
        ("15.0 cm", "ruler"),
        ("35.5 cm", "ruler"),
        ("412 g", None),
    ]
    assert (len(desk.said("refused")), desk.lane.section) == (1, "moisture")


def test_the_laptop_passes_over_a_section_that_a_phone_is_filling_until_the_rest_is_done(journal):
    desk, field = Desk(journal), field_of()
    desk.do("type", value="10", step="depth.1.surface", via="phone 1")
    desk.measure(field, until="straw.1.surface")
    assert [name for name in desk.trial.values if name.startswith("depth")] == ["depth.1.surface"]
    desk.measure(field, until="depth.1.bottom")
    assert ("soil.3.clods" in desk.trial.values, desk.armed) == (True, "depth.1.bottom")


def test_with_two_people_on_one_section_the_laptop_undoes_and_redoes_its_own_value(desk):
    gauge = desk("depth")
    gauge.do("type", value="2.0")
    gauge.do("type", value="9.9", step="depth.3.surface", via="phone 1")
    gauge.do("undo")
    assert (list(gauge.trial.values), gauge.armed) == (["depth.3.surface"], "depth.1.surface")
    gauge.do("undo")
    gauge.do("type", value="30", step="depth.3.bottom", via="phone 1")
    gauge.do("redo")
    assert sorted(gauge.trial.values) == ["depth.1.surface", "depth.3.bottom", "depth.3.surface"]


def test_the_laptop_does_not_undo_a_load_from_under_a_total_that_a_phone_closed(desk):
    soil = desk("soil")
    soil.do("type", value="65", load=True)
    soil.do("close", step="soil.1.total", via="phone 1", by="李四")
    written = soil.trial.entries
    soil.do("undo")
    assert (soil.trial.entries, "李四 has gone on from there" in str(soil.lane.outcome)) == (written, True)


def test_what_a_phone_got_wrong_is_not_shown_on_the_laptop(desk):
    soil = desk("soil")
    soil.do("close", step="soil.1.total", via="phone 1")
    assert (len(soil.said("rejected")), soil.lane.outcome) == (1, None)
