"""A scale out of doors: it rings, filters, drifts, rounds to its division and feels the wind."""

import cmath
import math
from collections import deque
from dataclasses import dataclass
from decimal import Decimal
from random import Random

from simulators.dialects.base import Display

FRAME_SECONDS = 0.1


@dataclass(frozen=True, slots=True)
class ScaleModel:
    unit: str
    capacity: float
    division: Decimal


PLATFORM = ScaleModel("kg", 150, Decimal("0.05"))
BENCH = ScaleModel("kg", 15, Decimal("0.005"))
BALANCE = ScaleModel("g", 600, Decimal("0.01"))


@dataclass(frozen=True, slots=True)
class Weather:
    """Forces are in divisions: a finer scale has a smaller pan, and is set up in better shelter."""

    # Standard deviation of the steady buffeting.
    turbulence: float = 0.0
    gusts_a_minute: float = 0.0
    strongest_gust: float = 0.0
    # Standard deviation of the zero's wander over a minute.
    drift: float = 0.0


CALM = Weather()
BREEZY = Weather(turbulence=0.25, gusts_a_minute=1, strongest_gust=4, drift=0.2)
ROUGH = Weather(turbulence=0.5, gusts_a_minute=4, strongest_gust=10, drift=0.5)

_ELECTRONIC_NOISE = 0.12
# Buffeting forgets itself in about 0.3 s.
_WIND_MEMORY = math.exp(-FRAME_SECONDS / 0.3)


class Scale:
    """Set `mass` (what lies on it) and `push` (a hand, a knee, a jolt), then take a `frame` every FRAME_SECONDS."""

    def __init__(self, model: ScaleModel, weather: Weather, chance: Random) -> None:
        self.model = model
        self.weather = weather
        self.division = float(model.division)
        self.mass = 0.0
        self.push = 0.0
        # Mud and drift, which `zero` takes away.
        self.offset = 0.0
        self.tare = 0.0
        self._chance = chance
        decay, hertz = chance.uniform(5, 9), chance.uniform(2, 4.5)
        self._ring_step = cmath.exp(complex(-decay, 2 * math.pi * hertz) * FRAME_SECONDS)
        self._smoothing = 1 - math.exp(-FRAME_SECONDS / chance.uniform(0.05, 0.14))
        self._ring = 0j
        self._force = self._filtered = self._buffet = 0.0
        self._gust: deque[float] = deque()
        self._recent: deque[int] = deque([0], maxlen=5)
        # What is left of ringing and lag, apart from the wind: the scale's own settling.
        self._lag = 0.0

    @property
    def settled(self) -> bool:
        return abs(self._ring) + abs(self._lag) < self.division / 2

    def zero(self) -> None:
        self.offset, self.tare = -self.mass, 0.0

    def frame(self) -> Display:
        chance, weather, division = self._chance, self.weather, self.division
        force = self.mass + self.push
        change, self._force = force - self._force, force
        self._ring = self._ring * self._ring_step + 0.3 * change
        self._lag = (self._lag + change) * (1 - self._smoothing)
        felt = force + self._ring.real
        if weather is not CALM:
            felt += self._wind() * division
            self.offset += chance.gauss(0, weather.drift * division * math.sqrt(FRAME_SECONDS / 60))
        self._filtered += self._smoothing * (felt - self._filtered)
        divisions = round((self._filtered + self.offset - self.tare) / division + chance.gauss(0, _ELECTRONIC_NOISE))
        self._recent.append(divisions)
        # A common rule: stable is within a division for half a second.
        stable = max(self._recent) - min(self._recent) <= 1
        overload = self._filtered > self.model.capacity + 9 * division
        return Display(divisions * self.model.division, self.model.unit, stable, overload)

    def _wind(self) -> float:
        chance, weather = self._chance, self.weather
        self._buffet = _WIND_MEMORY * self._buffet + chance.gauss(0, math.sqrt(1 - _WIND_MEMORY**2))
        if not self._gust and chance.random() < weather.gusts_a_minute * FRAME_SECONDS / 60:
            frames = round(chance.uniform(0.4, 2.5) / FRAME_SECONDS)
            peak = chance.uniform(-1, 1) * weather.strongest_gust
            self._gust.extend(peak * math.sin(math.pi * (index + 0.5) / frames) for index in range(frames))
        gust = self._gust.popleft() if self._gust else 0.0
        # A gust is as turbulent as the wind it rides on: a quarter of its force.
        return gust + self._buffet * (weather.turbulence + abs(gust) / 4)
