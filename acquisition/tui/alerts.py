"""Which events call the tester to the screen: warnings, trouble, a lost link, and a value that fieldgauge withdrew."""

from acquisition.capture.outcomes import Caution
from acquisition.control.events import Event, EventKind
from devices.messages import Message


class Alerts:
    """Follows a run's events."""

    def __init__(self) -> None:
        # An instrument that was never connected is no news, or a finished trial could not be opened in peace.
        self._connected: set[object] = set()

    def raised_by(self, event: Event) -> Message | None:
        name = event.fields.get("instrument")
        match event.kind, event.fields.get("state"):
            case EventKind.TRIAL, _:
                self._connected.clear()
            case EventKind.LINK, "up":
                self._connected.add(name)
            case EventKind.LINK, "down" if name in self._connected:
                self._connected.remove(name)
                return Message("{instrument} has lost its link.", instrument=name)
            case EventKind.TROUBLE, "trouble":
                return Message("{instrument} gives no readings.", instrument=name)
            case EventKind.WARNING, _ if event.fields.get("reason") == Caution.NOT_ARMED:
                return Message("{source}: {fault}", source=name, fault=event.message)
            case EventKind.WARNING, _:
                return event.message
            case EventKind.UNDONE, _ if "reason" in event.fields:
                return event.message
        return None
