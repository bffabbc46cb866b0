"""Times fieldgauge turn about with its peers, and measures its memory and CPU. Linux only.

python -m tests.benchmarks.speed [--peers PYTHON] [race] [home] [undo] [load] [flood] [archive] [report]
"""

import argparse
import fcntl
import json
import os
import re
import struct
import subprocess
import sys
import tempfile
import termios
import threading
import time
from collections import defaultdict
from contextlib import ExitStack, contextmanager, suppress
from http.client import HTTPException
from pathlib import Path
from random import Random
from statistics import median, quantiles

from acquisition.record.entries import Draft
from acquisition.record.journal import Journal
from acquisition.record.summaries import remember
from simulators.physics import BREEZY, PLATFORM, Scale
from tests.acquisition.tui.test_terminal import in_terminal, read
from tests.command_line import FIELDGAUGE
from tests.end_to_end.headless import Cable, mitutoyo, st_gs, yaohua
from tests.phones import Client
from tests.trials import Desk, field_of, store_trial

PEERS = Path(__file__).parent / "peers"
GAUGE = '[instruments.gauge]\nprofile = "mitutoyo-01a"\nlink = "{}"\nunit = "mm"\nmeasures = ["depth"]\n'


@contextmanager
def running(*command, **options):
    options = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE} | options
    with subprocess.Popen(list(map(str, command)), **options) as process:
        try:
            yield process
        finally:
            process.kill()


def until(process, event):
    while f'"event": "{event}"'.encode() not in (line := process.stdout.readline()):
        assert line, f"{process.args} ended"


def megabytes(process, field="VmHWM"):
    return int(re.search(rf"{field}:\s+(\d+)", Path(f"/proc/{process.pid}/status").read_text())[1]) / 1024


def cpu_seconds(process):
    fields = Path(f"/proc/{process.pid}/stat").read_text().rpartition(")")[2].split()
    return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


def race(folder, peers):
    """Each contestant starts afresh in each round, and then they take the 21 frames turn about."""
    cables = {name: Cable(folder / name) for name in ("floor", "fieldgauge", "qcodes")}
    (folder / "rig.toml").write_text(GAUGE.format(cables["fieldgauge"].path))
    commands = {
        "floor": [sys.executable, PEERS / "floor.py", cables["floor"].path, folder],
        "fieldgauge": [*FIELDGAUGE, "run", folder / "rig.toml", "--sections", "depth", "--data", folder],
    } | ({"qcodes": [peers, PEERS / "with_qcodes.py", cables["qcodes"].path, folder]} if peers else {})
    starts, latencies, memory = defaultdict(list), defaultdict(list), {}
    for _round in range(20):
        with ExitStack() as held:
            processes = {}
            for name, command in commands.items():
                began = time.perf_counter()
                processes[name] = held.enter_context(running(*command))
                until(processes[name], "armed")
                starts[name].append(time.perf_counter() - began)
            for frame in range(21):
                for name, process in processes.items():
                    time.sleep(0.02)
                    data, began = mitutoyo(30 if frame % 2 else 10), time.perf_counter()
                    cables[name].write(data)
                    until(process, "captured")
                    latencies[name].append(time.perf_counter() - began)
                    until(process, "armed")
            memory = {name: megabytes(process) for name, process in processes.items()}
    floor = median(latencies["floor"])
    for name in commands:
        latency, slow = median(latencies[name]), quantiles(latencies[name], n=100)[-1]
        share = f" ({median(starts[name]) / median(starts['qcodes']):.2f} x QCoDeS)" if peers else ""
        print(
            f"{name}: frame to captured {latency * 1000:.2f} ms ({latency / floor:.2f} x the floor; "
            f"99th percentile {slow * 1000:.1f} ms), "
            f"start to armed {median(starts[name]):.3f} s{share}, {memory[name]:.0f} MB"
        )


@contextmanager
def terminal(columns=120, rows=36):
    """A pty whose output is read and dropped, as a terminal would; and where its keys are written."""
    master, slave = os.openpty()
    fcntl.ioctl(slave, termios.TIOCSWINSZ, struct.pack("HHHH", rows, columns, 0, 0))

    def drain():
        with suppress(OSError):
            while os.read(master, 65536):
                pass

    threading.Thread(target=drain, daemon=True).start()
    yield {"stdin": slave, "stdout": slave, "stderr": slave, "env": os.environ | {"TERM": "xterm-256color"}}, master
    os.close(slave)


