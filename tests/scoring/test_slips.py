from decimal import Decimal

import pytest

from scoring import Measurements, judge
from scoring.slips import is_unlikely, meant, stands_out
from scoring.verdict import without_outlooks
from simulators.scenarios import SCENARIOS
from tests.trials import field_of


def series(step, *figures):
    return {step.replace("#", str(point)): Decimal(figure) for point, figure in enumerate(figures, 1)}


@pytest.mark.parametrize(
    ("step", "figures", "odd"),
    [
        ("depth.#.direct", ["16.2", "17.0", "26.5"], [3]),
        ("depth.#.direct", ["21.0", "12.5", "22.4", "20.1"], [2]),
        ("depth.#.direct", ["16.2", "26.5"], []),
        ("depth.#.direct", ["16.2", "165", "168"], []),
        ("depth.#.direct", ["14.0", "19.5", "17.2", "20.6", "15.1"], []),
        ("straw.#.buried", ["1210", "980", "11050", "1400", "13200", "760"], [3, 5]),
        ("straw.#.buried", ["1900", "620", "1100", "540", "1750"], []),
        ("straw.#.long", ["0", "0", "0", "45"], []),
        ("straw.#.long", ["2", "3", "24"], []),
        ("soil.#.clods", ["12.4", "1.31", "14.0"], [2]),
        ("moisture.#.0-10", ["18.2", "19.0", "8.7", "17.5"], [3]),
        ("tin.#.0-10.empty", ["21.04", "20.88", "210.2"], [3]),
    ],
)
def test_a_value_stands_out_when_it_is_far_from_most_of_its_peers(step, figures, odd):
    values = series(step, *figures)
    assert [point for point, name in enumerate(values, 1) if stands_out(values, name)] == odd


def test_a_bottom_is_judged_by_its_depth_so_the_datum_may_be_set_at_any_height():
    values = series("depth.#.surface", "10", "11", "28", "10") | series("depth.#.bottom", "30", "31", "48", "44")
    assert [name for name in values if stands_out(values, name)] == ["depth.4.bottom"]


def test_a_layer_is_compared_with_itself_alone():
    values = series("moisture.#.0-10", "8", "9", "8.5") | series("moisture.#.20-30", "22")
    assert not stands_out(values, "moisture.1.20-30")


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        (series("depth.#.direct", "165"), "16.5"),
        (series("depth.#.direct", "1.65"), "16.5"),
        (series("depth.#.direct", "0.2"), "20"),
        (series("depth.#.direct", "16", "17", "26.5"), None),
        (series("depth.#.surface", "30.2") | series("depth.#.bottom", "485"), "48.5"),
        (series("straw.#.buried", "1.21"), None),
        (series("straw.#.buried", "1100", "1.21"), "1210"),
        (series("soil.#.total", "61250"), "61.250"),
    ],
)
def test_what_was_meant_is_offered_only_where_one_place_for_the_point_fits(values, expected):
    found = meant(values, list(values)[-1])
    assert (found and str(found)) == expected


@pytest.mark.parametrize("scenario", SCENARIOS)
def test_no_true_value_of_a_good_or_a_poor_machine_stands_out(scenario):
    for seed in range(4):
        truth = field_of(scenario, seed).truth
        assert [step for step in truth if stands_out(truth, step)] == []


def test_a_slipped_point_in_any_depth_or_buried_straw_is_caught_and_put_right():
    truth = field_of().truth
    for step in (name for name in truth if name.endswith(("bottom", "buried"))):
        slipped = truth | {step: truth[step] * 10}
        assert is_unlikely(slipped, step) and meant(slipped, step) == truth[step]


def test_only_the_items_that_rest_on_a_value_in_question_lose_their_outlook():
    result = judge(Measurements(values={k: v for k, v in field_of().truth.items() if ".1." in k}))

    def left(*steps):
        return [name for name, item in without_outlooks(result, steps).items.items() if item.outlook]

    assert left("moisture.1.0-10") == ["depth", "chop", "uniformity", "crushing"]
    assert left("depth.1.bottom", "soil.1.clods") == ["chop", "uniformity"]
    assert left("straw.1.long") == ["depth", "uniformity", "crushing"]
    assert left("straw.1.buried") == ["depth", "crushing"]
