"""What keeping the signal costs, side by side with a run that keeps none. Linux only.

python -m tests.benchmarks.keeping
"""

import os
import subprocess
import sys
import tempfile
import time
from collections import defaultdict
from contextlib import ExitStack
from pathlib import Path
from random import Random
from statistics import median

from acquisition.record.journal import Journal
from acquisition.run.replay import replay
from acquisition.signals.parts import signal_folder
from acquisition.signals.traces import trace_behind
from simulators.physics import BREEZY, PLATFORM, Scale
from tests.benchmarks.speed import GAUGE, PEERS, cpu_seconds, running, until
from tests.command_line import FIELDGAUGE
from tests.devices.wires import scale, written
from tests.end_to_end.headless import Cable, mitutoyo, st_gs, yaohua

CONTESTANTS = {"with": FIELDGAUGE, "without": [sys.executable, PEERS / "without_signal.py"]}
FRAMES = {"st-gs": st_gs, "yaohua-stx": yaohua}


def compare(what, figures, unit):
    each = ", ".join(f"{name} {figure:.3f} {unit}" for name, figure in figures.items())
    print(f"{what}: {each} ({figures['with'] / figures['without']:.2f} x)")


def race(folder):
    cables = {name: Cable(folder / f"{name}.port") for name in CONTESTANTS}
    starts, latencies = defaultdict(list), defaultdict(list)
    for name, cable in cables.items():
        (folder / f"{name}.toml").write_text(GAUGE.format(cable.path))
    for _round in range(20):
        with ExitStack() as held:
            processes = {}
            for name, command in CONTESTANTS.items():
                began, options = time.perf_counter(), ("--sections", "depth", "--data", folder / name)
                processes[name] = held.enter_context(running(*command, "run", folder / f"{name}.toml", *options))
                until(processes[name], "armed")
                starts[name].append(time.perf_counter() - began)
            for frame in range(21):
                for name, process in processes.items():
                    time.sleep(0.02)
                    data, began = mitutoyo(30 if frame % 2 else 10), time.perf_counter()
                    cables[name].write(data)
                    until(process, "captured")
                    latencies[name].append(1000 * (time.perf_counter() - began))
                    until(process, "armed")
    compare("frame to captured", {name: median(times) for name, times in latencies.items()}, "ms")
    compare("start to armed", {name: median(times) for name, times in starts.items()}, "s")


def load(folder, seconds=240):
    """Four scales in a breeze at ten frames a second, with a bucket every eight seconds. All hear the same frames."""
    profiles = [*FRAMES] * 2
    scales = [Scale(PLATFORM, BREEZY, Random(number)) for number in range(4)]
    with ExitStack() as held:
        cables, processes = {}, {}
        for name, command in CONTESTANTS.items():
            (home := folder / name).mkdir()
            cables[name] = [Cable(home / f"port{n}") for n in range(4)]
            tables = {
                f"s{n}": scale(str(home / f"port{n}"), profiles[n], unit="kg", loads="multiple") for n in range(4)
            }
            options = (written(home, **tables), "--trial", "T1", "--sections", "soil", "--data", home)
            processes[name] = held.enter_context(running(*command, "run", *options, stdout=subprocess.DEVNULL))
        for tick in range(-40, seconds * 10):
            if tick == 0:
                began, used = time.perf_counter(), {name: cpu_seconds(each) for name, each in processes.items()}
            for number, platform in enumerate(scales):
                platform.mass = 20 + tick // 80 % 9 if tick > 0 and 20 < tick % 80 < 65 else 0
                frame = FRAMES[profiles[number]](abs(platform.frame().value))
                for name in CONTESTANTS:
                    cables[name][number].write(frame)
                time.sleep(0.025)
        spent = time.perf_counter() - began
        compare("CPU", {name: 100 * (cpu_seconds(each) - used[name]) / spent for name, each in processes.items()}, "%")
    read_back(folder / "with", seconds + 4)


def read_back(data, seconds):
    with Journal(data) as journal:
        trial = journal.trial("T1")
    signal, times = signal_folder(data, trial.uid), []
    stored = sum(file.stat().st_size for file in signal.iterdir())
    print(f"an hour takes {stored * 3600 / seconds / 1e6:.1f} MB")
    for value in trial.loads["soil.1.total"]:
        began = time.perf_counter()
        assert trace_behind(signal, trial, value)
        times.append(1000 * (time.perf_counter() - began))
    print(f"{len(times)} traces: median {median(times):.0f} ms, slowest {max(times):.0f} ms")
    began = time.perf_counter()
    assert not any(remark.fault for remark in replay(data, trial, lambda _event: None))
    print(f"an hour replays in {(time.perf_counter() - began) * 3600 / seconds:.0f} s")


def main():
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    for part in (race, load):
        with tempfile.TemporaryDirectory() as scratch:
            part(Path(scratch))


if __name__ == "__main__":
    main()
