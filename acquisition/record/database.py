"""The data folder's SQLite file: its schema, its version, and its failures in plain words."""

import errno
import os
import sqlite3
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from acquisition.record.entries import FORMAT
from devices.messages import Problem

FILE_NAME = "journal.sqlite"
_PATIENCE_SECONDS = 10

_SCHEMA = (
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
    # The two tables below can be emptied at no loss.
    """CREATE TABLE summaries (
        chain INTEGER PRIMARY KEY, length INTEGER NOT NULL, version TEXT NOT NULL, body TEXT NOT NULL)""",
    """CREATE TABLE acknowledged (
        station TEXT NOT NULL, chain INTEGER NOT NULL, length INTEGER NOT NULL,
        PRIMARY KEY (station, chain)) WITHOUT ROWID""",
)


class StorageFailed(Problem):
    """The data folder could not be read or written. Nothing of the failed write is stored."""


@contextmanager
def explained(folder: Path) -> Iterator[None]:
    try:
        yield
    except (sqlite3.Error, OSError) as error:
        raise StorageFailed(_explain(folder, error).message) from error


def _explain(folder: Path, error: Exception) -> Problem:
    name = getattr(error, "sqlite_errorname", "")
    if name.startswith(("SQLITE_FULL", "SQLITE_IOERR")):
        return Problem("The disk that holds {folder} is full or failing. Free some space on it.", folder=folder)
    if name.startswith("SQLITE_BUSY"):
        return Problem("Another program is keeping the records in {folder} locked. Close it.", folder=folder)
    if name.startswith(("SQLITE_CORRUPT", "SQLITE_NOTADB")):
        return Problem("{file} is damaged. Keep it, and restore a copy of the data folder.", file=folder / FILE_NAME)
    return Problem(
        "The data folder {folder} cannot be used ({cause}). Name a folder that you may write to with --data.",
        folder=folder,
        cause=getattr(error, "strerror", None) or error,
    )


def connect(folder: Path, *, create: bool) -> sqlite3.Connection:
    """Without `create`, a folder that has no journal reads as an empty one and is left as it is."""
    path = folder / FILE_NAME
    with explained(folder):
        if folder.is_file():
            raise NotADirectoryError(errno.ENOTDIR, os.strerror(errno.ENOTDIR))
        if create:
            folder.mkdir(parents=True, exist_ok=True)
        database = sqlite3.connect(
            path if path.exists() or create else ":memory:",
            timeout=_PATIENCE_SECONDS,
            isolation_level=None,
            # A run opens its journal and then hands it to the one thread that owns the trial.
            check_same_thread=False,
        )
        try:
            _prepare(database, folder)
        except BaseException:
            database.close()
            raise
    return database


def format_of(database: sqlite3.Connection) -> int:
    return int(database.execute("PRAGMA user_version").fetchone()[0])


def _prepare(database: sqlite3.Connection, folder: Path) -> None:
    version = format_of(database)
    if version > FORMAT:
        raise Problem(
            "The data folder {folder} was written by a newer fieldgauge (format {theirs}; this one reads {ours}). "
            "Nothing was changed. Install the newer version.",
            folder=folder,
            theirs=version,
            ours=FORMAT,
        )
    database.execute("PRAGMA synchronous = FULL")
    if version == 0:
        _enter_wal_mode(database)
        with Transaction(database, folder):
            if format_of(database) == 0:
                for statement in _SCHEMA:
                    database.execute(statement)
                database.execute("INSERT INTO folder VALUES (?)", (os.urandom(8).hex(),))
                database.execute(f"PRAGMA user_version = {FORMAT}")


def _enter_wal_mode(database: sqlite3.Connection) -> None:
    """SQLite's own timeout does not cover this switch, and two programs may meet in a new folder."""
    deadline = time.monotonic() + _PATIENCE_SECONDS
    while True:
        try:
            database.execute("PRAGMA journal_mode = WAL")
            return
        except sqlite3.OperationalError as error:
            if error.sqlite_errorname != "SQLITE_BUSY" or time.monotonic() > deadline:
                raise
            time.sleep(0.01)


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
            if isinstance(error, sqlite3.Error | OSError):
                raise error
