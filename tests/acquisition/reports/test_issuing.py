import sqlite3
from contextlib import closing
from datetime import date
from pathlib import Path

import pytest

from acquisition.cli.main import main
from acquisition.language import say
from acquisition.record.database import FILE_NAME, StorageFailed
from acquisition.record.entries import Kind
from acquisition.record.journal import Journal
from acquisition.record.summaries import summaries
from acquisition.reports import issuing
from acquisition.reports.issuing import issue_report
from acquisition.reports.letterhead import Letterhead, save_letterhead
from acquisition.reports.readiness import Signing, readiness
from devices.messages import Problem
from tests.acquisition.reports.printing import Report, journalled
from tests.command_line import fieldgauge
from tests.trials import DETAILS, Desk, field_of, store_trial

NUMBERED = DETAILS | {"report_number": "NJ-017"}


@pytest.fixture
def out(tmp_path):
    (tmp_path / "out").mkdir()
    return tmp_path / "out" / "report.pdf"


def store_short(data, trial_id="T1", details=NUMBERED):
    """The shortest trial that makes a final report: it stopped when the top layer proved too wet."""
    details = details | {"moisture_points": 1, "plot_length_m": None}
    return store_trial(data, trial_id, "too-wet", until="moisture.1.10-20", details=details)


def amend(data, **details):
    with Journal(data) as journal:
        Desk(journal).do("details", details=details)


def carry(source, target):
    bundle = str(source.parent / "bundle.json")
    assert main(["--data", str(source), "export", "T1", bundle]) == 0
    assert main(["--data", str(target), "import", bundle]) == 0


def test_the_command_writes_the_report_and_journals_what_it_printed(data, out):
    trial = store_trial(data, details=NUMBERED)
    done = fieldgauge("--lang", "zh", "report", "T1", out)
    assert (done.returncode, done.stdout.strip()) == (0, f"已写入 {out}，报告编号 NJ-017。")
    assert out.read_bytes().startswith(b"%PDF") and list(out.parent.iterdir()) == [out]
    expected = {"number": "NJ-017", "language": "zh", "draft": False, "replaces": None}
    expected |= {"station": {"name": "Example Testing Station"}}
    assert journalled(data) == [expected | {"length": len(trial.entries), "hash": trial.head}]
    assert main(["verify", "T1"]) == 0


def test_printing_again_on_another_day_or_in_the_other_language_is_the_same_report(data, monkeypatch):
    trial = store_short(data, details=DETAILS)
    with monkeypatch.context() as then:
        then.setattr("acquisition.record.journal.wall_time", lambda: "2021-03-04T10:00:00.000+08:00")
        first = Report(data, language="zh")
    again = Report(data)
    assert (again.issued.number, again.issued.replaces) == (first.issued.number, None)
    assert again.signed_sheet_says("Date of issue 2021-03-04")
    assert [(entry["language"], entry["hash"]) for entry in journalled(data)] == [
        ("zh", trial.head),
        ("en", trial.head),
    ]


@pytest.mark.parametrize("details", [DETAILS, NUMBERED])
def test_a_report_after_a_change_replaces_the_last_final_one_and_drafts_take_no_part(data, out, details):
    store_short(data, details=details | {"maize": None})
    issued = [issue_report(data, "T1", out)]
    for change in ({"maize": True}, {"maize": None}, {"maize": True}, {"site": "Plot 8"}):
        amend(data, **change)
        issued.append(issue_report(data, "T1", out))
    numbers = [each.number for each in issued]
    assert len(set(numbers)) == 5
    assert [each.draft for each in issued] == [True, False, True, False, False]
    assert [each.replaces for each in issued] == [None, None, None, numbers[1], numbers[3]]
    if details is NUMBERED:
        assert [each.number for each in issued if not each.draft] == ["NJ-017", "NJ-017-R1", "NJ-017-R2"]
    again = Report(data)
    assert again.issued.number == numbers[4] and f"replaces report {numbers[3]}" in again.message
    assert again.signed_sheet_says(f"This report replaces report {numbers[3]}")


def test_a_station_leaves_a_laptops_chain_alone_and_replaces_the_reports_of_both(data, out, tmp_path):
    station = tmp_path / "station"
    store_short(data)
    issue_report(data, "T1", out)
    carry(data, station)
    assert issue_report(station, "T1", out).number == "NJ-017"
    amend(data, site="Plot 8")
    carry(data, station)
    second = issue_report(station, "T1", out)
    amend(data, site="Plot 9")
    laptops = issue_report(data, "T1", out)
    carry(data, station)
    third = issue_report(station, "T1", out)
    assert second.replaces == laptops.replaces == "NJ-017" and second.number != laptops.number
    assert (third.number, third.replaces) == (laptops.number, second.number)
    assert journalled(station) == journalled(data)
    assert main(["--data", str(station), "verify"]) == 0


