"""What to tell the tester about the armed target and its instrument."""

from acquisition.capture.outcomes import Caution
from acquisition.capture.settings import CaptureSettings
from acquisition.control.filing import EXTENDED
from acquisition.control.sequence import CheckWeighing, ContainerWeighing, Target
from acquisition.control.snapshot import Phase
from acquisition.procedure.prompts import prompt
from acquisition.procedure.steps import Section
from acquisition.record.trial import Trial
from devices.messages import Message

CAUTIONS = {
    Caution.OFF_ZERO: Message("The scale rests off zero: clean or zero the scale."),
    Caution.NOT_AT_REST: Message(
        "Not back at zero. If that is this step's load, press Space; if not, clean or zero the scale."
    ),
    Caution.NOT_ARMED: Message("This scale is not the one in use just now. Its load will not be saved."),
    Caution.TARED: Message("The scale is tared, but must show the container or tin too. Clear the scale's tare."),
    Caution.TARED_LOAD: Message("The last load looks like a container that was tared on the scale. If so, undo it."),
    Caution.NOT_SETTLING: Message("The reading will not settle. Let go, and shield it from the wind."),
    Caution.IN_DOUBT: Message("This will not count as it is. Take it off and start it again."),
    Caution.WRONG_UNIT: Message("The instrument sends the wrong kind of unit. Check its display and the rig."),
}
_NOT_RETURNED = Message("Not back at zero: take the instrument out, then put it in again.")


def caution_text(caution: Caution, settings: CaptureSettings) -> Message:
    return _NOT_RETURNED if caution is Caution.NOT_AT_REST and not settings.is_scale else CAUTIONS[caution]


def instruction(trial: Trial, sections: tuple[Section, ...], target: Target | None) -> Message:
    if target is None:
        wet = Section.TINS in sections and any(s.part == "dry" and s.id not in trial.values for s in trial.steps)
        return Message("Done for today. Dry the tins, then resume this trial") if wet else Message("All measured")
    purpose = target.purpose
    if isinstance(purpose, ContainerWeighing):
        return purpose.change.question if purpose.change else Message("Weigh the empty container")
    if isinstance(purpose, CheckWeighing):
        check = {"instrument": target.instrument, "nominal": purpose.nominal}
        if target.section is Section.DEPTH:
            return Message("Check {instrument}: measure the {nominal} gauge block", **check)
        return Message("Check {instrument}: weigh the {nominal} test mass", **check)
    task = prompt(purpose, trial.moisture_points, trial.tin_number(purpose) if target.section is Section.TINS else "")
    if purpose.part in EXTENDED and (piece := trial.rig.get(target.instrument or "", {}).get("extension")):
        return Message("{prompt}, with the {length} extension", prompt=task, length=piece)
    return task


def hint(
    phase: Phase, settings: CaptureSettings | None, *, keyboard: bool, has_loads: bool, closes_by_key: bool
) -> Message | None:
    if phase is Phase.DONE:
        return None
    if phase is Phase.PAUSED:
        return Message("Paused: readings are ignored")
    if settings is None or keyboard:
        return Message("Type the value, then Enter")
    if phase is Phase.OFFLINE:
        return Message("Reconnect the instrument, or type the value")
    if phase is Phase.STEADY:
        return Message("Steady: lift it off") if settings.is_scale else Message("Steady: take it out")
    if phase is Phase.MOVING:
        return Message("Hands off, until it is steady") if settings.on_wire else Message("Waiting for a reading")
    if has_loads:
        if settings.container and not closes_by_key:
            return Message("Next load; or the empty container, or Enter, to close")
        return Message("Next load, or Enter to close")
    if settings.trigger == "button":
        return Message("Press the instrument's data button")
    if settings.trigger == "key":
        return Message("Press Space when the instrument is in place")
    return Message("Put it on the scale") if settings.is_scale else Message("Put the instrument in place")
