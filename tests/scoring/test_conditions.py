from decimal import Decimal
from fractions import Fraction

import pytest

from scoring import ATTESTATIONS, LAYERS, rounded
from tests.scoring.figures import DENSITY, MOISTURE, PASSING, WORK, judged, layers, tin


def probed(values, **settings):
    units = {step: "%vol" for step in values if step.startswith("moisture")}
    return judged(values, moisture_units=units, **{"bulk_density": DENSITY, **settings})


def test_each_layer_has_the_mean_of_its_points():
    conditions = judged(MOISTURE).conditions
    assert list(conditions.moisture.values()) == [Fraction("19.8"), Fraction("21.4"), Fraction("22.9")]
    assert (conditions.status, conditions.source, conditions.advise_oven) == ("met", "direct", False)


def test_oven_moisture_is_water_per_dry_mass():
    conditions = judged(tin(1, "0-10", "20.00 58.40 50.00")).conditions
    assert (conditions.moisture["0-10"], conditions.status, conditions.source) == (28, "not_met", "oven")


@pytest.mark.parametrize(
    ("masses", "published"),
    [
        ("1.10 6.15 5.00", "0.295"),
        ("1.10 11.11 9.27", "0.225"),
        ("1.08 11.09 8.24", "0.398"),
        ("1.07 6.08 5.30", "0.184"),
        ("1.07 11.07 9.50", "0.186"),
        ("1.09 6.09 5.70", "0.085"),
        ("2.17 12.2 11.209", "0.110"),
    ],
)
def test_tins_from_neon_give_the_published_moisture(masses, published):
    assert str(rounded(judged(tin(1, "0-10", masses)).conditions.moisture["0-10"] / 100, 3)) == published


@pytest.mark.parametrize(("unit", "on_limit"), [("%dry", "25"), ("%wet", "20"), ("%vol", "30")])
def test_moisture_exactly_on_the_limit_is_met_on_every_basis(unit, on_limit):
    for extra, status in ((0, "met"), (Decimal("1e-9"), "not_met")):
        values = layers([Decimal(on_limit) + extra], "10", "10")
        assert (
            judged(values, moisture_units={"moisture.1.0-10": unit}, bulk_density=DENSITY).conditions.status == status
        )


def test_each_layer_is_converted_by_its_own_bulk_density():
    assert list(probed(layers("24", "25", "27")).conditions.moisture.values()) == [20, 20, 20]


def test_a_bulk_density_is_never_assumed():
    result = probed(PASSING, bulk_density=None)
    assert (result.verdict, result.quality, result.conditions.lacks_bulk_density) == ("pending", "pass", True)
    assert set(result.conditions.moisture.values()) == {None}


def test_the_two_rules_can_disagree():
    for rule, status in (("layer", "not_met"), ("mean", "met")):
        conditions = judged(layers("21.0", "24.0", "27.0"), moisture_rule=rule).conditions
        assert (conditions.status, conditions.mean, conditions.rules_disagree) == (status, 24, True)
    assert not judged(layers("26", "26", "27")).conditions.rules_disagree


def test_one_wet_layer_settles_it_by_layer_but_not_by_the_mean():
    assert judged(layers("27")).verdict == "conditions_not_met"
    assert judged(WORK | layers("27"), moisture_rule="mean").verdict == "pending"


def test_a_layer_is_not_judged_before_its_planned_points_are_in():
    result = judged(WORK | layers("30 30 30 30", "20 " * 5, "20 " * 5), moisture_points=5)
    top = result.conditions.layers["0-10"]
    assert (result.verdict, top.mean, top.provisional, top.done, top.needed) == ("pending", None, 30, 4, 5)


def test_points_beyond_the_plan_are_not_dropped():
    assert judged(layers("20 20 38"), moisture_points=2).conditions.moisture["0-10"] == 26


@pytest.mark.parametrize(("reading", "advised"), [("26.9", False), ("27", True), ("33", True), ("33.1", False)])
def test_the_oven_is_advised_within_three_percent_by_volume_of_the_limit(reading, advised):
    assert probed(layers(reading, "15", "15")).conditions.advise_oven is advised


def test_under_the_mean_rule_the_oven_is_advised_when_only_the_mean_is_near():
    values = layers("20", "40", "38")
    assert probed(values, moisture_rule="mean").conditions.advise_oven
    assert not probed(values).conditions.advise_oven


def test_the_probe_holds_until_a_layers_tins_are_all_dried():
    values = WORK | layers("31 31", "20 20", "20 20") | tin(1, "0-10", "20 56 50") | tin(2, "0-10", "20 56")
    waiting = probed(values, moisture_points=2)
    assert (waiting.verdict, waiting.conditions.source) == ("conditions_not_met", "probe")
    assert waiting.conditions.awaiting_oven

    dried = probed(values | tin(2, "0-10", "20 56 50"), moisture_points=2)
    top = dried.conditions.layers["0-10"]
    assert (dried.verdict, top.mean, top.superseded, top.source) == ("pass", 20, Fraction(31) / Fraction("1.2"), "oven")
    assert dried.conditions.source == "mixed"
    assert not dried.conditions.awaiting_oven
    assert not dried.conditions.advise_oven


def test_tins_alone_are_pending_until_dried():
    result = judged(WORK | tin(1, "0-10", "20 56") | tin(1, "10-20", "20 56") | tin(1, "20-30", "20 56"))
    assert (result.verdict, result.conditions.awaiting_oven) == ("pending", True)


def test_the_oven_makes_a_bulk_density_needless():
    tins = {step: mass for layer in LAYERS for step, mass in tin(1, layer, "20 56 50").items()}
    result = probed(WORK | layers("40", "40", "40") | tins, bulk_density=None)
    assert (result.verdict, result.conditions.lacks_bulk_density) == ("pass", False)


@pytest.mark.parametrize("name", ATTESTATIONS)
def test_a_no_comes_before_every_other_verdict(name):
    for values in ({}, WORK, PASSING):
        result = judged(values, attestations={name: False})
        assert (result.verdict, result.conditions.denied) == ("conditions_not_met", (name,))


def test_unanswered_attestations_do_not_hold_up_the_verdict():
    result = judged(PASSING, attestations={"maize": True, "skilled_driver": None})
    assert (result.verdict, result.conditions.unanswered) == ("pass", ATTESTATIONS[1:])


def test_incomplete_comes_before_pending():
    assert judged({}).verdict == "incomplete"
    assert judged(WORK).verdict == "pending"
