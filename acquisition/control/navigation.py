"""Going to a step or past one. Each function decides; none writes."""

from collections.abc import Sequence
from dataclasses import replace

from acquisition.control.sequence import next_step
from acquisition.procedure.prompts import section_name, step_name
from acquisition.procedure.steps import Section, Step
from acquisition.record.entries import Draft, Kind
from acquisition.record.trial import Trial
from devices.messages import BadInput, Message

# What to say, and what to write.
Way = tuple[Message, Sequence[Draft]]


def go_to(trial: Trial, sections: Sequence[Section], step: Step, reason: str) -> Way:
    """A crew that goes to just the step that the other order would have armed is working in that order."""
    draft = Draft(Kind.GOTO, {"step": step.id, "reason": reason})
    other = {"order": "point" if trial.details.order == "section" else "section"}
    reordered = replace(trial, details=trial.details.model_copy(update=other))
    ours, theirs = (next_step(each, sections, dry_due=False) for each in (trial, reordered))
    if step != theirs or step == ours:
        return Message("On to {step}", step=step_name(step)), [draft]
    if other["order"] == "point":
        message = Message("On to {step}. Straw and soil now go point by point", step=step_name(step))
    else:
        message = Message("On to {step}. Straw and soil now go section by section", step=step_name(step))
    return message, [draft, Draft(Kind.DETAILS, other)]


def skip_step(step: Step) -> Way:
    return Message("Left for later: {step}", step=step_name(step)), [Draft(Kind.GOTO, {"step": step.id, "skip": True})]


def skip_section(trial: Trial, sections: Sequence[Section], step: Step, *, dry_due: bool) -> Way:
    others = [section for section in sections if section is not step.section]
    if next_step(trial, others, dry_due=dry_due) is None:
        raise BadInput("No other section is left to do here. To stop for now, leave the trial.")
    draft = Draft(Kind.GOTO, {"step": step.id, "skip": True, "whole_section": True})
    return Message("Left for later: {step}", step=section_name(step.section)), [draft]
