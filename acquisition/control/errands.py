"""Records the weighings that fill no step: an empty container, and a check with a known mass or gauge block."""

from acquisition.capture.outcomes import Reason
from acquisition.control.events import Event, Happening
from acquisition.control.order import CheckErrand, Target
from acquisition.control.recording import Action, amount, refusal
from acquisition.record.entries import Draft, Kind
from acquisition.record.fold import Check
from acquisition.record.values import Value
from devices.messages import Message
from devices.units import Quantity


def record_container(target: Target, container: Value) -> Action:
    if container.value < 0:
        why = Message("Not saved: a container cannot weigh {value}. Zero the scale.", value=container.quantity)
        return Action(events=(refusal(None, Reason.IMPOSSIBLE, why),))
    draft = Draft(Kind.CONTAINER, container.data() | {"instrument": target.instrument, "section": target.section})
    saved = Message("The container weighs {value}", value=container.quantity)
    return Action(
        (draft,), (Event(Happening.CONTAINER, {"instrument": target.instrument, **amount(container)}, saved),)
    )


def record_check(target: Target, errand: CheckErrand, tolerance: Quantity, reading: Value | None) -> Action:
    """With no reading, the tester passed the check over."""
    about = {"instrument": target.instrument, "when": errand.when, "nominal": str(errand.nominal)}
    data = {**(reading.data() if reading else {}), **about, "tolerance": str(tolerance), "section": target.section}
    if reading is None:
        event = Event(Happening.DONE, {"command": "skip"}, Message("The check was passed over"))
    else:
        agrees = Check(str(target.instrument), errand.when, errand.nominal, tolerance, reading, 0).agrees
        figures = {"value": reading.quantity, "nominal": errand.nominal}
        if agrees:
            message = Message("Check passed: {value} for {nominal}", **figures)
        else:
            message = Message("CHECK FAILED: {value} for {nominal}. Clean, level and zero the instrument.", **figures)
        event = Event(Happening.CHECKED, {**about, **amount(reading), "agrees": agrees}, message)
    return Action((Draft(Kind.CHECK, data),), (event,))
