"""What each kind of entry does to a trial's state."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace

from acquisition.procedure.plan import Plan, Plot, Spot
from acquisition.procedure.steps import Section, step
from acquisition.record import fold_equipment, fold_instruments, fold_moves
from acquisition.record.details import Details
from acquisition.record.entries import Draft, Entry, Kind
from acquisition.record.instruments import Check as Check
from acquisition.record.photo_entries import read_photo_entry
from acquisition.record.state import Position
from acquisition.record.state import State as State
from acquisition.record.values import How, Malformed, Value, read_number, read_value, text
from devices.units import plain

# In the data of an action's first entry: the id and origin of the command that wrote it.
COMMAND = "command"


def undone_actions(entries: Iterable[Entry], before: Mapping[int, Entry] | None = None) -> dict[int, Entry]:
    """The actions that stand undone, each with the entry that undid it. `before` is of earlier entries."""
    undone = dict(before or {})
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
    state.containers_were_shared = entry.data.get("format") == 1


def _details(state: State, entry: Entry) -> None:
    changes = {key: held for key, held in entry.data.items() if key != COMMAND}
    state.details = Details.model_validate(state.details.stated() | changes)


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
    state.on_phones.pop(here.section, None)


def phone_of(entry: Entry) -> object:
    """The `via` of the command that began an action with this entry, or None."""
    stamp = entry.data.get(COMMAND)
    return stamp.get("via") if isinstance(stamp, dict) else None


def is_from_a_phone_aside(entry: Entry) -> bool:
    return bool(entry.data.get("aside") and phone_of(entry))


def _measured(state: State, entry: Entry, loads: tuple[Value, ...] = ()) -> Value:
    value = read_value(entry, loads)
    here = step(value.step)
    if value.unit not in here.units:
        raise Malformed(f"{here.id} is not in {value.unit}")
    fold_equipment.check_circumstances(entry)
    # A candidate may be a stray reading, and cannot be undone, so it must not bind the plan or the methods.
    if entry.kind is not Kind.CANDIDATE:
        state.begun |= {here.section}
        if is_from_a_phone_aside(entry) and value.how is not How.CORRECTED:
            state.on_phones.setdefault(here.section, entry.seq)
        if value.instrument:
            fold_instruments.used(state, value)
    return value


def _value(state: State, entry: Entry) -> None:
    name = entry.data["step"]
    loads = state.loads.pop(name, ())
    state.values[name] = _measured(state, entry, loads if entry.data["how"] == "loads" else ())
    candidates = state.candidates.pop(name, ())
    state.left_in_doubt[name] = candidates if entry.data["how"] == "loads" else ()
    # A value given for some other step, as in a review, leaves the work where it was.
    section = step(name).section
    if not entry.data.get("aside"):
        _stand(state, entry, past=True)
    elif (position := state.positions.get(section)) and position.step == name and not position.past:
        state.positions[section] = Position(position.seq, name, past=True)


def _load(state: State, entry: Entry) -> None:
    load = _measured(state, entry)
    state.loads[load.step] = (*state.loads.get(load.step, ()), load)
    settled = entry.data.get("settles", ())
    if left := tuple(each for each in state.candidates.pop(load.step, ()) if each.seq not in settled):
        state.candidates[load.step] = left
    if not entry.data.get("aside"):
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
    state.empty_tins_first = bool(entry.data.get("empty_tins_first", state.empty_tins_first))
    if entry.data.get("whole_section"):
        section = step(entry.data["step"]).section
        state.positions[section] = replace(state.positions[section], put_off=True)


def _tin(state: State, entry: Entry) -> None:
    tin = text(entry.data, "tin")
    state.tins.pop(tin, None)
    (state.counted_tins if entry.data.get("counted") else state.tins)[tin] = text(entry.data, "number")


def _note(state: State, entry: Entry) -> None:
    text(entry.data, "text")
    state.notes += (entry,)


def _photo(state: State, entry: Entry) -> None:
    state.photos += (read_photo_entry(entry),)


def _confirm(state: State, entry: Entry) -> None:
    step(text(entry.data, "step"))
    text(entry.data, "reason")
    state.confirmed |= {(int(seq), str(flag)): entry for seq, flag in entry.data["flags"]}


def _void(state: State, entry: Entry) -> None:
    text(entry.data, "reason")
    state.void = entry


def _undo(_state: State, entry: Entry) -> None:
    """It works through `undone_actions`."""
    text(entry.data, "reason")


_EFFECTS: dict[Kind, Callable[[State, Entry], None]] = {
    Kind.TRIAL: _open,
    Kind.DETAILS: _details,
    Kind.RIG: fold_instruments.rig,
    Kind.PLAN: _plan,
    Kind.VALUE: _value,
    Kind.LOAD: _load,
    Kind.CANDIDATE: _candidate,
    Kind.RESTART: _restart,
    Kind.GOTO: _goto,
    Kind.MOVE: fold_moves.move,
    Kind.REOPEN: fold_moves.reopen,
    Kind.CONTAINER: fold_instruments.container,
    Kind.CHECK: fold_instruments.check,
    Kind.TIN: _tin,
    Kind.SWITCH: fold_instruments.switch,
    Kind.IDENTITY: fold_instruments.identity,
    Kind.EQUIPMENT: fold_equipment.naming,
    Kind.CALIBRATION: fold_equipment.correction,
    Kind.CLOCK: fold_equipment.clock,
    Kind.NOTE: _note,
    Kind.PHOTO: _photo,
    Kind.CONFIRM: _confirm,
    Kind.VOID: _void,
    Kind.UNDO: _undo,
}
