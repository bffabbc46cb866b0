"""Closing a step's loads into their total, and the questions that come before it."""

from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from acquisition.capture.outcomes import Reason
from acquisition.control import actions
from acquisition.control.actions import Action, so_far
from acquisition.procedure.steps import Step, step
from acquisition.record.entries import Kind
from acquisition.record.trial import Trial
from acquisition.record.values import Flag, How, Value
from devices.messages import BadInput, Message
from devices.units import Quantity
from scoring.checks import SOIL_PER_CM, implied_soil

# While no depth is known: the least that the standard allows.
_DEPTH_CM = 18
# Of the mass that the depth implies. Loose soil and a shallow spot together come to about this.
_SHORT = Decimal("0.7")
# Likewise: from here on, a total is as likely complete as not.
_FULL = Decimal("0.85")
# Of a total: a candidate that is lighter could not move the crushing rate by a point.
_TRIFLE = Decimal("0.03")
# Of a total: the most that its clods are likely to weigh.
_CLODS = Decimal("0.4")


def close(trial: Trial, closer: Value, *, aside: bool = False) -> Action:
    """The sum of the step's loads. `closer` says who closed it: the empty container's frame, or just the step."""
    total, flags = so_far(trial, closer.step), closer.flags
    if any(each.value > _TRIFLE * total for each in trial.candidates.get(closer.step, ())):
        flags += (Flag.OPEN_CANDIDATE,)
    if _may_hold_its_clods(trial, closer.step):
        flags += (Flag.CLODS_IN_TOTAL,)
    return actions.record_values(trial, [replace(closer, value=total, how=How.LOADS, flags=flags)], aside=aside)


def close_by_hand(trial: Trial, here: Step, *, aside: bool = False) -> Action:
    if here.id not in trial.loads:
        raise BadInput("There are no loads to close. If there is nothing to weigh, type 0.")
    return close(trial, Value(Decimal(0), here.units[0], How.LOADS, here.id), aside=aside)


def not_closed(step_id: str, candidates: Sequence[Value]) -> Action:
    why = Message("Not saved: that looks like the empty container. If the loads are complete, press Enter.")
    return actions.question(step_id, Reason.EMPTY, why, candidates)


def mud_or_load(load: Value) -> Action:
    why = Message(
        "Not saved: if this {value} is a load, accept it. If it is mud in the container, scrape that and press Enter.",
        value=load.quantity,
    )
    return actions.question(load.step, Reason.EMPTY, why, [load])


def question_if_short(trial: Trial, step_id: str, candidates: Sequence[Value]) -> Action | None:
    """The empty container may only have been stood on the scale between two loads."""
    if step(step_id).part != "total":
        return None
    total, expected = so_far(trial, step_id), _expected(trial)
    # A bucket that was refused since the last load was one too, unless it was that load again.
    last = trial.loads[step_id][-1]
    refused = [each.value for each in trial.candidates.get(step_id, ()) if each.seq > last.seq]
    missing = refused[-1] if refused and abs(refused[-1] - last.value) > _TRIFLE * last.value else 0
    if total + missing >= _SHORT * expected:
        return None
    why = Message(
        "Not closed: only {total} so far, and about {expected} is expected. Weigh the rest, or press Enter to close.",
        total=Quantity(total, "kg"),
        expected=Quantity(expected, "kg"),
    )
    return actions.question(step_id, Reason.SHORT_TOTAL, why, candidates)


def question_if_full(trial: Trial, load: Value) -> Action | None:
    """The container that was to close the total may have been left on the scale, and filled with the clods."""
    here, total = step(load.step), so_far(trial, load.step)
    if here.part != "total" or total < _FULL * _expected(trial):
        return None
    why = Message(
        "Not saved: the total is {total} already. If this {value} is part of it, accept it; if clods, press Enter.",
        total=Quantity(total, "kg"),
        value=load.quantity,
    )
    return actions.question(load.step, Reason.FULL_TOTAL, why, [replace(load, step=f"soil.{here.point}.clods"), load])


def _expected(trial: Trial) -> Decimal:
    return Decimal(round(implied_soil(trial.measurements.values) or SOIL_PER_CM * _DEPTH_CM))


def _may_hold_its_clods(trial: Trial, step_id: str) -> bool:
    """Nobody answered that the total was short, and what was weighed next is no more than clods would be."""
    loads = trial.loads.get(step_id, ())
    for entry in reversed(trial.entries[loads[0].seq :] if loads else ()):
        if entry.kind is Kind.CANDIDATE and (entry.data["step"], entry.data["reason"]) == (step_id, Reason.SHORT_TOTAL):
            later = sum(load.value for load in loads if load.seq > entry.seq)
            return 0 < later <= _CLODS * (so_far(trial, step_id) - later)
    return False
