"""The data folder's failures, in plain words."""

import errno
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from devices.causes import cause_of
from devices.messages import Message, Problem

FILE_NAME = "journal.sqlite"
# SQLite quotes a damaged schema in its error, which then may not be UTF-8; and it believes a damaged cell's size.
FAILURES = (sqlite3.Error, OSError, UnicodeDecodeError, MemoryError)
# Our statements are fixed and our writes are checked first, so only a damaged file refuses one in the later ways.
_DAMAGE = ("SQLITE_CORRUPT", "SQLITE_NOTADB", "SQLITE_ERROR", "SQLITE_CONSTRAINT", "SQLITE_MISMATCH", "SQLITE_TOOBIG")
RESTORE = Message("Choose Restore on the home screen, or run `fieldgauge restore`.")


class StorageFailed(Problem):
    """The data folder could not be read or written. Nothing of the failed write is stored."""


class Damaged(StorageFailed):
    """The journal, or one trial in it, is not what was written. Restoring is the cure."""


def damaged(what: Message) -> Damaged:
    return Damaged(Message("{what} {cure}", what=what, cure=RESTORE))


def damaged_file(folder: Path) -> Damaged:
    return damaged(Message("{file} is damaged.", file=folder / FILE_NAME))


def damaged_trial(trial_id: str) -> Damaged:
    return damaged(Message('The record of trial "{id}" is damaged.', id=trial_id))


@contextmanager
def explained(folder: Path) -> Iterator[None]:
    try:
        yield
    except FAILURES as error:
        raise explain(folder, error) from error


def explain(folder: Path, error: BaseException) -> StorageFailed:
    name = getattr(error, "sqlite_errorname", "")
    if name.startswith(_DAMAGE) or isinstance(error, UnicodeDecodeError | MemoryError):
        return damaged_file(folder)
    if name.startswith(("SQLITE_FULL", "SQLITE_IOERR")) or getattr(error, "errno", None) == errno.ENOSPC:
        message = Message("The disk that holds {folder} is full or failing. Free some space on it.", folder=folder)
    elif name.startswith("SQLITE_BUSY"):
        message = Message("Another program is keeping the records in {folder} locked. Close it.", folder=folder)
    else:
        message = Message(
            "The data folder {folder} cannot be used ({cause}). Name a folder that you may write to with --data.",
            folder=folder,
            cause=cause_of(error),
        )
    return StorageFailed(message)
