"""Finds where a hash chain is no longer what was written."""

import json
from collections.abc import Iterator, Sequence

from acquisition.record.entries import chain_hash
from devices.messages import Message

# An entry as stored: its `seq`, its body and its hash.
Row = tuple[int, str, str]
_MOST_FINDINGS = 10


def breaks(rows: Sequence[Row], length: int, head: str, start: tuple[int, str]) -> list[Message]:
    """Where rows of `seq`, body and hash fail to lead from the length and hash in `start` to `length` and `head`."""
    found = list(_breaks(rows, length, head, *start))
    if len(found) > _MOST_FINDINGS:
        found[_MOST_FINDINGS:] = [Message("Further faults: {count}.", count=len(found) - _MOST_FINDINGS)]
    return found


def _breaks(rows: Sequence[Row], length: int, head: str, last: int, previous: str) -> Iterator[Message]:
    # Whether the previous entry's hash is there and is known to be its own.
    linked = True
    for seq, body, hash in rows:
        if not last < seq <= length:
            yield Message("Entry {seq} was added: the record has {length} entries.", seq=seq, length=length)
            continue
        if seq > last + 1:
            yield _missing(last + 1, seq - 1)
            linked = False
        intact = chain_hash(previous, body) == hash
        own = seq if intact else own_place(body, seq)
        if own != seq:
            yield Message("Entry {own} is out of order: it stands in place {seq}.", own=own, seq=seq)
        elif linked and not intact:
            yield Message("Entry {seq} does not match its hash: it, or the one before it, was changed.", seq=seq)
        elif seq == length and hash != head:
            yield Message("Entry {seq}, the last, does not have the record's final hash.", seq=seq)
        last, previous, linked = seq, hash, own == seq
    if last < length or length < 1:
        yield _missing(last + 1, max(length, 1))


def _missing(first: int, last: int) -> Message:
    if first == last:
        return Message("Entry {seq} is missing.", seq=first)
    return Message("Entries {first} to {last} are missing.", first=first, last=last)


def own_place(body: str, otherwise: int) -> int:
    try:
        return int(json.loads(body)["seq"])
    except (ValueError, LookupError, TypeError, OverflowError, RecursionError):
        return otherwise


def not_ours(seq: int) -> Message:
    return Message("Entry {seq} is not one that fieldgauge could have written.", seq=seq)
