"""The signal stays within its bounds and out of the way of the values, and is read as far as it can be trusted."""

import gzip
import shutil
import threading
from random import Random

import pytest

from acquisition.run.opening import resumed
from acquisition.signals import keeper, storing
from acquisition.signals.encoding import encode, record_line
from acquisition.signals.parts import parts_in
from acquisition.signals.reading import read_part, records_of, stretches
from acquisition.signals.records import FORMAT, Heading, Traffic
from acquisition.signals.storing import RunStore
from acquisition.signals.traces import trace_behind
from devices.messages import Problem
from tests.devices.wires import scale, written
from tests.end_to_end.headless import st_gs, weigh
from tests.runs import QUICK, Running, replayed, saved, signal_files, stored
from tests.trials import store_trial

TRAFFIC = [Traffic("scale", float(number), Random(number).randbytes(20)) for number in range(12)]


@pytest.fixture
def rig(tmp_path, cable):
    return written(tmp_path, scale=scale(cable.link, loads="multiple", **QUICK))


def signal_warnings(run):
    return [event["message"] for event in run.events if event.get("reason") == "signal_not_kept"]


def test_an_unwritable_signal_is_told_once_and_stops_no_value(data, rig, cable, monkeypatch):
    monkeypatch.setattr(keeper, "_RETRY_SECONDS", 0)
    data.mkdir()
    (data / "signals").write_text("in the way")
    with Running(data, rig) as run:
        run.expect("armed")
        for kg in (21, 22, 23):
            weigh(run, cable, st_gs, kg)
    assert saved(run.events) == ["21.000", "22.000", "23.000"]
    assert ["cannot be written" in words for words in signal_warnings(run)] == [True]


def test_the_last_room_on_the_disk_is_left_to_the_values_and_keeping_resumes(data, rig, cable, monkeypatch):
    monkeypatch.setattr(keeper, "_RETRY_SECONDS", 0)
    with Running(data, rig) as run:
        run.expect("armed")
        weigh(run, cable, st_gs, 21)
        while not ((data / "signals").exists() and signal_files(data) and saved(replayed(data)[0])):
            run.poll(timeout=0.01)
        monkeypatch.setattr(storing, "LEAST_FREE_BYTES", 2 * shutil.disk_usage(data).total)
        weigh(run, cable, st_gs, 22)
        while not signal_warnings(run):
            run.poll(timeout=0.01)
        monkeypatch.setattr(storing, "LEAST_FREE_BYTES", 0)
        weigh(run, cable, st_gs, 23)
    events, remarks = replayed(data)
    assert (saved(run.events), saved(events)) == (["21.000", "22.000", "23.000"], ["21.000"])
    cut, gap, missed = (words for words, fault in remarks if not fault)
    assert "MB free" in cut and "follows a gap" in gap and "Not replayed: 2" in missed
    trial = stored(data)
    assert trace_behind(signal_files(data)[0].parent, trial, trial.loads["soil.1.total"][-1])


def test_a_disk_that_hangs_delays_no_value_and_fills_no_memory(data, rig, cable, monkeypatch):
    hanging, recovered, write = threading.Event(), threading.Event(), RunStore.write

    def hang(*arguments):
        hanging.set()
        recovered.wait()
        write(*arguments)

    monkeypatch.setattr(RunStore, "write", hang)
    monkeypatch.setattr(keeper, "MOST_WAITING_BYTES", 200_000)
    with Running(data, rig) as run:
        run.expect("armed")
        weigh(run, cable, st_gs, 21)
        hanging.wait()
        for _ in range(6):
            cable.write(st_gs(0) * 100)
        assert weigh(run, cable, st_gs, 22)["event"] == "load"
        recovered.set()
        assert "too slow" in run.expect("warning", reason="signal_not_kept")["message"]
    events, remarks = replayed(data)
    assert saved(events) == ["21.000"] and "too slow" in remarks[0][0]


def test_leaving_does_not_wait_for_a_disk_that_hangs(data, rig, cable, monkeypatch):
    recovered = threading.Event()
    monkeypatch.setattr(RunStore, "write", lambda *_arguments: recovered.wait())
    monkeypatch.setattr(keeper, "_CLOSE_SECONDS", 0.05)
    with Running(data, rig) as run:
        run.expect("armed")
        weigh(run, cable, st_gs, 21)
    recovered.set()
    assert len(stored(data).loads["soil.1.total"]) == 1


