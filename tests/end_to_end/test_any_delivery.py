"""Seeded days of delays, bunches, repeats and sleeps. `tests.benchmarks.delivery` plays many more of them."""

import pytest

from tests.benchmarks.delivery import KINDS, LINKS, Day
from tests.desks import journal  # noqa: F401


@pytest.mark.parametrize("link", LINKS)
@pytest.mark.parametrize("kind", KINDS)
def test_each_value_is_right_and_on_its_step_or_is_refused_aloud(journal, kind, link):  # noqa: F811
    assert Day(journal, KINDS[kind], LINKS[link], seed=0).play() == []
