"""What waited for us: after a pause of our own, as we connect, and in a server that has hung. In virtual time."""

import json
from itertools import pairwise

import pytest

from tests.devices.network import EPOCH, MQTT, SERIAL, TCP, Network, over
from tests.devices.samples import rtu
from tests.devices.wires import gauge, probe, scale

each_link = pytest.mark.parametrize("link", [SERIAL, TCP, MQTT])
each_sleep = pytest.mark.parametrize("clock_stops", [False, True], ids=["stopped process", "stopped clock"])


def weight(kg):
    return f"ST,GS,+{kg:7.2f}kg\r\n".encode()


def depth(mm):
    return f"01A+{mm:08.2f}\r".encode()


def stream(line, kg, frames):
    for _ in range(frames):
        line.send(weight(kg))
        line.run(0.1)


@each_link
@each_sleep
def test_a_streams_backlog_is_late_and_in_order_and_what_follows_is_not(link, clock_stops):
    line = Network(over(link, scale(link))).run(1)
    stream(line, 60, 2)
    line.suspend(6, clock_stops=clock_stops)
    for kg in (0, 21, 55):
        stream(line, kg, 20)
    assert line.run(0.01).taken() == ["60.00"] * 2 + ["(0.00)"] * 20 + ["(21.00)"] * 20 + ["(55.00)"] * 20
    stream(line, 55, 10)
    assert (line.taken()[-3:], line.changes, line.troubles) == (["55.00"] * 3, ["up"], [])


@each_link
@each_sleep
def test_presses_from_a_pause_are_late_and_a_later_one_counts(link, clock_stops):
    line = Network(over(link, gauge(link))).run(1)
    line.suspend(5, clock_stops=clock_stops)
    for mm in (100, 300):
        line.send(depth(mm))
        line.run(2)
    line.run(4).send(depth(200))
    assert line.run(1).taken() == ["(100.00)", "(300.00)", "200.00"]


@pytest.mark.parametrize("link", [TCP, MQTT])
def test_a_backlog_that_comes_only_when_the_network_is_back_is_never_fresh(link):
    for away in (0.3, 0.9, 1.1, 3, 20):
        line = Network(over(link, gauge(link))).run(1)
        line.suspend(5, clock_stops=True)
        line.stall(5 + away)
        line.trickle = 0.1
        for mm in (100, 200, 300):
            line.send(depth(mm))
        told = line.run(30).taken() == ["(100.00)", "(200.00)", "(300.00)"]
        assert told or ("asleep" in line.changes[1] and not line.arrivals), away
        line.send(depth(400))
        assert line.run(1).taken() == ["400.00"]


def test_a_pause_just_as_we_connect_lets_no_backlog_through():
    line = Network(gauge(TCP)).run(0.3)
    line.suspend(5)
    line.stall(8)
    line.send(depth(100))
    assert (line.run(12).taken(), line.changes[-1]) == ([], "up")


def test_a_pause_shows_in_a_slow_stream_that_left_no_backlog():
    line = Network(scale(SERIAL)).run(1)
    line.suspend(600, clock_stops=True)
    line.run(602)
    stream(line, 55, 2)
    assert line.taken() == ["(55.00)", "55.00"]


def test_neither_an_idle_link_nor_a_long_pulse_is_a_pause(tmp_path):
    (tmp_path / "slow.toml").write_text(
        'kind = "gauge"\ncodec = "lines"\npoll_seconds = 5\nreply_seconds = 3\npulse_seconds = 2\nrequest = "?"\n'
        "[[frames]]\npattern = '{value}'\n"
    )
    line = Network(gauge(SERIAL, str(tmp_path / "slow.toml"), trigger="key"), answer=lambda _: b"12.5\r").run(0.052)
    line.suspend(2)
    assert line.run(8).taken() == ["12.5", "12.5"]


@pytest.mark.parametrize("after", [0, 0.12, 0.45])
def test_old_presses_that_a_serial_server_hands_over_are_discarded(after):
    line = Network(gauge(TCP))
    line.on_connect = lambda: [line.send(depth(999), overtaken_for=after + 0.3 * n) for n in range(4)]
    assert (line.run(3).taken(), line.changes) == ([], ["up"])
    line.send(depth(100))
    assert line.run(0.01).taken() == ["100.00"]


def test_a_stream_does_not_keep_its_link_from_coming_up():
    line = Network(scale(TCP))
    line.every(0.02, lambda: line.send(weight(5)))
    assert line.run(0.55).changes == ["up"]


def test_a_hung_server_is_dialled_again_and_the_tester_is_told_of_the_gap():
    line = Network(scale(TCP))
    line.every(0.1, lambda: (line.time < 103 or len(line.dialled) > 1) and line.send(weight(5)))
    line.run(8).taken()
    assert set(line.run(2).taken()) == {"5.00"}
    assert "serial server at 127.0.0.1:1" in line.troubles[0]
    assert ["had stopped sending" in change for change in line.changes] == [False, True, False]


def test_a_polled_probe_behind_a_hung_server_is_read_again():
    line = Network(probe(TCP))
    line.answer = lambda _: rtu("01030400c80000") * (line.time < 103 or len(line.dialled) > 1)
    line.run(8).taken()
    assert (set(line.run(5).taken()), len(line.dialled), line.troubles[-1]) == ({"20.0"}, 2, None)


