"""A replay says all that the run said, or else what it lacks."""

import gzip
import json
import shutil
import socket
import sqlite3
from contextlib import closing
from decimal import Decimal
from pathlib import Path

import pytest

from acquisition.record import database
from acquisition.record.entries import Draft, Kind
from acquisition.record.journal import Journal
from acquisition.run import turns
from devices import clock
from devices.profile import BUILT_IN
from devices.readings import Arrival, Reading, Status
from tests.command_line import fieldgauge
from tests.devices.samples import rtu
from tests.devices.wires import gauge, probe, scale, written
from tests.end_to_end.headless import SETTLE, Headless, mitutoyo, put_on, st_gs, weigh
from tests.mosquitto import Mosquitto
from tests.runs import QUICK, Running, replayed, saved, signal_files, stored
from tests.trials import store_trial

DAYS = Path(__file__).parent / "fixtures"


@pytest.fixture
def rig(tmp_path, cable):
    return written(tmp_path, scale=scale(cable.link, loads="multiple", **QUICK))


def weigh_in_a_run(data, rig, cable, *masses):
    with Running(data, rig) as run:
        run.expect("armed")
        for kg in masses:
            weigh(run, cable, st_gs, kg)
    return run.events


def edit(file, old, new):
    text = gzip.decompress(file.read_bytes())
    assert old in text
    file.write_bytes(gzip.compress(text.replace(old, new)))


def contents(folder):
    return {file: file.read_bytes() for file in folder.rglob("*") if file.is_file()}


def test_a_crews_fast_demo_replays_line_for_line_and_nothing_is_stored(data):
    demo = fieldgauge("demo", "--scenario", "crew", "--seed", 5, "--speed", 40)
    before = contents(data)
    again = fieldgauge("replay", "demo-1")
    assert len(json.loads(again.stdout.splitlines()[-1])["result"]["values"]) == 61
    assert (again.returncode, again.stderr, again.stdout) == (0, "", demo.stdout)
    assert contents(data) == before


def test_commands_and_mishaps_replay_across_runs_with_changes_between_them(data, tmp_path, cable):
    shutil.copy(BUILT_IN / "st-gs.toml", tmp_path / "台秤.toml")
    rig = written(tmp_path, scale=scale(cable.link, "台秤.toml", loads="multiple", **QUICK))
    with Running(data, rig) as first, Journal(data) as journal:
        first.expect("armed")
        weigh(first, cable, st_gs, 21)
        first.send("undo", id=1)
        first.send("type", value="20.50", load=True, id="a")
        first.send("details", details={"site": "北地块", "working_width_m": 3.50})
        first.write(b'{"command": "nothing"}')
        first.expect("rejected")
        # As a report does that is saved in mid-run: the candidate's number is one more than the run would count to.
        journal.append(first.runner.chain, [Draft(Kind.NOTE, {"text": "from elsewhere"})], "")
        put_on(first, cable, st_gs, 22)
        cable.unplug()
        first.expect("refused")
        first.send("tare")
        first.send("accept", candidate=stored(data).candidates["soil.1.total"][0].seq)
        first.expect("load")
    with Journal(data) as journal:
        outside = Draft(Kind.LOAD, {"step": "soil.1.total", "value": "7", "unit": "kg", "how": "typed"})
        journal.append(first.runner.chain, [outside], "")
    cable.plug()
    (tmp_path / "台秤.toml").unlink()
    with Running(data, written(tmp_path, other=scale(cable.link, tolerance="0.2 kg", **QUICK))) as second:
        second.expect("armed")
        weigh(second, cable, st_gs, 11)
        second.send("close")
        second.expect("captured")
    events, remarks = replayed(data)
    assert events == first.events + second.events
    assert saved(events) == ["21.000", "20.50", "22.000", "11.000", "60.500"]
    assert [(words[:64], fault) for words, fault in remarks] == [
        ("Not replayed: 1 of the record's values, loads and candidates, fr", False)
    ]


def rearrange(data, rig, cable):
    with Running(data, rig) as run:
        run.expect("armed")
        weigh(run, cable, st_gs, 21)
        run.send("close")
        run.expect("armed", step="soil.1.clods")
        weigh(run, cable, st_gs, 19)
        run.send("reopen")
        run.expect("armed", step="soil.1.total")
        run.send("close")
        run.send("move", step="soil.1.total", to="soil.3.total")
        run.send("skip", whole_section=True, id="last")
        run.expect("done", "rejected", command_id="last")
        run.send("goto", step="soil.2.total")
        run.expect("armed", step="soil.2.total")
        weigh(run, cable, st_gs, 1.5)
        while not run.poll("undone", reason="tared", timeout=SETTLE / 4):
            cable.write(b"ST,GS,-001.500kg\r\n")
    return run.events


