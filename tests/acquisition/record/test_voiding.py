import json

import pytest

from acquisition.record.entries import Draft, Kind
from acquisition.record.stated_date import date_note
from tests.benchmarks.damage import command
from tests.records import begin, contents, go_on, report_of


def test_a_void_trial_is_kept_marked_and_hidden(laptop, data):
    go_on(laptop, "T1", report_of(begin(laptop, "T1"), "检-7"))
    begin(laptop, "T2")
    assert "Recall the copies of report 检-7" in command(data, "void", "T1", "--reason", "练习\x1b", "--by", "张三")[1]
    assert [line["void"] for line in json.loads(command(data, "list", "--json")[1])] == [True, False]
    assert json.loads(command(data, "show", "T1", "--json")[1])["void"] is True
    assert "练习 张三" in command(data, "show", "T1")[1]
    assert ["T1" in command(data, "list", *option)[1] for option in ([], ["--all"])] == [False, True]


def test_voiding_again_changes_nothing(laptop, data):
    begin(laptop)
    command(data, "void", "T1", "--reason", "a")
    before = contents(laptop)
    assert (command(data, "void", "T1", "--reason", "b")[0], contents(laptop)) == (0, before)


@pytest.mark.parametrize(("trial", "reason"), [("T1", " "), ("T1", "x" * 2001), ("T9", "练习")], ids=range(3))
def test_voiding_needs_a_reason_and_a_trial(laptop, data, trial, reason):
    begin(laptop)
    before = contents(laptop)
    assert (command(data, "void", trial, "--reason", reason)[0], contents(laptop)) == (2, before)


def test_a_trial_that_is_being_measured_is_not_voided(laptop, data):
    with laptop.lock(begin(laptop)):
        assert "open in another window" in command(data, "void", "T1", "--reason", "练习")[2]


def test_the_list_follows_a_report_on_another_folders_trial(laptop, data):
    chain = begin(laptop)
    assert "Draft" in command(data, "list")[1]
    laptop.append(laptop.add_chain("e" * 32, None, laptop.identity, about=chain), [report_of(chain)], "")
    assert "Issued" in command(data, "list")[1]


@pytest.mark.parametrize("stated", [date_note("2025年10月2日"), Draft(Kind.DETAILS, {"test_date": "2025年10月2日"})])
def test_a_stated_test_date_is_shown_and_listed(laptop, data, stated):
    begin(laptop)
    go_on(laptop, "T1", stated)
    assert "2025年10月2日" in command(data, "show", "T1")[1]
    assert json.loads(command(data, "list", "--json")[1])[0]["date"] == "2025-10-02"
