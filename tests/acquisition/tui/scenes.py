"""A real controller and journal with no thread and no clock, so that a test decides every reading and its time."""

import asyncio
import time
from contextlib import asynccontextmanager
from dataclasses import replace
from decimal import Decimal
from functools import partial

from rich.cells import cell_len
from textual.css.stylesheet import Stylesheet
from textual.events import Key
from textual.keys import _character_to_key

from acquisition.control.commands import Type
from acquisition.control.controller import Controller, RunSettings
from acquisition.control.dispatch import dispatch
from acquisition.control.recorder import Recorder
from acquisition.control.trial_setup import details_drafts, rig_drafts
from acquisition.record.details import Details
from acquisition.record.fold import State
from acquisition.record.journal import Journal
from acquisition.tui.app import FieldgaugeApp
from devices.readings import Arrival, LinkChange, Reading, Status
from devices.rig import Rig

# Keys are stamped in the future, so that however slow the machine, only a later key makes a number lapse.
_AHEAD = 3600
INSTRUMENTS = {
    "probe": {"profile": "modbus-renke", "link": "COM1", "measures": ["moisture"]},
    "gauge": {"profile": "mitutoyo-01a", "link": "COM2", "measures": ["depth"], "unit": "mm"},
    "bench": {"profile": "st-gs", "link": "COM3", "measures": ["straw"], "unit": "g"},
    "platform": {"profile": "yaohua-stx", "link": "COM4", "measures": ["soil"], "unit": "kg", "loads": "multiple"},
}
KEYBOARD_GAUGE = {"gauge": {"profile": "plain-line", "link": "keyboard", "measures": ["depth"], "unit": "mm"}}
DETAILS = {
    "operator": "Tester A",
    "client": "Example Cooperative",
    "machine_model": "1GJH-350",
    "site": "Plot 7",
    "working_width_m": "3.5",
    "plot_length_m": 120,
    "plot_width_m": 40,
    "plan_seed": 7,
    "bulk_density": ["1.15", "1.25", "1.35"],
}
DEPTHS = ("20.4", "21.1", "19.6", "20.9", "22.0", "19.8", "20.2", "21.5", "20.7", "19.9", "20.6")
STRAW = ((310, 1420, 190), (280, 1510, 230), (350, 1380, 170), (295, 1560, 240), (330, 1450, 205), (305, 1490, 215))
SOIL = (("64.20", "14.80"), ("61.75", "17.30"), ("66.10", "15.45"))
VALUES = {
    **{
        f"moisture.{point}.{layer}": f"{base}.{point} %vol"
        for point in range(1, 6)
        for layer, base in (("0-10", 19), ("10-20", 22), ("20-30", 25))
    },
    **{
        f"depth.{point}.{part}": str(value)
        for point, depth in enumerate(DEPTHS, 1)
        for part, value in (("surface", "10.5"), ("bottom", Decimal(depth) + Decimal("10.5")))
    },
    **{
        f"straw.{point}.{part}": str(mass)
        for point, masses in enumerate(STRAW, 1)
        for part, mass in zip(("surface", "buried", "long"), masses, strict=True)
    },
    **{
        f"soil.{point}.{part}": mass
        for point, masses in enumerate(SOIL, 1)
        for part, mass in zip(("total", "clods"), masses, strict=True)
    },
}


_parse_rules, _parsed = Stylesheet._parse_rules, {}


def _parse_once(sheet, css, **how):
    """Each test's app would parse the same styles again, and keeps them only for itself."""
    key = (css, *how.items(), *sheet._variables.items())
    if key not in _parsed:
        _parsed[key] = _parse_rules(sheet, css, **how)
    return _parsed[key]


Stylesheet._parse_rules = _parse_once


