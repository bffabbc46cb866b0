import re
import zipfile
from datetime import date
from decimal import Decimal

import pytest
import xlsxwriter

from acquisition.sheets.columns import COLUMNS
from acquisition.sheets.headings import Measured, understand
from acquisition.sheets.reading import read_sheet
from devices.messages import BadInput
from tests.acquisition.sheets.samples import changed, notices, refusal, save_csv, save_xlsx, table, values
from tests.scoring.figures import PASSING

ROWS = table()
BODY = ROWS[1:]
WIDE = str.maketrans({chr(code): chr(code + 0xFEE0) for code in range(33, 127)})


def each_cell(change, rows=BODY):
    return [ROWS[0], *([change(text) for text in row] for row in rows)]


def scaled(heading, index, factor):
    rows = [[*row[:index], row[index] and str(Decimal(row[index]) * factor), *row[index + 1 :]] for row in BODY]
    return [[*ROWS[0][:index], heading, *ROWS[0][index + 1 :]], *rows]


def part(*indexes):
    return [[row[index] for index in (0, *indexes)] for row in ROWS]


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "gbk", "utf-16", "utf-16-be"])
@pytest.mark.parametrize(("separator", "ending"), [(",", "\r\n"), (";", "\r"), ("\t", "\n"), ("|", "\n"), ("，", "\n")])
def test_any_encoding_separator_and_line_ending_gives_the_same_values(tmp_path, encoding, separator, ending):
    assert values(save_csv(tmp_path, table("zh"), separator, encoding, ending)) == PASSING


MERGED = [
    ["测点", "耕作深度(cm)", "", "秸秆(根茬)质量(g)", "", "", "碎土率", "", "土壤绝对含水率(%)", "", ""],
    [
        "",
        "地表",
        "沟底",
        "地表",
        "耕层内",
        "不合格",
        "土壤总质量(kg)",
        "土块质量(kg)",
        "0～10cm",
        "10～20cm",
        "20～30cm",
    ],
]
FORMS = {
    "clean": ROWS,
    "columns reversed": [row[::-1] for row in ROWS],
    "rows reversed": [ROWS[0], *BODY[::-1]],
    "capitals and spaces": [[f" {name.upper().replace('_', ' ')} " for name in ROWS[0]], *BODY],
    "full width": [[text.translate(WIDE) for text in row] for row in table("zh")],
    "title, gaps and a mean": [["Plot 7, second pass"], [], *ROWS[:4], [], *ROWS[4:], [], ["平 均", "10.5", "31.1"]],
    "indented": [["", "", *row] for row in ROWS],
    "slashes": each_cell(lambda text: text or "/"),
    "dashes": each_cell(lambda text: text or "——"),
    "decimal commas": each_cell(lambda text: text.replace(".", ",")),
    "binary tails": changed(ROWS, G2="68,40000000000001", G3="71.200000000000003"),
    "thousands": changed(ROWS, E2="1,420", E3="1,280.0", B2="10。5", C2="'31.2"),
    "units in cells": changed(ROWS, B2="105 mm", E2="1.42kg", G2="136.8斤", I2="19.2%"),
    "millimetres": scaled("Surface [mm]", 1, 10),
    "kilograms": scaled("buried straw, kg", 4, Decimal("0.001")),
    "jin": scaled("土壤总质量（斤）", 6, 2),
    "named points": [ROWS[0], *([f"第{row[0]}点", *row[1:]] for row in BODY)],
    "row numbers too": [["序号", *ROWS[0]], *([str(20 + n), *row] for n, row in enumerate(BODY))],
    "two-row heading": [*MERGED, *BODY],
    "a row of units": [
        [re.sub("_(cm|k?g|pct)$", "", name) for name in ROWS[0]],
        ["", "cm", "cm", "g", "g", "g", "kg", "kg", "%", "%", "%"],
        *BODY,
    ],
    "heading repeated": [*ROWS[:6], ROWS[0], *ROWS[6:]],
    "a table for each section": [*part(1, 2), ["Straw"], *part(3, 4, 5)[:7], [], *part(6, 7, 8, 9, 10)],
    "points across": [["Record"], *map(list, zip(*ROWS, strict=True))],
    "depth worked out beside": [
        [*ROWS[0], "耕作深度(cm)"],
        *([*row, str(round(Decimal(row[2]) - Decimal(row[1])))] for row in BODY),
    ],
}


@pytest.mark.parametrize("form", FORMS)
def test_each_ordinary_form_gives_the_clean_sheets_values(tmp_path, form):
    for path in (save_csv(tmp_path, FORMS[form]), save_xlsx(tmp_path, data=FORMS[form])):
        assert values(path) == PASSING
        assert not notices(path)


