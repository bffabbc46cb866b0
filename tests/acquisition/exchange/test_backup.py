import json
import os
import shutil
from itertools import count

import pytest

from acquisition.exchange.backup import back_up, backups_in
from acquisition.exchange.bundle import import_bundle, read_bundle, write_bundle
from acquisition.exchange.elsewhere import without_copy
from acquisition.exchange.restoring import restore
from acquisition.record.journal import Journal
from acquisition.record.summaries import summaries
from acquisition.record.voiding import void
from devices.messages import BadInput, Problem
from tests.acquisition.record.test_stored_formats import FORMAT_1, HEAD
from tests.benchmarks.damage import Folder, command, record_in
from tests.records import begin, copy_folder, depth, files_in, go_on, heads, report_of

SETTINGS = {
    "rig.toml": b"# rig",
    "station.toml": "name = '检验站'".encode(),
    "preferences.json": b"{}",
    "logo.png": b"\x89PNG",
    "report-template.docx": b"PK",
    "profiles/台秤.toml": b"codec = 'lines'",
}


@pytest.fixture
def stick(tmp_path):
    return tmp_path / "U 盘"


def put(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)


def with_trial(folder, *drafts, name="T1"):
    with Journal(folder) as journal:
        journal.find(name) or begin(journal, name)
        return go_on(journal, name, *drafts)


def heads_in(folder):
    with Journal(folder) as journal:
        return heads(journal)


def test_a_new_computer_gets_the_record_the_identity_the_trials_files_and_the_settings(tmp_path, data, stick):
    stored = Folder(tmp_path / "old", short_trials=2)
    uid = stored.trials["T1"][0][0].data["uid"]
    carried = SETTINGS | {f"signals/{uid}/001-0001-4.jsonl.gz": b"signal", f"photos/{uid}/1.jpg": b"photo"}
    left = {"sending.json": b"secret", "fieldgauge.log": b"log", "format-1/rig.toml": b"old"}
    put(stored.closed, carried | left)
    assert [command(stored.closed, "backup", stick)[0], command(data, "restore", stick)[0]] == [0, 0]
    assert record_in(data) == stored.record
    assert json.loads(command(data, "list", "--json")[1]) == list(stored.lines.values())
    assert {name: (data / name).read_bytes() for name in carried} == carried
    assert not set(left.values()) & set(files_in(stick).values())


def test_a_profile_that_the_rig_names_outside_the_data_folder_is_carried_too(data, stick, tmp_path):
    with_trial(data)
    put(tmp_path, {"desk/scale.toml": b"# mine", "data/rig.toml": b'[instruments.a]\nprofile = "../desk/scale.toml"'})
    back_up(data, stick)
    assert (backups_in(stick)[0].path / "profiles" / "scale.toml").read_bytes() == b"# mine"


def test_a_second_backup_writes_only_what_has_changed_or_rotted(data, stick):
    rotten, _unchanged, _growing = (with_trial(data, name=name) for name in ("T1", "T2", "T3"))
    put(data, SETTINGS | {f"signals/{rotten.uid}/1.gz": b"signal"})
    back_up(data, stick)
    next(stick.rglob(f"{rotten.uid}-*")).write_bytes(b"rot")
    for path in stick.rglob("*"):
        os.utime(path, (1, 1))
    grown = with_trial(data, depth(5), name="T3")
    assert "Trials: 3, of which new or changed: 2." in str(back_up(data, backups_in(stick)[0].path))
    written = {path.name[:32] for path in stick.rglob("*") if path.is_file() and path.stat().st_mtime > 1}
    assert (written, len(list(stick.rglob("*-*-*-*.json")))) == ({rotten.uid, grown.uid, "backup.json"}, 3)


def test_a_stick_that_is_pulled_at_any_write_still_restores_what_it_held_or_better(data, stick, tmp_path, monkeypatch):
    before = [with_trial(data, name=name).head for name in ("T1", "T2")]
    back_up(data, tmp_path / "yesterday")
    after = [with_trial(data, depth(5), name=name).head for name in ("T1", "T2")]
    put(data, {"rig.toml": b"# rig"})
    for pulled_at in range(4):
        shutil.rmtree(stick, ignore_errors=True)
        copy_folder(tmp_path / "yesterday", stick)

        def sync(file, writes=count(), last=pulled_at):  # noqa: B008
            if next(writes) == last:
                os.ftruncate(file, 10)
                raise OSError(5, "Input/output error")

        with monkeypatch.context() as patch, pytest.raises(Problem, match="was not finished"):
            patch.setattr(os, "fsync", sync)
            back_up(data, stick)
        restore(tmp_path / str(pulled_at), stick)
        with Journal(tmp_path / str(pulled_at)) as journal:
            assert [chain.head for chain in journal.chains()] == after[:pulled_at] + before[pulled_at:]
    with Journal(data) as journal:
        assert without_copy(journal, summaries(journal)) == ["T1", "T2"]


