"""A slice of the whole-trial benchmark."""

import pytest

from tests.benchmarks.trials import run_trial


@pytest.mark.parametrize("seed", range(9))
def test_a_crew_with_field_habits_gets_every_value_right_and_every_load_answered(seed):
    outcome = run_trial(seed)
    assert (outcome.wrong, outcome.unheard) == ([], [])
    assert outcome.counts["loads"] >= outcome.counts["values"] - 10
