"""A slice of the capture benchmark."""

from statistics import median

from tests.benchmarks.capture import measure


def test_no_simulated_weighing_is_recorded_wrong_and_nearly_all_are_recorded_first_time():
    tally = measure(3600)["all"]
    assert tally.wrong == []
    assert tally.counts["first time"] >= 0.99 * tally.counts["waited"]
    assert median(tally.waits) < 1
    # The same frames do fool a simpler rule.
    assert tally.counts["naive, wrong"] > 300
