"""What a signal holds, and the name that each kind of record has in it."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any, get_args

from acquisition.control import commands
from acquisition.control.actions import Action
from acquisition.record.entries import Entry
from devices.messages import Message
from devices.readings import Report

# Raise it when an older fieldgauge would misread a signal. A new field with a default does not call for that.
FORMAT = 1


@dataclass(frozen=True, slots=True)
class Heading:
    """The first line of each of a run's files."""

    format: int
    software: str
    # By the wall clock, for people only.
    began: str
    # The journal's last entry when the run began, and its `short_hash`.
    seq: int
    hash: str
    # The fields of `RunSettings`, and each instrument's profile.
    settings: Mapping[str, Any]


@dataclass(frozen=True, slots=True)
class Start:
    """A run's first turn."""


@dataclass(frozen=True, slots=True)
class Tick:
    """Time has passed, and no report is waiting."""


# An `Action` is one that the runner decided by itself, such as a change of port.
Given = Start | Tick | Report | commands.Command | Action


@dataclass(frozen=True, slots=True)
class Receipt:
    """What the journal made of one commit: the first entry's `seq` and `short_hash`, or why nothing was stored."""

    seq: int = 0
    hash: str = ""
    failure: Message | None = None


@dataclass(frozen=True, slots=True)
class Turn:
    """One thing that the controller was given, and what the world answered while it dealt with that."""

    given: Given
    # A report has a time of its own.
    at: float | None = None
    # Set if the lanes were aimed afresh.
    armed_at: float | None = None
    receipts: tuple[Receipt, ...] = ()
    # Why a tare or zero could not be sent.
    unsent: Message | None = None


@dataclass(frozen=True, slots=True)
class Traffic:
    """Bytes on an instrument's link, whether or not they made a frame."""

    instrument: str
    at: float
    data: bytes
    sent: bool = False


@dataclass(frozen=True, slots=True)
class End:
    """The run was stopped; or, with a reason, it went on and its signal was not kept."""

    why: Message | None = None


Record = Turn | Traffic | End


def short_hash(entry: Entry) -> str:
    """Enough to tell an entry from one that has its `seq` in a restored journal."""
    return entry.hash[:16]


def _snake_case(kind: type) -> str:
    return re.sub(r"\B([A-Z])", r"_\1", kind.__name__).lower()


KINDS: dict[str, type] = {
    **{_snake_case(kind): kind for kind in (Start, Tick, *get_args(Report), commands.UnreadableLine, Action)},
    **{f"command.{name}": kind for name, kind in commands.NAMES.items()},
    "traffic": Traffic,
    "end": End,
}
