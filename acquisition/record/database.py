"""The data folder's SQLite file: its schema and its version, and how it is made and opened."""

import errno
import os
import re
import sqlite3
import sys
from contextlib import closing, suppress
from pathlib import Path

from acquisition.record.copies import any_copy, newest_format
from acquisition.record.entries import FORMAT
from acquisition.record.failures import FAILURES, damaged, damaged_file, explain
from acquisition.record.failures import FILE_NAME as FILE_NAME
from acquisition.record.failures import StorageFailed as StorageFailed
from acquisition.record.failures import explained as explained
from acquisition.record.locks import locked
from devices.messages import Message, Problem

_PATIENCE_SECONDS = 10
# Of a data folder.
IDENTITY = re.compile("[0-9a-f]{16}")
LOG_NAME = f"{FILE_NAME}-wal"
CACHES = ("summaries", "acknowledged")
SCHEMA = (
    "CREATE TABLE folder (identity TEXT NOT NULL)",
    # A chain is a trial, or (with `about` and no `id`) this folder's reports on another folder's trial.
    # `length` and `head` repeat the last entry's, so that entries dropped from the end are noticed.
    """CREATE TABLE chains (
        key INTEGER PRIMARY KEY, uid TEXT NOT NULL UNIQUE, id TEXT UNIQUE, origin TEXT NOT NULL,
        about INTEGER UNIQUE REFERENCES chains, length INTEGER NOT NULL, head TEXT NOT NULL)""",
    """CREATE TABLE entries (
        chain INTEGER NOT NULL REFERENCES chains, seq INTEGER NOT NULL, body TEXT NOT NULL, hash TEXT NOT NULL,
        PRIMARY KEY (chain, seq)) WITHOUT ROWID""",
    # At the office: the crew that sent each trial, and whether its laptop had only imported it.
    "CREATE TABLE senders (chain INTEGER PRIMARY KEY REFERENCES chains, crew TEXT NOT NULL, relayed INTEGER NOT NULL)",
    # The two tables below can be emptied at no loss. A summary's `version` includes its checksum.
    """CREATE TABLE summaries (
        chain INTEGER PRIMARY KEY, length INTEGER NOT NULL, version TEXT NOT NULL, body TEXT NOT NULL)""",
    """CREATE TABLE acknowledged (
        station TEXT NOT NULL, chain INTEGER NOT NULL, length INTEGER NOT NULL,
        PRIMARY KEY (station, chain)) WITHOUT ROWID""",
)
_UNWRITABLE = ("SQLITE_READONLY", "SQLITE_CANTOPEN", "SQLITE_IOERR", "SQLITE_FULL", "SQLITE_PERM")


def connect(folder: Path, *, create: bool) -> tuple[sqlite3.Connection, StorageFailed | None]:
    """With the connection comes why it can only read, if so.

    Without `create`, a folder that has no journal reads as an empty one and is left as it is.
    """
    with explained(folder):
        if folder.is_file():
            raise NotADirectoryError(errno.ENOTDIR, os.strerror(errno.ENOTDIR))
        if not _is_there(folder):
            if not create:
                return blank(":memory:", os.urandom(8).hex()), None
            _create(folder)
        try:
            return _checked(_open(folder / FILE_NAME), folder), None
        except sqlite3.OperationalError as error:
            # Even a reader needs to make a file beside the journal, which a full or read-only disk does not allow.
            if create or not error.sqlite_errorname.startswith(_UNWRITABLE):
                raise
            return _checked(open_untouched(folder), folder), explain(folder, error)


def has_log(folder: Path) -> bool:
    """Another program has the journal open, or was killed."""
    with suppress(OSError):
        return bool(_size(folder / LOG_NAME))
    return False


def open_untouched(folder: Path) -> sqlite3.Connection:
    """Takes no lock and makes no file. Were another program to write meanwhile, the hashes would show it."""
    # SQLite takes a URI's host to be a mistake, so a Windows share goes into the path.
    address = (folder / FILE_NAME).absolute().as_uri().removeprefix("file://")
    address = f"file://{address}" if address.startswith("/") else f"file:////{address}"
    if not has_log(folder):
        return _open(f"{address}?immutable=1")
    database = _open(f"{address}?mode=ro&vfs={'win32' if sys.platform == 'win32' else 'unix'}-none")
    # The index of the log is then kept in memory.
    database.execute("PRAGMA locking_mode = EXCLUSIVE")
    return database


