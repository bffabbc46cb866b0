"""A tester who works through a field in the standard's order, by ear, and touches the laptop only when it asks.

They never look at which step is armed or at a saved figure, so a value that is wrong or misfiled stays so.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass, fields
from itertools import count, pairwise, takewhile

from simulators.operator import BUCKET_KG
from simulators.weighing import lift, move, wait, weigh
from tests.benchmarks import motions
from tests.benchmarks.sites import BAG_KG, Site

# Of each section: the instrument's units in one of the result's, and capture's default tolerance in the result's.
UNITS = {"moisture": (1, 0.5), "tins": (1, 0.03), "depth": (10, 0.1), "straw": (0.001, 15), "soil": (1, 0.15)}
_TRIES_BEFORE_TYPING = 4
_ANSWERS = ("captured", "load", "refused")
# Seconds more, before they take the load again.
_WAITS_FOR_A_TONE = 10
_TO_PUT_RIGHT = ("off_zero", "not_at_rest", "faint", "tared", "tared_load", "stale_tare", "under_container")


@dataclass(frozen=True)
class Ways:
    """The chance of each, whenever there is occasion for it."""

    by_the_display: float = 0.15
    fills_in_place: float = 0.25
    empties_in_place: float = 0.3
    # Leaves the bucket that was to close the total on the scale, and fills it with the clods.
    fills_the_closer: float = 0.1
    # Stands the empty bucket on the scale after a total's first load.
    parks: float = 0.15
    tares: float = 0.04
    mud_in_bucket: float = 0.15
    tin_on_pan: float = 0.3
    runs_on_down: float = 0.05
    # Mud on the probe's tines, or a gauge that is not closed.
    stays_off_zero: float = 0.15
    probe_creeps: float = 0.15
    # Weighs straw while the depth is being measured.
    is_ahead: float = 0.02
    # Accepts a refused reading that is what the display showed, and does not take it again.
    accepts: float = 0.5


class Tester:
    """Also the `Surroundings` of their own weighing."""

    def __init__(self, journal, stands, field, habits, chance):
        self.site = Site(journal, stands, self._hear)
        self.steady = self.hopeless = self.off_zero = self._is_last = False
        self.counts, self.refusals, self.unheard = Counter(), Counter(), []
        # In the result's units: each step's loads, without and with any mud left in the bucket; and what was saved.
        self.held, self.saved = defaultdict(list), defaultdict(list)
        self._stands, self._field, self._habits, self._chance = stands, field, habits, chance
        self._ways = {way.name: way.default * chance.uniform(0, 2) for way in fields(Ways)}
        self._heard, self._mud, self._stand, self._section = [], 0.0, None, None

    def work(self):
        for step, following in pairwise((*self.site.desk.trial.steps, None)):
            if step.section != self._section:
                self._go_to(step.section)
            if step.id in self.held:
                continue
            if step.section == "soil":
                self._soil(step)
            elif step.section == "straw":
                bag = float(BAG_KG) if "container" in self._stand.keys else 0.0
                self._deliver(step, self._truth(step), bag, self._weighing)
            elif step.section == "tins":
                self._tin(step, following)
            else:
                self._sound(step, following)

    @property
    def _empty(self):
        return float(BUCKET_KG) + self._mud

    def plug(self, connected):
        self.site.plug(self._stand, connected)

    def _hear(self, event):
        kind, reason = event["event"], event.get("reason")
        self._heard.append(event)
        self.steady |= kind == "steady"
        self.hopeless |= kind == "refused" or reason in ("in_doubt", "not_at_rest", "not_armed")
        self.off_zero |= reason in _TO_PUT_RIGHT
        if reason == "muddy_container":
            self._mud = 0.0
        if kind == "refused":
            self.refusals[reason] += 1
        elif kind == "load" or (kind == "captured" and event["how"] != "loads"):
            self.saved[event["step"]].append(float(event["value"]))
        elif kind == "undone" and (event["what"] == "load" or not event["step"].startswith("soil")):
            self.saved[event["step"]].pop()

    def _does(self, way):
        does = self._chance.random() < self._ways[way]
        self.counts[way] += does
        return does

    def _truth(self, step):
        return float(self._field.truth[step.id])

    def _play(self, frames):
        self.site.play(self._stand, frames)

    def _press(self, command, keys=1, **arguments):
        self.counts["keys"] += keys
        self.site.do(command, **arguments)
        self._play(wait(self._chance.uniform(1, 2)))

    def _said(self, *kinds):
        return [event for event in self._heard if event["event"] in kinds]

    def _go_to(self, section):
        self._section, self._stand = section, self._stands[section]
        self._play(wait(self._chance.uniform(3, 6)))
        if section == "soil" and "container" not in self._stand.keys:
            self._play(motions.tare_under(self._stand, float(BUCKET_KG), self._chance))

    def _put_right(self):
        """Takes everything off, cleans and zeroes, if asked to. A tare that stands for the container is kept."""
        scale, chance = self._stand.scale, self._chance
        if self.off_zero:
            self._play(move(scale, 0.0, 0.5))
            self._play(wait(chance.uniform(1, 2)))
            keeps_tare = self._section == "soil" and "container" not in self._stand.keys
            scale.offset, scale.tare = 0.0, float(BUCKET_KG) if keeps_tare else 0.0
            self._play(wait(chance.uniform(3, 5)))
            self.off_zero = False

    def _try(self, frames, mass, what):
        """Plays one load, and holds the software to its rule: a tone, and an entry if the load had settled."""
        stand, desk = self._stand, self.site.desk
        self._heard, entries = [], len(desk.trial.entries)
        stand.watch_for(mass)
        self._play(frames)
        self._play(wait(self._chance.uniform(3, 8)))
        self._play(takewhile(lambda _: not self._said(*_ANSWERS), wait(_WAITS_FOR_A_TONE)))
        self.counts["loads"] += 1
        if stand.has_settled and not (self._said(*_ANSWERS) and desk.trial.entries[entries:]):
            self.unheard.append((what, round(desk.now)))

    def _deliver(self, step, net, container, motion):
        """Until it is heard to be saved. The motion takes the mass in the instrument's units, and the try's number."""
        per_unit, tolerance = UNITS[step.section]
        mass = net * per_unit + container
        self.held[step.id].append((net - self._mud if step.section == "soil" else net, net))
        for tries in count():
            self._put_right()
            if tries == _TRIES_BEFORE_TYPING:
                typed = f"{net:.2f}"
                self.counts["typed"] += 1
                self._press("type", len(typed) + 1, value=typed, load=step.section == "soil")
                return
            self.counts["again"] += tries > 0
            self._try(motion(mass, tries), mass, step.id)
            if len(withdrawn := [event for event in self._said("refused") if event["reason"] == "tared"]) > 1:
                # Earlier loads were withdrawn too, and those have been tipped away.
                for _ in withdrawn:
                    self._press("accept")
            if self._is_saved() or ((tries or self._does("accepts")) and self._accept(net, tolerance)):
                return

    def _is_saved(self):
        last = self._said("captured", "load", "undone")[-1:]
        return bool(last) and last[0]["event"] != "undone"

    def _accept(self, net, tolerance):
        offered = [event["candidates"][-1] for event in self._said("refused") if event.get("candidates")]
        if offered and abs(float(offered[-1]["value"]) - net) <= tolerance / 2:
            self._press("accept")
        return self._is_saved()

    def _weighing(self, mass, tries):
        scale, chance = self._stand.scale, self._chance
        if not tries and self._does("by_the_display"):
            return motions.by_the_display(scale, mass, chance)
        return weigh(scale, mass, self._habits.draw(chance) - ({"haste"} if tries else set()), self, chance)

    def _soil(self, step):
        chance, buckets = self._chance, [float(each) for each in self._field.buckets[step.id]]
        has_container = "container" in self._stand.keys
        for number, soil in enumerate(buckets, 1):
            if has_container and not self._stand.scale.mass and self._does("tares"):
                self._play(motions.tare_under(self._stand, self._empty, chance))
                # What the laptop said of it may have been lost in the wind.
                self.off_zero &= chance.random() < 0.5
            self._is_last = number == len(buckets)
            self._deliver(step, soil + self._mud, float(BUCKET_KG), self._bucket)
            if self._does("mud_in_bucket"):
                self._mud += chance.uniform(0, min(0.6, soil))
            if number == 1 < len(buckets) and step.part == "total" and has_container and self._does("parks"):
                self._play(move(self._stand.scale, 0.0, 0.5))
                self._play(wait(2))
                self._play(motions.park(self._stand.scale, self._empty, chance))
                self._play(wait(chance.uniform(3, 8)))
        self._close(step)

    def _bucket(self, mass, tries):
        scale, chance, empty = self._stand.scale, self._chance, self._empty
        if not (scale.mass or (not tries and self._does("fills_in_place"))):
            yield from self._weighing(mass, tries)
            return
        yield from motions.stand_for(scale, empty, chance.uniform(0.5, 3), chance)
        yield from motions.shovel_in(scale, mass, self, chance)
        if not self._is_last and self._does("empties_in_place"):
            yield from motions.scoop_out(scale, empty, chance)
        else:
            yield from lift(scale, chance)

    def _close(self, step):
        stand, chance = self._stand, self._chance
        self._play(move(stand.scale, 0.0, 0.5))
        self._play(wait(2))
        for tries in range(2 if "container" in stand.keys and "close" not in stand.keys else 0):
            self._put_right()
            if not tries and step.part == "total" and self._does("fills_the_closer"):
                return self._fill_the_closer(step)
            mishaps = self._habits.draw(chance) - {"top_up"} - ({"haste"} if tries else set())
            self._try(weigh(stand.scale, self._empty, mishaps, self, chance), self._empty, f"{step.id} closing")
            if self._is_saved():
                return None
            if any(event["reason"] in ("short_total", "empty") for event in self._said("refused")):
                break
        return self._enter()

    def _enter(self):
        """Again, if what they hear is a refusal."""
        for _ in range(_TRIES_BEFORE_TYPING):
            self._heard = []
            self._press("close")
            self._play(takewhile(lambda _: not self._said("rejected", *_ANSWERS), wait(_WAITS_FOR_A_TONE)))
            if self._said("captured", "rejected"):
                return

    def _fill_the_closer(self, total):
        """Told that the total is complete already, they press Enter, and go on to the clods as usual."""
        scale, chance = self._stand.scale, self._chance
        clods = self._field.buckets[total.id.replace("total", "clods")][0]

        def frames():
            yield from motions.stand_for(scale, self._empty, 0, chance)
            yield from motions.until_steady(scale, self, chance)
            yield from motions.shovel_in(scale, self._empty + float(clods), self, chance)
            yield from lift(scale, chance)

        self._try(frames(), self._empty, f"{total.id} closing")
        if not self._is_saved():
            self._enter()

    def _tin(self, step, following):
        scale, chance = self._stand.scale, self._chance

        def filled_on_the_pan(mass, tries):
            if tries:
                yield from self._weighing(mass, tries)
                return
            yield from motions.stand_for(scale, mass, 0, chance)
            yield from (
                wait(chance.uniform(0, 2)) if chance.random() < 0.3 else motions.until_steady(scale, self, chance)
            )
            yield from motions.shovel_in(scale, self._truth(following), self, chance)
            yield from lift(scale, chance)

        is_on_pan = step.part == "empty" and self._does("tin_on_pan")
        self._deliver(step, self._truth(step), 0, filled_on_the_pan if is_on_pan else self._weighing)
        if is_on_pan and len(self._said("captured")) == 2:
            self.held[following.id].append((self._truth(following),) * 2)

    def _sound(self, step, following):
        sensor, chance, is_probe = self._stand.scale, self._chance, step.section == "moisture"

        def motion(level, tries):
            lack = chance.uniform(1, 2.5) if is_probe and self._does("probe_creeps") else 0.0
            is_hasty = not tries and self._does("by_the_display")
            yield from motions.insert(sensor, level, self, chance, lack=lack, is_hasty=is_hasty)
            if step.part == "surface" and not tries and self._does("runs_on_down"):
                yield from motions.insert(sensor, 10 * self._truth(following), self, chance)
            rest = chance.uniform(1, 5) * (1 if is_probe else 4) if self._does("stays_off_zero") else 0.0
            yield from move(sensor, rest, chance.uniform(0.4, 1.5))

        self._deliver(step, self._truth(step), 0, motion)
        if not is_probe and following.section == "depth" and self._does("is_ahead"):
            self._stand = self._stands["straw"]
            self._play(wait(3))
            mass = chance.uniform(0.2, 1.5)
            self._try(motions.park(self._stand.scale, mass, chance), mass, "straw, too soon")
            self._stand = self._stands["depth"]
            self._play(wait(3))
