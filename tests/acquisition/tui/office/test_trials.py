"""The list on home, and what the menu does with the chosen trial."""

import openpyxl
import pytest

from acquisition.language import set_language
from acquisition.record.details import Details
from acquisition.record.journal import Journal
from acquisition.record.summaries import Summary
from acquisition.reports.letterhead import Letterhead, save_letterhead
from acquisition.sheets.reading import read_sheet
from acquisition.tui.office.search import Index
from acquisition.tui.office.shelf import Shelf
from acquisition.tui.screens import home
from scoring import ATTESTATIONS
from tests.acquisition.tui.office.desk import answer, at_home, listed, stored
from tests.acquisition.tui.scenes import Scene, opened
from tests.acquisition.tui.test_looks import whole
from tests.records import begin

TRIALS = [
    Summary("A", "pass", date="2025-10-09", stage="issued", report_numbers="皖检2025-017", machine_serial="SN2026"),
    Summary("B", "fail", date="2026-09-01", stage="in_review", machine_serial="0042"),
    Summary("C", "pass", date="2026-11-30", open_flags=12),
    Summary("D", "incomplete", date="2026-12-01", filled=7, steps=61),
    Summary("E", "pass", date="2026-10-02", void=True, report_numbers="皖检2026-003", void_reason="练习"),
]


@pytest.mark.parametrize(
    ("typed", "found", "hidden"),
    [
        ("", "ABCD", 1),
        ("2025-017", "A", 0),
        ("００４２", "B", 0),
        ("已签发", "A", 0),
        ("送审", "B", 0),
        ("草稿 合格", "C", 1),
        ("需复核", "C", 0),
        ("2026-09~2026-11", "BC", 1),
        ("2026-9 ～ 2026-11-29", "B", 1),
        ("2026至2026 不合格", "B", 0),
        ("2026-12~2026-11-30", "CD", 0),
        ("2026~2026-10", "B", 1),
        ("2026-10~2026", "CD", 1),
        ("2026-003", "E", 0),
        ("作废", "E", 0),
        ("void 2025", "", 0),
    ],
)
def test_a_search_finds_numbers_stages_and_spans_and_void_trials_only_when_they_are_meant(
    chinese, typed, found, hidden
):
    result = Index(TRIALS).search(typed)
    assert ("".join(trial.id for trial in result.trials), result.hidden) == (found, hidden)


@pytest.mark.parametrize(
    ("language", "words"),
    [
        ("zh", ["已签发", "送审中", "草稿：12 项需复核", "已测 7/61"]),
        ("en", ["Issued", "Under review", "Draft: 12 flagged", "Measured 7/61"]),
    ],
)
async def test_each_line_tells_its_stage_at_80_columns_and_the_menu_fits(data, monkeypatch, language, words):
    set_language(language)
    monkeypatch.setattr(home, "read_shelf", lambda *_where: Shelf(TRIALS[::-1]))
    async with opened(data) as tester:
        await tester.sees("▸ D")
        lines = {line[2]: line for line in (await whole(tester)).splitlines() if line[3:6] == "   "}
        assert [each in lines[name] for name, each in zip("ABCD", words, strict=True)] == [True] * 4
        await tester.press("m")
        assert " Esc " in await whole(tester)


@pytest.mark.usefixtures("chinese")
async def test_a_void_trial_keeps_its_reason_and_name_and_is_hidden_until_asked_for(data):
    with Journal(data) as journal:
        begin(journal, "T1")
        begin(journal, "T2")
    async with opened(data) as tester:
        tester.app.prefer(people=("张三",))
        await tester.sees("▸ T2")
        await tester.press("m", "v", "enter", "enter")
        await tester.sees("请写明原因")
        await tester.press("up", *"新人练习", "escape")
        await tester.sees(" Y ")
        await tester.press("escape", "enter", "ctrl+u", *"李四", "enter")
        await tester.until(lambda: listed(tester) == ["T1"])
        await tester.press("m", "h")
        await tester.sees("▸ T2", "已作废", "作废人：李四   原因：新人练习")
        await tester.press("escape")
        await tester.until(lambda: listed(tester) == ["T1"])
    with Journal(data) as journal:
        trial = journal.trial("T2")
    assert (trial.void.operator, trial.void.data["reason"], len(trial.values)) == ("李四", "新人练习", 4)


