import hashlib
import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import pytest

from acquisition.record.database import FILE_NAME
from acquisition.record.entries import FORMAT, Draft, Kind
from acquisition.record.journal import Journal
from acquisition.record.summaries import summaries
from devices.messages import BadInput, Problem
from tests.command_line import fieldgauge
from tests.records import files_in
from tests.trials import Desk, store_trial


def test_every_commit_is_synced_through_a_write_ahead_log(data):
    with Journal(data) as journal:
        pragmas = [journal.database.execute(f"PRAGMA {name}").fetchone()[0] for name in ("journal_mode", "synchronous")]
    assert pragmas == ["wal", 2]


def test_each_hash_covers_the_one_before_and_the_entrys_text(data):
    head = "0" * 64
    for entry in store_trial(data, until="depth.2.surface").entries:
        head = hashlib.sha256((head + entry.body).encode()).hexdigest()
        assert entry.hash == head


def test_an_action_is_stored_whole_or_not_at_all(journal):
    chain = journal.create("T1")
    with pytest.raises(TypeError):
        journal.append(chain, [Draft(Kind.NOTE, {"text": "a"}), Draft(Kind.NOTE, {"text": object()})], "")
    assert len(journal.entries(chain)) == journal.chain("T1").length == 1


def test_a_trial_has_one_holder_at_a_time(data, journal):
    one, other = journal.create("T1"), journal.create("T2")
    with Journal(data) as second:
        with (
            journal.lock(one),
            second.lock(other),
            pytest.raises(Problem, match="open in another window"),
            second.lock(one),
        ):
            pass
        with second.lock(one):
            pass


@pytest.mark.parametrize("trial_id", ["", " T1", "a\nb", "x" * 65, "\udc80"])
def test_an_id_that_could_not_be_shown_is_refused(journal, trial_id):
    with pytest.raises(BadInput, match="visible characters"):
        journal.create(trial_id)


def test_reading_a_folder_that_does_not_exist_makes_none(data):
    with Journal(data, create=False) as journal:
        assert summaries(journal) == []
    assert not data.exists()


@pytest.mark.parametrize("command", [["list"], ["show", "T1"], ["verify"], ["demo", "--headless"]])
def test_a_folder_from_a_newer_version_is_refused_untouched(data, command):
    store_trial(data, until="depth.1.surface")
    with closing(sqlite3.connect(data / FILE_NAME)) as database:
        database.execute(f"PRAGMA user_version = {FORMAT + 1}")
    before = files_in(data)
    done = fieldgauge(*command)
    assert (done.returncode, "newer fieldgauge" in done.stderr) == (1, True)
    assert files_in(data) == before


def test_a_file_that_is_no_journal_is_named_and_kept(data):
    data.mkdir()
    (data / FILE_NAME).write_bytes(b"not a database" * 100)
    with pytest.raises(Problem, match="is damaged"):
        Journal(data)
    assert (data / FILE_NAME).read_bytes() == b"not a database" * 100


def test_a_cached_summary_is_renewed_when_its_trial_has_grown(data, journal):
    store_trial(data, until="soil.3.clods")
    assert [(line.verdict, line.filled) for line in summaries(journal)] == [("incomplete", 60)]
    Desk(journal).do("type", value="12")
    assert [(line.verdict, line.filled) for line in summaries(journal)] == [("pass", 61)]


def test_one_damaged_trial_does_not_hide_the_others(journal):
    journal.create("T1")
    journal.create("T2")
    journal.database.execute("UPDATE entries SET body = '{}' WHERE chain = 1")
    assert [line.verdict for line in summaries(journal)] == ["damaged", "incomplete"]


@pytest.mark.parametrize("create", [True, False])
def test_a_file_named_as_the_data_folder_is_not_taken_for_an_empty_one(tmp_path, create):
    (tmp_path / "journal.sqlite").touch()
    with pytest.raises(Problem, match="Name a folder"):
        Journal(tmp_path / "journal.sqlite", create=create)


def test_programs_that_meet_in_a_new_folder_share_one_journal(data):
    def identity(_number):
        with Journal(data) as journal:
            return journal.identity

    with ThreadPoolExecutor(4) as programs:
        assert len(set(programs.map(identity, range(4)))) == 1
