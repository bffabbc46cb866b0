import json

import pytest

from acquisition.control.commands import read_command
from acquisition.control.dispatch import dispatch
from acquisition.language import say
from acquisition.record.entries import Kind
from acquisition.record.questions import questions
from acquisition.record.trial import Trial
from acquisition.record.trial_json import trial_json
from tests.trials import DETAILS, Desk


@pytest.fixture
def by_hand(journal):
    def make(method="direct", *typed):
        desk = Desk(journal, "T1", {}, DETAILS | {"depth_method": method})
        desk.do("goto", step=f"depth.1.{'direct' if method == 'direct' else 'surface'}")
        for value in typed:
            desk.do("keyboard", value=value)
        return desk

    return make


def test_an_unlikely_typed_value_is_saved_and_questioned_at_once(by_hand):
    desk = by_hand("direct", "16.2")
    desk.said()
    desk.do("keyboard", value="165")
    assert [event.kind for event in desk.events] == ["captured", "warning", "waiting"]
    assert desk.events[1].fields == {"reason": "unlikely", "step": "depth.2.direct", "meant": "16.5"}
    assert say(desk.events[1].message).endswith("165 cm? Did you mean 16.5?")
    desk.said()
    desk.do("keyboard", value="16.8")
    assert desk.said("warning") == []


def test_no_outlook_rests_on_it_until_it_is_corrected(by_hand):
    desk = by_hand("direct", "16.2", "165", "165")
    result = trial_json(desk.trial)
    assert (result["open_flags"], result["items"]["depth"]["outlook"]) == (["depth.2.direct", "depth.3.direct"], None)
    for step in result["open_flags"]:
        desk.do("correct", step=step, value="16.5", reason="slip")
    result = trial_json(desk.trial)
    assert (result["open_flags"], result["items"]["depth"]["outlook"]["prospect"]) == ([], "open")


def test_a_correction_that_is_still_unlikely_is_questioned_again(by_hand):
    desk = by_hand("direct", "165")
    desk.said()
    desk.do("correct", step="depth.1.direct", value="1.65", reason="slip")
    assert [each["meant"] for each in desk.said("warning")] == ["16.5"]


def test_an_early_value_within_the_fixed_bounds_is_questioned_once_the_others_show_it_up(by_hand):
    desk = by_hand("direct", "26.5", "16.2")
    assert desk.said("warning") == []
    desk.do("keyboard", value="16.9")
    assert desk.said("warning") == [{"event": "warning", "reason": "unlikely", "step": "depth.1.direct", "meant": None}]


def test_a_value_from_an_instrument_is_not_judged_against_the_other_points(desk):
    gauge = desk("depth", DETAILS | {"depth_method": "direct"})
    for millimetres in (162, 169, 265):
        gauge.press("gauge", millimetres)
    assert (len(gauge.trial.values), gauge.trial.open_flags) == (3, ())


def test_two_distances_get_one_question_and_one_confirmation(by_hand):
    desk = by_hand("datum", "30.2", "485")
    assert desk.trial.open_flags == ("depth.1.surface", "depth.1.bottom")
    assert [(each.step, str(each.meant)) for each in questions(desk.trial)] == [("depth.1.bottom", "48.5 cm")]
    desk.do("confirm", step="depth.1.bottom")
    assert desk.trial.open_flags == () and desk.armed == "depth.2.surface"


def test_a_typed_distance_is_not_blamed_for_what_the_gauge_read_after_it(desk):
    gauge = desk("depth")
    gauge.do("type", value="10.5")
    gauge.press("gauge", 3010)
    assert len(gauge.trial.open_flags) == 2 and questions(gauge.trial) == []


def test_a_confirmation_names_its_author_survives_reopening_and_can_be_undone(by_hand):
    desk = by_hand("direct", "8.5")
    desk.do("confirm", step="depth.1.direct", by="李四", reason="a stone")
    entry = Trial.of(desk.journal.entries(desk.chain)).confirmation("depth.1.direct")
    assert (entry.operator, entry.data["reason"]) == ("李四", "a stone")
    desk.do("undo")
    assert desk.trial.open_flags == ("depth.1.direct",) and desk.trial.confirmation("depth.1.direct") is None


def test_a_confirmation_follows_its_value_to_another_point_and_covers_no_later_value(by_hand):
    desk = by_hand("direct", "8.5")
    desk.do("confirm", step="depth.1.direct")
    desk.do("move", step="depth.1.direct", to="depth.4.direct")
    assert desk.trial.open_flags == ()
    desk.do("correct", step="depth.4.direct", value="8.6", reason="misread")
    assert desk.trial.open_flags == ("depth.4.direct",)


@pytest.mark.parametrize("step", ["depth.1.direct", "depth.2.direct"])
def test_there_is_nothing_to_confirm_on_a_plain_value_or_an_empty_step(by_hand, step):
    desk = by_hand("direct", "16.5")
    length = len(desk.trial.entries)
    desk.do("confirm", step=step)
    assert desk.events[-1].kind == "rejected" and len(desk.trial.entries) == length


def test_by_names_whoever_gave_that_one_command(by_hand):
    desk = by_hand("direct", "16.5")
    lines = [
        {"command": "correct", "step": "depth.1.direct", "value": "16.6", "reason": "misread", "by": " 李\n四\x1b "},
        {"command": "type", "value": "17"},
        {"command": "undo", "by": "王五"},
        {"command": "note", "text": "wind", "by": "x" * 201},
    ]
    for line in lines:
        dispatch(desk.controller, read_command(json.dumps(line)), desk.now)
        desk.controller.arm(desk.now)
    written = [(entry.kind, entry.operator) for entry in desk.trial.entries[-3:]]
    assert written == [(Kind.VALUE, "李 四"), (Kind.VALUE, "Tester A"), (Kind.UNDO, "王五")]
    assert "too long" in say(desk.events[-1].message)
