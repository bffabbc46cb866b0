"""`fieldgauge collect`: receives the crews' trials at the station, until it is stopped."""

import argparse
import logging
import os
import sys
import threading
import time
from contextlib import suppress
from typing import TextIO

from acquisition.cli.headless import until_signalled
from acquisition.exchange.line import Letter, Line
from acquisition.exchange.office import Office
from acquisition.exchange.options import Station, add_broker_options, station_from
from acquisition.exchange.parcel import Refused
from acquisition.exchange.topics import TO_THE_OFFICE, Laptop, decode, office_topic
from acquisition.language import _, say
from acquisition.logfile import start_log
from acquisition.record.journal import Chain, Journal
from acquisition.record.trial import Trial
from devices.links.link import Received
from devices.messages import Message, Problem
from devices.text import printable

_ECHO_SECONDS = 10
# A laptop tries again and again, and a complaint is made once in this long.
_QUIET_SECONDS = 600
_MOST_COMPLAINTS = 1000
_log = logging.getLogger(__name__)


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("url", metavar="URL", help=_("the station's broker, as mqtt://host:port or mqtts://host:port"))
    add_broker_options(parser, crew=False)


def main(args: argparse.Namespace) -> int:
    station = station_from(args.url, args)
    with Journal(args.data) as journal, until_signalled() as ending:
        start_log(args.data)
        _Collector(journal, station).serve(ending)
    return 0


class _Collector:
    def __init__(self, journal: Journal, station: Station) -> None:
        self._greeting = Message(
            "Collecting from {address} into {folder}. Ctrl+C stops.", address=station.address, folder=journal.folder
        )
        self._topic = office_topic(journal.identity)
        self._line = Line(station.broker, (*TO_THE_OFFICE, self._topic))
        self._office = Office(journal, _tell_stored, self._complain)
        self._connection = ""
        self._echo_due: float | None = None
        self._complaints: set[str] = set()
        self._forget_at = 0.0

    def serve(self, ending: threading.Event) -> None:
        line, told = self._line, None
        while not ending.is_set():
            if not line.up:
                self._dial()
            if line.problem and line.turned_away:
                raise Problem(line.problem.message)
            # A first refusal is not shown, since the second ends the command with the same words.
            outage = None if line.refusal else line.problem
            if outage and not told:
                _show(outage.message, sys.stderr)
            told = outage
            if received := line.read(0.25):
                self._take(received)
            elif line.up and self._echo_due and time.monotonic() > self._echo_due:
                self._echo_due = None
                self._complain(Message("The broker does not let this user act as the office. Check its ACL."))
        line.close(self._presence(online=False))

    def _dial(self) -> None:
        self._connection = os.urandom(8).hex()
        if self._line.dial(self._presence(online=False)):
            self._line.send(*self._presence(online=True), retain=True)
            self._echo_due = time.monotonic() + _ECHO_SECONDS
            _log.info("%s", self._greeting)
            _show(self._greeting, sys.stdout)

    def _presence(self, *, online: bool) -> Letter:
        return self._topic, {"online": online, "connection": self._connection}

    def _take(self, received: Received) -> None:
        if received.topic != self._topic:
            # An empty message is how a retained one is cleared.
            if received.data and (receipt := self._office.receive(received.topic or "", received.data)):
                self._line.send(*receipt)
        elif not received.retained:
            self._echo_due = None
            with suppress(Refused):
                # The last will of an earlier connection, which the broker has only now found dead.
                if not decode(received.data).get("online"):
                    self._line.send(*self._presence(online=True), retain=True)

    def _complain(self, message: Message) -> None:
        if time.monotonic() > self._forget_at:
            self._complaints, self._forget_at = set(), time.monotonic() + _QUIET_SECONDS
        if str(message) not in self._complaints and len(self._complaints) < _MOST_COMPLAINTS:
            self._complaints.add(str(message))
            _log.warning("%s", message)
            _show(message, sys.stderr)


def _tell_stored(laptop: Laptop, chain: Chain, trial: Trial) -> None:
    message = Message(
        'Trial "{id}" from crew "{crew}": {filled} of {steps} values, {length} entries.',
        id=chain.id,
        crew=laptop.crew,
        filled=sum(step.id in trial.values for step in trial.steps),
        steps=len(trial.steps),
        length=chain.length,
    )
    _log.info("%s laptop %s, hash %s", message, laptop.identity, chain.head)
    _show(message, sys.stdout)


def _show(message: Message, stream: TextIO) -> None:
    """Collecting goes on when nobody is reading."""
    with suppress(OSError):
        print(time.strftime("%Y-%m-%d %H:%M:%S"), printable(say(message)), file=stream, flush=True)