def test_among_decimal_commas_a_point_or_a_space_groups_thousands(tmp_path):
    rows = changed(each_cell(lambda text: text.replace(".", ",")), E2="1.420", E3="1 280", G2="68,400")
    assert values(save_csv(tmp_path, rows, ";")) == PASSING


def test_digits_that_someone_meant_are_all_kept(tmp_path):
    path = save_csv(tmp_path, changed(ROWS, C2="31.199999999999999999"))
    assert values(path)["depth.1.bottom"] == Decimal("31.199999999999999999")


def test_excels_separator_line_is_obeyed(tmp_path):
    path = save_csv(tmp_path, ROWS, "^")
    path.write_bytes(b"sep=^\r\n" + path.read_bytes())
    assert values(path) == PASSING


def test_every_heading_we_write_is_understood():
    for column in COLUMNS:
        for heading in (column.heading.en, column.heading.zh):
            assert understand(heading).column == column


@pytest.mark.parametrize(
    ("heading", "step", "unit"),
    [
        ("Mg(g)", "straw.#.buried", "g"),
        ("buried straw (mg)", "straw.#.buried", "mg"),
        ("全耕层内土壤总质量G/kg", "soil.#.total", "kg"),
        ("最长边大于5 cm的土块质量(g)", "soil.#.clods", "g"),
        ("Straw > 10 cm (g)", "straw.#.long", "g"),
        ("Tillage depth in cm", "depth.#.direct", "cm"),
        ("depth (in)", "depth.#.direct", "in"),
        ("VWC 10 to 20 cm (m3/m3)", "moisture.#.10-20", "m3/m3"),
        ("小于5cm土块质量(kg)", "soil.#.fine", "kg"),
        ("clods < 5 cm (kg)", "soil.#.fine", "kg"),
        ("clods not over 5 cm (kg)", "soil.#.fine", "kg"),
        ("不大于5cm土块质量(kg)", "soil.#.fine", "kg"),
        ("不小于5cm土块质量(kg)", "soil.#.clods", "kg"),
        ("合格土块质量(kg)", "soil.#.fine", "kg"),
        ("不合格土块质量(kg)", "soil.#.clods", "kg"),
        ("合格秸秆质量(g)", "straw.#.short", "g"),
        ("秸秆总质量(g)", "straw.#.all", "g"),
        ("耕层内秸秆质量Mg", "straw.#.buried", None),
        ("土壤总质量G", "soil.#.total", None),
        ("20cm~30cm土层含水率", "moisture.#.20-30", None),
    ],
)
def test_other_wordings_are_understood(heading, step, unit):
    understood = understand(heading)
    assert (understood.column.pattern, understood.unit) == (step, unit)


@pytest.mark.parametrize(
    "heading",
    [
        "小于4cm土块质量(kg)",
        "小于10cm土块质量(kg)",
        "大于10cm土块质量(kg)",
        "大于15cm土块质量(kg)",
        "clods over 0.5 cm (kg)",
        "大于4cm土块质量(kg)",
        "大于5cm秸秆质量(g)",
        "耕层秸秆总质量(g)",
        "地表不合格秸秆质量(g)",
        "相对含水率0-10cm(%)",
        "moisture 0-100 cm",
        "moisture 30-40 cm",
        "soil_cm",
        "depth (ft)",
        "dry soil (kg)",
    ],
)
def test_a_heading_that_only_resembles_a_column_is_not_taken_for_it(heading):
    assert not isinstance(understand(heading), Measured)


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        (changed(ROWS, C4="3z.0"), ['row 4, column C (bottom_cm): "3z.0" is not a number']),
        (changed(ROWS, H2="无"), ["row 2, column H", "not a number"]),
        (changed(ROWS, C4="32.0.1"), ["row 4, column C", "not a number"]),
        (changed(ROWS, G2="68,400"), ["row 2, column G", "could mean 68.4 or 68400"]),
        (changed(ROWS, B2="10,5", E2="1,420"), ["row 2, column E", "could mean 1.42 or 1420"]),
        (changed(ROWS, B2="10.5 kg"), ["row 2, column B", "wrong unit"]),
        (changed(ROWS, I2="0.192"), ["row 2, column I", "Write 19.2% or 0.192%"]),
        (changed(ROWS, B1="surface"), ["row 1, column B", "needs a unit"]),
        (changed(ROWS, H1="clodz_kg"), ["column H (clodz_kg)", "If it means clods_kg"]),
        (changed(ROWS, H1=""), ["row 2, column H", "no heading"]),
        (changed(ROWS, H1="soil_kg"), ["row 2, column H", "already has this value, in cell G2"]),
        (changed(ROWS, A4="2"), ["row 4, column B", "point 2 already has this value"]),
        (changed(ROWS, A4=""), ["row 4", "need a point number"]),
        (changed(ROWS, A2="0"), ["row 2, column A", "need a point number"]),
        (changed(ROWS, G5="70"), ["row 5, column G", "only 3"]),
        ([*ROWS, ["12", "10", "30"]], ["row 13, column B", "only 11"]),
        (changed(ROWS, H3="80"), ["row 3, column H", "80 kg", "71.2 kg"]),
        (changed(ROWS, D3="-1"), ["row 3, column D", "negative"]),
        (changed(ROWS, C3="1e99"), ["row 3, column C", "beyond anything"]),
        ([row[1:] for row in ROWS], ["no column numbers the points"]),
        ([ROWS[0], ["1", "10", "5", *BODY[0][2:]]], ["row 2, column L", "a comma has split a number"]),
        ([[*ROWS[0], "depth_cm"], [*BODY[0], "20.9"]], ["column L", "20.9 cm", "20.7 cm"]),
        ([*ROWS, ["The crop is maize", "perhaps"]], ["row 13, column B", "yes / no"]),
        ([*ROWS, ["maize", "yes"], ["作物为玉米", "否"]], ["row 14", "already stated"]),
        ([*ROWS, ["Bulk density 0-10 cm", "1.2"]], ["row 13", "all three layers"]),
        ([*ROWS, ["moisture_points", "500"]], ["row 13, column B", "30"]),
        ([["a", "b"], ["1", "2"]], ["no table of measurements"]),
        ([], ["no table of measurements"]),
    ],
)
def test_what_is_wrong_or_ambiguous_is_refused_with_its_place_and_cause(tmp_path, rows, words):
    message = refusal(save_csv(tmp_path, rows))
    assert all(word in message for word in words), message


