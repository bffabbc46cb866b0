"""Pieces trials together from what is left of a folder's journal and copies, trusting nothing but the hashes.

It changes nothing. A backup is such a folder with no journal.
"""

import sqlite3
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from acquisition.record.chains import Chain, ChainTable
from acquisition.record.copies import (
    CHAIN_UID,
    Copy,
    CopyName,
    Label,
    copies_in,
    newest_format,
    read_label,
    read_rows,
    stand_in_id,
    trial_uid,
)
from acquisition.record.database import IDENTITY, blank, open_untouched
from acquisition.record.entries import FORMAT
from acquisition.record.failures import FAILURES, FILE_NAME
from acquisition.record.hashes import Row
from acquisition.record.piecing import Claim, Pieced, credible, piece_together
from acquisition.record.reading import ROWS, opening

# How many entries in a row may be unreadable before a chain of unknown length is taken to have ended.
_LONGEST_GAP = 200


@dataclass(frozen=True, slots=True)
class Salvaged:
    label: Label
    entries: Pieced
    reports: Pieced | None
    # Sound, and not the same: the journal and a copy disagree.
    other_histories: Sequence[Sequence[Row]]

    @property
    def whole(self) -> bool:
        return self.entries.whole and (self.reports is None or self.reports.whole)

    def copies(self) -> list[Copy]:
        """Of a trial that is whole."""
        others = (Copy(replace(self.label, reports_uid=None), rows) for rows in self.other_histories)
        return [Copy(self.label, self.entries.rows, self.reports.rows if self.reports else ()), *others]


@dataclass
class _Traces:
    """Everything in the folder that speaks of one trial."""

    names: list[CopyName] = field(default_factory=list)
    label: Label | None = None
    chain: Chain | None = None
    # Where its entries may be in the journal.
    keys: list[int] = field(default_factory=list)


