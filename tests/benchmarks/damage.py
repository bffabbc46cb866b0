"""Damages a stored folder in seeded ways. Each trial must read rightly or be named as damaged, and then be restored.

python -m tests.benchmarks.damage [COUNT [FIRST_SEED]]
"""

import io
import json
import shutil
import sqlite3
import sys
import tempfile
import traceback
from collections import Counter
from contextlib import closing, redirect_stderr, redirect_stdout, suppress
from pathlib import Path
from random import Random
from unittest.mock import patch

from acquisition.cli.main import main
from acquisition.exchange.merging import merge
from acquisition.exchange.segment import read_segment
from acquisition.record.entries import Draft, Kind
from acquisition.record.failures import Damaged
from acquisition.record.journal import Journal
from acquisition.record.summaries import summaries
from acquisition.record.voiding import void
from acquisition.station.office import Office
from acquisition.station.topics import Laptop, encode
from tests.records import begin, copy_folder, depth, go_on, report_of, segment_of
from tests.trials import store_trial

PAGE = 4096
JOURNAL, LOG = "journal.sqlite", "journal.sqlite-wal"
RECORD = (
    "SELECT identity FROM folder",
    """SELECT own.uid, own.id, own.origin, subject.uid, own.length, own.head
        FROM chains AS own LEFT JOIN chains AS subject ON subject.key = own.about ORDER BY own.uid""",
    "SELECT uid, seq, body, hash FROM entries JOIN chains ON key = chain ORDER BY uid, seq",
    "SELECT uid, crew, relayed FROM senders JOIN chains ON key = chain ORDER BY uid",
)


def command(data, *words):
    with redirect_stdout(io.StringIO()) as out, redirect_stderr(io.StringIO()) as errors:
        status = main([*map(str, words), "--data", str(data), "--lang", "en"])
    return status, out.getvalue(), errors.getvalue()


def record_in(data):
    """Read past the product, so that a fault in its reading cannot cancel itself out."""
    with closing(sqlite3.connect(data / JOURNAL)) as database:
        return [database.execute(query).fetchall() for query in RECORD]


class Folder:
    """Whole and short trials, a void one, a crew's under another id with a report on it, and two histories of one.

    It is kept twice: closed, and as a flat battery leaves it, with the last entries only in the log and the copies.
    """

    def __init__(self, root, short_trials=30):
        self.root, self.closed, self.cut = root, root / "closed", root / "cut"
        # So that a seed damages the same bytes every time.
        with patch("os.urandom", Random(0).randbytes), patch("acquisition.record.journal.wall_time", self._time):
            self._fill(short_trials)
        assert command(self.closed, "backup", root / "stick")[0] == 0
        self.lines = {line["id"]: line for line in json.loads(command(self.closed, "list", "--json")[1])}
        with Journal(self.closed) as journal:
            self.trials = {name: self.read(journal, name) for name in self.lines}
        self.record = record_in(self.closed)

    @staticmethod
    def _time():
        return "2026-10-12T09:00:00.000+08:00"

    def _fill(self, short_trials):
        store_trial(self.closed, "T1")
        store_trial(self.closed, "T2", "fail-crushing")
        with Journal(self.closed) as journal, Journal(self.root / "laptop") as laptop:
            for number in range(short_trials):
                begin(journal, f"S{number}", points=1 + number % 5)
            begin(laptop, "T1")
            topic = Laptop("一组", laptop.identity).topic("entries")
            Office(journal, lambda *_: None, print).receive(topic, encode(segment_of(laptop)))
            side = journal.add_chain("e" * 32, None, journal.identity, about=journal.chain("T1-1"))
            journal.append(side, [report_of(journal.chain("T1-1"))], "")
            guest = go_on(journal, "T1-1", depth(5, "9"))
            go_on(laptop, "T1", Draft(Kind.NOTE, {"text": "雨"}))
            merge(journal, read_segment(segment_of(laptop)), keep_both=True)
        with Journal(self.closed) as journal:
            void(journal, "S1", "练习")
            go_on(journal, "T2", Draft(Kind.NOTE, {"text": "复核"}))
            journal.append(side, [report_of(guest, "R-2")], "")
            begin(journal, "Today")
            summaries(journal)
            journal.copies.renew_all()
            copy_folder(self.closed, self.cut)

    @staticmethod
    def read(journal, name):
        side = journal.side_chain(journal.chain(name))
        return journal.trial(name).entries, side and journal.entries(side)


def flip(content, at, chance):
    content[at] ^= 1 << chance.randrange(8)


def any_bit(content, chance):
    flip(content, chance.randrange(len(content)), chance)


def small_structure_bit(content, chance):
    """Entries fill most of the file. This aims at the rest: headers, the tables of chains and summaries, indexes."""
    pages = [at for at in range(0, len(content), PAGE) if b'"action":' not in content[at : at + PAGE]]
    if chance.random() < 0.15:
        flip(content, chance.randrange(100), chance)
    elif chance.random() < 0.3:
        flip(content, chance.randrange(0, len(content), PAGE) + chance.randrange(24), chance)
    else:
        used = [at for page in chance.sample(pages, 2) for at in range(page, page + PAGE) if content[at]]
        flip(content, chance.choice(used), chance)


def zeroed_page(content, chance):
    at = chance.randrange(0, len(content), PAGE)
    content[at : at + PAGE] = bytes(len(content[at : at + PAGE]))


