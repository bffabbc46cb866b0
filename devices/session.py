"""All that is decided about one link, with no I/O and no clock: what is old, what is late, and when to dial again."""

from collections.abc import Collection, Sequence
from math import inf

from devices.backlog import LOOK_SECONDS, BrokerBacklog, Moment, WireBacklog
from devices.bus import Bus
from devices.codecs.codec import LONGEST_FRAME, Purpose
from devices.driver import Driver, Outgoing
from devices.links.endpoints import Broker, LinkEndpoint, Server
from devices.links.link import PONG, LinkDown, Received
from devices.messages import Message
from devices.readings import LinkChange, Report

# Longer than a USB adapter holds bytes back, and than a character takes at 600 baud.
_PORT_SECONDS = 0.05
# An adapter may wake a moment after we do.
_WAKING_PORT_SECONDS = 0.25
# A serial server hands over what it kept some time after it has accepted us, and later still on a slow network.
_SERVER_SECONDS = 0.5
_SERVER_ROUND_TRIPS = 3
_LONGEST_ROUND_TRIP_SECONDS = 0.5
# How long a silent server is left before it is dialled again. It doubles while that brings nothing.
_FIRST_REDIAL_SECONDS, _LONGEST_REDIAL_SECONDS = 5.0, 30.0

_HUNG = Message("The serial server had stopped sending, and was dialled again. Repeat what was measured meanwhile.")
_SLEPT = Message("This computer was asleep or held up, so the serial server is being dialled again.")


class Redial(Exception):
    """The connection is to be made afresh. The link is not down: its instruments may merely be silent."""


