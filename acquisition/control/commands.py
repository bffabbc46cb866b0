"""What a front end can ask of a running trial: as objects from the TUI, or as lines of JSON on stdin."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, fields
from difflib import get_close_matches
from functools import cache
from typing import Any, Literal

from pydantic import BaseModel, ConfigDict, create_model

from devices.messages import BadInput, Message
from devices.userfiles import checked

_LONGEST_ID = 64


@dataclass(frozen=True, kw_only=True)
class Command:
    # The sender's own name for it, which the event that answers it repeats as `command_id`. Once it has changed the
    # record, the same id changes nothing more.
    id: str | int | None = None
    # With a crew, the section that is meant. It may be left out while only one section is at work.
    section: str | None = None
    # Who gave it, if not the trial's operator. The entries that it writes bear this name.
    by: str | None = None
    # The phone that it came from, and when it was given there, by that phone's clock. Both are journalled.
    via: str | None = None
    given_at: str | None = None


@dataclass(frozen=True, kw_only=True)
class ForArmedStep(Command):
    """If it names its step and comes too late, it is rejected, where it would have acted on the next one."""

    step: str | None = None


@dataclass(frozen=True, kw_only=True)
class Capture(ForArmedStep):
    """Take the next plateau or message."""


@dataclass(frozen=True, kw_only=True)
class Close(Command):
    """Close the armed step's loads, with the one on the scale; or this step's."""

    step: str | None = None


@dataclass(frozen=True, kw_only=True)
class Accept(ForArmedStep):
    """Count a doubtful plateau: the latest, or the one with this `seq`."""

    candidate: int | None = None


@dataclass(frozen=True, kw_only=True)
class Undo(Command):
    """Take back the last action; with a crew, the section's last."""

    # The `seq` that the action begins with. It must be the last in its own section.
    entry: int | None = None


@dataclass(frozen=True, kw_only=True)
class Redo(Command):
    """Take back the last undo."""


@dataclass(frozen=True, kw_only=True)
class Goto(Command):
    """Arm this step. A filled one is taken again, and keeps its value until then."""

    step: str
    reason: str = ""


@dataclass(frozen=True, kw_only=True)
class Skip(ForArmedStep):
    """Leave the step for later, or pass over a check or container weighing."""

    # Leave all of the step's section until the others are done.
    whole_section: bool = False


@dataclass(frozen=True, kw_only=True)
class Reopen(Command):
    """Add more loads to the last closed value, or to this step's. The loads that came after it are taken back."""

    step: str | None = None


@dataclass(frozen=True, kw_only=True)
class Move(Command):
    """Put a step's value under another step, in exchange for whatever that one has."""

    step: str
    to: str
    whole_point: bool = False
    reason: str = ""


@dataclass(frozen=True, kw_only=True)
class Type(Command):
    """Fill an empty step, the armed one unless named, with a number that may carry a unit."""

    value: str
    step: str | None = None
    # One more load, net of the container, and not the step's whole value. By default, so if it has loads already.
    load: bool | None = None
    # How many entries the record had when this was typed. It replaces nothing that was saved after them.
    seen: int | None = None
    # It was read off the section's keyboard instrument, if there is one: its unit, extension and container apply.
    keyed: bool = False


@dataclass(frozen=True, kw_only=True)
class Correct(Command):
    step: str
    value: str
    reason: str


@dataclass(frozen=True, kw_only=True)
class Confirm(Command):
    """A flagged value was checked, and stands."""

    step: str
    reason: str = ""


@dataclass(frozen=True, kw_only=True)
class KeyboardLine(ForArmedStep):
    """A line from a gauge that types, or read off a ruler. With no keyboard instrument armed, it is `Type`."""

    value: str


@dataclass(frozen=True, kw_only=True)
class Note(Command):
    text: str
    # If not the armed one.
    step: str | None = None


@dataclass(frozen=True, kw_only=True)
class Photo(Command):
    """Enter a photo that `record.photos` has stored. For a point, `step` is any of its steps, armed or not."""

    subject: str
    step: str | None = None
    caption: str = ""
    sha256: str = ""
    # On stdin, in place of the hash. The front end stores it.
    file: str | None = None


@dataclass(frozen=True, kw_only=True)
class RemovePhoto(Command):
    """Take back the photo with this `seq`."""

    photo: int
    reason: str = ""


@dataclass(frozen=True, kw_only=True)
class Pause(Command):
    """Ignore the instruments: every section's, unless one is named."""


@dataclass(frozen=True, kw_only=True)
class Resume(Command):
    pass


@dataclass(frozen=True, kw_only=True)
class Tare(Command):
    pass


@dataclass(frozen=True, kw_only=True)
class Zero(Command):
    pass


@dataclass(frozen=True, kw_only=True)
class Container(Command):
    """The scale's next load is its empty container; or the container weighs `value`, where 0 means none."""

    value: str | None = None


