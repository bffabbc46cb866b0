"""The append-only journal: a hash chain of entries for each trial in a data folder."""

import os
import sqlite3
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Self

from acquisition import __version__
from acquisition.record.database import Transaction, connect, explained
from acquisition.record.entries import FORMAT, NO_HASH, Draft, Entry, Kind, read_entry, seal
from acquisition.record.migration import migrate
from acquisition.record.standard import STANDARD
from acquisition.record.values import Malformed
from devices.messages import BadInput, Message, Problem

if TYPE_CHECKING:
    from acquisition.record.trial import Trial

LONGEST_ID = 64
_CHAIN = "SELECT key, uid, id, origin, length, head FROM chains"


@dataclass(frozen=True, slots=True)
class Chain:
    """A stored trial. `length` and `head` are as they stood when it was looked up."""

    key: int
    # The same in every data folder that holds the trial.
    uid: str
    # What this folder calls it: the trial's own id, where that was free.
    id: str
    # The identity of the folder in which it began.
    origin: str
    length: int
    head: str


@dataclass(frozen=True, slots=True)
class Imported:
    """What became of a sheet or a bundle that was brought into the journal."""

    # What this data folder calls the trial.
    id: str
    message: Message


def check_id(trial_id: str) -> str:
    if not (0 < len(trial_id) <= LONGEST_ID and trial_id.isprintable() and trial_id == trial_id.strip()):
        raise BadInput(
            "A trial's id is 1 to {most} visible characters with no space at either end, such as T1.", most=LONGEST_ID
        )
    return trial_id


def wall_time() -> str:
    return datetime.now(UTC).astimezone().isoformat(timespec="milliseconds")


class Journal:
    """One connection, for one thread at a time. Every write is on the disk when it returns."""

    def __init__(self, folder: Path, *, create: bool = True) -> None:
        self.folder = folder
        self.database = connect(folder, create=create)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_exception: object) -> None:
        self.close()

    def close(self) -> None:
        self.database.close()

    def writing(self) -> Transaction:
        """Makes the reads and writes inside it one transaction."""
        return Transaction(self.database, self.folder)

    @property
    def identity(self) -> str:
        with explained(self.folder):
            return str(self.database.execute("SELECT identity FROM folder").fetchone()[0])

    def _select(self, condition: str, *values: object) -> list[Chain]:
        with explained(self.folder):
            return [Chain(*row) for row in self.database.execute(f"{_CHAIN} WHERE {condition}", values)]

    def chains(self) -> list[Chain]:
        """Every trial, oldest first."""
        return self._select("id IS NOT NULL ORDER BY key")

    def find(self, trial_id: str) -> Chain | None:
        return next(iter(self._select("id = ?", trial_id)), None) if trial_id.isprintable() else None

    def find_uid(self, uid: str) -> Chain | None:
        return next(iter(self._select("uid = ?", uid)), None)

    def chain(self, trial_id: str) -> Chain:
        if found := self.find(trial_id):
            return found
        raise BadInput(
            'There is no trial "{id}" in {folder}. `fieldgauge list` shows those there are.',
            id=trial_id,
            folder=self.folder,
        )

    def free_id(self, stem: str) -> str:
        """`stem-1`, or the first such id that is not taken."""
        number = 1
        while self.find(f"{stem}-{number}"):
            number += 1
        return f"{stem}-{number}"

    def rows(self, chain: Chain, after: int = 0) -> list[tuple[int, str, str]]:
        """The `seq`, body and hash of each entry, as stored."""
        with explained(self.folder):
            query = "SELECT seq, body, hash FROM entries WHERE chain = ? AND seq > ? ORDER BY seq"
            return self.database.execute(query, (chain.key, after)).fetchall()

    def entries(self, chain: Chain, after: int = 0) -> list[Entry]:
        try:
            return [read_entry(body, hash) for _seq, body, hash in self.rows(chain, after)]
        except ValueError as error:
            raise _damaged(chain) from error

    def trial(self, trial_id: str) -> "Trial":
        # Not at the top: it brings in pydantic, which would double the time that `list` takes.
        from acquisition.record.trial import Trial

        chain = self.chain(trial_id)
        try:
            return Trial.of(self.entries(chain), chain.id)
        except Malformed as error:
            raise _damaged(chain) from error

    def create(
        self,
        trial_id: str,
        drafts: Sequence[Draft] = (),
        *,
        operator: str = "",
        simulated: bool = False,
        sheet: str | None = None,
    ) -> Chain:
        """Begins a trial. `sheet` names the file, for one that was imported from a sheet and not measured."""
        with self.writing():
            if self.find(check_id(trial_id)):
                raise BadInput('There is already a trial "{id}". Choose another id.', id=trial_id)
            uid, origin = os.urandom(16).hex(), self.identity
            opening = {"uid": uid, "id": trial_id, "origin": origin, "simulated": simulated, "sheet": sheet}
            opening |= {"standard": STANDARD, "software": __version__, "format": FORMAT}
            self.append(self.add_chain(uid, trial_id, origin), [Draft(Kind.TRIAL, opening), *drafts], operator)
            return self.chain(trial_id)

    def add_chain(self, uid: str, trial_id: str | None, origin: str, *, about: Chain | None = None) -> Chain:
        """An empty chain, to be given its first entries in the same transaction."""
        with self.writing():
            row = (uid, trial_id, origin, about and about.key, NO_HASH)
            self.database.execute("INSERT INTO chains VALUES (NULL, ?, ?, ?, ?, 0, ?)", row)
            return self._select("uid = ?", uid)[0]

    def side_chain(self, trial: Chain) -> Chain | None:
        """This folder's reports on another folder's trial, kept apart so that the trial's chain stays its owner's."""
        return next(iter(self._select("about = ?", trial.key)), None)

    def append(self, chain: Chain, drafts: Sequence[Draft], operator: str) -> list[Entry]:
        with self.writing():
            query = "SELECT length, head FROM chains WHERE key = ?"
            length, head = self.database.execute(query, (chain.key,)).fetchone()
            entries = seal(drafts, length, head, wall_time(), operator)
            self.extend(chain, entries)
        return entries

    def extend(self, chain: Chain, entries: Sequence[Entry]) -> None:
        """Stores sealed entries, which the caller has checked to follow the chain's head."""
        with self.writing():
            migrate(self.database, self.folder)
            rows = [(chain.key, entry.seq, entry.body, entry.hash) for entry in entries]
            self.database.executemany("INSERT INTO entries VALUES (?, ?, ?, ?)", rows)
            last = (entries[-1].seq, entries[-1].hash, chain.key)
            self.database.execute("UPDATE chains SET length = ?, head = ? WHERE key = ?", last)

    @contextmanager
    def lock(self, chain: Chain) -> Iterator[None]:
        """Keeps other writers of values off a trial. SQLite's lock ends with the process, on any system."""
        with explained(self.folder):
            (self.folder / "locks").mkdir(exist_ok=True)
            holder = sqlite3.connect(self.folder / "locks" / str(chain.key), timeout=0, check_same_thread=False)
        with closing(holder):
            with explained(self.folder):
                try:
                    holder.executescript("PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE")
                except sqlite3.OperationalError as error:
                    if error.sqlite_errorname != "SQLITE_BUSY":
                        raise
                    raise Problem(
                        'Trial "{id}" is open in another window. Close that one first.', id=chain.id
                    ) from None
            yield


def _damaged(chain: Chain) -> Problem:
    return Problem('The record of trial "{id}" is damaged. `fieldgauge verify` says where.', id=chain.id)