class Session:
    """Call `dial` before opening the link and `open` after it, then `hear` and `advance` by turns until `lose`.

    With `keeps_backlog`, what a serial server sends as we connect is read too.
    """

    def __init__(self, endpoint: LinkEndpoint, drivers: list[Driver], *, keeps_backlog: bool = False) -> None:
        self._endpoint = endpoint
        self._all = self._drivers = drivers
        self._discards = not isinstance(endpoint, (Broker, Server) if keeps_backlog else Broker)
        self._buses = {
            topic: Bus([driver for driver in drivers if driver.instrument.command_topic == topic])
            for topic in dict.fromkeys(driver.instrument.command_topic for driver in drivers)
        }
        self._looked, self._busy = Moment(0.0, 0.0), 0.0
        self._up = False
        self._backlog: WireBacklog | BrokerBacklog | None = None
        # While a new link's backlog is thrown away: its last byte, which shows whether a frame is under way.
        self._discarded: bytes | None = None
        self._quiet = _PORT_SECONDS
        self._heard_at, self._redial_after = 0.0, _FIRST_REDIAL_SECONDS
        # It has been heard to end a silence by itself, as do scales that send nothing while empty.
        self._rests = False

    def dial(self, moment: Moment) -> None:
        self._looked = moment

    def open(self, moment: Moment, refused: Collection[str] = ()) -> list[Report]:
        """`refused` are the topics that a broker will not give us."""
        self._drivers = [driver for driver in self._all if driver.instrument.topic not in refused]
        for driver in set(self._all) - set(self._drivers):
            driver.disconnect()
        if isinstance(self._endpoint, Server):
            round_trip = min(moment.now - self._looked.now, _LONGEST_ROUND_TRIP_SECONDS)
            self._quiet = _SERVER_SECONDS + _SERVER_ROUND_TRIPS * round_trip
        self._backlog, self._discarded = None, b""
        self._look(moment)
        if not isinstance(self._endpoint, Broker):
            self._backlog = WireBacklog(moment.now, self._quiet) if self._discards else None
        return [] if self._discards else self._start(moment.now)

    def _start(self, now: float) -> list[Report]:
        discarded, self._discarded, self._heard_at = self._discarded or b"", None, now
        for bus in self._buses.values():
            bus.clear(now)
        if self._up and (self._rests or not discarded):
            # Nothing shows that the old connection was at fault.
            for driver in self._drivers:
                driver.codec.reset(discarded)
            return []
        reports: list[Report] = [LinkChange(driver.name, False, now, _HUNG) for driver in self._drivers if self._up]
        self._up, self._redial_after = True, _FIRST_REDIAL_SECONDS
        for driver in self._drivers:
            driver.connect(now, discarded)
            reports.append(LinkChange(driver.name, True, now))
        return reports

    def lose(self) -> list[Report]:
        """The link is down. Returns what was still being put together."""
        self._up = False
        return [report for driver in self._all for report in driver.disconnect()]

    def command(self, driver: Driver, action: Purpose) -> None:
        self._buses[driver.instrument.command_topic].commands.append((driver, action))

    def listeners(self, received: Received) -> list[Driver]:
        if received is PONG or self._discarded is not None:
            return []
        return [driver for driver in self._drivers if driver.listens_to(received.topic)]

    def hear(self, batch: Sequence[Received], moment: Moment) -> list[Report]:
        """Takes all that one read brought, or nothing if it timed out. It all gets the same time."""
        self._look(moment)
        now, late = moment.now, self._backlog is not None
        if batch:
            self._heard_at = now
        self._drain(batch, now)
        if self._discarded is not None:
            self._discarded = batch[-1].data[-1:] if batch else self._discarded
            return [] if self._backlog else self._start(now)
        reports: list[Report] = []
        for received in batch:
            self._rests |= self._redial_due < inf
            self._redial_after = _FIRST_REDIAL_SECONDS
            for driver in self.listeners(received):
                reports += driver.hear(received, now, moment.wall_time, late=late)
        return reports + [report for driver in self._drivers for report in driver.review(now)]

    def _look(self, moment: Moment) -> None:
        paused = moment.follows_pause(self._looked, self._busy)
        self._looked, self._busy = moment, 0.0
        if not paused:
            return
        self._heard_at = moment.now
        for driver in self._drivers:
            driver.pause(moment.now)
        if isinstance(self._endpoint, Broker):
            self._backlog = BrokerBacklog()
        else:
            quiet = max(self._quiet, _WAKING_PORT_SECONDS)
            self._backlog = WireBacklog(moment.now, quiet, remote=isinstance(self._endpoint, Server))

    def _drain(self, batch: Sequence[Received], now: float) -> None:
        if self._backlog is None:
            return
        if isinstance(self._backlog, BrokerBacklog):
            pongs = [received is PONG for received in batch]
            self._backlog.hear(now, more=not all(pongs), pong=any(pongs))
        else:
            size = sum(len(received.data) for received in batch)
            steady = any(driver.continuous for driver in self._drivers)
            self._backlog.hear(now, anything=size > 0, more=size > (LONGEST_FRAME if steady else 0))
        if self._backlog.drained:
            self._backlog = None

    def wants_ping(self) -> bool:
        """Whether to ping the broker now. It says so once for each ping."""
        if not (isinstance(self._backlog, BrokerBacklog) and self._backlog.wants_ping):
            return False
        self._backlog.wants_ping = False
        return True

    def advance(self, now: float) -> list[tuple[Bus, Outgoing]]:
        """What to send now. Raises `LinkDown` or `Redial` if the connection is no longer to be trusted."""
        if isinstance(self._backlog, WireBacklog) and self._backlog.is_out_of_reach(now):
            raise LinkDown(_SLEPT)
        if self._discarded is not None:
            return []
        if now >= self._redial_due:
            self._redial_after = min(2 * self._redial_after, _LONGEST_REDIAL_SECONDS)
            raise Redial
        sends = [(bus, outgoing) for bus in self._buses.values() if (outgoing := bus.advance(now))]
        self._busy = sum(outgoing.pulse_seconds or 0 for _bus, outgoing in sends)
        return sends

    @property
    def _redial_due(self) -> float:
        """A server that has hung still answers TCP's keepalive, so only silence shows it."""
        hung = isinstance(self._endpoint, Server) and all(driver.silent for driver in self._drivers)
        return self._heard_at + self._redial_after if hung else inf

    @property
    def due(self) -> float:
        """When to call `hear` even if nothing has come."""
        times = [self._looked.now + LOOK_SECONDS, self._backlog.due if self._backlog else inf]
        if self._discarded is None:
            times += [bus.due for bus in self._buses.values()] + [driver.review_due for driver in self._drivers]
        return min(times)
