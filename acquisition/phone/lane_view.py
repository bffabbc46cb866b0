"""What the page shows of the lane that is at work on its section: the part that changes with every reading."""

from collections.abc import Sequence

from acquisition.control.snapshot import Phase, Snapshot
from acquisition.phone.trial_view import Json
from acquisition.phone.words import said
from acquisition.procedure.steps import Section
from devices.messages import Message
from devices.readings import Status
from devices.units import plain

_PHASES = {
    Phase.WAITING: Message("WAITING"),
    Phase.MOVING: Message("MOVING"),
    Phase.STEADY: Message("STEADY"),
    Phase.SAVED: Message("SAVED"),
    Phase.REFUSED: Message("NOT SAVED"),
    Phase.PAUSED: Message("PAUSED"),
    Phase.OFFLINE: Message("NO LINK"),
}
_NO_FIGURE = {
    Status.OVERLOAD: Message("Overload"),
    Status.UNDERLOAD: Message("Underload"),
    Status.BUSY: Message("Busy"),
}


def lane_view(snapshot: Snapshot, sections: Sequence[Section]) -> Json | None:
    lane = next((each for each in snapshot.lanes if each.section in sections and each.phase is not Phase.DONE), None)
    if lane is None:
        return None
    instrument = snapshot.instruments.get(lane.instrument or "")
    wired = instrument if instrument and not instrument.keyboard else None
    reading = wired.reading if wired else None
    figure, unit = "", ""
    if reading and reading.value is not None:
        figure, unit = plain(reading.value), reading.unit or ""
    elif reading:
        unit = said(_NO_FIGURE.get(reading.status, Message("No good reading")))
    word, hint = said(_PHASES[Phase.OFFLINE if wired and not wired.up else lane.phase]), said(lane.hint)
    warnings = [lane.warning, wired and wired.problem]
    return {
        "section": lane.section,
        "step": lane.step and lane.step.id,
        "target": lane.armed,
        "prompt": said(lane.prompt),
        "wired": bool(wired),
        "up": bool(wired and wired.up),
        "phase": lane.phase,
        # "Steady: lift it off" says its phase already.
        "word": "" if hint.lower().startswith(word.lower()) else word,
        "hint": hint,
        "figure": figure,
        "unit": unit,
        "outcome": said(lane.outcome) if lane.phase in (Phase.SAVED, Phase.REFUSED) else "",
        "warnings": [said(each) for each in warnings if each],
        "addsLoads": lane.adds_loads,
    }
