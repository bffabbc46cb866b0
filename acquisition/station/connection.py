"""The connection to the station's broker, which is made again whenever it is lost."""

import logging
import threading
import time
from collections.abc import Iterable, Mapping
from contextlib import suppress
from typing import Any

from acquisition.station.topics import encode
from devices.links.endpoints import Broker
from devices.links.link import LinkDown, LinkRefused, Received
from devices.links.mqtt import MqttLink
from devices.messages import Message

# A topic, and the JSON object to publish on it.
Publication = tuple[str, Mapping[str, Any]]

_FIRST_PAUSE_SECONDS = 0.25
_LONGEST_PAUSE_SECONDS = 4.0
_LAST_MESSAGE_SECONDS = 0.5
# A ping waits behind whatever is being sent, which takes a while on a weak uplink. TCP notices a dead peer sooner.
_KEEPALIVE_SECONDS = 30
_log = logging.getLogger(__name__)


class BrokerConnection:
    """Belongs to one thread, apart from `wake`. It never raises for an outage: what is sent during one is dropped."""

    def __init__(self, broker: Broker, topics: Iterable[str]) -> None:
        self._broker = broker
        self._topics = tuple(topics)
        self._link: MqttLink | None = None
        self._woken = threading.Event()
        self._pause = _FIRST_PAUSE_SECONDS
        self._retry_at = 0.0
        self._refusals = 0
        self._has_been_up = False
        # Why it is down.
        self.problem: LinkDown | None = None

    @property
    def up(self) -> bool:
        return self._link is not None

    @property
    def refusal(self) -> Message | None:
        """Why the broker will not have us, if it never has."""
        problem = self.problem
        return problem.message if isinstance(problem, LinkRefused) and not self._has_been_up else None

    @property
    def turned_away(self) -> bool:
        """The login or address is wrong. One refusal may only be a broker that was going down."""
        return self._refusals > 1 and not self._has_been_up

    def connect(self, will: Publication | None = None) -> bool:
        """Whether it has just connected, with every subscription answered."""
        if self._link or time.monotonic() < self._retry_at:
            return False
        try:
            last_will = (will[0], encode(will[1])) if will else None
            self._link = MqttLink(self._broker, self._topics, last_will, _KEEPALIVE_SECONDS)
            for refusal in self._link.refused.values():
                raise LinkRefused(refusal)
        except LinkDown as problem:
            self._drop(problem)
            return False
        _log.info("connected to the broker at %s:%s", self._broker.host, self._broker.port)
        self._has_been_up, self.problem, self._pause = True, None, _FIRST_PAUSE_SECONDS
        return True

    def read(self, timeout: float) -> Received | None:
        if self._link is None:
            self._woken.wait(timeout)
            self._woken.clear()
            return None
        try:
            return self._link.read(timeout)
        except LinkDown as problem:
            self._drop(problem)
            return None

    def send(self, topic: str, document: Mapping[str, Any], *, retain: bool = False) -> None:
        try:
            if self._link and retain:
                self._link.retain(topic, encode(document), 0)
            elif self._link:
                self._link.write(encode(document), topic)
        except LinkDown as problem:
            self._drop(problem)

    def wake(self) -> None:
        """Ends a `read` early, from any thread."""
        self._woken.set()
        if link := self._link:
            link.wake()

    def close(self, last_message: Publication | None = None) -> None:
        """`last_message` is retained in place of the last will."""
        link, self._link = self._link, None
        if link:
            with suppress(LinkDown), link:
                if last_message:
                    link.retain(last_message[0], encode(last_message[1]), _LAST_MESSAGE_SECONDS)

    def _drop(self, problem: LinkDown) -> None:
        self.close()
        if self.problem is None or self.problem.message != problem.message:
            _log.warning("%s", problem.message)
        self.problem = problem
        self._refusals = self._refusals + 1 if isinstance(problem, LinkRefused) else 0
        self._retry_at = time.monotonic() + self._pause
        self._pause = min(2 * self._pause, _LONGEST_PAUSE_SECONDS)
