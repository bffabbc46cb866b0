"""After any run of readings, faults and commands, the journal folds to the live state. Each command is answered."""

import tempfile
from datetime import datetime
from decimal import Decimal
from itertools import chain
from pathlib import Path

from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, invariant, rule

from acquisition.exchange.vetting import vetted
from acquisition.record.history import Fate, history, readings
from acquisition.record.journal import Journal
from acquisition.reports.composing import report_and_record
from acquisition.reports.contents import contents_of
from acquisition.reports.numbering import edition_of
from devices.readings import Identity, Reading, Status
from scoring import impossible
from tests.trials import BALANCE, INSTRUMENTS, Desk

RIG = INSTRUMENTS | {
    "balance": BALANCE,
    "spare": {"profile": "st-gs", "link": "COM7", "measures": ["straw", "soil"], "check": "5 kg"},
}
names = st.sampled_from(list(RIG))
numbers = st.sampled_from(["0", "0.30", "1.20", "5.00", "12.40", "21.20", "60.00", "105", "-3"])
sections = st.sampled_from([None, "moisture", "tins", "depth", "straw", "soil"])
steps = st.sampled_from(
    [f"tin.1.0-10.{part}" for part in ("empty", "wet", "dry")]
    + [f"depth.1.{part}" for part in ("surface", "bottom", "direct")]
    + [f"straw.1.{part}" for part in ("surface", "buried", "long")]
    + ["moisture.1.0-10", "soil.1.total", "soil.1.clods", "soil.3.clods"]
    + ["straw.2.surface", "soil.1.total", "soil.2.total", "soil.2.clods", "depth.2.bottom", "tin.2.0-10.wet"]
)
plain_commands = st.sampled_from(
    [
        "capture",
        "close",
        "accept",
        "undo",
        "undo",
        "redo",
        "skip",
        "reopen",
        "pause",
        "resume",
        "tare",
        "container",
        "check",
        "switch",
    ]
)


def counted(trial):
    """The entries of all that adds to some value, now or once it is closed."""
    parts = chain(*(value.loads or [value] for value in trial.values.values()), *trial.loads.values())
    return {part.seq for part in parts if part.value}