def test_a_number_that_a_station_and_a_laptop_both_gave_is_not_printed_as_replacing_itself(data, out, tmp_path):
    station = tmp_path / "station"
    store_short(data)
    carry(data, station)
    issue_report(station, "T1", out)
    amend(data, site="Plot 8")
    assert issue_report(data, "T1", out).number == "NJ-017"
    carry(data, station)
    issued = issue_report(station, "T1", out)
    assert issued.replaces == "NJ-017" and issued.number.startswith("NJ-017-R1-")
    assert issue_report(station, "T1", out).number == issued.number


def test_a_number_that_another_trials_report_has_is_pointed_out(data, out):
    for trial_id in ("T1", "T2"):
        store_short(data, trial_id)
    assert "same number" not in str(issue_report(data, "T1", out).message)
    assert 'Trial "T1" has a report with the same number' in str(issue_report(data, "T2", out).message)


def test_a_run_goes_on_while_its_report_is_set_and_afterwards(data, out, monkeypatch):
    render = issuing.render
    with Journal(data) as journal:
        desk = Desk(journal)
        with journal.lock(desk.chain):
            read = desk.trial

            def meanwhile(*arguments):
                desk.measure(field_of(), "depth.1.surface")
                return render(*arguments)

            monkeypatch.setattr(issuing, "render", meanwhile)
            issue_report(data, "T1", out)
            desk.measure(field_of())
        assert journal.trial("T1").result.verdict == "pass"
    assert [(entry["length"], entry["hash"]) for entry in journalled(data)] == [(len(read.entries), read.head)]
    assert main(["verify", "T1"]) == 0


def test_two_reports_issued_at_once_never_give_one_number_to_different_records(data, out, monkeypatch):
    store_short(data)

    def overtake(*arguments):
        monkeypatch.setattr(issuing, "render", render)
        amend(data, site="Plot 8")
        issue_report(data, "T1", out.with_name("other.pdf"))
        return render(*arguments)

    render = issuing.render
    monkeypatch.setattr(issuing, "render", overtake)
    issue_report(data, "T1", out)
    first, second = journalled(data)
    assert first == second


def test_a_damaged_record_gets_no_report(data, out, capsys):
    length = len(store_short(data, details=DETAILS).entries)
    with closing(sqlite3.connect(data / FILE_NAME)) as database, database:
        database.execute("UPDATE entries SET body = replace(body, 'Tester A', 'Tester X') WHERE seq = 4")
    assert main(["report", "T1", str(out)]) == 1
    assert "Entry 4 does not match its hash" in capsys.readouterr().err
    with Journal(data) as journal:
        assert not out.exists() and journal.chain("T1").length == length


def test_a_file_that_cannot_be_replaced_is_not_journalled(data, out, monkeypatch):
    def held_open(*_paths):
        raise PermissionError

    store_short(data)
    out.write_bytes(b"old")
    monkeypatch.setattr(Path, "replace", held_open)
    with pytest.raises(Problem, match="Close it"):
        issue_report(data, "T1", out)
    assert journalled(data) == []
    assert {path: path.read_bytes() for path in out.parent.iterdir()} == {out: b"old"}


@pytest.mark.parametrize("before", [{}, {"report.pdf": b"old"}])
@pytest.mark.parametrize("fault", ["SELECT RAISE(ABORT, 'at once')", "INSERT INTO at_commit VALUES (-1)"])
def test_a_report_that_cannot_be_journalled_leaves_the_folder_as_it_was(data, out, monkeypatch, before, fault):
    class Failing(Journal):
        def __init__(self, *arguments, **options):
            super().__init__(*arguments, **options)
            self.database.executescript(f"""
                PRAGMA foreign_keys = ON;
                CREATE TABLE at_commit (chain REFERENCES chains DEFERRABLE INITIALLY DEFERRED);
                CREATE TRIGGER failing AFTER INSERT ON entries BEGIN {fault}; END""")

    store_short(data)
    for name, content in before.items():
        out.with_name(name).write_bytes(content)
    monkeypatch.setattr(issuing, "Journal", Failing)
    with pytest.raises(StorageFailed):
        issue_report(data, "T1", out)
    assert journalled(data) == []
    assert {path.name: path.read_bytes() for path in out.parent.iterdir()} == before


