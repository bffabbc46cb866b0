"""Everything that was ever recorded for each step, and what became of it."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import StrEnum

from acquisition.record.entries import Entry, Kind
from acquisition.record.fold import State, apply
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
    # To another step, in whose history it goes on.
    MOVED = "moved"
    # It is loads again: those that it summed, or itself as one.
    REOPENED = "reopened"


@dataclass(frozen=True, slots=True)
class Past:
    # VALUE, LOAD or CANDIDATE.
    kind: Kind
    value: Value
    fate: Fate
    # The entry that ended it.
    by: Entry | None = None
    # If it went on, the step where.
    to: str = ""
    # If it was not recorded like this, what it was before.
    formerly: "Past | None" = None


_READINGS = (Kind.VALUE, Kind.LOAD, Kind.CANDIDATE)
# What each kind of entry does to whatever stood before it and no longer does.
_ENDS = {Kind.VALUE: Fate.REPLACED, Kind.RESTART: Fate.WITHDRAWN, Kind.MOVE: Fate.MOVED, Kind.REOPEN: Fate.REOPENED}


def history(trial: Trial) -> dict[str, list[Past]]:
    """For each step that has any, oldest first. The fold says what stands, and this notes each change."""
    state = State()
    steps: dict[str, list[Past]] = defaultdict(list)
    # For each reading's `seq`, its place in the list of the step that it is under.
    places: dict[int, int] = {}

    def add(kind: Kind, value: Value, undoer: Entry | None = None, formerly: Past | None = None) -> None:
        fate = Fate.DOUBTED if kind is Kind.CANDIDATE else Fate.UNDONE if undoer else Fate.STANDS
        places[value.seq] = len(steps[value.step])
        steps[value.step].append(Past(kind, value, fate, undoer if fate is Fate.UNDONE else None, formerly=formerly))

    def end(value: Value, fate: Fate, by: Entry, to: str = "") -> Past:
        pasts, place = steps[value.step], places[value.seq]
        pasts[place] = replace(pasts[place], fate=fate, by=by, to=to)
        return pasts[place]

    for entry in trial.entries:
        if entry.kind in _READINGS:
            add(entry.kind, read_value(entry), trial.undone.get(entry.action))
        if entry.action in trial.undone or not (entry.kind in _READINGS or entry.kind in _ENDS):
            continue
        before = _held(state, entry) if entry.kind in _ENDS else {}
        apply(state, entry)
        after = _held(state, entry) if before else {}
        for seq, (kind, value) in sorted(before.items()):
            if seq not in after:
                if kind is not Kind.CANDIDATE:
                    end(value, _ENDS[entry.kind], entry)
            elif (now := after[seq])[1].step != value.step:
                add(*now, formerly=end(value, Fate.MOVED, entry, now[1].step))
            elif now[0] is not kind:
                add(*now, formerly=end(value, Fate.REOPENED, entry, value.step))
    return dict(steps)


def _held(state: State, entry: Entry) -> dict[int, tuple[Kind, Value]]:
    """By `seq`, the readings that are under any step that the entry could change."""
    names: Iterable[str] = (entry.data["step"], *entry.data.get("withdraws", ()))
    if entry.kind in (Kind.MOVE, Kind.REOPEN):
        names = {*state.values, *state.loads, *state.candidates}
    held: dict[int, tuple[Kind, Value]] = {}
    for name in names:
        value = state.values.get(name)
        kinds = {
            Kind.VALUE: (value,) if value else (),
            Kind.LOAD: (*(value.loads if value else ()), *state.loads.get(name, ())),
            Kind.CANDIDATE: (*state.candidates.get(name, ()), *state.left_in_doubt.get(name, ())),
        }
        held |= {each.seq: (kind, each) for kind, readings in kinds.items() for each in readings}
    return held


def readings(trial: Trial) -> list[Past]:
    """Each value, load and candidate once, in the order recorded, under the step that it came to last."""
    last = (past for pasts in history(trial).values() for past in pasts if not past.to)
    return sorted(last, key=lambda past: past.value.seq)
