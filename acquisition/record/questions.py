"""What to ask about a typed value that is unlikely, for as long as it is neither corrected nor confirmed."""

from collections.abc import Sequence
from dataclasses import dataclass

from acquisition.procedure.prompts import step_name
from acquisition.procedure.steps import step
from acquisition.record.labels import flag_name
from acquisition.record.trial import Trial
from acquisition.record.values import Flag
from devices.messages import Message
from devices.units import Quantity, plain
from scoring import Unusual
from scoring.slips import meant

# These are about what a point's values come to together, so each of the values has them.
_OF_A_POINT = (Unusual.SHALLOW, Unusual.DEEP, Unusual.VERY_DRY, Unusual.VERY_WET, Unusual.ODD_SAMPLE)
# The reason for a correction to the value that was offered.
SLIPPED = Message("The decimal point had slipped")


@dataclass(frozen=True, slots=True)
class Question:
    step: str
    # The likely value with the same digits, if there is one.
    meant: Quantity | None
    # "165 cm? Did you mean 16.5?"
    words: Message

    @property
    def message(self) -> Message:
        return Message("{source}: {fault}", source=step_name(step(self.step)), fault=self.words)


def sharing(trial: Trial, step_id: str, flag: Flag | Unusual) -> list[str]:
    """The steps that have this open flag for one cause, as a depth's two distances do. The latest value's first."""
    point = step_id.rpartition(".")[0]
    if flag not in _OF_A_POINT or step_id.startswith("moisture."):
        return [step_id]
    steps = (name for name in trial.open_flags if name.startswith(f"{point}.") and flag in trial.unconfirmed(name))
    return sorted(steps, key=lambda name: -trial.values[name].seq)


def _question(trial: Trial, steps: Sequence[str], flag: Flag | Unusual) -> Question | None:
    """About whichever value a slipped point would explain, or else about the latest. Instruments make no slips."""
    for name in steps:
        value = trial.values[name]
        # The point cannot have slipped in a sum.
        if value.is_written and len(value.loads) < 2 and (likely := meant(trial.measurements.values, name)):
            words = Message("{value}? Did you mean {meant}?", value=value.quantity, meant=plain(likely))
            return Question(name, Quantity(likely, value.unit), words)
    latest = trial.values[steps[0]]
    words = Message("{value}? {why}", value=latest.quantity, why=flag_name(flag))
    return Question(steps[0], None, words) if latest.is_written else None


def questions(trial: Trial) -> list[Question]:
    """The latest value's first."""
    asked: dict[str, Question] = {}
    for name in sorted(trial.open_flags, key=lambda name: -trial.values[name].seq):
        of_size = (flag for flag in trial.unconfirmed(name) if isinstance(flag, Unusual) or flag is Flag.UNLIKE_OTHERS)
        if (flag := next(of_size, None)) and (question := _question(trial, sharing(trial, name, flag), flag)):
            asked.setdefault(question.step, question)
    return list(asked.values())
