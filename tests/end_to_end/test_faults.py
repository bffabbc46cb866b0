"""Unplugs, restarts, kills, a full disk, a second process, a jumping clock and signals."""

import json
import os
import signal
import sys
from pathlib import Path

import pytest

from acquisition.record.journal import Journal
from tests.benchmarks.kills import kill_repeatedly
from tests.command_line import fieldgauge
from tests.conftest import system_program
from tests.end_to_end.headless import QUICK, Cable, Headless, needs_ptys, put_on, st_gs, weigh
from tests.mosquitto import mosquitto  # noqa: F401

pytestmark = needs_ptys


@pytest.fixture
def cable(tmp_path):
    with Cable(tmp_path / "scale") as cable:
        yield cable


@pytest.fixture
def start(tmp_path, cable):
    def start(keys='loads = "multiple"', **options):
        rig = tmp_path / "rig.toml"
        rig.write_text(
            f'[instruments.scale]\nprofile = "st-gs"\nlink = "{cable.path}"\nmeasures = ["soil"]\n{QUICK}{keys}'
        )
        return Headless("run", rig, "--trial", "T1", "--sections", "soil", **options)

    return start


def values():
    return json.loads(fieldgauge("show", "T1", "--json").stdout)["values"]


def test_half_a_frame_from_before_an_unplug_is_not_joined_to_half_from_after(start, cable):
    with start('trigger = "button"') as run:
        run.expect("armed")
        cable.write(st_gs(60) + b"ST,GS,+  1")
        run.expect("armed", step="soil.1.clods")
        cable.unplug()
        run.expect("link", state="down")
        cable.plug()
        run.expect("armed", step="soil.1.clods")
        cable.write(b"2.340kg\r\n" + st_gs(9))
        assert run.expect("captured")["value"] == "9.000"


def test_a_load_on_the_scale_during_an_unplug_is_a_candidate(start, cable):
    with start() as run:
        run.expect("armed")
        put_on(run, cable, st_gs, 21)
        cable.unplug()
        assert run.expect("refused")["reason"] == "interrupted"
        run.send("accept")
        assert run.expect("load")["value"] == "21.000"


def test_the_run_goes_on_after_a_broker_restart(tmp_path, mosquitto):  # noqa: F811
    keys = f'link = "mqtt://127.0.0.1:{mosquitto.port}"\ntopic = "p"\nunit = "%vol"\ntrigger = "button"'
    (tmp_path / "rig.toml").write_text(f'[instruments.probe]\nprofile = "number"\nmeasures = ["moisture"]\n{keys}')
    with Headless("run", tmp_path / "rig.toml") as run:
        run.expect("armed")
        mosquitto.publish("p", "21.0", retain=True)
        run.expect("captured")
        mosquitto.kill()
        run.expect("link", state="down")
        mosquitto.start()
        run.expect("armed", step="moisture.1.10-20")
        mosquitto.publish("p", "22.0")
        assert run.expect("captured")["value"] == "22.0"


def test_after_a_kill_the_run_resumes_at_the_same_step_with_its_loads(start, cable):
    with start() as run:
        run.expect("armed")
        weigh(run, cable, st_gs, 21)
        weigh(run, cable, st_gs, 22)
    with start() as run:
        assert run.expect("armed").items() >= {"step": "soil.1.total", "loads": 2}.items()
        run.send("close")
        assert run.expect("captured")["value"] == "43.000"


def test_kills_at_random_moments_lose_no_announced_value_and_repeat_none(tmp_path):
    tally = kill_repeatedly(tmp_path, kills=6, seed=1)
    assert tally["announced"] > 0
    assert (tally["lost"], tally["repeated"], tally["wrong"]) == (0, 0, 0)


@pytest.mark.skipif(sys.platform != "linux", reason="needs prlimit")
def test_on_a_full_disk_nothing_is_announced_and_the_load_is_kept_as_a_candidate(start, cable):
    import resource

    with start() as run:
        run.expect("armed")
        weigh(run, cable, st_gs, 21)
        room = resource.prlimit(run.process.pid, resource.RLIMIT_FSIZE)
        resource.prlimit(run.process.pid, resource.RLIMIT_FSIZE, (1, room[1]))
        refusal = weigh(run, cable, st_gs, 22)
        assert (refusal["event"], refusal["reason"]) == ("refused", "storage")
        assert "NOT SAVED: 22.000 kg" in refusal["message"]
        resource.prlimit(run.process.pid, resource.RLIMIT_FSIZE, room)
        run.expect("warning", reason="storage_back")
        run.send("accept")
        run.send("close")
        run.expect("captured")
    assert values() == {"soil.1.total": "43.000"}


def test_a_second_process_on_the_same_trial_is_refused(start, cable):
    with start() as first:
        first.expect("armed")
        with start() as second:
            assert (second.wait(), second.events) == (1, [])
            assert "open in another window" in second.stderr
        assert weigh(first, cable, st_gs, 21)["event"] == "load"


def test_a_jump_of_the_wall_clock_does_not_disturb_capture(start, cable, tmp_path):
    library = next((Path(system_program("faketime")).parent.parent / "lib").glob("*/faketime/libfaketimeMT.so.1"))
    offset = tmp_path / "offset"
    offset.write_text("+0")
    faked = {"LD_PRELOAD": str(library), "FAKETIME_TIMESTAMP_FILE": str(offset), "FAKETIME_NO_CACHE": "1"}
    with start(env=os.environ | faked | {"FAKETIME_DONT_FAKE_MONOTONIC": "1"}) as run:
        run.expect("armed")
        for jump, kg in (("+400d", 21), ("-400d", 22)):
            put_on(run, cable, st_gs, kg)
            (tmp_path / "next").write_text(jump)
            (tmp_path / "next").replace(offset)
            cable.write(st_gs(kg) + st_gs(0) * 2)
            assert run.expect("load", "refused")["value"] == f"{kg}.000"
    with Journal(tmp_path / "data") as journal:
        first, second = journal.trial("T1").loads["soil.1.total"]
    assert int(first.time[:4]) - int(second.time[:4]) >= 2


@pytest.mark.parametrize("name", ["SIGINT", "SIGTERM"])
def test_a_signal_stops_the_run_cleanly(start, cable, data, name):
    with start("") as run:
        run.expect("armed")
        weigh(run, cable, st_gs, 61)
        run.process.send_signal(getattr(signal, name))
        assert (run.wait(), run.stderr) == (0, "")
    assert not list(data.glob("*-wal"))
    assert values() == {"soil.1.total": "61.000"}
