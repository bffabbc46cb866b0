"""A journal entry: its text and its place in the hash chain. docs/reference/records.md gives each kind's data."""

import hashlib
import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

# Of the data folder and of entries. Raising it needs a step in `migration`.
FORMAT = 2
# What a chain's first entry follows.
NO_HASH = "0" * 64


class Kind(StrEnum):
    TRIAL = "trial"
    DETAILS = "details"
    RIG = "rig"
    PLAN = "plan"
    VALUE = "value"
    LOAD = "load"
    CANDIDATE = "candidate"
    RESTART = "restart"
    GOTO = "goto"
    MOVE = "move"
    REOPEN = "reopen"
    CONTAINER = "container"
    CHECK = "check"
    TIN = "tin"
    SWITCH = "switch"
    TARE = "tare"
    IDENTITY = "identity"
    EQUIPMENT = "equipment"
    CALIBRATION = "calibration"
    CLOCK = "clock"
    NOTE = "note"
    PHOTO = "photo"
    CONFIRM = "confirm"
    VOID = "void"
    UNDO = "undo"
    REDO = "redo"
    REPORT = "report"


@dataclass(frozen=True, slots=True)
class Draft:
    """An entry that is not yet stored. Its data is JSON, with measured numbers as strings."""

    kind: Kind
    data: Mapping[str, Any]


@dataclass(frozen=True, slots=True)
class Entry:
    # From 1.
    seq: int
    # The `seq` of the first entry that was committed with this one. They are undone together.
    action: int
    kind: Kind
    # ISO 8601, with the offset of the place.
    time: str
    operator: str
    data: Mapping[str, Any]
    # The fields above as stored and hashed.
    body: str
    hash: str


def chain_hash(previous: str, body: str) -> str:
    return hashlib.sha256((previous + body).encode()).hexdigest()


# The one way in which an entry is written for hashing.
canonical = json.JSONEncoder(ensure_ascii=False, sort_keys=True, separators=(",", ":"), allow_nan=False).encode


def seal(drafts: Sequence[Draft], length: int, head: str, time: str, operator: str) -> list[Entry]:
    """The drafts as one action, following a chain of `length` entries that ends in `head`."""
    entries = []
    for seq, draft in enumerate(drafts, length + 1):
        fields = {"seq": seq, "action": length + 1, "kind": draft.kind, "time": time, "operator": operator}
        body = canonical({**fields, "data": draft.data})
        head = chain_hash(head, body)
        entries.append(Entry(seq, length + 1, draft.kind, time, operator, draft.data, body, head))
    return entries


def read_entry(body: str, hash: str) -> Entry:
    """ValueError if the text is no entry. The hash is not checked."""
    match json.loads(body):
        case {
            "seq": int(seq),
            "action": int(action),
            "kind": str(kind),
            "time": str(time),
            "operator": str(operator),
            "data": dict(data),
        }:
            return Entry(seq, action, Kind(kind), time, operator, data, body, hash)
    raise ValueError("not a journal entry")
