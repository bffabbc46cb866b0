"""Sends the stored trials to the office once, waits until it has them, and says what became of them."""

import logging
import threading
import time
from contextlib import closing
from pathlib import Path

from acquisition.exchange.forks import described
from acquisition.exchange.segment import RefusalReason
from acquisition.logfile import start_log
from acquisition.record.failures import RESTORE, damaged_file
from acquisition.record.journal import Chain, Journal
from acquisition.station.publisher import Publisher
from acquisition.station.topics import Station
from devices.messages import Message, Problem

DEFAULT_SECONDS = 20
# When nothing is known to be waiting and no office is there, how long one has to turn up.
_COURTESY_SECONDS = 3
_MOST_NAMED = 20
_REFUSALS = {
    RefusalReason.MALFORMED: Message("The office could not read it. Its log says why."),
    RefusalReason.NEWER: Message("The office has an older fieldgauge. Install this version there."),
    RefusalReason.CONFLICT: Message("The office has another history of it: it was continued in two places."),
    RefusalReason.DAMAGED: Message("The office's copy is damaged. It must be restored there."),
    RefusalReason.OWN: Message("It began in the office's data folder, or in a copy of it. Carry it there as a bundle."),
    RefusalReason.FOREIGN: Message("It belongs to another crew. Send it as that crew, or carry it as a bundle."),
    RefusalReason.BUSY: Message("It is open in a run at the office, or the office's disk cannot be written."),
}
_log = logging.getLogger(__name__)


class Undelivered(Problem):
    """Some trials are still waiting. If any is `forked`, delivering with `keep_both` is the way on."""

    def __init__(self, message: Message, *, forked: bool) -> None:
        super().__init__(message)
        self.forked = forked


def deliver(
    data: Path,
    station: Station,
    timeout: float = DEFAULT_SECONDS,
    *,
    keep_both: bool = False,
    stop: threading.Event | None = None,
) -> Message:
    """Gives up after `timeout` seconds with no progress, or when `stop` is set."""
    with Journal(data, create=False) as journal:
        if not journal.chains():
            if journal.missing():
                raise damaged_file(data)
            return Message("{folder} holds no trials to send.", folder=data)
        start_log(data)
        publisher = Publisher(journal, station, keep_both=keep_both)
        sender = publisher.sender
        sender.check_all()
        try:
            with closing(publisher.connection):
                _send(publisher, timeout, stop or threading.Event())
        finally:
            publisher.record_acknowledged()
        waiting, total = publisher.waiting(), len(sender.trials)
        _log.info("published to %s: %d of %d trials are waiting", station.address, len(waiting), total)
        if waiting:
            forked = any(RefusalReason.CONFLICT in state.refused.values() for state in sender.offices.values())
            raise Undelivered(_account(journal, publisher, waiting), forked=forked)
        if journal.missing():
            raise damaged_file(data)
    if publisher.connection.problem and publisher.connection.turned_away:
        raise Problem(publisher.connection.problem.message)
    lines = [
        Message("Office {office} is shown as connected, but did not answer for every trial.", office=office)
        for office, state in sender.offices.items()
        if not sender.settled(state)
    ]
    lines += sender.photos.lost.values()
    if sender.progressed:
        lines.append(Message("The office has every trial. Trials: {count}.", count=total))
    else:
        lines.append(
            Message("No office answered now, but every trial was acknowledged earlier. Trials: {count}.", count=total)
        )
    return Message("{lines}", lines=lines)


def _send(publisher: Publisher, timeout: float, stop: threading.Event) -> None:
    """Until every office that is there has answered for every trial, or nothing has moved for the timeout."""
    sender, began = publisher.sender, time.monotonic()
    while not (publisher.connection.turned_away or stop.is_set()):
        publisher.connect()
        publisher.poll(0.1)
        if sender.offices and all(map(sender.settled, sender.offices.values())):
            return
        patience = timeout if sender.offices or publisher.waiting() else min(timeout, _COURTESY_SECONDS)
        if time.monotonic() - max(began, sender.progressed) > patience:
            return


def _account(journal: Journal, publisher: Publisher, waiting: list[Chain]) -> Message:
    causes = [(chain, _cause(journal, publisher, chain)) for chain in waiting]
    lines = [Message("  {id}: {cause}", id=chain.id, cause=cause) for chain, cause in causes if cause]
    unanswered = [chain.id for chain, cause in causes if not cause]
    if unanswered:
        more = ["…"] if len(unanswered) > _MOST_NAMED else []
        lines.append(
            Message("  {id}: {cause}", id=", ".join(unanswered[:_MOST_NAMED] + more), cause=_silence(publisher))
        )
    return Message("Trials still waiting: {count}. They are safe here.\n{lines}", count=len(waiting), lines=lines)


def _cause(journal: Journal, publisher: Publisher, chain: Chain) -> Message | None:
    if chain.uid in publisher.sender.damaged:
        return Message("Its record here is damaged. {cure}", cure=RESTORE)
    if at := publisher.sender.parts_at.get(chain.uid):
        return Message(
            "It was continued in two places, and the office's history parts from this one at entry {seq}. "
            "From there on, this one has:\n{ours}",
            seq=at,
            ours=described(journal.entries(chain, at - 1)),
        )
    refusals = (state.refused.get(chain.uid) for state in publisher.sender.offices.values())
    return next((_REFUSALS[reason] for reason in refusals if reason), None)


def _silence(publisher: Publisher) -> Message:
    if problem := publisher.connection.problem:
        return problem.message
    if any(state.held for state in publisher.sender.offices.values()):
        return Message(
            "The office answered, and then no more came. The network may be too slow: send again. "
            "What has arrived is not sent twice."
        )
    if publisher.sender.offices:
        return Message(
            'An office is connected but does not answer. Check that the broker lets this user be crew "{crew}".',
            crew=publisher.laptop.crew,
        )
    return Message("The broker answers, but no office does. Start `fieldgauge collect` there, and publish again.")
