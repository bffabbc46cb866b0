"""The thread that keeps one link open, and carries bytes between it and its instruments' drivers."""

import threading
import time
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass
from math import inf

from devices.codecs.codec import Purpose
from devices.driver import Bus, Driver, Outgoing
from devices.links.endpoints import Broker, LinkEndpoint, Server
from devices.links.link import Link, LinkDown, LinkRefused, Received
from devices.links.opening import open_link
from devices.messages import Message
from devices.readings import LinkChange, Report

_RETRY_SECONDS = 0.2
_REFUSED_RETRY_SECONDS = 1.0
# A port that was just closed or plugged in refuses for a moment, and nobody is to blame.
_FORGIVEN_SECONDS = 0.35
# Longer than a USB adapter holds bytes back, and than a character takes at 600 baud.
_BACKLOG_SECONDS = 0.05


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
            began, pause = time.monotonic(), _RETRY_SECONDS
            try:
                with open_link(self._endpoint, self._drivers[0].profile, topics) as self._link:
                    refused_since = inf
                    self._serve(self._link)
            except LinkRefused as error:
                refused_since = min(refused_since, began)
                if time.monotonic() - refused_since > _FORGIVEN_SECONDS:
                    pause = _REFUSED_RETRY_SECONDS
                    self._go_down(self._drivers, error.message, news=True)
            except LinkDown as error:
                refused_since = inf
                self._go_down(self._drivers, error.message)
            except Exception as error:
                # A thread that died here would leave the link looking up and saying nothing.
                why = Message(
                    "Reading stopped on an unexpected fault ({reason}), and starts again.", reason=repr(error)
                )
                self._go_down(self._drivers, why)
            self._ending.wait(pause)

    def _go_down(self, drivers: list[Driver], why: Message, *, news: bool = False) -> None:
        """A link that is down already is reported again only for a new refusal, which needs someone to act."""
        for driver in drivers:
            last = self._last.get(driver.name)
            if last is None or last.up or (news and last.problem != why):
                self._change(LinkChange(driver.name, False, time.monotonic(), why))

    def _change(self, change: LinkChange) -> None:
        self._last[change.instrument] = change
        self._deliver([change])

    def _deliver(self, reports: list[Report]) -> None:
        for report in reports:
            if not self._ending.is_set():
                self._listeners.deliver(report)

    def _serve(self, link: Link) -> None:
        drivers = [driver for driver in self._drivers if driver.instrument.topic not in link.refused]
        for driver in self._drivers:
            if why := link.refused.get(driver.instrument.topic or ""):
                self._go_down([driver], why, news=True)
        kept = isinstance(self._endpoint, (Broker, Server) if self._listeners.backlog else Broker)
        backlog = b"" if kept else self._discard_backlog(link)
        self._commands.clear()
        channels: dict[str | None, list[Driver]] = {}
        for driver in drivers:
            driver.connect(time.monotonic(), backlog)
            channels.setdefault(driver.instrument.command_topic, []).append(driver)
            self._change(LinkChange(driver.name, True, time.monotonic()))
        buses = {topic: Bus(members) for topic, members in channels.items()}
        while not self._ending.is_set():
            while self._commands:
                driver, action = self._commands.popleft()
                buses[driver.instrument.command_topic].commands.append((driver, action))
            now, due = time.monotonic(), inf
            for bus in buses.values():
                if outgoing := bus.advance(now):
                    self._send(link, outgoing, bus)
                due = min(due, bus.due)
            for driver in drivers:
                self._deliver(driver.review(now))
                due = min(due, driver.review_due)
            if received := link.read(None if due == inf else max(due - time.monotonic(), 0)):
                self._receive(received, drivers)

    def _discard_backlog(self, link: Link) -> bytes:
        """What an adapter or a serial server held back is old. Its last byte shows whether a frame is under way."""
        last, deadline = b"", time.monotonic() + _BACKLOG_SECONDS
        while (left := deadline - time.monotonic()) > 0:
            if received := link.read(left):
                last = received.data[-1:]
        received = link.read(0)
        return received.data[-1:] if received else last

    def _send(self, link: Link, outgoing: Outgoing, bus: Bus) -> None:
        if outgoing.pulse_seconds and link.pulse(outgoing.pulse_seconds):
            return
        link.write(outgoing.data, outgoing.topic)
        if self._listeners.sent:
            for driver in bus.drivers:
                self._listeners.sent(driver.name, outgoing.data)

    def _receive(self, received: Received, drivers: list[Driver]) -> None:
        now, wall_time = time.monotonic(), time.time()
        for driver in drivers:
            if driver.listens_to(received.topic):
                if self._listeners.raw:
                    self._listeners.raw(driver.name, received.data)
                self._deliver(driver.hear(received, now, wall_time))