def test_a_silent_instrument_is_dialled_ever_more_seldom_and_without_a_word_more():
    line = Network(scale(TCP)).run(120)
    assert [round(b - a - 0.7) for a, b in pairwise(line.dialled)] == [5, 10, 20, 30, 30]
    assert (line.changes, len(line.troubles)) == (["up"], 1)


def test_a_scale_that_sends_nothing_while_empty_keeps_its_link_whenever_the_next_load_comes():
    line = Network(scale(TCP)).run(1)
    for tenths in range(40, 70):
        line.run(tenths / 10)
        stream(line, 21, 10)
    assert (line.changes, len(line.dialled) > 10) == (["up"], True)


def test_half_a_frame_is_not_joined_to_half_from_the_next_connection():
    line = Network(scale(TCP)).run(1)
    line.send(weight(5) + b"ST,GS,+  1")
    line.run(8).send(b"2.34kg\r\n")
    assert (len(line.dialled), line.run(1).taken()) == (2, ["5.00"])


@pytest.mark.parametrize("keys", [gauge(TCP), probe(TCP, poll_seconds=60)], ids=["a button", "a slow poll"])
def test_a_server_from_which_nothing_is_due_is_left_alone(keys):
    assert len(Network(keys, answer=lambda _: rtu("01030400c80000")).run(200).dialled) == 1


def stamped(clock_error=0.0, stamp=float):
    keys = probe(MQTT, "json", topic="p", unit="%vol", value_path="v", time_path="t", trigger="button")
    line = Network(keys).run(1)

    def press(value, error=clock_error, **delivery):
        line.send(json.dumps({"v": value, "t": stamp(EPOCH + line.time + error)}).encode(), **delivery)

    return line, press


def test_a_message_that_was_made_before_the_last_one_came_is_late():
    line, press = stamped()
    line.stall(9)
    line.trickle = 0.05
    for value in (20, 21, 22):
        press(value)
        line.run(3)
    line.run(1)
    press(23)
    assert line.run(1).taken() == ["20", "(21)", "(22)", "23"]


@pytest.mark.parametrize("clock_error", [0, -30, 30])
@pytest.mark.parametrize("stamp", [float, int])
@pytest.mark.parametrize("earlier", [[], ["19"]], ids=["first of the day", "later"])
def test_a_second_press_just_before_a_stall_ends_is_late(clock_error, stamp, earlier):
    for before_the_end in (0.01, 0.3, 0.9):
        line, press = stamped(clock_error, stamp)
        for value in earlier:
            press(value)
        line.run(3).stall(3 + before_the_end)
        line.trickle = 0.002
        press(20)
        line.run(3)
        press(21)
        line.run(4)
        press(22)
        assert line.run(1).taken() == [*earlier, "20", "(21)", "22"], before_the_end


@pytest.mark.parametrize("stamp", [float, int])
def test_a_program_may_press_again_as_soon_as_it_is_answered(stamp):
    line, press = stamped(stamp=stamp)
    for value in range(1, 91):
        press(value)
        line.run(0.03)
    assert line.taken() == [str(value) for value in range(1, 91)]


@pytest.mark.parametrize("clock_error", [0, -30, 30])
def test_a_message_that_its_sender_kept_from_before_a_pause_or_another_message_is_late(clock_error):
    line, press = stamped(clock_error)
    press(20, overtaken_for=9)
    line.run(4)
    press(21)
    line.run(6)
    press(22)
    line.run(1).suspend(6)
    press(23, overtaken_for=9)
    line.run(12)
    press(24)
    assert line.run(1).taken() == ["21", "(20)", "22", "(23)", "24"]


def test_a_senders_clock_that_is_set_back_costs_one_message():
    line, press = stamped()
    for value, error in [(20, 0), (21, -30), (22, -30), (23, -30)]:
        press(value, error=error)
        line.run(3)
    assert line.taken() == ["20", "(21)", "22", "23"]


def test_a_sender_whose_clock_is_a_little_slow_is_not_taken_for_a_backlog():
    line, press = stamped(clock_error=-30)
    for value in (20, 21, 22):
        press(value)
        line.run(2)
    assert line.taken() == ["20", "21", "22"]


def test_a_message_that_waited_out_a_long_sleep_is_still_a_candidate():
    line, press = stamped()
    line.suspend(600)
    press(20)
    assert line.run(601).taken() == ["(20)"]


def test_a_streams_messages_are_no_repeats_for_sharing_a_second():
    line = Network(scale(MQTT, "json", topic="p", unit="kg", value_path="v", time_path="t", trigger="settle")).run(1)
    for _ in range(25):
        line.send(json.dumps({"v": 21, "t": int(EPOCH + line.time)}).encode())
        line.run(0.1)
    assert line.taken() == ["21"] * 25


def test_each_sender_under_a_wildcard_has_a_clock_of_its_own():
    line = Network(probe(MQTT, "json", topic="p/+", unit="%vol", value_path="v", time_path="t", trigger="button"))
    for value, (topic, error) in enumerate([("p/1", 0), ("p/2", -20), ("p/3", 15)] * 2, 20):
        line.run(3).topic = topic
        line.send(json.dumps({"v": value, "t": EPOCH + line.time + error}).encode())
    assert line.run(1).taken() == ["20", "21", "22", "23", "24", "25"]
