"""The trial weighing, in virtual time, on the readings that a real driver makes of an instrument's bytes."""

from functools import reduce
from operator import xor

import pytest

from acquisition.procedure.steps import Section
from acquisition.wizard.rehearsal import Rehearsal, SilentAtZero, section_for
from devices.driver import Driver
from devices.links.link import Received
from devices.messages import Problem
from devices.rig import Instrument
from devices.units import parse_quantity

WEIGHING = [12.0] * 5 + [7.0, 2.0] + [0.0] * 15 + [3.1, 6.2, 9.4, 11.7] + [12.0] * 25 + [8.0, 2.0] + [0.0] * 10


def played(frames, *, profile="plain-line", measures="soil", unit="kg", trigger="settle", **options):
    """One frame, or nothing, each tenth of a second. Gives the value, and what the tester was told in turn."""
    keys = {"profile": profile, "link": "COM3", "measures": measures, "unit": unit, "trigger": trigger}
    instrument = Instrument.model_validate(keys)
    driver, rehearsal, told = Driver("it", instrument), Rehearsal(instrument, 0, **options), {}
    for tenth, frame in enumerate([*frames, *[b""] * 700], 1):
        now = tenth / 10
        told[str(rehearsal.prompt).split(",")[0]] = None
        if frame:
            rehearsal.hear_bytes(now)
        for report in driver.hear(Received(frame), now, now) if frame else driver.review(now):
            rehearsal.hear(report)
        rehearsal.tick(now)
        if rehearsal.value:
            return str(rehearsal.value), list(told)
    raise AssertionError("it neither gave a value nor gave up")


def lines(values):
    return [b"%7.1f\r\n" % value for value in values]


def presses(*tickets):
    return [frame for ticket in tickets for frame in [*[b""] * 30, ticket]]


def test_a_stream_is_followed_from_zero_through_a_load_and_back():
    assert played(lines(WEIGHING)) == (
        "12.0 kg",
        ["Take everything off", "Put a load on", "Remember what the display shows"],
    )


def test_a_print_key_gives_a_value_as_a_button_and_none_as_a_stream():
    tickets = presses(*lines([0, 12]))
    assert played(tickets, trigger="button")[0] == "12.0 kg"
    with pytest.raises(Problem, match="No value was taken"):
        played(tickets)


def test_a_stream_is_not_let_pass_as_a_button():
    with pytest.raises(Problem, match=r"Several values|several weights"):
        played([b"ST,GS,%7.1fkg\r\n" % value for value in WEIGHING], profile="st-gs", trigger="button")


def test_a_ticket_of_several_unmarked_weights_is_refused():
    with pytest.raises(Problem, match="none is marked as net"):
        played(presses(b"".join(lines([0, 0])), b"".join(lines([0, 12]))), trigger="button")


def test_a_clone_whose_check_fits_only_some_loads_is_found_out():
    def frame(value):
        body = b"+%06d1" % round(value * 10)
        check = reduce(xor, body)
        return b"\x02" + body + bytes([0x30 + check // 16, 0x30 + check % 16, 3])

    with pytest.raises(Problem, match=r"fits only some|cannot read"):
        played(map(frame, WEIGHING), profile="yaohua-stx")


def test_a_scale_that_prints_nothing_at_zero_can_be_excused_but_one_whose_zero_is_unreadable_cannot():
    with pytest.raises(SilentAtZero):
        played([], trigger="button")
    assert played(presses(*lines([12])), trigger="button", with_zero=False)[0] == "12.0 kg"
    with pytest.raises(Problem, match="cannot read") as caught:
        played(presses(b"ZERO\r\n"), trigger="button")
    assert not isinstance(caught.value, SilentAtZero)


def test_a_load_that_a_trial_would_doubt_is_told():
    topped_up = [0.0] * 15 + [12.0] * 25 + [6.0] * 25 + [0.0] * 10
    with pytest.raises(Problem, match="would not have been recorded"):
        played(lines(topped_up))


def test_a_load_that_was_taught_is_no_proof():
    with pytest.raises(Problem, match="proves nothing"):
        played(lines(WEIGHING), used=[parse_quantity("12.0 kg")])


def test_a_rangefinder_needs_no_zero():
    assert played(lines([412] * 30), measures="depth", unit="mm", trigger="key") == ("412.0 mm", ["Measure something"])


@pytest.mark.parametrize(
    ("shown", "section"),
    [("21.3 kg", "soil"), ("0.0 kg", "soil"), ("1.25 jin", "straw"), ("35.02 g", "tins"), ("0.00 g", "tins")],
)
def test_a_scale_is_tried_with_limits_that_suit_its_load(shown, section):
    assert section_for(parse_quantity(shown)) is Section(section)
