"""Forms as stations lay them out: each gives the clean values, or a refusal that names the cause."""

import random
from decimal import Decimal
from itertools import zip_longest

import openpyxl.comments
import pytest

from acquisition.sheets.reading import read_sheet
from acquisition.sheets.sheet import Note
from devices.messages import BadInput
from tests.acquisition.sheets.forms import DIRECT, SECTIONS, TINS, rows_of, whole
from tests.acquisition.sheets.samples import changed, notices, refusal, save_csv, save_xlsx, table, values
from tests.scoring.figures import MOISTURE, PASSING, SOIL, STRAW

ROWS = table()
EACH_FORM = [(section, name) for section, forms in SECTIONS.items() for name in forms]


@pytest.mark.parametrize(("section", "name"), EACH_FORM)
def test_each_layout_gives_its_values_with_nothing_to_tell(tmp_path, section, name):
    right, form = SECTIONS[section][name]
    sheet = read_sheet(save_xlsx(tmp_path, data=rows_of(form)))
    assert (sheet.measurements.values, sheet.notices) == (right, ())


def test_any_four_layouts_may_be_stacked_in_any_order(tmp_path):
    chance = random.Random(1)
    for _ in range(150):
        chosen = {section: chance.choice([*SECTIONS[section].values()]) for section in chance.sample([*SECTIONS], 4)}
        rows = whole(chance.randrange(2), **{section: form for section, (_, form) in chosen.items()})
        sheet = read_sheet(save_csv(tmp_path, rows))
        right = {step: value for each, _ in chosen.values() for step, value in each.items()}
        assert (sheet.measurements.values, sheet.notices) == (right, ()), rows


def beside(left, right):
    width = max(map(len, left)) + 1
    return [[*a, *[""] * (width - len(a)), *b] for a, b in zip_longest(left, right, fillvalue=[])]


def test_tables_side_by_side_are_read_or_refused_and_never_misread(tmp_path):
    chance, read = random.Random(2), 0
    for _ in range(150):
        (a, left), (b, right) = (chance.choice([*SECTIONS[each].values()]) for each in chance.sample([*SECTIONS], 2))
        try:
            assert values(save_csv(tmp_path, beside(rows_of(left), rows_of(right)))) == a | b, (left, right)
            read += 1
        except BadInput as refused:
            assert ", column " in str(refused)
    assert read > 100


def test_two_short_tables_may_stand_beside_a_long_one_and_over_a_wide_one(tmp_path):
    depth, straw, soil, moisture = (rows_of(forms["plain"][1]) for forms in SECTIONS.values())
    assert values(save_csv(tmp_path, [*beside(depth, straw + soil), *moisture])) == PASSING


def test_one_grid_may_hold_every_section(tmp_path):
    form = """序号|检测项目||单位|{eleven}|平均值
        1|耕作深度||cm|{depth}|20.5
        2|秸秆粉碎合格率|地表秸秆质量|g|{md}|/|/|/|/|/|219.2
        ||耕层内秸秆质量|g|{mg}
        ||不合格秸秆质量|g|{mb}
        ||合格率|%|{chop}||||||87.5
        3|碎土率|土壤总质量|kg|{soil}
        ||大于5cm土块质量|kg|{clods}
        4|土壤含水率|0~10cm|%|{top}|||||||19.8
        ||10~20cm|%|{mid}
        ||20~30cm|%|{low}"""
    path = save_csv(tmp_path, rows_of(form))
    assert (values(path), notices(path)) == (DIRECT | STRAW | SOIL | MOISTURE, "")


ABOVE = "测点|{eleven}\n耕作深度(cm)|{depth}\n"


def test_a_later_tables_mean_is_no_point_of_an_earlier_one(tmp_path):
    form = ABOVE + "测点|{five}|平均值|变异系数(%)\n含水率0-10cm(%)|{top}|19.8|2.4\n测点|{five}|平均\nMg(g)|{mg:5}|1438"
    read = values(save_csv(tmp_path, rows_of(form)))
    assert [sum(step.startswith(section) for step in read) for section in ("moisture", "straw")] == [5, 5]


