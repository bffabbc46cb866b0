from decimal import Decimal
from fractions import Fraction

import pytest

from scoring import display, rounded
from scoring.exact import mean, root, variance


@pytest.mark.parametrize(
    ("value", "places", "result"),
    [
        ("12.1498", 0, "12"),
        ("12.1498", 1, "12.1"),
        ("1268", -2, "1300"),
        ("10.5002", 0, "11"),
        ("1.050", 1, "1.0"),
        ("0.35", 1, "0.4"),
        ("2500", -3, "2000"),
        ("3500", -3, "4000"),
        ("-0.0365", 3, "-0.036"),
        ("8.53459", 2, "8.53"),
        ("-0.04", 1, "0.0"),
    ],
)
def test_rounding_follows_gbt_8170(value, places, result):
    assert format(rounded(Fraction(value), places), "f") == result


def test_rounding_to_halves_is_rounding_the_double():
    assert rounded(2 * Fraction("60.28"), 0) / 2 == Decimal("60.5")


@pytest.mark.parametrize(
    ("value", "shown"),
    [("18", "18.0"), ("18.04", "18.0"), ("17.94", "17.9"), ("17.95", "17.95"), ("17.99996", "17.99996")],
)
def test_a_figure_is_never_shown_on_the_wrong_side_of_a_lower_limit(value, shown):
    assert display(Fraction(value), 18) == shown


@pytest.mark.parametrize(("value", "shown"), [("25", "25.0"), ("24.97", "25.0"), ("25.04", "25.04"), ("25.06", "25.1")])
def test_a_figure_is_never_shown_on_the_wrong_side_of_an_upper_limit(value, shown):
    assert display(Fraction(value), 25, at_most=True) == shown


@pytest.mark.parametrize(
    ("values", "certified_mean", "deviation"),
    [
        (["10000001", "10000003", "10000002"], "10000002", "1"),
        (["1.2", *["1.1", "1.3"] * 500], "1.2", "0.1"),
        (["1000000.2", *["1000000.1", "1000000.3"] * 500], "1000000.2", "0.1"),
        (["10000000.2", *["10000000.1", "10000000.3"] * 500], "10000000.2", "0.1"),
    ],
    ids=["NumAcc1", "NumAcc2", "NumAcc3", "NumAcc4"],
)
def test_nist_reference_data_give_their_certified_figures_exactly(values, certified_mean, deviation):
    figures = list(map(Fraction, values))
    assert (mean(figures), root(variance(figures))) == (Fraction(certified_mean), Fraction(deviation))


def test_a_root_stays_on_its_side_of_a_limit_however_near():
    hair = Fraction(1, 10**99)
    assert root(Fraction(1, 25) - hair) < Fraction(1, 5) == root(Fraction(1, 25)) < root(Fraction(1, 25) + hair)