@pytest.mark.parametrize(
    ("trial_id", "name", "status", "words"),
    [
        ("T9", "report.pdf", 2, 'no trial "T9"'),
        ("T1", "report.xlsx", 2, "ends in .pdf"),
        ("T1", "missing/report.pdf", 1, "does not exist"),
    ],
)
def test_a_wrong_id_or_file_name_is_explained_and_changes_nothing(data, out, capsys, trial_id, name, status, words):
    store_short(data)
    assert main(["report", trial_id, str(out.parent / name)]) == status
    assert words in capsys.readouterr().err
    assert list(out.parent.iterdir()) == [] and journalled(data) == []


def slip(data):
    with Journal(data) as journal:
        Desk(journal).do("correct", step="moisture.1.0-10", value="80", reason="misread")


def test_a_proof_uses_up_no_number_however_often_it_is_made_and_is_never_replaced(data, out):
    store_short(data)
    for site in ("Plot 8", "Plot 9"):
        assert main(["--data", str(data), "report", "T1", str(out), "--proof", "--by", "Reviewer B"]) == 0
        amend(data, site=site)
    issued = issue_report(data, "T1", out)
    assert (issued.number, issued.draft, issued.replaces) == ("NJ-017", False, None)
    with Journal(data) as journal:
        prints = [entry for entry in journal.trial("T1").entries if entry.kind is Kind.REPORT]
    assert [(each.operator, each.data.get("proof")) for each in prints] == [("Reviewer B", True)] * 2 + [
        ("Tester A", None)
    ]


def test_an_open_flag_keeps_the_report_a_draft_until_it_is_confirmed(data, out):
    store_short(data)
    slip(data)
    draft = issue_report(data, "T1", out)
    assert draft.draft and "neither corrected nor confirmed (1)" in say(draft.message)
    with Journal(data) as journal:
        Desk(journal).do("confirm", step="moisture.1.0-10")
    assert issue_report(data, "T1", out).number == "NJ-017"


def test_an_edition_that_went_out_with_an_open_flag_reprints_with_its_number(data, out, monkeypatch):
    store_short(data)
    slip(data)
    with monkeypatch.context() as earlier_version:
        earlier_version.setattr(issuing, "draft_reasons", lambda _trial: [])
        issue_report(data, "T1", out)
    again = issue_report(data, "T1", out)
    assert (again.number, again.draft, readiness(data, "T1").issued) == ("NJ-017", False, True)


def test_a_reprint_keeps_its_signers_date_and_letterhead(data, out):
    store_short(data, details=NUMBERED | {"station": ""})
    save_letterhead(data, Letterhead(name="First Name", notices=("Object within 15 days.",)))
    issue_report(data, "T1", out, signing=Signing("Reviewer B", "Approver C", date(2031, 5, 6)))
    save_letterhead(data, Letterhead(name="Second Name"))
    again = Report(data)
    assert all(words in again for words in ("Reviewer B", "Approver C", "2031-05-06", "First Name", "within 15 days"))
    assert "Second Name" not in again


def test_nothing_is_issued_on_a_record_that_changed_after_its_signers_saw_it(data, out):
    store_short(data)
    seen = readiness(data, "T1").edition.hash
    amend(data, site="Plot 8")
    with pytest.raises(Problem, match="has changed"):
        issue_report(data, "T1", out, as_of=seen)
    assert journalled(data) == [] and not out.exists()


def test_the_report_and_its_raw_record_are_written_together_or_not_at_all(data, out):
    store_short(data)
    with pytest.raises(Problem, match="does not exist"):
        issue_report(data, "T1", out, record_out=out.parent / "missing" / "record.pdf")
    assert journalled(data) == [] and list(out.parent.iterdir()) == []
    issue_report(data, "T1", out, record_out=out.with_name("record.pdf"))
    assert len(journalled(data)) == 1 and len(list(out.parent.iterdir())) == 2


def test_the_command_names_what_no_report_should_lack(data, out, capsys):
    store_short(data, details=NUMBERED | {"station": "", "operator": ""})
    assert main(["--data", str(data), "report", "T1", str(out), "--proof"]) == 0
    said = capsys.readouterr().err
    assert "The station has no name." in said and "Not filled in: Operator." in said


def test_a_trial_goes_from_draft_through_review_to_issued_and_back_on_any_change(data, out):
    def stage():
        with Journal(data) as journal:
            return summaries(journal)[0].stage

    store_short(data)
    steps = [
        lambda: issue_report(data, "T1", out, proof=True),
        lambda: amend(data, site="Plot 8"),
        lambda: issue_report(data, "T1", out),
        lambda: amend(data, site="Plot 9"),
        lambda: issue_report(data, "T1", out, proof=True),
        lambda: slip(data),
    ]
    stages = [stage(), *((step(), stage())[1] for step in steps)]
    assert stages == ["draft", "in_review", "in_review", "issued", "draft", "in_review", "draft"]
