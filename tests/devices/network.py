"""A link in virtual time: a real session at one end, any instrument at the other, and a network that misbehaves."""

from heapq import heappop, heappush
from itertools import count
from math import inf

from devices.backlog import Moment
from devices.driver import Driver
from devices.links.endpoints import Broker, Server
from devices.links.link import PONG, LinkDown, Received
from devices.readings import Arrival, LinkChange, Trouble
from devices.rig import Instrument
from devices.session import Redial, Session

EPOCH = 1_800_000_000.0
SERIAL, TCP, MQTT = "COM1", "tcp://127.0.0.1:1", "mqtt://127.0.0.1:1"


class Network:
    """Does what `Reader` does. `answer` gives the instrument's reply to a request. Each way, bytes keep their order."""

    def __init__(self, *instruments, answer=lambda request: b"", delay=0.005, deliver=lambda report: None):
        self.drivers = [Driver(str(index), Instrument(**keys)) for index, keys in enumerate(instruments)]
        self.endpoint, self.topic = self.drivers[0].instrument.endpoint, self.drivers[0].instrument.topic
        self.session = Session(self.endpoint, self.drivers)
        self.answer, self.delay, self.deliver = answer, delay, deliver
        self.reports, self.sent, self.dialled = [], [], []
        # The true time, and how much of it our monotonic clock has slept through.
        self.time, self.slept = 100.0, 0.0
        self.wakes_at = self.stalled_until = 0.0
        # How far apart a stall's frames come when it ends.
        self.trickle = 0.0
        self.on_connect = lambda: None
        self._events, self._order = [], count()
        self._queued, self._connection = [], None
        self._last_in = self._last_out = 0.0
        self.after(0, self._dial)

    @property
    def now(self):
        return self.time - self.slept

    @property
    def asleep(self):
        return self.time < self.wakes_at

    @property
    def _moment(self):
        return Moment(self.now, EPOCH + self.time)

    def after(self, seconds, action):
        heappush(self._events, (self.time + seconds, next(self._order), action))

    def every(self, seconds, action):
        self.after(seconds, lambda: (action(), self.every(seconds, action)))

    def send(self, data, *, overtaken_for=0.0):
        """From the instrument."""
        if overtaken_for:
            self.after(overtaken_for, lambda: self.send(data))
        elif data:
            self._carry(Received(data, self.topic))

    def stall(self, seconds):
        self.stalled_until = max(self.stalled_until, self.time + seconds)

    def suspend(self, seconds, *, clock_stops=False):
        self.wakes_at = self.time + seconds
        self.slept += seconds * clock_stops

    def run(self, seconds):
        end = self.time + seconds
        while True:
            due = self.time if self._queued else self.session.due + self.slept + 1e-6
            read_at = max(due, self.time, self.wakes_at) if self._connection else inf
            event_at = self._events[0][0] if self._events else inf
            self.time = min(read_at, event_at, end)
            if event_at <= self.time:
                heappop(self._events)[2]()
            elif read_at <= self.time:
                self._read()
            else:
                return self

    def _carry(self, received):
        def arrive(connection=self._connection):
            if connection and connection is self._connection:
                self._queued.append(received)

        self._last_in = max(self.time + self.delay, self.stalled_until, self._last_in + self.trickle)
        heappush(self._events, (self._last_in, next(self._order), arrive))

    def _request(self, action):
        self._last_out = max(self.time + self.delay, self._last_out)
        heappush(self._events, (self._last_out, next(self._order), action))

    def _dial(self):
        if (possible_at := max(self.wakes_at, self.stalled_until)) > self.time:
            self.after(possible_at - self.time + 1e-6, self._dial)
            return
        self.dialled.append(self.time)
        self._connection = object()
        self.session.dial(self._moment)
        self._report(self.session.open(self._moment))
        self.on_connect()

    def _read(self):
        self.time += 1e-6
        batch, self._queued = self._queued, []
        if batch and not isinstance(self.endpoint, Broker):
            batch = [Received(b"".join(received.data for received in batch))]
        self._report(self.session.hear(batch, self._moment))
        try:
            for _bus, outgoing in self.session.advance(self.now):
                self.sent.append(outgoing.data)
                self._request(lambda data=outgoing.data: self.send(self.answer(data)))
        except (LinkDown, Redial) as ending:
            assert isinstance(self.endpoint, Server)
            if isinstance(ending, LinkDown):
                downs = [LinkChange(driver.name, False, self.now, ending.message) for driver in self.drivers]
                self._report(self.session.lose() + downs)
            self._connection = None
            self.after(0.2, self._dial)
        if self.session.wants_ping():
            self._request(lambda: self._carry(PONG))

    def _report(self, reports):
        self.reports += reports
        for report in reports:
            self.deliver(report)

    @property
    def arrivals(self):
        return [each for each in self.reports if isinstance(each, Arrival) and each.reading.status != "ignored"]

    def taken(self):
        """The values, or else the statuses, since the last call. A late one is in brackets."""
        shown = [(each, " ".join(map(str, each.reading.layers or [each.reading.value]))) for each in self.arrivals]
        self.reports = [each for each in self.reports if not isinstance(each, Arrival)]
        shown = [(each, text if each.reading.status == "ok" else each.reading.status) for each, text in shown]
        return [f"({text})" if each.late else text for each, text in shown]

    @property
    def troubles(self):
        return [each.problem and str(each.problem) for each in self.reports if isinstance(each, Trouble)]

    @property
    def changes(self):
        return ["up" if each.up else str(each.problem) for each in self.reports if isinstance(each, LinkChange)]


def over(link, keys):
    """An instrument's keys, with what that link needs."""
    return keys | {"link": link} | ({"topic": "up", "command_topic": "down"} if link == MQTT else {})
