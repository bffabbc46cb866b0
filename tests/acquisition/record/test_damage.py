"""Damage is named, is confined to its trial, and is mended from the trials' own copies."""

import json
import os
import sqlite3
import sys
import tempfile
from contextlib import closing, contextmanager
from pathlib import Path

import pytest

from acquisition.record.entries import Draft, Kind
from acquisition.record.failures import Damaged
from acquisition.record.journal import Journal
from tests.benchmarks.damage import JOURNAL, LOG, PAGE, Folder, command, one_way, record_in
from tests.command_line import fieldgauge
from tests.records import begin, copy_folder, depth, files_in, go_on, rewrite


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    return Folder(tmp_path_factory.mktemp("stored"), short_trials=2)


@pytest.fixture
def whole(stored, data):
    copy_folder(stored.closed, data)
    return stored


def sql(data, script):
    with closing(sqlite3.connect(data / JOURNAL)) as database:
        database.executescript(script)


def overwrite(data, at, content):
    with (data / JOURNAL).open("rb+") as file:
        file.seek(at)
        file.write(content)


def first_page_of(data, name):
    with closing(sqlite3.connect(data / JOURNAL)) as database:
        return (database.execute("SELECT rootpage FROM sqlite_master WHERE name = ?", (name,)).fetchone()[0] - 1) * PAGE


def verdicts(data):
    return {line["id"]: line["verdict"] for line in json.loads(command(data, "list", "--json")[1])}


def damaged(data):
    return [name for name, verdict in verdicts(data).items() if verdict == "damaged"]


def restores(data, stored):
    before = (data / JOURNAL).read_bytes() if (data / JOURNAL).exists() else None
    assert command(data, "restore")[0] == 0
    assert (record_in(data), command(data, "verify")[0]) == (stored.record, 0)
    assert before is None or (data / "damaged-1" / JOURNAL).read_bytes() == before


@pytest.mark.parametrize("seed", range(16))
def test_after_random_damage_each_trial_is_right_or_named_and_all_come_back(stored, seed):
    one_way(stored, seed)


def test_a_flipped_digit_is_used_by_nothing_and_harms_no_other_trial(whole, data, tmp_path):
    at = (data / JOURNAL).read_bytes().index(whole.trials["T1"][0][-1].body.encode())
    overwrite(data, at + whole.trials["T1"][0][-1].body.index('"value":"') + 9, b"0")
    (tmp_path / "rig.toml").write_text(
        '[instruments.a]\nprofile="plain-line"\nlink="keyboard"\nunit="cm"\nmeasures=["depth"]'
    )
    for words in (
        ["show", "T1"],
        ["export", "T1", tmp_path / "a.csv"],
        ["run", tmp_path / "rig.toml", "--trial", "T1"],
    ):
        status, out, errors = command(data, *words)
        assert (status, out, '"T1" is damaged' in errors, "restore" in errors) == (1, "", True, True)
    assert (damaged(data), command(data, "show", "T2")[0]) == (["T1"], 0)
    restores(data, whole)


@pytest.mark.parametrize(
    ("spoil", "named"),
    [
        ("UPDATE chains SET length = length - 1 WHERE id = 'T1'", ["T1"]),
        ("UPDATE chains SET length = 'x', head = 7 WHERE id = 'T1'", ["T1"]),
        ("UPDATE chains SET uid = 'f' || uid WHERE id = 'T1'", ["T1"]),
        ("DELETE FROM chains WHERE id = 'T1'", ["T1"]),
        ("DELETE FROM chains WHERE id IS NULL", ["T1-1"]),
        ("UPDATE chains SET about = 99 WHERE id IS NULL", ["T1-1"]),
        ("UPDATE chains SET origin = 'x' WHERE id IS NULL", []),
        ("UPDATE senders SET crew = '二组'", []),
        ("UPDATE folder SET identity = 'aaaaaaaaaaaaaaaa'", []),
    ],
)
def test_a_damaged_row_of_a_small_table_is_found_and_mended(whole, data, spoil, named):
    sql(data, spoil)
    assert (damaged(data), command(data, "verify")[0]) == (named, 1)
    restores(data, whole)


def test_a_flipped_id_does_not_show_one_trial_as_another(whole, data):
    row = (whole.trials["T2"][0][0].data["uid"] + "T2").encode()
    overwrite(data, (data / JOURNAL).read_bytes().index(row) + 33, b"3")
    assert (damaged(data), command(data, "show", "T2")[0], command(data, "show", "T3")[0]) == (["T2"], 1, 1)
    restores(data, whole)


