"""Layouts that nobody chose. `tests.benchmarks.learning` is the long run."""

from collections import Counter

import pytest

from tests.devices.learning.invented import lesson


def test_a_learnt_profile_never_reads_a_wrong_value_and_reads_every_ordinary_one():
    lessons = [lesson(seed) for seed in range(60)]
    assert [fault for _, faults in lessons for fault in faults] == []
    totals = sum((counts for counts, _ in lessons), Counter())
    assert totals["learnt"] == 60
    assert min(totals[tried] for tried in ("moving", "overload", "other unit", "lost byte", "flipped bit")) > 100


@pytest.mark.parametrize(
    "seed",
    [
        pytest.param(401465, id="a status that equals the header"),
        pytest.param(401438, id="a short frame before data that equals the header"),
        pytest.param(644272, id="a frame that ends on its header before a short one"),
        pytest.param(641269, id="a moving frame that ends on its header"),
        pytest.param(400158, id="a check that equals the header at zero"),
        pytest.param(300058, id="a blank flag after a label of varying length"),
        pytest.param(400648, id="a check that was the same under every load"),
        pytest.param(613712, id="a date that passes for a check"),
        pytest.param(600488, id="a check that equals the flag"),
        pytest.param(628208, id="a check that equals the header of a line"),
        pytest.param(611221, id="a sign after the number and a label of varying length"),
        pytest.param(610639, id="a column that no steady frame fills"),
    ],
)
def test_a_layout_that_is_easily_mistaken_is_read_rightly(seed):
    assert lesson(seed)[1] == []


def test_a_check_that_cannot_be_placed_in_shifting_text_gives_no_wrong_value():
    assert lesson(615506)[0]["wrong"] == 0