def test_reopening_moving_and_a_value_withdrawn_for_a_tare_replay(data, rig, cable):
    events = rearrange(data, rig, cable)
    assert ({name: str(value.value) for name, value in stored(data).values.items()}, stored(data).loads) == (
        {"soil.3.total": "40.000"},
        {},
    )
    assert replayed(data) == (events, [])


def test_a_value_that_the_replay_leaves_under_another_step_is_a_fault(data, rig, cable):
    rearrange(data, rig, cable)
    edit(*signal_files(data), b'"to":"soil.3.total"', b'"to":"soil.2.total"')
    [(words, fault)] = replayed(data)[1]
    assert fault and "has soil.1.total > soil.3.total (move), and the replay soil.1.total > soil.2.total" in words


def test_a_reading_that_came_late_is_late_again(data, tmp_path, cable):
    with Running(data, written(tmp_path, gauge=gauge(cable.link)), "depth") as run:
        run.expect("armed")
        run.runner.send(Arrival("gauge", Reading(Status.OK, Decimal(105), "mm"), clock.now(), late=True))
        run.expect("refused", reason="late")
    assert replayed(data) == (run.events, [])


def test_a_polled_probe_a_serial_server_and_a_keyboard_replay(data, tmp_path, cable):
    with socket.create_server(("127.0.0.1", 0)) as server:
        rig = written(
            tmp_path,
            probe=probe(cable.link, trigger="key", poll_seconds=0.02, **QUICK),
            ruler=gauge("keyboard", "plain-line"),
            scale=scale(f"tcp://127.0.0.1:{server.getsockname()[1]}", trigger="button"),
        )
        with Running(data, rig, "moisture", "depth", "soil", crew=True) as run, server.accept()[0] as far_end:
            for _lane in range(3):
                run.expect("armed")
            run.send("capture", section="moisture")
            while not run.poll("captured", timeout=0):
                cable.expect(rtu("01 03 0000 0002"))
                cable.write(rtu("01 03 04 00D7 00B4"))
            run.send("keyboard", value="105", section="depth")
            run.expect("captured")
            far_end.sendall(st_gs(60))
            run.expect("captured")
            run.runner.stop()
    assert replayed(data) == (run.events, [])
    assert saved(run.events) == ["21.5", "10.5", "60.000"]
    lines = fieldgauge("replay", "T1", "--bytes", tmp_path / "out").stdout.splitlines()
    decoded = [fieldgauge("decode", *line.split('"')[1::2]).stdout.splitlines() for line in lines]
    assert [{json.loads(line).get("value") for line in each} - {None} for each in decoded] == [{"21.5"}, {"60.000"}]


def test_messages_replay_and_come_out_one_a_file_and_the_password_is_nowhere(data, tmp_path, monkeypatch):
    monkeypatch.setenv("PROBE_PASSWORD", "muddy-gloves")
    login = {"auth": {"username": "crew", "password": "muddy-gloves"}}
    with Mosquitto(tmp_path / "broker", users={"crew": "muddy-gloves"}) as broker:
        keys = {"topic": "p", "username": "crew", "password_env": "PROBE_PASSWORD", "trigger": "button"}
        rig = written(tmp_path, probe=probe(broker.url, "json", value_path="soil.vwc", unit="%vol", **keys))
        with Running(data, rig, "moisture") as run:
            for value in ("21.0", "22.5"):
                run.expect("armed")
                broker.publish("p", f'{{"soil":\n{{"vwc": {value}}}}}', **login)
                run.expect("captured")
    monkeypatch.delenv("PROBE_PASSWORD")
    assert replayed(data) == (run.events, [])
    (text,) = [gzip.decompress(file.read_bytes()) for file in signal_files(data)]
    assert b"22.5" in text and b"muddy-gloves" not in text
    fieldgauge("replay", "T1", "--bytes", tmp_path / "out")
    second = fieldgauge("decode", "probe.toml", "probe.00002.bin", cwd=tmp_path / "out" / "run-1")
    assert json.loads(second.stdout)["value"] == "22.5"


def test_the_bytes_come_out_as_they_came_in_whether_or_not_they_made_a_frame(data, tmp_path, cable):
    wire = bytes(range(256)) + b"\r\n" + mitutoyo(10)
    with Running(data, written(tmp_path, **{"a/b": gauge(cable.link)}), "depth") as run:
        run.expect("armed")
        cable.write(wire)
        run.expect("captured")
    assert fieldgauge("replay", "T1", "--bytes", tmp_path / "out").returncode == 0
    assert (tmp_path / "out" / "run-1" / "a_b.bin").read_bytes() == wire
    again = fieldgauge("replay", "T1", "--bytes", tmp_path / "out")
    assert (again.returncode, "exists already" in again.stderr) == (2, True)