class Trialling(RuleBasedStateMachine):
    @initialize(crew=st.booleans(), step=steps)
    def begin(self, crew, step):
        self.folder = tempfile.TemporaryDirectory()
        self.journal = Journal(Path(self.folder.name))
        self.journal.database.execute("PRAGMA synchronous = OFF")
        self.crew, self.rig = crew, RIG
        self.resume()
        self.do("goto", step=step)

    def teardown(self):
        if hasattr(self, "journal"):
            trial = self.desk.trial
            assert vetted(trial.uid, (), trial.entries) == trial
            edition = edition_of(trial, (), datetime.now().astimezone(), draft=True)
            assert report_and_record(trial, edition, contents_of(trial, edition, ())).blocks
            self.journal.close()
            self.folder.cleanup()

    @rule()
    def resume(self):
        self.desk = Desk(self.journal, instruments=self.rig, crew=self.crew)

    @rule(container=st.sampled_from(["1.2 kg", "2 kg"]), number=st.sampled_from(["A12-0417", "A12-0500"]))
    def edit_the_rig(self, container, number):
        self.disk(full=False)
        self.rig = RIG | {"platform": RIG["platform"] | {"container": container, "serial_number": number}}
        self.resume()

    def do(self, command, **arguments):
        before = len(self.desk.events)
        name = f"{command} {len(self.desk.trial.entries)}"
        self.desk.do(command, id=name, **arguments)
        assert [event.command_id for event in self.desk.events[before:] if event.command_id] == [name]
        if not name.endswith(f" {len(self.desk.trial.entries)}") and self.desk.trial.entries[-1].kind != "candidate":
            written = self.desk.trial.entries
            self.desk.do(command, id=name, **arguments)
            assert self.desk.trial.entries == written

    def armed_instrument(self, lane):
        lanes = self.desk.controller.snapshot().lanes
        return lanes[lane % len(lanes)].instrument or "gauge"

    @rule(lane=st.integers(0, 4), plateaus=st.lists(numbers, min_size=1, max_size=2))
    def weigh(self, lane, plateaus):
        name = self.armed_instrument(lane)
        self.desk.press(name, plateaus[0]) if name in ("gauge", "probe") else self.desk.weigh(name, *plateaus)

    @rule(name=names, value=numbers, frames=st.sampled_from([1, 2, 20]))
    def show(self, name, value, frames):
        self.desk.show(name, value, frames)

    @rule(name=names, status=st.sampled_from([status for status in Status if status is not Status.OK]))
    def misread(self, name, status):
        self.desk.read(name, Reading(status))

    @rule(name=names, up=st.booleans())
    def link(self, name, up):
        self.desk.link(name, up=up)

    @rule(full=st.sampled_from([True, False, False, False]))
    def disk(self, full):
        self.journal.database.execute(f"PRAGMA query_only = {full}")
        self.desk.wait(3)

    @rule(command=plain_commands, section=sections)
    def command(self, command, section):
        self.do(command, section=section)

    @rule(step=steps, back=st.booleans())
    def photo(self, step, back):
        if back and (photos := self.desk.trial.photos):
            self.do("remove_photo", photo=photos[0].seq)
        else:
            self.do("photo", subject="point", step=step, sha256="a" * 64)

    @rule(step=steps)
    def goto(self, step):
        self.do("goto", step=step)

    @rule(section=sections)
    def skip_section(self, section):
        self.do("skip", whole_section=True, section=section)

    @rule(pick=st.integers(0, 99), to=st.integers(0, 99), whole_point=st.booleans())
    def move(self, pick, to, whole_point):
        trial = self.desk.trial
        holding = [step for step in trial.steps if step.id in trial.values or step.id in trial.loads] or trial.steps
        step = holding[pick % len(holding)]
        others = [other.id for other in trial.steps if other.section is step.section]
        self.do("move", step=step.id, to=others[to % len(others)], whole_point=whole_point)
        assert counted(self.desk.trial) == counted(trial)

    @rule(
        step=st.sampled_from(["soil.1.total", "soil.1.clods", "straw.1.surface"]), loads=st.lists(numbers, max_size=5)
    )
    def weigh_on_and_reopen(self, step, loads):
        """With the platform's container, 1.20 closes the loads."""
        self.do("goto", step=step)
        for load in ["21.20", "1.20", *loads]:
            self.desk.weigh("platform" if step.startswith("soil") else "bench", load)
        before = self.desk.trial
        self.do("reopen", step=step)
        assert counted(self.desk.trial) >= counted(before)

    @rule(number=st.sampled_from(["A", "B"]), name=names)
    def identify(self, number, name):
        self.desk.hear(Identity(name, number))

    @rule(value=numbers, step=st.none() | steps, load=st.none() | st.booleans(), section=sections)
    def type(self, value, step, load, section):
        self.do("type", value=value, step=step, load=load, section=section)

    @rule(value=numbers, step=steps)
    def correct(self, value, step):
        self.do("correct", step=step, value=value, reason="misread")

    @rule(pick=st.integers(0, 99))
    def confirm(self, pick):
        if flagged := self.desk.trial.open_flags:
            self.do("confirm", step=flagged[pick % len(flagged)], by="Reviewer B")

    @rule(
        change=st.sampled_from(
            [{"depth_method": "direct"}, {"moisture_points": 1}, {"moisture_method": "oven"}, {"order": "point"}]
        )
    )
    def describe(self, change):
        self.do("details", details=change)

    @invariant()
    def the_journal_folds_to_the_live_state(self):
        assert self.journal.trial("T1") == self.desk.trial

    @invariant()
    def what_was_announced_is_in_the_journal(self):
        stored = {(entry.kind, entry.data.get("step"), entry.data.get("value")) for entry in self.desk.trial.entries}
        for event in self.desk.said("captured", "load"):
            assert ("load" if event["event"] == "load" else "value", event["step"], event["value"]) in stored

    @invariant()
    def no_value_is_impossible_and_each_is_the_sum_of_its_loads(self):
        trial = self.desk.trial
        assert set(trial.values) <= {step.id for step in trial.steps}
        for step, value in trial.values.items():
            assert impossible(trial.measurements.values, step, value.unit) is None
            assert value.how != "loads" or value.value == sum((load.value for load in value.loads), Decimal(0))

    @invariant()
    def the_history_agrees_on_what_stands(self):
        trial = self.desk.trial
        pasts = [past for pasts in history(trial).values() for past in pasts]
        standing = [(past.value.seq, past.value.step) for past in pasts if past.fate is Fate.STANDS]
        held = [(name, part) for name, value in trial.values.items() for part in (value, *value.loads)]
        held += [(name, load) for name, loads in trial.loads.items() for load in loads]
        assert sorted(standing) == sorted((part.seq, name) for name, part in held)
        recorded = [entry.seq for entry in trial.entries if entry.kind in ("value", "load", "candidate")]
        assert [past.value.seq for past in readings(trial)] == recorded


TestTrialling = Trialling.TestCase
TestTrialling.settings = settings(max_examples=40, stateful_step_count=50)
