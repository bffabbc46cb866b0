"""Keeps a run's signal from a thread of its own, which no other thread waits for."""

import logging
import threading
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from acquisition import __version__
from acquisition.control.controller import RunSettings
from acquisition.record.entries import Entry
from acquisition.record.journal import wall_time
from acquisition.signals.encoding import encode, kept_settings, record_line
from acquisition.signals.records import FORMAT, Heading, Start, Tick, Traffic, Turn, short_hash
from acquisition.signals.storing import MEGABYTE, RunStore
from devices.codecs.payloads import MESSAGE_LIMIT
from devices.messages import Message, Problem

# What a kill may lose. A turn that committed something is written at once.
_WRITE_SECONDS = 1.0
_RETRY_SECONDS = 10.0
_CLOSE_SECONDS = 2.0
# The memory that waiting records may take, at a rough size for each. Four instruments take ten minutes to fill it.
MOST_WAITING_BYTES = 20 * MEGABYTE
_RECORD_BYTES = 400
# Encoding holds the interpreter, so a backlog is written a little at a time.
_SLICE_BYTES = 64_000
_log = logging.getLogger(__name__)


class Keeper:
    """`last` is the journal's last entry as the run begins. `stopped` is told, once, why something was not kept."""

    def __init__(
        self,
        folder: Path,
        settings: RunSettings,
        last: Entry,
        clock: Callable[[], float],
        stopped: Callable[[Message], None],
    ) -> None:
        self._folder, self._settings, self._clock = folder, settings, clock
        self._stopped: Callable[[Message], None] | None = stopped
        self._heading = Heading(FORMAT, __version__, wall_time(), last.seq, short_hash(last), {})
        self._seq = last.seq
        self._lock = threading.Lock()
        self._waiting: list[Turn | Traffic] = []
        self._waiting_bytes = 0
        # Merely looking at a trial leaves no signal.
        self._idle = True
        self._closing = False
        self._retry_at = float("-inf")
        self._due = threading.Event()
        self._thread = threading.Thread(target=self._work, name="signal", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def received(self, instrument: str, data: bytes) -> None:
        # One byte more than a message may have, so that it is still too large when it is decoded again.
        data = data[: MESSAGE_LIMIT + 1]
        self._add(Traffic(instrument, round(self._clock(), 4), data), len(data))

    def sent(self, instrument: str, data: bytes) -> None:
        self._add(Traffic(instrument, round(self._clock(), 4), data, sent=True), len(data))

    def keep(self, turn: Turn) -> None:
        """Call it once the turn's events have gone out."""
        if self._idle:
            self._idle = isinstance(turn.given, Start | Tick) and not turn.receipts
            if self._idle and isinstance(turn.given, Tick):
                return
        self._add(turn, 0)
        if turn.receipts:
            self._due.set()

    def _add(self, record: Turn | Traffic, size: int) -> None:
        with self._lock:
            self._waiting_bytes += _RECORD_BYTES + size
            if self._waiting_bytes <= MOST_WAITING_BYTES:
                self._waiting.append(record)
        if self._waiting_bytes > 4 * _SLICE_BYTES and not self._due.is_set():
            self._due.set()

    def close(self) -> None:
        """A disk that hangs is not waited for."""
        self._closing = True
        self._due.set()
        if self._thread.ident:
            self._thread.join(_CLOSE_SECONDS)

    def _work(self) -> None:
        store, closing = None, False
        while not closing:
            self._due.wait(_WRITE_SECONDS)
            self._due.clear()
            closing = self._closing
            if self._idle:
                continue
            with self._lock:
                records, dropped = self._waiting, self._waiting_bytes > MOST_WAITING_BYTES
                self._waiting, self._waiting_bytes = [], 0
            try:
                if store is None:
                    heading = replace(self._heading, settings=kept_settings(self._settings))
                    store = RunStore(self._folder, encode(heading) + b"\n")
                self._write(store, records)
                if dropped:
                    self._give_up(store, Message("The disk is too slow to keep up. Close other programs that use it."))
            except Exception as error:
                # A traceback from this thread would land on the tester's screen.
                _log.info("keeping the signal failed", exc_info=True)
                self._give_up(store, Message("An unexpected fault: {error}. Report it.", error=repr(error)))
        if store:
            store.end()

    def _write(self, store: RunStore, records: list[Turn | Traffic]) -> None:
        lines, seq = bytearray(), self._seq
        for record in records:
            if isinstance(record, Turn) and record.receipts:
                self._seq = max(self._seq, *(receipt.seq for receipt in record.receipts))
            lines += record_line(record)
            if len(lines) > _SLICE_BYTES or record is records[-1]:
                self._store(store, bytes(lines), seq)
                lines, seq = bytearray(), self._seq

    def _store(self, store: RunStore, lines: bytes, seq: int) -> None:
        if self._clock() >= self._retry_at:
            try:
                store.write(lines, seq)
            except Problem as problem:
                self._give_up(store, problem.message)
                self._retry_at = self._clock() + _RETRY_SECONDS

    def _give_up(self, store: RunStore | None, why: Message) -> None:
        if store:
            store.end(why)
        if stopped := self._stopped:
            self._stopped = None
            _log.info("the signal is not being kept: %s", why)
            stopped(why)
