"""The standard's fixed figures, and the measurements it judges."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Literal

DEPTH_POINTS = 11
STRAW_POINTS = 6
SOIL_POINTS = 3
LAYERS = ("0-10", "10-20", "20-30")  # 6.1, in cm
MOISTURE_LIMIT = 25  # 4.1: at most this, in % of dry mass
ATTESTATIONS = ("maize", "untilled_field", "machine_in_order", "skilled_driver")  # 1, 4.1, 4.2


@dataclass(frozen=True, slots=True)
class Requirement:
    """A row of table 1. The item passes at `limit` or above."""

    name: str
    clause: str
    limit: int
    unit: str
    points: int


ITEMS: Mapping[str, Requirement] = {
    requirement.name: requirement
    for requirement in (
        Requirement("depth", "6.2.1", 18, "cm", DEPTH_POINTS),
        Requirement("chop", "6.2.2", 80, "%", STRAW_POINTS),
        Requirement("uniformity", "6.2.3", 80, "%", STRAW_POINTS),
        Requirement("crushing", "6.2.4", 60, "%", SOIL_POINTS),
    )
}


@dataclass(frozen=True, slots=True)
class Measurements:
    """Everything a verdict depends on."""

    # By step id: depths in cm, straw and tins in g, soil in kg, moisture in its unit below.
    values: Mapping[str, Decimal]
    # By step id: "%vol", "%dry" or "%wet". Absent means "%dry".
    moisture_units: Mapping[str, str] = field(default_factory=dict)
    # Planned points in each layer. With None, the values given are the plan.
    moisture_points: int | None = None
    # Dry bulk density in g/cm³, top layer first.
    bulk_density: tuple[Decimal, Decimal, Decimal] | None = None
    moisture_rule: Literal["layer", "mean"] = "layer"
    # By the names in ATTESTATIONS. None or absent is unanswered.
    attestations: Mapping[str, bool | None] = field(default_factory=dict)
