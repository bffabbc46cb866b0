"""Sections that are worked one after another: arms one target at a time, and records what its instrument gives."""

from collections.abc import Iterable, Mapping, Sequence

from acquisition.capture.outcomes import Doubt, Outcome, Reason, Steady, Taken
from acquisition.control import actions, guidance, totals
from acquisition.control.actions import Action, record_check, record_container
from acquisition.control.channel import Channel
from acquisition.control.containers import container_for
from acquisition.control.events import Event, EventKind
from acquisition.control.filing import Filing
from acquisition.control.recorder import Recorder
from acquisition.control.sequence import CheckWeighing, ContainerWeighing, Target
from acquisition.control.snapshot import LaneView, Phase
from acquisition.control.tares import RecentSaves
from acquisition.procedure.prompts import place
from acquisition.procedure.steps import Section, Step
from acquisition.record.entries import Kind
from acquisition.record.values import Value
from devices.messages import Message
from devices.units import Quantity

_SAVES = (EventKind.CAPTURED, EventKind.LOAD, EventKind.CONTAINER, EventKind.CHECKED)
# Enter answers these questions before they are asked.
_EMPTY = (Reason.EMPTY, Reason.SHORT_TOTAL)


class Lane:
    def __init__(self, sections: tuple[Section, ...], recorder: Recorder, channels: Mapping[str, Channel]) -> None:
        self.sections = sections
        self.target: Target | None = None
        # A check or container weighing that the tester asked for. It comes before any step.
        self.requested_weighing: Target | None = None
        self.paused = False
        # Enter was pressed with a load still on the scale.
        self.closing = False
        self.saves = RecentSaves()
        self._recorder = recorder
        self._channels = channels
        # The target as last announced, with whether it was armed or waiting.
        self._announced: tuple[Target, bool] | None = None
        self._outcome: Message | None = None
        self._mark = Phase.WAITING

    @property
    def channel(self) -> Channel | None:
        return self._channels[self.target.instrument] if self.target and self.target.instrument else None

    @property
    def step(self) -> Step | None:
        return self.target.step if self.target else None

    @property
    def _loads(self) -> Sequence[Value]:
        return self._recorder.trial.loads.get(self.step.id, ()) if self.step else ()

    @property
    def adds_loads(self) -> bool:
        here, channel = self.step, self.channel
        if here is None or here.section not in (Section.STRAW, Section.SOIL):
            return False
        return bool(self._loads or (channel and channel.instrument.adds_loads(here.section)))

    def release(self) -> None:
        """Lets go of the instrument, so that the target is armed and announced afresh."""
        if self.channel and self._announced:
            self.channel.capture.disarm()
        self._announced, self.closing = None, False

    def aim(self, target: Target | None, now: float) -> None:
        target = self.requested_weighing or target
        if target != self.target:
            self.release()
            self.target = target
        channel, trial = self.channel, self._recorder.trial
        if channel and target:
            container = container_for(trial, channel.name, channel.instrument, target.section)
            channel.prepare(target.section, container if target.step else None)
        ready = bool(channel and channel.up)
        if target is None or self.paused or self._announced == (target, ready) or (channel and not channel.tried):
            return
        self.release()
        self._announced = (target, ready)
        if channel and ready:
            channel.capture.arm(now)
        fields: dict[str, object] = {
            "step": target.name,
            "instrument": target.instrument,
            "section": target.section.value,
        }
        fields |= {"lane": self.sections[0].value, "loads": len(self._loads)}
        prompt = guidance.instruction(trial, self.sections, target)
        where = place(target.step, trial.plan) if target.step else None
        message = Message("{prompt}. {place}", prompt=prompt, place=where) if where else prompt
        self._recorder.emit(Event(EventKind.ARMED if ready else EventKind.WAITING, fields, message))

    def perform(self, action: Action) -> bool:
        """Whether it went through, and was no refusal."""
        if action.drafts:
            self.saves.clear()
        return self.show(action)

    def show(self, action: Action) -> bool:
        """Performs what an instrument brought about, and keeps its outcome on the screen."""
        event = self._recorder.perform(action, self.step.id if self.step else None)
        if event is None:
            return True
        refused = event.kind in (EventKind.REFUSED, EventKind.REJECTED)
        self._outcome = event.message
        self._mark = Phase.REFUSED if refused else Phase.SAVED if event.kind in _SAVES else Phase.WAITING
        return not refused

    def perform_by_hand(self, action: Action) -> None:
        """What is typed or accepted may be the very load that is on the scale."""
        here, channel = self.step, self.channel
        if not (self.perform(action) and here and channel):
            return
        if given := self._loads[-1] if self._loads else self._recorder.trial.values.get(here.id):
            channel.capture.given_by_hand(given.value + (channel.capture.settings.container or 0))

    def take(self, outcomes: Iterable[Outcome]) -> None:
        """From the armed instrument's capture."""
        target, channel = self.target, self.channel
        if target is None or channel is None or self.paused:
            return
        for outcome in outcomes:
            filing = Filing(self._recorder.trial, channel, target.step)
            if isinstance(outcome, Steady):
                self._sound_steady(target, filing.measured(Taken(outcome.frame)))
            elif isinstance(outcome, Doubt):
                self.closing = False
                self.show(filing.doubt(target.name, outcome))
            elif isinstance(outcome, Taken) and not self._count(target, filing, outcome):
                self.closing = False
                channel.capture.forget()
        if self.closing and not channel.capture.busy:
            # What Enter waited for was no load, but the scale ringing after the last one.
            self.closing = False
            if self._loads:
                self.close()

    def _sound_steady(self, target: Target, value: Value) -> None:
        if value.container is None or 2 * value.value > -value.container.value:
            self._recorder.emit(Event(EventKind.STEADY, {"step": target.name, **actions.amount(value)}))

    def _count(self, target: Target, filing: Filing, taken: Taken) -> bool:
        if target.step is None:
            return self.finish_weighing(target, filing.channel, filing.measured(taken))
        before = len(self._recorder.trial.entries)
        done = self.show(filing.count(taken))
        if self.closing and self._loads and (done or self._recorder.trial.entries[-1].data.get("reason") in _EMPTY):
            done = self.show(self._closing())
        fresh = self._recorder.trial.entries[before:]
        if done:
            self.saves.add(filing.channel.name, taken, [e for e in fresh if e.kind in (Kind.VALUE, Kind.LOAD)])
        elif any(entry.kind is Kind.RESTART for entry in fresh):
            self.saves.clear()
        return done

    def close(self) -> None:
        self.perform(self._closing())

    def _closing(self) -> Action:
        assert self.step is not None
        self.closing = False
        return totals.close_by_hand(self._recorder.trial, self.step)

    def finish_weighing(self, target: Target, channel: Channel, value: Value | None) -> bool:
        """Ends a check or container weighing. With no value, it is passed over."""
        purpose, settings = target.purpose, channel.capture.settings
        if isinstance(purpose, CheckWeighing):
            action = record_check(target, purpose, Quantity(settings.tolerance, settings.unit), value)
        elif isinstance(purpose, ContainerWeighing) and value:
            action = record_container(target, value)
        else:
            action = Action(events=(Event(EventKind.DONE, {"command": "skip"}, Message("The container is unchanged")),))
        done = self.perform(action)
        if done:
            self.requested_weighing = None
            self.release()
        return done

    def view(self) -> LaneView:
        trial, target, channel, here = self._recorder.trial, self.target, self.channel, self.step
        capture = channel.capture if channel else None
        if capture and capture.busy:
            self._mark = Phase.WAITING
        if target is None:
            phase = Phase.DONE
        elif self.paused:
            phase = Phase.PAUSED
        elif capture is None or not (channel and channel.up):
            phase = Phase.REFUSED if self._mark is Phase.REFUSED else Phase.OFFLINE
        else:
            phase = Phase.STEADY if capture.steady else Phase.MOVING if capture.busy else self._mark
        settings = capture.settings if capture else None
        return LaneView(
            sections=self.sections,
            section=target.section if target else self.sections[-1],
            step=here,
            armed=target.name if target else None,
            instrument=target.instrument if target else None,
            phase=phase,
            prompt=guidance.instruction(trial, self.sections, target),
            place=place(here, trial.plan) if here else None,
            hint=guidance.hint(
                Phase.OFFLINE if channel and not channel.up and not self.paused else phase,
                settings,
                keyboard=bool(channel and channel.keyboard),
                has_loads=bool(self._loads),
                closes_by_key=bool(channel and channel.instrument.close == "key"),
            ),
            outcome=self._outcome,
            warning=guidance.caution_text(capture.caution, capture.settings) if capture and capture.caution else None,
            adds_loads=self.adds_loads,
        )
