"""Whose turn it is to be asked, among the instruments on one wire. Reads no clock."""

from collections import deque

from devices.codecs.codec import Purpose
from devices.driver import Driver, Outgoing
from devices.notation import render_command
from devices.profile import Profile

# Modbus wants four characters of silence between frames.
_GAP_BITS = 44
# Time for an instrument to acknowledge a handshake. Not all do, so the request follows in any case.
HANDSHAKE_SECONDS = 0.1


def handshake_of(profile: Profile) -> bytes:
    return render_command(profile.handshake or "", profile.address)


class Bus:
    """The instruments that one wire, or one command topic, reaches. One is asked at a time."""

    def __init__(self, drivers: list[Driver]) -> None:
        self.drivers = drivers
        self.commands: deque[tuple[Driver, Purpose]] = deque()
        self._gap = max(_GAP_BITS / drivers[0].profile.baud, 0.002)
        self._asking: Driver | None = None
        self._greeted: Driver | None = None
        self._next: bytes | None = None
        self._until = 0.0
        for driver in drivers:
            alike = [other for other in drivers if other.addresses & driver.addresses]
            driver.tally = alike[0].tally
            driver.replies_can_swap |= len(alike) > 1 and not driver.codec.may_stream

    @property
    def due(self) -> float:
        """When `advance` may next have something to send, unless bytes come first."""
        if self._asking or self.commands:
            return self._until
        return max(self._until, min(driver.poll_due for driver in self.drivers))

    def clear(self, now: float) -> None:
        """For a new connection, on which the old one's last request may yet be answered."""
        if self._asking:
            self._asking.give_up(now)
        self.commands.clear()
        self._asking, self._greeted, self._next, self._until = None, None, None, now

    def advance(self, now: float) -> Outgoing | None:
        if driver := self._asking:
            if request := driver.codec.follow_up():
                self._next, self._until = request.data, now + max(request.after, self._gap)
            elif not driver.waiting:
                self._asking, self._next, self._until = None, None, now + self._gap
            elif now >= self._until and self._next:
                data, self._next, self._until = self._next, None, now + driver.patience
                return driver.ask(data, now)
            elif now >= self._until:
                driver.give_up(now)
                self._asking = None
        if self._asking or now < self.due:
            return None
        command = None
        if self.commands:
            driver, command = self.commands.popleft()
        else:
            driver = min(self.drivers, key=lambda driver: (driver.poll_due, driver.next_poll))
            if driver.profile.handshake and self._greeted is not driver:
                self._greeted, self._until = driver, now + HANDSHAKE_SECONDS
                return Outgoing(handshake_of(driver.profile), driver.instrument.command_topic)
        outgoing = driver.begin(now, command)
        self._asking, self._greeted, self._until = driver, None, now + driver.patience
        return outgoing
