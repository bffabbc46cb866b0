"""The tester teaches an unknown format: a few loads and what the display shows, then a proof on a fresh one."""

from dataclasses import dataclass, field
from decimal import Decimal
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Literal

import tomlkit

from acquisition.wizard.offers import AGAIN, ELSEWHERE, find_unit, returns_to_zero, when_sent
from acquisition.wizard.profile_files import keep
from acquisition.wizard.proving import attempt, try_out
from acquisition.wizard.questions import Option, Script, enter, enter_meanwhile, ordinary_text, recover, work
from acquisition.wizard.rigfile import RigFile
from devices.discovery.candidates import Keys, Table
from devices.discovery.detection import Wired
from devices.discovery.heard import Heard
from devices.discovery.recording import record_change, record_load
from devices.discovery.search import Search
from devices.learning.learner import learn, readings_of
from devices.learning.samples import Learnt, Load, Sample, Unsettled
from devices.links.endpoints import Server, parse_link
from devices.messages import BadInput, Message, Problem
from devices.units import Quantity, parse_quantity, unit_shown

Teachable = Literal["scale", "gauge"]

_POLL_SECONDS = 0.25
_NONE = Message("Take everything off the scale, and zero it")
_TARED = Message("Put a container on, press Tare, and then put something in it")
_BELOW_ZERO = Message("With a container tared, take everything off, so that it shows less than zero")
_FIRST: dict[Teachable, tuple[Message, ...]] = {
    "scale": (
        _NONE,
        Message("Put a light load on"),
        Message("Put on the heaviest load that you will weigh"),
        _TARED,
        _BELOW_ZERO,
    ),
    "gauge": (
        Message("Set the gauge to zero, or to the least that it can measure"),
        Message("Measure something about a hand long"),
        Message("Measure the greatest length that you will need"),
    ),
}
_FURTHER: dict[Teachable, dict[Load, Message]] = {
    "scale": {
        Load.ANOTHER: Message("Clear any tare, and put another load on"),
        Load.HEAVIER: Message("Clear any tare, and put on a load heavier than any so far"),
        Load.TARED: _TARED,
        Load.BELOW_ZERO: _BELOW_ZERO,
    },
    "gauge": {
        Load.ANOTHER: Message("Measure another length"),
        Load.HEAVIER: Message("Measure a length greater than any so far"),
        Load.BELOW_ZERO: Message("Zero the gauge while it is open, and close it, so that it shows less than zero"),
    },
}
_MORE = Option(Message("Teach it one more"), "more")


@dataclass
class _Lesson:
    endpoint: Wired
    heard: Heard
    unit: str
    # Each sample, with what the tester was asked to do for it.
    taken: list[tuple[Message, Sample]] = field(default_factory=list)
    retaken: list[Message] = field(default_factory=list)
    # Those that fitted no better the second time, so are no slip of the tester's: some scales send a code below zero.
    odd: list[Sample] = field(default_factory=list)

    @property
    def samples(self) -> list[Sample]:
        return [sample for _todo, sample in self.taken]

    def take(self, todo: Message, why: Message | None = None) -> Script[bool]:
        """Adds a sample, unless the tester cannot give this one."""
        how = Message(
            "When the display is steady, type the number that it shows, in {unit}. If this cannot be done, leave it "
            "empty.",
            unit=unit_shown(self.unit),
        )
        note = Message("{lines}", lines=[why, how]) if why else how
        while True:
            overhear = partial(record_change, self.endpoint, self.heard)
            display, between = yield from enter_meanwhile(todo, self._display, note, overhear)
            if display is None:
                return False
            chunks = yield from work(Message("Listening"), partial(record_load, self.endpoint, self.heard))
            if not isinstance(chunks, Problem):
                self.taken.append((todo, Sample(chunks, display, between, tared=todo in (_TARED, _BELOW_ZERO))))
                return True
            options = [Option(Message("Try it again"), True), Option(Message("Go on without this one"), False)]
            if not (yield from recover(chunks, options)):
                return False

    def _display(self, typed: str) -> Quantity | None:
        display = parse_quantity(typed, self.unit) if typed else None
        if display and display.unit != self.unit:
            raise BadInput("Keep the instrument set to {unit}, and type only the number.", unit=unit_shown(self.unit))
        return display

    def learn(self, kind: Teachable) -> Script[Learnt | Problem]:
        """Asks for further loads until only one layout fits, or the tester has no more to give."""
        while True:
            outcome = yield from work(Message("Working out its format"), partial(_learn, kind, self.samples))
            if isinstance(outcome, Problem):
                return outcome
            if isinstance(outcome, Learnt):
                return self._misread(outcome) or outcome
            if outcome.again is not None:
                todo, sample = self.taken.pop(outcome.again)
                if todo in self.retaken:
                    self.odd.append(sample)
                else:
                    self.retaken.append(todo)
                    yield from self.take(todo, outcome.why)
            elif outcome.load is None:
                return Problem(
                    "{why} Choose another output format in the instrument's menu, or check the cable, and look again.",
                    why=outcome.why,
                )
            elif not (
                yield from self.take(_FURTHER[kind].get(outcome.load, _FURTHER[kind][Load.ANOTHER]), outcome.why)
            ):
                return Problem(outcome.why)

    def _misread(self, learnt: Learnt) -> Problem | None:
        for sample in self.odd:
            for reading in readings_of(learnt.profile, b"".join(sample.chunks))[-1:]:
                if (sent := Quantity(reading.value or Decimal(0), reading.unit or self.unit)) != sample.display:
                    return Problem(
                        "While its display shows {shown}, it seems to send {sent}. Set it in its menu to send what it "
                        "shows, and look again.",
                        shown=sample.display,
                        sent=sent,
                    )
        return None