@dataclass(frozen=True, kw_only=True)
class CheckWith(Command):
    """The next value is a known mass or gauge block: `nominal`, or else the instrument's `check`."""

    nominal: str | None = None
    instrument: str | None = None
    when: Literal["before", "after"] | None = None


@dataclass(frozen=True, kw_only=True)
class Tin(Command):
    """The number stamped on the armed step's tin."""

    number: str


@dataclass(frozen=True, kw_only=True)
class Switch(Command):
    """Use another instrument for the section: this one, or the rig's next."""

    instrument: str | None = None


@dataclass(frozen=True, kw_only=True)
class NameEquipment(Command):
    """What a section's typed values are read from, or which oven dries the tins: by its name or its number."""

    purpose: str
    instrument: str
    # The values so far keep what they name.
    from_now: bool = False
    reason: str = ""


@dataclass(frozen=True, kw_only=True)
class CorrectEquipment(Command):
    """The record has an instrument's facts wrong. Those that are left out stay."""

    instrument: str
    reason: str
    name: str | None = None
    model: str | None = None
    range: str | None = None
    serial_number: str | None = None
    certificate: str | None = None
    calibration_due: str | None = None
    # The day of the calibration, which tells a mistyped date from a new calibration.
    calibrated: str | None = None
    # Some of its facts as they stand, if it is on record more than once.
    recorded: dict[str, str] | None = None


@dataclass(frozen=True, kw_only=True)
class ClockIsRight(Command):
    """Answers a `clock_behind` warning: it is the later entries whose time is wrong."""


@dataclass(frozen=True, kw_only=True)
class Describe(Command):
    """Change the trial's details, given as in a details file."""

    details: Mapping[str, Any]


@dataclass(frozen=True, kw_only=True)
class UsePort(Command):
    """Answers a `port_moved` warning. The runner carries it out, since it opens a link."""

    instrument: str
    port: str
    use: bool = True


@dataclass(frozen=True, kw_only=True)
class UnreadableLine(Command):
    """Stands for a line that is no command, so that it is rejected in its turn."""

    why: Message


NAMES: dict[str, type[Command]] = {
    "capture": Capture,
    "close": Close,
    "accept": Accept,
    "undo": Undo,
    "redo": Redo,
    "goto": Goto,
    "skip": Skip,
    "reopen": Reopen,
    "move": Move,
    "type": Type,
    "correct": Correct,
    "confirm": Confirm,
    "keyboard": KeyboardLine,
    "note": Note,
    "photo": Photo,
    "remove_photo": RemovePhoto,
    "pause": Pause,
    "resume": Resume,
    "tare": Tare,
    "zero": Zero,
    "container": Container,
    "check": CheckWith,
    "tin": Tin,
    "switch": Switch,
    "equipment": NameEquipment,
    "calibration": CorrectEquipment,
    "clock": ClockIsRight,
    "port": UsePort,
    "details": Describe,
}
_NAMES_BY_KIND = {kind: name for name, kind in NAMES.items()}


def name_of(command: Command) -> str | None:
    return _NAMES_BY_KIND.get(type(command))


@cache
def _model(name: str) -> type[BaseModel]:
    kind = NAMES[name]
    defaults = kind.__init__.__kwdefaults__ or {}
    keys: dict[str, Any] = {field.name: (field.type, defaults.get(field.name, ...)) for field in fields(kind)}
    return create_model(kind.__name__, __config__=ConfigDict(extra="forbid", coerce_numbers_to_str=True), **keys)


def read_command(line: str) -> Command:
    """A JSON object is a command. Anything else is a line from a gauge that types."""
    if not line.lstrip().startswith("{"):
        return KeyboardLine(value=line.strip())
    command_id = None
    try:
        given = _json_object(line)
        command_id = _checked_id(given.get("id"))
        name = _checked_name(str(given.pop("command", "")))
        return NAMES[name](**dict(checked(_model(name), given, name)))
    except BadInput as problem:
        return UnreadableLine(id=command_id, why=problem.message)


class _Digits(str):
    """A number with a point keeps its digits: 12.30 is not 12.3. As an id it could not be repeated as it came."""


def _json_object(line: str) -> dict[str, Any]:
    try:
        return dict(json.loads(line, parse_float=_Digits))
    except (ValueError, RecursionError):
        raise BadInput('That line is not JSON. Write one command a line, like {{"command": "capture"}}.') from None


def _checked_id(given: str | int | None) -> str | int | None:
    if given is None or (type(given) in (str, int) and len(str(given)) <= _LONGEST_ID and str(given).isprintable()):
        return given
    raise BadInput("A command's id is a whole number, or text of at most {most} ordinary characters.", most=_LONGEST_ID)


def _checked_name(name: str) -> str:
    if name not in NAMES:
        near = get_close_matches(name[:40], NAMES, 1, 0)[0]
        raise BadInput('There is no command "{name}". Did you mean "{near}"?', name=name[:40], near=near)
    return name
