"""Gives a command to its lane, once, and sees that it is answered."""

from dataclasses import replace

from acquisition.control import command_ids, flags, manual_entry
from acquisition.control import commands as c
from acquisition.control.actions import Action
from acquisition.control.controller import Controller
from acquisition.control.events import Event, EventKind
from acquisition.control.handler import Handler
from acquisition.control.lane import Lane
from acquisition.control.sequence import WEIGHING_NAMES
from acquisition.control.undo import section_of_action
from acquisition.procedure.steps import Section
from acquisition.record.details import person_name
from acquisition.record.trial import Trial
from devices.messages import BadInput, Problem

# With a crew, these need name no section.
_FOR_ALL = (c.Note, c.Pause, c.Resume, c.Describe, c.NameEquipment, c.CorrectEquipment, c.ClockIsRight)
_ABOUT_PHOTOS = (c.Photo, c.RemovePhoto)
# These may complete a value that someone typed.
_WRITING = (c.Type, c.KeyboardLine, c.Correct, c.Close)


def dispatch(controller: Controller, command: c.Command, now: float) -> None:
    lane = controller.lanes[0]
    with controller.recorder.events_deferred() as events:
        try:
            if isinstance(command, c.UnreadableLine):
                raise BadInput(command.why)
            before = controller.trial
            if repeat := command_ids.answer_to_repeat(before, command):
                events.append(repeat)
            else:
                lane = _lane_for(controller, command)
                with controller.recorder.on_behalf_of(person_name(command.by or ""), command_ids.stamp(command)):
                    Handler(controller, lane, command, now).carry_out()
            if isinstance(command, _WRITING):
                events += flags.new_questions(before, controller.trial)
        except Problem as problem:
            rejection = Event(EventKind.REJECTED, {"command": c.name_of(command)}, problem.message)
            (_apart(controller) if command.via else lane).perform(Action(events=(rejection,)))
        command_ids.mark_answer(events, command)
        if command.via:
            events[:] = [replace(event, fields={**event.fields, "via": command.via}) for event in events]
    controller.reconsider()


def _apart(controller: Controller, section: Section = Section.DEPTH) -> Lane:
    """For a phone at work elsewhere. Its "saved" must not show beside a load that someone else has on the scale."""
    return Lane((section,), controller.recorder, controller.channels)


def _named_section(trial: Trial, command: c.Command) -> Section | None:
    """That of the step or the entry that the command names."""
    if isinstance(command, c.Undo) and command.entry is not None:
        return section_of_action(trial, command.entry)
    name = getattr(command, "step", None)
    if not name or (name in WEIGHING_NAMES and isinstance(command, c.ForArmedStep)):
        return None
    return manual_entry.planned_step(trial, name).section


def _lane_for(controller: Controller, command: c.Command) -> Lane:
    lanes = controller.lanes
    named = _named_section(controller.trial, command)
    if named and command.via and not any(lane.target and lane.target.section is named for lane in lanes):
        return _apart(controller, named)
    section = named or command.section
    if section is None:
        at_work = [lane for lane in lanes if lane.target] if not isinstance(command, c.Undo | c.Redo) else lanes
        if len(at_work) > 1 and not isinstance(command, _FOR_ALL + _ABOUT_PHOTOS):
            raise BadInput(
                'Say which section is meant, such as "section": "{section}".', section=at_work[0].sections[0]
            )
        return (at_work or lanes)[0]
    for meant in (section, Section.TINS if section == Section.MOISTURE else section):
        for lane in lanes:
            if meant in lane.sections:
                return lane
    if isinstance(command, c.Correct | c.Confirm | c.Type | c.Move | c.Close | c.Note | c.Photo | c.Undo) and named:
        return lanes[0]
    running = ", ".join(section for lane in lanes for section in lane.sections)
    raise BadInput('This run has no section "{section}". It has: {running}.', section=section[:40], running=running)
