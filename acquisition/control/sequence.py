"""What comes next: which sections are worked together, and each lane's next step or weighing."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

from acquisition.control.containers import ContainerChange, container_change
from acquisition.procedure.steps import WEIGHED_IN_LOADS, Section, Step, tin_of
from acquisition.record.entries import Kind
from acquisition.record.trial import Trial
from devices.rig import Rig
from devices.units import Quantity

_LEAST_DRYING = timedelta(hours=6)
# What stands for a step's name during a weighing that fills none.
WEIGHING_NAMES = ("check.before", "check.after", "container")


@dataclass(frozen=True, slots=True)
class ContainerWeighing:
    """The empty container, which fills no step."""

    # Set if fieldgauge asks for it, and not the tester.
    change: ContainerChange | None = None


@dataclass(frozen=True, slots=True)
class CheckWeighing:
    """A known mass or gauge block, which fills no step."""

    nominal: Quantity
    when: str


@dataclass(frozen=True, slots=True)
class Target:
    """What an instrument's next value is for."""

    section: Section
    instrument: str | None
    purpose: Step | ContainerWeighing | CheckWeighing

    @property
    def step(self) -> Step | None:
        return self.purpose if isinstance(self.purpose, Step) else None

    @property
    def name(self) -> str:
        if isinstance(self.purpose, Step):
            return self.purpose.id
        return f"check.{self.purpose.when}" if isinstance(self.purpose, CheckWeighing) else "container"

    @property
    def change(self) -> ContainerChange | None:
        return self.purpose.change if isinstance(self.purpose, ContainerWeighing) else None


def instruments_for(rig: Rig, section: Section) -> list[str]:
    return [name for name, instrument in rig.instruments.items() if section in instrument.measures]


def instrument_for(trial: Trial, rig: Rig, section: Section) -> str | None:
    names = instruments_for(rig, section)
    return trial.switches[section] if trial.switches.get(section) in names else next(iter(names), None)


def lanes_of(trial: Trial, rig: Rig, chosen: Sequence[Section], *, crew: bool) -> list[tuple[Section, ...]]:
    """With a crew, sections run side by side unless they need the same instrument."""
    planned = {step.section for step in trial.steps}
    lanes: dict[object, list[Section]] = {}
    for section in [section for section in Section if section in chosen and section in planned] or chosen[:1]:
        key = (instrument_for(trial, rig, section) or (section,)) if crew else None
        lanes.setdefault(key, []).append(section)
    return [tuple(sections) for sections in lanes.values()]


def dry_tins_are_due(trial: Trial, chosen: Sequence[Section], now: datetime) -> bool:
    """Asked when a run starts. A run that resumes in the field, with the tins still wet, does not ask for them dry."""
    steps = [step for step in trial.steps if step.section in chosen and step.part != "dry"]
    wet = [trial.values.get(step.id) for step in steps if step.part == "wet"]
    if not all(wet):
        return False
    dried = all(now - datetime.fromisoformat(value.time) >= _LEAST_DRYING for value in wet if value)
    return dried or all(step.id in trial.values for step in steps)


def in_working_order(trial: Trial) -> list[Step]:
    """Point by point, straw and soil take turns. Whichever the crew began with goes first."""
    steps = list(trial.steps)
    if trial.empty_tins_first:
        tins = iter(sorted((step for step in steps if step.part in ("empty", "wet")), key=lambda step: step.part))
        steps = [next(tins) if step.part in ("empty", "wet") else step for step in steps]
    if trial.details.order == "section":
        return steps
    weighed = {step.id: step for step in trial.steps if step.section in WEIGHED_IN_LOADS}
    values = (e.data["step"] for e in trial.entries if e.kind is Kind.VALUE and e.action not in trial.undone)
    first = next((weighed[name].section for name in values if name in weighed), Section.STRAW)
    by_point = iter(sorted(weighed.values(), key=lambda step: (step.point, step.section is not first)))
    return [next(by_point) if step.id in weighed else step for step in steps]


def next_empty_tin(trial: Trial, wet: Step) -> Step | None:
    """What a tester who is asked for this step would weigh instead, if the empty tins are being weighed in a row."""
    if wet.part != "wet" or wet.id in trial.values or trial.empty_tins_first:
        return None
    return next((step for step in trial.steps if step.part == "empty" and step.id not in trial.values), None)


def next_step(trial: Trial, sections: Sequence[Section], *, dry_due: bool) -> Step | None:
    """The step that the lane stands on, or else the first empty one after it, coming round to any that were skipped.

    A whole section that was skipped, or that a phone is filling, waits for all the others. Dry tins wait until they are
    due or one has been weighed.
    """
    steps = [step for step in in_working_order(trial) if step.section in sections]
    names = [step.id for step in steps]
    positions = {section: spot for section in sections if (spot := trial.positions.get(section)) and spot.step in names}
    start = 0
    if positions:
        position = max(positions.values(), key=lambda spot: spot.seq)
        start = names.index(position.step)
        if not position.past:
            return steps[start]
        start += 1
        dry_due |= steps[start - 1].part == "dry"
    dry_due |= any(step.part == "dry" and step.id in trial.values for step in steps)
    empty = (step for step in steps[start:] + steps[:start] if step.id not in trial.values)
    due = (step for step in empty if step.part != "dry" or (dry_due and f"{tin_of(step)}.wet" in trial.values))
    put_off = trial.on_phones | {section: spot.seq for section, spot in positions.items() if spot.put_off}
    return min(due, key=lambda step: put_off.get(step.section, 0), default=None)


def next_target(trial: Trial, rig: Rig, sections: Sequence[Section], *, dry_due: bool) -> Target | None:
    """The next step, or before it a check that the rig asks for, or the container if that has changed."""
    step = next_step(trial, sections, dry_due=dry_due)
    name = step and instrument_for(trial, rig, step.section)
    for section in sections:
        used = instrument_for(trial, rig, section)
        if used is None or (nominal := rig.instruments[used].check) is None:
            continue
        checks = trial.instrument(used).checks
        if used == name and used not in trial.latest:
            if step and not any(check.agrees or check.reading is None for check in checks):
                return Target(step.section, used, CheckWeighing(nominal, "before"))
        elif used != name and used in trial.latest:
            its_sections = [each for each in sections if instrument_for(trial, rig, each) == used]
            finished = next_step(trial, its_sections, dry_due=dry_due) is None
            if finished and not any(check.seq > trial.latest[used].seq for check in checks):
                return Target(section, used, CheckWeighing(nominal, "after"))
    if step and name and (change := container_change(trial, name, rig.instruments[name], step.section)):
        return Target(step.section, name, ContainerWeighing(change))
    return Target(step.section, name or None, step) if step else None
