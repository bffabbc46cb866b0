"""The blank form prints on two sides of A4, and is read back once it is typed up."""

import openpyxl
import pytest
from pypdf import PdfReader

from acquisition.language import LANGUAGES, speaking
from acquisition.sheets.exporting import write_blank
from acquisition.sheets.facts import FACTS
from acquisition.sheets.reading import read_sheet
from tests.acquisition.sheets.forms import LAYERS, RUNS, TINS
from tests.acquisition.sheets.samples import converted
from tests.scoring.figures import PASSING, WORK

FRONT = {
    **{12 + row: RUNS[name] for row, name in enumerate(("surface", "bottom"))},
    **{17 + row: RUNS[name] for row, name in enumerate(("md", "mg", "mb"))},
    22: [22] * 3,
    23: [23] * 3,
    24: RUNS["rest"],
    29: RUNS["clods"],
}
READINGS = {54 + row: RUNS[name] for row, name in enumerate(LAYERS)}
WEIGHINGS = {
    37 + 3 * point + row: [f"0{point}{row}", 18.5, wet, 58.5]
    for row, name in enumerate(LAYERS)
    for point, wet in enumerate(RUNS[f"{name}wet"])
}


def blank(folder, language):
    with speaking(language):
        write_blank(folder / f"{language}.xlsx")
    return folder / f"{language}.xlsx"


def filled(folder, language, rows):
    """Writes each row's figures in its boxes, from the left."""
    book = openpyxl.load_workbook(path := blank(folder, language))
    page = book.worksheets[0]
    for row, figures in rows.items():
        boxes = [cell for cell in page[row][2:] if isinstance(cell, openpyxl.cell.Cell)]
        for box, figure in zip(boxes, figures, strict=False):
            box.value = figure
    page["J2"], page["C4"], page["B33"] = "2025年10月12日", "1ZM-300", "王工"
    book.save(path)
    return path


@pytest.mark.parametrize("language", LANGUAGES)
def test_the_blank_form_holds_nothing_and_has_nothing_to_tell(tmp_path, language):
    sheet = read_sheet(blank(tmp_path, language))
    assert (sheet.values, sheet.notices, sheet.notes, sheet.date) == ({}, (), (), None)


@pytest.mark.parametrize("language", LANGUAGES)
@pytest.mark.parametrize(("back", "right", "tins"), [(READINGS, PASSING, 0), (WEIGHINGS, WORK | TINS, 15)])
def test_the_filled_form_reads_back(tmp_path, language, back, right, tins):
    sheet = read_sheet(filled(tmp_path, language, FRONT | back))
    assert (sheet.measurements.values, len(sheet.tins), sheet.notices) == (right, tins, ())
    assert (sheet.date, sheet.details.machine_model, sheet.details.operator) == ("2025-10-12", "1ZM-300", "王工")


def test_the_form_works_out_its_own_verdict_and_still_reads_back(tmp_path):
    (worked,) = converted(tmp_path, "xlsx", filled(tmp_path, "en", FRONT | WEIGHINGS))
    results = openpyxl.load_workbook(worked, data_only=True)["Results"]
    assert (results["D4"].value, results["E13"].value) == (pytest.approx(20.509091), "Pass")
    assert read_sheet(worked).measurements.values == WORK | TINS


def test_the_form_prints_on_two_sides_of_a4_with_room_to_sign_each(tmp_path):
    (printed,) = converted(tmp_path, "pdf", blank(tmp_path, "en"))
    front, back, results = PdfReader(printed).pages
    for side, words in ((front, "Bucket 6"), (back, "Tin no.")):
        assert (round(side.mediabox.width), round(side.mediabox.height)) == (595, 842)
        assert all(each in side.extract_text() for each in (words, "Checked by"))
    assert "Results" in results.extract_text()


@pytest.mark.parametrize("language", LANGUAGES)
@pytest.mark.parametrize("depth_from", ["worked", "untilled"])
def test_every_box_at_the_head_of_the_form_is_read(tmp_path, language, depth_from):
    book = openpyxl.load_workbook(path := filled(tmp_path, language, FRONT | READINGS))
    typed = {
        "C3": ("client", "丰收合作社"),
        "J3": ("station", "示例站"),
        "J4": ("machine_maker", "示例农机厂"),
        "C5": ("machine_serial", "A-0815"),
        "C6": ("site", "八里村"),
        "J6": ("weather", "晴"),
        "C7": ("report_number", "NJ-2026-017"),
    }
    for place, (_key, text) in typed.items():
        book.worksheets[0][place] = text
    book.worksheets[0]["J7"] = getattr(FACTS["depth_from"].choices[depth_from], language)
    book.save(path)
    sheet = read_sheet(path)
    assert {key: getattr(sheet.details, key) for key, _text in typed.values()} == dict(typed.values())
    assert (sheet.details.depth_from, sheet.notices) == (depth_from, ())
