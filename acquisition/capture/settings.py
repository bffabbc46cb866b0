"""An instrument's capture settings: the rig's, with defaults for the rest. docs/dev/capture.md gives the reasons."""

from dataclasses import dataclass
from decimal import Decimal

from acquisition.capture.division import Division
from acquisition.procedure.steps import Section
from devices.rig import Instrument
from devices.units import Quantity

_SILENCE_SECONDS = 2.0
# How long a calm scale must go on flagging one reading as stable.
_FLAGGED_SECONDS = 0.8
_WEIGHED = (Section.SOIL, Section.STRAW, Section.TINS)
_MOST_MUD_KG = Decimal("1.25")

# The unit that capture works in (the step's), seconds to settle, tolerance, the most that a lifted load may leave
# the reading at, and the most that rest may be learnt at.
_DEFAULTS = {
    Section.SOIL: ("kg", 1.5, Decimal("0.15"), Decimal("0.5"), Decimal(1)),
    Section.STRAW: ("g", 1.5, Decimal(15), Decimal(50), Decimal(100)),
    Section.TINS: ("g", 1.5, Decimal("0.03"), Decimal("0.3"), Decimal("0.6")),
    Section.DEPTH: ("cm", 1.0, Decimal("0.1"), Decimal("0.5"), Decimal(3)),
    Section.MOISTURE: ("%vol", 2.0, Decimal("0.5"), Decimal(2), Decimal(8)),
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
    # In place of `settle`, on a calm scale that flags the reading as stable.
    settle_flagged: float
    repeat: float
    # The same, for the empty container: nobody sieves a sample, or finds that it has no clods, in five seconds.
    repeat_empty: float
    debounce: float
    silence: float
    tolerance: Decimal
    still_within: Decimal
    # The coarsest division that the scale's readings so far allow.
    division_at_most: Decimal
    # A rise from a steady rest by more than this is a load, and up to `rest_below` it is a light one.
    light_above: Decimal
    rest_below: Decimal
    # Up to this, what stays on the instrument is dirt.
    dirt_below: Decimal
    zero_within: Decimal
    container: Decimal | None
    # How near the container's mass a load must be to be the empty container: by itself, and after other loads.
    bare_within: Decimal
    empty_within: Decimal
    mud_within: Decimal

    @property
    def is_scale(self) -> bool:
        return self.section in _WEIGHED

    @property
    def must_show_gross(self) -> bool:
        """A tare would take the container off twice, or the tin off its soil."""
        return bool(self.container) or self.section is Section.TINS

    @property
    def has_bag(self) -> bool:
        """The container is so light that dirt on the platform, or a gust, can pass for it."""
        return self.container is not None and self.container <= self.rest_below

    @property
    def wary(self) -> bool:
        """A scale on the default tolerance, which is to hold in wind and mud."""
        return self.still_within < self.tolerance

    @property
    def rise(self) -> Decimal:
        """How far above its plateau a load may read. Of the default tolerance, a third must be left for rounding."""
        return min(self.tolerance, 2 * self.still_within)

    @property
    def same_within(self) -> Decimal:
        """How closely one thing reads twice, in calm air."""
        return self.still_within if self.is_scale else self.tolerance / 5

    @property
    def caked_within(self) -> Decimal:
        """Between `mud_within` and this, a caked container is as likely as a light load."""
        return 2 * self.mud_within if self.mud_within > self.empty_within else self.empty_within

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
    division: Division | None = None,
    speed: float = 1.0,
) -> CaptureSettings:
    """`division` is a scale's, as far as its frames have shown it. `speed` is for simulators that run fast."""
    unit, settle, tolerance, rest_below, dirt_below = _DEFAULTS[section]

    def amount(given: Quantity | None, default: Decimal) -> Decimal:
        return default if given is None else in_unit(given, unit)

    def seconds(given: float | None, default: float) -> float:
        return (default if given is None else given) / speed

    is_scale = section in _WEIGHED
    step = coarsest = Decimal(0)
    if division and division.unit:
        step, coarsest = (Quantity(bound, division.unit).to(unit) for bound in (division.least, division.most))
    tolerance = amount(instrument.tolerance, max(tolerance, step))
    # A tolerance from the rig is taken at its word. The default is a budget: a third each for wind, for the zero and
    # for rounding.
    still_within = tolerance if instrument.tolerance or not is_scale else max(tolerance / 3, step)
    held = container.to(unit) if container else None
    rest_below = amount(instrument.rest_below, max(rest_below, 2 * step, tolerance))
    light_above = max(still_within, 2 * step, min(2 * coarsest, 2 * tolerance / 3))
    empty_within = amount(instrument.empty_within, 2 * tolerance)
    is_muddy = section is Section.SOIL and not instrument.empty_within
    flagged = seconds(instrument.settle_seconds, _FLAGGED_SECONDS if is_scale else settle)
    settle = seconds(instrument.settle_seconds, settle)
    return CaptureSettings(
        section=section,
        unit=unit,
        trigger=instrument.trigger,
        on_wire=instrument.on_wire,
        settle=settle,
        settle_flagged=flagged,
        repeat=seconds(instrument.repeat_seconds, 5.0),
        repeat_empty=seconds(instrument.repeat_seconds, 60.0),
        debounce=seconds(instrument.debounce_seconds, 1.0),
        silence=max(_SILENCE_SECONDS / speed, settle),
        tolerance=tolerance,
        still_within=still_within,
        division_at_most=coarsest,
        # Whoever sets `rest_below` has said what is too light to be a load.
        light_above=min(light_above, rest_below) if is_scale and not instrument.rest_below else rest_below,
        rest_below=rest_below,
        dirt_below=max(dirt_below, rest_below),
        zero_within=amount(instrument.zero_within, rest_below),
        container=held,
        bare_within=amount(instrument.empty_within, still_within),
        empty_within=empty_within,
        mud_within=max(empty_within, _MOST_MUD_KG) if is_muddy else empty_within,
    )