def test_a_changed_summary_is_worked_out_again(whole, data):
    sql(data, "UPDATE summaries SET body = replace(body, '\"fail\"', '\"pass\"')")
    assert verdicts(data)["T2"] == "fail"


@pytest.mark.parametrize("table", ["summaries", "acknowledged"])
def test_a_cache_on_a_zeroed_page_rebuilds_itself(whole, data, table):
    overwrite(data, first_page_of(data, table), bytes(PAGE))
    assert json.loads(command(data, "list", "--json")[1]) == list(whole.lines.values())
    assert (command(data, "verify")[0], record_in(data)) == (0, whole.record)
    with Journal(data) as journal:
        assert journal.database.execute("SELECT count(*) FROM summaries").fetchone()[0] == len(whole.lines)


@pytest.mark.parametrize("name", ["sqlite_autoindex_chains_2", "sqlite_autoindex_chains_3", "senders", "folder"])
def test_a_zeroed_page_that_holds_no_trial_stops_none_but_fails_verify(whole, data, name):
    overwrite(data, first_page_of(data, name), bytes(PAGE))
    assert (damaged(data), command(data, "show", "T1-1")[0], command(data, "verify")[0]) == ([], 0, 1)
    restores(data, whole)


@pytest.mark.parametrize("version", [0, 3, 66])
def test_a_flipped_format_number_writes_nothing_and_is_mended(whole, data, version):
    overwrite(data, 63, bytes([version]))
    before = files_in(data)
    assert (damaged(data), command(data, "void", "T1", "--reason", "x")[0]) == (list(whole.lines), 1)
    assert files_in(data) == before
    restores(data, whole)


def test_a_journal_that_one_bit_has_made_read_only_fails_verify(whole, data):
    overwrite(data, 18, b"\x03")
    assert command(data, "verify")[0] == 1
    restores(data, whole)


@pytest.mark.parametrize("size", [0, -PAGE, None], ids=["empty", "cut", "gone"])
def test_a_journal_that_is_empty_cut_or_gone_is_said_to_be_and_is_not_written_over(whole, data, size):
    content = (data / JOURNAL).read_bytes()
    (data / JOURNAL).unlink() if size is None else (data / JOURNAL).write_bytes(content[:size])
    before = files_in(data)
    for words in (["list"], ["verify"], ["show", "T1"], ["backup", data.parent / "stick"]):
        status, out, errors = command(data, *words)
        assert (status, JOURNAL in out + errors, "fieldgauge restore" in out + errors) == (1, True, True)
    with pytest.raises(Damaged):
        Journal(data)
    assert files_in(data) == before
    restores(data, whole)


def test_a_journal_that_has_lost_its_log_is_not_taken_for_whole(stored, data):
    copy_folder(stored.cut, data)
    (data / LOG).unlink()
    assert sorted(damaged(data)) == ["S1", "T1-1", "T2", "Today"]
    with Journal(data) as journal, pytest.raises(Exception, match="already a trial"):
        journal.create("Today")
    assert command(data, "restore")[0] == 0
    assert record_in(data) == stored.record


def test_a_chain_that_was_rewritten_is_caught_by_its_copy_and_both_are_kept(data):
    with Journal(data) as journal:
        head = begin(journal).head
    with Journal(data) as journal:
        rewrite(journal, '"10.5"', '"11.5"')
    assert damaged(data) == ["T1"]
    assert "Both histories are kept" in command(data, "restore")[1]
    with Journal(data) as journal:
        assert (journal.trial("T1").head, str(journal.trial("T1-1").values["depth.1.surface"].value)) == (head, "11.5")


def test_entries_that_no_copy_has_yet_are_kept_and_pieces_of_both_make_a_whole(data):
    with Journal(data) as journal:
        begin(journal)
    journal = Journal(data)
    head = go_on(journal, "T1", depth(5)).head
    journal.database.execute("UPDATE entries SET body = 'x' WHERE seq = 3")
    journal.close()
    (copy,) = data.glob("copies/*/*")
    copy.write_bytes(copy.read_bytes().replace(b"depth.3", b"depth.9"))
    assert command(data, "restore")[0] == 0
    with Journal(data) as journal:
        assert journal.trial("T1").head == head


