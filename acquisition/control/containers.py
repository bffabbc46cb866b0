"""Which container comes off a scale's loads."""

from acquisition.procedure.steps import Section
from acquisition.record.trial import Trial
from devices.rig import Instrument
from devices.units import Quantity, dimension


def container_for(trial: Trial, name: str, instrument: Instrument, section: Section) -> Quantity | None:
    """The one that was weighed in the trial, or else the rig's. A tin is weighed with its soil, so has none."""
    weighed = trial.containers.get(name)
    container = weighed.quantity if weighed else instrument.container
    fits = container and container.value and dimension(container.unit) is instrument.dimension
    return container if fits and section is not Section.TINS else None
