"""The client's report and the raw record of a Chinese station's trial, read as a station would."""

import re
from datetime import date
from decimal import Decimal

import openpyxl
import pytest

from acquisition.cli.main import main
from acquisition.language import say, speaking
from acquisition.record.entries import Draft, Kind
from acquisition.record.journal import Journal
from acquisition.record.labels import _DOUBTS
from acquisition.record.values import Flag, How, Value
from acquisition.record.wording import doubt_statement, flag_statement
from acquisition.reports.issuing import Signing
from acquisition.reports.letterhead import save_letterhead
from acquisition.reports.logo import read_logo
from acquisition.reports.rendering import Part
from acquisition.sheets.reading import read_sheet
from devices.messages import Problem
from scoring import Unusual
from tests.acquisition.reports.examples import PARTICULARS, STATION, add, confirm, png, store_typed, typed_values
from tests.acquisition.reports.printing import Report, WordReport
from tests.trials import DETAILS, store_trial

APPROVER = "阿卜杜热合曼·买买提"
NOT_A_STATIONS_WORDS = r"检测|机构|%dry|%vol|%wet|st-gs|yaohua|mitutoyo|COM\d|mqtt|请|？|\d-[123]0cm"


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """A failing machine that passes on a slip, which was confirmed; a harmless flag; and a reviewer's correction."""
    data = tmp_path_factory.mktemp("parts") / "data"
    slips = {"depth.3.direct": Decimal(165), "straw.2.surface": Decimal(3200)}
    trial = store_typed(data, typed_values("fail-depth") | slips)
    add(data, "欧阳建国", Kind.TIN, {"tin": "tin.1.0-10", "number": "A17", "section": "tins"})
    confirm(data, trial, "depth.3.direct", "李四", "已查现场照片")
    confirm(data, trial, "straw.2.surface", "赵六")
    add(data, "孙七", Kind.VALUE, Value(Decimal(231), "g", How.CORRECTED, "straw.4.long", reason="抄写错误").data())
    save_letterhead(data, STATION)
    (data / "logo.png").write_bytes(png(40, 20))
    return data


@pytest.fixture(scope="module")
def client(folder):
    return Report(folder, language="zh", part=Part.REPORT, signing=Signing("李四", APPROVER, date.today()))  # noqa: DTZ011


@pytest.fixture(scope="module")
def record(folder, client):
    return Report(folder, language="zh", part=Part.RECORD)


@pytest.fixture(scope="module")
def word(folder, client):
    return WordReport(folder, language="zh")


def test_each_part_counts_its_own_pages_under_the_one_number_and_marks_its_own_end(client, record):
    for report in (client, record):
        for number, page in enumerate(report.pages, 1):
            assert f"报告编号：NJ-017第{number}页共{len(report.pages)}页" in page
    assert len(client.pages) == 3
    assert "报告结束，以下空白" in client.pages[-1] and "原始记录结束，以下空白" in record.pages[-1]
    assert not [words for words in ("测定值明细", "更正记录", "附录", "抄写错误") if words in client]
    assert "测定值明细" in record and "注意事项" not in record


def test_the_clients_report_has_all_that_identifies_the_test_in_pdf_and_in_word(client, word):
    stated = [text for name, text in PARTICULARS.items() if name != "report_number"]
    station = [STATION.name, STATION.address, STATION.contact, *STATION.notices]
    places = ["（检验单位盖章处）", "（资质标志处）", f"签发日期 {date.today()}", "取样方法"]  # noqa: DTZ011
    for report in (client, word):
        assert [words for words in (*stated, *station, *places) if words not in report] == []
    assert client.signed_sheet_says(f"主检：审核：批准：欧阳建国 李四 {APPROVER} 日期：")


def test_the_raw_record_by_itself_says_what_was_tested_and_under_which_conditions(record):
    assert [name for name, text in PARTICULARS.items() if text not in record] == []
    assert "检验用仪器设备" in record and "作物为玉米" in record


