from decimal import Decimal

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from scoring import LAYERS, Impossible, Measurements, Rule, impossible, judge, unusual
from tests.scoring.figures import DENSITY, DEPTH, PASSING, judged, tin


def point(prefix, **parts):
    return {f"{prefix}.{part}": Decimal(value) for part, value in parts.items()}


@pytest.mark.parametrize(
    ("step", "value", "rule"),
    [
        ("depth.1.surface", "-0.1", Rule.NEGATIVE),
        ("straw.6.long", "-1", Rule.NEGATIVE),
        ("depth.1.bottom", "0", Rule.ZERO),
        ("depth.1.direct", "0", Rule.ZERO),
        ("soil.1.total", "0.00", Rule.ZERO),
        ("tin.1.0-10.wet", "0", Rule.ZERO),
        ("moisture.1.0-10", "-1", Rule.MOISTURE_OUT_OF_RANGE),
        ("moisture.1.0-10", "100.1", Rule.MOISTURE_OUT_OF_RANGE),
        ("depth.12.direct", "20", Rule.NO_SUCH_STEP),
        ("straw.7.long", "20", Rule.NO_SUCH_STEP),
        ("soil.4.total", "20", Rule.NO_SUCH_STEP),
        ("soil.0.total", "20", Rule.NO_SUCH_STEP),
        ("moisture.1.30-40", "20", Rule.NO_SUCH_STEP),
        ("soil.1.total", "NaN", Rule.NOT_A_MEASUREMENT),
        ("soil.1.total", "1E999999", Rule.NOT_A_MEASUREMENT),
        ("soil.1.total", "1E-999999", Rule.NOT_A_MEASUREMENT),
    ],
)
def test_a_value_impossible_by_itself_names_only_its_own_step(step, value, rule):
    assert impossible(PASSING | {step: Decimal(value)}, step) == Impossible(rule, (step,))


@pytest.mark.parametrize(
    ("values", "rule"),
    [
        (point("depth.2", surface="10.5", bottom="10.5"), Rule.BOTTOM_NOT_BELOW_SURFACE),
        (point("straw.2", surface=0, buried=0), Rule.NO_STRAW),
        (point("straw.2", surface=1, buried=2, long="3.01"), Rule.LONG_EXCEEDS_STRAW),
        (point("soil.2", total=60, clods="60.01"), Rule.CLODS_EXCEED_SOIL),
        (point("tin.2.10-20", empty=20, wet=20), Rule.WET_NOT_ABOVE_EMPTY),
        (point("tin.2.10-20", empty=20, dry=20), Rule.DRY_NOT_ABOVE_EMPTY),
        (point("tin.2.10-20", wet=50, dry="50.01"), Rule.DRY_ABOVE_WET),
        (point("tin.2.10-20", empty=20, wet="60.01", dry=40), Rule.MORE_WATER_THAN_SOIL),
    ],
)
def test_a_conflict_is_found_whichever_value_comes_last_and_not_before(values, rule):
    for last in values:
        assert impossible(values, last) == Impossible(rule, tuple(values))
        earlier = {step: value for step, value in values.items() if step != last}
        assert not any(impossible(earlier, step) for step in earlier)


@pytest.mark.parametrize(
    "values",
    [
        point("depth.1", surface=0, bottom="0.1"),
        point("straw.1", surface=0, buried=5, long=5),
        point("straw.1", surface=5, buried=0, long=0),
        point("soil.1", total=60, clods=60),
        point("soil.1", total=60, clods=0),
        tin(1, "0-10", "0 30 30"),
        {"moisture.9.0-10": Decimal(0)},
    ],
)
def test_zeros_and_equalities_that_can_happen_are_accepted(values):
    assert not any(impossible(values, step) for step in values)


def test_a_hundred_percent_is_refused_unless_it_is_known_not_to_be_wet_basis():
    values = {"moisture.1.0-10": Decimal(100)}
    refused = [unit for unit in (None, "%wet", "%dry", "%vol") if impossible(values, "moisture.1.0-10", unit)]
    assert refused == [None, "%wet"]


def test_an_impossible_value_that_reaches_the_verdict_never_counts():
    assert judged(PASSING | point("soil.1", clods=99)).verdict == "incomplete"
    assert judged(PASSING | point("moisture.1", **{"0-10": -50})).verdict == "pending"


STEPS = [*PASSING, "depth.1.direct", "depth.12.direct", "tin", "moisture.x.0-10"]
STEPS += [step for layer in LAYERS for step in tin(1, layer, "1 1 1")]
EXTREMES = st.sampled_from(["0", "1e-30", "1", "99.999999", "100", "999999999999", "-1", "NaN", "Infinity"])


@settings(max_examples=150)
@given(
    st.sampled_from([{}, PASSING]),
    st.dictionaries(st.sampled_from(STEPS), EXTREMES.map(Decimal), min_size=8, max_size=50),
    st.sampled_from(["%dry", "%wet", "%vol"]),
    st.sampled_from([None, 0, 1, 5]),
    st.sampled_from([None, DENSITY, (Decimal(0),) * 3]),
    st.sampled_from(["layer", "mean"]),
)
def test_no_values_make_the_scoring_raise_or_pass_with_an_impossible_one(base, odd, unit, planned, density, rule):
    values = base | odd
    result = judge(Measurements(values, dict.fromkeys(values, unit), planned, density, rule))
    refused = {step for step in values if impossible(values, step, unit)}
    assert not any(unusual(values, step) and impossible(values, step, "%dry") for step in odd)
    if any(step.startswith(("straw", "soil")) for step in refused):
        assert result.quality == "incomplete"
    assert not (result.conditions.advise_oven and unit != "%vol")


def test_an_ordinary_trial_has_no_flags():
    values = PASSING | tin(1, "0-10", "20 56 50") | point("straw.1", surface=0, long=0) | point("soil.1", clods=0)
    assert not any(unusual(values, step) for step in values)


@pytest.mark.parametrize(
    ("values", "flag"),
    [
        (point("depth.1", direct="8.1"), "shallow"),  # inches
        (point("depth.1", surface="10.5", bottom="79.2"), "deep"),
        (point("depth.1", surface=266), "far_from_datum"),
        (point("straw.1", buried="1.42"), "little_straw"),  # kilograms
        (point("straw.1", long="0.19"), "little_straw"),
        (point("straw.1", surface=210000), "much_straw"),
        (DEPTH | point("soil.1", total="21.4"), "light_soil"),  # one bucket of three
        (DEPTH | point("soil.1", total="150.8"), "heavy_soil"),  # pounds
        (point("depth.1", direct=20) | point("soil.1", total=120), "heavy_soil"),
        (point("soil.1", total=68400), "heavy_soil"),
        ({"moisture.1.0-10": Decimal("0.24")}, "very_dry"),  # a fraction
        ({"moisture.1.0-10": Decimal(62)}, "very_wet"),
        (tin(1, "0-10", "0.020 0.056"), "odd_sample"),
        (tin(1, "0-10", "20 56 55.9"), "very_dry"),
    ],
)
def test_a_slip_of_unit_or_a_lost_load_is_flagged(values, flag):
    assert unusual(values, [*values][-1]) == (flag,)