def test_each_layer_may_have_one_reading_and_no_points(tmp_path):
    read = values(save_csv(tmp_path, rows_of("土层|含水率(%)\n0-10cm|19.2\n10-20cm|21.0\n20-30cm|22.6")))
    assert read == {step: value for step, value in MOISTURE.items() if step.startswith("moisture.1.")}


def test_a_caption_gives_the_basis_and_another_quantity_by_layer_is_no_moisture(tmp_path):
    layers = "测点|{five}\n0-10cm|{top}\n10-20cm|{mid}\n20-30cm|{low}"
    path = save_csv(tmp_path, whole(moisture=f"表4 土壤体积含水率(%)\n{layers}\n表5 土壤坚实度(kPa)\n{layers}"))
    assert values(path) == PASSING
    assert set(read_sheet(path).measurements.moisture_units.values()) == {"%vol"}
    assert "this table was not read" in notices(path)


SOIL_HEAD = "测点|土壤总质量(kg)|大于5cm土块质量(kg)\n"


@pytest.mark.parametrize(
    ("form", "cause"),
    [
        (ABOVE + "位置|东|南|西|北|中|平均\n含水率0-10cm(%)|{top}|19.8", "in no table"),
        (ABOVE + "表2 土壤含水率\n含水率0-10cm(%)|{top}|26.0", "in no table"),
        (ABOVE + "\n含水率0-10cm(%)|{top}|19.8", "in no table"),
        ("测点|{five}\n含水率0-10cm(%)|{top}|19.8", "need a point number"),
        ("测点|{eleven:6}\n耕深(cm)|{depth:6}\n|{depth6:}", "no heading"),
        ("测点|{eleven:6}\n耕深(cm)|{depth:6}\n测点|{eleven6:}\n耕探(cm)|{depth6:}", "not understood"),
        ("测点|{five}\n含水率0-10cm|{top}\n注：含水率为体积含水率", "another kind of moisture"),
        ("测点|{five}|备注\n含水率0-10cm|{top}|湿基", "another kind of moisture"),
        ("测点|含水率(%)\n#|{top#}", "need a layer"),
        ("测点|土层|盒重(g)|湿土重(g)|干土重(g)\n#|0-10|18.5|{topwet#}|58.5", "not understood"),
        ("测点|土壤总质量(kg)|小于4cm\n||土块质量(kg)\n#|{soil#}|{fine#}", "may make it something else"),
        ("作业前秸秆量\n测点|{six}\n地表秸秆质量(g)|{md}", "may make it something else"),
        ("秸秆质量(g)\n测点|{three}\n地表|{md:3}\n测点|{three}\n土壤总质量|{soil}", "needs a unit"),
        ("测点|小于5cm土块质量(kg)\n#|{fine#}", "only beside soil_kg"),
        ("测点|土壤总质量(kg)|小于5cm土块质量(kg)\n1|68.4|86.1", "86.1 kg cannot be a part of 68.4 kg"),
        (SOIL_HEAD + "1|68.4|12.3\n注：以上质量均含桶重", "take in their container"),
        (SOIL_HEAD + "1|17.1+17.2=34.4|12.3", "add up to 34.3, but the total is given as 34.4"),
        (SOIL_HEAD + "1|69.6-1.2|12.3", "not a number"),
        (SOIL_HEAD + "1|17kg+200g|12.3", "not a number"),
        (SOIL_HEAD + "1|68.4(含桶)|12.3", "may change what the figure means"),
        (SOIL_HEAD + "1|68.4(复称69.4)|12.3", "may change what the figure means"),
        (SOIL_HEAD + "1|60以上|12.3", "may change what the figure means"),
        (SOIL_HEAD + "1|68.4 (oz)|12.3", "may change what the figure means"),
        (SOIL_HEAD + "1|68.4(作废)|12.3", "may change what the figure means"),
        (SOIL_HEAD + "1|22|1\n1|23\n2|22\n2|23\n3|22\n3|23", "point 1 already has this value"),
        ("测点|土壤质量(kg)\n|第1桶|第2桶|合计\n1|22|23|46", "add up to 45, but the total is given as 46"),
        ("测点|耕深(cm)\n1|10.5+10.2", "not a number"),
    ],
)
def test_what_could_be_misread_is_refused_with_its_cause(tmp_path, form, cause):
    assert cause in refusal(save_csv(tmp_path, rows_of(form)))


