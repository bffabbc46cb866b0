from decimal import Decimal

import pytest

from acquisition.reports.decisive_flags import decisive_flags
from tests.acquisition.reports.examples import store_typed, typed_values

NEAR_THE_LIMIT = {f"moisture.{n}.{layer}": "24" for n in range(1, 6) for layer in ("0-10", "10-20", "20-30")}
DRY = dict.fromkeys(NEAR_THE_LIMIT, "12")


def trial_with(data, scenario, changes, moisture="tin", **details):
    values = typed_values(scenario, moisture) | {step: Decimal(value) for step, value in changes.items()}
    return store_typed(data, values, **details)


@pytest.mark.parametrize(
    ("scenario", "changes", "expected"),
    [
        ("fail-depth", {"depth.3.direct": "165"}, {"depth.3.direct": ["depth"]}),
        # The other ten points pass the machine, or fail it, whatever this one was.
        ("pass", {"depth.3.direct": "210"}, {}),
        ("fail-depth", {"depth.3.direct": "1.6"}, {}),
        # Either slip would keep the pass if the other alone were mended.
        (
            "fail-depth",
            {"depth.3.direct": "165", "depth.7.direct": "158"},
            {"depth.3.direct": ["depth"], "depth.7.direct": ["depth"]},
        ),
        (
            "pass",
            {"straw.2.buried": "15000", "straw.5.buried": "15000"},
            {"straw.2.buried": ["uniformity"], "straw.5.buried": ["uniformity"]},
        ),
        ("pass", {"straw.2.surface": "3200"}, {}),
        ("pass", {"straw.2.long": "1700"}, {"straw.2.long": ["chop"]}),
        ("fail-crushing", {"soil.1.total": "650"}, {"soil.1.total": ["crushing"]}),
        ("pass", {"soil.1.total": "650"}, {}),
        # With the field too wet, no item is judged.
        ("too-wet", {"depth.3.direct": "1650"}, {}),
    ],
)
def test_a_flag_is_named_only_if_a_believable_value_in_its_place_turns_a_finding(data, scenario, changes, expected):
    trial = trial_with(data, scenario, changes)
    assert set(changes) <= set(trial.open_flags)
    assert decisive_flags(trial) == expected


def test_depths_that_are_all_in_millimetres_are_all_named(data):
    depths = {f"depth.{point}.direct": str(160 + point) for point in range(1, 12)}
    named = decisive_flags(trial_with(data, "pass", depths))
    assert [step for step, findings in named.items() if findings == ["depth"]] == list(depths)


@pytest.mark.parametrize(
    ("others", "rule", "expected"),
    [(NEAR_THE_LIMIT, "layer", ["10-20"]), (NEAR_THE_LIMIT, "mean", ["moisture"]), (DRY, "layer", None)],
)
def test_a_moisture_is_named_if_the_fields_fitness_hangs_on_it(data, others, rule, expected):
    trial = trial_with(data, "pass", others | {"moisture.2.10-20": "2.4"}, "moisture", moisture_rule=rule)
    assert trial.open_flags == ("moisture.2.10-20",)
    assert decisive_flags(trial).get("moisture.2.10-20") == expected


def test_a_tin_that_makes_the_field_too_wet_is_named_and_a_reading_that_the_oven_superseded_is_not(data):
    tin = {"tin.1.0-10.empty": "20", "tin.1.0-10.wet": "59", "tin.1.0-10.dry": "40"}
    trial = trial_with(data, "pass", DRY | {"moisture.1.0-10": "95"} | tin, moisture_method="both")
    assert trial.result.verdict == "conditions_not_met" and "moisture.1.0-10" in trial.open_flags
    assert decisive_flags(trial) == {step: ["0-10"] for step in tin}
