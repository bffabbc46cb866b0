import re
from decimal import Decimal
from statistics import mean, stdev

import pytest

from acquisition.cli.main import main
from acquisition.control.trial_setup import rig_drafts
from acquisition.record import journal as journal_module
from acquisition.record.journal import Journal
from acquisition.reports.draft_reasons import draft_reasons
from devices.readings import Identity
from devices.rig import Rig
from tests.acquisition.reports.printing import Report, squeezed
from tests.trials import BALANCE, DETAILS, INSTRUMENTS, Desk, field_of, store_trial

STRIKING_RED = b"0.6901961 0.09411765 0.09411765 SCN"


@pytest.fixture(scope="module")
def passed(tmp_path_factory):
    data = tmp_path_factory.mktemp("passed") / "data"
    return store_trial(data), Report(data)


@pytest.fixture
def desk(data):
    with Journal(data) as journal:
        yield Desk(journal)


def one_decimal(figure):
    return str(round(figure, 1))


def test_the_file_is_a4_pdf_a_with_only_our_fonts_all_embedded(passed):
    pdf = passed[1].pdf
    assert (pdf.xmp_metadata.pdfaid_part, pdf.xmp_metadata.pdfaid_conformance) == ("2", "B")
    assert {(round(page.mediabox.width), round(page.mediabox.height)) for page in pdf.pages} == {(595, 842)}
    fonts = [font.get_object() for page in pdf.pages for font in page["/Resources"]["/Font"].values()]
    descriptors = [font["/DescendantFonts"][0].get_object()["/FontDescriptor"] for font in fonts]
    assert all("/FontFile3" in descriptor for descriptor in descriptors)
    families = {re.search(r"\+(\w+)", descriptor["/FontName"])[1] for descriptor in descriptors}
    assert families == {"NotoSansSC", "NotoSerifSC", "NewCMMath"}


def test_every_page_has_the_number_and_its_place_and_the_last_marks_the_end(passed):
    trial, report = passed
    for number, page in enumerate(report.pages, 1):
        assert f"Reportno.{report.issued.number}Page{number}of{len(report.pages)}" in page
        assert "DRAFT" not in page and "SIMULATED" not in page
    assert "Endofreport.Nothingfollows." in report.pages[-1]
    assert trial.head in report


def test_the_signed_sheet_has_the_results_that_the_raw_values_give(passed):
    trial, report = passed
    value = trial.measurements.values
    depth = mean(value[f"depth.{n}.bottom"] - value[f"depth.{n}.surface"] for n in range(1, 12))
    buried = [value[f"straw.{n}.buried"] for n in range(1, 7)]
    chop = mean(
        100 - 100 * value[f"straw.{n}.long"] / (value[f"straw.{n}.surface"] + buried[n - 1]) for n in range(1, 7)
    )
    soil, clods = (sum(value[f"soil.{n}.{part}"] for n in (1, 2, 3)) for part in ("total", "clods"))
    for words in (
        f"1 Tillage depth cm ≥ 18 {one_decimal(depth)} Pass",
        f"2 Chop rate % ≥ 80 {one_decimal(chop)} Pass",
        f"3 Mixing uniformity % ≥ 80 {one_decimal(100 - 100 * stdev(buried) / mean(buried))} Pass",
        f"4 Soil crushing rate % ≥ 60 {one_decimal(100 - 100 * clods / soil)} Pass",
        "The operating quality is judged: Pass.",
        "Client Example Cooperative",
        "Tested by: Checked by: Approved by:",
    ):
        assert report.signed_sheet_says(words), words


def test_the_formulas_have_the_trials_numbers_in_them(passed):
    trial, report = passed
    value = trial.measurements.values
    depths = [value[f"depth.{n}.bottom"] - value[f"depth.{n}.surface"] for n in range(1, 12)]
    terms, total = re.search(r"=((?:[\d.]+\+){10}[\d.]+)=([\d.]+)", report.between("Formula (1)", "A.3")).groups()
    assert (list(map(Decimal, terms.split("+"))), Decimal(total)) == (depths, sum(depths))
    surface, buried, long = (value[f"straw.4.{part}"] for part in ("surface", "buried", "long"))
    assert f"{surface} + {buried} − {long} {surface} + {buried} × 100" in report
    assert "+".join(str(value[f"straw.{n}.buried"]) for n in range(1, 7)) in report
    assert "+".join(str(value[f"soil.{n}.total"]) for n in (1, 2, 3)) in report
    reading, density = value["moisture.1.10-20"], trial.details.bulk_density[1]
    assert f"{reading} {density} = {reading / density:.2f} %" in report


