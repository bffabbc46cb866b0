"""Sheets whose headings fit, while something else on them says that the figures are not what they seem."""

from decimal import Decimal

import pytest
from openpyxl.comments import Comment
from openpyxl.styles import Font

from acquisition.sheets.reading import read_sheet
from tests.acquisition.sheets.forms import DIRECT, rows_of, whole
from tests.acquisition.sheets.samples import changed, notices, refusal, save_csv, save_xlsx, table, values
from tests.scoring.figures import MOISTURE, PASSING, SOIL, STRAW

SOIL_TABLE = "测点|土壤总质量(kg)|大于5cm土块质量(kg)\n#|{soil#}|{clods#}\n"
STRAW_TABLE = "测点|{six}\n地表秸秆(g)|{md}\n耕层内秸秆(g)|{mg}\n不合格秸秆(g)|{mb}\n"
MOISTURE_TABLE = "测点|含水率0-10cm|含水率10-20cm|含水率20-30cm|备注\n#|{top#}|{mid#}|{low#}\n"
UNIFORMITY = "碎混均匀度\n测点|{six}|平均值|均匀度(%)\n耕层内秸秆(g)|{mg}|1396.7|88.8"


@pytest.mark.parametrize(
    ("section", "form", "cause"),
    [
        ("depth", "深松深度测定\n测点|{eleven}\n深度(cm)|{bottom}", "may make it something else"),
        ("depth", "耕深(cm)\n测点|{eleven}\n实测值|{mm}\n注：本表单位为mm", "gives the unit as mm"),
        ("depth", "耕作深度(cm)|{eleven}\n|{surface}\n沟底|{bottom}", "has no heading"),
        ("depth", "耕深(cm)\n测点||测点|实测值\n1|20.7|7|22.2\n2|19.6|8|19.2", "column"),
        ("depth", "耕作深度(cm)|20.7、19.6、21.8、18.8", "in no table"),
        ("depth", "测点|1|2\n耕深(cm)|20.1(改为二十点七)|19.6", "may change what the figure means"),
        ("straw", "测点|地表秸秆(g)|耕层内\n||秸秆(g)|不合格秸秆(g)\n#|{md#}|{mg#}|{mb#}", "only a part"),
        ("straw", STRAW_TABLE + "袋重(g)|20|20|20|20|20|20", "whether that was taken off"),
        ("straw", STRAW_TABLE.replace("{md}", "210 215|{md1:}"), "not a number"),
        ("straw", STRAW_TABLE + UNIFORMITY.replace("{mg}", "1402|{mg1:}"), "point 1 already has this value"),
        ("straw", "测点|项目|数值(g)\n1|地表秸秆|210\n|耕层里秸秆|1420\n|不合格秸秆|190\n2|耕层内秸秆|1280", "row"),
        ("soil", "测点|土壤总质量(kg)|土壤质量-土块质量(kg)\n#|{soil#}|{fine#}", "not understood"),
        ("soil", "测点|土块质量(kg)|其中小于5cm土块质量(kg)\n#|{soil#}|{fine#}", "which clods these are"),
        ("soil", "测点|土壤(kg)|土块(kg)\n#|{soil#}|{fine#}\n注：土块指最长边小于5cm的", "which clods these are"),
        ("soil", "测点|土壤(kg)|土块(kg)|合计(kg)\n#|{fine#}|{clods#}|{soil#}", "only the soil under 5 cm"),
        ("soil", "测点|土壤(kg)|大土块(kg)\n#|{soil#}|{clods#}\n注：大土块指最长边大于4cm的土块", "standard's 5 cm"),
        ("straw", STRAW_TABLE + "注：长度大于150mm的秸秆为不合格", "standard's 10 cm"),
        ("straw", STRAW_TABLE.replace("地表秸秆", "地表及耕层秸秆"), "not understood"),
        ("straw", "秸秆掩埋\n测点|{six}\n地表秸秆(g)|{md}\n秸秆总质量(g)|{all}\n不合格秸秆(g)|{mb}", "only a part"),
        ("straw", STRAW_TABLE.replace("(g)", "") + "注：地表秸秆单位为g，其余为kg", "needs a unit"),
        ("soil", "小于5cm土块\n" + SOIL_TABLE, "only a part"),
        ("soil", "测点|碎土\n|总质量(kg)|大于5cm土块(kg)\n#|{soil#}|{clods#}", "not understood"),
        ("moisture", MOISTURE_TABLE + "Note: moisture in % w.b.", "another kind of moisture"),
        ("soil", "碎土质量(kg)\n测点|总质量|大于5cm土块\n#|{soil#}|{clods#}", "not understood"),
        ("straw", "不合格\n测点|{six}\n地表秸秆(g)|{md}\n耕层秸秆(g)|{mg}\n合格秸秆(g)|{short}", "only a part"),
        ("soil", "0-10cm土层碎土率\n" + SOIL_TABLE, "only a part"),
        ("soil", SOIL_TABLE + "\n桶重：1.2kg", "whether that was taken off"),
        ("soil", "|P1\n土壤总质量(kg)|68.4\n大于5cm土块(kg)|12.3\n|P2|P3\n土壤总质量(kg)|71.2|65.9", "in no table"),
        ("moisture", "土壤含水率(%)\n测点|10cm|20cm|30cm\n#|{top#}|{mid#}|{low#}", "in no table"),
        ("moisture", "土壤含水率(%)\n土层|东|南|西|北|中\n0-10cm|{top}\n10-20cm|{mid}", "in no table"),
        ("moisture", "耕后土壤含水率\n" + MOISTURE_TABLE, "may make it something else"),
        ("moisture", "土壤含水率(TDR速测仪)\n" + MOISTURE_TABLE, "another kind of moisture"),
        ("moisture", MOISTURE_TABLE + "6|19.8|21.4|22.9|平均值", "may not count"),
        ("moisture", MOISTURE_TABLE + "6|9.8|11.4|12.9|漏水，作废", "may not count"),
        ("moisture", MOISTURE_TABLE + "6|0|0|0", "may stand for none"),
        ("moisture", "测点|1|2|3\n含水率0-10cm|{top:3}\n续|4|5\n0-10|{top3:}\n" + "测点|1\n含水率10-20cm|21", "row"),
        ("moisture", "测点|土层|盒(g)|盒+湿土(g)|烘完(g)|含水率\n1|0-10|18.5|66.18|58.5|19.2", "not understood"),
    ],
)
def test_a_whole_sheet_with_one_doubtful_table_is_refused_with_the_cause(tmp_path, section, form, cause):
    assert cause in refusal(save_csv(tmp_path, whole(**{section: form})))


