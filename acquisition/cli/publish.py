"""`fieldgauge publish`: sends the stored trials to the station, and waits until the office has them."""

import argparse
import logging
import time
from contextlib import closing

from acquisition.exchange.courier import Courier
from acquisition.exchange.options import add_broker_options, station_from
from acquisition.exchange.parcel import Reason
from acquisition.language import _
from acquisition.logfile import start_log
from acquisition.record.journal import Chain, Journal
from devices.messages import BadInput, Message, Problem

_DEFAULT_SECONDS = 20
# When nothing is known to be waiting and no office is there, how long one has to turn up.
_COURTESY_SECONDS = 3
_MOST_NAMED = 20
_REFUSALS = {
    Reason.MALFORMED: Message("The office could not read it. Its log says why."),
    Reason.NEWER: Message("The office has an older fieldgauge. Install this version there."),
    Reason.CONFLICT: Message("The office has another history of it: it was continued in two places."),
    Reason.DAMAGED: Message("The office's copy is damaged. Run `fieldgauge verify` there."),
    Reason.OWN: Message("It began in the office's data folder, or in a copy of it. Carry it there as a bundle."),
    Reason.FOREIGN: Message("It belongs to another crew. Send it as that crew, or carry it as a bundle."),
    Reason.BUSY: Message("It is open in a run at the office, or the office's disk cannot be written."),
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
        courier = Courier(journal, station)
        try:
            with closing(courier.line):
                _deliver(courier, args.timeout)
        finally:
            courier.record_acknowledged()
    waiting, total = courier.waiting(), len(courier.sender.trials)
    _log.info("published to %s: %d of %d trials are waiting", station.address, len(waiting), total)
    if waiting:
        raise Problem(_account(courier, waiting))
    if courier.line.problem and courier.line.turned_away:
        raise Problem(courier.line.problem.message)
    for office, answers in courier.sender.offices.items():
        if not courier.sender.settled(answers):
            print(_("Office {office} is shown as connected, but did not answer for every trial.", office=office))
    if courier.sender.progressed:
        print(_("The office has every trial. Trials: {count}.", count=total))
    else:
        print(_("No office answered now, but every trial was acknowledged earlier. Trials: {count}.", count=total))
    return 0


def _deliver(courier: Courier, timeout: float) -> None:
    """Until every office that is there has answered for every trial, or nothing has moved for the timeout."""
    sender, began = courier.sender, time.monotonic()
    while not courier.line.turned_away:
        courier.dial()
        courier.turn(0.1)
        if sender.offices and all(map(sender.settled, sender.offices.values())):
            return
        patience = timeout if sender.offices or courier.waiting() else min(timeout, _COURTESY_SECONDS)
        if time.monotonic() - max(began, sender.progressed) > patience:
            return


def _account(courier: Courier, waiting: list[Chain]) -> Message:
    causes = [(chain, _cause(courier, chain)) for chain in waiting]
    lines = [Message("  {id}: {cause}", id=chain.id, cause=cause) for chain, cause in causes if cause]
    unanswered = [chain.id for chain, cause in causes if not cause]
    if unanswered:
        more = ["…"] if len(unanswered) > _MOST_NAMED else []
        lines.append(Message("  {id}: {cause}", id=", ".join(unanswered[:_MOST_NAMED] + more), cause=_silence(courier)))
    return Message("Trials still waiting: {count}. They are safe here.\n{lines}", count=len(waiting), lines=lines)


def _cause(courier: Courier, chain: Chain) -> Message | None:
    if chain.uid in courier.sender.damaged:
        return Message("Its record here is damaged. `fieldgauge verify` says where.")
    refusals = (answers.refused.get(chain.uid) for answers in courier.sender.offices.values())
    return next((_REFUSALS[reason] for reason in refusals if reason), None)


def _silence(courier: Courier) -> Message:
    if problem := courier.line.problem:
        return problem.message
    if courier.sender.offices:
        return Message(
            'An office is connected but does not answer. Check that the broker lets this user be crew "{crew}".',
            crew=courier.laptop.crew,
        )
    return Message("The broker answers, but no office does. Start `fieldgauge collect` there, and publish again.")
