"""The far end of a link, and a bench whose reports a test can wait for."""

import os
import select
from contextlib import contextmanager
from queue import SimpleQueue

import pytest
import tomlkit

from devices.bench import Bench
from devices.bus import Bus
from devices.driver import Driver
from devices.links.link import Received
from devices.readings import Arrival, LinkChange, Trouble
from devices.rig import Instrument, Rig

PATIENCE = 20


class Cable:
    """A pty behind a name that stays the same when it is plugged in again."""

    def __init__(self, path):
        if not hasattr(os, "openpty"):
            pytest.skip("there are no ptys here")
        self.path = path
        self.link = str(path)
        self.plug()

    def plug(self):
        import tty

        self.master, self.slave = os.openpty()
        tty.setraw(self.slave)
        self.path.symlink_to(os.ttyname(self.slave))

    def unplug(self):
        if self.path.is_symlink():
            self.path.unlink()
            os.close(self.master)
            os.close(self.slave)

    def write(self, data):
        os.write(self.master, data)

    def expect(self, ending):
        """What the host sends, up to and including `ending`."""
        heard = b""
        while not heard.endswith(ending):
            assert select.select([self.master], [], [], PATIENCE)[0], heard
            heard += os.read(self.master, 1)
        return heard


@pytest.fixture
def cable(tmp_path):
    cable = Cable(tmp_path / "port")
    yield cable
    cable.unplug()


class Watched(Bench):
    def __init__(self, instruments):
        self._reports, self._bytes = SimpleQueue(), SimpleQueue()
        self.passed = []
        rig = Rig(instruments={name: Instrument(**keys) for name, keys in instruments.items()})
        super().__init__(rig, self._reports.put, raw=lambda _, data: self._bytes.put(data))

    def next(self, kind, test=lambda _: True):
        while True:
            self.passed.append(report := self._reports.get(timeout=PATIENCE))
            if isinstance(report, kind) and test(report):
                return report

    def up(self):
        return self.next(LinkChange, lambda change: change.up)

    def down(self):
        return str(self.next(LinkChange, lambda change: not change.up).problem)

    def value(self, name=None):
        arrival = self.next(Arrival, lambda a: a.reading.status == "ok" and name in (None, a.instrument))
        return f"{arrival.reading.value} {arrival.reading.unit}"

    def heard(self, ending):
        heard = b""
        while not heard.endswith(ending):
            heard += self._bytes.get(timeout=PATIENCE)


@contextmanager
def bench_of(**instruments):
    with Watched(instruments) as bench:
        yield bench


class Line:
    """Instruments on one wire. `answer` gives the reply to each request."""

    def __init__(self, *instruments, answer=lambda request: b""):
        self.drivers = [Driver(str(index), Instrument(**keys)) for index, keys in enumerate(instruments)]
        self.bus, self.answer = Bus(self.drivers), answer
        self.now, self.sent, self.reports = 0.0, [], []

    def hear(self, data):
        for driver in self.drivers:
            self.reports += driver.hear(Received(data), self.now, 0)

    def run(self, seconds, stream=b""):
        for _ in range(round(seconds * 20)):
            if outgoing := self.bus.advance(self.now):
                self.sent.append(outgoing)
            self.now += 0.05
            if data := stream + (self.answer(outgoing.data) if outgoing else b""):
                self.hear(data)
            for driver in self.drivers:
                self.reports += driver.review(self.now)
        return self

    @property
    def troubles(self):
        return [report.problem and str(report.problem) for report in self.reports if isinstance(report, Trouble)]

    @property
    def arrivals(self):
        return [report for report in self.reports if isinstance(report, Arrival)]


def written(folder, **instruments):
    (folder / "rig.toml").write_text(tomlkit.dumps({"instruments": instruments}), encoding="utf-8")
    return folder / "rig.toml"


def scale(link, profile="st-gs", **keys):
    return {"profile": profile, "link": link, "measures": ["soil"]} | keys


def probe(link, profile="modbus-renke", **keys):
    return {"profile": profile, "link": link, "measures": ["moisture"]} | keys


def gauge(link, profile="mitutoyo-01a", **keys):
    return {"profile": profile, "link": link, "measures": ["depth"], "unit": "mm"} | keys
