"""Replaces a damaged journal with one made from all that can be salvaged, and keeps the damaged one aside."""

import os
import shutil
import sqlite3
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from dataclasses import dataclass, field
from itertools import count
from pathlib import Path

from acquisition.record.copies import Copy, Label, copies_of, stand_in_id
from acquisition.record.database import LOG_NAME, blank, finish
from acquisition.record.failures import FILE_NAME, Damaged, explained
from acquisition.record.integrity import copy_faults, damage, file_faults
from acquisition.record.journal import LONGEST_ID, Journal
from acquisition.record.locks import WRITERS, locked
from acquisition.record.piecing import Pieced
from acquisition.record.salvage import Remains, Salvaged
from devices.messages import Problem


@dataclass
class Rebuilt:
    # Where the damaged journal is now. None if there was no journal.
    aside: Path | None = None
    # The uids of the trials that were damaged or lost, and are whole again.
    mended: list[str] = field(default_factory=list)
    # Trials in which the journal and the copy disagreed, with their other history, which is still to be stored.
    other_histories: list[Copy] = field(default_factory=list)
    # How many chains the journal once had of which nothing is left.
    gone: int = 0


@dataclass(frozen=True, slots=True)
class _Survey:
    file_is_sound: bool
    sound_trials: frozenset[str] = frozenset()
    all_sound: bool = False


def rebuild(folder: Path, elsewhere: Callable[[str], Sequence[Copy]]) -> Rebuilt | None:
    """None if the journal is sound, or nothing in it can be mended. `elsewhere` gives copies by a trial's uid."""
    survey = _survey(folder)
    if survey.file_is_sound and survey.all_sound:
        return None
    taken = Problem("The records in {folder} are open in another window. Close it, and restore again.", folder=folder)
    draft = folder / f".{FILE_NAME}.part"
    with locked(folder, WRITERS, taken=taken), explained(folder):
        try:
            draft.unlink(missing_ok=True)
            with closing(Remains(folder)) as remains:
                rebuilt, strays = _build(folder, remains, draft, elsewhere)
            rebuilt.mended = [uid for uid in rebuilt.mended if uid not in survey.sound_trials]
            if survey.file_is_sound and not rebuilt.mended:
                return None
            rebuilt.aside = _swap(folder, draft, strays)
        finally:
            with suppress(OSError):
                draft.unlink()
    return rebuilt


def _survey(folder: Path) -> _Survey:
    try:
        with Journal(folder, create=False) as journal:
            chains = journal.chains()
            sound = [chain for chain in chains if not damage(journal, chain)]
            misnamed = any(wrong for chain in sound for _fault, wrong in copy_faults(journal, chain))
            file_is_sound = not (misnamed or file_faults(journal))
            return _Survey(file_is_sound, frozenset(chain.uid for chain in sound), len(sound) == len(chains))
    except Damaged:
        return _Survey(file_is_sound=False)


def _build(
    folder: Path, remains: Remains, draft: Path, elsewhere: Callable[[str], Sequence[Copy]]
) -> tuple[Rebuilt, list[Path]]:
    """With the account come the copies that disagree with the new journal."""
    rebuilt, strays = Rebuilt(), []
    identity = remains.identity or os.urandom(8).hex()
    with closing(blank(draft, identity)) as database:
        database.execute("BEGIN")
        for uid in remains.uids():
            trial = remains.trial(uid, elsewhere)
            _store(database, trial, identity)
            if trial.whole:
                kept, *others = trial.copies()
                rebuilt.mended.append(uid)
                rebuilt.other_histories += others
                names = copies_of(folder, uid)
                strays += [name.path(folder) for name in names if not name.within(kept.rows, len(kept.reports))]
        (chains,) = database.execute("SELECT count(*) FROM chains").fetchone()
        rebuilt.gone = max(remains.expected_chains() - chains, 0)
        database.execute("COMMIT")
        finish(database, draft)
    return rebuilt, strays


def _store(database: sqlite3.Connection, trial: Salvaged, identity: str) -> None:
    def chain(uid: str, trial_id: str | None, origin: str, about: int | None, pieced: Pieced) -> int | None:
        row = (uid, trial_id, origin, about, pieced.length, pieced.head)
        key = database.execute("INSERT INTO chains VALUES (NULL, ?, ?, ?, ?, ?, ?)", row).lastrowid
        database.executemany("INSERT INTO entries VALUES (?, ?, ?, ?)", [(key, *row) for row in pieced.rows])
        return key

    label = trial.label
    key = chain(label.uid, _free_id(database, label), label.origin, None, trial.entries)
    if trial.reports:
        taken = database.execute("SELECT 1 FROM chains WHERE uid = ?", (label.reports_uid,)).fetchone()
        chain(
            label.reports_uid if label.reports_uid and not taken else os.urandom(16).hex(),
            None,
            identity,
            key,
            trial.reports,
        )
    if label.crew is not None:
        database.execute("INSERT INTO senders VALUES (?, ?, ?)", (key, label.crew, label.relayed))


def _free_id(database: sqlite3.Connection, label: Label) -> str:
    own = label.id if label.id.isprintable() else stand_in_id(label.uid)
    names = (f"{own[: LONGEST_ID - 7]}-{number}" if number else own for number in count())
    return next(name for name in names if not database.execute("SELECT 1 FROM chains WHERE id = ?", (name,)).fetchone())


def _swap(folder: Path, draft: Path, strays: Sequence[Path]) -> Path | None:
    """At no moment is there no journal, nor a new journal beside the old one's log."""
    old = [path for path in (folder / FILE_NAME, folder / LOG_NAME, *strays) if path.is_file()]
    aside = next(path for number in count(1) if not (path := folder / f"damaged-{number}").exists())
    for path in old:
        aside.mkdir(exist_ok=True)
        shutil.copyfile(path, aside / path.name)
        with (aside / path.name).open("rb+") as kept:
            os.fsync(kept.fileno())
    for name in (LOG_NAME, f"{FILE_NAME}-shm", f"{FILE_NAME}-journal"):
        (folder / name).unlink(missing_ok=True)
    draft.replace(folder / FILE_NAME)
    for path in strays:
        path.unlink(missing_ok=True)
    return aside if old else None