def test_two_laptops_share_a_stick_and_each_gets_its_own_back(stick, tmp_path):
    one, two = tmp_path / "one", tmp_path / "two"
    for laptop in (one, two):
        with_trial(laptop)
        put(laptop, {"rig.toml": laptop.name.encode()})
        back_up(laptop, stick)
    own = heads_in(one)
    (one / "journal.sqlite").write_bytes(b"")
    (one / "rig.toml").unlink()
    assert "Other computers' backups were left" in str(restore(one, stick))
    assert (heads_in(one), (one / "rig.toml").read_bytes()) == (own, b"one")

    assert "several computers" in str(restore(tmp_path / "new", stick))
    assert heads_in(tmp_path / "new") == sorted(own + heads_in(two))
    assert not (tmp_path / "new" / "rig.toml").exists()


def test_an_older_backup_replaces_no_entry_no_signal_and_no_setting(data, stick):
    signal = f"signals/{with_trial(data).uid}/1.gz"
    put(data, {"rig.toml": b"old", signal: b"sig"})
    back_up(data, stick)
    with_trial(data, depth(5))
    put(data, {"rig.toml": b"new", signal: b"signal"})
    before = record_in(data)
    assert "left as they are: rig.toml" in str(restore(data, stick))
    assert (record_in(data), (data / "rig.toml").read_bytes(), (data / signal).read_bytes()) == (
        before,
        b"new",
        b"signal",
    )


def test_an_older_backup_mends_the_beginning_of_a_trial_and_its_newer_end_is_kept(data, stick):
    with_trial(data)
    back_up(data, stick)
    with_trial(data, depth(5))
    before = record_in(data)
    shutil.rmtree(data / "copies")
    with Journal(data) as journal:
        journal.database.execute("DELETE FROM entries WHERE seq < 4")
    restore(data, stick)
    assert record_in(data) == before


def test_an_older_backup_does_not_pass_for_a_trial_whose_later_entries_are_lost(data, stick):
    with_trial(data)
    back_up(data, stick)
    with_trial(data, depth(5))
    shutil.rmtree(data / "copies")
    with Journal(data) as journal:
        journal.database.execute("DELETE FROM entries WHERE seq = 7")
    with pytest.raises(Problem, match="Still damaged"):
        restore(data, stick)
    assert command(data, "show", "T1")[0] == 1


def test_a_bundle_from_the_office_mends_a_trial_that_has_no_copy(data, tmp_path):
    with_trial(data)
    before = record_in(data)
    shutil.rmtree(data / "copies")
    with Journal(data) as journal:
        write_bundle(journal, "T1", tmp_path / "T1.json")
        journal.database.execute("DELETE FROM entries WHERE seq = 6")
    restore(data, tmp_path / "T1.json")
    assert record_in(data) == before


def test_a_backup_that_went_another_way_is_kept_beside_ours_once(data, stick, tmp_path):
    with_trial(data)
    copy_folder(data, tmp_path / "twin")
    ours, theirs = with_trial(data, depth(5, "8")), with_trial(tmp_path / "twin", depth(5, "9"))
    back_up(data, stick)
    back_up(tmp_path / "twin", stick)
    assert ["Both histories" in str(restore(data, stick)) for _ in range(2)] == [True, False]
    with Journal(data) as journal:
        assert [(chain.id, chain.head) for chain in journal.chains()] == [("T1", ours.head), ("T1-1", theirs.head)]


def test_reports_that_two_offices_issued_on_one_trial_are_all_kept(laptop, folder, stick, tmp_path):
    begin(laptop)
    write_bundle(laptop, "T1", tmp_path / "T1.json")
    for name in ("old", "new"):
        office = folder(name)
        chain = office.chain(import_bundle(office, read_bundle(tmp_path / "T1.json")).id)
        office.append(
            office.add_chain(os.urandom(16).hex(), None, office.identity, about=chain), [report_of(chain, name)], ""
        )
    back_up(tmp_path / "old", stick)
    for _ in range(2):
        restore(tmp_path / "new", stick)
    assert [entry.data["number"] for entry in office.entries(office.side_chain(chain))] == ["new", "old"]


