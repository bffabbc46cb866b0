"""Carries a data folder's trials to the station: the sender, on a line, with a memory of what was acknowledged."""

import logging
import time
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

from acquisition.exchange.line import Letter, Line
from acquisition.exchange.options import Station
from acquisition.exchange.parcel import Refused
from acquisition.exchange.sender import Sender
from acquisition.exchange.topics import OFFICES, Laptop, decode
from acquisition.record.database import StorageFailed, explained
from acquisition.record.journal import Chain, Journal

_log = logging.getLogger(__name__)


class Courier:
    """It only reads the journal, until `record_acknowledged`."""

    def __init__(self, journal: Journal, station: Station) -> None:
        self._journal = journal
        self._address = station.address
        self.laptop = Laptop(station.crew, journal.identity)
        self.line = Line(station.broker, (self.laptop.receipts, OFFICES))
        self.sender = Sender(journal, self._post)
        # The least that any office last said it holds. It outlasts an office that has gone, as the table does.
        with explained(journal.folder):
            query = "SELECT chain, length FROM acknowledged WHERE station = ?"
            self._recorded: dict[int, int] = dict(journal.database.execute(query, (self._address,)))
        self._acknowledged = dict(self._recorded)

    def _post(self, leaf: str, document: Mapping[str, Any]) -> None:
        self.line.send(self.laptop.topic(leaf), document)

    def dial(self, will: Letter | None = None) -> bool:
        if connected := self.line.dial(will):
            self.sender.connected(time.monotonic())
        return connected

    def turn(self, timeout: float) -> None:
        """Sends what is due, and takes in at most one message."""
        if self.line.up:
            self.sender.work(time.monotonic())
        received = self.line.read(timeout)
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
        trials = self.sender.trials.values()
        return [chain for chain in trials if self._acknowledged.get(chain.key, 0) < chain.length]

    def record_acknowledged(self) -> None:
        """Only so that `publish` can say what is waiting when nobody answers. What is sent never depends on it."""
        rows = [(self._address, *row) for row in self._acknowledged.items() - self._recorded.items()]
        try:
            if rows:
                with self._journal.writing():
                    self._journal.database.executemany("INSERT OR REPLACE INTO acknowledged VALUES (?, ?, ?)", rows)
        except StorageFailed as failure:
            _log.warning("acknowledgements were not recorded: %s", failure.message)
