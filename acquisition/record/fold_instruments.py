"""What the entries about instruments do to a trial's state: rigs, serial numbers, containers, checks and switches."""

from dataclasses import replace

from acquisition.procedure.steps import WEIGHED_IN_LOADS, Section, step
from acquisition.record.entries import Entry
from acquisition.record.instruments import (
    Check,
    KnownInstrument,
    Settings,
    former_names,
    same_mass,
    stated_container,
)
from acquisition.record.state import State
from acquisition.record.values import Value, read_quantity, read_value, text


def rig(state: State, entry: Entry) -> None:
    state.rig = {name: {**settings, "measures": list(settings["measures"])} for name, settings in entry.data.items()}
    known, former = state.instruments, former_names(state.instruments, state.rig)
    # What has only left the rig keeps its name, and may come back under it.
    names = {name: name for name in known if name not in state.rig and name not in former.values()} | former
    state.instruments = {name: known[old] for name, old in names.items()}
    for name, settings in state.rig.items():
        state.instruments[name] = _with_settings(
            state.instruments.get(name) or KnownInstrument((entry.seq, name)), settings
        )
    state.latest = {name: state.latest[old] for name, old in names.items() if old in state.latest}
    renamed = {old: name for name, old in former.items()}
    state.switches = {section: renamed.get(name, name) for section, name in state.switches.items()}
    state.rigs[entry.seq] = dict(state.instruments)


def _with_settings(known: KnownInstrument, settings: Settings) -> KnownInstrument:
    """A container that was edited in the rig is newer than the one that was weighed."""
    unedited = [
        section
        for section in WEIGHED_IN_LOADS
        if same_mass(stated_container(known.settings, section), stated_container(settings, section))
    ]
    containers = {section: weighed for section, weighed in known.containers.items() if section in unedited}
    return replace(known, settings=settings, containers=containers)


def identity(state: State, entry: Entry) -> None:
    name, number = text(entry.data, "instrument"), text(entry.data, "serial_number")
    known = state.instrument(name)
    if known.identity not in ("", number):
        known = KnownInstrument((entry.seq, name), known.settings)
        state.latest.pop(name, None)
    state.instruments[name] = replace(known, identity=number)
    state.rigs[entry.seq] = dict(state.instruments)


def container(state: State, entry: Entry) -> None:
    name, weighed = text(entry.data, "instrument"), read_value(entry)
    weighed.quantity.to("g")
    known = state.instrument(name)
    sections = [Section(entry.data["section"])] if "section" in entry.data else WEIGHED_IN_LOADS
    state.instruments[name] = replace(known, containers={**known.containers, **dict.fromkeys(sections, weighed)})
    if state.containers_were_shared:
        sections = [*sections, *(each for each in WEIGHED_IN_LOADS if each not in known.containers)]
    for section in WEIGHED_IN_LOADS:
        if section in sections and section in known.settings.get("measures", ()):
            state.containers_in_use[section] = weighed.quantity


def used(state: State, value: Value) -> None:
    """An instrument gave this load or value."""
    name, section = str(value.instrument), step(value.step).section
    state.latest[name] = value
    if section in WEIGHED_IN_LOADS and name in state.rig:
        state.containers_in_use[section] = state.instrument(name).container(section)


def check(state: State, entry: Entry) -> None:
    data = entry.data
    nominal, tolerance = read_quantity(data["nominal"]), read_quantity(data["tolerance"])
    reading = read_value(entry) if "value" in data else None
    for quantity in (nominal, reading.quantity if reading else nominal):
        quantity.to(tolerance.unit)
    made = Check(text(data, "instrument"), text(data, "when"), nominal, tolerance, reading, entry.seq)
    known = state.instrument(made.instrument)
    state.instruments[made.instrument] = replace(known, checks=(*known.checks, made))
    state.checks += (made,)


def switch(state: State, entry: Entry) -> None:
    section, name = Section(entry.data["section"]), text(entry.data, "instrument")
    state.switches[section] = name
    # To choose a scale is to choose its own container. One that has none may be about to get the bucket just weighed.
    weighed = any(section in each.containers for each in state.instruments.values())
    if not weighed or state.instrument(name).container(section).value:
        state.containers_in_use.pop(section, None)
