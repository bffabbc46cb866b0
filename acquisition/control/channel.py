"""What a run knows of one instrument just now: its link, its latest readings and its capture."""

from collections import deque

from acquisition.capture.capture import Capture
from acquisition.capture.division import Division
from acquisition.capture.outcomes import Caution, Outcome
from acquisition.capture.settings import settings_for
from acquisition.control.containers import container_for
from acquisition.control.snapshot import InstrumentView
from acquisition.procedure.steps import Section
from acquisition.record.trial import Trial
from devices.messages import Message
from devices.readings import Reading, Status
from devices.rig import Instrument
from devices.units import Dimension, Quantity, dimension

_TRACE_LENGTH = 200


class Channel:
    def __init__(self, name: str, instrument: Instrument, speed: float) -> None:
        self.name = name
        self.instrument = instrument
        self.keyboard = instrument.keyboard
        self.up = False
        # Until the first attempt to open the link has ended, it is neither up nor known to be down.
        self.tried = False
        self.problem: Message | None = None
        # The caution that the tester has last been given.
        self.told: Caution | None = None
        self._speed = speed
        self._reading: Reading | None = None
        self._trace: deque[float] = deque(maxlen=_TRACE_LENGTH)
        self._division = Division()
        self._section = Section(instrument.measures[0])
        self._container: Quantity | None = None
        self.capture = Capture(settings_for(instrument, self._section, speed=speed))

    def container(self, trial: Trial) -> Quantity | None:
        """For the section that it was last armed for."""
        return container_for(trial, self.name, self.instrument, self._section)

    def prepare(self, section: Section, container: Quantity | None) -> None:
        if (section, container) != (self._section, self._container):
            self._section, self._container = section, container
            self._configure()

    def _configure(self) -> None:
        division = self._division if self.instrument.dimension is Dimension.MASS else None
        self.capture.configure(
            settings_for(
                self.instrument, self._section, container=self._container, division=division, speed=self._speed
            )
        )

    def hear(self, reading: Reading, at: float, *, late: bool = False) -> list[Outcome]:
        if reading.status is not Status.IGNORED:
            self._reading = reading
        if reading.value is not None and reading.unit is not None:
            self._trace.append(float(reading.value))
            if dimension(reading.unit) is Dimension.MASS and self._division.learn(reading.value, reading.unit):
                self._configure()
        return self.capture.feed(reading, at, late=late)

    def link_changed(self, up: bool, problem: Message | None) -> list[Outcome]:
        self.up, self.tried, self.problem, self._reading = up, True, problem, None
        self._trace.clear()
        return self.capture.interrupt()

    def view(self, trial: Trial) -> InstrumentView:
        live = (self.up, self.problem, self._reading, tuple(self._trace))
        return InstrumentView(self.name, *live, self.container(trial), self.keyboard)
