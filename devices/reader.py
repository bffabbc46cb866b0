"""The thread that keeps one link open, and carries bytes between it and its session."""

import logging
import threading
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from math import inf

from devices import clock
from devices.backlog import Moment
from devices.bus import Bus
from devices.codecs.codec import Purpose
from devices.driver import Driver, Outgoing
from devices.links.endpoints import LinkEndpoint
from devices.links.link import Link, LinkDown, LinkRefused
from devices.links.opening import open_link
from devices.messages import Message
from devices.readings import LinkChange, Report
from devices.session import Redial, Session

_RETRY_SECONDS = 0.2
_REFUSED_RETRY_SECONDS = 1.0
# A port that was just closed or plugged in refuses for a moment, and nobody is to blame.
_FORGIVEN_SECONDS = 0.35
_log = logging.getLogger(__name__)


@dataclass(frozen=True, slots=True)
class Listeners:
    deliver: Callable[[Report], None]
    raw: Callable[[str, bytes], None] | None = None
    sent: Callable[[str, bytes], None] | None = None
    backlog: bool = False


class Reader(threading.Thread):
    def __init__(self, endpoint: LinkEndpoint, drivers: list[Driver], listeners: Listeners) -> None:
        super().__init__(name=f"link of {drivers[0].name}", daemon=True)
        self._endpoint = endpoint
        self._drivers = drivers
        self._listeners = listeners
        self._session = Session(endpoint, drivers, keeps_backlog=listeners.backlog)
        self._ending = threading.Event()
        self._link: Link | None = None
        self._commands: deque[tuple[Driver, Purpose]] = deque()
        self._last: dict[str, LinkChange] = {}

    def end(self) -> None:
        self._ending.set()
        self._wake()

    def is_up(self, name: str) -> bool:
        return name in self._last and self._last[name].up and not self._ending.is_set()

    def command(self, driver: Driver, action: Purpose) -> None:
        self._commands.append((driver, action))
        self._wake()

    def _wake(self) -> None:
        if link := self._link:
            link.wake()

    def run(self) -> None:
        refused_since = inf
        topics = [driver.instrument.topic for driver in self._drivers if driver.instrument.topic]
        while not self._ending.is_set():
            began, pause = _moment(), _RETRY_SECONDS
            self._session.dial(began)
            try:
                with open_link(self._endpoint, self._drivers[0].profile, topics) as self._link:
                    refused_since = inf
                    self._serve(self._link)
            except Redial:
                _log.info("%s is silent, and is dialled again", self.name)
            except LinkRefused as error:
                refused_since = min(refused_since, began.now)
                if clock.now() - refused_since > _FORGIVEN_SECONDS:
                    pause = _REFUSED_RETRY_SECONDS
                    self._lose(error.message, news=True)
            except LinkDown as error:
                refused_since = inf
                self._lose(error.message)
            except Exception as error:
                # A thread that died here would leave the link looking up and saying nothing.
                _log.exception("%s failed", self.name)
                self._lose(
                    Message("Reading stopped on an unexpected fault ({reason}), and starts again.", reason=repr(error))
                )
            self._ending.wait(pause)

    def _lose(self, why: Message, *, news: bool = False) -> None:
        self._deliver(self._session.lose())
        self._go_down(self._drivers, why, news=news)

    def _go_down(self, drivers: list[Driver], why: Message, *, news: bool) -> None:
        """A link that is down already is reported again only for a new refusal, which needs someone to act."""
        for driver in drivers:
            last = self._last.get(driver.name)
            if last is None or last.up or (news and last.problem != why):
                self._deliver([LinkChange(driver.name, False, clock.now(), why)])

    def _deliver(self, reports: list[Report]) -> None:
        for report in reports:
            if isinstance(report, LinkChange):
                self._last[report.instrument] = report
                _log.info("%s: %s", report.instrument, "connected" if report.up else report.problem)
            if not self._ending.is_set():
                self._listeners.deliver(report)

    def _serve(self, link: Link) -> None:
        session, raw = self._session, self._listeners.raw
        for driver in self._drivers:
            if why := link.refused.get(driver.instrument.topic or ""):
                self._go_down([driver], why, news=True)
        self._commands.clear()
        self._deliver(session.open(_moment(), link.refused))
        while not self._ending.is_set():
            while self._commands:
                session.command(*self._commands.popleft())
            for bus, outgoing in session.advance(clock.now()):
                self._send(link, outgoing, bus)
            if session.wants_ping():
                link.ping()
            batch = link.read_all(max(session.due - clock.now(), 0))
            moment = _moment()
            if raw:
                for received in batch:
                    for driver in session.listeners(received):
                        raw(driver.name, received.data)
            self._deliver(session.hear(batch, moment))

    def _send(self, link: Link, outgoing: Outgoing, bus: Bus) -> None:
        if outgoing.pulse_seconds and link.pulse(outgoing.pulse_seconds):
            return
        link.write(outgoing.data, outgoing.topic)
        if self._listeners.sent:
            for driver in bus.drivers:
                self._listeners.sent(driver.name, outgoing.data)


def _moment() -> Moment:
    return Moment(clock.now(), time.time())
