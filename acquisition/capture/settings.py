"""An instrument's capture settings: the rig's, with defaults for the rest. docs/dev/capture.md gives the reasons."""

from dataclasses import dataclass
from decimal import Decimal

from acquisition.procedure.steps import Section
from devices.rig import Instrument
from devices.units import Quantity

_SILENCE_SECONDS = 2.0
_WEIGHED = (Section.SOIL, Section.STRAW, Section.TINS)

# The unit that capture works in (the step's), seconds to settle, tolerance, and the most that is still rest.
_DEFAULTS = {
    Section.SOIL: ("kg", 1.5, Decimal("0.15"), Decimal("0.5")),
    Section.STRAW: ("g", 1.5, Decimal(15), Decimal(50)),
    Section.TINS: ("g", 1.5, Decimal("0.03"), Decimal("0.3")),
    Section.DEPTH: ("cm", 1.0, Decimal("0.1"), Decimal("0.5")),
    Section.MOISTURE: ("%vol", 2.0, Decimal("0.5"), Decimal(2)),
}


@dataclass(frozen=True, slots=True)
class CaptureSettings:
    """Amounts are in `unit`, times in seconds."""

    section: Section
    unit: str
    trigger: str
    # Frames on a wire, as against messages or typed lines, each of which is deliberate.
    on_wire: bool
    settle: float
    repeat: float
    debounce: float
    silence: float
    tolerance: Decimal
    still_within: Decimal
    rest_below: Decimal
    zero_within: Decimal
    empty_within: Decimal
    container: Decimal | None

    @property
    def is_scale(self) -> bool:
        return self.section in _WEIGHED

    @property
    def wary(self) -> bool:
        """A scale on the default tolerance, which is to hold in wind and mud."""
        return self.still_within < self.tolerance

    @property
    def rise(self) -> Decimal:
        """How far above its plateau a load may read. Of the default tolerance, a third must be left for rounding."""
        return min(self.tolerance, 2 * self.still_within)

    @property
    def jolt(self) -> float:
        """The longest that lifting a load pushes the reading up."""
        return self.settle / 2


def in_unit(quantity: Quantity, unit: str) -> Decimal:
    """Moisture's bases don't convert into each other: a per cent of any is taken as it stands."""
    return quantity.value if quantity.unit in ("%dry", "%wet") and unit == "%vol" else quantity.to(unit)


def settings_for(
    instrument: Instrument,
    section: Section,
    *,
    container: Quantity | None = None,
    division: Quantity | None = None,
    speed: float = 1.0,
) -> CaptureSettings:
    """`division` is the display's step, where frames have shown it. `speed` is for simulators that run fast."""
    unit, settle, tolerance, rest_below = _DEFAULTS[section]

    def amount(given: Quantity | None, default: Decimal) -> Decimal:
        return default if given is None else in_unit(given, unit)

    def seconds(given: float | None, default: float) -> float:
        return (default if given is None else given) / speed

    is_scale = section in _WEIGHED
    step = amount(division, Decimal(0))
    tolerance = amount(instrument.tolerance, max(tolerance, step))
    held = container.to(unit) if container else None
    rest_below = max(rest_below, 2 * step, tolerance)
    # An empty container must leave rest, or it could not close a step.
    rest_below = amount(instrument.rest_below, min(rest_below, held / 2) if held else rest_below)
    settle = seconds(instrument.settle_seconds, settle)
    return CaptureSettings(
        section=section,
        unit=unit,
        trigger=instrument.trigger,
        on_wire=instrument.on_wire,
        settle=settle,
        repeat=seconds(instrument.repeat_seconds, 5.0),
        debounce=seconds(instrument.debounce_seconds, 1.0),
        silence=max(_SILENCE_SECONDS / speed, settle),
        tolerance=tolerance,
        # A tolerance from the rig is taken at its word. The default is a budget: a third each for wind, for the zero
        # and for rounding.
        still_within=tolerance if instrument.tolerance or not is_scale else max(tolerance / 3, step),
        rest_below=rest_below,
        # Whoever sets `rest_below` has said how much dirt on the scale they will put up with.
        zero_within=amount(instrument.zero_within, rest_below if instrument.rest_below else tolerance / 3),
        empty_within=amount(instrument.empty_within, 2 * tolerance),
        container=held,
    )
