"""What became of each doubtful reading."""

from acquisition.record.entries import Entry, Kind
from acquisition.record.fold import State, apply
from acquisition.record.trial import Trial
from acquisition.record.values import How, read_value


def settlements(trial: Trial) -> tuple[dict[int, Entry], dict[int, Entry]]:
    """By each candidate's `seq`: the entry that accepted it; and the entry that took its place."""
    state = State()
    accepted, retaken = {}, {}
    for entry in trial.entries:
        if entry.action in trial.undone:
            continue
        counts = entry.kind in (Kind.LOAD, Kind.VALUE) and entry.data["how"] != How.LOADS
        waiting = state.candidates.get(entry.data["step"], ()) if counts else ()
        apply(state, entry)
        if not waiting:
            continue
        value = read_value(entry)
        settled = [each for each in waiting if each not in state.candidates.get(value.step, ())]
        same = [each for each in settled if (each.value, each.raw) == (value.value, value.raw)]
        for candidate in settled:
            if value.how is How.ACCEPTED and [candidate] == same[-1:]:
                accepted[candidate.seq] = entry
            else:
                retaken[candidate.seq] = entry
    return accepted, retaken
