"""Holds a trial's lanes and channels: gives each instrument's report to its lane, and arms what comes next."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

from acquisition.capture.outcomes import Outcome
from acquisition.control.actions import Action
from acquisition.control.channel import Channel
from acquisition.control.events import Event, EventKind
from acquisition.control.lane import Lane
from acquisition.control.recorder import Recorder
from acquisition.control.sequence import instrument_for, lanes_of, next_target
from acquisition.control.snapshot import Snapshot
from acquisition.procedure.steps import Section
from acquisition.record.entries import Draft, Kind
from acquisition.record.trial import Trial
from devices.readings import Arrival, Identity, LinkChange, Report, Trouble
from devices.rig import Rig
from devices.text import printable

# Sends "tare" or "zero" to the named instrument; raises Problem.
Signal = Callable[[str, Literal["tare", "zero"]], None]


@dataclass(frozen=True, slots=True)
class RunSettings:
    """How this run works on the trial."""

    rig: Rig
    sections: Sequence[Section] = tuple(Section)
    crew: bool = False
    dry_due: bool = False
    speed: float = 1.0
    # Draws the sampling plan, if the details come to ask for one and name no seed.
    spare_seed: int = 0


class Controller:
    def __init__(self, recorder: Recorder, settings: RunSettings, signal: Signal) -> None:
        self.recorder = recorder
        self.settings = settings
        self.signal = signal
        self.channels = {name: Channel(name, each, settings.speed) for name, each in settings.rig.instruments.items()}
        self.lanes: list[Lane] = []
        # The trial for which the lanes were last aimed; None when something else calls for aiming them again.
        self._aimed_for: Trial | None = None

    @property
    def trial(self) -> Trial:
        return self.recorder.trial

    @property
    def finished(self) -> bool:
        return all(lane.target is None for lane in self.lanes)

    @property
    def moisture_unit(self) -> str:
        """A bare moisture is read off the probe's display, so it is on the basis of the probe or of its neighbours."""
        trial, rig = self.trial, self.settings.rig
        probe = instrument_for(trial, rig, Section.MOISTURE)
        if unit := probe and rig.instruments[probe].unit:
            return "%vol" if unit == "m3/m3" else unit
        neighbours = (value.unit for name, value in reversed(trial.values.items()) if name.startswith("moisture."))
        return next(neighbours, Section.MOISTURE.units[0])

    def reconsider(self) -> None:
        self._aimed_for = None

    def arm(self, now: float) -> bool:
        """Arms each lane's next target, if anything has changed. Call it after every report, command and tick."""
        trial, settings = self.trial, self.settings
        if trial is self._aimed_for:
            return False
        self._aimed_for = trial
        kept = {lane.sections: lane for lane in self.lanes}
        groups = lanes_of(trial, settings.rig, settings.sections, crew=settings.crew)
        self.lanes = [
            kept.pop(group) if group in kept else Lane(group, self.recorder, self.channels) for group in groups
        ]
        for lane in kept.values():
            lane.release()
        for lane in self.lanes:
            lane.aim(next_target(trial, settings.rig, lane.sections, dry_due=settings.dry_due), now)
        return True

    def hear(self, report: Report) -> None:
        channel = self.channels[report.instrument]
        outcomes = (
            channel.hear(report.reading, report.at) if isinstance(report, Arrival) else self._note(channel, report)
        )
        for lane in self.lanes:
            if lane.channel is channel:
                lane.take(outcomes)

    def _note(self, channel: Channel, report: LinkChange | Trouble | Identity) -> list[Outcome]:
        about = {"instrument": channel.name}
        match report:
            case LinkChange(_, up, _, problem):
                self.recorder.emit(Event(EventKind.LINK, {**about, "state": "up" if up else "down"}, problem))
                self.reconsider()
                return channel.link_changed(up, problem)
            case Trouble(_, _, problem):
                channel.problem = problem
                state = "trouble" if problem else "ok"
                self.recorder.emit(Event(EventKind.TROUBLE, {**about, "state": state}, problem))
            case Identity(_, serial_number) if self.trial.identities.get(channel.name) != printable(serial_number):
                draft = Draft(Kind.IDENTITY, {**about, "serial_number": printable(serial_number)})
                self.recorder.perform(Action((draft,)))
        return []

    def tick(self, now: float) -> None:
        """Call about twice a second, when no report is waiting."""
        self.recorder.retry()
        for lane in self.lanes:
            if lane.channel:
                lane.take(lane.channel.capture.tick(now))

    def snapshot(self) -> Snapshot:
        instruments = {name: channel.view(self.trial) for name, channel in self.channels.items()}
        lanes = tuple(lane.view() for lane in self.lanes)
        return Snapshot(
            self.trial, lanes, instruments, self.recorder.storage_problem, self.finished, self.moisture_unit
        )
