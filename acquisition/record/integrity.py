"""Finds where a stored hash chain is no longer what was written."""

import json
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass

from acquisition.record.database import explained
from acquisition.record.entries import NO_HASH, Entry, Kind, chain_hash, read_entry
from acquisition.record.journal import Chain, Journal
from acquisition.record.standard import OtherStandard
from acquisition.record.trial import Trial
from acquisition.record.values import Malformed
from devices.messages import Message

_MOST_FINDINGS = 10
# As bytes, since damage may leave a cell that is not text.
_ROWS = "SELECT CAST(seq AS INTEGER), CAST(body AS BLOB), CAST(hash AS BLOB) FROM entries WHERE chain = ? ORDER BY seq"


@dataclass(frozen=True, slots=True)
class IssuedReport:
    number: str
    # The trial's chain as it stood, and as the report prints it.
    length: int
    hash: str
    time: str


@dataclass(frozen=True, slots=True)
class Inspection:
    chain: Chain
    damage: list[Message]
    # Those of a damaged chain are left out.
    reports: list[IssuedReport]


def damage(journal: Journal, chain: Chain) -> list[Message]:
    """What is wrong with a trial, or with this folder's record of reports on it. Empty if both are sound."""
    return inspect(journal, chain).damage


def inspect(journal: Journal, chain: Chain) -> Inspection:
    with _one_moment(journal):
        chain = journal.find_uid(chain.uid) or chain
        rows, side = _rows(journal, chain), journal.side_chain(chain)
        side_rows = _rows(journal, side) if side else []
    found, entries = _read(rows, chain)
    if not found and chain.id is not None:
        found = _not_this_trial(entries, chain)
    sound = not found
    if side:
        found_aside, reports_aside = _read(side_rows, side)
        found += [Message("In the record of reports: {damage}", damage=each) for each in found_aside]
        entries += reports_aside
    reports = []
    for entry in entries:
        if entry.kind is Kind.REPORT and (report := issued_report(entry)):
            reports.append(report)
    if sound and chain.id is not None:
        hashes = {seq: hash for seq, _body, hash in rows}
        found += [
            Message(
                "Report {number} was issued from other entries than the first {length} stored now.",
                number=report.number,
                length=report.length,
            )
            for report in reports
            if hashes.get(report.length) != report.hash
        ]
    return Inspection(chain, found, reports)


def issued_report(entry: Entry) -> IssuedReport | None:
    match entry.data:
        case {"number": str(number), "length": int(length), "hash": str(hash)}:
            return IssuedReport(number, length, hash, entry.time)
    return None


def hash_at(journal: Journal, chain: Chain, length: int) -> str:
    """The chain's final hash when it had this many entries."""
    with explained(journal.folder):
        query = "SELECT hash FROM entries WHERE chain = ? AND seq = ?"
        row = journal.database.execute(query, (chain.key, length)).fetchone()
    return str(row[0]) if row else NO_HASH


def removed_trials(journal: Journal) -> int:
    """Chains are numbered from 1 and never deleted, so a number that is missing was removed by something else."""
    query = """SELECT max((SELECT coalesce(max(key), 0) FROM chains), (SELECT coalesce(max(chain), 0) FROM entries))
        - (SELECT count(*) FROM chains)"""
    with explained(journal.folder):
        return int(journal.database.execute(query).fetchone()[0])


def breaks(rows: Sequence[tuple[int, str, str]], length: int, head: str, start: tuple[int, str]) -> list[Message]:
    """Where rows of `seq`, body and hash fail to lead from the length and hash in `start` to `length` and `head`."""
    found = list(_breaks(rows, length, head, *start))
    if len(found) > _MOST_FINDINGS:
        found[_MOST_FINDINGS:] = [Message("Further faults: {count}.", count=len(found) - _MOST_FINDINGS)]
    return found


def _breaks(
    rows: Sequence[tuple[int, str, str]], length: int, head: str, last: int, previous: str
) -> Iterator[Message]:
    # Whether the previous entry's hash is there and is known to be its own.
    linked = True
    for seq, body, hash in rows:
        if not last < seq <= length:
            yield Message("Entry {seq} was added: the record has {length} entries.", seq=seq, length=length)
            continue
        if seq > last + 1:
            yield _missing(last + 1, seq - 1)
            linked = False
        intact = chain_hash(previous, body) == hash
        own = seq if intact else _own_place(body, seq)
        if own != seq:
            yield Message("Entry {own} is out of order: it stands in place {seq}.", own=own, seq=seq)
        elif linked and not intact:
            yield Message("Entry {seq} does not match its hash: it, or the one before it, was changed.", seq=seq)
        elif seq == length and hash != head:
            yield Message("Entry {seq}, the last, does not have the record's final hash.", seq=seq)
        last, previous, linked = seq, hash, own == seq
    if last < length or length < 1:
        yield _missing(last + 1, max(length, 1))


def _missing(first: int, last: int) -> Message:
    if first == last:
        return Message("Entry {seq} is missing.", seq=first)
    return Message("Entries {first} to {last} are missing.", first=first, last=last)


def _own_place(body: str, otherwise: int) -> int:
    try:
        return int(json.loads(body)["seq"])
    except (ValueError, LookupError, TypeError, OverflowError, RecursionError):
        return otherwise


@contextmanager
def _one_moment(journal: Journal) -> Iterator[None]:
    """A run may be adding entries meanwhile. This takes no write lock."""
    with explained(journal.folder):
        journal.database.execute("SAVEPOINT reading")
        try:
            yield
        finally:
            journal.database.execute("RELEASE reading")


def _rows(journal: Journal, chain: Chain) -> list[tuple[int, str, str]]:
    stored = journal.database.execute(_ROWS, (chain.key,))
    return [(seq, body.decode(errors="replace"), hash.decode(errors="replace")) for seq, body, hash in stored]


def _read(rows: Sequence[tuple[int, str, str]], chain: Chain) -> tuple[list[Message], list[Entry]]:
    length = chain.length if isinstance(chain.length, int) else 0
    if found := breaks(rows, length, chain.head, (0, NO_HASH)):
        return found, []
    entries = []
    for seq, body, hash in rows:
        try:
            entries.append(read_entry(body, hash))
        except (ValueError, RecursionError):
            return [not_ours(seq)], []
        if entries[-1].seq != seq:
            return [not_ours(seq)], []
    return [], entries


def not_ours(seq: int) -> Message:
    return Message("Entry {seq} is not one that fieldgauge could have written.", seq=seq)


def _not_this_trial(entries: Sequence[Entry], chain: Chain) -> list[Message]:
    try:
        # Another standard's steps are unknown here, so the hashes alone vouch for such a trial.
        with suppress(OtherStandard):
            Trial.of(entries)
    except Malformed:
        return [Message("The hashes agree, but the entries do not make a trial.")]
    if (entries[0].data.get("uid"), entries[0].data.get("origin")) != (chain.uid, chain.origin):
        return [Message("The entries stored under this id are those of another trial.")]
    return []
