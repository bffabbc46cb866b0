from itertools import islice
from random import Random
from types import SimpleNamespace

import pytest

from simulators.operator import Weigher
from simulators.physics import PLATFORM
from simulators.scenarios import SCENARIOS
from tests.trials import field_of


@pytest.mark.parametrize("answer", [None, "load", "captured"])
def test_a_bucket_that_is_saved_while_the_tester_waits_to_weigh_it_again_stays_off_the_scale(answer):
    step, field = "soil.1.total", field_of()
    tester = Weigher("platform", SimpleNamespace(), field, Random(1), 1, PLATFORM, SCENARIOS["pass"])
    tester._last_mass = first = float(tester._mass(step))
    tester.hear({"event": "armed", "instrument": "platform", "step": step, "lane": "soil", "loads": 0})
    work = tester.work()
    assert not any(tester._scale.mass for _frame in islice(work, 30))
    if answer:
        tester.hear({"event": answer, "step": step})
    assert (first in [tester._scale.mass for _frame in islice(work, 100)]) == (answer is None)