class Scene:
    """Stands where a Runner does. `sent` has commands without their ids, and `signals` what went to instruments."""

    failure = None

    def __init__(self, data, instruments=INSTRUMENTS, *, trial_id="T1", crew=False, simulated=False, **details):
        self.data, self.sent, self.signals, self.listeners, self.now = data, [], [], [], 0.0
        rig = Rig.model_validate({"instruments": instruments})
        self.journal = Journal(data)
        self.journal.database.execute("PRAGMA synchronous = OFF")
        drafts = [*details_drafts(State(), Details(**DETAILS | details), 0), *rig_drafts(State(), rig)]
        chain = self.journal.create(trial_id, drafts, simulated=simulated)
        recorder = Recorder(self.journal.trial(trial_id), partial(self.journal.append, chain), self._emit)
        self.controller = Controller(recorder, RunSettings(rig, crew=crew), lambda *signal: self.signals.append(signal))
        self.controller.arm(self.now)
        for name in instruments:
            self.hear(LinkChange(name, True, self.now))

    def _emit(self, event):
        for listener in self.listeners:
            listener(event)

    def listen(self, listener):
        self.listeners.append(listener)

    def start(self):
        pass

    def send(self, command):
        self.sent.append(replace(command, id=None))
        self.do(command)

    def do(self, command):
        # The real clock never gives one time twice.
        self.now += 0.001
        dispatch(self.controller, command, self.now)
        self.controller.arm(self.now)

    def hear(self, report):
        self.controller.hear(report)
        self.controller.arm(self.now)

    @property
    def snapshot(self):
        return self.controller.snapshot()

    @property
    def values(self):
        return {name: str(value.value) for name, value in self.controller.trial.values.items()}

    def fill(self, until=None, **changes):
        """Types the passing trial's values, up to the step named."""
        for name, value in VALUES.items():
            if name == until:
                break
            self.do(Type(value=changes.get(name, value), section=name.partition(".")[0]))
        return self

    def read(self, name, *values, frames=1):
        unit = self.controller.settings.rig.instruments[name].unit
        for value in values:
            for _ in range(frames):
                self.now += 0.1
                self.hear(Arrival(name, Reading(Status.OK, Decimal(value), unit), self.now))

    def load(self, name, value):
        """Puts it on, and leaves it steady."""
        zero = Decimal(value) * 0
        self.read(name, zero, frames=20)
        self.read(name, *((Decimal(value) * Decimal(share)).quantize(zero) for share in ("0.3", "0.8", "1.1", "0.96")))
        self.read(name, value, frames=30)

    def weigh(self, name, value):
        self.load(name, value)
        self.read(name, Decimal(value) * 0, frames=25)

    def doubt(self, name, first, lower):
        """Steady, then steady again but lower."""
        self.load(name, first)
        self.read(name, lower, frames=30)
        self.read(name, Decimal(first) * 0, frames=25)


def screen_text(app):
    update = app.screen._compositor.render_update(full=True, screen_stack=app._background_screens)
    text = "".join(segment.text for segment in app.console.render(update) if not segment.control)
    return "\n".join(line.rstrip() for line in text.splitlines())


class Tester:
    """Keys go in as a terminal's do: all at once, with no pause for the screen to catch up."""

    __test__ = False

    def __init__(self, app, pilot):
        self.app, self.pilot, self.now = app, pilot, 0.0

    @property
    def text(self):
        return screen_text(self.app)

    async def press(self, *keys, pace=0.0):
        """The keys carry the tester's own clock, on which a second has gone by, and then `pace` seconds a key."""
        self.now = max(self.now, time.monotonic() + _AHEAD) + 1 - min(pace, 1)
        for key in keys:
            event = Key(_character_to_key(key), key) if len(key) == 1 else Key(key, " " if key == "space" else None)
            self.now = event.time = self.now + pace
            self.app.post_message(event)
        handled = asyncio.Event()
        self.app.call_later(handled.set)
        await self.until(lambda: handled.is_set() or not self.app.is_running)

    async def gauge(self, text, *endings):
        await self.press(*text, *endings, pace=0.008)

    async def pause(self):
        await asyncio.sleep(0.005)

    async def until(self, condition):
        wait, deadline = 0.002, time.monotonic() + 60
        while not condition():
            assert time.monotonic() < deadline, f"still waiting, at:\n{self.text}"
            await asyncio.sleep(wait := min(2 * wait, 0.05))

    async def sees(self, *texts):
        await self.until(lambda: all(map(self.text.__contains__, texts)))

    async def on(self, screen):
        await self.until(lambda: type(self.app.screen).__name__ == screen and self.app.screen.ready.is_set())

    async def click(self, text):
        await self.sees(text)
        await self.settled()
        y, line = [(y, line) for y, line in enumerate(self.text.splitlines()) if text in line][-1]
        await self.pilot.click(offset=(cell_len(line[: line.index(text)]), y))

    async def settled(self):
        """The screen, once a few ticks, and the layout that they asked for, have changed nothing."""
        await self.until(lambda: self.app.screen.outer_size == self.app.size)
        before = None
        while before != (before := self.text):
            for _ in range(4):
                await self.app.tick()
            await self.pilot.pause(0)
            await self.app.screen.wait_for_refresh()
        return before


@asynccontextmanager
async def opened(data, runner=None, size=(80, 24), demo=None):
    app = FieldgaugeApp(data, runner=runner, demo=demo)
    app.prefer(sound=False)
    async with app.run_test(size=size, notifications=True) as pilot:
        tester = Tester(app, pilot)
        await tester.on("MeasuringScreen" if runner else "HomeScreen")
        yield tester