@pytest.mark.parametrize(
    "heading",
    ["小于4cm土块质量(kg)", "非土块质量(kg)", "未超长秸秆质量(g)", "nonclods_kg", "unburied_straw_g", "uncrushed_kg"],
)
def test_no_hint_names_a_heading_that_may_mean_the_opposite(tmp_path, heading):
    message = refusal(save_csv(tmp_path, changed(ROWS, H1=heading)))
    assert "do not rename it" in message
    assert "If it means" not in message


def test_a_hint_for_a_slip_keeps_the_unit_and_the_side_of_the_size(tmp_path):
    assert "If it means clod_g," in refusal(save_csv(tmp_path, changed(ROWS, H1="clodz_g")))
    assert "under 5 cm" in refusal(save_csv(tmp_path, changed(ROWS, H1="clodz under 5 cm (kg)"))).split("means")[1]


@pytest.mark.parametrize(
    ("section", "form", "told"),
    [
        ("depth", "测点|{eleven}|平均值\n耕深(cm)|{depth}|20.6", "states 20.6, but its values give 20.51"),
        ("depth", "测点|{eleven}|平均值\n耕深(mm)|{mm}|215", "states 215, but its values give 205.1"),
        ("depth", "测点|{eleven}\n耕深(cm)|{depth}\n平均耕深(cm)|21.5", "states 21.5, but its values give 20.51"),
        ("depth", "测点|{eleven}\n耕深(cm)|{depth}\n平均值：21.5cm", "states 21.5, but its values give 20.51"),
        ("soil", SOIL_HEAD + "#|{soil#}|{clods#}\n合计|205.5|35.8", "states 35.8, but its values give 38.50"),
        ("soil", SOIL_HEAD + "#|{soil#}|{clods#}\n碎土率|85.3%", "states 85.3, but its values give 81.27"),
        ("soil", "测点|1\n土壤(kg)|68.4\n土块(kg)|12.3\n碎土率(%)|28.0", "states 28.0, but its values give 82.02"),
        ("soil", "测点|1\n土壤(kg)|68.4\n土块(kg)|12.3\n碎土(kg)|55.1", "states 55.1, but its values give 56.10"),
        ("moisture", "测点|{five}|平均\n含水率0-10cm|{top}|19.9", "states 19.9, but its values give 19.80"),
        ("moisture", "测点|{five}|平均\n含水率0-10cm||||||26.8", "this mean has no points' values"),
        (
            "moisture",
            "测点|土层|铝盒(g)|盒+湿土(g)|盒+干土(g)|含水率(%)\n1|0-10|18.5|66.18|58.5|16.1",
            "states 16.1, but its values give 19.20",
        ),
    ],
)
def test_a_stated_figure_that_differs_from_ours_is_told(tmp_path, section, form, told):
    assert told in notices(save_csv(tmp_path, whole(**{section: form})))


def test_a_table_of_results_is_checked_and_gives_no_points(tmp_path):
    results = "序号|检测项目|单位|技术要求|检测结果\n1|耕作深度|cm|18|20.5\n2|碎土率|%|≥60|85.3"
    path = save_csv(tmp_path, whole() + rows_of(results))
    assert values(path) == PASSING
    assert [line.split(": ")[1][:21] for line in notices(path).splitlines()] == [
        "the sheet states 85.3",
        "this table was not re",
    ]


