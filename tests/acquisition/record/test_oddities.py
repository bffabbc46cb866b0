from decimal import Decimal

from hypothesis import given, settings
from hypothesis import strategies as st

from acquisition.record.oddities import oddities
from acquisition.record.values import Flag
from scoring import unusual
from scoring.slips import stands_out
from tests.trials import field_of

TRUTH = field_of("oven").truth


@settings(max_examples=20)
@given(st.sampled_from(["0.5", "1", "2"]), st.dictionaries(st.sampled_from(sorted(TRUTH)), st.integers(-1, 1)))
def test_a_value_is_as_odd_beside_those_that_bear_on_it_as_beside_the_whole_trial(deeper, slips):
    values = {step: value.scaleb(slips.get(step, 0)) for step, value in TRUTH.items()}
    values |= {step: value * Decimal(deeper) for step, value in values.items() if step.startswith("depth")}
    for step in values:
        whole = unusual(values, step)
        assert oddities(values, step, written=False) == whole
        assert oddities(values, step, written=True) == (whole or (Flag.UNLIKE_OTHERS,) * stands_out(values, step))
