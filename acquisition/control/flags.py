"""Questions a typed value that is unlikely, and confirms a flagged one."""

from acquisition.control.actions import Action
from acquisition.control.events import Event, EventKind
from acquisition.procedure.prompts import step_name
from acquisition.procedure.steps import Step
from acquisition.record.entries import Draft, Kind
from acquisition.record.questions import questions, sharing
from acquisition.record.trial import Trial
from devices.messages import BadInput, Message
from devices.units import plain

UNLIKELY = "unlikely"


def new_questions(before: Trial, after: Trial) -> list[Event]:
    """An earlier value may be among them, once there are enough points for it to stand out from."""
    if after is before:
        return []
    return [
        Event(
            EventKind.WARNING,
            {"reason": UNLIKELY, "step": each.step, "meant": each.meant and plain(each.meant.value)},
            each.message,
        )
        for each in questions(after)
        if each.step not in before.open_flags or before.values[each.step] != after.values[each.step]
    ]


def confirm(trial: Trial, step: Step, reason: str) -> Action:
    """It covers the flags that the value has now. One that arises later is open."""
    if step.id not in trial.open_flags:
        raise BadInput("{step} has no flag to confirm.", step=step_name(step))
    flags = [
        [trial.values[name].seq, flag.value]
        for flag in trial.unconfirmed(step.id)
        for name in sharing(trial, step.id, flag)
    ]
    data = {"step": step.id, "flags": flags} | ({"reason": reason} if reason else {})
    done = Message("Confirmed {value}: {step}", value=trial.values[step.id].quantity, step=step_name(step))
    return Action((Draft(Kind.CONFIRM, data),), (Event(EventKind.DONE, {"command": "confirm", "step": step.id}, done),))
