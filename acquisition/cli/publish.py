"""`fieldgauge publish`: sends the stored trials to the station, and waits until the office has them."""

import argparse
import logging
import time
from contextlib import closing

from acquisition.cli.broker_options import add_broker_options, station_from
from acquisition.exchange.segment import RefusalReason
from acquisition.language import _
from acquisition.logfile import start_log
from acquisition.record.journal import Chain, Journal
from acquisition.station.publisher import Publisher
from devices.messages import BadInput, Message, Problem

_DEFAULT_SECONDS = 20
# When nothing is known to be waiting and no office is there, how long one has to turn up.
_COURTESY_SECONDS = 3
_MOST_NAMED = 20
_REFUSALS = {
    RefusalReason.MALFORMED: Message("The office could not read it. Its log says why."),
    RefusalReason.NEWER: Message("The office has an older fieldgauge. Install this version there."),
    RefusalReason.CONFLICT: Message("The office has another history of it: it was continued in two places."),
    RefusalReason.DAMAGED: Message("The office's copy is damaged. Run `fieldgauge verify` there."),
    RefusalReason.OWN: Message("It began in the office's data folder, or in a copy of it. Carry it there as a bundle."),
    RefusalReason.FOREIGN: Message("It belongs to another crew. Send it as that crew, or carry it as a bundle."),
    RefusalReason.BUSY: Message("It is open in a run at the office, or the office's disk cannot be written."),
}
_log = logging.getLogger(__name__)


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("url", metavar="URL", help=_("the station's broker, as mqtt://host:port or mqtts://host:port"))
    parser.add_argument(
        "--timeout",
        metavar="SECONDS",
        type=float,
        default=_DEFAULT_SECONDS,
        help=_("give up after this long with no answer (default: {seconds})", seconds=_DEFAULT_SECONDS),
    )
    add_broker_options(parser)


def main(args: argparse.Namespace) -> int:
    station = station_from(args.url, args)
    if not args.timeout > 0:
        raise BadInput("--timeout is a number of seconds above 0.")
    with Journal(args.data, create=False) as journal:
        if not journal.chains():
            print(_("{folder} holds no trials to send.", folder=args.data))
            return 0
        start_log(args.data)
        publisher = Publisher(journal, station)
        try:
            with closing(publisher.connection):
                _deliver(publisher, args.timeout)
        finally:
            publisher.record_acknowledged()
    waiting, total = publisher.waiting(), len(publisher.sender.trials)
    _log.info("published to %s: %d of %d trials are waiting", station.address, len(waiting), total)
    if waiting:
        raise Problem(_account(publisher, waiting))
    if publisher.connection.problem and publisher.connection.turned_away:
        raise Problem(publisher.connection.problem.message)
    for office, state in publisher.sender.offices.items():
        if not publisher.sender.settled(state):
            print(_("Office {office} is shown as connected, but did not answer for every trial.", office=office))
    if publisher.sender.progressed:
        print(_("The office has every trial. Trials: {count}.", count=total))
    else:
        print(_("No office answered now, but every trial was acknowledged earlier. Trials: {count}.", count=total))
    return 0


def _deliver(publisher: Publisher, timeout: float) -> None:
    """Until every office that is there has answered for every trial, or nothing has moved for the timeout."""
    sender, began = publisher.sender, time.monotonic()
    while not publisher.connection.turned_away:
        publisher.connect()
        publisher.poll(0.1)
        if sender.offices and all(map(sender.settled, sender.offices.values())):
            return
        patience = timeout if sender.offices or publisher.waiting() else min(timeout, _COURTESY_SECONDS)
        if time.monotonic() - max(began, sender.progressed) > patience:
            return


def _account(publisher: Publisher, waiting: list[Chain]) -> Message:
    causes = [(chain, _cause(publisher, chain)) for chain in waiting]
    lines = [Message("  {id}: {cause}", id=chain.id, cause=cause) for chain, cause in causes if cause]
    unanswered = [chain.id for chain, cause in causes if not cause]
    if unanswered:
        more = ["…"] if len(unanswered) > _MOST_NAMED else []
        lines.append(
            Message("  {id}: {cause}", id=", ".join(unanswered[:_MOST_NAMED] + more), cause=_silence(publisher))
        )
    return Message("Trials still waiting: {count}. They are safe here.\n{lines}", count=len(waiting), lines=lines)


def _cause(publisher: Publisher, chain: Chain) -> Message | None:
    if chain.uid in publisher.sender.damaged:
        return Message("Its record here is damaged. `fieldgauge verify` says where.")
    refusals = (state.refused.get(chain.uid) for state in publisher.sender.offices.values())
    return next((_REFUSALS[reason] for reason in refusals if reason), None)


def _silence(publisher: Publisher) -> Message:
    if problem := publisher.connection.problem:
        return problem.message
    if any(state.held for state in publisher.sender.offices.values()):
        return Message(
            "The office answered, and then no more came. The network may be too slow: publish again with a longer "
            "--timeout. What has arrived is not sent twice."
        )
    if publisher.sender.offices:
        return Message(
            'An office is connected but does not answer. Check that the broker lets this user be crew "{crew}".',
            crew=publisher.laptop.crew,
        )
    return Message("The broker answers, but no office does. Start `fieldgauge collect` there, and publish again.")
