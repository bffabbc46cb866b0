import shutil
import sqlite3
from contextlib import closing

import pytest

from acquisition.exchange.backup import back_up
from acquisition.record.journal import Journal
from acquisition.tui.office import shelf
from acquisition.tui.preferences import Preferences, load_preferences, save_preferences
from tests.acquisition.tui.office.desk import answer, at_home, heads, listed, reads, stored
from tests.acquisition.tui.scenes import opened
from tests.records import begin, depth, go_on


@pytest.fixture
def recorded(data):
    with Journal(data) as journal:
        begin(journal, "T1")
        begin(journal, "T2")
    return heads(data)


def spoil_the_first(data):
    """After its line in the list has been cached."""
    stored(data)
    with closing(sqlite3.connect(data / "journal.sqlite")) as database, database:
        database.execute("UPDATE entries SET body = replace(body, '10.5', '70.5') WHERE chain = 1 AND seq = 3")


@pytest.mark.usefixtures("chinese")
async def test_the_reminder_goes_with_a_backup_and_a_new_computer_gets_everything_back(data, recorded, stick, tmp_path):
    async with opened(data) as tester:
        await tester.sees("有 2 个任务尚未备份")
        await tester.press("m", "enter")
        await answer(tester, "FolderChooser", "enter")
        await tester.sees("备份完成")
        await tester.press("enter")
        await tester.until(lambda: "T2" in tester.text and "尚未备份" not in tester.text)
    async with opened(tmp_path / "new") as tester:
        await tester.sees("从备份恢复")
        await tester.press("m", "r")
        await answer(tester, "Pick", "enter")
        await answer(tester, "FolderChooser", "enter")
        await answer(tester, "Tell", "enter")
        await tester.until(lambda: sorted(listed(tester)) == ["T1", "T2"])
    assert heads(tmp_path / "new") == recorded
    with Journal(data) as journal:
        go_on(journal, "T1", depth(5))
    async with opened(data) as tester:
        await tester.sees("有 1 个任务尚未备份")


async def test_a_stick_that_cannot_be_written_is_explained_and_the_reminder_stays(data, recorded, stick):
    (stick / "fieldgauge-backup").write_text("in the way")
    async with opened(data) as tester:
        await tester.sees("no copy elsewhere: 2")
        await tester.press("m", "b")
        await answer(tester, "FolderChooser", "enter")
        await reads(tester, "was not finished")
        await tester.press("enter")
        await tester.sees("no copy elsewhere: 2")


@pytest.mark.usefixtures("chinese")
async def test_home_offers_to_restore_a_journal_that_is_damaged(data, recorded):
    journal = data / "journal.sqlite"
    journal.write_bytes(b"\0" * journal.stat().st_size)
    async with opened(data) as tester:
        await tester.sees("先按 M 再按 R")
        await tester.press("m", "enter")
        await tester.sees("▸ 本机自动保留的副本")
        await tester.press("enter")
        await answer(tester, "Tell", "enter")
        await tester.until(lambda: listed(tester) == ["T2", "T1"] and "损坏" not in tester.text)
    assert heads(data) == recorded


async def test_a_damaged_trial_is_named_and_a_backup_mends_what_the_own_copies_cannot(data, recorded, stick):
    back_up(data, stick)
    shutil.rmtree(data / "copies")
    spoil_the_first(data)
    async with opened(data) as tester:
        await tester.sees("✗ Damaged: T1.")
        await tester.press("m", "c")
        await tester.sees("Damaged: 1", "T1: DAMAGED", "T2: sound", recorded["T2"][:40])
        await tester.press("enter")
        await at_home(tester)
        await tester.press("m", "r")
        await answer(tester, "Pick", "enter")
        await reads(tester, "Still damaged")
        await tester.press("y")
        await answer(tester, "Pick", "enter")
        await answer(tester, "FolderChooser", "enter")
        await tester.sees("Trials restored: 1")
        await tester.press("enter")
        await at_home(tester)
        await tester.until(lambda: "Damaged" not in tester.text)
    assert heads(data) == recorded


async def test_one_of_a_sticks_backups_is_chosen_and_its_remembered_names_survive(data, stick, tmp_path):
    for name, count in (("one", 1), ("two", 2)):
        with Journal(tmp_path / name) as journal:
            for number in range(count):
                begin(journal, f"{name}-{number}")
        save_preferences(tmp_path / name, Preferences(people=(name,), sound=False))
        back_up(tmp_path / name, stick)
    async with opened(data) as tester:
        (data / "preferences.json").unlink()
        await tester.press("m", "r")
        await answer(tester, "Pick", "enter")
        await answer(tester, "FolderChooser", "enter")
        await tester.sees("Whose backup", "Trials: 1", "Trials: 2")
        await tester.press("down", "enter")
        await answer(tester, "Tell", "enter")
        tester.app.prefer(crew=True)
    assert (list(heads(data)), load_preferences(data).people) == (["one-0"], ("one",))


async def test_an_old_trial_is_named_as_damaged_once_it_has_failed_to_open(data, recorded, monkeypatch):
    monkeypatch.setattr(shelf, "_NEWEST_CHECKED", 1)
    spoil_the_first(data)
    async with opened(data) as tester:
        await tester.sees("T1")
        await tester.press("down", "enter")
        await answer(tester, "Tell", "enter")
        await tester.sees("✗ Damaged: T1.")
