"""What a front end draws. Nothing in it changes once it is made."""

from collections.abc import Mapping
from dataclasses import dataclass
from enum import StrEnum

from acquisition.control.equipment import Kit
from acquisition.procedure.steps import Section, Step
from acquisition.record.trial import Trial
from devices.messages import Message
from devices.readings import Reading
from devices.units import Quantity


class Phase(StrEnum):
    # Armed, with nothing on the instrument.
    WAITING = "waiting"
    MOVING = "moving"
    STEADY = "steady"
    # These two last until the next load begins. `LaneView.outcome` has the sentence.
    SAVED = "saved"
    REFUSED = "refused"
    PAUSED = "paused"
    # The step has no instrument, or its link is down. It can still be typed.
    OFFLINE = "offline"
    DONE = "done"


@dataclass(frozen=True, slots=True)
class InstrumentView:
    name: str
    up: bool
    # Why the link is down, or why it gives no readings.
    problem: Message | None
    # The latest reading since the link came up, with or without a value.
    reading: Reading | None
    # The latest values, oldest first, for a sparkline.
    trace: tuple[float, ...]
    container: Quantity | None
    keyboard: bool


@dataclass(frozen=True, slots=True)
class LaneView:
    """Sections that are worked one after another. There is one lane, or with a crew, one for each instrument."""

    sections: tuple[Section, ...]
    # The one at work now, to name in commands.
    section: Section
    # None during a check or container weighing, and when done.
    step: Step | None
    instrument: str | None
    phase: Phase
    # "Point 3 of 6: weigh the buried straw".
    prompt: Message
    # Where to go, if there is a sampling plan.
    place: Message | None
    # What to do with the instrument in this phase: "Steady: lift it off".
    hint: Message | None
    # What was last saved, undone or refused, and why.
    outcome: Message | None
    # "Clean or zero the scale", for as long as it holds.
    warning: Message | None
    # The step's loads add up until it is closed. They and its candidates are in the trial.
    adds_loads: bool
    # What commands call the step, check or container weighing that is being measured.
    armed: str | None = None


@dataclass(frozen=True, slots=True)
class Snapshot:
    # The same object for as long as nothing is journalled.
    trial: Trial
    lanes: tuple[LaneView, ...]
    instruments: Mapping[str, InstrumentView]
    # Set while the journal cannot be written: it names what is not saved.
    storage_problem: Message | None
    # Every lane is done. Commands still work.
    finished: bool
    # The basis that a moisture typed without one is saved on.
    moisture_unit: str = Section.MOISTURE.units[0]
    # None for a trial that can only be read.
    kit: Kit | None = None
