"""Excel 97, OpenDocument and other programs' XLSX workbooks: the same values, and the same limits."""

import zipfile
from datetime import date

import pytest
import xlwt
from openpyxl.comments import Comment
from openpyxl.styles import Font
from openpyxl.xml.constants import PKG_REL_NS, REL_NS, SHEET_MAIN_NS

from acquisition.sheets.reading import read_sheet
from tests.acquisition.sheets.samples import converted, refusal, save_xlsx, table, values
from tests.scoring.figures import PASSING

ROWS = table("zh")


def zipped(path, parts):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name, content in parts.items():
            archive.writestr(name, content)
    return path


def save_xls(path, cells):
    book = xlwt.Workbook()
    worksheet = book.add_sheet("记录")
    for row, column, value in cells:
        worksheet.write(row, column, value)
    book.save(path)
    return path


def save_ods(folder, rows, *, locked=False):
    spaces = " ".join(
        f'xmlns:{name}="urn:oasis:names:tc:opendocument:xmlns:{name}:1.0"' for name in ("office", "table", "text")
    )
    content = (
        f'<office:document-content {spaces}><office:body><office:spreadsheet><table:table table:name="记录">{rows}'
        "</table:table></office:spreadsheet></office:body></office:document-content>"
    )
    manifest = "<manifest:encryption-data/>" if locked else "<manifest:manifest/>"
    return zipped(folder / "sheet.ods", {"content.xml": content, "META-INF/manifest.xml": manifest})


def ods_row(*texts, down=1, across=1):
    cells = "".join(
        f'<table:table-cell table:number-columns-repeated="{across}"><text:p>{text}</text:p></table:table-cell>'
        for text in texts
    )
    return f'<table:table-row table:number-rows-repeated="{down}">{cells}</table:table-row>'


@pytest.mark.parametrize("suffix", ["xls", "ods"])
def test_libreoffices_copy_keeps_values_formats_comments_and_doubts(tmp_path, suffix):
    def dressed(page):
        page["I2"], page["I2"].number_format = page["I2"].value / 100, "0.0%"
        page["G2"] = "=17.1+17.2+17.0+17.1"
        page["H2"].comment = Comment("有石块", "甲")
        page["A14"], page["B14"] = "检测日期", date(2025, 10, 12)

    edits = {
        "sound": dressed,
        "struck out": lambda page: setattr(page["G2"], "font", Font(strike=True)),
        "hidden": lambda page: setattr(page.row_dimensions[12], "hidden", True),
        "merged": lambda page: page.merge_cells("H2:H3"),
    }
    saved = [
        save_xlsx(tmp_path, edit, data=ROWS).rename(tmp_path / f"{n}.xlsx") for n, edit in enumerate(edits.values())
    ]
    sound, *doubtful = converted(tmp_path, suffix, *saved)
    sheet = read_sheet(sound)
    assert (sheet.measurements.values, sheet.date) == (PASSING, "2025-10-12")
    assert [note.step for note in sheet.notes if "有石块" in note.text] == ["soil.1.clods"]
    for cause, path in zip([*edits][1:], doubtful, strict=True):
        assert cause in refusal(path)


def test_an_excel_97_workbook_is_read_under_the_suffix_of_wps(tmp_path):
    cells = [(row, column, text) for row, line in enumerate(ROWS) for column, text in enumerate(line)]
    path = save_xls(tmp_path / "sheet.et", cells)
    assert values(path) == PASSING
    path.write_bytes(path.read_bytes()[:1500])
    assert "damaged" in refusal(path)


@pytest.mark.parametrize(("rows", "columns"), [([10_000], [0]), (range(500), range(241))], ids=["rows", "cells"])
def test_an_excel_97_workbook_past_a_limit_is_refused(tmp_path, rows, columns):
    cells = ((row, column, 1) for row in rows for column in columns)
    assert "past the limit" in refusal(save_xls(tmp_path / "big.xls", cells))


@pytest.mark.parametrize(("down", "across"), [(10_001, 1), (1, 257), (500, 241), (10**9, 10**9)])
def test_an_opendocument_that_repeats_a_value_past_a_limit_is_refused(tmp_path, down, across):
    assert "past the limit" in refusal(save_ods(tmp_path, ods_row("1", down=down, across=across)))


def test_an_opendocument_that_unpacks_past_the_limit_or_has_a_password_is_refused(tmp_path):
    assert "50 MB" in refusal(save_ods(tmp_path, " " * 50_000_001))
    assert "password" in refusal(save_ods(tmp_path, "", locked=True))


def test_the_empty_cells_that_pad_an_opendocument_do_not_count(tmp_path):
    rows = "".join(ods_row(*line) for line in ROWS) + ods_row("", down=1_048_000, across=16_384)
    assert values(save_ods(tmp_path, rows)) == PASSING


def test_an_xlsx_of_the_fewest_parts_is_read_wherever_they_lie(tmp_path):
    def link(kind, target):
        relationship = f'<Relationship Id="r1" Type="{REL_NS}/{kind}" Target="{target}"/>'
        return f'<Relationships xmlns="{PKG_REL_NS}">{relationship}</Relationships>'

    def cell(text):
        return f'<c t="inlineStr"><is><t>{text[:1]}</t><r><t>{text[1:]}</t></r></is></c>'

    rows = "".join(f"<row>{''.join(map(cell, line))}</row>" for line in ROWS)
    sheets = '<sheets><sheet name="a" sheetId="1" r:id="r1"/></sheets>'
    parts = {
        "_rels/.rels": link("officeDocument", "/workbook.xml"),
        "workbook.xml": f'<workbook xmlns="{SHEET_MAIN_NS}" xmlns:r="{REL_NS}">{sheets}</workbook>',
        "_rels/workbook.xml.rels": link("worksheet", "sheet1.xml"),
        "sheet1.xml": f'<worksheet xmlns="{SHEET_MAIN_NS}"><sheetData>{rows}</sheetData></worksheet>',
    }
    assert values(zipped(tmp_path / "minimal.xlsx", parts)) == PASSING


def test_an_xlsx_whose_cells_name_an_empty_style_is_read(tmp_path):
    with zipfile.ZipFile(save_xlsx(tmp_path, data=ROWS)) as archive:
        parts = {name: archive.read(name).replace(b"<c ", b'<c s="" ') for name in archive.namelist()}
    assert b's=""' in parts["xl/worksheets/sheet1.xml"]
    assert values(zipped(tmp_path / "styleless.xlsx", parts)) == PASSING
