"""Which request a reply answers, in virtual time."""

from decimal import Decimal
from itertools import count, pairwise

import pytest

from simulators.dialects.base import Display
from simulators.dialects.catalogue import DIALECTS
from tests.devices.network import MQTT, SERIAL, TCP, Network, over
from tests.devices.samples import rtu
from tests.devices.wires import probe, scale

TUBE = probe(SERIAL, "modbus", unit="%vol", scale=0.1, layers=[0, 100, 200])
PAGED = probe(SERIAL, "sdi12", unit="%vol", layers=[1, 2, 3])
LAYERS = "15.2 22.1 30.4"


def tube(request):
    return rtu(f"010302{[152, 221, 304][request[3] // 100]:04x}")


def paged(request):
    """One value on each page."""
    replies = {b"0M!": "00003", b"0D0!": "0+15.2", b"0D1!": "0+22.1", b"0D2!": "0+30.4", b"0I!": "014GENERIC SOIL  100"}
    return replies[request].encode() + b"\r\n"


in_parts = pytest.mark.parametrize(("keys", "answer"), [(TUBE, tube), (PAGED, paged)], ids=["modbus", "sdi12"])


def with_mishap(keys, answer, nth, mishap, *others):
    """On a line with a round trip of 250 ms, `mishap` gets the nth reply to send as it likes."""
    numbers = count()
    line = Network(keys, *others, delay=0.125)
    line.answer = lambda request: mishap(line, answer(request)) if next(numbers) == nth else answer(request)
    return line


@in_parts
@pytest.mark.parametrize("link", [SERIAL, TCP, MQTT])
@pytest.mark.parametrize("overtaken", [False, True], ids=["in order", "overtaken"])
def test_a_late_reply_never_shifts_the_layers(keys, answer, link, overtaken):
    for nth in range(4, 8):
        for seconds in (0.9, 1.5, 2.2, 3.1, 4.5):

            def hold(line, reply, seconds=seconds):
                line.stall(0 if overtaken else seconds)
                line.send(reply, overtaken_for=seconds * overtaken)

            line = with_mishap(over(link, keys), answer, nth, hold).run(14)
            assert set(line.taken()) == {LAYERS}, (nth, seconds)
            assert set(line.run(4).taken()) == {LAYERS}


@in_parts
def test_a_reply_that_a_gateway_delivers_twice_never_shifts_the_layers(keys, answer):
    for nth in range(4, 8):
        for seconds in (0.001, 0.05, 0.2, 0.3, 0.6):

            def twice(line, reply, seconds=seconds):
                line.send(reply, overtaken_for=seconds)
                return reply

            line = with_mishap(over(MQTT, keys), answer, nth, twice).run(10)
            assert set(line.taken()) == {LAYERS}, (nth, seconds)
            assert set(line.run(4).taken()) == {LAYERS}


@pytest.mark.parametrize(
    "mishap",
    [lambda line, reply: line.stall(1.5) or reply, lambda line, reply: line.send(reply, overtaken_for=0.2) or reply],
    ids=["late", "twice"],
)
def test_two_instruments_at_one_address_never_get_each_others_replies(mishap):
    first, second = (probe(SERIAL, "modbus", unit="%vol", scale=0.1, register=register) for register in (0, 100))
    for nth in range(4):
        line = with_mishap(first, tube, nth, mishap, second)
        got = {(each.instrument, str(each.reading.value)) for each in line.run(10).arrivals}
        assert got == {("0", "15.2"), ("1", "22.1")}


def clock_scale(profile, **keys):
    """A scale whose display shows the time at which it was asked."""
    dialect = DIALECTS[profile]("kg")
    dialect.streaming = False
    line = Network(scale(SERIAL, profile, **dialect.rig_keys() | keys))
    line.answer = lambda request: dialect.hear(request, Display(Decimal(f"{line.now:.2f}"), "kg"))
    return line


@pytest.mark.parametrize("profile", ["mt-sics", "sbi", "ohaus", "and-standard", "st-gs", "yaohua-command", "modbus"])
def test_a_polled_scales_reading_is_never_older_than_its_time_says(profile):
    line = clock_scale(profile).run(2)
    line.delay = 0.15
    for stall, delay in [(1.5, 0.15), (0, 0.8), (0, 0.15), (6, 0.3), (0, 0.01)]:
        line.delay = delay
        line.stall(stall)
        line.run(12)
    assert min(float(each.reading.value) - each.at for each in line.arrivals) > -0.006
    assert line.now - line.arrivals[-1].at < 0.5


def test_one_lost_reply_does_not_interrupt_a_weighing():
    line = clock_scale("mt-sics").run(2)
    answer, numbers = line.answer, count()
    line.answer = lambda request: answer(request) if next(numbers) else b""
    times = [each.at for each in line.run(5).arrivals]
    assert 1 < max(later - earlier for earlier, later in pairwise(times)) < 2
    assert line.troubles == []


@in_parts
def test_a_probe_that_was_off_for_long_is_soon_read_again(keys, answer):
    line = Network(keys).run(600)
    line.answer = answer
    assert set(line.run(4).taken()) == {LAYERS}
    assert ["does not answer" in str(trouble) for trouble in line.troubles] == [True, False]


def test_an_instrument_that_always_answers_late_is_said_to_and_is_read_with_more_patience():
    line = Network(TUBE, answer=tube, delay=0.7).run(30)
    assert (line.taken(), "raise reply_seconds" in line.troubles[-1]) == ([], True)
    assert set(Network(TUBE | {"reply_seconds": 2}, answer=tube, delay=0.7).run(30).taken()) == {LAYERS}


def test_layers_from_before_a_pause_are_not_joined_to_layers_from_after():
    line = Network(TUBE, answer=tube, delay=0.125).run(0.4)
    line.suspend(60, clock_stops=True)
    line.run(1).answer = lambda _request: rtu("0103020064")
    assert set(line.run(65).taken()) == {"(10.0 10.0 10.0)", "10.0 10.0 10.0"}
