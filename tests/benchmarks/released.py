"""What the released fieldgauge wrote opens whole and survives kills in mid-migration, and it can send to this office.

python -m tests.benchmarks.released CHECKOUT [KILLS]
"""

import json
import shutil
import sqlite3
import subprocess
import sys
import tempfile
import time
from collections import Counter
from contextlib import closing
from functools import partial
from pathlib import Path
from random import Random

from acquisition.record.copies import copies_in
from acquisition.record.database import format_of
from tests.benchmarks.damage import JOURNAL, command, record_in
from tests.benchmarks.station import running, until
from tests.command_line import FIELDGAUGE
from tests.mosquitto import Mosquitto
from tests.records import copy_folder

SCENARIOS = ("pass", "fail-depth", "oven")
SHEETS = 40


def run_released(checkout, data, *words):
    """The package in the working directory comes before the installed one."""
    done = subprocess.run(
        [*FIELDGAUGE, *map(str, words), "--data", data, "--lang", "en"],
        cwd=checkout,
        stdin=subprocess.DEVNULL,
        capture_output=True,
        encoding="utf-8",
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def fill(released, root):
    """Measured trials, imported sheets, reports, and another laptop's trial with a report on it."""
    old = root / "old"
    for scenario in SCENARIOS:
        released(old, "demo", "--headless", "--scenario", scenario)
    released(root / "guest", "demo", "--headless")
    released(root / "guest", "export", "demo-1", root / "guest.json")
    released(old, "import", root / "guest.json", "--trial", "guest")
    released(old, "export", "demo-1", root / "sheet.csv")
    for number in range(SHEETS):
        released(old, "import", root / "sheet.csv", "--trial", f"sheet-{number}")
    for name in ("demo-1", "guest"):
        released(old, "report", name, root / "report.pdf")
    return old


def holds(ours, theirs):
    """Our JSON may have more keys."""
    if isinstance(theirs, dict):
        return all(key in ours and holds(ours[key], part) for key, part in theirs.items())
    return ours == theirs


def version(data):
    with closing(sqlite3.connect(data / JOURNAL)) as database:
        return format_of(database)


def opens_whole(released, old):
    lines = json.loads(released(old, "list", "--json"))
    before = (old / JOURNAL).read_bytes()
    ours = json.loads(command(old, "list", "--json")[1])
    assert all(holds(*pair) for pair in zip(ours, lines, strict=True))
    for name in (line["id"] for line in lines):
        assert holds(
            *(
                json.loads(out)
                for out in (command(old, "show", name, "--json")[1], released(old, "show", name, "--json"))
            )
        )
    assert command(old, "verify")[1] == released(old, "verify")
    assert (old / JOURNAL).read_bytes() == before
    print(f"{len(lines)} trials list, show and verify as in the release, and the journal is unchanged")
    return len(lines)


def migrating(data, kill_after=None):
    """How long it took from the first sign of migration."""
    words = [*FIELDGAUGE, "void", "demo-2", "--reason", "practice", "--data", data]
    with subprocess.Popen(words, stdout=subprocess.DEVNULL) as process:
        while not (data / "format-1").exists():
            assert process.poll() is None or (data / "format-1").exists()
            time.sleep(0.0002)
        began = time.monotonic()
        if kill_after is not None:
            time.sleep(kill_after)
            process.kill()
    return time.monotonic() - began


def kills(released, old, trials, count):
    record, data, chance, left = record_in(old), old.with_name("killed"), Random(1), Counter()
    seconds = migrating(copy_folder(old, data))
    for _ in range(count):
        shutil.rmtree(data)
        # Most of the time goes on the copies, and the commit comes early.
        migrating(copy_folder(old, data), seconds * chance.random() ** 3)
        assert command(data, "verify")[0] == 0
        if version(data) == 1:
            left["still format 1"] += 1
            assert record_in(data) == record
            released(data, "verify")
        else:
            left["with every copy" if len(copies_in(data)) == trials else "migrated, lacking copies"] += 1
        assert command(data, "void", "demo-3", "--reason", "practice")[0] == 0
        assert record_in(data / "format-1") == record
        (data / JOURNAL).write_bytes(b"")
        assert command(data, "restore")[0] == 0
        identity, _chains, entries, _senders = record_in(data)
        assert identity == record[0] and set(entries) > set(record[2])
    print(f"{count} kills, none of which lost an entry:", dict(left))


def sends(released, old, root):
    office = root / "office"
    with Mosquitto(root / "broker") as broker, running(root / "collect.txt", "collect", broker.url, "--data", office):
        until(lambda: "Collecting" in (root / "collect.txt").read_text(encoding="utf-8"))
        released(old, "publish", broker.url)
        assert command(office, "void", "demo-2", "--reason", "practice")[0] == 0
        released(old, "report", "demo-2", root / "report.pdf")
        released(old, "export", "demo-2", root / "forked.json")
        assert [command(office, "import", root / "forked.json", *wish)[0] for wish in ([], ["--keep-both"])] == [1, 0]
        released(old, "report", "demo-2", root / "report.pdf")
        released(old, "publish", broker.url)
    assert {chain[-1] for chain in record_in(old)[1] if chain[1]} <= {chain[-1] for chain in record_in(office)[1]}
    print("The release sent every trial to this office, also one that was continued in both places")


if __name__ == "__main__":
    release = partial(run_released, Path(sys.argv[1]))
    with tempfile.TemporaryDirectory() as place:
        folder = fill(release, Path(place))
        assert version(folder) == 1
        kills(release, folder, opens_whole(release, folder), int(sys.argv[2]) if sys.argv[2:] else 100)
        sends(release, folder, Path(place))
