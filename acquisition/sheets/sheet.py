"""What a sheet holds, whether it was read from a file or is about to be written to one."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Self

from acquisition.record.details import Details
from acquisition.record.stage import last_change
from acquisition.record.stated_date import date_of_test
from acquisition.record.trial import Trial
from acquisition.sheets import columns
from acquisition.sheets.columns import Column
from acquisition.sheets.facts import DENSITIES, WRITTEN, written_fact
from devices.messages import Message
from devices.units import Quantity
from scoring import ATTESTATIONS, DEPTH_POINTS, LAYERS, Measurements


@dataclass(frozen=True, slots=True)
class Note:
    """In the sheet's own words, about a step or about the whole trial."""

    text: str
    step: str | None = None


@dataclass(frozen=True)
class Sheet:
    # By step id, in the step's unit.
    values: dict[str, Quantity] = field(default_factory=dict)
    details: Details = field(default_factory=Details)
    trial_id: str | None = None
    simulated: bool = False
    # The hash of the record that it was exported from, as a report prints it.
    record: str | None = None
    # Of a sheet that was read: values as they were written, where that was in another unit, and what was passed over.
    written: dict[str, Quantity] = field(default_factory=dict)
    notices: tuple[Message, ...] = ()
    notes: tuple[Note, ...] = ()
    # Tins' numbers, by the name that a tin's three steps share.
    tins: dict[str, str] = field(default_factory=dict)
    # As ISO 8601 if it is one day, and otherwise as it was written.
    date: str | None = None

    @classmethod
    def of(cls, trial: Trial, station: Mapping[str, str] | None = None) -> Self:
        """`station` has the details that the station's settings give, where the trial gives none."""
        measured = trial.measurements
        values = {step: trial.values[step].quantity for step in measured.values}
        for point in range(1, DEPTH_POINTS + 1):
            if columns.SURFACE.step(point) in values and columns.BOTTOM.step(point) in values:
                values.pop(columns.DEPTH.step(point), None)
        usual = {key: text for key, text in (station or {}).items() if not getattr(trial.details, key)}
        details = trial.details.model_copy(update={**usual, "moisture_points": measured.moisture_points})
        record = last_change(trial).hash
        return cls(values, details, trial.id, trial.simulated, record, date=date_of_test(trial) or None)

    @property
    def measurements(self) -> Measurements:
        return Measurements(
            values={step: quantity.value for step, quantity in self.values.items()},
            moisture_units={step: each.unit for step, each in self.values.items() if each.unit.startswith("%")},
            moisture_points=self.details.moisture_points,
            bulk_density=self.details.bulk_density,
            moisture_rule=self.details.moisture_rule,
            attestations={name: getattr(self.details, name) for name in ATTESTATIONS},
        )

    @property
    def points(self) -> range:
        numbers = (int(step.split(".")[1]) for step in self.values)
        return range(1, max(DEPTH_POINTS, self.details.moisture_points or 0, *numbers) + 1)

    def value(self, column: Column, point: int) -> Decimal | None:
        quantity = self.values.get(column.step(point))
        return quantity.value if quantity and quantity.unit == column.unit else None

    def columns(self) -> list[Column]:
        """Those that hold a value, and those that a tester would need to complete the sheet."""
        used = {column for column in columns.COLUMNS if any(self.value(column, n) is not None for n in self.points)}
        used.update(columns.WORK)
        if used & {columns.SURFACE, columns.BOTTOM} or columns.DEPTH not in used:
            used.update((columns.SURFACE, columns.BOTTOM))
        if used & {*columns.TINS.values()}:
            used.update(columns.TINS.values())
        units = {column.unit for column in used if column.unit.startswith("%")}
        if not units and not used & {*columns.TINS.values()}:
            units = {"%dry"}
        used.update(columns.MOISTURE[layer, unit] for layer in LAYERS for unit in units)
        return [column for column in columns.COLUMNS if column in used]

    def facts(self) -> dict[str, str | Decimal]:
        """By key, as they are written in the current language. Empty where nothing is stated."""
        known = self.details.model_dump() | dict(zip(DENSITIES, self.details.bulk_density or (None,) * 3, strict=True))
        known |= {"trial": self.trial_id, "simulated": self.simulated or None, "record": self.record}
        known |= {"date": self.date}
        only_if_so = ("simulated", "record")
        return {
            key: written_fact(fact, known[key]) for key, fact in WRITTEN.items() if known[key] or key not in only_if_so
        }
