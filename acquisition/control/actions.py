"""What a value, a load, a doubt, a container or a check does to the record. Each function decides; none writes."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal

from acquisition.capture.outcomes import Reason
from acquisition.control.events import Event, EventKind
from acquisition.control.sequence import CheckWeighing, Target
from acquisition.procedure.prompts import step_name
from acquisition.procedure.steps import Section, step
from acquisition.record.entries import Draft, Kind
from acquisition.record.fold import Check
from acquisition.record.labels import doubt_name
from acquisition.record.trial import Trial
from acquisition.record.values import Flag, How, Value
from acquisition.results.labels import explain_impossible
from devices.messages import Message
from devices.units import Quantity, convertible, plain
from scoring import impossible

# These can only be too large, so a part of their sum is enough to refuse them.
_BOUNDED_ABOVE = ("clods", "long")
_BY_HAND = (How.TYPED, How.CORRECTED, How.ACCEPTED)


@dataclass(frozen=True, slots=True)
class Action:
    """Entries to commit together, and the events to announce once they are."""

    drafts: tuple[Draft, ...] = ()
    events: tuple[Event, ...] = ()
    # What was measured and would be lost if the entries could not be written.
    at_stake: tuple[Value, ...] = ()

    @property
    def refused(self) -> bool:
        return any(event.kind is EventKind.REFUSED for event in self.events)


def amount(value: Value) -> dict[str, object]:
    return {"value": plain(value.value), "unit": value.unit}


def refusal(step_id: str | None, reason: Reason, why: Message | None = None, **fields: object) -> Event:
    message = why or Message("Not saved: {why}.", why=doubt_name(reason))
    return Event(EventKind.REFUSED, {"step": step_id, "reason": reason.value, **fields}, message)


def candidate_drafts(values: Iterable[Value], reason: Reason) -> tuple[Draft, ...]:
    return tuple(Draft(Kind.CANDIDATE, replace(value, reason=reason.value).data()) for value in values)


def doubt(
    step_id: str | None, reason: Reason, candidates: Sequence[Value] = (), *, why: Message | None = None
) -> Action:
    """`why` is the instrument's own account of it."""
    if not candidates:
        return Action(events=(refusal(step_id, reason, why and Message("Not saved. {why}", why=why)),))
    likeliest = candidates[-1].quantity
    message = Message("Not saved: {why}. Take it again, or accept {value}.", why=doubt_name(reason), value=likeliest)
    return question(step_id, reason, message, candidates)


def question(step_id: str | None, reason: Reason, message: Message, candidates: Sequence[Value]) -> Action:
    event = refusal(step_id, reason, message, candidates=[amount(value) for value in candidates])
    return Action(candidate_drafts(candidates, reason), (event,), tuple(candidates))


def record_values(trial: Trial, values: Sequence[Value], *, aside: bool = False) -> Action:
    """Several at once only from a multi-layer probe. `aside`: not for the armed step, so the work stays where it is."""
    drafts, events = [], []
    for value in values:
        if refused := _refuse_if_impossible(trial, value, value.value, aside=aside):
            return refused
        position = trial.positions.get(step(value.step).section)
        if position and position.reason and position.step == value.step and not value.reason:
            value = replace(value, reason=position.reason)
        if not value.value and value.how not in (How.TYPED, How.CORRECTED):
            value = replace(value, flags=(*value.flags, Flag.ZERO))
        drafts.append(Draft(Kind.VALUE, value.data() | ({"aside": True} if aside else {})))
        fields = {"step": value.step, **amount(value), "how": value.how.value, "flags": list(map(str, value.flags))}
        saved = Message("Saved {value}: {step}", value=value.quantity, step=step_name(step(value.step)))
        events.append(Event(EventKind.CAPTURED, fields, saved))
    measured = tuple(value for value in values if value.how not in (How.LOADS, How.ACCEPTED))
    return Action(tuple(drafts), tuple(events), measured)


def so_far(trial: Trial, step_id: str) -> Decimal:
    return sum((load.value for load in trial.loads.get(step_id, ())), Decimal(0))


def record_load(trial: Trial, load: Value, settles: Sequence[Value], *, aside: bool = False) -> Action:
    """`settles` are the candidates that this load accepts or weighs again."""
    total = so_far(trial, load.step) + load.value
    can_tell = load.value < 0 or step(load.step).part in _BOUNDED_ABOVE
    if can_tell and (
        refused := _refuse_if_impossible(trial, load, load.value if load.value < 0 else total, aside=aside)
    ):
        return refused
    # One more load shows that the empty container was not meant to close them.
    settles = [*settles, *(each for each in trial.candidates.get(load.step, ()) if _is_container(each, settles))]
    number = len(trial.loads.get(load.step, ())) + 1
    extras = {"settles": [each.seq for each in settles], "aside": aside}
    draft = Draft(Kind.LOAD, load.data() | {key: held for key, held in extras.items() if held})
    fields = {"step": load.step, **amount(load), "total": plain(total), "flags": list(map(str, load.flags))}
    saved = Message(
        "Saved load {number}: {value}. So far {total} {unit}",
        number=number,
        value=load.quantity,
        total=plain(total),
        unit=load.unit,
    )
    return Action((draft,), (Event(EventKind.LOAD, fields, saved),), () if load.how is How.ACCEPTED else (load,))


