"""Which container comes off a scale's loads, and when that is in doubt."""

from collections.abc import Iterable
from dataclasses import dataclass
from decimal import Decimal

from acquisition.control.events import Event, EventKind
from acquisition.procedure.steps import WEIGHED_IN_LOADS, Section
from acquisition.record.instruments import NO_CONTAINER, same_mass
from acquisition.record.trial import Trial
from devices.messages import Message
from devices.rig import Instrument
from devices.units import Quantity

# Of a container's mass: some mud passes, and a sample does not.
_SAME_CONTAINER_WITHIN = Decimal("0.1")


def container_for(trial: Trial, name: str, instrument: Instrument, section: Section) -> Quantity | None:
    """The one that was weighed for this section, or else the rig's. A tin is weighed with its soil, so has none."""
    weighed = trial.instrument(name).containers.get(section)
    container = weighed.quantity if weighed else instrument.container_in(section)
    return container if container and container.value and section in WEIGHED_IN_LOADS else None


@dataclass(frozen=True, slots=True)
class ContainerChange:
    """A section has been weighed in one container, and its scale would now take off another. Either may be none."""

    was: Quantity
    now: Quantity

    @property
    def question(self) -> Message:
        if not self.now.value:
            return Message("Is the {was} container still used? Weigh it empty, or skip for none", was=self.was)
        if not self.was.value:
            return Message("Is a {now} container used now? Weigh it empty, or type 0 for none", now=self.now)
        return Message(
            "Is the container {was} as before, or {now}? Weigh it empty, or skip for {now}", was=self.was, now=self.now
        )

    def objection(self, answer: Quantity) -> Message | None:
        """The tester did not ask for this weighing, so what is on the scale may well be the next sample."""
        grams, known = answer.to("g"), (self.was.to("g"), self.now.to("g"))
        if not grams or any(abs(grams - each) <= each * _SAME_CONTAINER_WITHIN for each in known):
            return None
        return Message(
            "Not saved: {value} is not the empty container. Weigh that first, or set a new one with Container.",
            value=answer,
        )


def container_change(trial: Trial, name: str, instrument: Instrument, section: Section) -> ContainerChange | None:
    was, now = trial.containers_in_use.get(section), container_for(trial, name, instrument, section) or NO_CONTAINER
    return None if was is None or same_mass(was, now) else ContainerChange(was, now)


def sharing_warnings(trial: Trial, names: Iterable[str]) -> list[Event]:
    """For each of these scales whose rig gives straw and soil one container or one way of adding loads."""
    events = []
    for name in names:
        known = trial.instrument(name)
        container, loads = known.settings.get("container"), known.settings.get("loads")
        if not set(WEIGHED_IN_LOADS) <= set(known.settings.get("measures", ())):
            continue
        if isinstance(container, str) and not known.containers and known.container(Section.SOIL).value:
            reason = "shared_container"
            message = Message(
                "{instrument} takes {mass} off both straw and soil. Edit the instrument to give each its container.",
                instrument=name,
                mass=container,
            )
        elif loads == "multiple" and Section.STRAW not in trial.begun:
            reason = "shared_loads"
            message = Message(
                "{instrument} adds up loads for both straw and soil. Edit the instrument to choose for each.",
                instrument=name,
            )
        else:
            continue
        events.append(Event(EventKind.WARNING, {"instrument": name, "reason": reason}, message))
    return events