def test_all_faults_come_in_one_message_of_bounded_length(tmp_path):
    lines = refusal(save_csv(tmp_path, [ROWS[0], *([row[0], "x", "\x1b[2J"] for row in BODY)])).splitlines()
    assert (len(lines), lines[-1]) == (11, "And 12 more.")
    assert all(line.isprintable() for line in lines)


def test_an_unclosed_quote_cannot_swallow_rows(tmp_path):
    path = save_csv(tmp_path, [[*ROWS[0], "notes"], [*BODY[0], "QUOTE"], *BODY[1:]])
    path.write_bytes(path.read_bytes().replace(b"QUOTE", b'"stony'))
    assert "row 2: a quotation mark" in refusal(path)


def test_whatever_is_passed_over_is_named(tmp_path):
    rows = [[*ROWS[0], "备注", "air_c"], *([*row, "stony", "12"] for row in BODY), ["Driver any good", "no"]]
    path = save_xlsx(tmp_path, data=rows, other=[["Expenses"], ["diesel", "300"]])
    assert values(path) == PASSING
    assert all(word in notices(path) for word in ("备注", "air_c", "Driver any good", '"other" was not read'))


def test_a_basis_named_in_an_upper_heading_is_never_ignored(tmp_path):
    rows = [["point", "", "Probe B, by volume"], ["", "depth_cm", "moisture 0-10 cm"], ["1", "20", "29"]]
    assert "column C" in refusal(save_csv(tmp_path, rows))
    assert read_sheet(save_csv(tmp_path, changed(rows, C1="By volume"))).values["moisture.1.0-10"].unit == "%vol"


def test_results_written_below_the_table_are_not_taken_for_measurements(tmp_path):
    path = save_csv(tmp_path, [*ROWS, ["耕作深度(cm)", "20.5"], ["Crushing rate", "81.3%", "pass"]])
    assert values(path) == PASSING
    assert '"Crushing rate" was not read' in notices(path)


def test_facts_just_above_the_heading_are_not_taken_for_part_of_it(tmp_path):
    sheet = read_sheet(save_csv(tmp_path, [["maize", "no", "Date", "5 October"], *ROWS]))
    assert (sheet.details.maize, sheet.measurements.values) == (False, PASSING)


def test_an_unusual_value_is_kept_and_named(tmp_path):
    path = save_csv(tmp_path, changed(ROWS, G2="684"))
    assert values(path)["soil.1.total"] == 684
    assert "row 2, column G (soil_kg): Heavy" in notices(path)


def test_facts_are_read_above_and_below_the_table(tmp_path):
    rows = [["主检：张三", "", "作业幅宽", "350cm"], *table("zh"), ["机手操作熟练", "×"], ["moisture_rule", "Mean"]]
    details = read_sheet(save_csv(tmp_path, rows)).details
    assert details.stated() == {
        "operator": "张三",
        "working_width_m": "3.50",
        "skilled_driver": False,
        "moisture_rule": "mean",
    }


