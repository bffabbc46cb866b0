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