def test_every_value_and_load_is_listed_with_its_time_instrument_and_operator(passed):
    trial, report = passed
    ledger = report.between("Every value, in the order recorded", "Identity and integrity")
    taken = [part for value in trial.values.values() for part in (value, *value.loads)]
    assert len(taken) > len(trial.steps)
    for value in taken:
        start = f"{value.seq}{value.time[:10]}{value.time[11:19]}"
        row = ledger.partition(start)[2].partition("TesterA")[0]
        assert squeezed(str(value.quantity).removesuffix("vol")) in row and value.instrument in row
        assert not value.container or squeezed(f"{value.sent} − {value.container}") in row or value.loads


def test_our_choices_and_advice_are_marked_as_ours(passed):
    report = passed[1]
    assert "These choices are ours, not the standard's" in report
    assert (
        report.between("Advice on sampling (ours; not part of the standard)", "Sampling plan").count("95%interval") == 4
    )
    assert "The results cover only this test" in report


def test_the_plan_gives_each_points_place(passed):
    trial, report = passed
    spot = trial.plan.spots["soil"][1]
    assert f"C2 {spot.pass_number} {spot.along_m} {spot.across_m}" in report
    assert "with seed 7, for a plot of 120 m × 35 m" in report


def test_a_failing_simulated_trial_in_chinese_names_the_item_and_is_watermarked(data):
    trial = store_trial(data, scenario="fail-chop", simulated=True)
    report = Report(data, language="zh")
    assert report.signed_sheet_says("序号 检验项目 单位 标准要求 检验结果 单项判定")
    assert report.signed_sheet_says(f"秸秆(根茬)粉碎合格率 % ≥ 80 {trial.result.items['chop'].display} 不合格")
    assert report.signed_sheet_says("秸秆(根茬)粉碎合格率不符合 NY/T 4421—2023 的要求。判定该机作业质量为：不合格。")
    assert report.signed_sheet_says("主检：审核：批准：")
    assert [report.page(index).count("模拟数据") for index in (2, -1)] == [2, 2]
    assert not report.issued.draft


def test_a_field_that_is_too_wet_gets_a_final_report_with_no_verdict_though_the_test_stopped(data):
    store_trial(data, scenario="too-wet", until="straw.1.surface")
    report = Report(data)
    assert not report.issued.draft
    assert report.signed_sheet_says("were not met. No verdict is given.")
    assert report.signed_sheet_says("Too wet at 0-10 cm")
    assert report.page(1).count("Notjudged") == 4


