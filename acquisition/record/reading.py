"""Reads one trial's rows from the journal, and checks them against their hashes and against the trial's copy."""

import json
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from acquisition.record.chains import LOST, Chain, ChainTable
from acquisition.record.copies import CopyName, copies_of, read_label, trial_uid
from acquisition.record.entries import NO_HASH, chain_hash
from acquisition.record.failures import Damaged, explained
from acquisition.record.hashes import Row, breaks
from devices.messages import Message

ROWS = """SELECT CAST(coalesce(seq, 0) AS INTEGER), CAST(coalesce(body, '') AS TEXT), CAST(coalesce(hash, '') AS TEXT)
    FROM entries WHERE chain = ?"""
_UNREADABLE = Message("The part of the journal that holds it cannot be read.")


@dataclass(frozen=True, slots=True)
class Stored:
    """A chain as it stands, with this folder's reports on it if it is another folder's trial."""

    chain: Chain
    # Empty if all is sound. Otherwise the rows are not to be used.
    faults: list[Message]
    rows: list[Row] = field(default_factory=list)
    side: Chain | None = None
    reports: list[Row] = field(default_factory=list)


def read(database: sqlite3.Connection, folder: Path, chain: Chain) -> Stored:
    """A run may be adding entries meanwhile. This takes no write lock."""
    # Before the journal, which a copy is never ahead of unless entries were lost.
    copies = copies_of(folder, chain.uid)
    try:
        with one_moment(database, folder):
            stored = _read(database, folder, chain)
    except Damaged:
        stored = Stored(chain, [_UNREADABLE])
    if stored.faults and copies and (label := read_label(folder, max(copies))):
        # Its id may be what is damaged.
        return replace(stored, chain=replace(stored.chain, id=label.id))
    return stored if stored.faults else replace(stored, faults=list(_lacking(stored, copies)))


def opening(row: Row) -> dict[str, Any] | None:
    """The data of a chain's first entry, if that is intact."""
    if chain_hash(NO_HASH, row[1]) == row[2]:
        with suppress(ValueError, LookupError, TypeError, RecursionError):
            return dict(json.loads(row[1])["data"])
    return None


@contextmanager
def one_moment(database: sqlite3.Connection, folder: Path) -> Iterator[None]:
    with explained(folder):
        if database.in_transaction:
            yield
            return
        database.execute("BEGIN")
        try:
            yield
        finally:
            database.rollback()


def _read(database: sqlite3.Connection, folder: Path, asked: Chain) -> Stored:
    table = ChainTable(database, folder)
    chain = table.at(asked.key)
    if asked.key == LOST or chain is None or chain.uid != asked.uid:
        return Stored(asked, [Message("The journal has lost it.")])
    rows, faults = _checked_rows(database, chain)
    if chain.id is None:
        return Stored(chain, faults, rows)
    faults = faults or list(_misfiled(table, folder, chain, opening(rows[0]) or {}))
    side = table.find("about", chain.key)
    reports: list[Row] = []
    if side:
        reports, found = _checked_rows(database, side)
        faults += [Message("In the record of reports: {damage}", damage=each) for each in found]
    return Stored(chain, faults, rows, side, reports)


def _checked_rows(database: sqlite3.Connection, chain: Chain) -> tuple[list[Row], list[Message]]:
    rows = database.execute(f"{ROWS} ORDER BY seq", (chain.key,)).fetchall()
    return rows, breaks(rows, chain.length, chain.head, (0, NO_HASH))


def _misfiled(table: ChainTable, folder: Path, chain: Chain, own: dict[str, Any]) -> Iterator[Message]:
    if (own.get("uid"), own.get("origin")) != (trial_uid(chain.uid), chain.origin):
        yield Message("The entries stored under this id are those of another trial.")
    elif chain.id != own.get("id") and table.indexed("id", chain.id) != chain.key:
        labels = (read_label(folder, name) for name in copies_of(folder, chain.uid))
        if not any(label and label.id == chain.id for label in labels):
            yield Message("Its id is not the one that it was stored under.")


def _lacking(stored: Stored, copies: Sequence[CopyName]) -> Iterator[Message]:
    """A journal that lost its log, or was replaced by an older one, is sound in itself."""
    if not all(name.within(stored.rows, len(stored.reports)) for name in copies):
        yield Message(
            "Its copy holds entries that the journal lacks. The copy has {theirs}, and the journal {ours}.",
            theirs=max(name.length + name.reports for name in copies),
            ours=len(stored.rows) + len(stored.reports),
        )
