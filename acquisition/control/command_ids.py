"""A command's id: it is journalled with what the command writes, and repeated by the one event that answers it."""

import hashlib
import json
from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Any

from acquisition.control.commands import Command, name_of
from acquisition.control.events import Event, EventKind
from acquisition.control.manual_entry import words
from acquisition.record.fold import COMMAND
from acquisition.record.trial import Trial
from devices.messages import BadInput, Message

# These may go out while a command is carried out, but do not say how it went.
_NEVER_ANSWERS = (EventKind.WARNING, EventKind.STEADY)
# A sender may know better by the time that it sends a command again.
_CIRCUMSTANCES = ("by", "via", "given_at", "seen")


def _digest(command: Command) -> str:
    """Tells a repeat from another command under the same id. Defaults are left out, so that fields can be added."""
    own = (field for field in fields(command) if field.name not in _CIRCUMSTANCES)
    stated = {field.name: held for field in own if (held := getattr(command, field.name)) != field.default}
    text = json.dumps([name_of(command), stated], sort_keys=True, default=str)
    return hashlib.sha256(text.encode()).hexdigest()[:12]


def stamp(command: Command) -> dict[str, object]:
    """What the journal keeps about the command itself."""
    origin = {"via": command.via, "given_at": command.given_at}
    noted: dict[str, object] = {key: words(text, most=200) for key, text in origin.items() if text}
    return noted if command.id is None else noted | {"id": command.id, "digest": _digest(command)}


def answer_to_repeat(trial: Trial, command: Command) -> Event | None:
    """If the command has changed the record already, even if that was undone since."""
    if command.id is None:
        return None
    stamps = (entry.data.get(COMMAND) for entry in reversed(trial.entries))
    first: Mapping[str, Any] | None = next(
        (s for s in stamps if isinstance(s, dict) and s.get("id") == command.id), None
    )
    if first is None:
        return None
    if first.get("digest") != _digest(command):
        raise BadInput("Another command in this trial had that id. Give each command an id of its own.")
    about = {"command": name_of(command), "repeat": True}
    if first.get("refused"):
        return Event(EventKind.REJECTED, about, Message("Not saved: that came before, and was refused then."))
    return Event(EventKind.DONE, about, Message("That came before, and was carried out then."))


def mark_answer(events: list[Event], command: Command) -> None:
    """The answer is the last thing that came of the command. One that only makes ready for a reading gets `done`."""
    if command.id is None:
        return
    if all(event.kind in _NEVER_ANSWERS for event in events):
        events.append(Event(EventKind.DONE, {"command": name_of(command)}))
    last = max(index for index, event in enumerate(events) if event.kind not in _NEVER_ANSWERS)
    events[last] = replace(events[last], command_id=command.id)
