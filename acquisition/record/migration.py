"""Brings a data folder of an earlier format up to ours, having first copied it aside for the version that wrote it."""

import shutil
import sqlite3
from contextlib import closing
from itertools import count
from pathlib import Path

from acquisition.files import whole_file
from acquisition.record.database import FILE_NAME, StorageFailed, format_of
from acquisition.record.entries import FORMAT
from devices.messages import Problem


def migrate(database: sqlite3.Connection, folder: Path) -> None:
    """Call it in the transaction that adds to the record: a write that fails then leaves the format as it was."""
    if (theirs := format_of(database)) < FORMAT:
        _copy_aside(folder, f"format-{theirs}")
        # Format 2 has format 1's tables. It adds kinds of entry and fields that an older fieldgauge would misread.
        # Each trial gets its own copy once this is committed: see `Journal.close`.
        database.execute(f"PRAGMA user_version = {FORMAT}")


def _copy_aside(folder: Path, name: str) -> None:
    """The caller holds the write lock, so a second connection sees the journal just as it was before this write."""
    with closing(sqlite3.connect(folder / FILE_NAME)) as source:
        for number in count(1):
            aside = folder / (name if number == 1 else f"{name}-{number}")
            if not (aside / FILE_NAME).exists():
                break
            if _holds_the_same(aside / FILE_NAME, source):
                return
        aside.mkdir(exist_ok=True)
        for left_by_a_kill in aside.glob(".fieldgauge-*"):
            left_by_a_kill.unlink()
        for settings in filter(Path.is_file, folder.glob("*.toml")):
            shutil.copyfile(settings, aside / settings.name)
        try:
            with whole_file(aside / FILE_NAME) as draft, closing(sqlite3.connect(draft)) as copy:
                source.backup(copy)
        except Problem as problem:
            raise StorageFailed(problem.message) from None


def _holds_the_same(path: Path, source: sqlite3.Connection) -> bool:
    """As after a write that failed. Any other copy is of another time, and is never overwritten."""
    query = "SELECT uid, length, head FROM chains ORDER BY key"
    try:
        with closing(sqlite3.connect(path)) as copy:
            held = format_of(copy), copy.execute(query).fetchall()
    except sqlite3.DatabaseError:
        return False
    return held == (format_of(source), source.execute(query).fetchall())
