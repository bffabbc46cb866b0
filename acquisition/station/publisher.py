"""The sender on a connection to the broker, with a memory of what the office has acknowledged."""

import logging
import time
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from acquisition.exchange.segment import Refused
from acquisition.record.caches import rebuild_caches
from acquisition.record.failures import Damaged, StorageFailed, explained
from acquisition.record.journal import Chain, Journal
from acquisition.station.connection import BrokerConnection, Publication
from acquisition.station.sender import Sender
from acquisition.station.topics import OFFICES, Laptop, Station, decode

_log = logging.getLogger(__name__)


class Publisher:
    """It only reads the journal, until `record_acknowledged`."""

    def __init__(self, journal: Journal, station: Station, *, keep_both: bool = False) -> None:
        self._journal = journal
        self._address = station.address
        self.laptop = Laptop(station.crew, journal.identity)
        self.connection = BrokerConnection(station.broker, (self.laptop.receipts, OFFICES))
        self.sender = Sender(journal, self._post, keep_both=keep_both)
        # The least that any office last said it holds. It outlasts an office that has gone, as the table does.
        self._recorded: dict[int, int] = {}
        with suppress(Damaged), explained(journal.folder):
            query = "SELECT chain, length FROM acknowledged WHERE station = ?"
            self._recorded = dict(journal.database.execute(query, (self._address,)))
        self._acknowledged = dict(self._recorded)

    def _post(self, leaf: str, document: Mapping[str, Any]) -> None:
        self.connection.send(self.laptop.topic(leaf), document)

    def connect(self, will: Publication | None = None) -> bool:
        if connected := self.connection.connect(will):
            self.sender.connected(time.monotonic())
        return connected

    def poll(self, timeout: float) -> None:
        """Sends what is due, and takes in at most one message."""
        if self.connection.up:
            self.sender.work(time.monotonic())
            # It may have found that a photo, which an office was waiting for, is lost here too.
            for uid in {uid for uid, _seq in self.sender.photos.lost if self.sender.offices}:
                self._acknowledged[self.sender.trials[uid].key] = self.sender.least_held(self.sender.trials[uid])
        received = self.connection.read(timeout)
        if received is None or received.topic is None:
            return
        with suppress(Refused):
            document = decode(received.data)
            if received.topic != self.laptop.receipts:
                self.sender.presence(received.topic.rpartition("/")[2], document, time.monotonic())
                return
            for chain in self.sender.receipt(document, time.monotonic()):
                self._acknowledged[chain.key] = self.sender.least_held(chain)

    def waiting(self) -> list[Chain]:
        trials, damaged = self.sender.trials.values(), self.sender.damaged
        return [chain for chain in trials if chain.uid in damaged or self._acknowledged.get(chain.key) != chain.length]

    def record_acknowledged(self) -> None:
        """Only so that `publish` can say what is waiting when nobody answers. What is sent never depends on it."""
        rows = [(self._address, *row) for row in self._acknowledged.items() - self._recorded.items()]
        try:
            if rows:
                with self._journal.writing():
                    self._journal.database.executemany("INSERT OR REPLACE INTO acknowledged VALUES (?, ?, ?)", rows)
        except Damaged:
            rebuild_caches(self._journal)
        except StorageFailed as failure:
            _log.warning("acknowledgements were not recorded: %s", failure.message)
