import pytest

from acquisition.tui.valueline import PATIENCE_SECONDS, ValueLine, begins_number


def entered(*runs, enter_after):
    """Each run is a pause, then text at some seconds a key."""
    line, now = ValueLine(), 0.0
    for pause, text, pace in runs:
        now += pause - pace
        for character in text:
            now += pace
            line.add(character, now)
    return line.end(now + enter_after)[0]


@pytest.mark.parametrize(
    ("typed", "meant"),
    [("１２。５", "12.5"), ("－３，５", "-3,5"), ("+  0012.35", "+0012.35"), ("12.5　ｍｍ", "12.5 mm"), ("−1", "-1")],
)
def test_full_width_and_padded_numbers_are_understood(typed, meant):
    assert begins_number(typed[0])
    assert entered((0, typed, 0.01), enter_after=0.01) == meant


@pytest.mark.parametrize("character", ["", "u", " ", "?", "½", "三"])
def test_only_a_digit_sign_or_point_begins_a_number(character):
    assert not begins_number(character)


@pytest.mark.parametrize(("pause", "pace"), [(0.4, 0.01), (1.0, 0.03), (5.0, 0.09)])
def test_a_stray_digit_does_not_join_a_gauges_reading(pause, pace):
    assert entered((0, "7", 0), (pause, "12.35", pace), enter_after=pace) == "12.35"


@pytest.mark.parametrize(
    ("rest", "enter_after"),
    [
        pytest.param((2.0, "2.5", 0.15), 0.15, id="quick fingers after a look at the ruler"),
        pytest.param((2.0, "2.5", 0.001), 0.4, id="an input method that commits several at once"),
        pytest.param((0.15, "2.5", 0.01), 0.01, id="a wireless gauge that stutters"),
    ],
)
def test_a_number_is_never_cut_at_an_honest_pause(rest, enter_after):
    assert entered((0, "1", 0), rest, enter_after=enter_after) == "12.5"


def test_a_foot_switch_does_not_keep_a_stray_digit_alive():
    line = ValueLine()
    line.add("7", 0)
    line.add(" ", PATIENCE_SECONDS - 1)
    assert not line.stale(PATIENCE_SECONDS - 0.5)
    assert line.stale(PATIENCE_SECONDS + 0.5)
