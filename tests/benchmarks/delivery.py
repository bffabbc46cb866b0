"""Sound frames, badly delivered: through the real session, codecs and controller, in virtual time.

`python -m tests.benchmarks.delivery [SEEDS [FIRST]]` plays so many days of each kind of instrument on each link.
"""

import sys
import tempfile
from collections import Counter
from dataclasses import dataclass, field
from datetime import UTC, datetime
from decimal import Decimal
from itertools import product
from pathlib import Path
from random import Random

from acquisition.record.journal import Journal
from devices.profile import load_profile
from scoring import LAYERS
from simulators.dialects.base import Display
from simulators.dialects.catalogue import DIALECTS
from tests.devices.network import EPOCH, MQTT, SERIAL, TCP, over
from tests.devices.samples import rtu
from tests.linked import Linked
from tests.trials import field_of

LINKS = {"serial": SERIAL, "tcp": TCP, "mqtt": MQTT}
# How a step's value reads on the display.
SHOWN = {"straw": ("kg", Decimal("0.001")), "depth": ("mm", Decimal(10)), "moisture": ("%vol", Decimal(1))}
ALOUD = ("captured", "refused", "link")
ROUGH_SECONDS = 45


@dataclass(frozen=True)
class Kind:
    profile: str
    section: str
    trigger: str
    keys: dict = field(default_factory=dict)
    # Its Print key sends gross, tare and net.
    prints: bool = False
    # Its clock counts whole seconds.
    coarse: bool = False


KINDS = {
    "lines streamed": Kind("st-gs", "straw", "settle"),
    "packets streamed": Kind("yaohua-stx", "straw", "settle"),
    "toledo streamed": Kind("toledo-continuous", "straw", "settle"),
    "lines polled": Kind("mt-sics", "straw", "settle"),
    "packets polled": Kind("yaohua-command", "straw", "settle"),
    "modbus polled": Kind("modbus-renke", "moisture", "settle"),
    "modbus layers": Kind("modbus", "moisture", "key", {"layers": [0, 100, 200]}),
    "sdi12": Kind("sdi12-acclima", "moisture", "key"),
    "lines pressed": Kind("mitutoyo-01a", "depth", "button"),
    "lines printed": Kind("ohaus", "straw", "button", prints=True),
    "number": Kind("number", "moisture", "button"),
    "json with a counter": Kind("json", "moisture", "button"),
    "json with a time": Kind("json", "moisture", "button", {"sequence_path": None, "time_path": "time"}),
    "json with a coarse time": Kind("json", "moisture", "button", {"time_path": "time"}, coarse=True),
    "json on a timer": Kind("json", "moisture", "key", {"time_path": "time"}),
    "senml": Kind("senml", "moisture", "button"),
    "chirpstack": Kind("chirpstack", "moisture", "button"),
}


