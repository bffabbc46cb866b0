"""Layouts that nobody chose. `tests.benchmarks.learning` is the long run."""

from collections import Counter

from tests.devices.learning.invented import lesson


def test_a_learnt_profile_never_reads_a_wrong_value_and_reads_every_ordinary_one():
    lessons = [lesson(seed) for seed in range(60)]
    assert [fault for _, faults in lessons for fault in faults] == []
    totals = sum((counts for counts, _ in lessons), Counter())
    assert totals["learnt"] == 60
    assert min(totals[tried] for tried in ("moving", "overload", "other unit", "lost byte", "flipped bit")) > 100
