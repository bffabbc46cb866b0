"""Adds entries from outside to a data folder. A chain only ever grows, and only by entries that follow its head."""

from collections.abc import Callable, Sequence
from contextlib import ExitStack
from dataclasses import dataclass, replace

from acquisition.exchange.forks import Forked, forked, parting, second_history
from acquisition.exchange.segment import RefusalReason, Refused, Segment
from acquisition.exchange.vetting import vetted
from acquisition.record.entries import Entry
from acquisition.record.failures import RESTORE, StorageFailed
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
    # The history that was here, if this one has just been stored beside it.
    beside: Chain | None = None


@dataclass(frozen=True, slots=True)
class _Place:
    """Where a segment belongs: the chain that it follows, and as many of that chain's entries as it shares."""

    chain: Chain | None = None
    shared: Sequence[Entry] = ()
    parts: bool = False


def merge(
    journal: Journal,
    segment: Segment,
    *,
    wanted_id: str | None = None,
    admit: Callable[[Chain], None] | None = None,
    keep_both: bool = False,
) -> Merged:
    """Raises Refused. `admit` is called inside the transaction that would add entries, and may refuse them too.

    With `keep_both`, a history that parts from those that are here becomes a trial beside them.
    """
    while True:
        histories = journal.histories(segment.uid)
        place = _place(journal, histories, segment, keep_both=keep_both)
        chain, held = place.chain, place.shared
        if not segment.after <= len(held) < segment.length:
            return Merged(chain)
        fresh = segment.entries[len(held) - segment.after :]
        # Judged before the write lock is taken, which a run in this folder may need at any moment.
        trial = vetted(segment.uid, held, fresh)
        with ExitStack() as stack:
            if chain and not place.parts:
                _keep_runs_off(stack, journal, chain)
            stack.enter_context(journal.writing())
            if journal.histories(segment.uid) != histories:
                continue
            beside = chain if place.parts else None
            if beside:
                uid, fresh = second_history(segment.uid, trial.entries, len(held) + 1), trial.entries
                chain = journal.add_chain(uid, local_id(journal, beside.id, wanted_id), trial.origin)
                # Only whoever may add to a trial may give it another history.
                query = "INSERT INTO senders SELECT ?, crew, relayed FROM senders WHERE chain = ?"
                journal.database.execute(query, (chain.key, beside.key))
            chain = chain or journal.add_chain(trial.uid, local_id(journal, trial.id, wanted_id), trial.origin)
            if admit:
                admit(replace(chain, length=len(held)))
            journal.extend(chain, fresh)
            remember(journal, chain, replace(trial, id=chain.id))
        return Merged(replace(chain, length=segment.length, head=trial.head), len(fresh), trial, beside)


def refuse_if_damaged(chain: Chain, faults: Sequence[Message]) -> None:
    if chain.id is None:
        raise Refused(RefusalReason.MALFORMED, Message("It is a record of reports, not a trial."))
    if faults:
        message = Message('The copy of trial "{id}" that is here is damaged. {cure}', id=chain.id, cure=RESTORE)
        raise Refused(RefusalReason.DAMAGED, message)


def _place(journal: Journal, histories: Sequence[Chain], segment: Segment, *, keep_both: bool) -> _Place:
    parted = []
    for chain in histories:
        refuse_if_damaged(chain, damage(journal, chain))
        held = journal.entries(chain)[: chain.length]
        if not segment.after or (segment.after <= len(held) and held[segment.after - 1].hash == segment.previous):
            if (at := parting(held, segment.entries)) is None:
                return _Place(chain, held)
            parted.append((at, chain, held))
    if parted:
        at, chain, held = max(parted, key=lambda each: each[0])
        # Histories that differ from the first entry on are no trial's, whatever uid they give.
        if keep_both and at > 1:
            return _Place(chain, held[: at - 1], parts=True)
        raise forked(chain, held, segment.entries)
    if keep_both or not histories or any(segment.after > chain.length for chain in histories):
        # It does not reach back to what is here. The sender learns how much that is, and begins earlier.
        return _Place(histories[-1] if histories else None)
    raise Forked(
        Message(
            'Trial "{id}" was continued in two places. The two histories part at or before entry {seq}.',
            id=histories[0].id,
            seq=segment.after,
        )
    )


def _keep_runs_off(stack: ExitStack, journal: Journal, chain: Chain) -> None:
    try:
        stack.enter_context(journal.lock(chain))
    except StorageFailed:
        raise
    except Problem as problem:
        raise Refused(RefusalReason.BUSY, problem.message) from None


def local_id(journal: Journal, own: str, wanted: str | None = None) -> str:
    if wanted is None:
        return journal.free_id(own[: LONGEST_ID - _ROOM_FOR_A_NUMBER]) if journal.find(own) else own
    if journal.find(check_id(wanted)):
        raise BadInput('There is already a trial "{id}". Choose another id.', id=wanted)
    return wanted
