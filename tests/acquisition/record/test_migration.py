"""A folder of format 1 stays the older version's until something is added to its record."""

import shutil
import sqlite3
import subprocess
import sys
from contextlib import closing

import pytest

from acquisition.cli.main import main
from acquisition.record.copies import copies_in
from acquisition.record.database import FILE_NAME, StorageFailed, format_of
from acquisition.record.entries import Draft, Kind
from acquisition.record.journal import Journal
from acquisition.record.summaries import summaries
from acquisition.run.opening import resumed
from tests.acquisition.record.test_stored_formats import FORMAT_1, HEAD

NOTE = Draft(Kind.NOTE, {"text": "rain"})


@pytest.fixture(autouse=True)
def old_folder(data):
    data.mkdir()
    shutil.copy(FORMAT_1 / FILE_NAME, data)


def stored(folder):
    with closing(sqlite3.connect(folder / FILE_NAME)) as database:
        return format_of(database), list(database.iterdump())


def copies(data):
    return sorted(path.parent.name for path in data.glob(f"*/{FILE_NAME}"))


def add_note(data):
    with Journal(data) as journal:
        journal.append(journal.chain("T1"), [NOTE], "")


def test_looking_exporting_and_importing_what_is_here_change_nothing(data, tmp_path):
    before = (data / FILE_NAME).read_bytes()
    exports = (["export", "T1", str(tmp_path / name)] for name in ("T1.json", "T1.csv"))
    for command in (["list"], ["show", "T1"], ["verify"], *exports, ["import", str(FORMAT_1 / "bundle.json")]):
        assert main(command) == 0
    with resumed(data, "T1", None, crew=False) as opened:
        assert opened.snapshot.finished
    assert ((data / FILE_NAME).read_bytes(), copies(data)) == (before, [])


def test_the_first_write_copies_the_folder_aside_and_keeps_hashes_and_report_numbers(data, tmp_path):
    (data / "rig.toml").write_text("# ours\n", encoding="utf-8")
    before = stored(data)
    assert main(["report", "T1", str(tmp_path / "T1.pdf")]) == 0
    add_note(data)
    assert (stored(data)[0], copies(data), stored(data / "format-1")) == (2, ["format-1"], before)
    assert (data / "format-1" / "rig.toml").read_text(encoding="utf-8") == "# ours\n"
    with Journal(data) as journal:
        *_earlier, issued, again, _note = journal.trial("T1").entries
    assert (issued.hash, again.data["number"], again.data["hash"]) == (HEAD, issued.data["number"], issued.data["hash"])
    assert main(["verify"]) == 0


def test_a_new_trial_is_not_in_the_copy(data):
    before = stored(data)
    with Journal(data) as journal:
        journal.create("T2")
    assert stored(data / "format-1") == before


def test_a_write_that_fails_leaves_the_format_and_makes_one_copy_however_often_it_is_tried(data):
    before = stored(data)
    with Journal(data) as journal:
        journal.database.execute("PRAGMA max_page_count = 1")
        for _ in range(2):
            with pytest.raises(StorageFailed):
                journal.append(journal.chain("T1"), [Draft(Kind.NOTE, {"text": "x" * 50_000})], "")
    assert (stored(data), copies(data)) == (before, ["format-1"])


def test_nothing_is_written_unless_the_copy_is_made(data):
    before = stored(data)
    (data / "format-1").touch()
    with pytest.raises(StorageFailed):
        add_note(data)
    assert stored(data) == before


def test_a_copy_from_another_time_is_kept(data):
    (data / "format-1").mkdir()
    (data / "format-1" / FILE_NAME).write_bytes(b"earlier" * 100)
    before = stored(data)
    add_note(data)
    assert ((data / "format-1" / FILE_NAME).read_bytes(), stored(data / "format-1-2")) == (b"earlier" * 100, before)


def test_the_trials_get_their_own_copies_at_migration(data):
    with Journal(data) as journal:
        journal.create("T2")
    (data / FILE_NAME).write_bytes(b"")
    assert main(["restore"]) == 0
    with Journal(data) as journal:
        assert journal.trial("T1").head == HEAD


def test_a_damaged_folder_that_has_no_copies_gives_up_only_the_damaged_trial(data):
    with closing(sqlite3.connect(data / FILE_NAME)) as database, database:
        database.execute("INSERT INTO chains VALUES (2, ?, 'T2', '', NULL, 5, ?)", ("a" * 32, "b" * 64))
        database.execute("PRAGMA user_version = 0")
    assert main(["restore"]) == 1
    with Journal(data) as journal:
        assert ([line.verdict for line in summaries(journal)], journal.trial("T1").head) == (["pass", "damaged"], HEAD)


@pytest.mark.parametrize(("renaming", "format_left"), [("format-1", 1), ("copies", 2)])
def test_a_kill_in_mid_migration_loses_nothing_and_the_next_write_finishes_it(data, renaming, format_left):
    before = stored(data)
    dying = f"""if True:
        import os, sys
        from acquisition.cli.main import main
        sys.addaudithook(lambda event, what: event == "os.rename" and {renaming!r} in str(what[1]) and os._exit(9))
        main(["void", "T1", "--reason", "x"])"""
    assert subprocess.run([sys.executable, "-c", dying]).returncode == 9
    assert (stored(data)[0], main(["verify"])) == (format_left, 0)
    add_note(data)
    assert (copies(data), stored(data / "format-1"), len(copies_in(data))) == (["format-1"], before, 1)
    assert [path.name for path in (data / "format-1").iterdir()] == [FILE_NAME]