@pytest.mark.parametrize(
    ("section", "form"),
    [
        ("soil", SOIL_TABLE + "\n桶重：1.2kg\nNote: masses are net"),
        ("soil", SOIL_TABLE + "\n桶重：1.2kg\n注：质量均为净重"),
        ("soil", "测点|{three}\n皮重(kg)|4.8|4.8|4.8\n土壤净重(kg)|{soil}\n大于5cm土块净重(kg)|{clods}"),
        ("soil", SOIL_TABLE + "注：碎土率为小于5cm土块占总质量的百分比"),
        ("straw", STRAW_TABLE + "注：长度大于100mm的秸秆为不合格，耕深≥18cm"),
        ("straw", STRAW_TABLE + UNIFORMITY),
        ("straw", UNIFORMITY + "\n" + STRAW_TABLE),
        ("straw", "田间调查\n测点|{five}\n秸秆总质量(g)|900|910|920|930|940\n表2 粉碎合格率\n" + STRAW_TABLE),
    ],
)
def test_a_doubt_that_the_sheet_answers_refuses_nothing(tmp_path, section, form):
    assert values(save_csv(tmp_path, whole(**{section: form}))) == PASSING


def test_another_tests_table_with_our_headings_gives_no_values(tmp_path):
    form = "地表平整度测定\n测点|{eleven}\n地表至基准线(cm)|{surface}\n\n耕作深度\n测点|{eleven}\n测定值(cm)|{depth}"
    assert values(save_csv(tmp_path, whole(depth=form))) == DIRECT | STRAW | SOIL | MOISTURE