def home(folder, _peers):
    """Until a stored trial is listed."""
    store_trial(folder, "listed")
    for language in ("zh", "en"):
        times = []
        for _round in range(15):
            began = time.perf_counter()
            with in_terminal("--data", folder, "--lang", language) as (_process, screen):
                assert "listed" in read(screen, "listed")
                times.append(time.perf_counter() - began)
        print(f"home in {language}: {median(times):.2f} s")


def undo(folder, _peers):
    """From the command to the next step's being armed, with its synced commit. Corrections make the larger trial."""
    with Journal(folder) as journal:
        desks, field, times = [Desk(journal, "usual"), Desk(journal, "large")], field_of(), defaultdict(list)
        for desk in desks:
            desk.measure(field)
        # Both end in the corrections that are then undone.
        sizes = [(len(desks[0].trial.entries) + 15) * each for each in (1, 10)]
        for size, desk in zip(sizes, desks, strict=True):
            while len(desk.trial.entries) < size:
                again = field.truth["depth.1.surface"] + len(desk.trial.entries) % 2
                desk.do("correct", step="depth.1.surface", value=str(again), reason="read again")
        for _round in range(15):
            for size, desk in zip(sizes, desks, strict=True):
                time.sleep(0.02)
                began = time.perf_counter()
                desk.do("undo")
                times[size].append(time.perf_counter() - began)
                assert desk.said("undone")
    usual, large = (median(times[size]) * 1000 for size in sizes)
    print(f"undo: {usual:.1f} ms among {sizes[0]} entries, {large:.1f} ms among {sizes[1]} ({large / usual:.2f} x)")


def load(folder, _peers, seconds=40):
    """Four scales in a breeze, each at ten frames a second and out of step, with a bucket every eight seconds."""
    cables = [Cable(folder / f"scale{number}") for number in range(4)]
    keys = 'unit = "kg"\nmeasures = ["soil"]\nloads = "multiple"\n'
    profiles = [("st-gs", st_gs), ("yaohua-stx", yaohua)] * 2
    tables = (f'[instruments.s{n}]\nprofile = "{profiles[n][0]}"\nlink = "{cables[n].path}"\n{keys}' for n in range(4))
    (folder / "rig.toml").write_text("".join(tables))
    command = [*FIELDGAUGE, "run", folder / "rig.toml", "--sections", "soil", "--data", folder]
    for name in ("headless", "TUI", "TUI with two phones"):
        scales = [Scale(PLATFORM, BREEZY, Random(number)) for number in range(4)]
        trial = [*command, "--trial", name.replace(" ", "-")]
        with ExitStack() as held:
            screen, keys = held.enter_context(terminal())
            phones = paired(trial) if "phones" in name else []
            served = ["--phone", phones[0].authority] if phones else []
            options = {"stdout": subprocess.DEVNULL} if name == "headless" else screen
            process = held.enter_context(running(*trial, *served, **options))
            for tick in range(-40, seconds * 10):
                if tick == -10 and phones:
                    # From the phones' code back to the measuring screen.
                    os.write(keys, b"\x1b")
                    states = [follow(phone) for phone in phones]
                if tick == 0:
                    began, used = time.perf_counter(), cpu_seconds(process)
                for scale, cable, (_profile, frame) in zip(scales, cables, profiles, strict=True):
                    scale.mass = 20 + tick // 80 if tick > 0 and 20 < tick % 80 < 65 else 0
                    cable.write(frame(abs(scale.frame().value)))
                    time.sleep(0.025)
            share = (cpu_seconds(process) - used) / (time.perf_counter() - began)
            with Journal(folder) as journal:
                loads = len(journal.trial(trial[-1]).loads.get("soil.1.total", ()))
            sent = f", {sum(map(len, states))} states sent" if phones else ""
            print(f"{name}: {share:.1%} of a core, peak {megabytes(process):.0f} MB, {loads} loads saved{sent}")