def random_page(content, chance):
    at = chance.randrange(0, len(content), PAGE)
    content[at : at + PAGE] = chance.randbytes(len(content[at : at + PAGE]))


def misplaced_page(content, chance):
    source, target = (chance.randrange(0, len(content), PAGE) for _ in range(2))
    content[target : target + PAGE] = content[source : source + PAGE]


def truncation(content, chance):
    del content[chance.choice([0, max(len(content) - PAGE, 0), *(chance.randrange(len(content)) for _ in range(3))]) :]


WAYS = (any_bit, any_bit, zeroed_page, random_page, misplaced_page, truncation)
TARGETS = ("journal",) * 6 + ("log", "log", "copy", "journal and copy")


def spoil(path, chance):
    way = chance.choice(WAYS + (small_structure_bit,) * 4 * (path.name == JOURNAL))
    content = bytearray(path.read_bytes())
    way(content, chance)
    path.write_bytes(content)
    return way.__name__


def named_as_damaged(folder, data, copy_too):
    """Fails if any trial is read wrongly, or is neither read nor named."""
    status, out, errors = command(data, "list", "--json")
    listed = json.loads(out)
    assert status == 0 or "restore" in errors, errors
    # Where the journal and the copy have both lost a trial's id, it goes by the beginning of its uid.
    names = {name: name for name in folder.lines}
    if copy_too:
        vanished = names.keys() - {line["id"] for line in listed}
        names |= {name: folder.trials[name][0][0].data["uid"][:8] for name in vanished}
    assert {line["id"] for line in listed} >= set(names.values()), "a trial vanished from the list"
    assert all(line["verdict"] == "damaged" or line == folder.lines.get(line["id"]) for line in listed), "a wrong line"
    damaged = set(folder.trials)
    with suppress(Damaged), Journal(data, create=False) as journal:
        for name, truth in folder.trials.items():
            with suppress(Damaged):
                if names[name] != name:
                    continue
                assert folder.read(journal, name) == truth, f"{name} was read wrongly"
                damaged.remove(name)
    damaged |= {line["id"] for line in listed if line["verdict"] == "damaged"} & set(folder.lines)
    status, out, _errors = command(data, "verify")
    assert all(f"{names[name]}: DAMAGED" in out for name in damaged), f"verify does not name {damaged}"
    assert status == 1 or (not damaged and record_in(data) == folder.record), "verify passed a changed record"
    return damaged


def one_way(folder, seed):
    """What was damaged and how; how many trials were named as damaged; and whether the backup was needed."""
    chance, data, unread = Random(seed), folder.root / "data", folder.root / "unread"
    target = chance.choice(TARGETS)
    for place in (data, unread):
        shutil.rmtree(place, ignore_errors=True)
    copy_folder(folder.cut if target == "log" or chance.random() < 0.2 else folder.closed, data)
    # The longer a trial's copy, the likelier it is hit.
    copies = sorted(data.glob("copies/*/*"))
    (copy,) = chance.choices(copies, [path.stat().st_size for path in copies])
    files = {"journal": data / JOURNAL, "log": data / LOG, "copy": copy}
    ways = [spoil(files[name], chance) for name in target.split(" and ")]
    copy_folder(data, unread)
    damaged = named_as_damaged(folder, data, copy_too=len(ways) > 1)

    # Reading may mend a cache, and takes the log into the journal. Restoring must not depend on that.
    data = chance.choice([data, unread])
    status, out, errors = command(data, "restore")
    needed_backup = status != 0
    if needed_backup:
        assert len(ways) > 1, errors
        assert command(data, "verify")[0] == 1, "a trial that could not be restored verifies"
        status, out, errors = command(data, "restore", folder.root / "stick")
        assert status == 0, errors
    assert record_in(data) == folder.record, f"the record is not as it was: {out}"
    assert command(data, "verify")[0] == 0, "verify fails after restoring"
    lines = {line["id"]: line for line in json.loads(command(data, "list", "--json")[1])}
    # A trial of which both the row and the copy were lost goes to the end.
    assert lines == folder.lines and (needed_backup or list(lines) == list(folder.lines)), "the list is not as it was"
    assert command(data, "void", "T1", "--reason", "it can be written to")[0] == 0
    return target, len(damaged), needed_backup


def run(count=1000, first=0):
    tally, failures = Counter(), []
    with tempfile.TemporaryDirectory() as root:
        folder = Folder(Path(root))
        for seed in range(first, first + count):
            try:
                target, damaged, needed_backup = one_way(folder, seed)
            except Exception:
                failures.append(seed)
                print(f"seed {seed}:", traceback.format_exc(limit=-2), flush=True)
                continue
            extent = "none" if not damaged else "all" if damaged == len(folder.trials) else "some"
            tally.update([(target, "ways"), (target, extent), *[(target, "needed the backup")] * needed_backup])
    print(f"{len(folder.trials)} trials. By how many of them were named as damaged:")
    for target in dict.fromkeys(TARGETS):
        columns = ("ways", "none", "some", "all", "needed the backup")
        print(f"{target}:", ", ".join(f"{column} {tally[target, column]}" for column in columns))
    print(f"Read wrongly, not named, or not restored: {len(failures)} of {count}", *failures)
    return failures


if __name__ == "__main__":
    sys.exit(bool(run(*map(int, sys.argv[1:]))))
