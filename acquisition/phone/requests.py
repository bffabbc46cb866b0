"""What a phone may send, and the command that each of its few orders stands for."""

from dataclasses import replace
from typing import Annotated, Literal

from pydantic import AfterValidator, Base64Bytes, BaseModel, ConfigDict, Field

from acquisition.control import commands as c
from acquisition.control.command_ids import answer_to_repeat
from acquisition.language import say
from acquisition.procedure.steps import Section
from acquisition.record.questions import SLIPPED, questions
from acquisition.record.trial import Trial
from devices.messages import BadInput
from devices.text import one_line

_Short = Annotated[str, Field(max_length=100)]


class _Strict(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class Pair(_Strict):
    code: _Short


class Viewer(_Strict):
    """Who is looking, and at what."""

    name: Annotated[_Short, AfterValidator(lambda name: one_line(name).strip())] = ""
    language: Literal["zh", "en"] = "zh"
    sections: Annotated[tuple[Section, ...], Field(max_length=len(Section))] = ()
    waiting: Annotated[int, Field(ge=0, le=100_000)] = 0
    # Which state it has, and which trial.
    edition: int = 0
    mark: _Short = ""
    trial_mark: _Short = ""


class Order(_Strict):
    """Each names what it is about, so that one which comes late cannot act on the next thing."""

    id: Annotated[str, Field(pattern=r"^[0-9a-f]{8,32}$")]
    trial: _Short
    by: Annotated[_Short, Field(pattern=r"\S")]
    given_at: _Short
    command: Literal[
        "type", "keyboard", "capture", "close", "accept", "skip", "goto", "undo", "note", "confirm", "mend", "photo"
    ]
    section: Section | None = None
    step: _Short = ""
    value: _Short = ""
    load: bool = False
    keyed: bool = False
    seen: int = 0
    # The `seq` of the candidate, the action or the value.
    entry: int = 0
    text: str = ""
    subject: _Short = ""


class Sending(_Strict):
    viewer: Viewer
    order: Order
    image: Base64Bytes = b""


def command_for(order: Order, phone_id: str, trial: Trial, sha256: str) -> c.Command:
    """`sha256` is that of the order's photo, once it is stored."""
    sender = {"id": f"{phone_id}-{order.id}", "by": order.by, "via": phone_id, "given_at": order.given_at}
    command = replace(_plain_command(order, sha256), section=order.section, **sender)
    if order.command in ("mend", "confirm") and not answer_to_repeat(trial, command) and not _is_asked(order, trial):
        raise BadInput("That question has been answered already.")
    return command


def _plain_command(order: Order, sha256: str) -> c.Command:
    step = order.step or None
    match order.command:
        case "undo":
            return c.Undo(entry=order.entry)
        case "note":
            return c.Note(text=order.text, step=step)
        case "photo":
            return c.Photo(sha256=sha256, subject=order.subject, step=step)
        case _ if step is None:
            raise BadInput("The laptop could not read that. Reload the page while in range.")
        case "type":
            return c.Type(value=order.value, step=step, load=order.load, keyed=order.keyed, seen=order.seen)
        case "keyboard":
            return c.KeyboardLine(value=order.value, step=step)
        case "capture":
            return c.Capture(step=step)
        case "close":
            return c.Close(step=step)
        case "accept":
            return c.Accept(step=step, candidate=order.entry)
        case "skip":
            return c.Skip(step=step)
        case "goto":
            return c.Goto(step=order.step)
        case "confirm":
            return c.Confirm(step=order.step)
        case "mend":
            return c.Correct(step=order.step, value=order.value, reason=say(SLIPPED))


def _is_asked(order: Order, trial: Trial) -> bool:
    """A phone may correct or confirm only the very value that it was asked about."""
    asked = (each for each in questions(trial) if (each.step, trial.values[each.step].seq) == (order.step, order.entry))
    return any(order.command == "confirm" or str(each.meant) == order.value for each in asked)
