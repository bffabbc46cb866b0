"""Kills `fieldgauge run` at random moments, resumes it, and compares what it announced with what the journal holds.

python -m tests.benchmarks.kills [KILLS]
"""

import signal
import sys
import tempfile
import threading
import time
from collections import Counter
from contextlib import suppress
from decimal import Decimal
from itertools import count
from pathlib import Path
from random import Random

from acquisition.record.integrity import damage
from acquisition.record.journal import Journal
from tests.end_to_end.headless import Cable, Headless, mitutoyo, st_gs

RIG = """
[instruments.gauge]
profile = "mitutoyo-01a"
link = "{folder}/gauge"
unit = "mm"
measures = ["depth"]
[instruments.platform]
profile = "st-gs"
link = "{folder}/platform"
measures = ["soil"]
container = "1 kg"
loads = "multiple"
settle_seconds = 0.01
repeat_seconds = 0
"""


def measure(run, gauge, platform, serials, sent):
    """Yields as each frame that should lead to a commit is written. No two values are alike."""
    while True:
        armed = run.expect("armed")
        step = armed["step"]
        if step.startswith("depth"):
            value = (10 if step.endswith("surface") else 40) + Decimal(next(serials)) / 1000
            sent[value] = step
            gauge.write(mitutoyo(value))
            yield
            continue
        loads = armed["loads"]
        while True:
            closing = loads >= (3 if step.endswith("total") else 1)
            value = Decimal(0) if closing else 50 + Decimal(next(serials)) / 1000
            sent[value] = step
            platform.write(st_gs(0) * 3)
            for _ in range(5):
                platform.write(st_gs(value + 1))
                time.sleep(0.005)
            platform.write(st_gs(0) * 2)
            yield
            answer = run.expect("load", "captured", "refused")["event"]
            loads += answer == "load"
            if answer == "captured":
                break


def kill_repeatedly(folder, kills, seed):
    chance, serials, sent, announced = Random(seed), count(1), {}, Counter()
    (folder / "rig.toml").write_text(RIG.format(folder=folder))
    trial, tally = 1, Counter()
    with Cable(folder / "gauge") as gauge, Cable(folder / "platform") as platform:
        while tally["kills"] < kills:
            arguments = ("--data", folder / "data", "--trial", f"T{trial}", "--sections", "depth,soil")
            with Headless("run", folder / "rig.toml", *arguments) as run, suppress(EOFError):
                # One kill in ten comes while the program starts, the others within 3 ms of a frame that it must save.
                fuse = chance.randrange(10)
                if not fuse:
                    threading.Timer(chance.uniform(0, 0.5), run.process.kill).start()
                for number, _ in enumerate(measure(run, gauge, platform, serials, sent), 1):
                    if number == fuse:
                        threading.Timer(chance.uniform(0, 0.003), run.process.kill).start()
            assert run.process.returncode in (0, -signal.SIGKILL), run.process.returncode
            finished = any(event["event"] == "result" for event in run.events)
            tally["kills"] += not finished
            for event in run.events:
                if event["event"] in ("load", "captured"):
                    announced[f"T{trial}", event["event"] == "load", event["step"], Decimal(event["value"])] += 1
            trial += finished
    return tally + compare(folder / "data", announced, sent)


def compare(data, announced, sent):
    stored, tally = Counter(), Counter()
    with Journal(data) as journal:
        for chain in journal.chains():
            tally["wrong"] += bool(damage(journal, chain))
            for entry in journal.entries(chain):
                if entry.kind in ("load", "value"):
                    step, value = entry.data["step"], Decimal(entry.data["value"])
                    stored[chain.id, entry.kind == "load", step, value] += 1
                    tally["wrong"] += entry.data["how"] != "loads" and sent.get(value) != step
    filled = Counter((trial, step) for trial, is_load, step, _value in stored.elements() if not is_load)
    tally["announced"] = announced.total()
    tally["lost"] = len(announced.keys() - stored.keys())
    tally["repeated"] = sum(times - 1 for counter in (announced, stored, filled) for times in counter.values())
    tally["stored, killed before the announcement"] = len(stored.keys() - announced.keys())
    return tally


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        found = kill_repeatedly(Path(scratch), int(sys.argv[1]) if sys.argv[1:] else 200, seed=0)
    for name in ("kills", "announced", "lost", "repeated", "wrong", "stored, killed before the announcement"):
        print(f"{name}: {found[name]}")
