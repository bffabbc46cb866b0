"""Which of a rig's instruments would take a message that is delivered twice for two readings."""

from acquisition.control.events import Event, EventKind
from devices.messages import Message
from devices.rig import Instrument, Rig

REPEATS_UNSEEN = "repeats_unseen"


def repeat_warnings(rig: Rig) -> list[Event]:
    return [
        Event(EventKind.WARNING, {"instrument": name, "reason": REPEATS_UNSEEN}, _wording(name, instrument))
        for name, instrument in rig.instruments.items()
        if instrument.topic and _counts_each_message(instrument) and not instrument.protocol.tells_repeats
    ]


def _counts_each_message(instrument: Instrument) -> bool:
    """Any other value is a plateau, which one frame more does not change."""
    return instrument.trigger == "button" or (instrument.trigger == "key" and not instrument.on_wire)


def _wording(name: str, instrument: Instrument) -> Message:
    if instrument.protocol.codec == "senml":
        return Message(
            "{instrument}: a message that comes twice may fill two steps, unless the sender puts its time in the pack.",
            instrument=name,
        )
    return Message(
        "{instrument}: a message that comes twice may fill two steps. Have the sender add its time or a counter, in "
        "JSON, and add the instrument again.",
        instrument=name,
    )
