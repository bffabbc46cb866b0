"""Going to a step or past one. Each function decides; none writes."""

from collections.abc import Sequence
from dataclasses import replace

from acquisition.capture.outcomes import Reason
from acquisition.control.sequence import next_empty_tin, next_step
from acquisition.procedure.prompts import section_name, step_name
from acquisition.procedure.steps import Section, Step
from acquisition.record.entries import Draft, Kind
from acquisition.record.trial import Trial
from devices.messages import BadInput, Message

# What to say, and what to write.
Way = tuple[Message, Sequence[Draft]]


def go_to(trial: Trial, sections: Sequence[Section], step: Step, reason: str) -> Way:
    """A crew that goes to just the step that the other order would have armed is working in that order."""
    asked = next_step(trial, sections, dry_due=False)
    if asked and step == next_empty_tin(trial, asked):
        return _reorder_tins(step, empty_first=True)
    if trial.empty_tins_first and asked and (asked.part, step.part) == ("empty", "wet") and step.id not in trial.values:
        return _reorder_tins(step, empty_first=False)
    draft = Draft(Kind.GOTO, {"step": step.id, "reason": reason})
    other = {"order": "point" if trial.details.order == "section" else "section"}
    reordered = replace(trial, details=trial.details.model_copy(update=other))
    if step == asked or step != next_step(reordered, sections, dry_due=False):
        return Message("On to {step}", step=step_name(step)), [draft]
    if other["order"] == "point":
        message = Message("On to {step}. Straw and soil now go point by point", step=step_name(step))
    else:
        message = Message("On to {step}. Straw and soil now go section by section", step=step_name(step))
    return message, [draft, Draft(Kind.DETAILS, other)]


def _reorder_tins(step: Step, *, empty_first: bool) -> Way:
    if empty_first:
        message = Message("On to {step}. All the tins are now weighed empty first", step=step_name(step))
    else:
        message = Message("On to {step}. Each tin is now weighed empty and then with its soil", step=step_name(step))
    return message, [Draft(Kind.GOTO, {"step": step.id, "reason": "", "empty_tins_first": empty_first})]


def empty_tin_in_doubt(trial: Trial, step: Step) -> Step | None:
    """The tin that seems to have been weighed when this step asked for wet soil."""
    empty = next_empty_tin(trial, step)
    doubts = trial.candidates.get(empty.id, ()) if empty else ()
    return empty if any(each.reason == Reason.ANOTHER_TIN for each in doubts) else None


def skip_step(trial: Trial, step: Step) -> Way:
    if empty := empty_tin_in_doubt(trial, step):
        return _reorder_tins(empty, empty_first=True)
    return Message("Left for later: {step}", step=step_name(step)), [Draft(Kind.GOTO, {"step": step.id, "skip": True})]


def skip_section(trial: Trial, sections: Sequence[Section], step: Step, *, dry_due: bool) -> Way:
    others = [section for section in sections if section is not step.section]
    if next_step(trial, others, dry_due=dry_due) is None:
        raise BadInput("No other section is left to do here. To stop for now, leave the trial.")
    draft = Draft(Kind.GOTO, {"step": step.id, "skip": True, "whole_section": True})
    return Message("Left for later: {step}", step=section_name(step.section)), [draft]
