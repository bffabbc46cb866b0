"""The journal's table of chains, read so that a damaged row, page or index neither hides a trial nor renames one."""

import sqlite3
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

from acquisition.record.copies import CopyName, copies_of, read_label, stand_in_id
from acquisition.record.failures import Damaged, explained

# Damage may leave any type in any cell, but for the rowid, which is the key.
_SELECT = """SELECT rowid, CAST(coalesce(uid, '') AS TEXT),
    CAST(CASE WHEN about IS NULL THEN coalesce(id, '?') ELSE id END AS TEXT), CAST(coalesce(origin, '') AS TEXT),
    CAST(coalesce(length, 0) AS INTEGER), CAST(coalesce(head, '') AS TEXT), CAST(about AS INTEGER)
    FROM chains NOT INDEXED"""
# The key of a trial that is known only by its copy.
LOST = 0
Column = Literal["uid", "id", "about"]


@dataclass(frozen=True, slots=True)
class Chain:
    """A stored trial. `length` and `head` are as they stood when it was looked up."""

    key: int
    # The same in every data folder that holds the trial. A second history of it adds a mark: see `trial_uid`.
    uid: str
    # What this folder calls it: the trial's own id, where that was free.
    id: str
    # The identity of the folder in which it began.
    origin: str
    length: int
    head: str
    # Set, in place of an id, on a chain of reports on another folder's trial.
    about: int | None = None


def lost_trials(folder: Path, copies: Mapping[str, Sequence[CopyName]], held: Iterable[Chain] = ()) -> list[Chain]:
    """Those that have a copy and are not among the chains held."""
    lost = []
    for uid in copies.keys() - {chain.uid for chain in held if chain.id is not None}:
        name = max(copies[uid])
        label = read_label(folder, name)
        key, trial_id, origin = (label.key, label.id, label.origin) if label else (0, stand_in_id(uid), "")
        lost.append((key, uid, Chain(LOST, uid, trial_id, origin, name.length, name.head)))
    return [chain for _key, _uid, chain in sorted(lost)]


class ChainTable:
    def __init__(self, database: sqlite3.Connection, folder: Path) -> None:
        self._database, self._folder = database, folder
        self._scan_failed = False

    def _select(self, clause: str, *values: object) -> list[Chain]:
        with explained(self._folder):
            return [Chain(*row) for row in self._database.execute(f"{_SELECT} {clause}", values)]

    def at(self, key: int) -> Chain | None:
        return next(iter(self._select("WHERE rowid = ?", key)), None)

    def readable(self) -> list[Chain]:
        """Oldest first. Only the rows on a damaged page are left out."""
        with suppress(Damaged):
            return self._select("ORDER BY rowid")
        self._scan_failed = True
        found: list[Chain] = []
        for key in range(1, self.last_key() + 1):
            with suppress(Damaged):
                found += self._select("WHERE rowid = ?", key)
        return found

    def gaps(self) -> int:
        """How many numbers have neither a trial nor a chain of reports about one."""
        query = """SELECT count(*) FROM chains NOT INDEXED WHERE id IS NOT NULL OR about IS NULL
            OR about IN (SELECT rowid FROM chains NOT INDEXED WHERE id IS NOT NULL)"""
        with suppress(Damaged), explained(self._folder):
            if not self._scan_failed:
                return max(self.last_key() - int(self._database.execute(query).fetchone()[0]), 0)
        return max(max(self.last_key(), 1) - len(self.readable()), 0)

    def last_key(self) -> int:
        """Chains are numbered from 1 and never deleted, so this is how many there should be."""
        keys = [0]
        for query in ("SELECT max(rowid) FROM chains", "SELECT CAST(max(chain) AS INTEGER) FROM entries"):
            with suppress(Damaged), explained(self._folder):
                keys.append(self._database.execute(query).fetchone()[0] or 0)
        with suppress(Damaged), explained(self._folder):
            # A damaged number may be anything, but each chain takes more than a tenth of a page.
            return min(max(keys), 10 * int(self._database.execute("PRAGMA page_count").fetchone()[0]))
        return 0

    def indexed(self, column: Column, value: object) -> int | None:
        """The index holds each value a second time, so it can vouch for a row."""
        with suppress(Damaged), explained(self._folder):
            if row := self._database.execute(f"SELECT rowid FROM chains WHERE {column} = ?", (value,)).fetchone():
                return int(row[0])
        return None

    def find(self, column: Column, value: str | int) -> Chain | None:
        """A chain that the index has and the table lacks comes back with the key LOST."""
        key = self.indexed(column, value)
        with suppress(Damaged):
            if key is not None and (chain := self.at(key)) and getattr(chain, column) == value:
                return chain
        try:
            found = self._select(f"WHERE {column} = ?", value)
        except Damaged:
            found = [chain for chain in self.readable() if getattr(chain, column) == value]
        if found or key is None:
            return next(iter(found), None)
        unknown = Chain(LOST, "", str(value), "", 0, "")
        return replace(unknown, uid=str(value)) if column == "uid" else unknown

    def sender(self, chain: Chain) -> tuple[str | None, bool]:
        query = "SELECT CAST(crew AS TEXT), relayed FROM senders WHERE chain = ? AND relayed IN (0, 1)"
        try:
            with explained(self._folder):
                crew, relayed = self._database.execute(query, (chain.key,)).fetchone() or (None, False)
        except Damaged:
            labels = (read_label(self._folder, name) for name in copies_of(self._folder, chain.uid))
            return next(((label.crew, label.relayed) for label in labels if label), (None, False))
        return crew, bool(relayed)
