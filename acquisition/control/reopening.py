"""Opens a value that was closed too soon, and takes the later loads back into it. It decides, and does not write."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from itertools import chain

from acquisition.capture.outcomes import Reason
from acquisition.control.actions import Action, candidate_drafts
from acquisition.control.events import Event, EventKind
from acquisition.procedure.prompts import step_name
from acquisition.procedure.steps import WEIGHED_IN_LOADS, Section, Step, step
from acquisition.record.candidates import settlements
from acquisition.record.entries import Draft, Kind
from acquisition.record.trial import Trial
from acquisition.record.values import How, Value, read_value
from devices.messages import BadInput, Message
from devices.units import Quantity, plain

# Two loads that differ by less than this share may be one bucket, weighed twice.
_ALIKE = Decimal("0.02")


def last_closed(trial: Trial, sections: Sequence[Section]) -> Step | None:
    """A correction made in a review closes nothing."""
    weighed = set(sections).intersection(WEIGHED_IN_LOADS)
    closed = (value for value in trial.values.values() if step(value.step).section in weighed)
    last = max(closed, key=lambda value: (value.how is not How.CORRECTED, value.seq), default=None)
    return step(last.step) if last else None


def reopen(trial: Trial, here: Step | None) -> Action:
    if here is None or here.id not in trial.values or here.section not in WEIGHED_IN_LOADS:
        raise BadInput("There is no straw or soil value to reopen. To change another value, correct or retake it.")
    value = trial.values[here.id]
    values, loads, candidates = _later(trial, here, value)
    for each in (value, *values):
        if each.step in trial.loads:
            raise BadInput("{step} is being weighed again. Close or undo that first.", step=step_name(step(each.step)))
    counted = [*chain(*(each.loads or [each] for each in (value, *values) if each.value)), *loads]
    refused = _refused_for_their_step(trial, candidates, counted)
    later = (*values, *loads, *candidates)
    doubted = [replace(each, step=here.id) for each in _taken_for_repeats(trial, later, value.seq)]
    drafts = (
        Draft(Kind.REOPEN, {"step": here.id, "takes": sorted(each.seq for each in later)}),
        *(
            Draft(Kind.LOAD, replace(each, step=here.id, how=How.ACCEPTED, reason="").data() | {"settles": [each.seq]})
            for each in refused
        ),
        *candidate_drafts(doubted, Reason.IMPOSSIBLE),
    )
    in_doubt = len(candidates) - len(refused) + len(doubted) + len(trial.left_in_doubt.get(here.id, ()))
    return Action(drafts, tuple(_events(here, [value, *values], [*counted, *refused], in_doubt)))


def _later(trial: Trial, here: Step, value: Value) -> tuple[list[Value], list[Value], list[Value]]:
    """The values, open loads and candidates that came after this value and would have been its loads.

    Of closed values, only the point's clods. Once any other has been closed, what is still open is another sample's.
    """
    clods = f"soil.{here.point}.clods" if here.part == "total" else None

    def later(readings: Iterable[Value]) -> list[Value]:
        return [each for each in readings if each.seq > value.seq and step(each.step).section is here.section]

    closed = [each for each in later(trial.values.values()) if each.how is not How.CORRECTED]
    values = [each for each in closed if each.step == clods]
    loads, candidates = (
        [each for each in later(chain(*held.values())) if each.step == clods or closed == values]
        for held in (trial.loads, trial.candidates)
    )
    candidates += chain(*(trial.left_in_doubt.get(each.step, ()) for each in values))
    return values, loads, sorted(candidates, key=lambda each: each.seq)


def _refused_for_their_step(trial: Trial, candidates: Sequence[Value], counted: Sequence[Value]) -> list[Value]:
    """Well weighed, but heavier than the total that was closed too soon. One that may be a repeat stays in doubt."""
    refused = [each for each in candidates if each.reason == Reason.IMPOSSIBLE and each.value > 0]
    first = min((each.seq for each in refused), default=0)
    others = [*refused, *(each for each in counted if each.seq > first)]

    def weighed_again(one: Value) -> bool:
        # The tester was told to weigh it again. What was refused in the same breath had been weighed before that.
        later = (each for each in others if each.action > one.action)
        return any(abs(each.value - one.value) <= one.value * _ALIKE for each in later)

    # What an earlier reopening raised as a doubt stays one.
    return [
        each for each in refused if not weighed_again(each) and trial.entries[each.action - 1].kind is not Kind.REOPEN
    ]


def _taken_for_repeats(trial: Trial, taken: Sequence[Value], since: int) -> list[Value]:
    """Such refused loads, where a later one of about their mass took their place. It may have been the next bucket."""
    steps = {each.step for each in taken}
    replaced = (seq for seq, by in settlements(trial)[1].items() if seq > since and by.data["step"] in steps)
    return [each for seq in replaced if (each := read_value(trial.entries[seq - 1])).reason == Reason.IMPOSSIBLE]


def _events(here: Step, withdrawn: Sequence[Value], loads: Sequence[Value], in_doubt: int) -> Iterator[Event]:
    for value in withdrawn:
        message = Message("Reopened: {step}", step=step_name(step(value.step)))
        yield Event(EventKind.UNDONE, {"step": value.step, "what": Kind.VALUE.value}, message)
    total = Quantity(sum((load.value for load in loads), Decimal(0)), here.units[0])
    message = Message(
        "Reopened: {step}. Loads: {count}, so far {total}", step=step_name(here), count=len(loads), total=total
    )
    if in_doubt:
        message = Message("{reopened}. In doubt, and not counted: {count}", reopened=message, count=in_doubt)
    fields = {"step": here.id, "loads": len(loads), "total": plain(total.value), "unit": total.unit}
    yield Event(EventKind.DONE, {"command": "reopen", **fields}, message)