def test_the_logo_is_the_only_picture_so_no_seal_or_mark_is_drawn(client, word):
    assert [len(page["/Resources"].get("/XObject", ())) for page in client.pdf.pages] == [1, 0, 0]
    assert [content for name, content in word.parts.items() if re.search("png|jpe?g", name)] == [png(40, 20)]


def test_the_word_file_says_word_for_word_what_the_pdf_says(client, word):
    head, foot = r"报告编号：NJ-017第\d页共3页", r"NY/T4421—2023·fieldgauge.*?…"
    assert word.text.replace("：", "").replace("—", "") == re.sub(f"{head}|{foot}|[：—]", "", client.text)


def test_the_signing_page_names_the_confirmed_flag_that_the_finding_hangs_on_and_no_other(client):
    assert client.signed_sheet_says("耕作深度的判定可能改变：测点 3，耕作深度 165 cm（深度异常偏深），经李四确认采用。")
    assert "3200" not in client and "赵六" not in client and "孙七" not in client


def test_every_confirmation_and_correction_has_its_own_author_in_the_raw_record(record):
    assert re.search(r"李四测点3，耕作深度165cm记录\d+深度异常偏深已查现场照片", record.text)
    assert re.search(r"赵六测点2，地表秸秆3200g记录\d+与其他测点相差较大", record.text)
    assert re.search(r"孙七测点4，不合格秸秆\d+g记录\d+231g抄写错误", record.text)
    assert "165 *▲" in record


def test_the_workbook_has_the_reports_hash_with_its_dates_flags_and_words(folder, record, tmp_path):
    path = tmp_path / "record.xlsx"
    assert main(["export", "T1", str(path), "--data", str(folder), "--lang", "zh"]) == 0
    book, sheet = openpyxl.load_workbook(path), read_sheet(path)
    rows = {page.title: ["|".join(str(cell or "") for cell in row) for row in page.values] for page in book}
    assert f"(SHA-256) {sheet.record}" in record and sheet.date == "2026-10-12"
    assert [name for name in PARTICULARS if getattr(sheet.details, name) != PARTICULARS[name]] == ["test_date"]
    (flagged,) = (row for row in rows["测定值明细"] if "测点 3，耕作深度" in row)
    assert re.search(r"\|\d{4}-\d\d-\d\d [\d:]{8}\|.*165.*欧阳建国\|需复核：深度异常偏深。\n经李四确认采用", flagged)
    assert sum("铝盒 " in row for row in rows["测定值明细"]) == 3
    assert [cell.value for row in book.worksheets[0] for cell in row if cell.fill.fgColor.rgb == "FFFFE9A8"] == [
        3200,
        165,
    ]
    assert re.findall("检测|机构|%dry|请", str(rows)) == []


def test_only_the_tin_that_was_given_a_number_has_one(record):
    assert "1 0 cm～10 cm A17" in record and record.between("铝盒号", "测点 1").count("cm/") == 14
    assert set(re.findall(r"铝盒([A-Z]?\d+)。", record.text)) == {"A17"}


def test_the_chinese_is_a_stations_and_states_no_rule_for_a_probe_that_was_not_used(client, record, word):
    for report in (client, record, word):
        assert re.findall(NOT_A_STATIONS_WORDS, report.text) == []
        assert "0 cm～10 cm 土壤绝对含水率" in report and "探头" not in report


def test_a_trial_on_instruments_has_none_of_their_jargon_and_the_rule_for_its_probe(data):
    trial = store_trial(data, details=DETAILS | PARTICULARS)
    readings = [Value(Decimal(20), unit, How.TYPED, f"moisture.{n}.0-10") for n, unit in ((1, "%dry"), (2, "%wet"))]
    doubts = [Value(Decimal(9), "g", How.SETTLE, "straw.1.long", "bench", reason=reason) for reason in _DOUBTS]
    with Journal(data) as journal:
        drafts = [Draft(Kind.VALUE if each in readings else Kind.CANDIDATE, each.data()) for each in readings + doubts]
        journal.append(journal.chain(trial.id), drafts, "")
    report = Report(data, language="zh")
    assert re.findall(NOT_A_STATIONS_WORDS, report.text) == []
    assert "探头测得的体积含水率除以该层干容重" in report and "以烘干法为准" not in report
    assert "20 % 干基" in report and "20 % 湿基" in report

    assert main(["export", "T1", str(data / "record.xlsx"), "--lang", "zh"]) == 0
    listed = openpyxl.load_workbook(data / "record.xlsx")["仪器设备"]
    assert [row[3] for row in listed.values][3:] == ["P-2207", "G-0193", "B15-0881", "A12-0417"]


