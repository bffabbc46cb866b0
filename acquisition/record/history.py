"""Everything that was ever recorded for each step, and what became of it."""

from collections import defaultdict
from dataclasses import dataclass, replace
from enum import StrEnum

from acquisition.record.entries import Entry, Kind
from acquisition.record.fold import undone_actions
from acquisition.record.trial import Trial
from acquisition.record.values import How, Value, read_value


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
    steps: dict[str, list[Past]] = defaultdict(list)
    # For each step, where in its list are the standing value with its loads, and the loads that have come since.
    closed: dict[str, list[int]] = defaultdict(list)
    unclosed: dict[str, list[int]] = defaultdict(list)

    def end(standing: dict[str, list[int]], name: str, fate: Fate, by: Entry) -> None:
        for index in standing.pop(name, ()):
            steps[name][index] = replace(steps[name][index], fate=fate, by=by)

    for entry in trial.entries:
        undoer = undone.get(entry.action)
        if entry.kind is Kind.RESTART and not undoer:
            end(unclosed, entry.data["step"], Fate.WITHDRAWN, entry)
            for name in entry.data["withdraws"]:
                end(closed, name, Fate.WITHDRAWN, entry)
        elif entry.kind in (Kind.VALUE, Kind.LOAD, Kind.CANDIDATE):
            value = read_value(entry)
            name, pasts = value.step, steps[value.step]
            if entry.kind is Kind.CANDIDATE:
                pasts.append(Past(entry.kind, value, Fate.DOUBTED))
                continue
            pasts.append(Past(entry.kind, value, Fate.UNDONE if undoer else Fate.STANDS, undoer))
            if entry.kind is Kind.LOAD and not undoer:
                unclosed[name].append(len(pasts) - 1)
            elif not undoer:
                end(closed, name, Fate.REPLACED, entry)
                if value.how is not How.LOADS:
                    end(unclosed, name, Fate.REPLACED, entry)
                closed[name] = [*unclosed.pop(name, ()), len(pasts) - 1]
    return dict(steps)