def test_a_moisture_beside_its_tin_is_no_second_reading_and_the_tin_keeps_its_number(tmp_path):
    sheet = read_sheet(save_csv(tmp_path, rows_of(SECTIONS["moisture"]["tins with the point merged"][1])))
    assert sheet.measurements.values == TINS
    assert (len(sheet.tins), sheet.tins["tin.2.10-20"]) == (15, "B2")


@pytest.mark.parametrize("written", ["32.0(有石块)", "32.0 （有石块）", "32.0，有石块", "32.0cm有石块", "32.0\n有石块"])
def test_a_remark_in_a_cell_is_kept_as_a_note_and_named(tmp_path, written):
    sheet = read_sheet(save_csv(tmp_path, changed(ROWS, C4=written)))
    assert (sheet.measurements.values, sheet.notes) == (PASSING, (Note("有石块", "depth.3.bottom"),))
    assert 'row 4, column C (bottom_cm): the remark "有石块" is kept' in str(sheet.notices[0])


def test_comments_buckets_footnotes_and_a_column_of_remarks_are_kept(tmp_path):
    def edit(worksheet):
        worksheet["C4"].comment = openpyxl.comments.Comment("stony", "A")

    rows = changed([[*row, ""] for row in ROWS], G2="34.2+34.2", L1="备注", L3="地头", K6="未测(下雨)")
    sheet = read_sheet(save_xlsx(tmp_path, edit, data=[*rows, ["注：东侧地块"]]))
    assert set(sheet.notes) == {
        Note("stony", "depth.3.bottom"),
        Note("soil_kg: 34.2+34.2", "soil.1.total"),
        Note("备注 #2: 地头"),
        Note("下雨", "moisture.5.20-30"),
        Note("注：东侧地块"),
    }
    assert sheet.measurements.values["soil.1.total"] == Decimal("68.4")


def test_a_value_that_is_merged_over_several_points_is_refused(tmp_path):
    rows = changed(ROWS, B3="", B4="")
    assert "merged over several" in refusal(save_xlsx(tmp_path, lambda page: page.merge_cells("B2:B4"), data=rows))


def test_a_merged_heading_gives_its_unit_and_basis_no_further_than_it_reaches(tmp_path):
    rows = rows_of("测点|体积含水率(%)\n|0-10cm|10-20cm|含水率20-30cm\n#|{top#}|{mid#}|{low#}")
    read = read_sheet(save_xlsx(tmp_path, lambda page: page.merge_cells("B1:C1"), data=rows)).values
    assert [each.unit for each in read.values()][:3] == ["%vol", "%vol", "%dry"]


def test_the_usual_labels_are_read_wherever_they_stand(tmp_path):
    top = """样品名称|联合整地机|型号规格|1GZ-210
        配套拖拉机|东方红|型号规格|LX2004
        生产厂家：某厂；试验地点：某地
        作物为玉米|☑是 □否|温度(℃)|12"""
    bottom = "检 测 人：甲  记录人：乙 校核人：丙    日期：2026年10月20日\n检测员|丁|试验日期|2026.10.15"
    sheet = read_sheet(save_csv(tmp_path, [*rows_of(top), *ROWS, *rows_of(bottom)]))
    assert sheet.details.stated() == {
        "sample_name": "联合整地机",
        "tractor": "东方红",
        "machine_model": "1GZ-210",
        "machine_maker": "某厂",
        "site": "某地",
        "maize": True,
        "operator": "甲, 丁",
    }
    assert (sheet.date, sheet.notices, sheet.measurements.values) == ("2026-10-15", (), PASSING)
    assert {Note("型号规格: LX2004"), Note("校核人: 丙"), Note("日期: 2026年10月20日")} < {*sheet.notes}