def test_a_percent_format_scales_a_cell_and_a_quoted_percent_sign_does_not(tmp_path):
    def edit(worksheet):
        worksheet["I2"], worksheet["I2"].number_format = 0.192, "0.0%"
        worksheet["I3"].number_format = '0.0"%"'
        worksheet["B2"].number_format = "0"
        worksheet["C2"] = 31.2 + 4e-15

    assert values(save_xlsx(tmp_path, edit, data=ROWS)) == PASSING


def test_merged_cells_in_the_heading_are_read(tmp_path):
    def edit(worksheet):
        for cells in ("A1:K1", "A2:A3", "B2:C2", "D2:F2", "G2:H2", "I2:K2"):
            worksheet.merge_cells(cells)

    assert values(save_xlsx(tmp_path, edit, data=[["田间记录"], *MERGED, *BODY])) == PASSING


def test_a_number_that_became_a_date_is_refused(tmp_path):
    assert "row 2, column B (surface_cm): it holds a date" in refusal(
        save_xlsx(tmp_path, data=changed(ROWS, B2=date(2026, 10, 5)))
    )


def test_a_formula_counts_only_with_a_stored_result(tmp_path):
    assert "row 2, column H (clods_kg): its formula" in refusal(save_xlsx(tmp_path, data=changed(ROWS, H2="=6+6.3")))
    assert values(save_xlsx(tmp_path, data=[*ROWS, ["mean", "=AVERAGE(B2:B12)"]])) == PASSING

    def written(*result):
        with xlsxwriter.Workbook(tmp_path / "sum.xlsx") as book:
            worksheet = book.add_worksheet()
            for number, row in enumerate(ROWS):
                worksheet.write_row(number, 0, row)
            worksheet.write_formula("H2", "=6+6.3", None, *result)
        return tmp_path / "sum.xlsx"

    assert values(written(12.3)) == PASSING
    assert "its formula has no stored result" in refusal(written())


def test_sections_on_separate_worksheets_make_one_trial(tmp_path):
    assert values(save_xlsx(tmp_path, cover=[["Plot 7"]], depth=part(1, 2), rest=part(*range(3, 11)))) == PASSING


def test_two_trials_in_a_workbook_must_be_chosen_between(tmp_path):
    path = save_xlsx(tmp_path, first=changed(ROWS, B2="9"), second=ROWS)
    assert '"first" and "second"' in refusal(path)
    assert values(path, "second") == PASSING
    with pytest.raises(BadInput, match="first, second"):
        read_sheet(path, "third")


def test_the_facts_of_a_worksheet_that_was_not_chosen_do_not_count(tmp_path):
    path = save_xlsx(tmp_path, first=[*ROWS, ["maize", "no"]], second=ROWS)
    assert read_sheet(path, "second").details.maize is None


def test_a_file_is_read_by_its_content_whatever_its_suffix(tmp_path):
    assert values(save_xlsx(tmp_path, data=ROWS).rename(tmp_path / "book.csv")) == PASSING
    assert values(save_csv(tmp_path, ROWS).rename(tmp_path / "text.xlsx")) == PASSING


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (bytes.fromhex("d0cf11e0a1b11ae1") + bytes(600), "damaged"),
        (b"<html><table>", "web page"),
        (b"PK\x03\x04 cut short", "damaged"),
        (bytes(range(256)), "not text"),
        (b"1" * 10_000_001, "10 MB"),
        (b"1,2\n" * 10_001, "10,000 rows"),
        (b"1," * 300, "256 columns"),
    ],
    ids=range(7),
)
def test_files_of_other_kinds_and_past_the_limits_are_refused(tmp_path, content, words):
    (tmp_path / "odd").write_bytes(content)
    assert words in refusal(tmp_path / "odd")


def test_a_missing_file_and_a_folder_are_refused(tmp_path):
    assert "no file" in refusal(tmp_path / "absent.csv")
    assert "cannot be read" in refusal(tmp_path)


@pytest.mark.parametrize(
    ("filling", "words"), [(b" " * 50_000_001, "50 MB"), (b"<row></row>" * 10_001, "10,000 rows")], ids=range(2)
)
def test_a_workbook_past_a_limit_is_refused_before_it_is_parsed(tmp_path, filling, words):
    with zipfile.ZipFile(tmp_path / "big.xlsx", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/worksheets/sheet1.xml", filling)
    assert words in refusal(tmp_path / "big.xlsx")


def test_empty_rows_that_excel_writes_out_do_not_count_against_the_limit(tmp_path):
    assert values(save_csv(tmp_path, ROWS + [[""] * 11] * 20_000)) == PASSING
