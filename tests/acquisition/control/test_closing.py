"""Whether the 1.2 kg bucket closes a total. With no depth measured, 54 kg is expected."""

import pytest

from tests.acquisition.capture.test_habits import loads, saved, warnings
from tests.acquisition.capture.test_settle import candidates, outcomes, play
from tests.acquisition.control.test_loads import weigh

WHOLE = ("21.20", "23.20", "25.20")


@pytest.fixture
def soil(desk):
    return desk("soil")


@pytest.mark.parametrize(
    ("closer", "is_told", "flags"), [("1.30", False, ()), ("1.45", True, ()), ("2.10", True, ("muddy_container",))]
)
def test_a_muddy_bucket_closes_the_total(soil, closer, is_told, flags):
    weigh(soil, *WHOLE, closer)
    assert (saved(soil), soil.trial.flags("soil.1.total")) == ({"soil.1.total": "66.00"}, flags)
    assert warnings(soil) == ["muddy_container"] * is_told


@pytest.mark.parametrize(("answer", "total"), [((), "66.00"), (("accept",), "67.60")])
def test_what_may_be_a_caked_bucket_or_a_light_load_is_asked_about(soil, answer, total):
    weigh(soil, *WHOLE, "2.80")
    assert (outcomes(soil)[-1], candidates(soil)) == ("empty", ["1.60"])
    for command in (*answer, "close"):
        soil.do(command)
    assert saved(soil) == {"soil.1.total": total}


def test_a_bucket_parked_after_the_first_load_does_not_close_the_total(soil):
    weigh(soil, WHOLE[0], "1.20")
    assert outcomes(soil) == ["20.00", "short_total"]
    weigh(soil, *WHOLE[1:], "1.20")
    assert (saved(soil), soil.trial.flags("soil.1.total")) == ({"soil.1.total": "66.00"}, ())


def test_a_bucket_that_was_put_back_does_not_make_a_short_total_seem_whole(soil):
    weigh(soil, "31.20")
    soil.weigh("platform", "31.20", after=1)
    weigh(soil, "1.20")
    assert outcomes(soil) == ["30.00", "repeat", "short_total"]


def test_clods_that_follow_an_unanswered_question_are_flagged(soil):
    weigh(soil, "35.20", "1.20", "13.20", "1.20")
    assert "clods_in_total" in soil.trial.flags("soil.1.total")


def test_a_closing_bucket_that_is_filled_where_it_stands_is_asked_about(soil):
    weigh(soil, *WHOLE)
    soil.weigh("platform", "1.20", "13.20")
    assert outcomes(soil)[-1] == "full_total"
    soil.do("close")
    soil.do("accept")
    assert (saved(soil), loads(soil, "soil.1.clods")) == ({"soil.1.total": "66.00"}, ["12.00"])


def test_with_close_by_key_the_bucket_closes_nothing(desk):
    soil = desk("soil", close="key")
    weigh(soil, *WHOLE, "1.20")
    assert (outcomes(soil)[-1], saved(soil)) == ("empty", {})
    soil.do("close")
    assert saved(soil) == {"soil.1.total": "66.00"}


def test_enter_does_not_wait_for_a_gust(soil):
    weigh(soil, *WHOLE)
    play(soil, ("0.00", 30), ("0.30", 1), ("0.55", 1), ("0.70", 1))
    soil.do("close")
    assert saved(soil) == {"soil.1.total": "66.00"}


def test_a_closing_bucket_that_leaves_its_mud_on_the_platform_still_closes(soil):
    weigh(soil, *WHOLE)
    play(soil, ("0.00", 60), ("1.20", 20), ("0.40", 40))
    assert (saved(soil), warnings(soil)) == ({"soil.1.total": "66.00"}, ["off_zero"])
