"""A seeded field: the true value of every step, on the grid of the instrument that will measure it."""

from collections.abc import Iterator
from dataclasses import dataclass
from decimal import Decimal
from random import Random
from statistics import fmean, stdev

from simulators.physics import BALANCE, BENCH, PLATFORM

LAYERS = ("0-10", "10-20", "20-30")
BULK_DENSITY = (Decimal("1.15"), Decimal("1.25"), Decimal("1.35"))
MOISTURE_POINTS = 5
_TENTH = Decimal("0.1")
_BUCKET_HOLDS_KG = 25


@dataclass(frozen=True, slots=True)
class Tilth:
    """What the machine left. Each figure is met by the sample itself, so a verdict does not hang on the seed."""

    depth_cm: float = 21.0
    depth_spread_cm: float = 1.0
    chop_pct: float = 88.0
    uniformity_pct: float = 93.5
    crushing_pct: float = 79.0
    # Dry basis, top layer first.
    moisture_pct: tuple[float, float, float] = (17.5, 19.0, 20.5)


class Field:
    def __init__(self, tilth: Tilth, seed: int) -> None:
        self._chance = Random(seed)
        # In the units of a result.
        self.truth: dict[str, Decimal] = {}
        # The buckets that each soil step comes in.
        self.buckets: dict[str, tuple[Decimal, ...]] = {}
        self._wet(tilth)
        self._till(tilth)
        self._chop(tilth)
        self._crush(tilth)

    def _sample(self, count: int, mean: float, spread: float) -> Iterator[tuple[int, float]]:
        """Numbered from 1, with exactly this mean and standard deviation."""
        draws = [self._chance.gauss(0, 1) for _ in range(count)]
        middle, scale = fmean(draws), spread / stdev(draws)
        return enumerate((mean + (draw - middle) * scale for draw in draws), 1)

    def _wet(self, tilth: Tilth) -> None:
        for layer, mean, density in zip(LAYERS, tilth.moisture_pct, BULK_DENSITY, strict=True):
            for point, moisture in self._sample(MOISTURE_POINTS, mean, 0.8):
                self.truth[f"moisture.{point}.{layer}"] = _on_grid(moisture * float(density), _TENTH)
                tin, dry = self._chance.uniform(18, 24), self._chance.uniform(22, 38)
                for part, soil in (("empty", 0), ("wet", dry * (1 + moisture / 100)), ("dry", dry)):
                    self.truth[f"tin.{point}.{layer}.{part}"] = _on_grid(tin + soil, BALANCE.division)

    def _till(self, tilth: Tilth) -> None:
        for point, depth in self._sample(11, tilth.depth_cm, tilth.depth_spread_cm):
            surface, direct = _on_grid(self._chance.uniform(8, 13), _TENTH), _on_grid(depth, _TENTH)
            self.truth |= {
                f"depth.{point}.surface": surface,
                f"depth.{point}.bottom": surface + direct,
                f"depth.{point}.direct": direct,
            }

    def _chop(self, tilth: Tilth) -> None:
        grid = Decimal(int(BENCH.division * 1000))
        mean = self._chance.uniform(1250, 1550)
        buried = self._sample(6, mean, mean * (1 - tilth.uniformity_pct / 100))
        for (point, under), (_, chopped) in zip(buried, self._sample(6, tilth.chop_pct, 1.8), strict=True):
            over = self._chance.uniform(260, 360)
            for part, mass in (("surface", over), ("buried", under), ("long", (over + under) * (1 - chopped / 100))):
                self.truth[f"straw.{point}.{part}"] = _on_grid(mass, grid)

    def _crush(self, tilth: Tilth) -> None:
        for point, crushed in self._sample(3, tilth.crushing_pct, 2.0):
            # 0.25 m² of soil at 1.2 t/m³ is 3 kg a centimetre.
            total = 3 * tilth.depth_cm * self._chance.uniform(0.95, 1.12)
            for part, mass in (("total", total), ("clods", total * (1 - crushed / 100))):
                shares = [
                    1 + 0.09 * rank + self._chance.uniform(0, 0.04) for rank in range(int(mass // _BUCKET_HOLDS_KG) + 1)
                ]
                self._chance.shuffle(shares)
                buckets = tuple(_on_grid(mass * share / sum(shares), PLATFORM.division) for share in shares)
                self.buckets[f"soil.{point}.{part}"] = buckets
                self.truth[f"soil.{point}.{part}"] = sum(buckets, Decimal(0))


def _on_grid(value: float, step: Decimal) -> Decimal:
    return round(value / float(step)) * step
