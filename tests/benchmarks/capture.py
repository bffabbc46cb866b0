"""Replays seeded weighings through capture with its default settings, beside "take the first frame flagged stable".

python -m tests.benchmarks.capture [WEIGHINGS]
"""

import sys
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass, field, replace
from itertools import pairwise
from random import Random
from statistics import median

from acquisition.capture.outcomes import Caution, Doubt, Steady, Taken, Tared
from acquisition.control.channel import Channel
from devices.readings import Reading, Status
from devices.rig import Instrument
from simulators.physics import BALANCE, BENCH, BREEZY, CALM, FRAME_SECONDS, PLATFORM, ROUGH, Scale
from simulators.scenarios import CAREFUL, CARELESS, ORDINARY
from simulators.weighing import tidy, wait, weigh

# Each scale's section and range of loads, in its own unit.
SCALES = [(PLATFORM, "soil", (3, 40)), (BENCH, "straw", (0.1, 4)), (BALANCE, "tins", (15, 90))]
# The weather, the operator's habits, and the share of frames that the line loses or garbles.
DAYS = {
    "calm": (CALM, CAREFUL, 0.0),
    "breezy": (BREEZY, replace(ORDINARY, steady_lean=0.001), 0.001),
    "rough": (ROUGH, replace(CARELESS, steady_lean=0.003), 0.01),
}
IN_A_ROW = 100


@dataclass
class Tally:
    counts: Counter = field(default_factory=Counter)
    refusals: Counter = field(default_factory=Counter)
    waits: list = field(default_factory=list)
    # In tolerances.
    worst: float = 0.0
    wrong: list = field(default_factory=list)

    def __iadd__(self, other):
        self.counts += other.counts
        self.refusals += other.refusals
        self.waits += other.waits
        self.wrong += other.wrong
        self.worst = max(self.worst, other.worst)
        return self


class Line:
    """What reaches us of a scale's display. `noise` is the share of frames that are lost or garbled."""

    def __init__(self, model, noise, chance):
        self.division, self.noise, self.chance = model.division, noise, chance
        # Half of the scales send no stability flag, as the commonest Chinese indicators don't.
        self.sends_flag = chance.random() < 0.5

    def transmit(self, display):
        if display.overload:
            return Reading(Status.OVERLOAD)
        value = display.value
        if self.chance.random() < self.noise:
            if self.chance.random() < 0.7:
                return None
            # A frame with no checksum can have a wrong digit and still be well formed.
            value = abs(value + self.chance.choice((-1, 1)) * self.division * 2 * 10 ** self.chance.randrange(3))
        return Reading(Status.OK, value, display.unit, display.stable if self.sends_flag else None)


class Bay:
    """A scale, its line and capture, and beside capture the naive rule. It is the operator's `Surroundings`."""

    def __init__(self, model, section, weather, noise, chance):
        self.scale = Scale(model, weather, chance)
        self.channel = Channel("scale", Instrument(profile="st-gs", link="COM1", measures=(section,)), 1)
        self.capture = self.channel.capture
        self.capture.arm(0)
        self.line = Line(model, noise, chance)
        self.now, self.connected = 0.0, True
        self.steady = self.hopeless = self.naive_ready = False
        self.begin()

    def begin(self):
        self.outcomes, self.naive = [], []
        self.settled_at = self.wait = None

    @property
    def off_zero(self):
        return self.capture.caution in (Caution.OFF_ZERO, Caution.NOT_AT_REST)

    def plug(self, connected):
        self.connected = connected
        self.hear(self.channel.link_changed(connected, None))
        self.capture.arm(self.now)

    def play(self, frames):
        for _ in frames:
            self.now += FRAME_SECONDS
            display = self.scale.frame()
            self.settled_at = (self.settled_at or self.now) if self.scale.settled else None
            if self.connected and (reading := self.line.transmit(display)):
                self.hear(self.channel.hear(reading, self.now))
                self.follow_naively(reading, display)

    def hear(self, outcomes):
        self.hopeless |= self.capture.caution in (Caution.IN_DOUBT, Caution.NOT_AT_REST)
        for outcome in outcomes:
            if isinstance(outcome, Steady):
                self.steady = True
                if self.wait is None and self.settled_at:
                    self.wait = self.now - self.settled_at - self.capture.settings.settle
            elif not isinstance(outcome, Tared):
                self.outcomes.append(outcome)
                self.hopeless |= isinstance(outcome, Doubt)

    def follow_naively(self, reading, display):
        if reading.value is None:
            return
        if float(reading.value) <= self.in_scale_unit(self.capture.settings.rest_below):
            self.naive_ready = True
        elif self.naive_ready and display.stable:
            self.naive_ready = False
            self.naive.append(float(reading.value))

    def in_scale_unit(self, amount):
        return float(amount) * (0.001 if self.scale.model.unit != self.capture.settings.unit else 1)