def _learn(kind: Teachable, samples: list[Sample], search: Search) -> Learnt | Unsettled:
    return learn(kind, samples)


def teach(rig: RigFile, link: str, kind: Teachable, heard: Heard) -> Script[Table | Problem | str]:
    """The keys that read the instrument by a new profile, which is saved; or what the tester chose instead."""
    endpoint = parse_link(link)
    assert isinstance(endpoint, Wired)
    lesson = _Lesson(endpoint, heard, (yield from find_unit(kind)))
    trigger = "settle" if heard.streams or heard.request else (yield from when_sent())
    if kind == "gauge" and trigger == "settle" and not (yield from returns_to_zero()):
        trigger = "key"
    reach = _reach(heard, tunable=not isinstance(endpoint, Server))
    for todo in _FIRST[kind]:
        yield from lesson.take(todo)
    while True:
        learnt = yield from lesson.learn(kind)
        if isinstance(learnt, Problem):
            return learnt
        used = [sample.display for sample in lesson.samples]
        blind = trigger == "settle" and _is_blind_while_moving(learnt, lesson.samples)
        keys: Table = {"link": link, "trigger": "key" if blind else trigger}
        proof = partial(_attempt, rig, _with_keys(learnt.toml, reach), used)
        choice = yield from try_out(proof, keys, [_MORE, AGAIN, ELSEWHERE], compare=True)
        if isinstance(choice, dict):
            break
        if choice != _MORE.value:
            return choice
        yield from lesson.take(_FURTHER[kind][Load.ANOTHER], Message("Best is the one that was not read right."))
    note = Message("Its format is saved under this name, and need not be taught again.")
    if learnt.most:
        limit = Message("It reads up to {most}. For more, teach it again with a larger value.", most=learnt.most)
        note = Message("{lines}", lines=[note, limit])
    while True:
        name = yield from enter(Message("What is its make and model?"), _model, note)
        content = _with_keys(learnt.toml, {"instruments": name, "trigger": choice["trigger"]} | reach).encode()
        path = yield from work(Message("Saving"), partial(_keep, rig, name, content))
        if not isinstance(path, Problem):
            return {"profile": str(path), "link": link, "unit": learnt.profile.unit}
        note = path.message


def _is_blind_while_moving(learnt: Learnt, samples: list[Sample]) -> bool:
    """Whether frames came between the loads, but no value. Nothing then shows that a load was lifted as it stood."""
    between = b"".join(sample.between for sample in samples)
    readings, shown = readings_of(learnt.profile, between), {sample.display.value for sample in samples}
    # A recording may begin or end in mid-frame, and some loads on the way were steady though they were not taught.
    spare = len(samples) * max((len(each.raw) for each in readings), default=0)
    passing = {each.value for each in readings} - shown
    return len(passing) < len(samples) and len(between) - sum(len(each.raw) for each in readings) > spare


def _keep(rig: RigFile, name: str, content: bytes, _search: Search) -> Path:
    return keep(rig, name, content)


def _model(typed: str) -> str:
    if not ordinary_text(typed):
        raise BadInput("Write what its label says, such as XK3190-A12.")
    return typed


def _reach(heard: Heard, *, tunable: bool) -> Table:
    keys: Table = {"baud": heard.line.baud} if tunable else {}
    if heard.line.framing != "8N1":
        keys["framing"] = heard.line.framing
    if heard.request:
        keys |= {"request": heard.request, "poll_seconds": _POLL_SECONDS, "only_when_asked": True}
    return keys


def _with_keys(toml: str, keys: Table) -> str:
    document = tomlkit.parse(toml)
    document.update(keys)
    return document.as_string()


def _attempt(rig: RigFile, toml: str, used: list[Quantity], keys: Keys, with_zero: bool, search: Search) -> Quantity:
    """A profile is read from a file, and one that is not proved yet must not be found later."""
    lightest = min((each for each in used if each.value > 0), key=lambda each: each.value, default=used[0])
    with TemporaryDirectory() as folder:
        (path := Path(folder, "taught.toml")).write_text(toml, encoding="utf-8")
        return attempt(rig, lightest, used, {**keys, "profile": str(path)}, with_zero, search)
