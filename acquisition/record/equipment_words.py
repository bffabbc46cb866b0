"""Equipment in words, for screens and reports alike."""

from acquisition.language import _
from acquisition.procedure.prompts import section_name
from acquisition.procedure.steps import Section
from acquisition.record.equipment import FACTS, OVEN, Correction, Piece
from acquisition.record.equipment_used import Used
from devices.messages import Message

FACT_NAMES = {
    "name": Message("Name"),
    "model": Message("Model and type"),
    "range": Message("Range"),
    "serial_number": Message("Equipment number"),
    "certificate": Message("Certificate number"),
    "calibration_due": Message("Calibration due"),
}


def purpose_name(purpose: str) -> Message:
    return Message("Drying the soil samples") if purpose == OVEN else section_name(Section(purpose))


def calibration_fault(used: Used) -> Message | None:
    """Why its calibration keeps the report a draft."""
    name, due = used.piece.name, used.piece.due
    if sure := [when.last for when in used.too_late if when.known]:
        return Message(
            "{instrument} was used on {day}, after its calibration fell due on {due}.",
            instrument=name,
            day=max(sure),
            due=due,
        )
    if used.overdue:
        return Message(
            "The calibration of {instrument} fell due on {due}, and the record does not show that it was used before.",
            instrument=name,
            due=due,
        )
    if used.unproven:
        return Message(
            "The calibration of {instrument}, due on {due}, may be newer than the test. Give the day on which it was "
            "made.",
            instrument=name,
            due=due,
        )
    return None


def facts_of(piece: Piece) -> list[Message]:
    """Those that are known, but for its name."""
    return [Message("{name}: {text}", name=FACT_NAMES[key], text=fact) for key, fact in piece.data().items()][1:]


def correction_text(correction: Correction) -> str:
    was, now = correction.was, correction.now
    changes = [
        _("{fact} corrected from {was} to {now}", fact=FACT_NAMES[key], was=old, now=new or _("not recorded"))
        if old
        else _("{fact} added: {now}", fact=FACT_NAMES[key], now=new)
        for key in FACTS
        if (old := getattr(was, key)) != (new := getattr(now, key))
    ]
    changes += [_("calibrated on {day}", day=correction.calibrated)] * bool(correction.calibrated)
    return _("{name}: {text}", name=now.name, text=_("; ").join(changes))