class Remains:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._traces: dict[str, _Traces] = defaultdict(_Traces)
        for uid, names in copies_in(folder).items():
            names.sort(reverse=True)
            label = next(filter(None, (read_label(folder, name) for name in names)), None)
            self._traces[uid] = _Traces(names, label, keys=[label.key] if label else [])
        database = self._open()
        self.has_journal, self._database = database is not None, database or blank(":memory:", "")
        self._table = ChainTable(self._database, folder)
        self._chains = {chain.key: chain for chain in self._table.readable()}
        keys = {*self._chains, *range(1, self._table.last_key() + 1)}
        keys |= {key for traces in self._traces.values() for key in traces.keys}
        firsts = {key: self._select(f"{ROWS} AND seq = 1", key) for key in sorted(keys)}
        self._openings = {key: data for key, rows in firsts.items() if rows and (data := opening(rows[0]))}
        self._trace_journal()
        self._sides = {chain.about: chain for chain in self._chains.values() if chain.id is None}
        # Chains of reports whose row does not say which trial they are about, by the hash of their first report.
        placed = {side.key for about, side in self._sides.items() if self._may_be_about(side, about)}
        unplaced = (key for key, data in self._openings.items() if "hash" in data and key not in placed)
        self._unplaced = {str(self._openings[key]["hash"]): key for key in unplaced}

    def close(self) -> None:
        self._database.close()

    def _open(self) -> sqlite3.Connection | None:
        path = self._folder / FILE_NAME
        if path.is_file() and path.stat().st_size:
            with suppress(*FAILURES):
                database = open_untouched(self._folder)
                with suppress(*FAILURES):
                    # With this, SQLite reads a file that is cut short or has a damaged schema, as far as it can.
                    database.executescript("PRAGMA writable_schema = ON; PRAGMA cell_size_check = ON")
                    if database.execute("SELECT 1 FROM sqlite_master").fetchone():
                        return database
                database.close()
        return None

    def _select(self, query: str, *values: object) -> list[Any]:
        with suppress(*FAILURES):
            return self._database.execute(query, values).fetchall()
        return []

    def _may_be_about(self, side: Chain, key: int | None) -> bool:
        """Unless its first report is of an entry which that trial has otherwise."""
        report = self._openings.get(side.key, {})
        entry = self._select(f"{ROWS} AND seq = ?", key, str(report.get("length")))
        return key in self._chains and all(hash == report.get("hash") for _seq, _body, hash in entry)

    def _trace_journal(self) -> None:
        labelled = {key: uid for uid, traces in self._traces.items() for key in traces.keys}
        for key in sorted({*self._chains, *self._openings}):
            chain, own = self._chains.get(key), self._openings.get(key, {}).get("uid")
            uid = chain.uid if chain and chain.id is not None else None
            if isinstance(own, str) and not (uid and CHAIN_UID.fullmatch(uid) and trial_uid(uid) == own):
                uid = own
            if not (uid and CHAIN_UID.fullmatch(uid)):
                continue
            # The copy knows best which history of a trial this is, and what a row that is damaged once said.
            if key in labelled and own in (None, trial_uid(labelled[key])) and (uid not in self._traces or not chain):
                continue
            traces = self._traces[uid]
            traces.chain = traces.chain or (chain if chain and chain.id is not None else None)
            traces.keys.append(key)
        for uid, traces in self._traces.items():
            # The key in a copy's label may be out of date, and then another trial's.
            keys = dict.fromkeys([*([traces.chain.key] if traces.chain else []), *traces.keys])
            traces.keys = [key for key in keys if self._openings.get(key, {}).get("uid") in (None, trial_uid(uid))]

    @property
    def identity(self) -> str | None:
        if labelled := Counter(traces.label.folder for traces in self._traces.values() if traces.label):
            return labelled.most_common(1)[0][0]
        stated = [str(identity) for (identity,) in self._select("SELECT identity FROM folder")]
        # Failing that: a chain of reports began here, and so did a laptop's trials.
        stated += [chain.origin for chain in self._sides.values()]
        origins = {str(data["origin"]) for data in self._openings.values() if "origin" in data}
        stated += origins if len(origins) == 1 and not self._select("SELECT 1 FROM senders") else ()
        return next(filter(IDENTITY.fullmatch, stated), None)

    @property
    def format(self) -> int:
        """That of its copies, or where it has none, of its journal."""
        stated = self._select("PRAGMA user_version") if self.has_journal else []
        return newest_format(self._folder) or int(stated[0][0] if stated else FORMAT)

    def histories(self, uid: str) -> list[str]:
        return [each for each in self._traces if each.startswith(uid)]

    def uids(self) -> list[str]:
        """Oldest first."""
        return sorted(self._traces, key=lambda uid: (self._key(self._traces[uid]), uid))

    @staticmethod
    def _key(traces: _Traces) -> int:
        return traces.label.key if traces.label else next(iter(traces.keys), 2**31)

    def expected_chains(self) -> int:
        """Chains are numbered from 1, so the last number that has a sound entry says how many there were."""
        return max(self._openings, default=0)

    def trial(self, uid: str, elsewhere: Callable[[str], Sequence[Copy]] = lambda _uid: ()) -> Salvaged:
        """`elsewhere` gives copies from outside the folder. It is asked only if what is here is not enough."""
        salvaged = self._pieced(uid, ())
        outside = [] if salvaged.whole else elsewhere(trial_uid(uid))
        # They may be of several histories, so each has its turn to lead.
        attempts = (self._pieced(uid, [first, *outside]) for first in outside)
        return next((attempt for attempt in attempts if attempt.whole), salvaged)

    def _pieced(self, uid: str, outside: Sequence[Copy]) -> Salvaged:
        traces = self._traces[uid]
        files = [read_rows(self._folder, name) for name in traces.names]
        chain = traces.chain
        claims = [Claim(name.length, name.head) for name in traces.names]
        claims += credible(chain.length, chain.head) if chain else []
        own = [*(rows for rows, _reports in files), *(self._rows(key, claims) for key in traces.keys)]
        entries, others = piece_together(
            own, [copy.rows for copy in outside], claims, lambda data: data.get("uid") == trial_uid(uid)
        )
        side, reports = self._reports(uid, traces, entries, [rows for _rows, rows in files], outside)
        label = traces.label or self._label(uid, traces, entries, outside)
        if chain and not (traces.label and any(name.length == len(entries.rows) for name in traces.names)):
            crew, relayed = self._table.sender(chain)
            label = replace(label, crew=crew, relayed=relayed) if crew else label
        reports_uid = label.reports_uid or (side.uid if side and CHAIN_UID.fullmatch(side.uid) else None)
        return Salvaged(replace(label, reports_uid=reports_uid, format=FORMAT), entries, reports, others)

    def _reports(
        self, uid: str, traces: _Traces, entries: Pieced, own: list[list[Row]], outside: Sequence[Copy]
    ) -> tuple[Chain | None, Pieced | None]:
        hashes = {hash for _seq, _body, hash in entries.rows}
        key = next((side.key for side in map(self._sides.get, traces.keys[:1]) if side), None)
        if key in self._unplaced.values() or key is None:
            # A report from before two histories parted fits both. It is the first's, unless a copy says otherwise.
            ours = uid == trial_uid(uid) or any(name.reports for name in traces.names)
            key = next((key for hash, key in self._unplaced.items() if ours and hash in hashes), None)
        side = self._chains.get(key) if key else None
        claims = [Claim(name.reports, "") for name in traces.names if name.reports]
        claims += credible(side.length, side.head) if side else []
        if key is None and not claims:
            return None, None
        own = [*own, self._rows(key, claims)] if key else own
        outer = [copy.reports for copy in outside]
        return side, piece_together(own, outer, claims, lambda data: data.get("hash") in hashes)[0]

    def _label(self, uid: str, traces: _Traces, entries: Pieced, outside: Sequence[Copy]) -> Label:
        """For a trial with no copy here to tell."""
        own, chain = (entries.rows and opening(entries.rows[0])) or {}, traces.chain
        origin = str(own.get("origin", chain.origin if chain else ""))
        known = Label(uid, str(own.get("id") or stand_in_id(uid)), origin, "", self._key(traces))
        known = next((replace(copy.label, origin=origin) for copy in outside if copy.label.uid == uid), known)
        if not chain or chain.id == stand_in_id(uid):
            return known
        vouched_for = chain.id == own.get("id") or self._table.indexed("id", chain.id) == chain.key
        return replace(known, id=chain.id) if vouched_for else known

    def _rows(self, key: int, claims: Sequence[Claim]) -> list[Row]:
        rows = self._select(f"{ROWS} ORDER BY seq", key)
        length = max((claim.length for claim in claims), default=0)
        return rows if rows and len(rows) >= length else [*rows, *self._one_by_one(key)]

    def _one_by_one(self, key: int) -> Iterator[Row]:
        """A damaged page ends a scan, but the entries beyond it can be looked up."""
        seq = last = 0
        while self.has_journal and seq - last < _LONGEST_GAP:
            seq += 1
            for row in self._select(f"{ROWS} AND seq = ?", key, seq):
                last = seq
                yield row
