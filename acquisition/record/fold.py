"""What each kind of entry does to a trial's state."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from acquisition.procedure.plan import Plan, Plot, Spot
from acquisition.procedure.steps import Section, step
from acquisition.record.details import Details
from acquisition.record.entries import Draft, Entry, Kind
from acquisition.record.values import Malformed, Value, read_number, read_quantity, read_value, text
from devices.units import Quantity, plain


@dataclass(frozen=True, slots=True)
class Position:
    """Where work in a section stands: on this step, or just past it."""

    seq: int
    step: str
    past: bool
    # Why a filled step is being taken again.
    reason: str = ""


@dataclass(frozen=True, slots=True)
class Check:
    """A known mass or gauge block on an instrument. It has no reading if the tester passed it over."""

    instrument: str
    # "before" or "after" the trial's values.
    when: str
    nominal: Quantity
    tolerance: Quantity
    reading: Value | None
    seq: int

    @property
    def agrees(self) -> bool:
        unit = self.tolerance.unit
        return bool(
            self.reading and abs(self.reading.quantity.to(unit) - self.nominal.to(unit)) <= self.tolerance.value
        )


@dataclass
class State:
    uid: str = ""
    origin: str = ""
    simulated: bool = False
    # The file's name, if the trial was imported from a sheet.
    sheet: str | None = None
    details: Details = field(default_factory=Details)
    # The settings of each instrument in the latest rig.
    rig: dict[str, Mapping[str, Any]] = field(default_factory=dict)
    # Every rig with the `seq` from which it held: see `instrument_of`.
    rigs: dict[int, Mapping[str, Mapping[str, Any]]] = field(default_factory=dict)
    # Serial numbers as the instruments themselves gave them.
    identities: dict[str, str] = field(default_factory=dict)
    plan: Plan | None = None

    values: dict[str, Value] = field(default_factory=dict)
    # Of steps that are not closed yet.
    loads: dict[str, tuple[Value, ...]] = field(default_factory=dict)
    # Neither accepted nor weighed again, on steps that are not closed yet.
    candidates: dict[str, tuple[Value, ...]] = field(default_factory=dict)
    positions: dict[Section, Position] = field(default_factory=dict)
    # The last load or value that each instrument gave.
    latest: dict[str, Value] = field(default_factory=dict)
    begun: frozenset[Section] = frozenset()

    # Weighed or typed, and so in place of the rig's.
    containers: dict[str, Value] = field(default_factory=dict)
    checks: tuple[Check, ...] = ()
    tins: dict[str, str] = field(default_factory=dict)
    # The instrument that the tester switched a section to.
    switches: dict[Section, str] = field(default_factory=dict)
    notes: tuple[Entry, ...] = ()

    def copied(self) -> dict[str, Any]:
        held = {part.name: getattr(self, part.name) for part in fields(State)}
        return {name: dict(part) if isinstance(part, dict) else part for name, part in held.items()}

    def instrument_of(self, value: Value) -> Mapping[str, Any] | None:
        """The instrument's settings when the value was taken, whatever became of the rig later."""
        earlier = (rig for seq, rig in reversed(self.rigs.items()) if seq < value.seq)
        return next((rig[str(value.instrument)] for rig in earlier if value.instrument in rig), None)


def undone_actions(entries: Iterable[Entry]) -> dict[int, Entry]:
    """The actions that stand undone, each with the entry that undid it."""
    undone = {}
    for entry in entries:
        if entry.kind is Kind.UNDO:
            undone[entry.data["action"]] = entry
        elif entry.kind is Kind.REDO:
            del undone[entry.data["action"]]
    return undone


def apply(state: State, entry: Entry) -> None:
    if effect := _EFFECTS.get(entry.kind):
        effect(state, entry)


def _open(state: State, entry: Entry) -> None:
    state.uid, state.origin = text(entry.data, "uid"), text(entry.data, "origin")
    state.simulated = bool(entry.data["simulated"])
    state.sheet = text(entry.data, "sheet") if entry.data.get("sheet") else None


def _details(state: State, entry: Entry) -> None:
    state.details = Details.model_validate({**state.details.stated(), **entry.data})


def _rig(state: State, entry: Entry) -> None:
    rig = {name: {**settings, "measures": list(settings["measures"])} for name, settings in entry.data.items()}
    # A container that was edited in the rig is newer than the one that was weighed.
    for name in [name for name in state.containers if name in rig and name in state.rig]:
        if rig[name].get("container") != state.rig[name].get("container"):
            del state.containers[name]
    state.rig = dict(rig)
    state.rigs[entry.seq] = rig


