from decimal import Decimal, localcontext
from fractions import Fraction
from statistics import mean, stdev

import pytest
from hypothesis import given
from hypothesis import strategies as st

from scoring import rounded
from tests.scoring.figures import MOISTURE, PASSING, WORK, column, judged


def four(value):
    return str(rounded(value, 4))


def test_a_whole_trial_gives_the_figures_worked_by_hand():
    result = judged(PASSING)
    assert [four(item.value) for item in result.items.values()] == ["20.5091", "87.5213", "88.8006", "81.2652"]
    rates = " ".join(map(four, result.items["chop"].points.values()))
    assert rates == "88.3436 86.0068 87.7005 89.9371 85.5072 87.6325"
    sums = result.items["uniformity"].sums
    assert (four(sums["mean"]), four(sums["deviation"]), four(sums["squares"])) == (
        "1396.6667",
        "156.4182",
        "122333.3333",
    )
    assert result.items["crushing"].sums == {"total": Fraction("205.5"), "clods": Fraction("38.5"), "crushed": 167}
    assert result.verdict == result.quality == "pass"


@pytest.mark.parametrize(
    ("depths", "value", "shown", "status"),
    [
        ("18.8 16.5 18.1 17.2 18.9 17.9 19.5 18.0 18.2 17.2 17.7", "18.0000", "18.0", "pass"),
        ("18.0 " * 10 + "17.9", "17.9909", "17.99", "fail"),
    ],
)
def test_depth_is_judged_unrounded_and_without_floats(depths, value, shown, status):
    depth = judged(column("depth.#.direct", depths)).items["depth"]
    assert (four(depth.value), depth.display, depth.status) == (value, shown, status)


def test_a_points_two_distances_count_before_its_direct_depth():
    depth = judged(WORK | column("depth.#.direct", "40")).items["depth"]
    assert depth.points[1] == Fraction("20.7")


@pytest.mark.parametrize(
    ("masses", "value", "status"),
    [
        ("1420 1280 1610 1350 1530 1190", "88.8006", "pass"),  # -10.1994 without the formula's outer brackets
        ("1300 700 1100 900 1000 1000", "80.0000", "pass"),
        ("1320 680 1100 900 1000 1000", "78.7962", "fail"),  # 80.6437 with divisor 6
        ("6000 0 0 0 0 0", "-144.9490", "fail"),
    ],
)
def test_uniformity_has_divisor_five_and_is_not_clamped(masses, value, status):
    item = judged(column("straw.#.buried", masses)).items["uniformity"]
    assert (four(item.value), item.status) == (value, status)


def test_uniformity_without_any_buried_straw_has_no_value_and_fails():
    item = judged(column("straw.#.buried", "0 0 0 0 0 0")).items["uniformity"]
    assert (item.value, item.display, item.interval, item.status) == (None, None, None, "fail")


def test_chop_rate_is_the_mean_of_the_points_rates():
    values = column("straw.#.surface", "0 " * 6) | column("straw.#.buried", "1000 " * 5 + "2000")
    item = judged(values | column("straw.#.long", "150 " * 5 + "800")).items["chop"]
    assert (four(item.value), item.status) == ("80.8333", "pass")  # pooled, it would be 77.8571


def test_crushing_rate_is_pooled():
    item = judged(column("soil.#.total", "50 60 80") | column("soil.#.clods", "15 21 42")).items["crushing"]
    assert (four(item.value), item.status) == ("58.9474", "fail")  # the mean of the rates is 60.8333


@pytest.mark.parametrize("step", WORK)
def test_any_one_missing_value_leaves_the_test_incomplete(step):
    result = judged({other: value for other, value in PASSING.items() if other != step})
    assert result.verdict == result.quality == "incomplete"
    unfinished = [item for item in result.items.values() if item.status == "incomplete"]
    assert len(unfinished) == (2 if step.endswith("buried") else 1)
    assert all(item.value is None and item.provisional and item.done == item.needed - 1 for item in unfinished)


def test_a_failed_item_shows_at_once_but_the_verdict_waits_for_all():
    shallow = column("depth.#.direct", "15 " * 11)
    result = judged(MOISTURE | shallow)
    assert (result.items["depth"].status, result.verdict) == ("fail", "incomplete")
    rest = {step: value for step, value in PASSING.items() if not step.startswith("depth")}
    assert judged(rest | shallow).verdict == "fail"


