"""The alerts that stay on the measuring screen, so that a tester who has heard one can walk over and read it."""

import time
from dataclasses import dataclass

from acquisition.capture.outcomes import Caution
from acquisition.control.equipment import STANDING
from acquisition.control.events import Event, EventKind
from acquisition.control.flags import UNLIKELY
from acquisition.control.snapshot import Snapshot
from acquisition.run.port_questions import PORT_MOVED
from devices.messages import Message

# The work may go on for this long before it counts as having left a notice behind.
LEAST_SECONDS = 10
_MOST_SHOWN = 2
_PROGRESS = (EventKind.LOAD, EventKind.CAPTURED, EventKind.REFUSED, EventKind.CONTAINER, EventKind.DONE)
# A lane, a band or a dialog shows each of these for just as long as it holds.
_SHOWN_ELSEWHERE = {*Caution, "shared_container", "shared_loads", PORT_MOVED, UNLIKELY, *STANDING} - {
    Caution.NOT_ARMED,
    Caution.TARED_LOAD,
}


@dataclass(frozen=True, slots=True)
class _Notice:
    event: Event
    words: Message
    since: float

    @property
    def link(self) -> object:
        """The instrument, if this is about its link or its readings."""
        return self.event.fields["instrument"] if "state" in self.event.fields else None

    def is_about_idle(self, instrument: object) -> bool:
        return self.event.fields == {"instrument": instrument, "reason": Caution.NOT_ARMED}


class Notices:
    def __init__(self) -> None:
        self._notices: list[_Notice] = []

    def follow(self, event: Event, alert: Message | None) -> None:
        now, kept = time.monotonic(), self._notices
        if "state" in event.fields:
            kept = [each for each in kept if each.link != event.fields["instrument"]]
        elif event.kind is EventKind.ARMED:
            kept = [each for each in kept if not each.is_about_idle(event.fields["instrument"])]
        elif event.kind in _PROGRESS:
            kept = [each for each in kept if now - each.since < LEAST_SECONDS]
        if alert and not (event.kind is EventKind.WARNING and event.fields.get("reason") in _SHOWN_ELSEWHERE):
            kept = [*(each for each in kept if each.words != alert), _Notice(event, alert, now)]
        self._notices = kept

    def shown(self, snapshot: Snapshot) -> tuple[Message, ...]:
        """The latest, without what a lane says already."""
        armed = {lane.instrument for lane in snapshot.lanes if lane.instrument}
        said = [words for lane in snapshot.lanes for words in (lane.warning, lane.outcome)]
        fresh = [each.words for each in self._notices if each.link not in armed and each.words not in said]
        return tuple(fresh[-_MOST_SHOWN:])
