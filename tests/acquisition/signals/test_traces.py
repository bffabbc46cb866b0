"""The trace behind a value is its own load's, and Review draws it."""

import threading
from decimal import Decimal

import pytest

from acquisition.language import set_language
from acquisition.record import journal
from acquisition.record.history import history
from acquisition.run.opening import resumed
from acquisition.signals import storing
from acquisition.signals.traces import Trace, trace_behind
from acquisition.tui.widgets import traces
from acquisition.tui.widgets.plot import plot
from devices.units import Quantity
from tests.acquisition.tui.scenes import opened
from tests.acquisition.tui.test_looks import whole
from tests.devices.wires import Cable, probe, scale, written
from tests.end_to_end.headless import put_on, st_gs, weigh
from tests.runs import QUICK, Running, signal_files, stored
from tests.trials import store_trial


@pytest.fixture
def folder(data, tmp_path, cable, monkeypatch):
    """Two runs, in many parts, under a wall clock that stands still: loads of 20 and 21 kg, an accepted candidate of
    22 kg and a typed load. Another scale shows 21 kg on and off."""
    monkeypatch.setattr(journal, "wall_time", lambda: "2026-10-12T09:30:00.000+08:00")
    monkeypatch.setattr(storing, "PART_BYTES", 1000)
    other = Cable(tmp_path / "other")
    keys = scale(cable.link, loads="multiple", container="1 kg", **QUICK)
    rig = written(tmp_path, 台秤=keys, other=scale(other.link, measures=["straw"]))
    with Running(data, rig) as run:
        run.expect("armed")
        weigh(run, cable, st_gs, 21)
    with Running(data, rig) as run:
        run.expect("armed")
        other.write(st_gs(22) + st_gs(50))
        weigh(run, cable, st_gs, 22)
        put_on(run, cable, st_gs, 23)
        cable.unplug()
        run.expect("refused")
        cable.plug()
        run.expect("armed")
        run.send("accept")
        run.send("type", value="5", load=True)
        run.expect("load", value="5")
    other.unplug()
    return signal_files(data)[0].parent


def test_each_load_and_candidate_has_its_own_readings_and_its_level_as_the_scale_showed_it(data, folder):
    trial = stored(data)
    found = [trace_behind(folder, trial, past.value) for past in history(trial)["soil.1.total"]]
    assert [trace and (str(trace.level), {reading for _at, reading in trace.points}) for trace in found] == [
        ("21.000 kg", {0, 21}),
        ("22.000 kg", {0, 22}),
        ("23.000 kg", {0, 23}),
        ("23.000 kg", {0, 23}),
        None,
    ]
    times, readings = zip(*found[1].points, strict=True)
    assert (times[0], readings[0], readings[-1]) == (0, 0, 0) and list(times) == sorted(times)
    assert len(signal_files(data)) > 2


def test_a_candidate_that_was_accepted_in_a_later_run_and_then_moved_keeps_its_trace(data, tmp_path, cable):
    rig = written(tmp_path, scale=scale(cable.link, **QUICK))
    with Running(data, rig) as run:
        run.expect("armed")
        put_on(run, cable, st_gs, 63)
        cable.unplug()
        run.expect("refused")
    with Running(data, rig) as run:
        run.send("accept")
        run.send("move", step="soil.1.total", to="soil.2.total")
        run.expect("done", command="move")
    trial = stored(data)
    trace = trace_behind(signal_files(data)[0].parent, trial, trial.values["soil.2.total"])
    assert {reading for _at, reading in trace.points} == {0, 63}


def test_each_layer_of_a_probe_has_its_own_trace(data, tmp_path, cable):
    keys = probe(cable.link, "json", layers=["a", "b", "c"], unit="%vol", **QUICK)
    with Running(data, written(tmp_path, probe=keys), "moisture") as run:
        run.expect("armed")
        run.send("capture", id=1)
        run.expect("done")
        while not run.poll("captured", timeout=0.01):
            cable.write(b'{"a": 19, "b": 22, "c": 25}\n')
    trial = stored(data)
    found = [trace_behind(signal_files(data)[0].parent, trial, value) for value in trial.values.values()]
    assert [{reading for _at, reading in trace.points} for trace in found] == [{19}, {22}, {25}]


def test_a_bump_crosses_the_line_of_the_saved_level_however_brief_and_a_dip_leaves_a_gap():
    readings = [0] * 10 + [20] * 20 + [30] + [20] * 19 + [15] * 10 + [20] * 10 + [0] * 10
    trace = Trace(Quantity(Decimal(20), "kg"), tuple(enumerate(readings)))
    assert [line.plain for line in plot(trace, 8, 3, "")] == ["___█____", " ████▄█ ", "▁██████▁"]


@pytest.mark.parametrize("readings", [[0], [0, 0], [-5, 0, 9], [1e9, 0]])
def test_a_level_of_zero_can_be_drawn(readings):
    lines = plot(Trace(Quantity(Decimal(0), "g"), tuple(enumerate(readings))), 10, 4, "")
    assert [line.cell_length for line in lines] == [10] * 4


async def review(tester):
    await tester.press("v", "end", *["up"] * 5)
    await tester.on("ReviewScreen")


@pytest.mark.parametrize("language", ["en", "zh"])
async def test_review_draws_the_latest_traces_and_the_history_all(data, folder, language):
    set_language(language)
    with resumed(data, "T1", None, crew=False) as trial:
        async with opened(data, trial) as tester:
            await review(tester)
            await tester.sees("__ 22.000 kg", "__ 23.000 kg", "██████")
            assert "__ 21.000 kg" not in await whole(tester)
            await tester.press("h")
            await tester.on("HistoryDialog")
            await tester.pilot.resize_terminal(80, 100)
            await tester.sees("__ 21.000 kg")
            await whole(tester)


async def test_keys_work_while_a_trace_is_read_and_damage_is_told(data, folder, monkeypatch):
    reading, slow_disk = threading.Event(), threading.Event()

    def slowly(*arguments):
        reading.set()
        slow_disk.wait()
        return trace_behind(*arguments)

    monkeypatch.setattr(traces, "trace_behind", slowly)
    for file in signal_files(data):
        file.write_bytes(b"mud")
    with resumed(data, "T1", None, crew=False) as trial:
        async with opened(data, trial) as tester:
            try:
                await review(tester)
                await tester.until(reading.is_set)
                await tester.press("down")
                await tester.sees("No trace")
            finally:
                slow_disk.set()
            await tester.press("up")
            await tester.sees("A signal file is")


async def test_the_history_says_when_no_signal_was_kept(data):
    store_trial(data)
    with resumed(data, "T1", None, crew=False) as trial:
        async with opened(data, trial) as tester:
            await review(tester)
            await tester.press("h")
            await tester.pilot.resize_terminal(80, 60)
            await tester.sees("No signal was kept")
