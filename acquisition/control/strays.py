"""Readings from an instrument that is not armed. They fill nothing, and are kept for the step that it has next."""

from acquisition.capture.outcomes import Doubt, Reason
from acquisition.control import actions
from acquisition.control.actions import Action
from acquisition.control.channel import Channel
from acquisition.control.containers import container_for
from acquisition.control.filing import Filing
from acquisition.control.sequence import next_step
from acquisition.procedure.prompts import step_name
from acquisition.procedure.steps import Section, Step
from acquisition.record.trial import Trial
from devices.messages import Message
from devices.rig import Instrument, Rig


def _next(trial: Trial, channel: Channel) -> Step | None:
    return next_step(trial, [Section(name) for name in channel.instrument.measures], dry_due=True)


def prepare(trial: Trial, channel: Channel) -> None:
    if here := _next(trial, channel):
        channel.prepare(here.section, container_for(trial, channel.name, channel.instrument, here.section))


def keep(trial: Trial, channel: Channel, doubt: Doubt) -> Action:
    """Once all its steps are filled nothing is journalled, so a finished trial's record stays as it was reported."""
    here = _next(trial, channel)
    candidates = Filing(trial, channel, here).candidates(doubt.candidates)
    if here is None or not candidates:
        why = Message("Not saved: {instrument} is not in use just now.", instrument=channel.name)
        return Action(events=(actions.refusal(None, Reason.NOT_ARMED, why, instrument=channel.name),))
    why = Message(
        "Not saved: {instrument} is not in use just now. Go to {step} to accept {value}.",
        instrument=channel.name,
        step=step_name(here),
        value=candidates[-1].quantity,
    )
    return actions.question(here.id, Reason.NOT_ARMED, why, candidates)


def is_listed_twice(rig: Rig, channel: Channel) -> bool:
    """One instrument under two names hears every load twice, and the name that is armed answers for it."""

    def source(instrument: Instrument) -> object:
        return instrument.endpoint, instrument.topic, instrument.protocol.address

    return sum(source(each) == source(channel.instrument) for each in rig.instruments.values()) > 1
