import random
from decimal import Decimal
from fractions import Fraction
from itertools import combinations_with_replacement
from statistics import mean, stdev

import pytest
import scipy

from scoring import ITEMS
from scoring.advice import CHI_SQUARED, STUDENT_T, mean_interval, ratio_interval, uniformity_interval
from tests.scoring.figures import PASSING, column, judged

HAIR = Fraction(1, 10**9)


def test_the_quantiles_are_scipys():
    for freedom, quantile in STUDENT_T.items():
        assert float(quantile) == pytest.approx(scipy.stats.t.ppf(0.975, freedom), abs=1e-9)
    assert list(map(float, CHI_SQUARED)) == pytest.approx(scipy.stats.chi2.ppf([0.025, 0.975], 5), abs=1e-9)


def test_the_intervals_of_a_whole_trial_agree_with_scipy():
    items = judged(PASSING).items
    expected = {}
    for name in ("depth", "chop"):
        expected[name] = scipy.stats.ttest_1samp(list(map(float, items[name].points.values())), 0).confidence_interval()
    masses = list(map(float, items["uniformity"].points.values()))
    k = scipy.stats.variation(masses, ddof=1)
    quantiles = scipy.stats.chi2.ppf([0.025, 0.975], 5)
    expected["uniformity"] = [100 - 100 * k / (((u + 2) / 6 - 1) * k * k + u / 5) ** 0.5 for u in quantiles]
    rate, samples = 167 / 205.5, [(68.4, 12.3), (71.2, 15.8), (65.9, 10.4)]
    error = (sum((g - d - rate * g) ** 2 for g, d in samples) / 6) ** 0.5 / 68.5
    expected["crushing"] = scipy.stats.t.interval(0.95, 2, 100 * rate, 100 * error)
    for name, bounds in expected.items():
        assert [float(items[name].interval.low), float(items[name].interval.high)] == pytest.approx(list(bounds))
    assert [name for name, item in items.items() if item.borderline] == ["uniformity"]


def test_a_very_uneven_field_has_no_lower_bound():
    item = judged(column("straw.#.buried", "6000 0 0 0 0 0")).items["uniformity"]
    assert item.interval.low is None
    assert not item.borderline


def test_a_rates_interval_stays_within_what_a_rate_can_be():
    item = judged(column("soil.#.total", "60 60 60") | column("soil.#.clods", "0 30 60")).items["crushing"]
    assert (item.interval.low, item.interval.high) == (0, 100)


def coverage(runs):
    """The share of simulated fields whose true value lies in the interval, and how often one at 75 % passes."""
    rng = random.Random(4421)

    def draw(count, centre, spread):
        return [Fraction(round(rng.gauss(centre, spread) * 100), 100) for _ in range(count)]

    def soil():
        return [(whole * rate / 100, whole) for whole, rate in zip(draw(3, 68, 5), draw(3, 70, 6), strict=True)]

    def passes(masses):
        return stdev(masses) <= mean(masses) / 5

    trials = {
        "depth": lambda: mean_interval(ITEMS["depth"], draw(11, 20, 1.5)).holds(20),
        "chop": lambda: mean_interval(ITEMS["chop"], draw(6, 85, 3)).holds(85),
        "uniformity": lambda: uniformity_interval(draw(6, 1400, 280)).holds(80),
        "crushing": lambda: ratio_interval(ITEMS["crushing"], soil()).holds(70),
        "passes at 75": lambda: passes([rng.gauss(1400, 350) for _ in range(6)]),
    }
    return {name: sum(trial() for _ in range(runs)) / runs for name, trial in trials.items()}


def test_the_intervals_hold_the_truth_nineteen_times_in_twenty():
    shares = coverage(2000)
    assert shares.pop("passes at 75") == pytest.approx(1 / 3, abs=0.04)
    assert shares == pytest.approx(dict.fromkeys(ITEMS, 0.95), abs=0.015)


def depths(figures):
    return judged(column("depth.#.direct", figures)).items["depth"]


def chop(rates):
    values = column("straw.#.surface", [0] * len(rates)) | column("straw.#.buried", [100] * len(rates))
    return judged(values | column("straw.#.long", [100 - rate for rate in rates])).items["chop"]


def decimal(figure):
    return Decimal(figure.numerator) / figure.denominator


@pytest.mark.parametrize("done", range(1, 11))
def test_the_depth_said_to_be_needed_is_just_enough(done):
    rng = random.Random(done)
    measured = [rng.randint(14, 19) for _ in range(done)]
    outlook = depths(measured).outlook
    assert outlook.remaining == 11 - done
    for margin, status in ((HAIR, "pass"), (-HAIR, "fail")):
        assert depths(measured + [decimal(outlook.needed + margin)] * outlook.remaining).status == status


def test_the_chop_outlook_agrees_with_trying_every_whole_rate():
    rng = random.Random(1)
    seen = set()
    for measured in [[96] * 5, [76] * 5, *([rng.randint(40, 100) for _ in range(1 + n % 5)] for n in range(40))]:
        outlook = chop(measured).outlook
        enough = [rate for rate in range(101) if mean(measured + [rate] * outlook.remaining) >= 80]
        seen.add(outlook.prospect)
        assert outlook.prospect == {0: "out_of_reach", 101: "assured"}.get(len(enough), "open")
        if outlook.prospect == "open":
            assert enough[0] - 1 < outlook.needed <= enough[0]
    assert len(seen) == 3


@pytest.mark.parametrize(
    "measured",
    ["1400 900 1200 1500 1000", "1400 600 1200 1500", "500 1500 1000", "1000 1100 1200", "0 0 0 0", "0 900 950 990"],
)
def test_no_remaining_masses_beat_the_best_uniformity(measured):
    outlook = judged(column("straw.#.buried", measured)).items["uniformity"].outlook
    known = list(map(int, measured.split()))
    grid = combinations_with_replacement(range(50, 2001, {1: 5, 2: 25, 3: 75}[outlook.remaining]), outlook.remaining)

    def uniformity(masses):
        average = sum(masses) / 6
        return 100 - 100 * (sum((mass - average) ** 2 for mass in masses) / 5) ** 0.5 / average

    best = max(uniformity([*known, *rest]) for rest in grid)
    assert best - 1e-9 <= outlook.best < best + 0.2
    assert (outlook.prospect == "out_of_reach") == (best < 80)


def test_the_crushing_rate_said_to_be_needed_is_enough_from_a_sample_of_average_mass():
    values = column("soil.#.total", "60 80") | column("soil.#.clods", "30 33")
    needed = judged(values).items["crushing"].outlook.needed
    last = {"soil.3.total": Decimal(70), "soil.3.clods": decimal(70 * (1 - needed / 100))}
    assert judged(values | last).items["crushing"].value == 60


def test_there_is_no_outlook_before_the_first_point_or_after_the_last():
    assert not any(item.outlook for values in ({}, PASSING) for item in judged(values).items.values())
