"""The warning that the laptop's battery is running low."""

from acquisition.control.actions import Action
from acquisition.control.events import Event, EventKind
from devices.messages import Message

BATTERY_LOW = "battery_low"


def battery_warning(percent: int) -> Action:
    message = Message(
        "The battery is down to {percent}%. Plug in the charger. If the laptop stops, every saved value is kept.",
        percent=percent,
    )
    return Action(events=(Event(EventKind.WARNING, {"reason": BATTERY_LOW, "percent": percent}, message),))
