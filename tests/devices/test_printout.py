"""One press of Print is one value, however many lines it brings."""

from itertools import permutations

import pytest

from devices.printout import NET_TOO_LATE, NO_NET, UNLABELLED
from tests.devices.network import SERIAL, TCP, Network
from tests.devices.wires import gauge, scale

# Each takes a label and a figure.
LAYOUTS = {
    "ohaus": ("{1:>8} kg    {0}\r\n", ("G", "T", "N")),
    "ohaus ranger": ("{0}{1:>21} kg  \r\n", ("G", "T", "N")),
    "st-gs": ("ST,{0},+{1:>7}kg\r\n", ("GS", "TR", "NT")),
    "sbi": ("{0:<6}+{1:>9} kg \r\n", ("G#", "T1", "N1")),
    "cas-22": ("ST,{0},\x00\xc4,{1:>8} kg\r\n", ("GS", "TR", "NT")),
    "yaohua-ww": ("w{0}{1:0>7}kg\r\n", ("w", "t", "n")),
}
each_layout = pytest.mark.parametrize("layout", LAYOUTS)


def printout(layout, gross="3.14", tare="1.20", net="1.94"):
    form, labels = LAYOUTS[layout]
    return [form.format(*line).encode("latin-1") for line in zip(labels, (gross, tare, net), strict=True)]


def printing(layout, link=SERIAL):
    return Network(scale(link, layout.split()[0], trigger="button")).run(1)


def press(line, lines, apart=0.0):
    for each in lines:
        line.send(each)
        line.run(apart)
    return line.run(1).taken()


@each_layout
@pytest.mark.parametrize("apart", [0, 0.02, 0.4])
def test_gross_tare_and_net_in_any_order_give_the_net_once(layout, apart):
    line = printing(layout)
    for lines in permutations(printout(layout)):
        assert press(line, lines, apart) == ["1.94"]


@each_layout
def test_a_gross_alone_counts_unless_a_tare_shows_that_the_net_is_missing(layout):
    gross, tare, _net = printout(layout)
    no_tare = printout(layout, tare="0.00")[1]
    line = printing(layout)
    assert [press(line, lines) for lines in ([gross], [gross, no_tare])] == [["3.14"], ["3.14"]]
    line.send(gross + tare)
    assert [each.reading.detail for each in line.run(3).arrivals] == [NO_NET]
    assert line.troubles == [str(NO_NET)]


def test_a_press_has_the_time_of_its_first_line():
    line = printing("ohaus")
    began = line.now
    for each in printout("ohaus"):
        line.send(each)
        line.run(0.3)
    assert [each.at for each in line.run(1).arrivals] == [pytest.approx(began, abs=0.01)]


def test_a_net_that_is_printed_twice_is_one_value():
    gross, tare, net = printout("ohaus")
    assert press(printing("ohaus"), [b"12/24/2026\r\n", net, gross, net, tare], 0.02) == ["1.94"]


def test_two_presses_that_come_together_stay_two_and_share_their_time():
    line = printing("st-gs")
    line.send(b"".join(printout("st-gs") + printout("st-gs", "5.20", "1.20", "4.00")))
    first, second = line.run(1).arrivals
    assert (line.taken(), first.at) == (["1.94", "4.00"], second.at)


def test_a_press_that_the_network_cuts_in_two_does_not_give_its_gross():
    line, (gross, tare, net) = printing("ohaus", TCP), printout("ohaus")
    press(line, [gross, tare, net])
    assert (press(line, [gross]), press(line, [tare, net])) == (["error"], ["1.94"])


@each_layout
@pytest.mark.parametrize("count", [2, 3], ids=["no tare line", "a tare line"])
def test_a_scale_that_pauses_between_its_lines_gives_each_net_once_after_its_first_press(layout, count):
    gross, tare, net = printout(layout)
    for lines in permutations([gross, net, tare][:count]):
        line = printing(layout)
        first, *later = [press(line.run(3), lines, apart=1.6) for _ in range(3)]
        assert [[each for each in taken if each != "error"] for taken in later] == [["1.94"]] * 2
        if lines[0] is gross:
            assert first == ["3.14"] + ["error"] * (count - 1)
        else:
            assert [each for each in first if each != "error"] == ["1.94"]


def test_the_rest_of_a_first_press_that_was_cut_in_two_fills_no_step_and_says_what_to_undo():
    line, (gross, tare, net) = printing("ohaus", TCP), printout("ohaus")
    assert press(line, [gross]) == ["3.14"]
    line.run(20).send(tare + net)
    assert [each.reading.detail for each in line.run(1).arrivals] == [NET_TOO_LATE]


def test_a_scale_that_prints_one_line_may_be_tared_and_cleared_between_presses():
    line, (gross, _tare, net) = printing("st-gs"), printout("st-gs")
    assert [press(line.run(2), [each]) for each in (gross, net, gross)] == [["3.14"], ["1.94"], ["3.14"]]


def test_a_press_that_is_cut_off_by_a_lost_link_or_a_pause_does_not_give_its_gross():
    line, (gross, tare, net) = printing("ohaus"), printout("ohaus")
    line.send(gross)
    line.run(0.1).suspend(5)
    line.send(tare + net)
    assert line.run(7).taken() == ["(1.94)"]
    line = printing("ohaus")
    line.send(gross)
    assert [each.reading.detail for each in line.run(0.1).session.lose()] == [NO_NET]


@pytest.mark.parametrize("profile", ["plain-line", "sbi"])
def test_several_weights_with_no_labels_are_doubt(profile):
    line = printing(profile)
    line.send(b"+     3.14 kg \r\n+     1.20 kg \r\n+     1.94 kg \r\n")
    assert [each.reading.detail for each in line.run(1).arrivals] == [UNLABELLED]


def test_a_button_that_is_held_down_keeps_the_times_that_debouncing_needs():
    line = printing("st-gs")
    for _ in range(20):
        line.send(printout("st-gs")[0])
        line.run(0.2)
    times = [each.at for each in line.run(1).arrivals]
    assert times == pytest.approx([times[0] + 0.2 * n for n in range(20)], abs=0.01)


@each_layout
def test_a_stream_of_printouts_gives_only_the_net_and_waits_for_nothing(layout):
    line, lines = Network(scale(SERIAL, layout.split()[0])).run(1), printout(layout)
    # Some of these are polled until they are heard to stream.
    line.send(b"".join(lines) * 4)
    line.run(0.1).taken()
    line.send(b"".join(lines))
    assert line.run(0.006).taken() == ["1.94"]
    for each in lines * 3:
        line.send(each)
        assert line.run(0.006).taken() == ["1.94"] * (each is lines[2])


def test_a_polled_scale_that_answers_with_three_lines_stays_in_step():
    line = Network(scale(SERIAL, "ohaus"), delay=0.15)

    def answer(request):
        now = f"{line.now:.2f}"
        for turn, each in enumerate(printout("ohaus", "999.00", "1.20", now) if request == b"P\r\n" else [b"ES\r\n"]):
            line.send(each, overtaken_for=0.02 * turn)

    line.answer = answer
    line.run(2).taken()
    lags = [float(each.reading.value) - each.at for each in line.run(10).arrivals]
    assert lags == [pytest.approx(0.15, abs=0.01)] * len(lags)
    assert len(lags) > 25


def test_a_gauges_press_waits_for_nothing():
    line = Network(gauge(SERIAL, "opto-rs232")).run(1)
    line.send(b"+215.40\r")
    assert line.run(0.006).taken() == ["215.40"]
