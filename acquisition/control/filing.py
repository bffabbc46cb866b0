"""Where a captured reading belongs: a value, one more load, the container that closes them, or a candidate."""

from dataclasses import dataclass, replace
from decimal import Decimal

from acquisition.capture.outcomes import Doubt, Frame, Reason, Taken
from acquisition.capture.settings import CaptureSettings, in_unit
from acquisition.control import actions, totals
from acquisition.control.actions import Action
from acquisition.control.channel import Channel
from acquisition.control.events import Event, EventKind
from acquisition.control.sequence import next_empty_tin
from acquisition.procedure.steps import Section, Step, step, tin_of
from acquisition.record.trial import Trial
from acquisition.record.values import Flag, How, Value
from devices.messages import Message
from devices.units import Quantity, convertible
from scoring import LAYERS

# A gauge's extension piece is for reaching the furrow bottom.
EXTENDED = ("bottom", "direct")
# A step that is often taken in one movement with the next, that next one, and the least that must lie between them.
_PAIRS = {(Section.TINS, "empty"): ("wet", Decimal(3)), (Section.DEPTH, "surface"): ("bottom", Decimal(10))}
# In grams: more than any tin's lid weighs.
_SURELY_A_SAMPLE = 15
# Likewise: what the tins of one set may differ by.
_TINS_DIFFER = 5


