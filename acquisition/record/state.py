"""What a trial's entries come to."""

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from typing import Any

from acquisition.procedure.plan import Plan
from acquisition.procedure.steps import Section
from acquisition.record.details import Details
from acquisition.record.entries import Entry
from acquisition.record.equipment import Correction, Naming
from acquisition.record.instruments import Check, KnownInstrument, Settings
from acquisition.record.photo_entries import Photo
from acquisition.record.values import Value
from devices.units import Quantity


@dataclass(frozen=True, slots=True)
class Position:
    """Where work in a section stands: on this step, or just past it."""

    seq: int
    step: str
    past: bool
    # Why a filled step is being taken again.
    reason: str = ""
    # The whole section waits until the others are done.
    put_off: bool = False


@dataclass
class State:
    uid: str = ""
    origin: str = ""
    simulated: bool = False
    # The file's name, if the trial was imported from a sheet.
    sheet: str | None = None
    # Begun under format 1, in which a container that was weighed served all of its scale's sections.
    containers_were_shared: bool = False
    details: Details = field(default_factory=Details)
    # The settings of each instrument in the latest rig.
    rig: dict[str, Settings] = field(default_factory=dict)
    # By name, with those that have left the rig.
    instruments: dict[str, KnownInstrument] = field(default_factory=dict)
    # `instruments` as each rig and each serial number left them, by that entry's `seq`: see `known_when`.
    rigs: dict[int, Mapping[str, KnownInstrument]] = field(default_factory=dict)
    plan: Plan | None = None

    values: dict[str, Value] = field(default_factory=dict)
    # Of steps that are not closed yet.
    loads: dict[str, tuple[Value, ...]] = field(default_factory=dict)
    # Neither accepted nor weighed again, on steps that are not closed yet.
    candidates: dict[str, tuple[Value, ...]] = field(default_factory=dict)
    # Those that a step still had when its loads were closed. They come back if it is reopened.
    left_in_doubt: dict[str, tuple[Value, ...]] = field(default_factory=dict)
    positions: dict[Section, Position] = field(default_factory=dict)
    # The sections that a phone is filling while the laptop works elsewhere, each with its first such entry's `seq`.
    on_phones: dict[Section, int] = field(default_factory=dict)
    # All the tins are weighed empty before any is weighed with its soil.
    empty_tins_first: bool = False
    # The last load or value that each instrument gave.
    latest: dict[str, Value] = field(default_factory=dict)
    # The sections that have had a value or a load.
    begun: frozenset[Section] = frozenset()

    # The container that each section was last weighed in, or was given.
    containers_in_use: dict[Section, Quantity] = field(default_factory=dict)
    checks: tuple[Check, ...] = ()
    # The numbers that were given; and for moved tins that have none, those that the prompts use.
    tins: dict[str, str] = field(default_factory=dict)
    counted_tins: dict[str, str] = field(default_factory=dict)
    # The instrument that the tester switched a section to.
    switches: dict[Section, str] = field(default_factory=dict)
    namings: tuple[Naming, ...] = ()
    equipment_corrections: tuple[Correction, ...] = ()
    # Times in the data folder that a clock which was ahead gave, each with the entry that says so.
    wrong_times: dict[str, Entry] = field(default_factory=dict)
    notes: tuple[Entry, ...] = ()
    # Those that were not taken back, oldest first.
    photos: tuple[Photo, ...] = ()
    # For a value's `seq` and one of its flags, the entry that says it was checked and stands.
    confirmed: dict[tuple[int, str], Entry] = field(default_factory=dict)
    # The entry that made the trial void.
    void: Entry | None = None

    def copied(self) -> dict[str, Any]:
        held = {part.name: getattr(self, part.name) for part in fields(State)}
        return {name: dict(part) if isinstance(part, dict) else part for name, part in held.items()}

    @property
    def identities(self) -> dict[str, str]:
        """Serial numbers as the instruments themselves gave them."""
        return {name: each.identity for name, each in self.instruments.items() if each.identity}

    def instrument(self, name: str) -> KnownInstrument:
        return self.instruments.get(name) or KnownInstrument((0, name))

    def known_when(self, value: Value) -> KnownInstrument:
        """The instrument that gave the value, as it was then, whatever became of the rig later."""
        return self.known_at(str(value.instrument), value.seq)

    def known_at(self, name: str, seq: int) -> KnownInstrument:
        rig = next((rig for since, rig in reversed(self.rigs.items()) if since < seq), {})
        return rig.get(name) or KnownInstrument((0, name))

    def instrument_of(self, value: Value) -> Settings | None:
        return self.known_when(value).settings or None