async def test_a_repeated_test_has_the_same_details_but_none_of_the_days_own(data):
    own = {"report_number": "R-1", "weather": "sunny", "test_date": "2026-10-01", "departures": "a short plot"}
    same = {"machine_serial": "0042", "sample_number": "S-9", "depth_method": "direct", "moisture_points": 3}
    first = Scene(data, **own, **same, **dict.fromkeys(ATTESTATIONS, True)).snapshot.trial.details
    async with opened(data) as tester:
        tester.app.prefer(operator="Tester B")
        await tester.sees("▸ T1")
        await tester.press("m", "a")
        await tester.sees("These are the details of T1")
        await tester.press("ctrl+u", *"T2", "ctrl+s")
        await tester.on("MeasuringScreen")
        second = tester.app.live.trial
    differing = {name for name, value in first if getattr(second.details, name) != value}
    assert differing == {*own, *ATTESTATIONS, "plan_seed", "bulk_density", "operator"}
    assert all(getattr(second.details, name) == getattr(Details(), name) for name in (*own, *ATTESTATIONS))
    assert (second.details.operator, second.values) == ("Tester B", {})


@pytest.mark.usefixtures("chinese")
async def test_the_seasons_table_has_the_trials_that_the_search_shows_and_replaces_no_file(data, stick):
    for name, day in (("old", "2025-10-01"), ("T1", "2026-09-20"), ("T2", "2026-10-20")):
        Scene(data, trial_id=name, test_date=day)
    async with opened(data) as tester:
        await tester.sees("▸ T2")
        await tester.press(*"2026-09~2026-11", "enter")
        for _twice in range(2):
            await at_home(tester)
            await tester.press("m", "t")
            await answer(tester, "FolderChooser", "enter")
            await answer(tester, "Tell", "enter")
    tables = [openpyxl.load_workbook(path).active for path in stick.glob("检验汇总表 *.xlsx")]
    assert [[cell.value for cell in table["A"][1:]] for table in tables] == [["T1", "T2"]] * 2


async def test_the_blank_form_is_saved_in_a_folder_that_is_chosen_and_is_refused_until_filled_in(
    data, plugged_in, tmp_path
):
    (forms := tmp_path / "forms").mkdir()
    async with opened(data) as tester:
        await tester.press("m", "p")
        await answer(tester, "FolderChooser", *str(forms), "enter", "enter")
        await answer(tester, "Tell", "enter")
        await at_home(tester)
        await tester.press("m", "i")
        await answer(tester, "FileChooser", *"last", "enter", "enter")
        await tester.sees("Blank form.xlsx holds no values")
    assert (read_sheet(forms / "Blank form.xlsx").values, stored(data)) == ({}, {})


@pytest.mark.usefixtures("chinese")
async def test_the_table_and_the_workbook_name_the_station_of_the_settings_unless_the_trial_names_one(data, stick):
    save_letterhead(data, Letterhead(name="示例站"))
    Scene(data, trial_id="T1", station="邻县站")
    Scene(data, trial_id="T2", station="")
    async with opened(data) as tester:
        await tester.sees("▸ T2")
        await tester.press("m", "t")
        await answer(tester, "FolderChooser", "enter")
        await answer(tester, "Tell", "enter")
        await at_home(tester)
        await tester.press("x")
        await answer(tester, "ExportDialog", "enter")
        await tester.on("Tell")
    columns = openpyxl.load_workbook(next(stick.glob("检验汇总表 *.xlsx"))).active.iter_cols(values_only=True)
    assert ("检验单位", "邻县站", "示例站") in list(columns)
    assert read_sheet(next(stick.glob("T2*.xlsx"))).details.station == "示例站"
