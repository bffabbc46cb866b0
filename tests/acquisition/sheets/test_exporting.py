import csv
import re
import zipfile

import openpyxl
import pytest

from acquisition.language import LANGUAGES, say, speaking
from acquisition.record.journal import Journal
from acquisition.results.as_json import result_json
from acquisition.results.labels import verdict_name
from acquisition.sheets.exporting import export_sheet, write_sheet
from acquisition.sheets.reading import read_sheet
from acquisition.sheets.sheet import Sheet
from scoring import judge
from tests.acquisition.sheets.samples import TRIALS, converted, store, table
from tests.scoring.figures import PASSING
from tests.trials import Desk, field_of


@pytest.fixture(scope="module")
def trials(tmp_path_factory):
    with Journal(tmp_path_factory.mktemp("data")) as journal:
        return {name: store(journal, name, values, **settings) for name, (_, values, settings) in TRIALS.items()}


def exported(trial, path, language="en"):
    with speaking(language):
        export_sheet(trial, path)
    return path


@pytest.mark.parametrize("name", TRIALS)
def test_an_exported_sheet_reads_back_to_the_same_result(trials, tmp_path, name):
    trial = trials[name]
    assert trial.result.verdict == TRIALS[name][0]
    for language, suffix in (("en", "csv"), ("zh", "csv"), (LANGUAGES[len(name) % 2], "xlsx")):
        sheet = read_sheet(exported(trial, tmp_path / f"out.{suffix}", language))
        assert result_json(judge(sheet.measurements), sheet.measurements) == result_json(
            trial.result, trial.measurements
        )
        assert (sheet.simulated, sheet.trial_id, sheet.record) == (trial.simulated, name, trial.head)
        assert not [notice for notice in sheet.notices if "not read" in str(notice)]


def test_a_csv_file_begins_as_excel_needs_and_as_the_clean_sheet_does(trials, tmp_path):
    content = exported(trials["by mass"], tmp_path / "out.csv", "zh").read_bytes()
    assert content.startswith(b"\xef\xbb\xbf")
    assert list(csv.reader(content.decode("utf-8-sig").split("\r\n")))[:12] == table("zh")


def test_a_simulated_trial_is_marked_on_every_worksheet(trials, tmp_path):
    for name, marked in (("simulated", True), ("by mass", False)):
        book = openpyxl.load_workbook(exported(trials[name], tmp_path / "out.xlsx"))
        assert ["SIMULATED" in str([cell.value for cell in worksheet[2]]) for worksheet in book] == [marked] * 5


def test_one_worksheet_of_a_simulated_trial_is_still_simulated(trials, tmp_path):
    for language in LANGUAGES:
        book = openpyxl.load_workbook(exported(trials["simulated"], tmp_path / "out.xlsx", language))
        book.remove(book.worksheets[1])
        book.save(tmp_path / "part.xlsx")
        assert read_sheet(tmp_path / "part.xlsx").simulated


TEXTS = {
    "operator": "=1+1",
    "client": '+86 合作社, "东"',
    "site": "@SUM(A1)",
    "machine_model": "-350",
    "machine_maker": "'=already guarded",
    "machine_serial": "007",
    "station": "Client",
    "station_address": "https://example.invalid/a: b",
    "weather": "{=1}",
    "report_number": "point",
    "departures": "One line,\nand another",
    "sample_number": "0173",
    "speed": "5.5",
    "tractor": "=LX2204",
    "client_contact": "0452-0000: 王五",
}


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_users_text_stays_text_and_comes_back_unchanged(tmp_path, data, suffix):
    with Journal(data) as journal:
        path = exported(store(journal, "=T1", PASSING, **TEXTS), tmp_path / f"out.{suffix}")
    sheet = read_sheet(path)
    assert ({key: getattr(sheet.details, key) for key in TEXTS}, sheet.trial_id) == (TEXTS, "=T1")
    if suffix == "csv":
        with path.open(encoding="utf-8-sig", newline="") as file:
            assert not [text for row in csv.reader(file) for text in row if text.startswith(tuple("=+-@"))]
    else:
        cells = [cell for row in openpyxl.load_workbook(path)["Details"] for cell in row]
        assert not [cell for cell in cells if cell.data_type == "f" or cell.hyperlink]


def filled_blank(path):
    write_sheet(Sheet(), path)
    book = openpyxl.load_workbook(path)
    assert [cell.value for cell in book["Measurements"][3]] == table()[0]
    for row, texts in enumerate(table()[1:], 4):
        for column, text in enumerate(texts, 1):
            book["Measurements"].cell(row, column, float(text) if text else None)
    book.save(path)
    return path


def test_a_blank_table_as_earlier_versions_gave_it_reads_as_empty_and_once_filled_in_as_the_trial(tmp_path):
    write_sheet(Sheet(), tmp_path / "blank.csv")
    assert read_sheet(tmp_path / "blank.csv").values == {}
    assert read_sheet(filled_blank(tmp_path / "blank.xlsx")).measurements.values == PASSING


def results(path):
    worksheet = openpyxl.load_workbook(path, data_only=True).worksheets[2]
    return {cell.coordinate: cell.value for row in worksheet for cell in row if cell.value not in (None, "")}


def test_libreoffice_works_the_formulas_out_to_our_figures(trials, tmp_path):
    ours = {}
    for number, (name, trial) in enumerate(trials.items()):
        language = LANGUAGES[number % 2]
        path = exported(trial, tmp_path / f"{name}.xlsx", language)
        ours[path.name] = results(path)
        with speaking(language):
            assert ours[path.name]["E13"] == say(verdict_name(TRIALS[name][0]))
        # openpyxl keeps formulas and drops their results, so that LibreOffice cannot just repeat ours.
        openpyxl.load_workbook(path).save(path)
        assert "E13" not in results(path)
    ours[filled_blank(tmp_path / "blank.xlsx").name] = results(exported(trials["by mass"], tmp_path / "same.xlsx"))

    converted(tmp_path, "xlsx", *ours)
    for name, figures in ours.items():
        assert results(tmp_path / "worked" / name) == pytest.approx(figures, abs=1e-9), name
    assert read_sheet(tmp_path / "worked" / "oven.xlsx").measurements == trials["oven"].measurements
    with zipfile.ZipFile(tmp_path / "same.xlsx") as archive:
        assert all(word in archive.read("xl/worksheets/sheet3.xml") for word in (b"AVERAGE(", b"STDEV(", b"SUM("))


def test_the_workbook_tells_who_corrected_an_instruments_facts_and_why(tmp_path, data):
    with Journal(data) as journal:
        desk = Desk(journal)
        desk.measure(field_of(), "moisture.1.10-20")
        desk.do("calibration", instrument="probe", serial_number="P-2270", reason="Two digits swapped")
    *_above, row = openpyxl.load_workbook(exported(desk.trial, tmp_path / "out.xlsx"))["Equipment"].values
    assert row[3] == "P-2270"
    assert re.search(r"corrected from P-2207 to P-2270.*\(Tester A, [\d-]{10}, Two digits swapped\)", row[-1])


def test_a_sheets_value_that_is_far_from_the_other_points_is_pointed_out(tmp_path, data):
    slipped = PASSING | {"straw.2.buried": PASSING["straw.2.buried"] * 10}
    with Journal(data) as journal:
        sheet = read_sheet(exported(store(journal, "T1", slipped), tmp_path / "out.csv"))
    (notice,) = map(str, sheet.notices)
    assert "row 3" in notice and "buried_straw_g" in notice and "far from the other points" in notice
