"""`run --publish`: sends the trial as it is taken, from a thread that the trial never waits for."""

import logging
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from acquisition.control.snapshot import Snapshot
from acquisition.record.journal import Journal
from acquisition.run.runner import Runner
from acquisition.station.publisher import Publisher
from acquisition.station.status import last_will, status
from acquisition.station.topics import Station
from devices.messages import Message

# On leaving: how long an office that is there gets to acknowledge, and how long the run waits in all.
_LAST_ROUND_SECONDS = 1.0
_LEAVING_SECONDS = 2.0
# The status is repeated, since the last will of an earlier connection may land on top of it.
_REPEAT_SECONDS = 30.0
_AFTER_A_FAULT_SECONDS = 10.0
_log = logging.getLogger(__name__)


@contextmanager
def publishing(
    data: Path, station: Station, runner: Runner, refused: Callable[[Message], None] = lambda _cause: None
) -> Iterator[None]:
    """Whatever is still unacknowledged on leaving stays in the journal, for the next run or for `publish`.

    `refused` is told on leaving if the broker turned us away, which unlike an outage will not mend itself.
    """
    live = _LivePublisher(data, station, runner)
    runner.watch(live.notice)
    thread = threading.Thread(target=live.work, name="publisher", daemon=True)
    thread.start()
    try:
        yield
    finally:
        live.leave()
        thread.join(_LEAVING_SECONDS)
        if cause := live.refusal:
            refused(cause)


class _LivePublisher:
    def __init__(self, data: Path, station: Station, runner: Runner) -> None:
        self._data, self._station, self._runner = data, station, runner
        self._publisher: Publisher | None = None
        self._changed = threading.Event()
        self._leaving = threading.Event()

    @property
    def refusal(self) -> Message | None:
        return self._publisher.connection.refusal if self._publisher else None

    def notice(self, _snapshot: Snapshot) -> None:
        self._changed.set()
        if publisher := self._publisher:
            publisher.connection.wake()

    def leave(self) -> None:
        self._leaving.set()
        self.notice(self._runner.snapshot)

    def work(self) -> None:
        while True:
            try:
                with ExitStack() as stack:
                    self._publisher = Publisher(stack.enter_context(Journal(self._data)), self._station)
                    stack.callback(self._publisher.connection.close)
                    self._serve(self._publisher)
                return
            except Exception:
                # A traceback from this thread would land on the tester's screen.
                _log.exception("publishing failed")
            if self._leaving.wait(_AFTER_A_FAULT_SECONDS):
                return

    def _serve(self, publisher: Publisher) -> None:
        runner, connection, sender = self._runner, publisher.connection, publisher.sender
        topic, repeat_at = publisher.laptop.topic("status"), 0.0
        while True:
            connected = publisher.connect((topic, last_will(runner.snapshot)))
            if connection.up and (connected or self._changed.is_set() or time.monotonic() >= repeat_at):
                self._changed.clear()
                sender.push(runner.chain.uid, time.monotonic())
                connection.send(topic, status(runner.snapshot, online=True), retain=True)
                repeat_at = time.monotonic() + _REPEAT_SECONDS
            publisher.poll(0.5)
            if self._leaving.is_set():
                break
        if connection.up:
            sender.push(runner.chain.uid, time.monotonic())
            self._last_round(publisher)
            connection.close((topic, status(runner.snapshot, online=False)))
        # Not before now, since it takes the write lock that capture needs.
        publisher.record_acknowledged()

    def _last_round(self, publisher: Publisher) -> None:
        sender, began = publisher.sender, time.monotonic()
        while publisher.connection.up and (spent := time.monotonic() - began) < _LAST_ROUND_SECONDS:
            # An office's retained presence may still be on its way.
            if (sender.offices or spent > _LAST_ROUND_SECONDS / 10) and all(
                map(sender.settled, sender.offices.values())
            ):
                return
            publisher.poll(0.05)