@pytest.mark.parametrize("language", ["en", "zh"])
def test_every_flag_and_doubt_has_words_that_neither_ask_nor_tell(language):
    with speaking(language):
        flags = [flag_statement(flag) for flag in (*Flag, *Unusual)]
        assert flag_statement("unknown") not in flags
        assert [words for words in (*flags, *map(doubt_statement, _DOUBTS)) if re.search("[?？请;]", words)] == []


def test_no_name_is_broken_across_lines(data):
    names = ["欧阳建国", "模拟检验员", APPROVER]
    trial = store_typed(data, typed_values("fail-depth") | {"depth.3.direct": Decimal(165)}, operator=names[1])
    for point, name in enumerate([*names, "司马相如"], 1):
        add(data, name, Kind.VALUE, Value(Decimal(300), "g", How.TYPED, f"straw.{point}.surface").data())
    confirm(data, trial, "depth.3.direct", APPROVER)
    report = Report(data, language="zh")
    lines = report.lines()
    for name in (*names, "司马相如", PARTICULARS["client"], PARTICULARS["machine_maker"]):
        assert sum(line.count(name) for line in lines) == report.text.count(name) > 0, name


def test_a_proof_is_marked_on_every_page_and_has_no_number_or_date_of_issue(folder):
    proof = Report(folder, language="zh", proof=True, part=Part.REPORT)
    assert all(page.count("送审稿") >= 3 for page in proof.pages)
    assert proof.signed_sheet_says("签发日期 /")
    assert not [words for words in ("NJ-017", proof.issued.number, "草稿") if words in proof]


def test_a_final_report_bears_no_mark(client, word):
    for text in (client.text, word.text, *word.headers):
        assert re.findall("草稿|送审稿|模拟|作废", text) == []


def test_a_void_trial_is_marked_on_every_page_with_who_and_why(data):
    store_typed(data, {})
    add(data, "李四", Kind.VOID, {"reason": "机具选错"})
    report = Report(data, language="zh", part=Part.RECORD)
    assert all(page.count("作废") >= 2 for page in report.pages)
    assert "由李四作废。原因：机具选错" in report.pages[0]
    assert main(["export", "T1", str(data / "void.xlsx"), "--lang", "zh"]) == 0
    assert all("作废" in [cell.value for cell in page[2]] for page in openpyxl.load_workbook(data / "void.xlsx"))
    assert read_sheet(data / "void.xlsx").details.client == PARTICULARS["client"]


@pytest.mark.parametrize(
    ("content", "why"),
    [
        (None, "There is no file"),
        (b"", "not a whole PNG or JPEG"),
        (png(40, 20)[:-30], "not a whole PNG or JPEG"),
        (png(40, 20, pixels=False), "not a whole PNG or JPEG"),
        (b'<svg xmlns="http://www.w3.org/2000/svg"/>', "not a whole PNG or JPEG"),
        (png(30_000, 30_000, pixels=False), "25 million pixels"),
        (png(40, 20) + bytes(6_000_000), "over 5 MB"),
    ],
    ids=range(7),
)
def test_a_logo_that_cannot_be_printed_is_told_apart(tmp_path, content, why):
    if content is not None:
        (tmp_path / "logo.png").write_bytes(content)
    with pytest.raises(Problem) as fault:
        read_logo(tmp_path / "logo.png")
    assert why in say(fault.value.message)


def test_a_bad_logo_stops_no_report_and_is_said(data):
    store_typed(data, typed_values())
    (data / "logo.png").write_bytes(png(40, 20)[:-30])
    for report in (Report(data, part=Part.REPORT), WordReport(data)):
        assert not report.issued.draft and "The report has no logo." in report.message and "logo.png" in report.message
