"""A command with an id gets one answer, which repeats it."""

import json

import pytest

from acquisition.control.commands import read_command
from acquisition.control.dispatch import dispatch


def send(desk, **command):
    """Each event that the command gives, with the id that it repeats."""
    desk.said()
    dispatch(desk.controller, read_command(json.dumps(command)), desk.now)
    return [(event["event"], event.get("command_id")) for event in (event.json() for event in desk.events)]


@pytest.mark.parametrize("name", ["a7", "", "第 1 条", "x" * 64, 0, 17])
def test_the_id_comes_back_as_it_was_sent(desk, name):
    assert send(desk("depth"), command="type", value="10.5", id=name) == [("captured", name)]


def test_without_an_id_the_events_have_none_and_none_is_added(desk):
    soil = desk("soil")
    assert send(soil, command="capture") == []
    send(soil, command="note", text="mud")
    assert [event.json().keys() for event in soil.events] == [{"event", "command", "message"}]


def test_a_command_that_only_makes_ready_for_a_reading_is_answered_with_done(desk):
    assert send(desk("soil"), command="capture", id="a") == [("done", "a")]


def test_of_several_events_the_last_is_the_answer(desk):
    soil = desk("soil")
    soil.wait(6)
    soil.show("platform", "0.00", 3)
    soil.show("platform", "22.20", 20)
    assert send(soil, command="close", id="a") == [("load", None), ("captured", "a")]


def test_a_value_that_could_not_be_saved_is_answered_with_its_refusal(desk):
    gauge = desk("depth")
    gauge.journal.database.execute("PRAGMA query_only = ON")
    assert ("refused", "a") in send(gauge, command="type", value="10.5", id="a")


@pytest.mark.parametrize("command", [{"command": "undo"}, {"command": "undoo"}, {"command": "note", "txet": "x"}, {}])
def test_a_command_that_is_rejected_keeps_its_id(desk, command):
    assert send(desk("depth"), **command, id="a") == [("rejected", "a")]


@pytest.mark.parametrize("name", ["x" * 65, "a\nb", "\ud800", True, 1.5, ["a"], {"a": 1}], ids=range(7))
def test_a_command_with_a_bad_id_is_not_carried_out(desk, name):
    gauge = desk("depth")
    assert send(gauge, command="type", value="10.5", id=name) == [("rejected", None)]
    assert "at most 64" in str(gauge.events[0].message)
    assert gauge.trial.values == {}


def test_a_load_that_is_sent_twice_counts_once_even_after_a_restart(desk):
    load = {"command": "type", "value": "20", "load": True, "step": "soil.1.total", "id": "a"}
    assert send(desk("soil"), **load) == [("load", "a")]
    soil = desk("soil")
    assert send(soil, **load, by="李四", given_at="later") == [("done", "a")]
    assert soil.events[0].fields == {"command": "type", "repeat": True}
    assert len(soil.trial.loads["soil.1.total"]) == 1


def test_an_undo_that_is_sent_twice_undoes_one_value(desk):
    gauge = desk("depth")
    gauge.do("type", value="10")
    gauge.do("type", value="30")
    gauge.do("undo", id=1)
    gauge.do("undo", id=1)
    assert list(gauge.trial.values) == ["depth.1.surface"]


def test_a_late_repeat_does_not_bring_back_an_undone_value(desk):
    gauge = desk("depth")
    gauge.do("type", value="10", id="a")
    gauge.do("undo")
    gauge.do("type", value="10", id="a")
    assert gauge.trial.values == {}


def test_a_repeat_of_what_was_refused_is_not_answered_as_saved(desk):
    gauge = desk("depth", link="keyboard", profile="plain-line", unit="cm", trigger=None)
    gauge.do("keyboard", value="30")
    gauge.wait(5)
    assert send(gauge, command="keyboard", value="10", id="a")[-1] == ("refused", "a")
    written = gauge.trial.entries
    assert written[-1].kind == "candidate"
    assert send(gauge, command="keyboard", value="10", id="a") == [("rejected", "a")]
    assert gauge.trial.entries == written


def test_another_command_under_a_used_id_is_not_answered_as_saved(desk):
    gauge = desk("depth")
    gauge.do("type", value="10", id="a")
    assert send(gauge, command="type", value="30", id="a") == [("rejected", "a")]
    assert list(gauge.trial.values) == ["depth.1.surface"]


def test_a_command_that_changed_nothing_may_be_sent_again(desk):
    gauge = desk("depth")
    gauge.journal.database.execute("PRAGMA query_only = ON")
    gauge.do("type", value="10", id="a")
    gauge.journal.database.execute("PRAGMA query_only = OFF")
    assert ("captured", "a") in send(gauge, command="type", value="10", id="a")


def test_changed_details_keep_their_id_out_of_the_details(desk):
    desk("depth").do("details", details={"site": "东地"}, id="a", via="phone 1", given_at="09:00")
    gauge = desk("depth")
    assert gauge.trial.details.site == "东地"
    assert gauge.trial.entries[-1].data["command"].items() >= {("id", "a"), ("via", "phone 1"), ("given_at", "09:00")}
    assert send(gauge, command="details", details={"site": "东地"}, id="a") == [("done", "a")]
