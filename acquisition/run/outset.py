"""Reads the clock and the register for a run that is about to begin."""

from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from acquisition.control.events import Event, EventKind
from acquisition.control.outset import Outset
from acquisition.record import journal as journals
from acquisition.record.clock_check import clock_doubt, trust_clock
from acquisition.record.journal import Journal
from acquisition.record.register import Registered, described_rig, load_register, two_dates, whole_register
from devices.messages import Message, Problem
from devices.rig import Rig, load_rig
from devices.userfiles import has_instruments


def _register(data: Path, rig: Rig) -> tuple[list[Registered], list[Message]]:
    """A fault in it must not keep a crew from measuring. A demo has nothing to do with the station's equipment."""
    try:
        return [] if rig.simulation and rig.simulation.operators else load_register(data), []
    except Problem as problem:
        return [], [Message("The register of equipment is not used. {fault}", fault=problem.message)]


def as_registered(data: Path, rig: Rig) -> Rig:
    """With what the register knows of its instruments."""
    return described_rig(rig, _register(data, rig)[0])


def read_outset(journal: Journal, rig: Rig) -> Outset:
    register, faults = _register(journal.folder, rig)
    faults += filter(None, (two_dates(name, each, register) for name, each in rig.instruments.items()))
    # A trial that is opened without instruments can still name those of the station's own rig.
    if not rig.instruments and has_instruments(path := journal.folder / "rig.toml"):
        with suppress(Problem):
            rig = load_rig(path)
    return Outset(journals.wall_time(), clock_doubt(journal), tuple(whole_register(rig, register)), tuple(faults))


def clock_keeper(data: Path, outset: Outset) -> Callable[[Event], None]:
    """A listener that spares the next trial the question, once the tester has said that the clock is right."""

    def hear(event: Event) -> None:
        if outset.clock and event.kind is EventKind.DONE and event.fields.get("command") == "clock":
            with suppress(Problem):
                trust_clock(data, outset.clock)

    return hear
