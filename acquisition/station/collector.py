"""The office on a connection to the broker: says that it is there, and answers the laptops until it is stopped."""

import logging
import os
import threading
import time
from collections.abc import Callable
from contextlib import suppress

from acquisition.exchange.segment import Refused
from acquisition.record.journal import Chain, Journal
from acquisition.record.trial import Trial
from acquisition.station.connection import BrokerConnection, Publication
from acquisition.station.office import Office
from acquisition.station.topics import TO_THE_OFFICE, Laptop, Station, decode, office_topic
from devices.links.link import Received
from devices.messages import Message, Problem

_ECHO_SECONDS = 10
# A laptop tries again and again, and a complaint is made once in this long.
_QUIET_SECONDS = 600
_MOST_COMPLAINTS = 1000
# Copies are renewed when nothing arrives, or after this long.
_COPY_SECONDS = 2
_log = logging.getLogger(__name__)


class Collector:
    """`tell` gets what was stored, and `warn` what went wrong. Both are in the log as well."""

    def __init__(
        self, journal: Journal, station: Station, tell: Callable[[Message], None], warn: Callable[[Message], None]
    ) -> None:
        self._journal, self._tell, self._warn = journal, tell, warn
        # The trials that have grown since their copies were renewed, and when the first of them did.
        self._grown: dict[int, Chain] = {}
        self._grown_at = 0.0
        self._greeting = Message(
            "Collecting from {address} into {folder}.", address=station.address, folder=journal.folder
        )
        self._topic = office_topic(journal.identity)
        self._connection = BrokerConnection(station.broker, (*TO_THE_OFFICE, self._topic))
        self._office = Office(journal, self._stored, self._complain)
        self._connection_id = ""
        self._echo_due: float | None = None
        self._complaints: set[str] = set()
        self._forget_at = 0.0

    def serve(self, ending: threading.Event) -> None:
        connection, told = self._connection, None
        self._journal.copies.renew_all()
        while not ending.is_set():
            if not connection.up:
                self._connect()
            if connection.problem and connection.turned_away:
                raise Problem(connection.problem.message)
            # A first refusal is not shown, since the second ends the command with the same words.
            outage = None if connection.refusal else connection.problem
            if outage and not told:
                self._warn(outage.message)
            told = outage
            if received := connection.read(0.25):
                self._take(received)
            elif connection.up and self._echo_due and time.monotonic() > self._echo_due:
                self._echo_due = None
                self._complain(Message("The broker does not let this user act as the office. Check its ACL."))
            if self._grown and (not received or time.monotonic() > self._grown_at + _COPY_SECONDS):
                self._renew_copies()
        connection.close(self._presence(online=False))

    def _renew_copies(self) -> None:
        while self._grown:
            self._journal.copies.renew(self._grown.popitem()[1])
        self._journal.checkpoint()

    def _connect(self) -> None:
        self._connection_id = os.urandom(8).hex()
        if self._connection.connect(self._presence(online=False)):
            self._connection.send(*self._presence(online=True), retain=True)
            self._echo_due = time.monotonic() + _ECHO_SECONDS
            _log.info("%s", self._greeting)
            self._tell(self._greeting)

    def _presence(self, *, online: bool) -> Publication:
        return self._topic, {"online": online, "connection": self._connection_id}

    def _take(self, received: Received) -> None:
        if received.topic != self._topic:
            # An empty message is how a retained one is cleared.
            if received.data and (receipt := self._office.receive(received.topic or "", received.data)):
                self._connection.send(*receipt)
        elif not received.retained:
            self._echo_due = None
            with suppress(Refused):
                # The last will of an earlier connection, which the broker has only now found dead.
                if not decode(received.data).get("online"):
                    self._connection.send(*self._presence(online=True), retain=True)

    def _complain(self, message: Message) -> None:
        if time.monotonic() > self._forget_at:
            self._complaints, self._forget_at = set(), time.monotonic() + _QUIET_SECONDS
        if str(message) not in self._complaints and len(self._complaints) < _MOST_COMPLAINTS:
            self._complaints.add(str(message))
            _log.warning("%s", message)
            self._warn(message)

    def _stored(self, laptop: Laptop, chain: Chain, trial: Trial) -> None:
        self._grown_at = self._grown_at if self._grown else time.monotonic()
        self._grown[chain.key] = chain
        message = Message(
            'Trial "{id}" from crew "{crew}": {filled} of {steps} values, {length} entries.',
            id=chain.id,
            crew=laptop.crew,
            filled=sum(step.id in trial.values for step in trial.steps),
            steps=len(trial.steps),
            length=chain.length,
        )
        _log.info("%s laptop %s, hash %s", message, laptop.identity, chain.head)
        self._tell(message)