def blank(path: Path | str, identity: str) -> sqlite3.Connection:
    """A journal with no trials. Nobody else knows of it yet, so nothing is synced until `finish`."""
    database = _open(path)
    try:
        database.executescript(";".join(("PRAGMA journal_mode = MEMORY", "PRAGMA synchronous = OFF", *SCHEMA)))
        database.execute("INSERT INTO folder VALUES (?)", (identity,))
        database.execute(f"PRAGMA user_version = {FORMAT}")
    except BaseException:
        database.close()
        raise
    return database


def finish(database: sqlite3.Connection, path: Path) -> None:
    """Closes what `blank` began, ready to be renamed into place."""
    database.execute("PRAGMA journal_mode = WAL")
    database.close()
    with path.open("rb+") as file:
        os.fsync(file.fileno())


def format_of(database: sqlite3.Connection) -> int:
    return int(database.execute("PRAGMA user_version").fetchone()[0])


def _open(where: Path | str) -> sqlite3.Connection:
    database = sqlite3.connect(
        where,
        uri=isinstance(where, str),
        timeout=_PATIENCE_SECONDS,
        isolation_level=None,
        # A run opens its journal and then hands it to the one thread that owns the trial.
        check_same_thread=False,
    )
    # Damaged text is for the hashes to find.
    database.text_factory = lambda stored: stored.decode(errors="replace")
    return database


def _size(path: Path) -> int | None:
    try:
        return path.stat().st_size
    except FileNotFoundError:
        return None


def _is_there(folder: Path) -> bool:
    """SQLite would take a journal that is empty or gone for a new one, and delete the log that lies beside it."""
    path = folder / FILE_NAME
    if _size(path) is None and not (has_log(folder) or any_copy(folder)):
        return False
    # Looked at again, since another program may just have made all three.
    if (size := _size(path)) is None:
        raise damaged(Message("{file} is missing, though this folder has held trials.", file=path))
    # Shorter than SQLite's own header.
    if size < 100:
        raise damaged(Message("{file} is damaged: it is empty.", file=path))
    return True


def _create(folder: Path) -> None:
    """The journal appears whole, so one that is empty is always damage. Two programs may meet in a new folder."""
    folder.mkdir(parents=True, exist_ok=True)
    with locked(folder, "new"):
        if not (folder / FILE_NAME).exists():
            draft = folder / f".{FILE_NAME}.part"
            draft.unlink(missing_ok=True)
            with closing(blank(draft, os.urandom(8).hex())) as database:
                finish(database, draft)
            draft.replace(folder / FILE_NAME)


def _checked(database: sqlite3.Connection, folder: Path) -> sqlite3.Connection:
    try:
        if (version := format_of(database)) < 1:
            raise damaged_file(folder)
        if version > FORMAT:
            raise _newer(folder, version)
        database.execute("PRAGMA synchronous = FULL")
        database.execute("PRAGMA cell_size_check = ON")
    except BaseException:
        database.close()
        raise
    return database


def _newer(folder: Path, version: int) -> Problem:
    message = Message(
        "The data folder {folder} was written by a newer fieldgauge (format {theirs}; this one reads {ours}). "
        "Nothing was changed. Install the newer version.",
        folder=folder,
        theirs=version,
        ours=FORMAT,
    )
    # One flipped bit looks the same. But a newer fieldgauge would have left a copy in its own format.
    if (version ^ FORMAT).bit_count() == 1 and newest_format(folder) == FORMAT:
        return damaged(Message("{newer} If none was ever used here, it is damaged.", newer=message))
    return Problem(message)


class Transaction:
    """All or nothing, with its failures explained. Inside another transaction, it is part of that one."""

    def __init__(self, database: sqlite3.Connection, folder: Path) -> None:
        self._database, self._folder = database, folder
        self._outermost = not database.in_transaction

    def __enter__(self) -> None:
        if self._outermost:
            self._execute("BEGIN IMMEDIATE")

    def __exit__(self, _kind: object, error: BaseException | None, _traceback: object) -> None:
        if error is not None:
            self._abandon(error)
        elif self._outermost:
            self._execute("COMMIT")

    def _execute(self, statement: str) -> None:
        try:
            self._database.execute(statement)
        except BaseException as error:
            self._abandon(error)
            raise

    def _abandon(self, error: BaseException) -> None:
        with explained(self._folder):
            if self._outermost:
                self._database.rollback()
            if isinstance(error, FAILURES):
                raise error