def run_of_weighings(seed):
    chance = Random(seed)
    day = list(DAYS)[seed % len(DAYS)]
    weather, habits, noise = DAYS[day]
    model, section, loads = SCALES[seed // len(DAYS) % len(SCALES)]
    bay, tally = Bay(model, section, weather, noise, chance), Tally()
    bay.play(wait(3))
    plan = [habits.draw(chance) for _ in range(IN_A_ROW + 1)]
    for number, (mishaps, next_mishaps) in enumerate(pairwise(plan)):
        bay.begin()
        mass = chance.uniform(*loads)
        bay.play(weigh(bay.scale, mass, mishaps, bay, chance))
        bay.play(wait(chance.uniform(3, 10)))
        # Whoever is in a hurry doesn't read the screen either.
        if "haste" not in next_mishaps:
            bay.play(tidy(bay.scale, bay, chance))
        judge(tally, bay, mass, mishaps, (seed, number))
    return day, tally


def judge(tally, bay, mass, mishaps, place):
    counts, tolerance = tally.counts, bay.in_scale_unit(bay.capture.settings.tolerance)
    frames = [outcome.frame for outcome in bay.outcomes if isinstance(outcome, Taken)]
    taken = [bay.in_scale_unit(frame.level - frame.zero) for frame in frames]
    counts["weighings"] += 1
    if "steady_lean" in mishaps:
        counts["hidden"] += 1
        counts["hidden, recorded wrong"] += any(abs(value - mass) > tolerance for value in taken)
        return

    def is_wrong(values):
        return len(values) > 1 or any(abs(value - mass) > tolerance for value in values)

    counts["recorded"] += bool(taken)
    counts["wrong"] += is_wrong(taken)
    counts["naive, wrong"] += is_wrong(bay.naive)
    tally.worst = max([tally.worst, *(abs(value - mass) / tolerance for value in taken)])
    if is_wrong(taken):
        tally.wrong.append((place, mass, taken, sorted(mishaps)))
    if "haste" not in mishaps:
        counts["waited"] += 1
        counts["first time"] += bool(taken)
        tally.waits += [bay.wait] if bay.wait is not None else []
        if not taken:
            tally.refusals[str(bay.outcomes[0].reason) if bay.outcomes else "none"] += 1


def measure(weighings, first_seed=0, spread=map):
    tallies = {name: Tally() for name in (*DAYS, "all")}
    for day, tally in spread(run_of_weighings, range(first_seed, first_seed - weighings // -IN_A_ROW)):
        tallies[day] += tally
        tallies["all"] += tally
    return tallies


def main(weighings=100_800, first_seed=0):
    with ProcessPoolExecutor() as pool:
        tallies = measure(weighings, first_seed, pool.map)
    for day, tally in tallies.items():
        counts = tally.counts
        seen = counts["weighings"] - counts["hidden"]
        print(
            f"{day}: {counts['weighings']} weighings, {counts['recorded']} recorded, {counts['wrong']} wrong "
            f"(worst error {tally.worst:.2f} of the tolerance)\n"
            f"  waited for steady: {counts['waited']}, first time {counts['first time'] / counts['waited']:.2%}, "
            f"median wait {median(tally.waits):+.2f} s beyond settling; refused: {dict(tally.refusals.most_common())}\n"
            f"  first frame flagged stable: {counts['naive, wrong']} wrong ({counts['naive, wrong'] / seen:.2%})\n"
            f"  steady leans, counted apart: {counts['hidden']}, {counts['hidden, recorded wrong']} recorded wrong"
        )
    for case in tallies["all"].wrong[:30]:
        print("wrong:", *case)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
