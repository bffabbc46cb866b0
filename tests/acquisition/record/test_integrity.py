import pytest

from acquisition.cli.main import main
from acquisition.record.integrity import damage
from tests.records import begin, contents, depth, go_on, report_of, rewrite

SWAP = """UPDATE entries SET seq = -3 WHERE seq = 3; UPDATE entries SET seq = 3 WHERE seq = 4;
    UPDATE entries SET seq = 4 WHERE seq = -3"""
CHANGED = "Entry {} does not match its hash: it, or the one before it, was changed."


def found(journal, trial_id="T1"):
    return [str(each) for each in damage(journal, journal.chain(trial_id))]


@pytest.mark.parametrize(
    ("spoil", "expected"),
    [
        ("SELECT 1", []),
        ("UPDATE entries SET body = replace(body, '10.5', '11.5') WHERE seq = 4", [CHANGED.format(4)]),
        ("UPDATE entries SET body = x'ff00' WHERE seq = 1", [CHANGED.format(1)]),
        ("UPDATE entries SET hash = 'x' WHERE seq = 6", [CHANGED.format(6)]),
        ("DELETE FROM entries WHERE seq = 1", ["Entry 1 is missing."]),
        ("DELETE FROM entries WHERE seq IN (3, 4)", ["Entries 3 to 4 are missing."]),
        ("DELETE FROM entries WHERE seq = 6", ["Entry 6 is missing."]),
        ("DELETE FROM entries", ["Entries 1 to 6 are missing."]),
        ("DELETE FROM entries; UPDATE chains SET length = 0", ["Entry 1 is missing."]),
        (
            "DELETE FROM entries WHERE seq = 6; UPDATE chains SET length = 5",
            ["Entry 5, the last, does not have the record's final hash."],
        ),
        (
            "INSERT INTO entries SELECT chain, 7, body, hash FROM entries WHERE seq = 6",
            ["Entry 7 was added: the record has 6 entries."],
        ),
        (SWAP, ["Entry 4 is out of order: it stands in place 3.", "Entry 3 is out of order: it stands in place 4."]),
        ("UPDATE chains SET origin = 'another'", ["The entries stored under this id are those of another trial."]),
    ],
)
def test_damage_is_found_with_its_place(laptop, spoil, expected):
    begin(laptop)
    laptop.database.executescript(spoil)
    assert found(laptop) == expected


def test_a_record_that_is_damaged_throughout_gets_a_short_account(laptop):
    begin(laptop, points=11)
    laptop.database.execute("UPDATE entries SET body = body || ' '")
    assert found(laptop)[9:] == [CHANGED.format(10), "Further faults: 3."]


def test_entries_added_since_the_trial_was_looked_up_are_no_damage(laptop):
    earlier = begin(laptop)
    go_on(laptop, "T1", depth(5))
    assert damage(laptop, earlier) == []


def test_a_rewritten_chain_is_caught_only_by_a_report_issued_before(laptop):
    chain = begin(laptop)
    rewrite(laptop, "10.5", "11.5")
    assert found(laptop) == []
    assert laptop.chain("T1").head != chain.head

    go_on(laptop, "T1", report_of(laptop.chain("T1")))
    rewrite(laptop, "11.5", "12.5")
    assert found(laptop) == ["Report R-1 was issued from other entries than the first 6 stored now."]


def test_a_rewritten_chain_must_still_be_a_trial(laptop):
    begin(laptop)
    rewrite(laptop, "10.5", "ten")
    assert found(laptop) == ["The hashes agree, but the entries do not make a trial."]


def test_the_record_of_reports_on_another_folders_trial_is_checked_too(laptop, capsys):
    chain = begin(laptop)
    side = laptop.add_chain("reports", None, laptop.identity, about=chain)
    laptop.append(side, [report_of(chain, "S-9")], "")
    assert main(["verify", "T1"]) == 0
    assert "Report S-9" in capsys.readouterr().out

    laptop.database.execute("DELETE FROM entries WHERE chain = ?", (side.key,))
    assert found(laptop) == ["In the record of reports: Entry 1 is missing."]


def test_verify_prints_final_hashes_and_those_on_reports_and_changes_nothing(laptop, capsys):
    reported = begin(laptop)
    final = go_on(laptop, "T1", report_of(reported), depth(5))
    before = contents(laptop)
    assert main(["verify"]) == 0
    heading, final_line, report_line, total = capsys.readouterr().out.splitlines()
    assert (heading, final_line) == ("T1: sound, 8 entries", f"  Final hash: {final.head}")
    assert report_line.startswith("  Report R-1")
    assert report_line.endswith(f"first 6 entries: {reported.head}")
    assert total == "Trials checked: 1. Damaged: 0."
    assert contents(laptop) == before


def test_verify_exits_1_for_the_damaged_trial_only(laptop, capsys):
    begin(laptop, "T1")
    second = begin(laptop, "T2")
    laptop.database.execute("DELETE FROM entries WHERE chain = ? AND seq = 3", (second.key,))
    assert [main(["verify", *named]) for named in (["T1"], ["T2"], [], ["T3"])] == [0, 1, 1, 2]
    assert "T2: DAMAGED\n  Entry 3 is missing.\nTrials checked: 2. Damaged: 1." in capsys.readouterr().out


@pytest.mark.parametrize(
    "spoil",
    ["DELETE FROM chains WHERE key = 2", "DELETE FROM chains WHERE key = 1; DELETE FROM entries WHERE chain = 1"],
)
def test_verify_notices_a_trial_that_was_removed(laptop, capsys, spoil):
    begin(laptop, "T1")
    begin(laptop, "T2")
    laptop.database.executescript(spoil)
    assert main(["verify"]) == 1
    assert "removed from this data folder: 1." in capsys.readouterr().out


def test_verify_creates_no_data_folder(data, capsys):
    assert main(["verify"]) == 0
    assert "holds no trials" in capsys.readouterr().out
    assert not data.exists()


def test_a_report_that_was_printed_twice_is_listed_once(laptop, capsys):
    chain = begin(laptop)
    go_on(laptop, "T1", report_of(chain), report_of(chain))
    assert main(["verify", "T1"]) == 0
    assert capsys.readouterr().out.count("Report R-1") == 1
