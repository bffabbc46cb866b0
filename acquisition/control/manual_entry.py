"""What a tester gives by hand: typed values, corrections, accepted candidates and words."""

from dataclasses import replace
from difflib import get_close_matches

from acquisition.capture.outcomes import Frame, Taken
from acquisition.control import actions
from acquisition.control.actions import Action
from acquisition.control.channel import Channel
from acquisition.control.commands import Type
from acquisition.control.containers import container_for
from acquisition.control.filing import Filing
from acquisition.control.sequence import instrument_for
from acquisition.procedure.prompts import step_name
from acquisition.procedure.steps import Section, Step
from acquisition.record.trial import Trial
from acquisition.record.values import How, Value
from devices.messages import BadInput
from devices.readings import Reading, Status
from devices.rig import Instrument, Rig
from devices.text import printable
from devices.units import convertible, dimension, parse_quantity


def planned_step(trial: Trial, name: str) -> Step:
    steps = {step.id: step for step in trial.steps}
    if name not in steps:
        near = get_close_matches(name[:40], steps, 1, 0)[0]
        raise BadInput('This trial has no step "{name}". Did you mean {near}?', name=name[:40], near=near)
    return steps[name]


def words(text: str, *, required: bool = True, most: int = 2000) -> str:
    if len(text) > most:
        raise BadInput("That is too long. Keep it to {most} characters.", most=most)
    if required and not printable(text):
        raise BadInput("That is empty. Write a few words.")
    return printable(text)


def typed_amount(text: str, units: tuple[str, ...], bare: str | None = None) -> Value:
    """In whichever of `units` it converts to. A bare number is in `bare`, or else in the first of them."""
    sent = parse_quantity(text, bare or units[0])
    for unit in units:
        if convertible(sent.unit, unit):
            return Value(sent.to(unit), unit, How.TYPED, sent=sent)
    raise BadInput("{given} does not fit here. Give it in {unit}.", given=sent, unit=bare or units[0])


def keyed_reading(text: str, instrument: Instrument) -> Reading:
    """A bare number is in the instrument's own unit, as it would be on a wire."""
    sent = parse_quantity(text, instrument.unit)
    if dimension(sent.unit) is not instrument.dimension:
        raise BadInput("{given} does not fit here. Give it in {unit}.", given=sent, unit=instrument.unit)
    return Reading(Status.OK, sent.value, sent.unit, raw=text.encode(errors="replace"))


def typed_value(step: Step, text: str, moisture_unit: str) -> Value:
    bare = moisture_unit if step.section is Section.MOISTURE else None
    return replace(typed_amount(text, step.units, bare), step=step.id)


def keyed_value(trial: Trial, rig: Rig, step: Step, text: str) -> Value | None:
    """As the section's keyboard instrument would have given it. None if the section has none."""
    name = instrument_for(trial, rig, step.section)
    if name is None or not (instrument := rig.instruments[name]).keyboard:
        return None
    # Not the run's own channel, which may be set for another section.
    channel = Channel(name, instrument, 1)
    channel.prepare(step.section, container_for(trial, name, instrument, step.section))
    reading = keyed_reading(text, instrument)
    return Filing(trial, channel, step).measured(Taken(Frame((), 0, reading)))


def type_in(trial: Trial, value: Value, command: Type, *, armed: bool) -> Action:
    step = planned_step(trial, value.step)
    saved, loads = trial.values.get(step.id), trial.loads.get(step.id, ())
    seen = len(trial.entries) if command.seen is None else command.seen
    as_load = bool(loads) if command.load is None else command.load
    if saved and (not armed or saved.seq > seen):
        raise BadInput("{step} has a value. Correct it, with a reason.", step=step_name(step))
    if loads and not as_load and loads[-1].seq > seen:
        raise BadInput("{step} has had loads since this was typed. Look at them first.", step=step_name(step))
    if not as_load:
        return actions.record_values(trial, [value], aside=not armed)
    if step.section not in (Section.STRAW, Section.SOIL):
        raise BadInput("Only straw and soil are weighed in loads.")
    # Whoever is at the scale cannot see a phone, and would weigh on under the step that it had moved the work to.
    return actions.record_load(trial, value, (), aside=not armed and command.via is not None)


def correct(trial: Trial, step: Step, text: str, reason: str) -> Action:
    if step.id not in trial.values:
        raise BadInput("{step} has no value to correct. Type one instead.", step=step_name(step))
    if not printable(reason):
        raise BadInput("A correction needs a reason. Say what was wrong.")
    value = typed_amount(text, step.units, trial.values[step.id].unit)
    return actions.record_values(
        trial, [replace(value, step=step.id, how=How.CORRECTED, reason=words(reason))], aside=True
    )


def accept(trial: Trial, step: Step, seq: int | None, *, as_load: bool) -> Action:
    candidates = [each for each in trial.candidates.get(step.id, ()) if seq in (None, each.seq)]
    if not candidates:
        raise BadInput("This step has no such candidate to accept.")
    value = replace(candidates[-1], how=How.ACCEPTED, reason="")
    if as_load:
        return actions.record_load(trial, value, actions.with_alternatives(trial, candidates[-1]))
    return actions.record_values(trial, [value])
