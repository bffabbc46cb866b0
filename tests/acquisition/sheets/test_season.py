import sqlite3
from contextlib import closing
from datetime import datetime

import openpyxl
import pytest

from acquisition.language import speaking
from acquisition.record.entries import Draft, Kind
from acquisition.record.journal import Journal
from acquisition.record.summaries import summaries
from acquisition.record.voiding import void
from acquisition.sheets.season import write_season
from devices.messages import Problem
from tests.acquisition.tui.scenes import Scene
from tests.records import begin, depth, go_on


def table(data, path):
    with Journal(data) as journal:
        told = write_season(journal, [trial.id for trial in summaries(journal)], path)
    headings, *rows = openpyxl.load_workbook(path).active.iter_rows()
    assert len({cell.value for cell in headings}) == len(headings)
    assert [cell.coordinate for row in rows for cell in row if cell.data_type == "f" or cell.hyperlink] == []
    return [{heading.value: cell.value for heading, cell in zip(headings, row, strict=True)} for row in rows], str(told)


def test_a_row_holds_figures_as_numbers_and_whatever_was_typed_as_text(data, tmp_path):
    typed = {"client": "=1+1", "machine_serial": "0042", "site": "http://example.invalid", "machine_model": "{=A1}"}
    Scene(data, trial_id="=T1", test_date="2026-10-12", report_number="1E5", tractor="LX2204", **typed).fill()
    Scene(data, trial_id="T2", simulated=True, test_date="early October").fill("depth.3.surface")
    with Journal(data) as journal:
        void(journal, "T2", "@practice", "A")
    (first, second), _told = table(data, tmp_path / "season.xlsx")
    assert {
        "Trial": "=T1",
        "Test date": datetime.fromisoformat("2026-10-12"),
        "State of the report": "Draft",
        "Verdict": "Pass",
        "Report number": "1E5",
        "Client": "=1+1",
        "Tractor": "LX2204",
        "Machine serial": "0042",
        "Machine model": "{=A1}",
        # 226.7 cm over 11 points; 192.05 kg of soil with 47.55 kg of clods; 19.3 % by volume at 1.15 g/cm³.
        "Tillage depth (cm)": 20.6,
        "Tillage depth: finding": "Pass",
        "Soil crushing rate (%)": 75.2,
        "Soil moisture, 0-10 cm (%)": 16.8,
        "Simulated data": None,
    }.items() <= first.items()
    assert {
        "Test date": "early October",
        "State of the report": "Void",
        "Why void": "@practice",
        "Simulated data": "yes",
        "Tillage depth (cm)": None,
        "Tillage depth: finding": "Incomplete",
    }.items() <= second.items()


def test_a_damaged_trial_has_a_row_without_figures_and_is_named(data, tmp_path):
    with Journal(data) as journal:
        begin(journal, "T1")
        begin(journal, "T2")
        summaries(journal)
    with closing(sqlite3.connect(data / "journal.sqlite")) as database, database:
        database.execute("UPDATE entries SET body = replace(body, '10.5', '70.5') WHERE chain = 1")
    with speaking("zh"):
        (damaged, sound), told = table(data, tmp_path / "season.xlsx")
    assert list(filter(None, damaged.values())) == ["T1", damaged["结论"]]
    assert "损坏" in damaged["结论"]
    assert (sound["主检"], '"T1"' in told) == ("试验员甲", True)


def test_stopping_leaves_no_file(data, tmp_path):
    def stop(_done, _total):
        raise Problem("stopped")

    with Journal(data) as journal, pytest.raises(Problem, match="stopped"):
        begin(journal)
        write_season(journal, ["T1"], tmp_path / "season.xlsx", stop)
    assert not list(tmp_path.glob("*.xlsx"))


def test_the_report_number_is_that_of_the_report_which_stands(data, tmp_path):
    def printed(number, **kind):
        chain = journal.chain("T1")
        go_on(journal, "T1", Draft(Kind.REPORT, {"number": number, "length": chain.length, "hash": chain.head, **kind}))

    with Journal(data) as journal:
        begin(journal)
        printed("NJ-1", draft=False)
        go_on(journal, "T1", depth(5))
        printed("NJ-1-R1", draft=False)
        printed("PROOF-0A", draft=True, proof=True)
    (row,), _told = table(data, tmp_path / "season.xlsx")
    assert (row["Report number"], row["State of the report"]) == ("NJ-1-R1", "Issued")
