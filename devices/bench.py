"""A rig at work: every link kept open, and every instrument's reports delivered to one place."""

from collections.abc import Callable
from typing import Literal, Self

from devices import clock
from devices.driver import Driver
from devices.links.endpoints import Keyboard, LinkEndpoint, topics_overlap
from devices.messages import Problem
from devices.reader import Listeners, Reader
from devices.readings import LinkChange, Report
from devices.rig import Rig

Action = Literal["tare", "zero"]

# A thread that is still connecting cannot be woken. It reports nothing more, and ends by itself.
_STOP_SECONDS = 0.5


class Bench:
    """`deliver`, `raw` (bytes received) and `sent` are called from the links' threads, and must not block.

    With `backlog`, what a serial server sends as we connect is read too. That suits watching, not recording.
    """

    def __init__(
        self,
        rig: Rig,
        deliver: Callable[[Report], None],
        *,
        raw: Callable[[str, bytes], None] | None = None,
        sent: Callable[[str, bytes], None] | None = None,
        backlog: bool = False,
    ) -> None:
        self._rig = rig
        self._listeners = Listeners(deliver, raw, sent, backlog)
        self._drivers = {name: Driver(name, each) for name, each in rig.instruments.items() if not each.keyboard}
        self._readers: dict[str, Reader] = {}

    def start(self) -> None:
        for name, instrument in self._rig.instruments.items():
            if instrument.keyboard:
                self._listeners.deliver(LinkChange(name, True, clock.now()))
        for endpoint, drivers in self._links():
            reader = Reader(endpoint, drivers, self._listeners)
            self._readers |= {driver.name: reader for driver in drivers}
            reader.start()

    def _links(self) -> list[tuple[LinkEndpoint, list[Driver]]]:
        links: list[tuple[LinkEndpoint, list[Driver]]] = []
        for driver in self._drivers.values():
            endpoint = driver.instrument.endpoint
            shared = (drivers for other, drivers in links if other == endpoint and _can_join(driver, drivers))
            if drivers := next(shared, None):
                drivers.append(driver)
            elif not isinstance(endpoint, Keyboard):
                links.append((endpoint, [driver]))
        return links

    def stop(self) -> None:
        readers = set(self._readers.values())
        for reader in readers:
            reader.end()
        deadline = clock.now() + _STOP_SECONDS
        for reader in readers:
            reader.join(max(deadline - clock.now(), 0))

    def can(self, instrument: str, action: Action) -> bool:
        driver = self._drivers.get(instrument)
        return driver is not None and driver.instrument.writable and driver.codec.can(action)

    def send(self, instrument: str, action: Action) -> None:
        """Sends the command as soon as the line is free. Its effect shows in the readings."""
        if not self.can(instrument, action):
            raise Problem("{name} has no such command. Press the key on the instrument itself.", name=instrument)
        reader = self._readers.get(instrument)
        if reader is None or not reader.is_up(instrument):
            raise Problem("{name} is not connected. Check its cable, and try again.", name=instrument)
        reader.command(self._drivers[instrument], action)

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()


def _can_join(driver: Driver, others: list[Driver]) -> bool:
    """A broker may send a message once for each filter that it fits, so overlapping filters connect separately."""
    topic = driver.instrument.topic
    theirs = {other.instrument.topic for other in others} - {topic}
    return topic is None or not any(other and topics_overlap(topic, other) for other in theirs)
