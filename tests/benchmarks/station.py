"""A season's trials reach the office while the broker and the collector are each killed.

python -m tests.benchmarks.station [--laptops 20] [--trials 1000]
"""

import argparse
import json
import subprocess
import tempfile
import time
from contextlib import ExitStack, contextmanager
from itertools import cycle
from pathlib import Path

from acquisition.record.journal import Journal
from simulators.scenarios import SCENARIOS
from tests.command_line import FIELDGAUGE, fieldgauge
from tests.mosquitto import Mosquitto
from tests.records import heads
from tests.trials import store_trial


@contextmanager
def running(output, *arguments, **options):
    """A fieldgauge process, which is killed on leaving if it has not ended."""
    with output.open("ab") as file:
        command = [*FIELDGAUGE, *map(str, arguments)]
        process = subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=file, stderr=file, **options)
    try:
        yield process
    finally:
        process.kill()
        process.wait()


def until(done, seconds=60):
    deadline = time.monotonic() + seconds
    while not (found := done()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.01)
    return found


def season(root, laptops, trials):
    """Returns the figures. Every laptop calls its trials T1, T2 and so on."""
    folders = [root / f"laptop-{number}" for number in range(laptops)]
    for seed, scenario in zip(range(trials), cycle(SCENARIOS)):
        store_trial(folders[seed % laptops], f"T{seed // laptops + 1}", scenario, seed=seed)

    with ExitStack() as stack:
        broker = stack.enter_context(Mosquitto(root))
        office = stack.enter_context(Journal(root / "office"))

        def start(command, folder, *options):
            arguments = (command, broker.url, "--data", folder, *options)
            return stack.enter_context(running(root / f"{folder.name}.txt", *arguments))

        def publish(folder):
            return start("publish", folder, "--crew-name", folder.name, "--timeout", 120)

        def arrived():
            return office.database.execute("SELECT count(*) FROM chains").fetchone()[0]

        began = time.monotonic()
        collector = start("collect", office.folder)
        # One laptop comes in late, so that there is work left after both kills however fast the rest is.
        publishers = [publish(folder) for folder in folders[1:]]
        until(lambda: arrived() >= trials // 4, 600)
        broker.kill()
        figures = {"arrived_at_broker_kill": arrived()}
        broker.start()
        until(lambda: arrived() >= trials // 2, 600)
        collector.kill()
        collector.wait()
        figures["arrived_at_collector_kill"] = arrived()
        collector = start("collect", office.folder)
        publishers.append(publish(folders[0]))
        figures["failed_publishers"] = sum(publisher.wait(900) != 0 for publisher in publishers)
        figures["seconds"] = round(time.monotonic() - began, 1)
        # Killed, so that only what it had committed when it acknowledged can count.
        collector.kill()
        collector.wait()

        sent, received = heads(*(stack.enter_context(Journal(folder)) for folder in folders)), heads(office)
        figures |= {"sent": len(sent), "received": len(received), "same_final_hash": len(set(sent) & set(received))}
        figures["entries"] = office.database.execute("SELECT count(*) FROM entries").fetchone()[0]
        figures["entries_sent"] = sum(length for _uid, length, _head in sent)

    began = time.monotonic()
    figures["verify_status"] = fieldgauge("verify", "--data", root / "office", timeout=600).returncode
    figures["verify_seconds"] = round(time.monotonic() - began, 1)
    began = time.monotonic()
    listed = json.loads(fieldgauge("list", "--json", "--data", root / "office").stdout)
    figures["list_seconds"] = round(time.monotonic() - began, 1)
    figures["distinct_ids"] = len({trial["id"] for trial in listed})
    figures["megabytes"] = round((root / "office" / "journal.sqlite").stat().st_size / 1e6, 1)
    return figures


def all_arrived(figures, trials):
    counts = {figures[name] for name in ("sent", "received", "same_final_hash", "distinct_ids")}
    whole = counts == {trials} and figures["entries"] == figures["entries_sent"]
    return whole and figures["failed_publishers"] == figures["verify_status"] == 0


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--laptops", type=int, default=20)
    parser.add_argument("--trials", type=int, default=1000)
    args = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        measured = season(Path(scratch), args.laptops, args.trials)
    print(json.dumps(measured, indent=2))
    raise SystemExit(not all_arrived(measured, args.trials))