@pytest.mark.parametrize(
    ("top", "stated"),
    [
        ("型号规格||商标|东风\n试验地点||联系电话|\n检测人：||||第1页 共2页", {}),
        ("型号规格||1GZ||检测人||甲", {"machine_model": "1GZ", "operator": "甲"}),
        ("型号规格|1GZ\n仪器名称|电子秤\n型号规格|TCS-100\n生产厂家|衡器厂", {"machine_model": "1GZ"}),
        ("拖拉机|型号|LX2004\n|生产厂家|甲厂\n样机|生产厂家|乙厂", {"machine_maker": "乙厂"}),
        ("配套动力|147kW\n生产厂家|乙厂", {"machine_maker": "乙厂", "tractor": "147kW"}),
        ("作业速度(km/h)|5.5\n作业速度(km/h)|6.0\n测点|{three}\n前进速度|5.1|5.2|5.0", {"speed": "5.5 km/h"}),
        (
            "检测任务|T9|检验机构|甲站\n生产企业|乙厂|检测地点|丙村",
            {"station": "甲站", "machine_maker": "乙厂", "site": "丙村"},
        ),
        ("测点|{three}\n作业幅宽(m)|2.1|2.2|2.0", {}),
    ],
)
def test_a_label_takes_only_its_own_value_and_only_the_machines(tmp_path, top, stated):
    assert read_sheet(save_csv(tmp_path, [*rows_of(top), *ROWS])).details.stated() == stated


def test_facts_may_stand_over_their_values_or_beside_the_table(tmp_path):
    form = "机具型号|生产厂家|检测日期\n1GZ|某厂|2026/10/5\n测点|耕深(cm)||作物为玉米|否\n#|{depth#}"
    sheet = read_sheet(save_csv(tmp_path, rows_of(form)))
    assert sheet.details.stated() == {"machine_model": "1GZ", "machine_maker": "某厂", "maize": False}
    assert (sheet.date, sheet.measurements.values) == ("2026-10-05", DIRECT)


@pytest.mark.parametrize(
    ("label", "written", "date"),
    [
        ("检测日期", "2026年10月15日", "2026-10-15"),
        ("Date", "20261015", "2026-10-15"),
        ("Test date", "46310", "2026-10-15"),
        ("Test date", "10/11/2026", "10/11/2026"),
        ("检测日期", "2026年10月15日-16日", "2026年10月15日-16日"),
        ("检测日期", "年 月 日", None),
        ("检测日期", "2026|年|10|月|15|日", "2026-10-15"),
        ("检测时间", "2026年10月15日 9:30", "2026-10-15"),
        ("检测时间", "9:30-11:00", None),
    ],
)
def test_a_date_is_read_if_it_is_plainly_one_day_and_otherwise_kept_as_written(tmp_path, label, written, date):
    assert read_sheet(save_xlsx(tmp_path, data=[[label, *written.split("|")], *ROWS])).date == date


@pytest.mark.parametrize(
    "rows",
    [
        [*ROWS, [], *ROWS],
        beside(ROWS, ROWS),
        [["型号规格：A"], *ROWS, ["型号规格：B"]],
        rows_of(ABOVE + ABOVE),
        rows_of("1号机\n" + ABOVE + "2号机\n" + SOIL_HEAD + "#|{soil#}|{clods#}"),
        rows_of("机具|测点|{eleven}\n1GZ-210|耕深(cm)|{depth}\n1GZ-230|耕深(cm)|{depth}"),
        rows_of("机具型号|测点|耕深(cm)\nA|#|{depth#}\nB|#|{depth#}"),
        rows_of("测点|{eleven}\n1号机耕深(cm)|{depth}\n2号机耕深(cm)|{depth}"),
    ],
)
def test_two_machines_on_one_worksheet_get_one_sentence(tmp_path, rows):
    (sentence,) = refusal(save_csv(tmp_path, rows)).splitlines()
    assert "holds two machines" in sentence


