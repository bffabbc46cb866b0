"""Sections that are worked one after another: arms one target at a time, and records what its instrument gives."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal

from acquisition.capture.outcomes import Caution, Doubt, Outcome, Reason, Steady, Taken
from acquisition.control import actions, guidance
from acquisition.control.actions import Action, record_check, record_container
from acquisition.control.channel import Channel
from acquisition.control.containers import container_for
from acquisition.control.events import Event, EventKind
from acquisition.control.recorder import Recorder
from acquisition.control.sequence import CheckWeighing, ContainerWeighing, Target
from acquisition.control.snapshot import LaneView, Phase
from acquisition.procedure.prompts import place
from acquisition.procedure.steps import Section, Step, step
from acquisition.record.values import Flag, How, Value
from devices.messages import Message
from devices.units import Quantity, convertible
from scoring import LAYERS

_SAVES = (EventKind.CAPTURED, EventKind.LOAD, EventKind.CONTAINER, EventKind.CHECKED)


class Lane:
    def __init__(self, sections: tuple[Section, ...], recorder: Recorder, channels: Mapping[str, Channel]) -> None:
        self.sections = sections
        self.target: Target | None = None
        # A check or container weighing that the tester asked for. It comes before any step.
        self.requested_weighing: Target | None = None
        self.paused = False
        # Enter was pressed with a load still on the scale.
        self.closing = False
        self._recorder = recorder
        self._channels = channels
        # The target as last announced, with whether it was armed or waiting.
        self._announced: tuple[Target, bool] | None = None
        self._outcome: Message | None = None
        self._mark = Phase.WAITING
        self._caution: Caution | None = None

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
            "step": self._name(target),
            "instrument": target.instrument,
            "section": target.section.value,
        }
        fields |= {"lane": self.sections[0].value, "loads": len(self._loads)}
        prompt = guidance.instruction(trial, self.sections, target)
        where = place(target.step, trial.plan) if target.step else None
        message = Message("{prompt}. {place}", prompt=prompt, place=where) if where else prompt
        self._recorder.emit(Event(EventKind.ARMED if ready else EventKind.WAITING, fields, message))

    @staticmethod
    def _name(target: Target) -> str:
        purpose = target.purpose
        if isinstance(purpose, Step):
            return purpose.id
        return f"check.{purpose.when}" if isinstance(purpose, CheckWeighing) else "container"

    def perform(self, action: Action) -> bool:
        """Whether it went through, and was no refusal."""
        event = self._recorder.perform(action, self.step.id if self.step else None)
        if event is None:
            return True
        refused = event.kind in (EventKind.REFUSED, EventKind.REJECTED)
        self._outcome = event.message
        self._mark = Phase.REFUSED if refused else Phase.SAVED if event.kind in _SAVES else Phase.WAITING
        return not refused

    def perform_by_hand(self, action: Action) -> None:
        """A typed or accepted load leaves the step armed, and may be the very load that is on the scale."""
        before, channel = self._loads, self.channel
        if self.perform(action) and channel and len(self._loads) > len(before):
            channel.capture.given_by_hand(self._loads[-1].value + (channel.capture.settings.container or 0))

    def take(self, outcomes: Iterable[Outcome]) -> None:
        """From the armed instrument's capture."""
        target, channel = self.target, self.channel
        if target is None or channel is None:
            return
        for outcome in outcomes:
            if isinstance(outcome, Steady):
                fields = {
                    "step": self._name(target),
                    **actions.amount(self._measured(target, channel, Taken(outcome.frame))),
                }
                self._recorder.emit(Event(EventKind.STEADY, fields))
            elif isinstance(outcome, Doubt):
                self.closing = False
                self._doubt(target, channel, outcome)
            elif not self._count(target, channel, outcome):
                self.closing = False
                channel.capture.forget()
        if self.closing and not channel.capture.busy:
            # What Enter waited for was no load, but the scale ringing after the last one.
            self.closing = False
            if self._loads:
                self.close()
        caution = channel.capture.caution
        if caution and caution is not self._caution and not self.paused:
            warning = guidance.caution_text(caution, channel.capture.settings)
            self._recorder.emit(
                Event(EventKind.WARNING, {"instrument": channel.name, "reason": caution.value}, warning)
            )
        self._caution = caution

    def _measured(self, target: Target, channel: Channel, taken: Taken, layer: int | None = None) -> Value:
        """Net of the container. From a multi-layer probe, the armed layer unless another is named."""
        reading, settings, here = taken.frame.reading, channel.capture.settings, target.step
        if reading.layers and here:
            layer = LAYERS.index(here.part) if layer is None else layer
            here = step(f"moisture.{here.point}.{LAYERS[layer]}")
        assert reading.value is not None and reading.unit is not None
        sent = Quantity(reading.value if layer is None else reading.layers[layer], reading.unit)
        unit = settings.unit if convertible(sent.unit, settings.unit) else sent.unit
        net = sent.to(unit) - (settings.container or 0)
        container = Quantity(settings.container, unit) if settings.container else None
        how = How.TYPED if channel.keyboard else How.KEY if taken.asked else How(settings.trigger)
        flags = (Flag.OFF_ZERO,) if taken.off_zero else ()
        return Value(net, unit, how, here.id if here else "", channel.name, sent, reading.raw, container, flags)

    def _doubt(self, target: Target, channel: Channel, doubt: Doubt) -> None:
        settings = channel.capture.settings
        least = settings.empty_within if settings.container else Decimal(0)
        values = [self._measured(target, channel, Taken(frame)) for frame in doubt.candidates]
        candidates = [value for value in values if target.step and value.value > least]
        self.perform(actions.doubt(self._name(target), doubt.reason, candidates))

    def _count(self, target: Target, channel: Channel, taken: Taken) -> bool:
        trial, settings = self._recorder.trial, channel.capture.settings
        value = self._measured(target, channel, taken)
        if target.step is None:
            return self.finish_weighing(target, channel, value)
        if taken.frame.reading.layers:
            layers = [self._measured(target, channel, taken, layer) for layer in range(len(LAYERS))]
            wanted = [each for each in layers if each.step == value.step or each.step not in trial.values]
            return self.perform(actions.record_values(trial, wanted))
        if settings.container:
            # Space says that a light load is meant, and not the container with some soil stuck to it.
            empty = settings.tolerance if taken.asked else settings.empty_within
            if value.value < -settings.empty_within:
                return self.perform(actions.doubt(value.step, Reason.UNDER_CONTAINER))
            if value.value <= empty:
                nothing = replace(value, value=value.value - value.value)
                return self.close(nothing) if self.adds_loads else self.perform(actions.record_values(trial, [nothing]))
        if settings.is_scale and actions.repeats(trial, value, settings.tolerance):
            value = replace(value, flags=(*value.flags, Flag.REPEAT))
        if not self.adds_loads:
            return self.perform(actions.record_values(trial, [value]))
        again = actions.weighed_again(trial, value, 2 * settings.tolerance)
        if not self.perform(actions.record_load(trial, value, again)):
            return False
        return self.close() if self.closing else True

    def close(self, closer: Value | None = None) -> bool:
        assert self.step is not None
        self.closing = False
        closer = closer or Value(Decimal(0), self.step.units[0], How.LOADS, self.step.id)
        return self.perform(actions.close(self._recorder.trial, closer))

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
            instrument=target.instrument if target else None,
            phase=phase,
            prompt=guidance.instruction(trial, self.sections, target),
            place=place(here, trial.plan) if here else None,
            hint=guidance.hint(
                Phase.OFFLINE if channel and not channel.up and not self.paused else phase,
                settings,
                keyboard=bool(channel and channel.keyboard),
                has_loads=bool(self._loads),
            ),
            outcome=self._outcome,
            warning=guidance.caution_text(capture.caution, capture.settings) if capture and capture.caution else None,
            adds_loads=self.adds_loads,
        )
