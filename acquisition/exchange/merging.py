"""Adds entries from outside to a data folder. A chain only ever grows, and only by entries that follow its head."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace

from acquisition.exchange.segment import RefusalReason, Refused, Segment
from acquisition.exchange.vetting import vetted
from acquisition.record.database import StorageFailed
from acquisition.record.entries import Entry
from acquisition.record.integrity import damage
from acquisition.record.journal import LONGEST_ID, Chain, Journal, check_id
from acquisition.record.summaries import remember
from acquisition.record.trial import Trial
from devices.messages import BadInput, Message, Problem

_ROOM_FOR_A_NUMBER = 7


@dataclass(frozen=True, slots=True)
class Merged:
    # As it stands now. None if the segment continues a trial that is not here.
    chain: Chain | None
    # 0 for a repeat, and for a segment that does not reach back to what is here.
    added: int = 0
    # Set if anything was added. Its id is the one that the trial was given where it began.
    trial: Trial | None = None


def merge(
    journal: Journal, segment: Segment, *, wanted_id: str | None = None, admit: Callable[[Chain], None] | None = None
) -> Merged:
    """Raises Refused. `admit` is called inside the transaction that would add entries, and may refuse them too."""
    while True:
        chain = journal.find_uid(segment.uid)
        if segment.after > (chain.length if chain else 0):
            return Merged(chain)
        held = _agreeing(journal, chain, segment) if chain else []
        fresh = segment.entries[len(held) - segment.after :]
        if not fresh:
            return Merged(chain)
        # Judged before the write lock is taken, which a run in this folder may need at any moment.
        trial = vetted(segment.uid, held, fresh)
        with ExitStack() as stack:
            if chain:
                _keep_runs_off(stack, journal, chain)
            stack.enter_context(journal.writing())
            if journal.find_uid(segment.uid) != chain:
                continue
            chain = chain or journal.add_chain(trial.uid, _local_id(journal, trial.id, wanted_id), trial.origin)
            if admit:
                admit(chain)
            journal.extend(chain, fresh)
            remember(journal, chain, replace(trial, id=chain.id))
        return Merged(replace(chain, length=segment.length, head=trial.head), len(fresh), trial)


def conflict(chain: Chain, seq: int) -> Refused:
    return Refused(
        RefusalReason.CONFLICT,
        Message(
            'Trial "{id}" is already here with another history, which differs at or before entry {seq}. It was '
            "continued in two places. To compare them, import the other copy into an empty folder with --data.",
            id=chain.id,
            seq=seq,
        ),
    )


def _agreeing(journal: Journal, chain: Chain, segment: Segment) -> Sequence[Entry]:
    """The entries held, if the segment says the same wherever the two overlap."""
    if chain.id is None:
        raise Refused(RefusalReason.MALFORMED, Message("It is a record of reports, not a trial."))
    if damage(journal, chain):
        raise Refused(
            RefusalReason.DAMAGED,
            Message('The copy of trial "{id}" that is here is damaged. `fieldgauge verify` says where.', id=chain.id),
        )
    held = journal.entries(chain)[: chain.length]
    if segment.after and held[segment.after - 1].hash != segment.previous:
        raise conflict(chain, segment.after)
    for ours, theirs in zip(held[segment.after :], segment.entries, strict=False):
        if ours.hash != theirs.hash:
            raise conflict(chain, ours.seq)
    return held


def _keep_runs_off(stack: ExitStack, journal: Journal, chain: Chain) -> None:
    try:
        stack.enter_context(journal.lock(chain))
    except StorageFailed:
        raise
    except Problem as problem:
        raise Refused(RefusalReason.BUSY, problem.message) from None


def _local_id(journal: Journal, own: str, wanted: str | None) -> str:
    if wanted is None:
        return journal.free_id(own[: LONGEST_ID - _ROOM_FOR_A_NUMBER]) if journal.find(own) else own
    if journal.find(check_id(wanted)):
        raise BadInput('There is already a trial "{id}". Choose another id.', id=wanted)
    return wanted