@dataclass(frozen=True, slots=True)
class Filing:
    """One instrument's outcomes, for one step. With no step, they are for a check or container weighing."""

    trial: Trial
    channel: Channel
    here: Step | None

    @property
    def _settings(self) -> CaptureSettings:
        return self.channel.capture.settings

    @property
    def adds_loads(self) -> bool:
        here = self.here
        return bool(here and (here.id in self.trial.loads or self.channel.instrument.adds_loads(here.section)))

    def measured(self, taken: Taken, layer: int | None = None) -> Value:
        """Net of zero and container. From a multi-layer probe, this step's layer unless another is named."""
        channel, settings, here, reading = self.channel, self._settings, self.here, taken.frame.reading
        if reading.layers and here:
            layer = LAYERS.index(here.part) if layer is None else layer
            here = step(f"moisture.{here.point}.{LAYERS[layer]}")
        assert reading.value is not None and reading.unit is not None
        sent = Quantity(reading.value if layer is None else reading.layers[layer], reading.unit)
        unit = settings.unit if convertible(sent.unit, settings.unit) else sent.unit
        zero, container = _in_places_of(sent.to(unit), taken.frame.zero), settings.container
        piece = channel.instrument.extension
        extension = in_unit(piece, unit) if piece and here and here.part in EXTENDED else None
        return Value(
            sent.to(unit) - zero - (container or 0) + (extension or 0),
            unit,
            How.TYPED if channel.keyboard else How.KEY if taken.asked else How(settings.trigger),
            here.id if here else "",
            channel.name,
            sent,
            reading.raw,
            Quantity(container, unit) if container else None,
            (Flag.OFF_ZERO,) if taken.off_zero else (),
            zero=Quantity(zero, unit) if zero else None,
            extension=Quantity(extension, unit) if extension else None,
        )

    def candidates(self, frames: tuple[Frame, ...]) -> list[Value]:
        """The empty container is none. What is lighter than the container was weighed without it."""
        settings, found = self._settings, []
        for frame in frames if self.here else ():
            for layer in range(len(frame.reading.layers)) or (None,):
                value = self.measured(Taken(frame), layer)
                if settings.container and value.value < -settings.empty_within:
                    found.append(replace(value, value=value.value + settings.container, container=None))
                elif value.value > (settings.bare_within if settings.container else 0):
                    found.append(value)
        ours = self.here.id if self.here else ""
        return sorted(
            (v for v in found if v.step == ours or v.step not in self.trial.values), key=lambda v: v.step == ours
        )

    def doubt(self, name: str, doubt: Doubt) -> Action:
        frames = doubt.candidates
        if doubt.reason is Reason.TWO_PLATEAUS and (pair := self._as_pair(frames[0], frames[-1])):
            return actions.doubt(name, doubt.reason, [pair[1], *self.candidates(frames[::-1])])
        candidates = self.candidates(frames)
        if frames and not candidates and self.here and self._settings.container:
            candidates = [replace(self.measured(Taken(frames[-1])), value=Decimal(0))]
            if name in self.trial.loads and doubt.reason not in (Reason.TARED_LOAD, Reason.OFF_ZERO):
                return totals.not_closed(name, candidates)
        return actions.doubt(name, doubt.reason, candidates, why=doubt.why)

    def count(self, taken: Taken) -> Action:
        trial, settings, value = self.trial, self._settings, self.measured(taken)
        if taken.frame.reading.layers:
            layers = [self.measured(taken, layer) for layer in range(len(LAYERS))]
            return actions.record_values(
                trial, [v for v in layers if v.step == value.step or v.step not in trial.values]
            )
        if action := self._as_filled_tin(taken) or (not taken.asked and self._as_another_tin(value)):
            return action
        if settings.container and (action := self._as_container(taken, value)):
            return action
        if self._was_filled_in_place(taken) and (action := totals.question_if_full(trial, value)):
            return action
        if settings.is_scale and actions.repeats(trial, value, settings.same_within):
            value = replace(value, flags=(*value.flags, Flag.REPEAT))
        if not self.adds_loads:
            return actions.record_values(trial, [value])
        return actions.record_load(trial, value, actions.weighed_again(trial, value, 2 * settings.tolerance))

    def _was_filled_in_place(self, taken: Taken) -> bool:
        """The empty container stood on the scale first, as it does to close a total."""
        settings = self._settings
        nets = [self.measured(Taken(each)).value for each in taken.earlier if each.held]
        is_gesture = settings.container and self.channel.instrument.close == "container"
        return bool(is_gesture and nets and -settings.empty_within <= nets[0] <= settings.caked_within)

    def _as_pair(self, first: Frame, last: Frame) -> tuple[Value, Value] | None:
        """Two plateaus of one load, as this step's value and the next one's."""
        here = self.here
        if here is None or (here.section, here.part) not in _PAIRS:
            return None
        part, least = _PAIRS[here.section, here.part]
        following = step(f"{here.id.rpartition('.')[0]}.{part}")
        if last.level - first.level < least:
            return None
        return self.measured(Taken(first)), replace(self, here=following).measured(Taken(last))

    def _as_filled_tin(self, taken: Taken) -> Action | None:
        """A tin that was weighed empty and then filled on the pan. With a third level, one of them may be its lid."""
        earlier = [each for each in taken.earlier if each.level > self._settings.dirt_below]
        if not (earlier and (pair := self._as_pair(earlier[0], taken.frame))):
            return None
        empty, wet = pair
        is_sample = wet.value - empty.value >= max(Decimal(_SURELY_A_SAMPLE), empty.value / 2)
        if is_sample and len(earlier) == 1 and earlier[0].held and wet.step not in self.trial.values:
            return actions.record_values(self.trial, pair)
        levels = (taken.frame, *earlier[1::-1]) if is_sample else (*earlier[:2], taken.frame)
        return actions.doubt(empty.step, Reason.FILLED_TIN, [wet, *self.candidates(levels)])

    def _as_another_tin(self, value: Value) -> Action | None:
        """Many stations weigh all their tins empty, indoors, before any has soil in it."""
        here = step(value.step)
        following, empty = next_empty_tin(self.trial, here), self.trial.values.get(f"{tin_of(here)}.empty")
        if not (following and empty and value.value - empty.value < _TINS_DIFFER):
            return None
        why = Message(
            "Not saved: that looks like another empty tin. To weigh all the tins empty first, skip this step, "
            "then accept."
        )
        return actions.question(here.id, Reason.ANOTHER_TIN, why, [replace(value, step=following.id)])

    def _as_container(self, taken: Taken, value: Value) -> Action | None:
        """What it does if it is the empty container, or may be; None if it is a sample."""
        trial, settings, net = self.trial, self._settings, value.value
        if net < -settings.empty_within:
            return actions.doubt(value.step, Reason.UNDER_CONTAINER, self.candidates((taken.frame,)))
        nothing = replace(value, value=net - net)
        in_doubt = [value if net > settings.bare_within else nothing]
        closes_by_key = self.adds_loads and self.channel.instrument.close == "key"
        if value.step in trial.loads:
            # Space says that a light load is meant, and not the container with some soil stuck to it.
            if net > (settings.bare_within if taken.asked else settings.caked_within):
                return None
            if net > min(settings.mud_within, max(settings.empty_within, actions.so_far(trial, value.step) / 2)):
                return totals.mud_or_load(value)
            if closes_by_key:
                return totals.not_closed(value.step, in_doubt)
            return totals.question_if_short(trial, value.step, in_doubt) or self._close(value)
        if not taken.asked and self._may_be_mud(value):
            return actions.doubt(value.step, Reason.EMPTY, in_doubt)
        if net > settings.bare_within:
            return None
        if closes_by_key:
            return actions.doubt(value.step, Reason.EMPTY, in_doubt)
        return totals.close(trial, nothing) if self.adds_loads else actions.record_values(trial, [nothing])

    def _may_be_mud(self, value: Value) -> bool:
        """Of a step's first load. No soil sample is so light; and a muddy container comes back muddy, or scraped."""
        settings, before = self._settings, self.trial.latest.get(self.channel.name)
        if step(value.step).part == "total":
            return value.value <= settings.caked_within
        if not (before and before.how is How.LOADS and before.unit == value.unit):
            return False
        mud = _mud(before)
        return mud > settings.bare_within and value.value <= mud + settings.bare_within

    def _close(self, closer: Value) -> Action:
        settings = self._settings
        flags = (Flag.MUDDY_CONTAINER,) if closer.value > settings.empty_within else ()
        action = totals.close(self.trial, replace(closer, flags=flags))
        if action.refused or closer.value <= settings.tolerance:
            return action
        warning = Message(
            "The empty container is {mud} too heavy. Scrape it clean, or weigh it as the container again.",
            mud=closer.quantity,
        )
        fields = {"instrument": self.channel.name, "reason": "muddy_container", **actions.amount(closer)}
        return replace(action, events=(*action.events, Event(EventKind.WARNING, fields, warning)))


def _in_places_of(shown: Decimal, zero: Decimal) -> Decimal:
    """Converting 0.005 kg gives 5.000 g, but the scale never showed thousandths of a gram."""
    rounded = zero.quantize(shown)
    return rounded if rounded == zero else zero


def _mud(total: Value) -> Decimal:
    """What was in the container that closed this total."""
    if total.sent is None or total.container is None:
        return Decimal(0)
    return total.sent.to(total.unit) - total.container.value - (total.zero.value if total.zero else 0)