def paired(command):
    """Two phones of the trial, both on the soil. Only a headless run prints its codes."""
    with running(*command, "--phone", "127.0.0.1:0") as process:
        urls = (event["url"] for event in map(json.loads, process.stdout) if event["event"] == "phone")
        return [Client(next(urls), sections=["soil"]).pair() for _phone in range(2)]


def follow(phone):
    """Waits for each new state as the page does, until the laptop goes. Gives the list that their marks are put in."""
    marks = []

    def poll():
        state = phone.state()
        with suppress(OSError, HTTPException):
            while True:
                state = phone.state(mark=state["mark"], trial_mark=state["trialMark"])
                marks.append(state["mark"])

    threading.Thread(target=poll, daemon=True).start()
    return marks


def flood(folder, _peers):
    """Half of the frames are of an empty scale and half of a toolbox that is left on it."""
    cable = Cable(folder / "scale")
    (folder / "rig.toml").write_text(
        f'[instruments.s]\nprofile = "st-gs"\nlink = "{cable.path}"\nmeasures = ["soil"]\n'
    )
    with running(*FIELDGAUGE, "run", folder / "rig.toml", "--sections", "soil", "--data", folder) as process:
        until(process, "armed")
        threading.Thread(target=process.stdout.read, daemon=True).start()
        began = time.perf_counter()
        for tenth in range(10):
            for _ in range(1000):
                cable.write(b"".join(st_gs((7.5 if tenth < 5 else 0) + 0.001 * (frame % 3)) for frame in range(100)))
            if tenth in (0, 4, 9):
                stored = sum(file.stat().st_size for file in folder.glob("journal*"))
                print(f"{tenth + 1}00,000 frames: {megabytes(process, 'VmRSS'):.1f} MB, journal {stored} bytes")
        print(f"{1e6 / (time.perf_counter() - began):,.0f} frames a second")


def timed(*arguments, to_event=None):
    began = time.perf_counter()
    with running(*FIELDGAUGE, *arguments) as process:
        until(process, to_event) if to_event else process.communicate()
        assert not process.returncode
        return time.perf_counter() - began


def archive(folder, _peers):
    cable, times = Cable(folder / "gauge"), defaultdict(list)
    (folder / "rig.toml").write_text(GAUGE.format(cable.path))
    for size in (10, 10_000):
        model = store_trial(folder / str(size), "model")
        drafts = [Draft(entry.kind, entry.data) for entry in model.entries[1:]]
        with Journal(folder / str(size)) as journal, journal.writing():
            for number in range(size - 2):
                remember(journal, journal.create(f"T{number}", drafts), journal.trial(f"T{number}"))
        store_trial(folder / str(size), "open", until="depth.9.surface")
    for _round in range(15):
        for size in (10, 10_000):
            data = ("--data", folder / str(size))
            used = sum(os.times()[2:4])
            times["list", size].append(timed("list", *data))
            times["list, CPU", size].append(sum(os.times()[2:4]) - used)
            times["show", size].append(timed("show", "T5", *data))
            times["resume", size].append(timed("run", folder / "rig.toml", "--trial", "open", *data, to_event="armed"))
    for name in ("list", "list, CPU", "show", "resume"):
        few, many = median(times[name, 10]), median(times[name, 10_000])
        print(f"{name}: {few:.3f} s with 10 trials, {many:.3f} s with 10,000 ({many / few:.2f} x)")
    print(f"10,000 trials take {(folder / '10000' / 'journal.sqlite').stat().st_size / 1e6:.0f} MB")


def report(folder, _peers):
    store_trial(folder)
    for language in ("zh", "en"):
        times = [timed("report", "T1", folder / "T1.pdf", "--data", folder, "--lang", language) for _ in range(7)]
        print(f"report in {language}: {median(times):.2f} s")


if __name__ == "__main__":
    parts = {part.__name__: part for part in (race, home, undo, load, flood, archive, report)}
    parser = argparse.ArgumentParser()
    parser.add_argument("--peers", metavar="PYTHON", help="an interpreter that has qcodes and pyserial")
    parser.add_argument("parts", nargs="*", default=parts)
    arguments = parser.parse_args()
    # Every contestant starts from compiled bytecode, as an installed program does.
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    for part in arguments.parts:
        with tempfile.TemporaryDirectory() as scratch:
            parts[part](Path(scratch), arguments.peers)
