"""Which trials would be lost with this computer: those that no backup, bundle or office holds as they now stand."""

from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path

from acquisition.files import whole_file
from acquisition.record.copies import SHORT_HASH
from acquisition.record.failures import StorageFailed, explained
from acquisition.record.journal import Journal
from acquisition.record.summaries import Summary
from devices.messages import Problem

# The final hashes of the chains that were copied. If it is lost or damaged, the reminder only comes sooner.
FILE_NAME = "copied-elsewhere.txt"


def on_another_disk(place: Path, data: Path) -> bool:
    """A backup on the records' own disk is lost with them."""
    return place.stat().st_dev != data.stat().st_dev


def note_copied(journal: Journal, heads: Iterable[str]) -> None:
    known = _copied(journal.folder)
    with suppress(Problem, OSError):
        current = {chain.head[:SHORT_HASH] for chain in journal.table.readable()}
        if (copied := (known | {head[:SHORT_HASH] for head in heads}) & current) != known:
            with whole_file(journal.folder / FILE_NAME) as draft:
                draft.write_text("".join(f"{head}\n" for head in sorted(copied)), encoding="ascii")


def without_copy(journal: Journal, trials: Iterable[Summary]) -> list[str]:
    """Their ids. Practice and void trials are not worth a reminder, and a damaged one needs restoring first."""
    copied, chains = _copied(journal.folder), journal.table.readable()
    acknowledged: set[tuple[int, int]] = set()
    with suppress(StorageFailed), explained(journal.folder):
        acknowledged.update(journal.database.execute("SELECT chain, length FROM acknowledged"))
    lacking = {
        chain.about or chain.key
        for chain in chains
        if chain.head[:SHORT_HASH] not in copied and (chain.key, chain.length) not in acknowledged
    }
    ids = {chain.id for chain in chains if chain.key in lacking}
    return [
        each.id for each in trials if each.id in ids and not (each.simulated or each.void or each.verdict == "damaged")
    ]


def _copied(folder: Path) -> set[str]:
    try:
        return set((folder / FILE_NAME).read_text(encoding="ascii", errors="replace").split())
    except OSError:
        return set()
