"""Withdraws what was saved from a scale that proves to have been tared with its own key."""

from dataclasses import dataclass, field

from acquisition.capture.outcomes import Doubt, Frame, Outcome, Reason, Taken, Tared
from acquisition.capture.settings import CaptureSettings
from acquisition.control.actions import Action
from acquisition.control.events import Event, EventKind
from acquisition.procedure.prompts import step_name
from acquisition.procedure.steps import Section, step
from acquisition.record.entries import Draft, Entry, Kind
from acquisition.record.values import read_value
from devices.messages import Message

_MOST_KEPT = 8


@dataclass(slots=True)
class RecentSaves:
    """What one instrument has saved since anything else was done in its lane, and so can be undone in order."""

    instrument: str = ""
    _saves: list[tuple[Taken, list[Entry]]] = field(default_factory=list)
    _latest: Taken | None = None

    def add(self, instrument: str, taken: Taken, entries: list[Entry]) -> None:
        earlier = self._saves[1 - _MOST_KEPT :] if instrument == self.instrument else []
        self.instrument, self._saves, self._latest = instrument, [*earlier, (taken, entries)], taken

    def clear(self) -> None:
        self._saves = []

    def was_saved(self, instrument: str, load: Frame | None, settings: CaptureSettings) -> bool:
        """Whatever has been done since."""
        return instrument == self.instrument and self._latest is not None and _is_of(self._latest, load, settings)

    def withdraw(self, instrument: str, tared: Tared, settings: CaptureSettings) -> tuple[Action, list[Outcome]] | None:
        """The undoing, and what the withdrawn loads are now known to have been. None if none was saved in error."""
        saves = list(self._saves) if instrument == self.instrument else []

        def pop(frame: Frame | None) -> list[tuple[Taken, list[Entry]]]:
            return [saves.pop()] if saves and _is_of(saves[-1][0], frame, settings) else []

        later = [save for frame in reversed(tared.later) for save in pop(frame)]
        # An empty tin that was tared had been rightly weighed.
        container = [] if settings.section is Section.TINS else pop(tared.container)
        if not (container or (later and settings.must_show_gross)):
            return None
        self._saves = saves
        entries = [entry for _taken, entries in (*later, *container) for entry in reversed(entries)]
        again: list[Outcome] = [Doubt(Reason.TARED_LOAD, (taken.frame,)) for taken, _entries in container]
        for taken, _entries in reversed(later):
            again.append(Doubt(Reason.TARED, (taken.frame.less(tared.zero),)) if settings.must_show_gross else taken)
        return _undoing(entries), again


def _is_of(taken: Taken, load: Frame | None, settings: CaptureSettings) -> bool:
    """The same bucket may have been weighed just before, to close a total."""
    return load is not None and taken.frame.at >= load.at and taken.frame.apart(load) <= settings.tolerance


def _undoing(entries: list[Entry]) -> Action:
    """A program that follows the events is told of each value, and an action may hold several."""
    drafts = (Draft(Kind.UNDO, {"action": seq, "reason": "tared"}) for seq in dict.fromkeys(e.action for e in entries))
    events = []
    for entry in entries:
        value = read_value(entry)
        message = Message(
            "Withdrawn, since the scale was tared: {value} for {step}",
            value=value.quantity,
            step=step_name(step(value.step)),
        )
        events.append(
            Event(EventKind.UNDONE, {"step": value.step, "what": entry.kind.value, "reason": "tared"}, message)
        )
    return Action(tuple(drafts), tuple(events))
