"""What became of each doubtful reading."""

from acquisition.record.entries import Entry, Kind
from acquisition.record.fold import undone_actions
from acquisition.record.trial import Trial
from acquisition.record.values import How

# What an accepted value keeps of its candidate.
_KEPT = ("step", "value", "raw")


def settlements(trial: Trial) -> tuple[dict[int, Entry], dict[int, Entry]]:
    """By each candidate's `seq`: the entry that accepted it; and the entry that took its place."""
    undone = undone_actions(trial.entries)
    waiting: dict[int, Entry] = {}
    accepted, retaken = {}, {}
    for entry in trial.entries:
        data = entry.data
        if entry.action in undone:
            continue
        if entry.kind is Kind.CANDIDATE:
            waiting[entry.seq] = entry
        elif entry.kind in (Kind.LOAD, Kind.VALUE):
            settled = [seq for seq, candidate in waiting.items() if candidate.data["step"] == data["step"]]
            if entry.kind is Kind.LOAD:
                settled = [seq for seq in settled if seq in data.get("settles", ())]
            same = [seq for seq in settled if all(waiting[seq].data.get(key) == data.get(key) for key in _KEPT)]
            for seq in settled:
                del waiting[seq]
                if data["how"] == How.ACCEPTED and [seq] == same[-1:]:
                    accepted[seq] = entry
                elif data["how"] != How.LOADS:
                    retaken[seq] = entry
    return accepted, retaken