def test_a_commit_that_failed_fails_again(data, rig, cable, monkeypatch):
    monkeypatch.setattr(database, "_PATIENCE_SECONDS", 0.01)
    with Running(data, rig) as run:
        run.expect("armed")
        with closing(sqlite3.connect(data / database.FILE_NAME, isolation_level=None)) as other_program:
            other_program.execute("BEGIN IMMEDIATE")
            assert weigh(run, cable, st_gs, 21)["reason"] == "storage"
        run.expect("warning", reason="storage_back")
        run.send("accept")
        run.expect("load")
    assert replayed(data) == (run.events, [])


def test_values_come_from_capture_and_a_difference_from_the_record_is_a_fault(data, rig, cable):
    weigh_in_a_run(data, rig, cable, 21, 22)
    edit(*signal_files(data), b'"value":"22.000"', b'"value":"25.000"')
    done = fieldgauge("replay", "T1")
    assert saved(map(json.loads, done.stdout.splitlines())) == ["21.000", "25.000"]
    assert done.returncode == 1
    assert "the record has soil.1.total = 22.000 kg (load), and the replay soil.1.total = 25.000 kg" in done.stderr


def test_a_killed_run_replays_up_to_the_cut_and_the_next_run_whole(data, rig, cable):
    with Headless("run", rig, "--trial", "T1", "--sections", "soil") as run:
        run.expect("armed")
        weigh(run, cable, st_gs, 21)
        while not ((data / "signals").exists() and signal_files(data) and saved(replayed(data)[0])):
            run.poll(timeout=0.01)
    weigh_in_a_run(data, rig, cable, 22)
    events, [(words, fault)] = replayed(data)
    assert [event["total"] for event in events if event["event"] == "load"] == ["21.000", "43.000"]
    assert (words[:50], fault) == ("The signal of run 1 is cut short: the run was kill", False)


def test_a_damaged_run_is_named_and_the_trial_and_its_other_runs_go_on(data, rig, cable):
    weigh_in_a_run(data, rig, cable, 21)
    (file,) = signal_files(data)
    file.write_bytes(b"not a signal")
    later = weigh_in_a_run(data, rig, cable, 22)
    events, (damage, missed) = replayed(data)
    assert events == later
    assert "is damaged" in damage[0] and str(file) in damage[0] and damage[1]
    assert "from soil.1.total = 21.000 kg" in missed[0]


def test_a_run_from_after_a_restored_backup_is_not_replayed_on_the_wrong_entries(data, rig, cable, tmp_path):
    weigh_in_a_run(data, rig, cable, 21)
    shutil.copy(data / database.FILE_NAME, tmp_path / "backup")
    weigh_in_a_run(data, rig, cable, 22)
    weigh_in_a_run(data, rig, cable, 23)
    shutil.copy(tmp_path / "backup", data / database.FILE_NAME)
    shutil.rmtree(data / "copies")
    weigh_in_a_run(data, rig, cable, 24)
    events, remarks = replayed(data)
    assert saved(events) == ["21.000", "22.000", "24.000"]
    assert [words[:28] for words, _fault in remarks] == ["Run 2 replays otherwise than", "Run 3 began from entries tha"]


def test_the_command_that_stopped_a_run_on_an_error_is_kept_and_stops_its_replay(data, rig, monkeypatch):
    monkeypatch.setattr(turns, "dispatch", lambda *_arguments: 1 / 0)
    run = Running(data, rig)
    run.send("skip")
    run.runner.stop()
    assert run.runner.failure
    [(words, fault)] = replayed(data)[1]
    assert "ZeroDivisionError" in words and fault


@pytest.mark.parametrize("language, words", [("en", "has no signal"), ("zh", "没有检验任务“T1”的信号")])
def test_a_trial_with_no_signal_says_so(data, language, words):
    store_trial(data, until="depth.1.surface")
    done = fieldgauge("replay", "T1", "--lang", language)
    assert (done.returncode, done.stdout, words in done.stderr) == (1, "", True)


@pytest.mark.parametrize("day", sorted(DAYS.iterdir()), ids=lambda day: day.name)
def test_a_kept_day_still_gives_the_values_in_its_record(data, day):
    assert fieldgauge("import", day / "bundle.json", "--trial", "T1").returncode == 0
    shutil.copytree(day, data / "signals" / stored(data).uid)
    events, remarks = replayed(data)
    assert saved(events) and remarks == []