def figures(count, low, high):
    return st.lists(st.integers(low * 100, high * 100).map(lambda n: Decimal(n) / 100), min_size=count, max_size=count)


@given(
    figures(11, 0, 20), figures(11, 21, 40), figures(6, 0, 500), figures(6, 700, 1500), figures(6, 0, 500),
    figures(3, 55, 90), figures(3, 0, 55),
)  # fmt: skip
def test_items_agree_with_a_computation_in_wide_decimals(surface, bottom, loose, buried, long, soil, clods):
    steps = "depth.#.surface depth.#.bottom straw.#.surface straw.#.buried straw.#.long soil.#.total soil.#.clods"
    values = {}
    for pattern, given_figures in zip(steps.split(), (surface, bottom, loose, buried, long, soil, clods), strict=True):
        values |= column(pattern, given_figures)
    with localcontext(prec=60):
        expected = [
            (sum(bottom) - sum(surface)) / 11,
            sum((d + g - b) / (d + g) * 100 for d, g, b in zip(loose, buried, long, strict=True)) / 6,
            (1 - stdev(buried) / mean(buried)) * 100,
            (sum(soil) - sum(clods)) / sum(soil) * 100,
        ]
    for item, figure, limit in zip(judged(values).items.values(), expected, (18, 80, 80, 60), strict=True):
        assert abs(item.value - Fraction(figure)) < Fraction(1, 10**30)
        assert item.status == ("pass" if figure >= limit else "fail")
        assert (Decimal(item.display) >= limit) == (figure >= limit)


def assert_on_the_limit(values, name, step, worse):
    """It passes as it is, and fails if one value is a billionth worse."""
    item = judged(values).items[name]
    assert (item.value, item.status, item.display) == (item.requirement.limit, "pass", f"{item.requirement.limit}.0")
    item = judged(values | {step: values[step] + worse * Decimal("1e-9")}).items[name]
    assert item.status == "fail"
    assert Decimal(item.display) < item.requirement.limit


@given(figures(10, 17, 19), figures(11, 0, 30))
def test_depth_exactly_on_the_limit_passes(depths, surfaces):
    bottoms = [surface + depth for surface, depth in zip(surfaces, [*depths, 198 - sum(depths)], strict=True)]
    values = column("depth.#.surface", surfaces) | column("depth.#.bottom", bottoms)
    assert_on_the_limit(values, "depth", "depth.4.bottom", -1)


@given(figures(5, 17, 23), figures(6, 0, 500), figures(6, 500, 2000))
def test_chop_rate_exactly_on_the_limit_passes(shares, loose, buried):
    long = [(d + g) * share / 100 for d, g, share in zip(loose, buried, [*shares, 120 - sum(shares)], strict=True)]
    values = column("straw.#.surface", loose) | column("straw.#.buried", buried) | column("straw.#.long", long)
    assert_on_the_limit(values, "chop", "straw.2.long", +1)


@given(st.sampled_from([(13, 7, 11, 9, 10, 10), (14, 9, 9, 9, 9, 10)]).flatmap(st.permutations), figures(1, 1, 900))
def test_uniformity_exactly_on_the_limit_passes(shape, scale):
    values = column("straw.#.buried", [mass * scale[0] for mass in shape])
    assert_on_the_limit(values, "uniformity", max(values, key=values.get), +1)


@given(figures(3, 60, 70), figures(2, 22, 30))
def test_crushing_rate_exactly_on_the_limit_passes(soil, clods):
    values = column("soil.#.total", soil) | column("soil.#.clods", [*clods, sum(soil) * 4 / 10 - sum(clods)])
    assert_on_the_limit(values, "crushing", "soil.1.clods", +1)


@given(figures(6, 600, 1400))
def test_uniformity_is_decided_as_if_no_root_were_taken(masses):
    average = sum(map(Fraction, masses)) / 6
    squared = sum((Fraction(mass) - average) ** 2 for mass in masses) / 5
    status = judged(column("straw.#.buried", masses)).items["uniformity"].status
    assert (status == "pass") == (25 * squared <= average**2)
