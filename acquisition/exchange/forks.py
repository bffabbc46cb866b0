"""A trial that was continued in two places: where its histories part, and how both are kept."""

from collections.abc import Sequence
from contextlib import suppress

from acquisition.exchange.segment import RefusalReason, Refused
from acquisition.procedure.prompts import step_name
from acquisition.procedure.steps import step
from acquisition.record.copies import trial_uid
from acquisition.record.entries import Entry, Kind
from acquisition.record.failures import Damaged
from acquisition.record.journal import Chain, Journal
from devices.messages import Message
from devices.text import one_line

_MOST_SHOWN = 5


class Forked(Refused):
    """`keep_both` is the way on."""

    def __init__(self, message: Message, at: int | None = None) -> None:
        super().__init__(RefusalReason.CONFLICT, message)
        # The first entry that differs, if that is known.
        self.at = at


def parting(ours: Sequence[Entry], theirs: Sequence[Entry]) -> int | None:
    """The `seq` of the first of their entries that is not ours, where we have one. `ours` begin at the beginning."""
    return next((each.seq for each in theirs if each.seq <= len(ours) and ours[each.seq - 1].hash != each.hash), None)


def forked(chain: Chain, ours: Sequence[Entry], theirs: Sequence[Entry]) -> Forked:
    at = parting(ours, theirs) or theirs[0].seq
    message = Message(
        'Trial "{id}" was continued in two places. The two histories part at entry {seq}.\n'
        "Here:\n{ours}\nIn the other:\n{theirs}",
        id=chain.id,
        seq=at,
        ours=described(ours[at - 1 :]),
        theirs=described([each for each in theirs if each.seq >= at]),
    )
    return Forked(message, at)


def second_history(uid: str, entries: Sequence[Entry], at: int) -> str:
    """The uid of the chain that keeps a history which parts, at that entry, from those that a folder has."""
    return f"{trial_uid(uid)}+{entries[at - 1].hash[:8]}"


def kept_both(chain: Chain, first: Chain) -> Message:
    return Message(
        'Both histories are kept: "{first}" is unchanged, and the other is "{id}". Compare them, enter in one what '
        "only the other has, and void the one that is not to be reported.",
        first=first.id,
        id=chain.id,
    )


def other_histories(journal: Journal, chain: Chain) -> list[Message]:
    """Where each of the trial's other histories in this folder parts from this one, and what it holds from there."""
    told = []
    for other in journal.histories(chain.uid):
        with suppress(Damaged):
            if other.key != chain.key and (at := parting(journal.entries(chain), theirs := journal.entries(other))):
                told.append(
                    Message(
                        'Trial "{id}" is another history of this trial. From entry {seq} on it has instead:\n{theirs}',
                        id=other.id,
                        seq=at,
                        theirs=described(theirs[at - 1 :]),
                    )
                )
    return told


def described(entries: Sequence[Entry]) -> list[Message]:
    """A line each. They may be from outside, and not vetted yet."""
    lines = [
        Message(
            "  {seq}  {when}  {what}",
            seq=entry.seq,
            when=one_line(f"{entry.time[:16].replace('T', ' ')} {entry.operator}".strip(), 40),
            what=_what(entry),
        )
        for entry in entries[:_MOST_SHOWN]
    ]
    more = len(entries) - len(lines)
    return [*lines, Message("  Further entries: {count}.", count=more)] if more else lines


def _what(entry: Entry) -> Message:
    def said(*keys: str) -> str:
        return one_line(" ".join(str(entry.data[key]) for key in keys if key in entry.data), 60)

    if entry.kind in (Kind.VALUE, Kind.LOAD, Kind.CANDIDATE):
        with suppress(LookupError, ValueError):
            return Message(
                "{step}: {amount}", step=step_name(step(said("step"))), amount=said("value", "unit", "reason")
            )
    match entry.kind:
        case Kind.NOTE:
            return Message("a note: {text}", text=said("text"))
        case Kind.PHOTO:
            return Message("a photo was added")
        case Kind.DETAILS:
            texts = said(*(key for key, value in entry.data.items() if value and isinstance(value, str)))
            return Message("details changed: {text}", text=texts) if texts else Message("details changed")
        case Kind.EQUIPMENT | Kind.CALIBRATION:
            return Message("equipment was named, or its calibration corrected")
        case Kind.MOVE | Kind.REOPEN | Kind.RESTART:
            return Message("a value was moved or taken back")
        case Kind.REPORT:
            return Message("printed: {text}", text=said("number"))
        case Kind.VOID:
            return Message("made void: {text}", text=said("reason"))
        case Kind.CONFIRM:
            return Message("a flagged value was confirmed")
        case Kind.UNDO | Kind.REDO:
            return Message("entry {seq} was undone or redone", seq=said("action"))
    return Message("other work")