def plan_draft(plan: Plan) -> Draft:
    plot = plan.plot
    spots = {
        section.value: [[spot.pass_number, plain(spot.along_m), plain(spot.across_m)] for spot in spots]
        for section, spots in plan.spots.items()
    }
    sides = [plain(plot.length_m), plain(plot.width_m), plain(plot.working_width_m)]
    return Draft(Kind.PLAN, {"seed": plan.seed, "plot": sides, "spots": spots})


def _plan(state: State, entry: Entry) -> None:
    spots: dict[Section, tuple[Spot, ...]] = {
        section: tuple(
            Spot(int(n), read_number(along), read_number(across)) for n, along, across in entry.data["spots"][section]
        )
        for section in Section
        if section is not Section.TINS
    }
    state.plan = Plan(int(entry.data["seed"]), Plot(*map(read_number, entry.data["plot"])), spots)


def _stand(state: State, entry: Entry, *, past: bool, reason: str | None = None) -> None:
    """Moves the section to the entry's step. While it stays on one step, it keeps its reason for being there."""
    here = step(text(entry.data, "step"))
    if reason is None:
        before = state.positions.get(here.section)
        reason = before.reason if before and before.step == here.id and not past else ""
    state.positions[here.section] = Position(entry.seq, here.id, past, reason)


def _measured(state: State, entry: Entry, loads: tuple[Value, ...] = ()) -> Value:
    value = read_value(entry, loads)
    here = step(value.step)
    if value.unit not in here.units:
        raise Malformed(f"{here.id} is not in {value.unit}")
    state.begun |= {here.section}
    if value.instrument and entry.kind is not Kind.CANDIDATE:
        state.latest[value.instrument] = value
    return value


def _value(state: State, entry: Entry) -> None:
    name = entry.data["step"]
    loads = state.loads.pop(name, ())
    state.values[name] = _measured(state, entry, loads if entry.data["how"] == "loads" else ())
    state.candidates.pop(name, None)
    # A value given for some other step, as in a review, leaves the work where it was.
    position = state.positions.get(step(name).section)
    if not entry.data.get("aside") or (position and position.step == name and not position.past):
        _stand(state, entry, past=True)


def _load(state: State, entry: Entry) -> None:
    load = _measured(state, entry)
    state.loads[load.step] = (*state.loads.get(load.step, ()), load)
    settled = entry.data.get("settles", ())
    if left := tuple(each for each in state.candidates.pop(load.step, ()) if each.seq not in settled):
        state.candidates[load.step] = left
    _stand(state, entry, past=False)


def _candidate(state: State, entry: Entry) -> None:
    candidate = _measured(state, entry)
    state.candidates[candidate.step] = (*state.candidates.get(candidate.step, ()), candidate)


def _restart(state: State, entry: Entry) -> None:
    for name in entry.data["withdraws"]:
        del state.values[name]
    state.loads.pop(entry.data["step"], None)
    _stand(state, entry, past=False)


def _goto(state: State, entry: Entry) -> None:
    _stand(state, entry, past=bool(entry.data.get("skip")), reason=text(entry.data, "reason"))


def _container(state: State, entry: Entry) -> None:
    state.containers[text(entry.data, "instrument")] = read_value(entry)


def _check(state: State, entry: Entry) -> None:
    data = entry.data
    nominal, tolerance = read_quantity(data["nominal"]), read_quantity(data["tolerance"])
    reading = read_value(entry) if "value" in data else None
    for quantity in (nominal, reading.quantity if reading else nominal):
        quantity.to(tolerance.unit)
    state.checks += (Check(text(data, "instrument"), text(data, "when"), nominal, tolerance, reading, entry.seq),)


def _tin(state: State, entry: Entry) -> None:
    state.tins[text(entry.data, "tin")] = text(entry.data, "number")


def _switch(state: State, entry: Entry) -> None:
    state.switches[Section(entry.data["section"])] = text(entry.data, "instrument")


def _identity(state: State, entry: Entry) -> None:
    state.identities[text(entry.data, "instrument")] = text(entry.data, "serial_number")


def _note(state: State, entry: Entry) -> None:
    text(entry.data, "text")
    state.notes += (entry,)


_EFFECTS: dict[Kind, Callable[[State, Entry], None]] = {
    Kind.TRIAL: _open,
    Kind.DETAILS: _details,
    Kind.RIG: _rig,
    Kind.PLAN: _plan,
    Kind.VALUE: _value,
    Kind.LOAD: _load,
    Kind.CANDIDATE: _candidate,
    Kind.RESTART: _restart,
    Kind.GOTO: _goto,
    Kind.CONTAINER: _container,
    Kind.CHECK: _check,
    Kind.TIN: _tin,
    Kind.SWITCH: _switch,
    Kind.IDENTITY: _identity,
    Kind.NOTE: _note,
}
