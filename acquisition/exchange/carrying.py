"""Bundles of several trials on a stick, for a crew with no network. Several crews may use one stick."""

from collections.abc import Callable, Sequence
from pathlib import Path

from acquisition.exchange.bundle import write_bundle
from acquisition.files import safe_name
from acquisition.record.integrity import damage
from acquisition.record.journal import Journal
from devices.messages import Message, Problem

FOLDER_NAME = "fieldgauge-bundles"


def carry(
    journal: Journal, trial_ids: Sequence[str], to: Path, progress: Callable[[int, int], object] | None = None
) -> Message:
    """A trial's earlier bundle from this data folder is replaced. Raises Problem, after the rest, if one is damaged."""
    folder = to if to.name == FOLDER_NAME else to / FOLDER_NAME
    folder.mkdir(exist_ok=True)
    damaged, left_out = [], []
    for done, trial_id in enumerate(trial_ids):
        if progress:
            progress(done, len(trial_ids))
        chain = journal.chain(trial_id)
        if damage(journal, chain):
            damaged.append(trial_id)
        else:
            # Two crews call their first trial of a day the same, and a stick does not tell T1 from t1.
            left_out += write_bundle(
                journal, trial_id, folder / f"{safe_name(trial_id)} {journal.identity[:4]}{chain.uid[:4]}.json"
            )
    written = Message("Bundles written to {folder}: {count}.", folder=folder, count=len(trial_ids) - len(damaged))
    written = Message("{lines}", lines=[written, *left_out])
    if damaged:
        raise Problem("{written}\nLeft out, since they are damaged: {ids}.", written=written, ids=", ".join(damaged))
    return written
