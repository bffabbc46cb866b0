"""Locks between processes. They are SQLite's, which end with their process on any system."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from acquisition.record.failures import explained
from devices.messages import Problem

_PATIENCE_SECONDS = 10
# Shared by all who write to the journal. Restoring, which replaces the file, holds it alone.
WRITERS = "writers"


@contextmanager
def locked(folder: Path, name: str, *, shared: bool = False, taken: Problem | None = None) -> Iterator[None]:
    """If another holds it, `taken` is raised at once. Without one, the lock is waited for."""
    with explained(folder):
        (folder / "locks").mkdir(exist_ok=True)
        patience = 0 if taken else _PATIENCE_SECONDS
        holder = sqlite3.connect(folder / "locks" / name, timeout=patience, check_same_thread=False)
    with closing(holder):
        with explained(folder):
            try:
                hold = "BEGIN; SELECT * FROM sqlite_master" if shared else "BEGIN EXCLUSIVE"
                holder.executescript(f"PRAGMA journal_mode = OFF; {hold}")
            except sqlite3.OperationalError as error:
                if taken and error.sqlite_errorname == "SQLITE_BUSY":
                    raise taken from None
                raise
        yield