def test_corrections_undoings_candidates_and_notes_all_stay_in_the_record(data, desk):
    desk.measure(field_of(), "depth.2.surface")
    desk.press("gauge", "305.0")
    desk.press("gauge", "101.0")
    desk.measure(field_of(), "soil.1.total")
    old = desk.trial.values["straw.2.buried"]
    desk.do("details", details={"operator": "Tester B", "bulk_density": ["1.3", "1.3", "1.4"], "departures": "Moved."})
    desk.do("correct", step="straw.2.buried", value="1234", reason="A stone was in the bag")
    desk.do("correct", step="straw.2.buried", value="4321", reason="A slip")
    desk.do("undo")
    desk.weigh("platform", "18.75")
    desk.do("undo")
    desk.weigh("platform", "21.20", "16.20")
    left, taken = desk.trial.candidates["soil.1.total"]
    desk.do("accept", candidate=taken.seq)
    desk.weigh("platform", "13.20", "9.20")
    desk.do("note", text="Rain began")
    desk.do("type", step="soil.2.total", value="70.1")
    report = Report(data)

    corrections = report.between("Corrections", "Attestations and changes")
    assert (
        squeezed(f"Tester B Buried straw, point 2 {old.quantity} entry {old.seq} 1234 g A stone was in") in corrections
    )
    assert re.search(r"4321gentry\d+1234gUndone", corrections)
    assert re.search(r"17\.55kgentry\d+/Undone", corrections)
    assert re.search(r"30\.50?cmentry\d+[\d.]+cmWithdrawn", corrections)
    page = next(page for page, text in zip(report.pdf.pages, report.pages, strict=True) if "Astone" in text)
    assert page.get_contents().get_data().count(STRIKING_RED) >= 3
    assert "1234 †" in report and "70.1 *" in report and "* typed by hand" in report
    assert re.search(r"Acceptedbythetesterinentry\d+\.15\.00kg", report.text)
    assert re.search(rf"countsinstead\.{left.value}kg", report.text)
    assert "Neither accepted nor taken again. 8.00 kg" in report
    assert "Tester B Rain began" in report
    densities = " / ".join(map(str, DETAILS["bulk_density"]))
    assert f"after measuring began {densities} 1.3 / 1.3 / 1.4" in report
    assert report.signed_sheet_says("Changed after measuring began: Dry bulk density")
    assert report.signed_sheet_says("There were departures") and "4 Departures from the method Moved." in report
    assert all("DRAFT" in page for page in report.pages)


def test_probe_and_oven_are_both_recorded_and_the_oven_counts(data):
    with Journal(data) as journal:
        loose = DETAILS | {"bulk_density": ["1.0", "1.0", "1.0"]}
        desk = Desk(journal, "T1", INSTRUMENTS | {"balance": BALANCE}, loose, dry_due=True)
        desk.measure(field_of(), "tin.1.0-10.empty")
        desk.do("tin", number="A-17")
        desk.measure(field_of(), "tin.1.0-10.dry")
        assert list(map(str, draft_reasons(desk.trial))) == ["Oven tins are still to be weighed."]
        desk.measure(field_of())
    report = Report(data)
    value = desk.trial.measurements.values
    empty, wet, dry = (value[f"tin.1.0-10.{part}"] for part in ("empty", "wet", "dry"))
    assert f"1 0-10 cm A-17 {empty} {wet} {dry} {100 * (wet - dry) / (dry - empty):.2f}" in report
    read = mean(value[f"moisture.{n}.0-10"] for n in range(1, 6)) / desk.trial.details.bulk_density[0]
    oven = desk.trial.result.conditions.layers["0-10"].display
    assert oven != one_decimal(read)
    assert f"the oven's {oven} % counts, in place of the readings' {one_decimal(read)} %" in report
    assert not report.issued.draft


def test_wet_basis_moisture_is_converted_and_a_field_with_no_buried_straw_has_no_uniformity(data, desk):
    desk.do("type", step="moisture.1.0-10", value="20.0 %wet")
    for point in range(1, 7):
        desk.do("type", step=f"straw.{point}.buried", value="0")
    report = Report(data)
    assert "100 × 20.0 100 − 20.0 = 25.00 %" in report
    assert report.signed_sheet_says("Mixing uniformity % ≥ 80 No value Fail")
    assert "formula (5) has no value and the item fails" in report


def test_checks_containers_variants_and_only_the_instruments_used_are_shown(data):
    details = DETAILS | {"depth_method": "direct", "depth_from": "untilled", "moisture_rule": "mean"}
    with Journal(data) as journal:
        desk = Desk(journal, details=details)
        desk.do("type", step="depth.3.direct", value="21.5")
        desk.do("goto", step="soil.1.total")
        desk.hear(Identity("platform", "OTHER-9"))
        desk.do("check", nominal="20 kg", when="before")
        desk.weigh("platform", "20.60")
        desk.do("container")
        desk.weigh("platform", "1.35")
    report = Report(data)
    assert re.search(r"platformbeforethetest20kg20\.60kg\D+\+0\.60kg±[\d.]+kgoutoftolerance", report.text)
    assert report.signed_sheet_says("A check was out of tolerance: platform")
    assert "platform Container: 1.35 kg" in report
    used = report.between("Instruments used", "Departures")
    assert "A12-0417theinstrumentgaveOTHER-9" in used and "G-0193" not in used
    assert "depth was read directly, not as two distances from a datum (6.2.1), at points 3." in report
    assert "from the untilled surface" in report
    assert "the three layers together must be at most 25 %" in report


