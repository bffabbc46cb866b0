"""A simulated tester at one instrument. They know the field's truth, and of the software only what it says."""

from collections.abc import Mapping
from decimal import Decimal
from random import Random
from typing import Any

from simulators.dialects.base import Display
from simulators.field import Field
from simulators.instrument import SimulatedInstrument
from simulators.physics import Scale, ScaleModel
from simulators.scenarios import Scenario
from simulators.weighing import Frames, tidy, wait, weigh

BUCKET_KG = Decimal("1.20")
TEST_MASS_KG = Decimal(20)
# The software answers at its own pace, however fast the simulation runs, so this is in real seconds.
_PATIENCE_SECONDS = 5
_ANSWERS = {"captured", "load", "refused", "checked", "container"}


class Operator:
    """Each step of `work` is one frame's time."""

    def __init__(self, name: str, instrument: SimulatedInstrument, field: Field, chance: Random, speed: float) -> None:
        self.name = name
        self.instrument = instrument
        self.step: str | None = None
        self._field, self._chance, self._speed = field, chance, speed
        self._lane = ""
        self._answered = False

    def hear(self, event: Mapping[str, Any]) -> None:
        kind, mine = event["event"], event.get("instrument") == self.name
        if kind in _ANSWERS and (mine or (self.step and event.get("step") == self.step)):
            self._answered = True
        if kind == "armed" and mine:
            self.step, self._lane = event["step"], event["lane"]
        elif self.step and self._is_over(event):
            self.step, self._answered = None, True

    def _is_over(self, event: Mapping[str, Any]) -> bool:
        match event["event"]:
            case "armed" | "waiting":
                return bool(event["lane"] == self._lane)
            case "captured":
                return bool(event["step"] == self.step)
            case "checked" | "container":
                return bool(event["instrument"] == self.name)
            case "paused":
                return event["section"] in (None, self._lane)
        return event["event"] in ("result", "trial")

    def work(self) -> Frames:
        while True:
            if self.step is None:
                yield
                continue
            self._answered = False
            yield from self._measure(self.step)
            for _ in wait(_PATIENCE_SECONDS * self._speed):
                if self._answered:
                    break
                yield
            # What the answer leads to is announced a moment after it.
            yield from wait(0.3)

    def _measure(self, step: str) -> Frames:
        raise NotImplementedError

    def show(self) -> None:
        """What the instrument does by itself in each frame."""


class Prober(Operator):
    """Sets a gauge or probe in place and presses its button. `per_unit` turns a result's unit into the instrument's."""

    per_unit = {"mm": Decimal(10), "%vol": Decimal(1)}  # noqa: RUF012

    def _measure(self, step: str) -> Frames:
        yield from wait(self._chance.uniform(1.2, 2))
        if self.step == step and step in self._field.truth:
            unit = self.instrument.display.unit
            self.instrument.show(Display(self._field.truth[step] * self.per_unit[unit], unit))
            self.instrument.press()


class Weigher(Operator):
    """Also the `Surroundings` of their own weighing."""

    def __init__(
        self,
        name: str,
        instrument: SimulatedInstrument,
        field: Field,
        chance: Random,
        speed: float,
        model: ScaleModel,
        scenario: Scenario,
    ) -> None:
        super().__init__(name, instrument, field, chance, speed)
        self.steady = self.hopeless = self.off_zero = False
        self._scale = Scale(model, scenario.weather, chance)
        self._scenario = scenario
        self._loads = 0
        self._last_mass = 0.0
        instrument.on_command = self._obey

    def _obey(self, command: str) -> None:
        if command == "zero":
            self._scale.zero()
        else:
            self._scale.tare = self._scale.mass

    def hear(self, event: Mapping[str, Any]) -> None:
        kind, mine = event["event"], event.get("instrument") == self.name
        about_my_step = self.step is not None and event.get("step") == self.step
        if kind == "armed" and mine:
            self._loads = event["loads"]
        elif kind == "load" and about_my_step:
            self._loads += 1
        elif kind == "steady" and about_my_step:
            self.steady = True
        elif kind == "warning" and mine:
            self.off_zero |= event["reason"] in ("off_zero", "not_at_rest")
            self.hopeless |= event["reason"] in ("in_doubt", "not_at_rest")
        elif kind == "refused" and about_my_step:
            self.off_zero |= event["reason"] == "off_zero"
        super().hear(event)
        self.hopeless |= self._answered

    def plug(self, connected: bool) -> None:
        self.instrument.replug() if connected else self.instrument.unplug()

    def show(self) -> None:
        self.instrument.show(self._scale.frame())
        if self._chance.random() < self._scenario.line_noise:
            self.instrument.send_raw(self._chance.randbytes(self._chance.randint(1, 6)))

    def _mass(self, step: str) -> Decimal | None:
        """What goes on the scale next, in the scale's unit. After a soil step's last bucket, that is the empty one."""
        if step.startswith("check"):
            return TEST_MASS_KG
        if step == "container":
            return BUCKET_KG
        if buckets := self._field.buckets.get(step):
            return BUCKET_KG + sum(buckets[self._loads : self._loads + 1])
        grams = self._field.truth.get(step)
        return grams / 1000 if grams and self._scale.model.unit == "kg" else grams

    def _measure(self, step: str) -> Frames:
        chance, scale = self._chance, self._scale
        yield from wait(chance.uniform(0.6, 1.2))
        yield from tidy(scale, self, chance)
        self.off_zero = False
        if self.step != step or (exact := self._mass(step)) is None:
            return
        mass = float(exact)
        if abs(mass - self._last_mass) < 5 * scale.division:
            # Much the same load again so soon would be taken for the last one put back.
            yield from wait(5)
            if (self.step, self._mass(step)) != (step, exact):
                # It was saved meanwhile.
                return
        self._last_mass = mass
        mishaps = self._scenario.habits.draw(chance)
        self._answered = False
        yield from weigh(scale, mass, mishaps - {"top_up"} if exact == BUCKET_KG else mishaps, self, chance)
