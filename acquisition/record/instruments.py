"""Which instrument a name stands for as the rig changes, and what a trial knows of that one instrument."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any

from acquisition.procedure.steps import Section
from acquisition.record.values import Value, read_quantity
from devices.units import Quantity

Settings = Mapping[str, Any]

NO_CONTAINER = Quantity(Decimal(0), "g")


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


@dataclass(frozen=True, slots=True)
class KnownInstrument:
    """All this follows the instrument to a new name, and none of it passes to another that takes its name."""

    # The entry that brought it into the trial and the name it had there, which tell it from every other.
    origin: tuple[int, str]
    settings: Settings = field(default_factory=dict)
    # The serial number that the instrument itself gave, if it did.
    identity: str = ""
    # Weighed or typed, and so in place of the rig's.
    containers: Mapping[Section, Value] = field(default_factory=dict)
    checks: tuple[Check, ...] = ()

    def container(self, section: Section) -> Quantity:
        weighed = self.containers.get(section)
        return weighed.quantity if weighed else stated_container(self.settings, section)

    def could_be(self, settings: Settings) -> bool:
        """To fill in a serial number that was blank, or to copy the instrument's own, replaces nothing."""
        stated = self.settings.get("serial_number")
        same_number = not stated or settings.get("serial_number") in (stated, self.identity)
        return same_number and settings.get("profile") == self.settings.get("profile")

    def evidently_is(self, settings: Settings) -> bool:
        """Under another name, it is known by its serial number or by where it is connected."""
        number = settings.get("serial_number")
        numbered = number and number in (self.settings.get("serial_number"), self.identity)
        placed = all(settings.get(key) == self.settings.get(key) for key in ("link", "address", "topic"))
        same_work = set(settings["measures"]) & set(self.settings.get("measures", ()))
        return bool(self.could_be(settings) and same_work and (numbered or placed))


def stated_container(settings: Settings, section: Section) -> Quantity:
    stated = settings.get("container")
    stated = stated.get(section) if isinstance(stated, dict) else stated
    return read_quantity(stated) if stated else NO_CONTAINER


def same_mass(one: Quantity, other: Quantity) -> bool:
    return one.to("g") == other.to("g")


def former_names(known: Mapping[str, KnownInstrument], rig: Mapping[str, Settings]) -> dict[str, str]:
    """For each of the rig's instruments that the trial knows, the name that it had."""
    names = {name: name for name, settings in rig.items() if name in known and known[name].could_be(settings)}
    for name, settings in rig.items():
        free = (old for old, each in known.items() if old not in names.values() and each.evidently_is(settings))
        if name not in names and (old := next(free, None)):
            names[name] = old
    return names
