"""A folder of format 1 stays the older version's until something is added to its record."""

import shutil
import sqlite3
from contextlib import closing

import pytest

from acquisition.cli.main import main
from acquisition.record.database import FILE_NAME, StorageFailed, format_of
from acquisition.record.entries import Draft, Kind
from acquisition.record.journal import Journal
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
