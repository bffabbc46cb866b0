"""A stretch of one trial's chain as JSON: what a bundle holds, and what a message to the office carries."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Any

from acquisition.record.database import IDENTITY as IDENTITY
from acquisition.record.entries import FORMAT, NO_HASH, Entry, canonical, read_entry
from acquisition.record.hashes import breaks, not_ours
from devices.messages import Message, Problem

# A trial has a few hundred. At one a second, this is more than a day and a night.
MOST_ENTRIES = 100_000
UID = re.compile("[0-9a-f]{32}")
HASH = re.compile("[0-9a-f]{64}")


class RefusalReason(StrEnum):
    MALFORMED = "malformed"
    NEWER = "newer"
    CONFLICT = "conflict"
    # The receiver's own copy is.
    DAMAGED = "damaged"
    # It began in the receiving folder.
    OWN = "own"
    # It is another crew's.
    FOREIGN = "foreign"
    # Only this one passes by itself.
    BUSY = "busy"


class Refused(Problem):
    """Entries from outside were not stored, and nothing was changed."""

    def __init__(self, reason: RefusalReason, message: Message) -> None:
        super().__init__(message)
        self.reason = reason


@dataclass(frozen=True, slots=True)
class Segment:
    """Entries that are known to follow one another, and to follow a chain of `after` entries ending in `previous`."""

    uid: str
    after: int
    previous: str
    entries: Sequence[Entry]

    @property
    def length(self) -> int:
        return self.after + len(self.entries)

    def json(self) -> dict[str, Any]:
        start = {"after": self.after, "previous": self.previous} if self.after else {}
        ends = {**start, "length": self.length, "head": self.entries[-1].hash}
        return {"format": FORMAT, "trial": self.uid, **ends, "entries": [_readable(entry) for entry in self.entries]}


def _readable(entry: Entry) -> dict[str, Any]:
    place = {"seq": entry.seq, "action": entry.action, "kind": entry.kind.value, "time": entry.time}
    return {**place, "operator": entry.operator, "data": entry.data, "hash": entry.hash}


def check_format(document: Mapping[str, Any]) -> None:
    theirs = document.get("format")
    if type(theirs) is not int or theirs < 1:
        raise Refused(RefusalReason.MALFORMED, Message("It does not say which format it is in."))
    if theirs > FORMAT:
        raise Refused(
            RefusalReason.NEWER,
            Message(
                "It was written by a newer fieldgauge (format {theirs}; this one reads {ours}). "
                "Install the newer version.",
                theirs=theirs,
                ours=FORMAT,
            ),
        )


def read_segment(document: Mapping[str, Any]) -> Segment:
    """Checks the hashes, and nothing of what the entries mean."""
    check_format(document)
    match {"after": 0, "previous": NO_HASH, **document}:
        case {
            "trial": str(uid),
            "after": int(after),
            "previous": str(previous),
            "length": int(length),
            "head": str(head),
            "entries": list(listed),
        } if UID.fullmatch(uid) and HASH.fullmatch(previous) and 0 <= after < length:
            pass
        case _:
            raise Refused(
                RefusalReason.MALFORMED, Message("Its trial, length, final hash or entries are missing or wrong.")
            )
    if max(length, len(listed)) > MOST_ENTRIES:
        raise Refused(RefusalReason.MALFORMED, Message("A trial may have at most {most} entries.", most=MOST_ENTRIES))
    rows = _placed([_row(fields, place) for place, fields in enumerate(listed, after + 1)], after, length)
    if found := breaks(rows, length, head, (after, previous if after else NO_HASH)):
        raise Refused(RefusalReason.MALFORMED, Message("Its hash chain is broken.\n{damage}", damage=found))
    return Segment(uid, after, previous, [_entry(*row) for row in rows])


def _row(fields: Any, place: int) -> tuple[int, str, str]:
    """The text that was hashed is made again from the fields, so the layout in which they came does not matter."""
    match fields:
        case {"hash": str(hash), **rest} if type(rest.get("seq")) is int:
            try:
                body = canonical(rest)
                body.encode()
                return fields["seq"], body, hash
            except (ValueError, RecursionError):
                pass
    raise Refused(RefusalReason.MALFORMED, not_ours(place))


def _placed(rows: list[tuple[int, str, str]], after: int, length: int) -> list[tuple[int, str, str]]:
    """If the count is right, a wrong number is an entry out of order. If not, the numbers show the gap."""
    if len(rows) != length - after:
        return rows
    return [(place, body, hash) for place, (_seq, body, hash) in enumerate(rows, after + 1)]


def _entry(seq: int, body: str, hash: str) -> Entry:
    try:
        entry = read_entry(body, hash)
    except (ValueError, RecursionError):
        raise Refused(RefusalReason.MALFORMED, not_ours(seq)) from None
    if entry.seq != seq:
        raise Refused(RefusalReason.MALFORMED, not_ours(seq))
    return entry