def test_the_uniformity_may_repeat_the_buried_straw_on_a_worksheet_of_its_own(tmp_path):
    assert values(save_xlsx(tmp_path, data=table(), uniformity=rows_of(UNIFORMITY))) == PASSING


def test_a_caption_right_under_a_table_is_not_its_empty_row(tmp_path):
    rows = whole(gap=0, straw=STRAW_TABLE, depth="耕作深度(cm)\n测点|{eleven}\n地表|{surface}\n其他|{bottom}")
    assert "(其他): this heading is not understood" in refusal(save_csv(tmp_path, rows))


@pytest.mark.parametrize(
    "form",
    [
        "测点|土壤质量(kg)\n#|22\\#|23\\#|{rest#}",
        "测点|{three}\n土壤质量(kg)|22|22|22\n测点|{three}\n土壤质量(kg)|23|23|23",
        "测点|{three}\n地表秸秆(g)|{md:3}\n地表根茬(g)|40|41|42",
    ],
)
def test_a_mass_given_twice_may_be_in_parts_so_no_hint_says_to_drop_one(tmp_path, form):
    message = refusal(save_csv(tmp_path, rows_of(form)))
    assert all("write them in one cell" in line for line in message.splitlines())


def test_the_hint_for_a_missing_unit_does_not_choose_one(tmp_path):
    assert refusal(save_csv(tmp_path, rows_of("测点|{eleven}\n耕深|{mm}"))).endswith("its figures are in: mm, cm.")


def test_a_unit_that_only_a_cells_format_prints_must_be_the_headings(tmp_path):
    def printed_in(unit):
        return lambda page: setattr(page["G2"], "number_format", f'0.0"{unit}"')

    assert values(save_xlsx(tmp_path, printed_in("kg"), data=table())) == PASSING
    assert '"68.4斤" is in the wrong unit' in refusal(save_xlsx(tmp_path, printed_in("斤"), data=table()))
    read = values(save_xlsx(tmp_path, printed_in("斤"), data=rows_of("|||||测点|土壤总质量\n|||||1|136.8")))
    assert read == {"soil.1.total": Decimal("68.4")}


@pytest.mark.parametrize(
    ("edit", "cause"),
    [
        (lambda page: setattr(page["G2"], "font", Font(strike=True)), "column G (soil_kg): this value is struck out"),
        (lambda page: setattr(page.row_dimensions[12], "hidden", True), "row 12, column B (surface_cm): this value is"),
        (lambda page: setattr(page.column_dimensions["H"], "hidden", True), "(clods_kg): this value is hidden"),
        (lambda page: setattr(page["G2"], "comment", Comment("甲:\n此值作废", "甲")), "may not count"),
    ],
)
def test_a_value_that_the_tester_withdrew_is_not_counted(tmp_path, edit, cause):
    assert cause in refusal(save_xlsx(tmp_path, edit, data=table()))


def test_a_last_point_that_is_the_mean_of_the_others_is_told(tmp_path):
    rows = changed(table(), D7="218", E7="1438", F7="207")
    assert "row 7, column D (surface_straw_g): each value of point 6 is the mean" in notices(save_csv(tmp_path, rows))


def test_an_empty_box_among_a_samples_buckets_is_told(tmp_path):
    form = "测点|土壤质量(kg)\n|第1桶|第2桶|第3桶\n1|22||23\n2|22|23"
    (told,) = read_sheet(save_csv(tmp_path, rows_of(form))).notices
    assert "row 3, column B" in str(told)
    assert "bucket 2 of this sample has no mass" in str(told)


def test_one_moisture_for_the_whole_field_is_named_as_not_read(tmp_path):
    rows = [["土壤含水率：26.4%"], *whole(moisture="注：晴")]
    assert '"土壤含水率：26.4%" was not read' in notices(save_csv(tmp_path, rows))
