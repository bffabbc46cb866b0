"""What to ask about a typed value that is unlikely, for as long as it is neither corrected nor confirmed."""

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


def question_about(trial: Trial, step_id: str) -> Question | None:
    value = trial.values.get(step_id)
    if not (value and value.is_written and step_id in trial.open_flags):
        return None
    flags = [flag for flag in trial.unconfirmed(step_id) if isinstance(flag, Unusual) or flag is Flag.UNLIKE_OTHERS]
    if not flags:
        return None
    # The point cannot have slipped in a sum.
    if len(value.loads) < 2 and (likely := meant(trial.measurements.values, step_id)) is not None:
        words = Message("{value}? Did you mean {meant}?", value=value.quantity, meant=plain(likely))
        return Question(step_id, Quantity(likely, value.unit), words)
    return Question(step_id, None, Message("{value}? {why}", value=value.quantity, why=flag_name(flags[0])))


def questions(trial: Trial) -> list[Question]:
    """The latest value's first. Of a point's values that share a flag, only the likeliest slip is asked about."""
    steps = sorted(trial.open_flags, key=lambda name: -trial.values[name].seq)
    by_flag: dict[object, Question] = {}
    for question in filter(None, (question_about(trial, name) for name in steps)):
        key = question.step.rpartition(".")[0], trial.unconfirmed(question.step)[0]
        if key not in by_flag or (question.meant and not by_flag[key].meant):
            by_flag[key] = question
    return list(by_flag.values())
