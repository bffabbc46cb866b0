import pytest

from acquisition.exchange.bundle import import_bundle, read_bundle, write_bundle
from acquisition.record.entries import Draft, Kind
from acquisition.record.journal import Journal
from tests.acquisition.sheets.samples import changed, save_csv, save_xlsx, table
from tests.acquisition.tui.office.desk import answer, at_home, heads, listed, reads, stored
from tests.acquisition.tui.scenes import opened
from tests.records import begin, go_on


async def open_the_stick(tester):
    await tester.press("m", "i")
    await answer(tester, "FileChooser", "enter")


@pytest.mark.usefixtures("chinese")
async def test_a_sheet_on_a_stick_is_imported_once_its_notices_have_been_shown(data, stick):
    save_csv(stick, changed(table("zh"), G2="61.2(有石块)"), encoding="gb18030").rename(stick / "甲机.csv")
    async with opened(data) as tester:
        await open_the_stick(tester)
        await tester.press("enter")
        await tester.sees("导入这份表格吗", "结论：合格", "有石块")
        assert stored(data) == {}
        await tester.press("ctrl+u", *"秋-01", "enter")
        await answer(tester, "Tell", "enter")
        await tester.sees("▸ 秋-01", "✓ 合格", "有 1 个任务尚未备份")
    assert stored(data)["秋-01"].verdict == "pass"


async def test_a_faulty_sheet_is_refused_with_its_cell_and_a_taken_id_can_be_typed_again(data, stick):
    with Journal(data) as journal:
        begin(journal, "T1")
    save_csv(stick, changed(table(), B3="ten")).rename(stick / "bad.csv")
    save_csv(stick, table()).rename(stick / "good.csv")
    async with opened(data) as tester:
        await open_the_stick(tester)
        await tester.press(*"bad", "enter")
        await reads(tester, "bad.csv, row 3", '"ten"')
        await tester.press("enter")
        await at_home(tester)
        await open_the_stick(tester)
        await tester.press(*"good", "enter")
        await answer(tester, "SheetDialog", "ctrl+u", *"T1", "enter")
        await tester.sees('There is already a trial "T1"')
        await tester.press("escape")
        await tester.sees("Leave the form?")
        await tester.press("escape", "2", "enter")
        await tester.sees('Trial "T12" was imported')
    assert list(stored(data)) == ["T1", "T12"]


async def test_each_machine_of_a_workbook_becomes_a_trial(data, stick):
    path = save_xlsx(stick, A=table(), B=changed(table(), E2="400"))
    async with opened(data) as tester:
        await open_the_stick(tester)
        await tester.press("enter")
        await answer(tester, "Pick", "end", "enter")
        for _worksheet in "AB":
            await answer(tester, "SheetDialog", "enter")
            await answer(tester, "Tell", "enter")
        await at_home(tester)
    assert {name: trial.verdict for name, trial in stored(data).items()} == {
        f"{path.stem} A": "pass",
        f"{path.stem} B": "fail",
    }


async def test_a_crews_stick_is_imported_whole_and_a_spoiled_bundle_stops_no_other(data, stick, tmp_path):
    for crew in ("first", "second"):
        with Journal(tmp_path / crew) as journal:
            begin(journal, "T1")
            begin(journal, crew)
        async with opened(tmp_path / crew) as tester:
            await tester.sees("no copy elsewhere: 2")
            await tester.press("m", "s")
            await answer(tester, "Pick", "down", "enter")
            await answer(tester, "FolderChooser", "enter")
            await reads(tester, "Bundles written", ": 2.")
    (stick / "fieldgauge-bundles" / "cut.json").write_text('{"fieldgauge": "bun')
    async with opened(data) as tester:
        await open_the_stick(tester)
        await tester.press("enter")
        await tester.sees("All 5 files")
        await tester.press("ctrl+a")
        await tester.sees("Bundles read: 4. Refused: 1.", "✗ cut.json was not imported")
    assert sorted(heads(data).values()) == sorted(
        [*heads(tmp_path / "first").values(), *heads(tmp_path / "second").values()]
    )


@pytest.mark.usefixtures("chinese")
async def test_a_forked_history_is_shown_and_both_can_be_kept(data, stick, tmp_path):
    with Journal(tmp_path / "laptop") as laptop, Journal(data) as office:
        begin(laptop)
        write_bundle(laptop, "T1", stick / "T1.json")
        import_bundle(office, read_bundle(stick / "T1.json"))
        ours = go_on(office, "T1", Draft(Kind.NOTE, {"text": "站里所记"})).head
        theirs = go_on(laptop, "T1", Draft(Kind.NOTE, {"text": "现场所记"})).head
        write_bundle(laptop, "T1", stick / "T1.json")
    async with opened(data) as tester:
        for key in ("escape", "y"):
            await at_home(tester)
            await open_the_stick(tester)
            await tester.press("enter")
            await tester.sees("两份不同的记录", "站里所记", "现场所记", "两份都保留")
            assert heads(data) == {"T1": ours}
            await tester.press(key)
        await answer(tester, "Tell", "enter")
        await tester.until(lambda: listed(tester) == ["T1-1", "T1"])
        await tester.press("m", "c")
        await reads(tester, theirs, "站里所记")
    assert heads(data) == {"T1": ours, "T1-1": theirs}


async def test_the_cursor_goes_to_a_trial_that_was_imported_even_if_the_search_hid_it(data, stick):
    with Journal(data) as journal:
        for name in ("T1", "T2", "T3"):
            begin(journal, name)
        write_bundle(journal, "T2", stick / "T2.json")
    async with opened(data) as tester:
        await tester.sees("T3")
        await tester.press("/", *"T3", "enter")
        await open_the_stick(tester)
        await tester.press("enter")
        await tester.sees('"T2" is already here')
        await tester.press("enter")
        await tester.sees("▸ T2", "T1")
