"""What happens in a run, for JSON lines, sounds and speech. docs/reference/headless.md lists the fields."""

import json
from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

from acquisition.language import say
from devices.messages import Message


class EventKind(StrEnum):
    TRIAL = "trial"
    LINK = "link"
    # An instrument gives no readings, or does again.
    TROUBLE = "trouble"
    ARMED = "armed"
    # The step has no working instrument, and waits for one or for a typed value.
    WAITING = "waiting"
    STEADY = "steady"
    LOAD = "load"
    # `how` is "loads" when it closes several.
    CAPTURED = "captured"
    # Nothing was saved: a doubt, an impossible value, a full disk.
    REFUSED = "refused"
    # A command could not be carried out, and changed nothing.
    REJECTED = "rejected"
    WARNING = "warning"
    CONTAINER = "container"
    CHECKED = "checked"
    UNDONE = "undone"
    REDONE = "redone"
    PAUSED = "paused"
    RESUMED = "resumed"
    # Any other command was carried out.
    DONE = "done"
    RESULT = "result"
    # The address that pairs the next phone. Only a headless run announces it.
    PHONE = "phone"


@dataclass(frozen=True, slots=True)
class Event:
    kind: EventKind
    # JSON, never translated.
    fields: Mapping[str, object] = field(default_factory=dict)
    # For `armed` and `waiting`, the prompt.
    message: Message | None = None
    # Set on the one event that answers a command which had an id.
    command_id: str | int | None = None

    def json(self) -> dict[str, Any]:
        answer = {} if self.command_id is None else {"command_id": self.command_id}
        words = {"message": say(self.message)} if self.message else {}
        return {"event": self.kind, **self.fields, **answer, **words}

    def line(self) -> str:
        return json.dumps(self.json(), ensure_ascii=False) + "\n"
