"""Checks all that can be checked of a stored trial, and of the file that holds it."""

import os
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

from acquisition.record.caches import is_sound, rebuild_caches
from acquisition.record.copies import read_label, trial_uid
from acquisition.record.database import SCHEMA
from acquisition.record.entries import NO_HASH, Entry, Kind, read_entry
from acquisition.record.failures import FILE_NAME, Damaged, StorageFailed, explained
from acquisition.record.fold import undone_actions
from acquisition.record.hashes import Row, not_ours
from acquisition.record.journal import Chain, Journal
from acquisition.record.photo_entries import every_photo
from acquisition.record.photos import fault_of, lacking
from acquisition.record.standard import OtherStandard
from acquisition.record.trial import Trial
from acquisition.record.values import Malformed
from devices.messages import Message


@dataclass(frozen=True, slots=True)
class IssuedReport:
    number: str
    # The trial's chain as it stood, and as the report prints it.
    length: int
    hash: str
    time: str
    # A copy for review, which has no number of its own.
    proof: bool = False


@dataclass(frozen=True, slots=True)
class Inspection:
    chain: Chain
    damage: list[Message]
    # Those of a damaged chain are left out.
    reports: list[IssuedReport]
    entries: Sequence[Entry] = ()


def damage(journal: Journal, chain: Chain) -> list[Message]:
    """What is wrong with a trial, or with this folder's record of reports on it. Empty if both are sound."""
    return inspect(journal, chain).damage


def inspect(journal: Journal, chain: Chain) -> Inspection:
    stored = journal.read(chain)
    if stored.faults:
        return Inspection(stored.chain, stored.faults, [])
    found, entries = _entries(stored.rows)
    if not found and chain.id is not None:
        found = _not_a_trial(entries)
    found_aside, reports_aside = _entries(stored.reports)
    found += [Message("In the record of reports: {damage}", damage=each) for each in found_aside]
    printed = (issued_report(entry) for entry in (*entries, *reports_aside) if entry.kind is Kind.REPORT)
    reports = list(filter(None, printed))
    if not found and chain.id is not None:
        hashes = {seq: hash for seq, _body, hash in stored.rows}
        found = [
            Message(
                "Report {number} was issued from other entries than the first {length} stored now.",
                number=report.number,
                length=report.length,
            )
            for report in reports
            if hashes.get(report.length) != report.hash
        ]
    return Inspection(stored.chain, found, reports, entries)


def photo_faults(journal: Journal, inspection: Inspection) -> tuple[list[Message], bool]:
    """Each photo that is missing or altered, and whether any of them still counts. It is no damage to the record."""
    uid = trial_uid(inspection.chain.uid)
    photos = lacking(journal.folder, uid, () if inspection.damage else every_photo(inspection.entries))
    undone = undone_actions(inspection.entries) if photos else {}
    counts = any(photo.entry.action not in undone for photo in photos)
    return [fault_of(journal.folder, uid, photo) for photo in photos], counts


def issued_report(entry: Entry) -> IssuedReport | None:
    match entry.data:
        case {"number": str(number), "length": int(length), "hash": str(hash)}:
            return IssuedReport(number, length, hash, entry.time, bool(entry.data.get("proof")))
    return None


def hash_at(journal: Journal, chain: Chain, length: int) -> str:
    """The chain's final hash when it had this many entries."""
    with explained(journal.folder):
        query = "SELECT hash FROM entries WHERE chain = ? AND seq = ?"
        row = journal.database.execute(query, (chain.key, length)).fetchone()
    return str(row[0]) if row else NO_HASH


def file_faults(journal: Journal) -> list[Message]:
    """What is wrong with the journal as a whole, though every trial may still read rightly. It reads all of it."""
    faults = []
    if missing := journal.missing():
        faults.append(Message("Whole records that were removed from this data folder: {count}.", count=missing))
    if not _is_whole(journal):
        faults.append(Message("{file} is damaged.", file=journal.folder / FILE_NAME))
    return faults


def copy_faults(journal: Journal, chain: Chain) -> Iterator[tuple[Message, bool]]:
    """How a sound trial and its copy disagree, and whether it is the journal that is wrong."""
    with suppress(Damaged, FileNotFoundError, NotADirectoryError):
        copy = journal.copies.of(chain)
        if copy.name.path(journal.folder).read_bytes() == copy.content():
            return
        label = read_label(journal.folder, copy.name)
        if label and replace(label, key=chain.key) != copy.label:
            yield Message('The journal has another name or sender for trial "{id}" than its copy.', id=label.id), True
        else:
            yield Message('The copy of trial "{id}" is damaged, though the trial is sound.', id=chain.id), False


def _is_whole(journal: Journal) -> bool:
    try:
        with explained(journal.folder):
            statements = journal.database.execute("SELECT sql FROM sqlite_master WHERE sql IS NOT NULL").fetchall()
        ours = {" ".join(statement.split()) for statement in SCHEMA}
        theirs = {" ".join(str(statement).split()) for (statement,) in statements}
        if journal.copies.identity_in_journal != journal.identity or not ours <= theirs:
            return False
        if any(chain.id is None and chain.origin != journal.identity for chain in journal.table.readable()):
            return False
        if not is_sound(journal):
            # Where only a cache was damaged, the file is whole again once that is rebuilt.
            return rebuild_caches(journal) and is_sound(journal)
    except Damaged:
        return False
    return not _marked_read_only(journal)


def _marked_read_only(journal: Journal) -> bool:
    """One bit of SQLite's header can make a file that reads well refuse every write."""
    if journal.unwritable or not os.access(journal.folder / FILE_NAME, os.W_OK):
        return False
    try:
        with explained(journal.folder):
            journal.database.execute("DELETE FROM folder WHERE 0")
    except StorageFailed as failure:
        return getattr(failure.__cause__, "sqlite_errorname", "") == "SQLITE_READONLY"
    return False


def _entries(rows: Sequence[Row]) -> tuple[list[Message], list[Entry]]:
    entries = []
    for seq, body, hash in rows:
        try:
            entries.append(read_entry(body, hash))
        except (ValueError, RecursionError):
            return [not_ours(seq)], []
        if entries[-1].seq != seq:
            return [not_ours(seq)], []
    return [], entries


def _not_a_trial(entries: Sequence[Entry]) -> list[Message]:
    try:
        # Another standard's steps are unknown here, so the hashes alone vouch for such a trial.
        with suppress(OtherStandard):
            Trial.of(entries)
    except Malformed:
        return [Message("The hashes agree, but the entries do not make a trial.")]
    return []