def test_a_trial_that_is_damaged_on_the_stick_is_named_and_the_others_come_back(data, stick, tmp_path):
    spoiled, sound = with_trial(data), with_trial(data, name="T2")
    back_up(data, stick)
    copy = next(stick.rglob(f"{spoiled.uid}-*"))
    copy.write_bytes(copy.read_bytes().replace(b'"10.5"', b'"30.5"', 1))
    with pytest.raises(Problem, match=r"Damaged in the backup, and so not restored: T1\."):
        restore(tmp_path / "new", stick)
    assert heads_in(tmp_path / "new") == [(sound.uid, sound.length, sound.head)]


def test_a_damaged_trial_is_named_and_does_not_replace_its_sound_backup(data, stick):
    with_trial(data)
    back_up(data, stick)
    before = files_in(backups_in(stick)[0].path / "copies")
    with_trial(data, name="T2")
    with Journal(data) as journal:
        journal.database.execute("DELETE FROM entries WHERE chain = 1 AND seq = 6")
    with pytest.raises(Problem, match=r"not backed up: T1\."):
        back_up(data, stick)
    assert before.items() < files_in(backups_in(stick)[0].path / "copies").items()


def test_a_folder_of_format_1_is_backed_up_unmigrated_and_a_plain_copy_of_one_restores(data, stick, tmp_path):
    put(data, {"journal.sqlite": (old := (FORMAT_1 / "journal.sqlite").read_bytes())})
    back_up(data, stick)
    for name, source in (("a", stick), ("b", data)):
        restore(tmp_path / name, source)
        assert record_in(tmp_path / name) == record_in(data)
    assert ((data / "journal.sqlite").read_bytes(), heads_in(data)[0][2]) == (old, HEAD)


def test_a_copy_is_a_bundle_that_any_folder_imports(data, office):
    with_trial(data)
    import_bundle(office, read_bundle(next(data.glob("copies/*/*"))))
    assert heads(office) == heads_in(data)


def test_a_backup_on_the_records_own_disk_is_no_copy_elsewhere(laptop, data, stick):
    begin(laptop)
    assert "the disk which holds the records" in str(back_up(data, stick))
    restore(data, stick)
    assert without_copy(laptop, summaries(laptop)) == ["T1"]


@pytest.mark.usefixtures("another_disk")
def test_a_trial_has_a_copy_elsewhere_until_it_grows(laptop, data, stick, tmp_path):
    for name in ("backed up", "exported", "sent", "practice"):
        begin(laptop, name)
    back_up(data, stick)
    for name in ("exported", "sent", "practice"):
        go_on(laptop, name, depth(5))
    assert without_copy(laptop, summaries(laptop)) == ["exported", "sent", "practice"]
    write_bundle(laptop, "exported", tmp_path / "a.json")
    laptop.database.execute("INSERT INTO acknowledged SELECT 'office', key, length FROM chains WHERE id = 'sent'")
    void(laptop, "practice", "练习")
    assert without_copy(laptop, summaries(laptop)) == []
    sent = laptop.chain("sent")
    laptop.append(laptop.add_chain("e" * 32, None, laptop.identity, about=sent), [report_of(sent)], "")
    assert without_copy(laptop, summaries(laptop)) == ["sent"]


def test_places_that_cannot_be_meant_are_refused_and_nothing_is_made(data, stick, tmp_path):
    with pytest.raises(Problem, match="nothing to back up"):
        back_up(data, stick)
    with pytest.raises(BadInput, match="holds no backup"):
        restore(data, stick)
    with pytest.raises(Problem, match="no trials and no copies"):
        restore(data)
    assert list(tmp_path.iterdir()) == []
    with_trial(data)
    with pytest.raises(BadInput, match="inside the data folder"):
        back_up(data, data / "backup")


@pytest.mark.parametrize("simulated", [True, False])
def test_a_computer_takes_the_old_ones_place_unless_it_has_real_trials_of_its_own(data, stick, tmp_path, simulated):
    old = with_trial(tmp_path / "old")
    back_up(tmp_path / "old", stick)
    with Journal(data) as journal:
        journal.create("first try", simulated=simulated)
    restore(data, stick)
    with Journal(data) as journal:
        assert (journal.identity == old.origin, len(journal.chains())) == (simulated, 2)
    assert command(data, "verify")[0] == 0


def test_what_other_programs_do_to_a_stick_does_no_harm(data, stick, tmp_path):
    with_trial(data)
    back_up(data, stick)
    copy = next(stick.rglob("*-*-*-*.json"))
    for name in (f"._{copy.name}", f"副本 {copy.name}", "Thumbs.db"):
        copy.with_name(name).write_bytes(b"\0\5")
    copy.write_bytes(b"\xef\xbb\xbf" + copy.read_bytes().replace(b"\n", b"\r\n"))
    restore(tmp_path / "new", stick)
    assert record_in(tmp_path / "new") == record_in(data)
