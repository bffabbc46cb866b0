"""Trials for tests, made through the real controller and journal."""

from dataclasses import replace
from decimal import Decimal
from functools import partial

from acquisition.control import commands
from acquisition.control.controller import Controller, RunSettings
from acquisition.control.dispatch import dispatch
from acquisition.control.recorder import Recorder
from acquisition.control.trial_setup import details_drafts, rig_drafts
from acquisition.record.details import Details
from acquisition.record.fold import State
from acquisition.record.journal import Journal
from acquisition.record.summaries import remember
from devices.readings import Arrival, LinkChange, Reading, Status
from devices.rig import Rig
from simulators.field import BULK_DENSITY, Field
from simulators.scenarios import SCENARIOS

INSTRUMENTS = {
    "probe": {"profile": "number", "link": "mqtt://127.0.0.1:1", "topic": "probe", "unit": "%vol", "trigger": "button"}
    | {"measures": ["moisture"], "serial_number": "P-2207"},
    "gauge": {
        "profile": "mitutoyo-01a",
        "link": "COM1",
        "unit": "mm",
        "measures": ["depth"],
        "serial_number": "G-0193",
    },
    "bench": {"profile": "st-gs", "link": "COM2", "measures": ["straw"], "serial_number": "B15-0881"},
    "platform": {
        "profile": "yaohua-stx",
        "link": "COM3",
        "unit": "kg",
        "measures": ["soil"],
        "serial_number": "A12-0417",
    }
    | {"container": "1.2 kg", "loads": "multiple"},
}
BALANCE = {"profile": "and-standard", "link": "COM4", "measures": ["tins"], "serial_number": "FX-5520"}
DETAILS = {
    "operator": "Tester A",
    "station": "Example Testing Station",
    "client": "Example Cooperative",
    "machine_model": "1GJH-350",
    "site": "Plot 7",
    "working_width_m": "3.5",
    "plot_length_m": 120,
    "plot_width_m": 35,
    "plan_seed": 7,
    "bulk_density": BULK_DENSITY,
    "maize": True,
    "untilled_field": True,
    "machine_in_order": True,
    "skilled_driver": True,
}


class Desk:
    """A controller on a real journal, with a clock that the test turns and instruments that it plays."""

    def __init__(
        self, journal, trial_id="T1", instruments=INSTRUMENTS, details=DETAILS, *, simulated=False, **settings
    ):
        rig, details = Rig.model_validate({"instruments": instruments}), Details.model_validate(details)
        drafts = [*details_drafts(State(), details, 1), *rig_drafts(State(), rig)]
        self.journal, self.now, self.events, self.signals = journal, 100.0, [], []
        self.chain = journal.find(trial_id) or journal.create(
            trial_id, drafts, operator=details.operator, simulated=simulated
        )
        if changed := rig_drafts(journal.trial(trial_id), rig):
            journal.append(self.chain, changed, details.operator)
        recorder = Recorder(journal.trial(trial_id), partial(journal.append, self.chain), self.events.append)
        self.controller = Controller(
            recorder, RunSettings(rig, **settings), lambda *signal: self.signals.append(signal)
        )
        self.controller.arm(self.now)
        for name in instruments:
            self.link(name, up=True)

    @property
    def trial(self):
        return self.controller.trial

    @property
    def lane(self):
        return self.controller.snapshot().lanes[0]

    @property
    def armed(self):
        return self.lane.step and self.lane.step.id

    def said(self, *kinds):
        """The fields of these kinds of event since the last call, which forgets all events."""
        found = [{"event": event.kind, **event.fields} for event in self.events if event.kind in kinds]
        self.events.clear()
        return found

    def hear(self, report):
        self.controller.hear(report)
        self.controller.arm(self.now)

    def link(self, name, *, up):
        self.hear(LinkChange(name, up, self.now))

    def wait(self, seconds):
        self.now += seconds
        self.controller.tick(self.now)
        self.controller.arm(self.now)

    def do(self, command, **arguments):
        self.now += 0.01
        dispatch(self.controller, commands.NAMES[command](**arguments), self.now)
        self.controller.arm(self.now)

    def read(self, name, reading):
        self.now += 0.1
        self.hear(Arrival(name, reading, self.now))

    def show(self, name, value, frames=1, unit=None, stable=None):
        """A tenth of a second each."""
        unit = unit or self.controller.settings.rig.instruments[name].unit or ("g" if name == "balance" else "kg")
        for _ in range(frames):
            self.read(name, Reading(Status.OK, Decimal(value), unit, stable, f"{value} {unit}\r\n".encode()))

    def press(self, name, value):
        self.wait(3)
        self.show(name, value)

    def weigh(self, name, *plateaus, after=6):
        self.wait(after)
        self.show(name, "0.00", 3)
        for plateau in plateaus:
            self.show(name, plateau, 18)
        self.show(name, "0.00", 2)

    def measure(self, field, until=None):
        """Takes the field's true values, up to but not including the step `until`."""
        while (step := self.armed) and step != until:
            name, truth = self.lane.instrument, field.truth[step]
            if name is None:
                self.do("type", value=f"{truth} %vol" if step.startswith("moisture") else str(truth))
            elif step in field.buckets:
                for bucket in (*field.buckets[step][len(self.trial.loads.get(step, ())) :], 0):
                    self.weigh(name, bucket + Decimal("1.20"))
            elif step.startswith(("straw", "tin")):
                self.weigh(name, truth.scaleb(-3) if step.startswith("straw") else truth)
            else:
                self.press(name, truth.scaleb(1) if step.startswith("depth") else truth)
            if [each.reason for each in self.trial.candidates.get(step, ())] == ["faint"]:
                # A few fields have a sample so light, for the digits seen so far, that it is asked about.
                self.do("accept")
            assert step in self.trial.values, self.events[-3:]


def field_of(scenario="pass", seed=1, **tilth):
    return Field(replace(SCENARIOS[scenario].tilth, **tilth), seed)


def store_trial(data, trial_id="T1", scenario="pass", *, seed=1, until=None, details=DETAILS, simulated=False):
    """Stores a trial on one of the simulators' fields, and returns it."""
    instruments = INSTRUMENTS
    if SCENARIOS[scenario].oven:
        instruments = {"balance": BALANCE} | {name: keys for name, keys in INSTRUMENTS.items() if name != "probe"}
    with Journal(data) as journal, journal.writing():
        desk = Desk(journal, trial_id, instruments, details, simulated=simulated, dry_due=True)
        desk.measure(field_of(scenario, seed), until)
        remember(journal, desk.chain, desk.trial)
        return desk.trial
