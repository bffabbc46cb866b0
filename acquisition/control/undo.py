"""Which action an undo or a redo applies to. Neither erases anything: each is one more entry."""

from collections.abc import Iterator, Sequence

from acquisition.control.actions import Action
from acquisition.control.events import Event, EventKind
from acquisition.procedure.prompts import step_name
from acquisition.procedure.steps import Section, step
from acquisition.record.entries import Draft, Entry, Kind
from acquisition.record.fold import COMMAND
from acquisition.record.trial import Trial
from acquisition.record.values import read_value
from devices.messages import BadInput, Message

_UNDOABLE = {
    Kind.VALUE: Message("a value"),
    Kind.LOAD: Message("a load"),
    Kind.RESTART: Message("starting the step over"),
    Kind.GOTO: Message("the move to another step"),
    Kind.MOVE: Message("moving the value"),
    Kind.REOPEN: Message("reopening the value"),
    Kind.CONTAINER: Message("the container's mass"),
    Kind.CHECK: Message("the check"),
    Kind.TIN: Message("the tin's number"),
    Kind.SWITCH: Message("the change of instrument"),
    Kind.CONFIRM: Message("confirming the value"),
    Kind.NOTE: Message("the note"),
    Kind.PHOTO: Message("the photo"),
}


def _section(entry: Entry) -> str:
    return step(entry.data["step"]).section if "step" in entry.data else entry.data.get("section", "")


def _actions(trial: Trial, sections: Sequence[Section] = tuple(Section)) -> Iterator[Entry]:
    """The first entry of each action that can be undone in these sections, the latest first."""
    firsts = (entry for entry in reversed(trial.entries) if entry.seq == entry.action and entry.kind in _UNDOABLE)
    return (entry for entry in firsts if _section(entry) in sections)


def section_of_action(trial: Trial, seq: int) -> Section:
    if not (entry := next((entry for entry in _actions(trial) if entry.seq == seq), None)):
        raise BadInput("There is nothing to undo.")
    return Section(_section(entry))


def worked_by_phone(trial: Trial) -> set[str]:
    """The sections in which the last thing was done on a phone."""
    last = {_section(entry): entry for entry in reversed(list(_actions(trial)))}
    return {section for section, entry in last.items() if "via" in entry.data.get(COMMAND, ())}


def describe(entry: Entry) -> Message:
    if entry.kind not in (Kind.VALUE, Kind.LOAD):
        return _UNDOABLE[entry.kind]
    value = read_value(entry)
    if value.how == "loads":
        return Message("closing {step}", step=step_name(step(value.step)))
    return Message("{value} for {step}", value=value.quantity, step=step_name(step(value.step)))


def _action(kind: Kind, event_kind: EventKind, entry: Entry, message: Message) -> Action:
    fields = {"step": entry.data.get("step"), "what": entry.kind.value}
    return Action((Draft(kind, {"action": entry.seq}),), (Event(event_kind, fields, message),))


def next_undo(trial: Trial, sections: Sequence[Section]) -> Entry | None:
    return next((entry for entry in _actions(trial, sections) if entry.seq not in trial.undone), None)


def undo(trial: Trial, sections: Sequence[Section], seq: int | None = None) -> Action:
    """`seq` is the entry that the tester believes to be the last."""
    if (entry := next_undo(trial, sections)) is None:
        raise BadInput("There is nothing to undo.")
    if seq not in (None, entry.seq):
        raise BadInput("Nothing was undone: the last thing here is now {what}.", what=describe(entry))
    return _action(Kind.UNDO, EventKind.UNDONE, entry, Message("Undone: {what}", what=describe(entry)))


def redo(trial: Trial, sections: Sequence[Section]) -> Action:
    """Only while nothing has been done since the undo, or the action might no longer fit the trial."""
    actions = {entry.seq: entry for entry in _actions(trial, sections)}
    since = max([*actions, *(entry.seq for entry in trial.entries if entry.kind is Kind.DETAILS)], default=0)
    undos = {by.seq: actions[seq] for seq, by in trial.undone.items() if seq in actions}
    if max(undos, default=0) <= since:
        raise BadInput("There is nothing to redo.")
    entry = undos[max(undos)]
    return _action(Kind.REDO, EventKind.REDONE, entry, Message("Redone: {what}", what=describe(entry)))