@pytest.mark.parametrize(
    ("details", "until", "reason"),
    [
        ({}, "soil.3.clods", "Points are still to be measured: Soil crushing rate."),
        ({"bulk_density": None}, None, "The probe's readings need the soil's bulk density."),
        ({"maize": None}, None, "Not yet confirmed: The crop is maize."),
    ],
)
def test_a_draft_says_why_it_is_one(data, details, until, reason):
    store_trial(data, details=DETAILS | details, until=until)
    report = Report(data)
    assert report.issued.draft
    assert report.message.splitlines()[1:] == [f"- {reason}"]
    assert report.signed_sheet_says(f"This is a draft, not to be signed. {reason}")


def gauge_due(day):
    return INSTRUMENTS | {"gauge": INSTRUMENTS["gauge"] | {"calibration_due": day}}


@pytest.mark.parametrize(("time", "overdue"), [("2020-10-15T23:59", False), ("2020-10-16T00:01", True)])
def test_calibration_is_judged_on_the_local_day_of_use_with_the_rig_of_that_day(data, monkeypatch, time, overdue):
    with Journal(data) as journal, monkeypatch.context() as then:
        then.setattr(journal_module, "wall_time", lambda: f"{time}:00.000+08:00")
        desk = Desk(journal, instruments=gauge_due("2020-10-15"))
        desk.measure(field_of())
        rig = Rig.model_validate({"instruments": gauge_due("2099-01-01")})
        journal.append(desk.chain, rig_drafts(desk.trial, rig), "")
    report = Report(data)
    assert report.issued.draft == overdue
    assert ("gauge was used on 2020-10-16, after its calibration fell due on 2020-10-15" in report.message) == overdue
    assert squeezed(f"G-0193 / 2020-10-15 {'overdue when used' * overdue} Tillage depth {time[:10]}") in report.page(2)


def test_an_overdue_instrument_whose_readings_were_all_undone_keeps_no_report_a_draft(data):
    with Journal(data) as journal:
        desk = Desk(journal, instruments=gauge_due("2020-10-15"))
        desk.measure(field_of(), "depth.1.bottom")
        assert "calibration" in str(draft_reasons(desk.trial)[-1])
        desk.do("undo")
        assert "calibration" not in str(draft_reasons(desk.trial))


def test_an_imported_sheet_is_marked_and_claims_no_date_or_instrument(data, tmp_path):
    original = store_trial(data)
    assert main(["export", "T1", str(tmp_path / "field.csv")]) == 0
    undated = re.sub("Test date,[^,]*", "Test date,", (tmp_path / "field.csv").read_text(encoding="utf-8"))
    (tmp_path / "field.csv").write_text(undated, encoding="utf-8")
    assert main(["import", str(tmp_path / "field.csv"), "--trial", "S1"]) == 0
    report = Report(data, "S1")
    assert report.signed_sheet_says("Date of test /")
    assert report.signed_sheet_says("imported from the sheet field.csv")
    assert "No equipment is recorded." in report
    assert f"{original.values['straw.1.buried'].value} ‡" in report


def test_an_imported_sheet_gives_the_report_the_date_that_it_states(data, tmp_path):
    store_trial(data)
    assert main(["export", "T1", str(tmp_path / "field.csv")]) == 0
    sheet = re.sub("Test date,[^,]*", "Test date,2025/10/12", (tmp_path / "field.csv").read_text(encoding="utf-8"))
    (tmp_path / "field.csv").write_text(sheet, encoding="utf-8")
    assert main(["import", str(tmp_path / "field.csv"), "--trial", "S1"]) == 0
    report = Report(data, "S1", "zh")
    assert report.signed_sheet_says("检验日期 2025-10-12") and "检测" not in report
