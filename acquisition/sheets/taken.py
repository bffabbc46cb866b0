"""A value that was read, with the place that it came from."""

from dataclasses import dataclass
from decimal import Decimal

from acquisition.sheets.columns import Column
from acquisition.sheets.findings import Origin
from acquisition.sheets.tables import Entries, Heading, Table
from devices.units import Quantity


@dataclass(frozen=True, slots=True)
class Taken:
    """One cell's value, in its column's unit."""

    column: Column
    point: int
    bucket: int | None
    value: Decimal
    # Where that was in another unit.
    written: Quantity | None
    origin: Origin
    table: Table
    line: Entries
    place: int

    @property
    def step(self) -> str:
        return self.column.step(self.point)

    @property
    def heading(self) -> Heading:
        return self.table.headings[self.place]

    @property
    def said(self) -> str:
        """All that its nearest caption, its headings and its own line say of it."""
        return " ".join((*self.heading.captions[-1:], *self.line.captions, *self.heading.texts, *self.line.keys))
