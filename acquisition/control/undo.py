"""Which action an undo or a redo applies to. Neither erases anything: each is one more entry."""

from collections.abc import Callable, Sequence

from acquisition.control.actions import Action
from acquisition.control.events import Event, EventKind
from acquisition.procedure.prompts import step_name
from acquisition.procedure.steps import Section, step
from acquisition.record.entries import Draft, Entry, Kind
from acquisition.record.fold import undone_actions
from acquisition.record.trial import Trial
from acquisition.record.values import read_value
from devices.messages import BadInput, Message

Decision = Callable[[Trial, Sequence[Section]], Action]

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
}


def _actions(trial: Trial, sections: Sequence[Section]) -> dict[int, Entry]:
    """The first entry of each action that can be undone in these sections."""

    def section(entry: Entry) -> str:
        return step(entry.data["step"]).section if "step" in entry.data else entry.data.get("section", "")

    firsts = (entry for entry in trial.entries if entry.seq == entry.action and entry.kind in _UNDOABLE)
    return {entry.seq: entry for entry in firsts if section(entry) in sections}


def _describe(entry: Entry) -> Message:
    if entry.kind not in (Kind.VALUE, Kind.LOAD):
        return _UNDOABLE[entry.kind]
    value = read_value(entry)
    if value.how == "loads":
        return Message("closing {step}", step=step_name(step(value.step)))
    return Message("{value} for {step}", value=value.quantity, step=step_name(step(value.step)))


def _action(kind: Kind, event_kind: EventKind, entry: Entry, message: Message) -> Action:
    fields = {"step": entry.data.get("step"), "what": entry.kind.value}
    return Action((Draft(kind, {"action": entry.seq}),), (Event(event_kind, fields, message),))


def undo(trial: Trial, sections: Sequence[Section]) -> Action:
    undone = undone_actions(trial.entries)
    standing = [entry for seq, entry in _actions(trial, sections).items() if seq not in undone]
    if not standing:
        raise BadInput("There is nothing to undo.")
    return _action(Kind.UNDO, EventKind.UNDONE, standing[-1], Message("Undone: {what}", what=_describe(standing[-1])))


def redo(trial: Trial, sections: Sequence[Section]) -> Action:
    """Only while nothing has been done since the undo, or the action might no longer fit the trial."""
    actions = _actions(trial, sections)
    since = max([*actions, *(entry.seq for entry in trial.entries if entry.kind is Kind.DETAILS)], default=0)
    undos = {by.seq: actions[seq] for seq, by in undone_actions(trial.entries).items() if seq in actions}
    if max(undos, default=0) <= since:
        raise BadInput("There is nothing to redo.")
    entry = undos[max(undos)]
    return _action(Kind.REDO, EventKind.REDONE, entry, Message("Redone: {what}", what=_describe(entry)))
