"""What the entries that put values under another step do to a trial's state: moving, and reopening."""

from dataclasses import replace
from itertools import chain

from acquisition.procedure.steps import WEIGHED_IN_LOADS, step
from acquisition.record.entries import Entry
from acquisition.record.state import Position, State
from acquisition.record.values import How, Malformed, Value, text


def _under(name: str, value: Value) -> Value:
    return replace(value, step=name, loads=tuple(replace(load, step=name) for load in value.loads))


def destinations(entry: Entry) -> dict[str, str]:
    """For each step of a move, the step that gets all that it holds."""
    swaps = dict(entry.data["swaps"].items())
    both_ways = swaps | {to: name for name, to in swaps.items()}
    sections = {step(name).section for name in both_ways}
    if len(both_ways) != 2 * len(swaps) or len(sections) != 1 or entry.data["step"] not in swaps:
        raise Malformed("a move swaps pairs of steps in one section")
    return both_ways


def move(state: State, entry: Entry) -> None:
    to = destinations(entry)
    text(entry.data, "reason")
    section = step(entry.data["step"]).section
    position, filled = state.positions.get(section), set(state.values)
    state.values = {to.get(name, name): _under(to.get(name, name), value) for name, value in state.values.items()}
    for held in (state.loads, state.candidates, state.left_in_doubt):
        held |= {
            to[name]: tuple(_under(to[name], each) for each in parts)
            for name, parts in [(name, held.pop(name)) for name in to if name in held]
        }
    if position is None or position.step not in to:
        return
    here, there = position.step, to[position.step]
    # The crew is where its last value, or the loads that it is adding up, really came from.
    if (here in filled and there not in filled) if position.past else there in state.loads:
        state.positions[section] = replace(position, step=there)
    elif here in state.values and here not in state.loads:
        state.positions[section] = replace(position, past=True, reason="")


def reopen(state: State, entry: Entry) -> None:
    """The step's value is loads again. So are the later values that it `takes`, with the later loads and candidates."""
    here, takes = step(text(entry.data, "step")), entry.data["takes"]
    if here.section not in WEIGHED_IN_LOADS or not all(type(seq) is int for seq in takes):
        raise Malformed("only straw and soil are weighed in loads")

    def taken(value: Value) -> bool:
        return value.step == here.id or (value.seq in takes and step(value.step).section is here.section)

    loads: list[Value] = []
    candidates: list[Value] = []
    for value in list(filter(taken, state.values.values())):
        del state.values[value.step]
        loads += value.loads or ([value] if value.value and value.how is not How.LOADS else [])
        candidates += state.left_in_doubt.pop(value.step, ())
    for held, gathered in ((state.loads, loads), (state.candidates, candidates)):
        gathered += filter(taken, chain(*held.values()))
        for name in list(held):
            if left := tuple(each for each in held.pop(name) if not taken(each)):
                held[name] = left
        if gathered:
            held[here.id] = tuple(_under(here.id, each) for each in sorted(gathered, key=lambda each: each.seq))
    state.positions[here.section] = Position(entry.seq, here.id, past=False)
