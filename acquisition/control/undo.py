"""Which action an undo or a redo applies to. Neither erases anything: each is one more entry."""

from collections.abc import Iterator, Sequence

from acquisition.control.actions import Action
from acquisition.control.events import Event, EventKind
from acquisition.procedure.prompts import step_name
from acquisition.procedure.steps import Section, step
from acquisition.record.entries import Draft, Entry, Kind
from acquisition.record.fold import phone_of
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
_OF_ONE_POINT = (Kind.VALUE, Kind.LOAD, Kind.GOTO, Kind.CONFIRM)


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


def _stands_on(later: Entry, earlier: Entry) -> bool:
    """Whether the later action might no longer fit the trial without the earlier."""
    if _section(later) != _section(earlier) or {later.kind, earlier.kind} & {Kind.NOTE, Kind.PHOTO}:
        return False
    return earlier.kind not in _OF_ONE_POINT or _point(later) in (None, _point(earlier))


def _point(entry: Entry) -> int | None:
    return step(entry.data["step"]).point if "step" in entry.data else None


def _undoing(entry: Entry) -> Action:
    return _action(Kind.UNDO, EventKind.UNDONE, entry, Message("Undone: {what}", what=describe(entry)))


def undo(trial: Trial, sections: Sequence[Section], via: str | None = None) -> Action:
    """Whoever asks cannot see what others have just saved on their phones, and does not mean that."""
    passed: list[Entry] = []
    for entry in (each for each in _actions(trial, sections) if each.seq not in trial.undone):
        if phone_of(entry) not in (None, via):
            passed.append(entry)
        elif later := next((each for each in passed if _stands_on(each, entry)), None):
            raise BadInput(
                "Nothing was undone: {name} has gone on from there on a phone, with {what}. Undo that on the phone, "
                "or correct the value in the review.",
                name=later.operator,
                what=describe(later),
            )
        else:
            return _undoing(entry)
    raise BadInput("There is nothing to undo.")


def undo_entry(trial: Trial, seq: int) -> Action:
    """The action that the tester has been shown, if it is still its section's last."""
    if (entry := next_undo(trial, (section_of_action(trial, seq),))) is None:
        raise BadInput("There is nothing to undo.")
    if entry.seq != seq:
        raise BadInput("Nothing was undone: the last thing here is now {what}.", what=describe(entry))
    return _undoing(entry)


def redo(trial: Trial, sections: Sequence[Section], via: str | None = None) -> Action:
    """Only while nothing has been done since the undo, or the action might no longer fit the trial."""
    actions = {entry.seq: entry for entry in _actions(trial, sections)}
    undos = {by.seq: actions[seq] for seq, by in trial.undone.items() if seq in actions and phone_of(by) in (None, via)}
    last = max(undos, default=len(trial.entries))
    since = (each for each in trial.entries[last:] if each.seq in actions or each.kind is Kind.DETAILS)
    if not undos or any(phone_of(each) in (None, via) or _stands_on(each, undos[last]) for each in since):
        raise BadInput("There is nothing to redo.")
    return _action(Kind.REDO, EventKind.REDONE, undos[last], Message("Redone: {what}", what=describe(undos[last])))
