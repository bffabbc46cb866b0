"""Puts what was recorded under the wrong step where it belongs. It decides, and does not write."""

from acquisition.control.actions import Action
from acquisition.control.events import Event, EventKind
from acquisition.procedure.prompts import step_name
from acquisition.procedure.steps import Section, Step, tin_of
from acquisition.record.entries import Draft, Kind
from acquisition.record.trial import Trial
from acquisition.results.labels import explain_impossible
from devices.messages import BadInput, Message
from scoring import impossible


def point_of(trial: Trial, step: Step) -> list[Step]:
    """The steps of one sample: the point's in this section, or a tin's three."""
    return [each for each in trial.steps if each.id.rpartition(".")[0] == step.id.rpartition(".")[0]]


def holds(trial: Trial, step: Step) -> bool:
    return step.id in trial.values or step.id in trial.loads


def move(trial: Trial, step: Step, to: Step, reason: str, *, whole_point: bool) -> Action:
    """Whatever the other step holds comes back in exchange."""
    _check_way(trial, step, to, whole_point=whole_point)
    pairs = list(zip(point_of(trial, step), point_of(trial, to), strict=True)) if whole_point else [(step, to)]
    swaps = {one.id: other.id for one, other in pairs}
    _check_possible(trial, swaps | {other: one for one, other in swaps.items()})
    drafts = [Draft(Kind.MOVE, {"step": step.id, "swaps": swaps, "reason": reason})]
    if whole_point and step.section is Section.TINS:
        drafts += [_numbered_as(trial, step, to), _numbered_as(trial, to, step)]
    names = {"step": step_name(step), "to": step_name(to)}
    if any(holds(trial, other) for _one, other in pairs):
        message = Message("Swapped: {step} and {to}", **names)
    else:
        message = Message("Moved: {step} to {to}", **names)
    if whole_point:
        message = Message("{moved}, with the rest of the point", moved=message)
    return Action(tuple(drafts), (Event(EventKind.DONE, {"command": "move", "swaps": swaps}, message),))


def _numbered_as(trial: Trial, step: Step, other: Step) -> Draft:
    """The prompts go on calling a tin what they called it, though nobody may have given it that number."""
    data = {"tin": tin_of(step), "number": trial.tin_number(other), "section": step.section}
    return Draft(Kind.TIN, data if tin_of(other) in trial.tins else data | {"counted": True})


def _check_way(trial: Trial, step: Step, to: Step, *, whole_point: bool) -> None:
    if not holds(trial, step):
        raise BadInput("{step} has nothing to move. Choose the step that has the value.", step=step_name(step))
    if to == step or to.section is not step.section:
        raise BadInput("A value moves only to another step of its own section. Otherwise correct it, or retake it.")
    if whole_point and to in point_of(trial, step):
        raise BadInput("That is the same point. Choose another, or move just the one value.")
    values = (trial.values[each.id] for each in (step, to) if each.id in trial.values)
    extended = any(trial.known_when(value).settings.get("extension") for value in values)
    if extended and not whole_point and to.part != step.part:
        raise BadInput("The gauge's extension is added to only one of these two. Measure them again, or correct them.")


def _check_possible(trial: Trial, destinations: dict[str, str]) -> None:
    moved = {destinations.get(name, name): value for name, value in trial.values.items()}
    values = {name: value.value for name, value in moved.items()}
    for name in destinations:
        if name in moved and (fault := impossible(values, name, moved[name].unit)):
            raise BadInput(
                "Not moved. {why} Move the whole point, or put the other value right first.",
                why=explain_impossible(fault, values),
            )
