"""A whole simulated day: a field, its instruments on real links, and the operators who follow the prompts."""

import tempfile
import threading
import time
from collections.abc import Mapping
from contextlib import ExitStack
from decimal import Decimal
from pathlib import Path
from queue import SimpleQueue
from random import Random
from typing import Any, Self

from simulators.broker import EmbeddedBroker
from simulators.field import BULK_DENSITY, Field
from simulators.instrument import SimulatedInstrument, open_port
from simulators.operator import BUCKET_KG, TEST_MASS_KG, Operator, Prober, Weigher
from simulators.physics import BALANCE, BENCH, FRAME_SECONDS, PLATFORM, ScaleModel
from simulators.ports import MqttPort
from simulators.scenarios import Scenario


class Stage:
    """Inside a `with` block the instruments run. Give it the run's events, as JSON objects, through `hear`."""

    def __init__(self, scenario: Scenario, seed: int, speed: float, names: Mapping[str, str] | None = None) -> None:
        """`names` are the instruments' in the rig, by the section that each measures."""
        self.scenario, self.seed, self.speed, self._names = scenario, seed, speed, names or {}
        self.field = Field(scenario.tilth, seed)
        # The tables of a rig that reaches the instruments.
        self.instruments: dict[str, dict[str, object]] = {}
        self._operators: list[Operator] = []
        self._events: SimpleQueue[Mapping[str, Any]] = SimpleQueue()
        self._ending = threading.Event()
        self._held = ExitStack()

    @property
    def details(self) -> dict[str, object]:
        """What the crew would state about this field."""
        plot = {"working_width_m": Decimal("3.5"), "plot_length_m": 120, "plot_width_m": 35, "plan_seed": self.seed}
        attested = dict.fromkeys(("maize", "untilled_field", "machine_in_order", "skilled_driver"), True)
        return {"machine_model": "1GJH-350", **plot, "bulk_density": BULK_DENSITY, **attested}

    def hear(self, event: Mapping[str, Any]) -> None:
        self._events.put(event)

    def __enter__(self) -> Self:
        with ExitStack() as self._held:
            self._set_up(Path(self._held.enter_context(tempfile.TemporaryDirectory(prefix="fieldgauge-"))))
            thread = threading.Thread(target=self._play, name="simulation", daemon=True)
            thread.start()
            self._held.callback(thread.join)
            self._held.callback(self._ending.set)
            self._held = self._held.pop_all()
        return self

    def __exit__(self, *_exception: object) -> None:
        self._held.close()

    def _set_up(self, folder: Path) -> None:
        def wired(name: str, profile: str, unit: str, *, streaming: bool) -> SimulatedInstrument:
            return SimulatedInstrument(profile, open_port(folder, name), unit=unit, streaming=streaming)

        if self.scenario.oven:
            self._add("balance", wired("balance", "and-standard", "g", streaming=True), "tins", BALANCE)
        else:
            port = MqttPort(self._held.enter_context(EmbeddedBroker()).link, "field/probe/1")
            self._add("probe", SimulatedInstrument("json", port, unit="%vol", streaming=False), "moisture")
        self._add("gauge", wired("gauge", "mitutoyo-01a", "mm", streaming=False), "depth")
        self._add("bench", wired("bench", "st-gs", "kg", streaming=True), "straw", BENCH)
        platform = self._add("platform", wired("platform", "yaohua-stx", "kg", streaming=True), "soil", PLATFORM)
        platform |= {"container": f"{BUCKET_KG} kg", "loads": "multiple"}
        if self.scenario.check:
            platform["check"] = f"{TEST_MASS_KG} kg"

    def _add(
        self, name: str, instrument: SimulatedInstrument, section: str, model: ScaleModel | None = None
    ) -> dict[str, object]:
        self._held.enter_context(instrument)
        called = self._names.get(section, name)
        post = (called, instrument, self.field, Random(f"{self.seed} {name}"), self.speed)
        self._operators.append(Weigher(*post, model, self.scenario) if model else Prober(*post))
        own = {"measures": [section], "trigger": "settle" if model else "button"}
        self.instruments[called] = instrument.rig_keys() | own
        return self.instruments[called]

    def _play(self) -> None:
        work = [(operator, operator.work()) for operator in self._operators]
        period, due = FRAME_SECONDS / self.speed, time.monotonic()
        while not self._ending.is_set():
            while not self._events.empty():
                event = self._events.get()
                for operator in self._operators:
                    operator.hear(event)
            for operator, frames in work:
                next(frames)
                operator.show()
            # After a stall the day goes on from where it was: a burst of late frames would look like no time at all.
            now = time.monotonic()
            due = max(due + period, now)
            time.sleep(due - now)
