"""Keeps a data folder's own copies of its trials up to date with its journal."""

import sqlite3
from contextlib import suppress
from functools import cached_property
from pathlib import Path

from acquisition.record.chains import Chain, ChainTable
from acquisition.record.copies import Copy, Label, copies_in, each_copy, outgrown, read_label, write_copy
from acquisition.record.database import IDENTITY, format_of
from acquisition.record.entries import FORMAT
from acquisition.record.failures import StorageFailed, damaged_file, damaged_trial, explained
from acquisition.record.reading import read
from devices.messages import Problem


class OwnCopies:
    def __init__(self, database: sqlite3.Connection, folder: Path) -> None:
        self._database, self._folder = database, folder
        self._table = ChainTable(database, folder)

    @property
    def identity(self) -> str:
        """The folder's. A copy has it under a checksum, so that is believed before the journal."""
        if identity := self._identity_in_labels or self.identity_in_journal:
            return identity
        raise damaged_file(self._folder)

    @property
    def identity_in_journal(self) -> str | None:
        with explained(self._folder):
            (identity,) = self._database.execute("SELECT CAST(identity AS TEXT) FROM folder").fetchone() or (None,)
        return identity if IDENTITY.fullmatch(identity or "") else None

    @cached_property
    def _identity_in_labels(self) -> str | None:
        labels = (read_label(self._folder, name) for name in each_copy(self._folder))
        return next((label.folder for label in labels if label), None)

    def of(self, chain: Chain) -> Copy:
        """What the trial's copy should be. Raises Damaged."""
        stored = read(self._database, self._folder, chain)
        if stored.faults:
            raise damaged_trial(stored.chain.id)
        chain, side = stored.chain, stored.side.uid if stored.side else None
        label = Label(chain.uid, chain.id, chain.origin, self.identity, chain.key, *self._table.sender(chain), side)
        return Copy(label, stored.rows, stored.reports)

    def renew(self, chain: Chain) -> bool:
        """Whether it was out of date. A copy that cannot be made stops nothing, and the next writer tries again."""
        try:
            # A copy must never be ahead of the journal; and a folder that is not migrated is the older version's.
            if self._database.in_transaction or format_of(self._database) != FORMAT:
                return False
            written = write_copy(self._folder, copy := self.of(chain))
            for path in outgrown(self._folder, copy):
                path.unlink()
        except (Problem, OSError, sqlite3.Error):
            return True
        return written

    def out_of_date(self) -> list[Chain]:
        """The trials whose copy is, or is missing."""
        copies, held = copies_in(self._folder), self._table.readable()
        reports = {chain.about: chain.length for chain in held if chain.id is None}
        copied = {uid: [(name.length, name.reports) for name in names] for uid, names in copies.items()}
        trials = (chain for chain in held if chain.id is not None)
        return [chain for chain in trials if copied.get(chain.uid) != [(chain.length, reports.get(chain.key, 0))]]

    def renew_all(self) -> None:
        with suppress(StorageFailed):
            for chain in self.out_of_date():
                self.renew(chain)

    def discard_all(self) -> None:
        for name in list(each_copy(self._folder)):
            name.path(self._folder).unlink()
        self._identity_in_labels = None
