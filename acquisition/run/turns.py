"""Gives the controller one thing. A run and its replay both go through here, so that they cannot drift apart."""

from acquisition.control.actions import Action
from acquisition.control.commands import Command
from acquisition.control.controller import Controller
from acquisition.control.dispatch import dispatch
from acquisition.control.events import Event, EventKind
from acquisition.record.trial import Trial
from acquisition.record.trial_json import trial_json
from acquisition.signals.records import Given, Start, Tick
from devices.readings import Report


def give(controller: Controller, given: Given, now: float) -> None:
    """Arm the controller afterwards."""
    if isinstance(given, Report):
        controller.hear(given)
        return
    match given:
        case Tick():
            controller.tick(now)
        case Command():
            dispatch(controller, given, now)
        case Action():
            controller.recorder.perform(given)
        case Start():
            controller.begin()


def result_event(trial: Trial) -> Event:
    return Event(EventKind.RESULT, {"result": trial_json(trial)})
