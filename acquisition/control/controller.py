"""Holds a trial's lanes and channels: gives each instrument's report to its lane, and arms what comes next."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Literal

from acquisition.capture.outcomes import Caution, Doubt, Outcome, Tared
from acquisition.control import guidance, strays
from acquisition.control.actions import Action
from acquisition.control.channel import Channel
from acquisition.control.containers import sharing_warnings
from acquisition.control.equipment import Kit
from acquisition.control.events import Event, EventKind
from acquisition.control.lane import Lane
from acquisition.control.outset import Outset
from acquisition.control.recorder import Recorder
from acquisition.control.repeat_warnings import repeat_warnings
from acquisition.control.sequence import instrument_for, lanes_of, next_target
from acquisition.control.snapshot import Snapshot
from acquisition.procedure.steps import Section
from acquisition.record.entries import Draft, Kind
from acquisition.record.trial import Trial
from devices.readings import Arrival, Identity, LinkChange, Report, Trouble
from devices.rig import Rig
from devices.text import printable

# Sends "tare" or "zero" to the named instrument; raises Problem.
Send = Callable[[str, Literal["tare", "zero"]], None]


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
    outset: Outset = Outset()  # noqa: RUF009


class Controller:
    def __init__(self, recorder: Recorder, settings: RunSettings, send: Send) -> None:
        self.recorder = recorder
        self.settings = settings
        self.send = send
        self.kit = Kit(settings.rig, settings.sections, settings.outset)
        recorder.annotate = self.kit.annotated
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

    def begin(self) -> None:
        """Announces the trial, and what is wrong with its rig, its equipment or the clock."""
        trial, instruments = self.trial, self.settings.rig.instruments
        self.recorder.emit(Event(EventKind.TRIAL, {"id": trial.id, "simulated": trial.simulated}))
        for warning in (
            *sharing_warnings(trial, instruments),
            *repeat_warnings(self.settings.rig),
            *self.kit.warnings(trial),
        ):
            self.recorder.emit(warning)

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
        for channel in self.channels.values():
            if self._lane_of(channel).channel is not channel:
                strays.prepare(trial, channel)
        return True

    def hear(self, report: Report) -> None:
        channel = self.channels[report.instrument]
        if isinstance(report, Arrival):
            self._route(channel, channel.hear(report.reading, report.at, late=report.late), report.at)
        else:
            self._route(channel, self._note(channel, report), getattr(report, "at", 0.0))

    def _lane_of(self, channel: Channel) -> Lane:
        """The one that it is armed in, or else the one that will use it."""
        armed = (lane for lane in self.lanes if lane.channel is channel)
        later = (lane for lane in self.lanes if set(lane.sections) & set(channel.instrument.measures))
        return next(armed, None) or next(later, self.lanes[0])

    def _route(self, channel: Channel, outcomes: list[Outcome], now: float) -> None:
        lane = self._lane_of(channel)
        if lane.channel is channel:
            lane.take(outcomes)
        elif outcomes and self._heeds(channel, lane):
            for outcome in outcomes:
                if isinstance(outcome, Doubt) and outcome.candidates:
                    lane.show(strays.keep(self.trial, channel, outcome))
        if outcomes and isinstance(tared := outcomes[-1], Tared):
            self._withdraw(lane, channel, tared, now)
        caution = channel.capture.caution
        if caution is not channel.told:
            channel.told = caution
            if caution and self._heeds(channel, lane) and (lane.channel is channel or caution is Caution.NOT_ARMED):
                self._warn(channel, caution)

    def _heeds(self, channel: Channel, lane: Lane) -> bool:
        return not lane.paused and (lane.channel is channel or not strays.is_listed_twice(self.settings.rig, channel))

    def _warn(self, channel: Channel, caution: Caution) -> None:
        if caution is not Caution.NOT_ARMED or channel.capture.settings.is_scale:
            warning = guidance.caution_text(caution, channel.capture.settings)
            self.recorder.emit(Event(EventKind.WARNING, {"instrument": channel.name, "reason": caution.value}, warning))

    def _withdraw(self, lane: Lane, channel: Channel, tared: Tared, now: float) -> None:
        settings = channel.capture.settings
        if withdrawal := lane.saves.withdraw(channel.name, tared, settings):
            undoing, loads = withdrawal
            for outcome in loads if lane.show(undoing) else ():
                self.arm(now)
                self._route(channel, [outcome], now)
        elif settings.section is not Section.TINS and lane.saves.was_saved(channel.name, tared.container, settings):
            # More has been done since it was saved, so only the tester can put it right.
            self._warn(channel, Caution.TARED_LOAD)

    def _note(self, channel: Channel, report: LinkChange | Trouble | Identity) -> list[Outcome]:
        about = {"instrument": channel.name}
        match report:
            case LinkChange(_, up, _, problem):
                self.recorder.emit(Event(EventKind.LINK, {**about, "state": "up" if up else "down"}, problem))
                self.reconsider()
                return channel.link_changed(up, problem)
            case Trouble(_, _, problem) if channel.problem or (problem and not channel.capture.is_silent_at_rest):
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
        for channel in self.channels.values():
            self._route(channel, channel.capture.tick(now), now)

    def snapshot(self) -> Snapshot:
        instruments = {name: channel.view(self.trial) for name, channel in self.channels.items()}
        lanes = tuple(lane.view() for lane in self.lanes)
        return Snapshot(
            self.trial, lanes, instruments, self.recorder.storage_problem, self.finished, self.moisture_unit, self.kit
        )