def test_the_bound_holds_for_the_whole_trial_and_its_beginning_is_kept(data, rig, cable, monkeypatch):
    monkeypatch.setattr(storing, "MOST_BYTES", 150_000)
    for kg in (21, 22):
        with Running(data, rig) as run:
            run.expect("armed")
            weigh(run, cable, st_gs, kg)
            noise = Random(kg)
            while not signal_warnings(run):
                cable.write(noise.randbytes(2000))
                run.poll(timeout=0.001)
        assert "reached its limit" in signal_warnings(run)[0]
    assert 10_000 < sum(file.stat().st_size for file in signal_files(data)) <= 150_000
    events, remarks = replayed(data)
    assert saved(events)[0] == "21.000" and "reached its limit" in remarks[0][0]


def test_looking_at_a_trial_leaves_no_signal(data):
    store_trial(data)
    with resumed(data, "T1", None, crew=False) as opened:
        done = threading.Event()
        opened.listen(lambda event: event.kind == "result" and done.set())
        opened.start()
        done.wait()
    assert not (data / "signals").exists()


def store(folder, *, ended=True, format=FORMAT):
    run = RunStore(folder, encode(Heading(format, "", "", 1, "", {})) + b"\n")
    for record in TRAFFIC:
        run.write(record_line(record), 1)
    unended = {part.path: part.path.read_bytes() for part in parts_in(folder)}
    run.end()
    for path, written_so_far in {} if ended else unended.items():
        path.write_bytes(written_so_far)
    return [part.path for part in parts_in(folder)]


def read(folder):
    return [record for stretch in stretches(folder) for record in records_of(stretch, traffic=True)]


def test_a_file_that_is_cut_at_any_byte_gives_what_came_before(tmp_path):
    (file,) = store(tmp_path)
    whole, counts = file.read_bytes(), []
    for size in range(len(whole) + 1):
        file.write_bytes(whole[:size])
        counts.append(len(found := read(tmp_path)))
        assert found == TRAFFIC[: len(found)]
    assert counts == sorted(counts) and set(counts) == set(range(len(TRAFFIC) + 1))


def test_zeros_that_a_power_cut_left_at_the_end_are_a_cut(tmp_path):
    (file,) = store(tmp_path, ended=False)
    file.write_bytes(file.read_bytes() + bytes(4096))
    assert read(tmp_path) == TRAFFIC


def test_a_changed_byte_never_passes_for_a_whole_file_with_other_records(tmp_path):
    (file,) = store(tmp_path)
    whole, refused = file.read_bytes(), 0
    for place in range(len(whole)):
        file.write_bytes(whole[:place] + bytes([whole[place] ^ 4]) + whole[place + 1 :])
        try:
            found, contents = read(tmp_path), read_part(*parts_in(tmp_path))
        except Problem:
            refused += 1
        else:
            assert found == TRAFFIC or not (contents and contents.closed)
    assert refused > 0.9 * len(whole)


def test_a_long_run_is_in_parts_and_one_that_lacks_its_end_is_damage(tmp_path, monkeypatch):
    monkeypatch.setattr(storing, "PART_BYTES", 300)
    first, *others = store(tmp_path)
    assert len(others) > 1 and read(tmp_path) == TRAFFIC
    first.write_bytes(first.read_bytes()[:-30])
    with pytest.raises(Problem, match="is damaged"):
        read(tmp_path)


@pytest.mark.parametrize("kind", ["unpacks to too much", "is too large", "has no heading"])
def test_a_file_that_is_no_part_of_a_signal_is_refused(tmp_path, kind):
    (file,) = store(tmp_path)
    if kind == "is too large":
        with file.open("ab") as opened:
            opened.truncate(10**10)
    else:
        heading = gzip.decompress(file.read_bytes()) + b"\n" * 20_000_000 if kind == "unpacks to too much" else b"[]\n"
        file.write_bytes(gzip.compress(heading, 1))
    with pytest.raises(Problem, match="is damaged"):
        read(tmp_path)
    file.unlink()


def test_a_newer_format_is_refused_as_such(tmp_path):
    store(tmp_path, format=FORMAT + 1)
    with pytest.raises(Problem, match="newer fieldgauge"):
        read(tmp_path)
