"""Everything that was ever recorded for each step, and what became of it."""

from dataclasses import dataclass, replace
from enum import StrEnum

from acquisition.record.entries import Entry, Kind
from acquisition.record.fold import undone_actions
from acquisition.record.trial import Trial
from acquisition.record.values import Value, read_value


class Fate(StrEnum):
    # The step's value, or one of the loads that make it up or are still adding up.
    STANDS = "stands"
    # By a correction or a retake, whose entry gives who and why.
    REPLACED = "replaced"
    UNDONE = "undone"
    # Impossible beside its point's other values, so the step started over.
    WITHDRAWN = "withdrawn"
    # A candidate, which counts only through the load or value that accepts it.
    DOUBTED = "doubted"


@dataclass(frozen=True, slots=True)
class Past:
    # VALUE, LOAD or CANDIDATE.
    kind: Kind
    value: Value
    fate: Fate
    # The entry that replaced, undid or withdrew it.
    by: Entry | None = None


def history(trial: Trial) -> dict[str, list[Past]]:
    """For each step that has any, oldest first."""
    undone = undone_actions(trial.entries)
    steps: dict[str, list[Past]] = {}

    def end(name: str, fate: Fate, by: Entry, *, closed: bool, still_open: bool) -> None:
        """Ends the step's standing value with its loads, or the loads that came after it, or both."""
        pasts = steps.get(name, [])
        standing = [index for index, past in enumerate(pasts) if past.fate is Fate.STANDS]
        last_value = max((index for index in standing if pasts[index].kind is Kind.VALUE), default=-1)
        for index in standing:
            if closed if index <= last_value else still_open:
                pasts[index] = replace(pasts[index], fate=fate, by=by)

    for entry in trial.entries:
        counts = entry.action not in undone
        if entry.kind is Kind.RESTART and counts:
            end(entry.data["step"], Fate.WITHDRAWN, entry, closed=False, still_open=True)
            for name in entry.data["withdraws"]:
                end(name, Fate.WITHDRAWN, entry, closed=True, still_open=False)
        elif entry.kind in (Kind.VALUE, Kind.LOAD, Kind.CANDIDATE):
            value = read_value(entry)
            if entry.kind is Kind.VALUE and counts:
                end(value.step, Fate.REPLACED, entry, closed=True, still_open=value.how != "loads")
            fate = Fate.DOUBTED if entry.kind is Kind.CANDIDATE else Fate.STANDS if counts else Fate.UNDONE
            by = undone[entry.action] if fate is Fate.UNDONE else None
            steps.setdefault(value.step, []).append(Past(entry.kind, value, fate, by))
    return steps
