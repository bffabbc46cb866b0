"""A trial's instruments in the field, streaming into a real controller and journal in virtual time."""

from decimal import Decimal

from devices.readings import Arrival
from simulators.operator import BUCKET_KG
from simulators.physics import BALANCE, BENCH, CALM, FRAME_SECONDS, PLATFORM, Scale, ScaleModel
from tests.benchmarks.capture import Line
from tests.trials import DETAILS, Desk

BAG_KG = Decimal("0.02")
GAUGE = ScaleModel("mm", 600, Decimal("0.1"))
PROBE = ScaleModel("%vol", 100, Decimal("0.1"))
_FRAMES_A_TICK = 5


class Stand:
    """One instrument. It sends every `pace`th frame."""

    def __init__(self, name, model, weather, noise, chance, keys, pace=1):
        self.name, self.pace = name, pace
        self.keys = {"profile": "plain-line", "link": f"/dev/{name}", "unit": model.unit, **keys}
        self.scale, self.line = Scale(model, weather, chance), Line(model, noise, chance)
        self.connected = self.is_on = True
        self.is_mute_at_zero = False
        self.watch_for(0)

    def watch_for(self, mass):
        """`has_settled` then tells whether it has lain still for a second, and for three of the frames sent."""
        self._least, self._still, self.has_settled = mass - 5 * self.scale.division, 0, False

    def frame(self, number):
        scale = self.scale
        display = scale.frame()
        is_seen = self.connected and self.is_on
        is_still = scale.mass >= self._least and scale.settled and abs(scale.push) <= scale.division
        self._still = self._still + 1 if is_seen and is_still else 0
        self.has_settled |= self._still >= max(1 / FRAME_SECONDS, 3 * self.pace)
        if is_seen and number % self.pace == 0 and (display.value or not self.is_mute_at_zero):
            return self.line.transmit(display)
        return None


def stands_for(weather, noise, chance):
    """A rig, by section. Stations differ in what they own, and in how they set it up."""

    def scale(name, model, **keys):
        stand = Stand(name, model, weather, noise, chance, keys)
        stand.is_mute_at_zero = chance.random() < 0.1
        # Crumbs, or a division of drift.
        stand.scale.offset = stand.scale.division * chance.choice((0, 0, 0, 1, -1, chance.uniform(1, 6)))
        return stand

    def sensor(name, model, section, pace):
        stand = Stand(name, model, CALM, noise, chance, {"measures": [section]}, pace)
        stand.line.sends_flag = False
        return stand

    stands = {"depth": sensor("gauge", GAUGE, "depth", 2)}
    if chance.random() < 0.3:
        stands["tins"] = scale("balance", BALANCE, measures=["tins"])
    else:
        stands["moisture"] = sensor("probe", PROBE, "moisture", 5)
    bag, bucket = f"{BAG_KG} kg", f"{BUCKET_KG} kg"
    if chance.random() < 0.2:
        model = ScaleModel("kg", 30, BENCH.division)
        keys = {"container": {"straw": bag, "soil": bucket}, "loads": {"soil": "multiple"}}
        stands["straw"] = stands["soil"] = scale("scale", model, measures=["straw", "soil"], **keys)
    else:
        stands["straw"] = scale("bench", BENCH, measures=["straw"], **chance.choice(({}, {"container": bag})))
        # With no container in the rig, the bucket is tared with the scale's key.
        keys = chance.choices(({"container": bucket}, {"container": bucket, "close": "key"}, {}), (8, 1, 1))[0]
        stands["soil"] = scale("platform", PLATFORM, measures=["soil"], loads="multiple", **keys)
    return stands


class Site:
    """Only the instrument at hand is played, since one that stands idle changes nothing."""

    def __init__(self, journal, stands, on_event):
        rig = {stand.name: stand.keys for stand in stands.values()}
        details = DETAILS | {"moisture_method": "oven" if "tins" in stands else "probe"}
        self.desk = Desk(journal, "T1", rig, details, dry_due=True)
        self._on_event, self._frames = on_event, 0

    def play(self, stand, frames):
        desk = self.desk
        for _ in frames:
            self._frames += 1
            desk.now += FRAME_SECONDS
            if reading := stand.frame(self._frames):
                desk.hear(Arrival(stand.name, reading, desk.now))
            if self._frames % _FRAMES_A_TICK == 0:
                desk.wait(0)
            self._announce()

    def do(self, command, **arguments):
        self.desk.do(command, **arguments)
        self._announce()

    def plug(self, stand, connected):
        stand.connected = connected
        self.desk.link(stand.name, up=connected)

    def _announce(self):
        for event in self.desk.events:
            self._on_event({"event": event.kind.value, **event.fields})
        self.desk.events.clear()
