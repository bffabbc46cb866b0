"""Backs a data folder up to a stick. A backup is laid out like a data folder, with copies and no journal."""

import json
import platform
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path

from acquisition.exchange.belongings import carry, carry_trial_files, differs, profiles_outside, settings_in
from acquisition.exchange.elsewhere import note_copied, on_another_disk
from acquisition.files import whole_file
from acquisition.record import copies
from acquisition.record.database import IDENTITY
from acquisition.record.failures import FILE_NAME, RESTORE, Damaged, StorageFailed, explained
from acquisition.record.journal import Journal, wall_time
from acquisition.record.photo_entries import photos_in
from acquisition.record.photos import lacking
from devices.causes import cause_of
from devices.messages import BadInput, Message, Problem
from devices.text import one_line

FOLDER_NAME = "fieldgauge-backup"
# For a person who must choose among a stick's backups. Restoring does not depend on it.
_ABOUT = "backup.json"
_MOST_NAMED = 20


@dataclass(frozen=True, slots=True)
class Backup:
    path: Path
    computer: str
    # When it was last completed. Empty if it never was.
    time: str
    trials: int


def backups_in(folder: Path) -> list[Backup]:
    """The newest first. `folder` is a stick, its folder of backups, one backup, or a plain copy of a data folder."""
    with suppress(OSError):
        for parent in (folder / FOLDER_NAME, folder):
            places = [path for path in parent.glob("*") if IDENTITY.fullmatch(path.name) and _is_backup(path)]
            if places:
                return sorted(map(_described, places), key=lambda backup: (backup.time, backup.path), reverse=True)
        if _is_backup(folder):
            return [_described(folder)]
    return []


def _is_backup(folder: Path) -> bool:
    return (folder / _ABOUT).is_file() or (folder / FILE_NAME).is_file() or copies.any_copy(folder)


def _described(folder: Path) -> Backup:
    computer = time = ""
    with suppress(OSError, ValueError, LookupError, TypeError, RecursionError):
        about = json.loads((folder / _ABOUT).read_bytes())
        computer, time = (one_line(str(about[key]), 64) for key in ("computer", "time"))
    return Backup(folder, computer, time, len(copies.copies_in(folder)))


def named(ids: list[str]) -> str:
    return ", ".join([*map(one_line, ids[:_MOST_NAMED]), *(["…"] if len(ids) > _MOST_NAMED else [])])


def back_up(data: Path, to: Path, progress: Callable[[int, int], None] | None = None) -> Message:
    """Writes only what is new. Each file appears whole, and an older one goes only once all the new are there.

    `progress` is told how many trials are done, of how many. It may raise Problem to stop.
    """
    if to.resolve().is_relative_to(data.resolve()):
        raise BadInput("{folder} is inside the data folder. Choose a USB stick or another disk.", folder=to)
    if to.is_file():
        raise BadInput("{folder} is a file. Choose a folder, such as a USB stick.", folder=to)
    with explained(data):
        settings = profiles_outside(data) | settings_in(data)
    # A backup goes by the folder's identity, which comes with its journal.
    with Journal(data, create=bool(settings) and not (data / FILE_NAME).exists()) as journal:
        chains = journal.chains()
        if not (chains or settings or journal.missing()):
            raise Problem("{folder} holds nothing to back up.", folder=data)
        place = _shelf(to) / journal.identity
        written, heads, outgrown, damaged, photos = 0, [], [], [], {}
        with _explained(to):
            place.mkdir(parents=True, exist_ok=True)
            for done, chain in enumerate(chains):
                if progress:
                    progress(done, len(chains))
                try:
                    copy = journal.copies.of(chain)
                except Damaged:
                    damaged.append(journal.read(chain).chain.id)
                    continue
                written += copies.write_copy(place, copy)
                heads += [rows[-1][2] for rows in (copy.rows, copy.reports) if rows]
                photos[chain] = photos_in(copy.rows)
                outgrown += copies.outgrown(place, copy)
            carry_trial_files(data, place, {copies.trial_uid(chain.uid) for chain in chains})
            for path, source in settings.items():
                # An emptied file is damage more often than a wish.
                if source.stat().st_size and differs(source, place / path):
                    carry(source, place / path)
            _finish(place, outgrown)
        if apart := on_another_disk(place, data):
            note_copied(journal, heads)
        missing = journal.missing()
    lines = [
        Message(
            "Backed up to {folder}. Trials: {count}, of which new or changed: {written}.",
            folder=place,
            count=len(chains) - len(damaged),
            written=written,
        )
    ]
    if short := [chain.id for chain, its in photos.items() if lacking(place, copies.trial_uid(chain.uid), its)]:
        lines.append(Message("Some photos are missing or altered, and so were left out: {ids}.", ids=named(short)))
    if not apart:
        lines.append(Message("That is the disk which holds the records. Back up to a USB stick too."))
    if damaged or missing:
        ids = named(damaged + ["?"] * missing)
        lines.append(Message("Damaged, and so not backed up: {ids}. {cure}", ids=ids, cure=RESTORE))
        raise Damaged(Message("{lines}", lines=lines))
    return Message("{lines}", lines=lines)


def _shelf(to: Path) -> Path:
    """Someone who chooses last time's backup means to renew it, not to put another inside it."""
    whole = to.absolute()
    return next((path for path in (whole, whole.parent) if path.name == FOLDER_NAME), to / FOLDER_NAME)


def _finish(place: Path, outgrown: list[Path]) -> None:
    with whole_file(place / _ABOUT) as draft:
        about = {"fieldgauge": "backup", "computer": platform.node(), "time": wall_time()}
        draft.write_text(json.dumps(about), encoding="utf-8")
    for path in (*outgrown, *place.rglob(".fieldgauge-*.part")):
        path.unlink(missing_ok=True)


@contextmanager
def _explained(to: Path) -> Iterator[None]:
    try:
        yield
    except StorageFailed:
        raise
    except (OSError, Problem) as error:
        if isinstance(error, Problem):
            cause = error.message
        else:
            cause = Message("{file} was not written: {cause}.", file=error.filename or to, cause=cause_of(error))
        raise Problem(
            "The backup to {folder} was not finished. {cause}\nWhat it held before is still there. Check that the "
            "stick is plugged in, has room and is not locked, and back up again.",
            folder=to,
            cause=cause,
        ) from None