def _is_container(candidate: Value, but: Sequence[Value]) -> bool:
    return candidate.reason in (Reason.EMPTY, Reason.SHORT_TOTAL) and candidate not in but


def with_alternatives(trial: Trial, candidate: Value) -> list[Value]:
    """The candidate, and those that were other readings of the same load."""
    if candidate.reason in (Reason.IMPOSSIBLE, Reason.STORAGE):
        return [candidate]
    return [each for each in trial.candidates[candidate.step] if each.action == candidate.action]


def weighed_again(trial: Trial, load: Value, within: Decimal) -> list[Value]:
    """A refused bucket comes back before any other does. A step that started over may come back in any order."""
    since = max((earlier.seq for earlier in trial.loads.get(load.step, ())), default=0)
    for candidate in reversed(trial.candidates.get(load.step, ())):
        if (candidate.seq > since or candidate.reason == Reason.IMPOSSIBLE) and abs(
            candidate.value - load.value
        ) <= within:
            return with_alternatives(trial, candidate)
    return []


def repeats(trial: Trial, load: Value, within: Decimal) -> bool:
    """Whether the scale showed the same for the last load that was recorded from it."""
    before = trial.latest.get(str(load.instrument))
    if not (before and before.sent and load.sent and convertible(before.sent.unit, load.unit)):
        return False
    return abs(before.sent.to(load.unit) - load.sent.to(load.unit)) <= within


def record_container(target: Target, container: Value) -> Action:
    if container.value < 0:
        why = Message("Not saved: a container cannot weigh {value}. Zero the scale.", value=container.quantity)
        return Action(events=(refusal(None, Reason.IMPOSSIBLE, why),))
    if target.change and (objection := target.change.objection(container.quantity)):
        return Action(events=(refusal(None, Reason.IMPOSSIBLE, objection),))
    draft = Draft(Kind.CONTAINER, container.data() | {"instrument": target.instrument, "section": target.section})
    saved = Message("The container weighs {value}", value=container.quantity)
    return Action(
        (draft,), (Event(EventKind.CONTAINER, {"instrument": target.instrument, **amount(container)}, saved),)
    )


def record_check(target: Target, check: CheckWeighing, tolerance: Quantity, reading: Value | None) -> Action:
    """With no reading, the tester passed the check over."""
    about = {"instrument": target.instrument, "when": check.when, "nominal": str(check.nominal)}
    data = {**(reading.data() if reading else {}), **about, "tolerance": str(tolerance), "section": target.section}
    if reading is None:
        event = Event(EventKind.DONE, {"command": "skip"}, Message("The check was passed over"))
    else:
        agrees = Check(str(target.instrument), check.when, check.nominal, tolerance, reading, 0).agrees
        figures = {"value": reading.quantity, "nominal": check.nominal}
        if agrees:
            message = Message("Check passed: {value} for {nominal}", **figures)
        else:
            message = Message("CHECK FAILED: {value} for {nominal}. Clean, level and zero the instrument.", **figures)
        event = Event(EventKind.CHECKED, {**about, **amount(reading), "agrees": agrees}, message)
    return Action((Draft(Kind.CHECK, data),), (event,))


def _refuse_if_impossible(trial: Trial, value: Value, total: Decimal, *, aside: bool) -> Action | None:
    values = {name: each.value for name, each in trial.values.items()} | {value.step: total}
    fault = impossible(values, value.step, value.unit)
    if fault is None:
        return None
    why = explain_impossible(fault, values)

    def action(message: Message, *drafts: Draft) -> Action:
        return Action(drafts, (refusal(value.step, Reason.IMPOSSIBLE, message, steps=list(fault.steps)),))

    # A slip of the hand is plain to whoever made it. Between two measured values, either may be the wrong one.
    if aside or len(fault.steps) == 1 or (value.how in _BY_HAND and not (value.how is How.TYPED and value.instrument)):
        return action(Message("Not saved. {why}", why=why))
    refused = [] if value.how is How.LOADS else [value]
    if step(value.step).section is Section.DEPTH:
        withdraws = [name for name in fault.steps if name in trial.values]
        restart = Draft(Kind.RESTART, {"step": fault.steps[0], "withdraws": withdraws})
        message = Message("Not saved. {why} Measure this point again.", why=why)
        return action(message, restart, *candidate_drafts(refused, Reason.IMPOSSIBLE))
    loads = trial.loads.get(value.step, ())
    restarts = [Draft(Kind.RESTART, {"step": value.step, "withdraws": []})] if loads else []
    message = Message("Not saved. {why} Weigh this step again, or put the other value right.", why=why)
    return action(message, *restarts, *candidate_drafts([*loads, *refused], Reason.IMPOSSIBLE))
