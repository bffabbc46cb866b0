from decimal import Decimal
from itertools import combinations

import pytest
from hypothesis import given
from hypothesis import strategies as st

from acquisition.procedure.plan import Plot, draw_plan
from acquisition.procedure.steps import Section
from devices.messages import BadInput

HALF = Decimal("0.5")
plots = st.builds(
    lambda length, passes, width: Plot(Decimal(length), passes * width + HALF / 2, width),
    st.integers(35, 300),
    st.integers(1, 12),
    st.decimals("0.5", "6", places=1),
)


@given(plots, st.integers(0, 10**6))
def test_samples_lie_in_the_plot_and_none_overlaps_another(plot, seed):
    spots = draw_plan(plot, 5, seed).spots
    assert [len(spots[section]) for section in ("moisture", "depth", "straw", "soil")] == [5, 11, 6, 3]
    every = [spot for section in spots.values() for spot in section]
    for spot in every:
        assert 1 <= spot.pass_number <= plot.passes
        assert 0 <= spot.along_m <= plot.length_m - HALF
    for spot in spots[Section.SOIL]:
        assert 0 <= spot.across_m <= plot.working_width_m - HALF
    for one, other in combinations(every, 2):
        assert one.pass_number != other.pass_number or abs(one.along_m - other.along_m) > HALF


@given(plots, st.integers(0, 10**6))
def test_depth_points_are_two_metres_apart_along_one_pass(plot, seed):
    depths = draw_plan(plot, 5, seed).spots[Section.DEPTH]
    assert {spot.pass_number for spot in depths} == {depths[0].pass_number}
    assert [spot.along_m - depths[0].along_m for spot in depths] == list(range(0, 21, 2))


def test_a_seed_gives_one_plan_and_seeds_reach_every_pass():
    plot = Plot(Decimal(120), Decimal(35), Decimal("3.5"))
    assert draw_plan(plot, 5, 7) == draw_plan(plot, 5, 7)
    assert {draw_plan(plot, 5, seed).spots[Section.DEPTH][0].pass_number for seed in range(100)} == set(range(1, 11))


@pytest.mark.parametrize(("length", "width"), [(20, 35), (30, 4), (120, 3)])
def test_a_plot_too_small_for_the_plan_is_refused(length, width):
    with pytest.raises(BadInput, match="too small"):
        draw_plan(Plot(Decimal(length), Decimal(width), Decimal("3.5")), 5, 1)
