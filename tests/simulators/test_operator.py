from itertools import islice
from random import Random
from types import SimpleNamespace

import pytest

from simulators.operator import Weigher
from simulators.physics import BENCH
from simulators.scenarios import SCENARIOS
from tests.trials import field_of


@pytest.mark.parametrize("saved_meanwhile", [False, True])
def test_a_bag_that_is_saved_while_the_tester_waits_to_weigh_it_again_stays_off_the_scale(saved_meanwhile):
    step, field = "straw.1.surface", field_of()
    tester = Weigher("bench", SimpleNamespace(), field, Random(1), 1, BENCH, SCENARIOS["pass"])
    tester._last_mass = float(field.truth[step]) / 1000
    tester.hear({"event": "armed", "instrument": "bench", "step": step, "lane": "straw", "loads": 0})
    work = tester.work()
    assert not any(tester._scale.mass for _frame in islice(work, 30))
    if saved_meanwhile:
        tester.hear({"event": "captured", "step": step})
    assert any(tester._scale.mass for _frame in islice(work, 100)) is not saved_meanwhile
