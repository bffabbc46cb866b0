"""The sampling plan: where in the plot each point lies, drawn from a recorded seed (6.2.1, 6.2.2, 6.2.4)."""

from collections.abc import Mapping
from dataclasses import dataclass
from decimal import Decimal
from random import Random

from acquisition.procedure.steps import Section, Step
from devices.messages import BadInput
from scoring import DEPTH_POINTS, SOIL_POINTS, STRAW_POINTS

DEPTH_SPACING_M = 2
SAMPLE_SIDE_M = Decimal("0.5")
# The machine is still lowering or lifting at the ends of a pass, so we keep this far from them where there is room.
HEADLAND_M = 5
_TRANSECT_M = (DEPTH_POINTS - 1) * DEPTH_SPACING_M + 1


@dataclass(frozen=True, slots=True)
class Plot:
    """Passes run along the length and are counted from the left, looking along the first pass."""

    length_m: Decimal
    width_m: Decimal
    working_width_m: Decimal

    @property
    def passes(self) -> int:
        return int(self.width_m // self.working_width_m)


@dataclass(frozen=True, slots=True)
class Spot:
    """Where a sample starts. A straw strip spans its pass, so its `across_m` is 0."""

    pass_number: int
    along_m: Decimal
    # From the pass's left edge.
    across_m: Decimal


@dataclass(frozen=True, slots=True)
class Plan:
    seed: int
    plot: Plot
    # For moisture, depth, straw and soil: each point's spot, in order. Tins are filled at the moisture spots.
    spots: Mapping[Section, tuple[Spot, ...]]

    def spot(self, step: Step) -> Spot | None:
        spots = self.spots[Section.MOISTURE if step.section is Section.TINS else step.section]
        return spots[step.point - 1] if step.point <= len(spots) else None


def usable_metres(plot: Plot, moisture_points: int) -> range:
    """The whole metres of a pass at which a sample may start; BadInput if the plot cannot hold the plan."""
    needed = _TRANSECT_M + STRAW_POINTS + SOIL_POINTS + moisture_points
    for headland in range(HEADLAND_M, -1, -1):
        metres = range(headland, int(plot.length_m) - headland)
        if len(metres) >= _TRANSECT_M and len(metres) * plot.passes >= needed:
            return metres
    raise BadInput(
        "A plot of {length} m × {width} m is too small for the sampling plan. It needs passes of at least {least} m, "
        "and {needed} m of passes in all. Correct the plot's size, or leave it blank.",
        length=plot.length_m,
        width=plot.width_m,
        least=_TRANSECT_M,
        needed=needed,
    )


def draw_plan(plot: Plot, moisture_points: int, seed: int) -> Plan:
    """Each sample has a metre of one pass to itself, so none overlaps another or the depth points' line."""
    metres = usable_metres(plot, moisture_points)
    chance = Random(seed)

    def pick(count: int) -> int:
        # Only `random()` is promised to give the same numbers in every Python.
        return int(chance.random() * count)

    depth_pass, start = 1 + pick(plot.passes), metres[pick(len(metres) - _TRANSECT_M + 1)]
    taken = {(depth_pass, start + metre) for metre in range(_TRANSECT_M)}

    def scatter(count: int, room_across_m: Decimal) -> tuple[Spot, ...]:
        cells: list[tuple[int, int]] = []
        while len(cells) < count:
            cell = (1 + pick(plot.passes), metres[pick(len(metres))])
            if cell not in taken:
                taken.add(cell)
                cells.append(cell)
        tenths = int(room_across_m * 10) + 1
        return tuple(Spot(number, Decimal(along), Decimal(pick(tenths)).scaleb(-1)) for number, along in sorted(cells))

    middle = round(plot.working_width_m / 2, 1)
    room = plot.working_width_m - SAMPLE_SIDE_M
    depths = tuple(
        Spot(depth_pass, Decimal(along), middle) for along in range(start, start + _TRANSECT_M, DEPTH_SPACING_M)
    )
    spots = {
        Section.DEPTH: depths,
        Section.STRAW: scatter(STRAW_POINTS, Decimal(0)),
        Section.SOIL: scatter(SOIL_POINTS, room),
        Section.MOISTURE: scatter(moisture_points, room),
    }
    return Plan(seed, plot, spots)