@pytest.mark.parametrize(
    "form",
    [
        "测点|耕深(cm)\n|行程1|行程2\n1|20.7|21.8\n2|19.6|18.8\n平均|20.15|20.3",
        "行程|测点|耕深(cm)\n1|1|20.7\n|2|19.6\n2|1|21.8\n|2|18.8",
        "行程|测点|耕深(cm)\n去程|1|20.7\n|2|19.6\n回程|3|21.8\n|4|18.8",
        "行程|测点|耕深(cm)\n东侧|1|20.7\n|2|19.6\n西侧|3|21.8\n|4|18.8",
        "Depth (cm)\nPoint|1|2\nPass 2|21.8|18.8\nPass 1|20.7|19.6",
    ],
)
def test_the_points_of_a_second_pass_follow_those_of_the_first(tmp_path, form):
    path = save_csv(tmp_path, rows_of(form))
    assert (values(path), notices(path)) == (dict([*DIRECT.items()][:4]), "")


def test_two_passes_of_eleven_points_are_too_many(tmp_path):
    form = "耕深(cm)\n测点|{eleven}\n行程1|{depth}\n行程2|{depth}"
    assert "this is point 12, and there can be only 11" in refusal(save_csv(tmp_path, rows_of(form)))


def test_a_worksheet_named_for_the_crushing_test_holds_no_fine_soil(tmp_path):
    assert values(save_xlsx(tmp_path, 碎土=rows_of(SOIL_HEAD + "#|{soil#}|{clods#}"))) == SOIL


def test_a_caption_about_surface_straw_does_not_add_it_to_the_buried(tmp_path):
    form = "地表秸秆测定\n测点|{six}\n地表秸秆(g)|{md}\n耕层内秸秆(g)|{mg}\n不合格秸秆(g)|{mb}"
    assert values(save_csv(tmp_path, rows_of(form))) == STRAW


def test_numbered_weighings_are_no_points_and_their_subtotal_counts(tmp_path):
    form = "测点|土壤质量(kg)||||大于5cm土块(kg)\n|第一次|第二次|第三次|小计\n#|22|23|{rest#}|{soil#}|{clods#}"
    assert values(save_csv(tmp_path, whole(soil=form))) == PASSING
    assert "not understood" in refusal(save_csv(tmp_path, whole(soil=form.replace("小计", "平均"))))


@pytest.mark.parametrize("worked", [True, False])
def test_a_mean_beside_a_layers_first_tin_is_checked_against_that_layer(tmp_path, worked):
    form = f"土层|测点|盒重(g)|盒+湿土(g)|盒+干土(g)|{'含水率(%)' if worked else '备注'}|平均(%)"
    for layer, wet, moisture, mean in (("0-10", 66.5, 20, 20), ("10-20", 67.3, 22, 23)):
        form += f"\n{layer}|1|18.5|{wet}|58.5|{moisture if worked else ''}|{mean}"
    (told,) = read_sheet(save_csv(tmp_path, rows_of(form))).notices
    assert "states 23, but its values give 22.0" in str(told)


def test_two_results_in_one_row_are_each_checked_against_their_own_item(tmp_path):
    form = SECTIONS["straw"]["short straw"][1] + "\n粉碎合格率(%)|87.5||碎混均匀度(%)||89.8"
    told = [line for line in notices(save_csv(tmp_path, whole(straw=form))).splitlines() if "states" in line]
    assert ["states 89.8, but its values give 88.80" in line for line in told] == [True]


def test_a_row_of_another_tests_points_is_no_note_of_its_first(tmp_path):
    assert read_sheet(save_csv(tmp_path, whole() + rows_of("测点|{three}\n留茬高度(cm)|12|13|11"))).notes == ()


@pytest.mark.parametrize("captions", ["碎土质量测定", "秸秆粉碎\n碎土率", "地表秸秆\n碎土率"])
def test_a_plain_total_mass_in_the_crushing_test_is_all_the_soil(tmp_path, captions):
    form = captions + "\n测点|{three}\n总质量(kg)|{soil}\n大于5cm土块(kg)|{clods}"
    assert values(save_csv(tmp_path, rows_of(form))) == SOIL
