"""What is saved when sound frames are held up, bunched or repeated. In virtual time, on default settings."""

import json
from itertools import count

import pytest

from tests.desks import journal  # noqa: F401
from tests.devices.network import EPOCH, MQTT, SERIAL, TCP, over
from tests.devices.test_backlog import depth, each_link, each_sleep, stream
from tests.devices.test_printout import printout
from tests.devices.test_replies import in_parts
from tests.devices.wires import gauge, probe, scale
from tests.linked import Linked


@pytest.fixture
def linked(journal):  # noqa: F811
    return lambda keys, **network: Linked(journal, keys, **network).run(1)


def weigh(line, *plateaus):
    """Each is kilograms and tenths of a second. The scale is then left empty for a while."""
    for kg, frames in (*plateaus, (0, 60)):
        stream(line, kg, frames)


def sender(**keys):
    return probe(MQTT, "json", topic="p", unit="%vol", value_path="v", time_path="t", **keys)


def message(line, value):
    return json.dumps({"v": value, "t": EPOCH + line.time + 0.25}).encode()


@each_link
@pytest.mark.parametrize("trickle", [0, 0.002, 0.02])
@pytest.mark.parametrize("seen", [1, 3, 4])
def test_a_stall_does_not_make_a_plateau_of_a_bump(linked, link, trickle, seen):
    line = linked(over(link, scale(link)))
    line.trickle = trickle
    weigh(line)
    stream(line, 7.4, seen)
    line.stall(1.7)
    weigh(line, (7.4, 5 - seen))
    weigh(line, (21, 25))
    assert (line.saved, line.refused) == ({"soil.1.total": "21.00"}, [("not_steady", "7.40")])


@each_link
@pytest.mark.parametrize("trickle", [0, 0.002, 0.02])
@pytest.mark.parametrize("seen", [3, 18])
def test_a_top_up_during_a_stall_is_saved_whole(linked, link, trickle, seen):
    line = linked(over(link, scale(link)))
    line.trickle = trickle
    weigh(line)
    stream(line, 12, seen)
    line.stall(1.7)
    weigh(line, (12, 1), (20, 17))
    assert (line.saved, line.refused) == ({"soil.1.total": "20.00"}, [])


@each_link
@each_sleep
def test_what_was_weighed_while_we_slept_gives_only_candidates(linked, link, clock_stops):
    line = linked(over(link, scale(link)))
    weigh(line)
    stream(line, 60, 20)
    line.suspend(9, clock_stops=clock_stops)
    weigh(line, (0, 20), (21, 30), (0, 20), (55, 50))
    assert line.saved == {}
    assert [kept for _reason, kept in line.refused] == ["60.00", "21.00", "55.00"]
    weigh(line, (60, 25))
    assert line.saved == {"soil.1.total": "60.00"}


@each_sleep
def test_presses_that_a_broker_queued_while_we_slept_give_only_candidates(linked, clock_stops):
    line = linked(probe(MQTT, "number", topic="p", unit="%vol", trigger="button"))
    line.suspend(9, clock_stops=clock_stops)
    for value in (b"20.1", b"22.2", b"24.3"):
        line.send(value)
        line.run(3.5)
    line.send(b"19.9")
    assert line.run(1).saved == {"moisture.1.0-10": "19.9"}
    assert line.refused == [("late", "20.1"), ("late", "22.2"), ("late", "24.3")]


@in_parts
@pytest.mark.parametrize("nth", [4, 5, 6])
def test_one_late_reply_leaves_each_layer_on_its_step(linked, keys, answer, nth):
    line, numbers = linked(keys | {"link": TCP}, delay=0.125), count()
    line.answer = lambda request: line.stall(1.625 * (next(numbers) == nth)) or answer(request)
    for _point in range(2):
        line.do("capture")
        line.run(15)
    assert list(line.saved.values()) == ["15.2", "22.1", "30.4"] * 2


@pytest.mark.parametrize("profile", ["ohaus", "st-gs", "sbi"])
def test_one_press_of_print_fills_one_step_with_its_net(linked, profile):
    line = linked(scale(SERIAL, profile, trigger="button"))
    for each in printout(profile):
        line.send(each)
        line.run(0.02)
    assert (line.run(3).saved, line.refused) == ({"soil.1.total": "1.94"}, [])


def test_an_old_press_that_a_serial_server_hands_over_fills_no_step(journal):  # noqa: F811
    line = Linked(journal, gauge(TCP))
    line.on_connect = lambda: line.send(depth(333), overtaken_for=0.12)
    line.run(2).send(depth(105))
    assert (line.run(1).saved, line.refused) == ({"depth.1.surface": "10.500"}, [])


@pytest.mark.parametrize("again", [0, 0.01, 5])
def test_a_message_that_is_delivered_twice_fills_one_step(linked, again):
    line = linked(sender(trigger="button"))
    line.send(first := message(line, 20.1))
    line.run(again).send(first)
    line.run(2).send(message(line, 20.1))
    assert line.run(1).saved == {"moisture.1.0-10": "20.1", "moisture.1.10-20": "20.1"}


@each_link
def test_of_two_presses_in_one_read_the_second_is_a_candidate(linked, link):
    line = linked(over(link, gauge(link)))
    line.send(depth(105) + depth(310))
    assert (line.run(1).saved, line.refused) == ({"depth.1.surface": "10.500"}, [("too_early", "31.000")])


def test_a_press_at_the_very_instant_of_arming_is_too_early(linked):
    """As it would seem to be on a clock that moves in steps."""
    desk = linked(gauge(SERIAL)).desk
    desk.show("0", "105")
    desk.now -= 0.1
    desk.show("0", "310")
    assert (list(desk.trial.values), desk.said("refused")[0]["reason"]) == (["depth.1.surface"], "too_early")


def test_a_held_up_message_does_not_fill_the_step_after_the_one_that_was_typed_for_it(linked):
    line = linked(sender(trigger="button"))
    line.send(message(line, 20.1))
    line.run(5).stall(8)
    line.send(message(line, 22.2))
    line.run(6).do("type", value="22.2")
    assert (list(line.run(4).saved.values()), line.refused) == (["20.1", "22.2"], [("too_early", "22.2")])


def test_space_is_not_answered_by_a_message_that_was_made_before_it(linked):
    line = linked(sender(trigger="key"))
    line.send(message(line, 30.0))
    line.run(10).stall(5)
    line.send(message(line, 30.1))
    line.run(3).do("capture")
    line.run(7).send(message(line, 20.1))
    assert line.run(1).saved == {"moisture.1.0-10": "20.1"}


def test_the_other_probe_on_a_topic_fills_no_step(linked):
    line = linked(sender(trigger="button", sender_path="id", sender="south"))
    for name, value in [("north", 31.0), ("south", 20.1), ("north", 31.5)]:
        line.send(json.dumps({"id": name, "v": value, "t": EPOCH + line.time}).encode())
        line.run(2)
    assert line.saved == {"moisture.1.0-10": "20.1"}
