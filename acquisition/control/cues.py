"""The five sounds, and the events that call for them. The laptop and the phones play the same."""

from enum import Enum

from acquisition.control.events import Event, EventKind


class Cue(Enum):
    """Each note's pitch in Hz and length in seconds. They differ in count and direction, for wind hides pitch."""

    STEADY = ((1175, 0.09),)
    SAVED = ((1047, 0.10), (1568, 0.18))
    CLOSED = ((1047, 0.11), (1319, 0.11), (1568, 0.11), (2093, 0.30))
    NOT_SAVED = ((466, 0.28), (370, 0.28), (294, 0.45))
    ALERT = ((880, 0.05), (698, 0.05)) * 4


_CUES = {
    EventKind.STEADY: Cue.STEADY,
    EventKind.LOAD: Cue.SAVED,
    EventKind.CAPTURED: Cue.SAVED,
    EventKind.CONTAINER: Cue.SAVED,
    EventKind.CHECKED: Cue.SAVED,
    EventKind.REFUSED: Cue.NOT_SAVED,
    EventKind.REJECTED: Cue.NOT_SAVED,
}


def cue_for(event: Event) -> Cue | None:
    closes = event.kind is EventKind.CAPTURED and event.fields.get("how") == "loads"
    return Cue.CLOSED if closes else _CUES.get(event.kind)