def test_a_trial_whose_end_is_lost_everywhere_stays_damaged_however_often_it_is_restored(data):
    with Journal(data) as journal:
        begin(journal, "T1")
        begin(journal, "T2")
    for copy in data.glob("copies/*/*"):
        if b'"T1"' in copy.read_bytes():
            copy.write_bytes(copy.read_bytes()[:-100])
    (data / JOURNAL).write_bytes(b"")
    for _ in range(2):
        status, _out, errors = command(data, "restore")
        assert (status, "Still damaged, since no sound copy was found: T1." in errors) == (1, True)
    assert (verdicts(data), len(list(data.glob("damaged-*")))) == ({"T1": "damaged", "T2": "incomplete"}, 1)


def test_a_damaged_copy_is_named_by_verify_and_renewed_without_touching_the_journal(whole, data):
    before = files_in(data / "copies")
    copy = next(data.glob("copies/*/*"))
    copy.write_bytes(copy.read_bytes()[:-50])
    status, out, _errors = command(data, "verify")
    assert (status, "though the trial is sound" in out) == (1, True)
    assert command(data, "restore")[0] == 0
    assert (files_in(data / "copies"), list(data.glob("damaged-*"))) == (before, [])


def test_nothing_is_added_after_a_final_hash_that_was_damaged_in_mid_run(laptop):
    chain = begin(laptop)
    laptop.database.execute("UPDATE chains SET head = 'x'")
    with pytest.raises(Damaged):
        laptop.append(chain, [Draft(Kind.NOTE, {"text": "a"})], "")


def test_the_journal_is_not_replaced_under_a_window_that_writes_to_it(whole, data):
    with Journal(data) as journal:
        go_on(journal, "Today", depth(6))
        journal.database.execute("DELETE FROM entries WHERE chain = 1 AND seq = 3")
        status, _out, errors = command(data, "restore")
    assert (status, "open in another window" in errors, list(data.glob("damaged-*"))) == (1, True, [])


@contextmanager
def read_only(source):
    """Permissions do not hold root back, so root reads as nobody."""
    with tempfile.TemporaryDirectory() as place:
        archive, root = Path(copy_folder(source, Path(place, "归档 #1"))), os.geteuid() == 0
        for path in (*archive.rglob("*"), archive, Path(place)):
            path.chmod(0o555)
        os.seteuid(65534 if root else os.geteuid())
        try:
            yield archive
        finally:
            os.seteuid(0 if root else os.geteuid())
            for path in (Path(place), archive, *archive.rglob("*")):
                path.chmod(0o755)


@pytest.mark.skipif(sys.platform == "win32", reason="a folder's permissions are not its mode there")
@pytest.mark.parametrize("kept", ["closed", "cut"])
def test_a_read_only_archive_reads_whole_even_with_its_log(whole, data, kept):
    reading = (["list"], ["show", "Today"], ["verify"])
    expected = [command(data, *words) for words in reading]
    command(data, "void", "T2", "--reason", "so that all it needs is imported")
    with read_only(getattr(whole, kept)) as archive:
        assert [command(archive, *words) for words in reading] == expected
        assert command(archive, "void", "T1", "--reason", "x")[0] == 1


@pytest.mark.skipif(sys.platform == "win32", reason="there is no limit on a file's size there")
def test_a_full_disk_can_be_read(stored, data):
    import resource

    copy_folder(stored.cut, data)
    done = fieldgauge("list", "--json", preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (0, 0)))
    assert (done.returncode, json.loads(done.stdout)) == (0, list(stored.lines.values()))


def test_a_new_trial_in_a_lost_ones_place_is_kept_though_it_has_no_copy(data):
    with Journal(data) as journal:
        lost = begin(journal, "Lost")
    with Journal(data) as journal:
        journal.database.executescript("DELETE FROM entries; DELETE FROM chains")
        new = begin(journal, "New")
    next(data.glob(f"copies/*/{new.uid}*")).unlink()
    assert (new.key, command(data, "restore")[0]) == (lost.key, 0)
    with Journal(data) as journal:
        assert {chain.id: chain.head for chain in journal.chains()} == {"Lost": lost.head, "New": new.head}


def test_even_a_reader_copies_what_a_killed_run_left_only_in_the_log(laptop, tmp_path):
    head = begin(laptop).head
    killed = copy_folder(laptop.folder, tmp_path / "killed")
    assert command(killed, "list")[0] == 0
    (killed / JOURNAL).write_bytes(b"")
    assert command(killed, "restore")[0] == 0
    assert head in command(killed, "verify")[1]
