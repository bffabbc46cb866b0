"""The append-only journal: a hash chain of entries for each trial in a data folder."""

import os
from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager, ExitStack, suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Self

from acquisition import __version__
from acquisition.record.chains import Chain as Chain
from acquisition.record.chains import ChainTable, lost_trials
from acquisition.record.controls import SUSPECT, without_controls
from acquisition.record.copies import (
    CopyName,
    copies_in,
    trial_uid,
)
from acquisition.record.database import Transaction, connect, format_of, has_log
from acquisition.record.entries import FORMAT, NO_HASH, Draft, Entry, Kind, canonical, read_entry, seal
from acquisition.record.failures import (
    FILE_NAME,
    Damaged,
    StorageFailed,
    damaged_file,
    damaged_trial,
    explained,
)
from acquisition.record.hashes import Row
from acquisition.record.locks import WRITERS, locked
from acquisition.record.migration import migrate
from acquisition.record.own_copies import OwnCopies
from acquisition.record.reading import Stored, one_moment, read
from acquisition.record.standard import STANDARD
from acquisition.record.values import Malformed
from devices.messages import BadInput, Message, Problem

if TYPE_CHECKING:
    from acquisition.record.trial import Trial

LONGEST_ID = 64
_END = "SELECT length, head FROM chains JOIN entries ON chain = key AND seq = length AND hash = head WHERE key = ?"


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
    """One connection, for one thread at a time. Every write is on the disk when it returns.

    Whatever it gives of a trial has been checked against the hashes; it raises Damaged otherwise.
    """

    def __init__(self, folder: Path, *, create: bool = True) -> None:
        self.folder = folder
        left_open = has_log(folder)
        self.database, self.unwritable = connect(folder, create=create)
        self.table = ChainTable(self.database, folder)
        self.copies = OwnCopies(self.database, folder)
        self._file = self._file_number()
        self._held = ExitStack()
        self._lost_trials: list[Chain] | None = None
        self._among_writers = False
        # A log that is there already may be a killed run's, whose last entries are in no copy yet.
        self._copies_due = left_open and not self.unwritable

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_exception: object) -> None:
        self.close()

    def close(self) -> None:
        """Whoever has added to the record, or comes after a kill, leaves every trial with a copy."""
        with self._held:
            try:
                if self._copies_due:
                    self._copies_due = False
                    self.copies.renew_all()
            finally:
                self.database.close()

    def writing(self) -> Transaction:
        """Makes the reads and writes inside it one transaction."""
        if self.unwritable:
            raise StorageFailed(self.unwritable.message)
        if not self._among_writers and self._file is not None:
            self._held.enter_context(locked(self.folder, WRITERS, shared=True))
            if self._file_number() != self._file:
                raise StorageFailed(Message("The records were restored meanwhile. Open them again."))
            self._among_writers = True
        return Transaction(self.database, self.folder)

    def _file_number(self) -> int | None:
        with suppress(OSError):
            return (self.folder / FILE_NAME).stat().st_ino
        return None

    @property
    def migrated(self) -> bool:
        """Until then the folder is still the older version's, and only adding to its record writes to it."""
        with explained(self.folder):
            return format_of(self.database) == FORMAT

    @property
    def identity(self) -> str:
        return self.copies.identity

    def take_identity(self, identity: str) -> None:
        """For a folder whose trials are all sound. Their copies bear the old one, and so are made again."""
        with self.writing():
            self.copies.discard_all()
            self.database.execute("UPDATE folder SET identity = ?", (identity,))
            self.database.execute("UPDATE chains SET origin = ? WHERE id IS NULL", (identity,))
        self._copies_due = True

    def _lost(self) -> list[Chain]:
        """Looked for once, since every new id is checked against them."""
        if self._lost_trials is None:
            self.chains()
        return self._lost_trials or []

    def chains(self) -> list[Chain]:
        """Every trial, oldest first; and then any that the journal has lost, which read as damaged."""
        return self.with_lost(copies_in(self.folder), self.table.readable())

    def with_lost(self, copies: Mapping[str, Sequence[CopyName]], held: Sequence[Chain]) -> list[Chain]:
        """The copies must have been listed first, since they trail the journal."""
        trials = [chain for chain in held if chain.id is not None]
        self._lost_trials = lost = lost_trials(self.folder, copies, held)
        # A row whose uid is damaged is the same trial as the copy that then has no row.
        named = {chain.id for chain in trials} if lost else ()
        return [*trials, *(chain for chain in lost if chain.id not in named)]

    def missing(self) -> int:
        """How many chains are gone from the table, and have no copy by which to name them."""
        with one_moment(self.database, self.folder):
            gone = self.table.gaps()
        return gone if gone and not self._lost() else 0

    def find(self, trial_id: str) -> Chain | None:
        if not trial_id.isprintable():
            return None
        return self.table.find("id", trial_id) or next((chain for chain in self._lost() if chain.id == trial_id), None)

    def find_uid(self, uid: str) -> Chain | None:
        return self.table.find("uid", uid) or next((chain for chain in self._lost() if chain.uid == uid), None)

    def histories(self, uid: str) -> list[Chain]:
        """Oldest first. A trial has one, unless it was continued in two places and both were kept."""
        first = self.find_uid(trial_uid(uid))
        if first is None:
            return []
        query = "SELECT key FROM chains WHERE uid > ?1 || '+' AND uid < ?1 || ',' ORDER BY key"
        with suppress(Damaged), explained(self.folder):
            keys = self.database.execute(query, (first.uid,)).fetchall()
            return [first, *filter(None, (self.table.at(key) for (key,) in keys))]
        return [first]

    def chain(self, trial_id: str) -> Chain:
        if found := self.find(trial_id):
            return found
        if self.missing():
            raise damaged_file(self.folder)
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

    def read(self, chain: Chain) -> Stored:
        return read(self.database, self.folder, chain)

    def rows(self, chain: Chain, after: int = 0) -> list[Row]:
        """The `seq`, body and hash of each entry, as stored."""
        stored = self.read(chain)
        if stored.faults:
            raise damaged_trial(stored.chain.id)
        return stored.rows[after:]

    def entries(self, chain: Chain, after: int = 0) -> list[Entry]:
        try:
            return [read_entry(body, hash) for _seq, body, hash in self.rows(chain, after)]
        except (ValueError, RecursionError) as error:
            raise damaged_trial(chain.id) from error

    def trial(self, trial_id: str) -> "Trial":
        return self.trial_of(self.chain(trial_id))

    def trial_of(self, chain: Chain) -> "Trial":
        # Not at the top: it brings in pydantic, which would double the time that `list` takes.
        from acquisition.record.trial import Trial

        try:
            return Trial.of(self.entries(chain), chain.id)
        except Malformed as error:
            raise damaged_trial(chain.id) from error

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
            # Past any chain whose row is lost while its entries are not.
            chain = Chain(self.table.last_key() + 1, uid, trial_id, origin, 0, NO_HASH, about and about.key)  # type: ignore[arg-type]
            row = (chain.key, uid, trial_id, origin, chain.about, NO_HASH)
            self.database.execute("INSERT INTO chains VALUES (?, ?, ?, ?, ?, 0, ?)", row)
            return chain

    def side_chain(self, trial: Chain) -> Chain | None:
        """This folder's reports on another folder's trial, kept apart so that the trial's chain stays its owner's."""
        return self.table.find("about", trial.key)

    def side_entries(self, trial: Chain) -> list[Entry]:
        side = self.side_chain(trial)
        return self.entries(side) if side else []

    def append(self, chain: Chain, drafts: Sequence[Draft], operator: str) -> list[Entry]:
        with self.writing():
            end = self.database.execute(_END, (chain.key,)).fetchone()
            # Entries that followed a damaged final hash could never be restored.
            if end is None and chain.length:
                raise damaged_trial(chain.id)
            length, head = end or (0, NO_HASH)
            entries = seal(_storable(drafts), length, head, wall_time(), without_controls(operator))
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
            self._copies_due = True

    def checkpoint(self) -> None:
        """Moves the log's entries into the journal's own file, which may be all that someone copies."""
        with suppress(StorageFailed), explained(self.folder):
            self.database.execute("PRAGMA wal_checkpoint(PASSIVE)").fetchall()
            if self.migrated:
                # The next commit starts the log afresh, which costs a second sync. So it is this one, and no value's.
                with self.writing():
                    self.database.execute(f"PRAGMA user_version = {FORMAT}")

    def lock(self, chain: Chain) -> AbstractContextManager[None]:
        """Keeps other writers of values off a trial."""
        taken = Problem('Trial "{id}" is open in another window. Close that one first.', id=chain.id)
        return locked(self.folder, str(chain.key), taken=taken)


def _storable(drafts: Sequence[Draft]) -> list[Draft]:
    """Whatever a caller forgot to clean, another folder will still import."""
    return [
        Draft(draft.kind, without_controls(draft.data, settings=draft.kind is Kind.RIG))
        if SUSPECT.search(canonical(draft.data))
        else draft
        for draft in drafts
    ]