class Day:
    """A tester who does what the screen asks, an instrument that shows the truth, and a network with a seed."""

    def __init__(self, journal, kind, link, seed):
        self.kind, self.link, self.chance = kind, link, Random(f"{kind} {link} {seed}")
        self.truth = field_of(seed=seed).truth
        self.unit, self.factor = SHOWN[kind.section]
        self.dialect = DIALECTS[kind.profile](self.unit)
        stamp, clock_error = int if kind.coarse else float, self.chance.choice([0, 0, -20, 20])
        self.dialect.clock = lambda: datetime.fromtimestamp(stamp(EPOCH + self.net.time + clock_error), UTC)
        self.is_message = load_profile(kind.profile).takes_messages
        keys = {"profile": kind.profile, "measures": [kind.section], "trigger": kind.trigger}
        keys = over(link, keys | self.dialect.rig_keys() | kind.keys)
        keys = {key: value for key, value in keys.items() if value is not None}
        self.net = Linked(journal, keys, answer=self._answer)
        self.desk = self.net.desk
        self.has_time = kind.profile in ("senml", "chirpstack") or "time_path" in keys
        self.can_repeat = kind.profile != "number"
        self.rough, self.unanswered = True, []
        self.show(0)
        self.net.on_connect = self._hand_over_an_old_press
        if self.dialect.streaming:
            self.net.every(0.1, lambda: self._send(self.dialect.frame(self.display)))
        elif self.is_message and kind.trigger == "key":
            self.net.every(1.7, lambda: self._send(self._frame()))

    def show(self, value, *others, stable=True):
        places = Decimal("0.001" if self.unit == "kg" else "0.1")
        value, *others = ((Decimal(each) * self.factor).quantize(places) for each in (value, *others))
        self.display = Display(value, self.unit, stable, layers=(value, *others) if others else (value,) * 3)

    def _answer(self, request):
        if self.rough and self.kind.trigger == "key" and self.chance.random() < 0.05:
            # This reply comes after its request has timed out, and those behind it may come one by one.
            self.net.stall(self.chance.uniform(1, 3))
            self.net.delay, self.net.trickle = 0.125, self.chance.choice([0, 0.1, 0.25])
        if "layers" in self.kind.keys:
            self._send(rtu(f"010302{int(self.display.layers[request[3] // 100] * 10):04x}"))
        else:
            self._send(self.dialect.hear(request, self.display))

    def _frame(self):
        if not self.kind.prints:
            frame = self.dialect.frame(self.display)
            return frame + b"\n" * (self.is_message and self.link != MQTT)
        net, tare = self.display.value, Decimal("0.250")
        return f"{net + tare:9} kg    G\r\n{tare:9} kg    T\r\n{net:9} kg    N\r\n".encode()

    def _send(self, data):
        """Whole or in two pieces, and now and then twice. A message comes again much later, a wire's frame at once."""
        cut = len(data) if self.is_message and self.link == MQTT else self.chance.randrange(len(data) + 1)
        self.net.send(data[:cut])
        # Until a scale has been seen to print several lines, its gross alone is all that it seems to print.
        may_stall = self.rough and self.kind.prints and self.desk.trial.values and self._is_calm
        if may_stall and self.chance.random() < 0.3:
            self.net.stall(self.chance.uniform(0.3, 4.5))
            self.net.send(data[cut:])
            return
        self.net.send(data[cut:])
        if self.rough and self.can_repeat and self.chance.random() < (0.3 if self.kind.trigger == "button" else 0.02):
            # What went missing with a connection, and comes on the next, is no repeat to us.
            first = len(self.net.changes)
            was_up = self.net.changes[-1:] == ["up"]

            def again():
                if was_up and len(self.net.changes) == first:
                    self.net.send(data)

            self.net.after(self.chance.uniform(0, 8), again) if self.is_message else again()

    @property
    def _is_calm(self):
        return self.net.time > max(self.net.wakes_at, self.net.stalled_until) + 3

    def _hand_over_an_old_press(self):
        if self.link == TCP and self.kind.trigger == "button":
            shown, self.net.packing = self.display, 0
            self.show(33)
            self.net.send(self._frame(), overtaken_for=self.chance.uniform(0, 0.3))
            self.display = shown

    def _mishap(self):
        net, chance = self.net, self.chance
        if not self.rough:
            return
        net.after(chance.uniform(2, 12), self._mishap)
        # An old press that a stall holds back just as we connect looks like a new one, and nothing can tell.
        if net.asleep or net.time < max(net.stalled_until, net.dialled[-1] + 0.5):
            return
        match chance.choice(["delay", "bunch", "stall", "stall", "suspend"]):
            case "bunch":
                net.packing = chance.choice([0, 0.2, 0.5, 1])
            case "delay":
                net.delay = chance.choice([0.005, 0.03, 0.125])
            case "stall":
                net.stall(chance.uniform(0.3, 4.5))
                # Presses that trickle in after a stall can be told from fresh ones only by their own time.
                net.trickle = chance.choice([0, 0.002, 0.02, 0.03]) * (self.has_time or self.kind.trigger != "button")
            case "suspend":
                seconds = chance.uniform(1.3, 15)
                net.suspend(seconds, clock_stops=chance.random() < 0.5)
                if self.link != SERIAL and chance.random() < 0.5:
                    net.stall(seconds + chance.uniform(0, 3))

    def _until(self, kinds, seconds, *, awake=False):
        """Waits for one of these events, and says whether it came. With `awake`, the laptop's sleep does not count."""
        known, end = len(self.desk.events), self.net.time + seconds
        while self.net.time < end:
            end += 0.1 * (awake and self.net.asleep)
            self.net.run(0.1)
            if any(event.kind in kinds for event in self.desk.events[known:]):
                return True
        return False

    def _weigh(self, value):
        """Perhaps after a bump, or with a top-up. It is lifted at the tone, or when patience runs out."""
        chance, run, known = self.chance, self.net.run, len(self.desk.events)
        if self.kind.section == "straw" and chance.random() < 0.3:
            self.show(740)
            run(0.5)
            self.show(0)
            run(2)
        self.show(value * Decimal("0.6"), stable=False)
        run(0.3)
        if self.kind.section == "straw" and chance.random() < 0.3:
            self.show(value * Decimal("0.6"))
            run(1)
        self.show(value)
        run(2.5)
        if self.desk.lane.phase != "steady":
            self._until(["steady"], 4)
        self.show(0)
        self._until(ALOUD, 3)
        if self._is_calm and not any(event.kind in (*ALOUD, "trouble") for event in self.desk.events[known:]):
            # If nothing was seen between two loads that are alike, the refusal of the first stands for both.
            kept = self.desk.trial.candidates.get(self.desk.armed, ())
            self.unanswered += [self.net.time] * all(each.value != value for each in kept)

    def _press(self, value):
        self.show(value)
        self._send(self._frame())
        stalled_until = self.net.stalled_until
        if self._until(ALOUD, 2.5):
            # A press that was cut in two is refused before its end has come. The tester waits, as the manual says.
            self.net.run(max(stalled_until + 1 - self.net.time, 0) * self.kind.prints)
            return
        # With no time in them, two presses are told apart from two measurements only if they come in one read.
        if self.net.time < stalled_until - (0 if self.has_time else 1.1):
            self._send(self._frame())
        if not self._until(ALOUD, 20):
            self.unanswered.append(self.net.time)

    def _ask(self, step):
        point = step.rpartition(".")[0]
        self.show(
            *(self.truth[f"{point}.{layer}"] for layer in LAYERS) if "layers" in self.kind.keys else [self.truth[step]]
        )
        self.net.run(1.5 if self.is_message else 0.2)
        if not self.net.asleep:
            self.net.do("capture")
            if not self._until(ALOUD, 60, awake=True):
                self.unanswered.append(self.net.time)

    def _go_on_unheard(self):
        """With the lid shut the crew goes on to other things, and leaves the last on the scale."""
        while self.net.time < self.net.wakes_at - 0.5:
            self.show(self.chance.randrange(34, 39) * (20 if self.kind.section == "straw" else 1))
            if self.kind.trigger == "button":
                self._send(self._frame())
            self.net.run(min(2.5, self.net.wakes_at - self.net.time + 2))
            self.show(0)
            self.net.run(0.5)

    def work(self, seconds, values):
        end, enough = self.net.time + seconds, len(self.desk.trial.values) + values
        while self.net.time < end and len(self.desk.trial.values) < enough and (step := self.desk.armed):
            self.net.run(self.chance.uniform(1.2, 2.5))
            if self.net.asleep:
                self._go_on_unheard()
            elif step != self.desk.armed or self.desk.lane.phase == "offline":
                continue
            elif self.kind.trigger == "key":
                self._ask(step)
            else:
                (self._weigh if self.kind.trigger == "settle" else self._press)(self.truth[step])

    def play(self):
        """Returns what went wrong, if anything did."""
        self.net.after(self.chance.uniform(1, 6), self._mishap)
        self.work(ROUGH_SECONDS, values=12)
        self.rough, self.net.delay, self.net.packing, self.net.trickle = False, 0.005, 0, 0
        self.net.run(max(self.net.wakes_at, self.net.stalled_until, self.net.time) - self.net.time + 2)
        before = len(self.desk.trial.values)
        self.work(40, values=1)
        saved = {step: value.value for step, value in self.desk.trial.values.items()}
        faults = [
            f"{step} is {value}, not {self.truth[step]}" for step, value in saved.items() if value != self.truth[step]
        ]
        faults += [f"nothing was said of the measurement before {time:.1f} s" for time in self.unanswered]
        return faults + ["it never recovered"] * (len(saved) == before and self.desk.armed is not None)


def main(seeds=100, first=0):
    totals = Counter()
    for kind, link, seed in product(KINDS, LINKS, range(first, first + seeds)):
        with tempfile.TemporaryDirectory() as folder, Journal(Path(folder)) as journal:
            journal.database.execute("PRAGMA synchronous = OFF")
            day = Day(journal, KINDS[kind], LINKS[link], seed)
            if faults := day.play():
                print(f"{kind}, {link}, seed {seed}: {faults[0]}", flush=True)
        totals.update(days=1, faulty=bool(faults), saved=len(day.net.saved))
        totals.update(reason for reason, *_kept in day.net.refused)
    print(dict(totals))
    return bool(totals["faulty"])


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
