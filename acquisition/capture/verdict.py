"""Whether a load's last plateau can be trusted, by those before it and by what happened after it."""

from dataclasses import dataclass
from decimal import Decimal

from acquisition.capture.origin import Origin
from acquisition.capture.outcomes import Doubt, Frame, Reason
from acquisition.capture.settings import CaptureSettings

# A rise of fewer tolerances than this is likelier a held gust or a hand on the bucket than a top-up.
_LEAST_TOP_UP = 4
# The most of a load that is likelier picked out of it than spilt.
_STONE = Decimal("0.05")


@dataclass(slots=True)
class Unrest:
    """What has happened since the last plateau ended, or since the load began."""

    plateau: Frame | None = None
    trough: Decimal = Decimal("Infinity")
    raised_at: float | None = None
    raised_for: float = 0.0
    overloaded: bool = False
    # The longest that the reading has held since, flagged stable or not.
    glimpse: Frame | None = None


def verdict_on(
    plateaus: list[Frame], unrest: Unrest, glimpse: Frame | None, origin: Origin, settings: CaptureSettings
) -> Frame | Doubt:
    if not plateaus:
        return Doubt(Reason.OVERLOAD if unrest.overloaded else Reason.NOT_STEADY, (glimpse,) if glimpse else ())
    *earlier, last = plateaus
    if doubt := _against(earlier, last, origin, settings):
        return doubt
    if glimpse and glimpse.apart(last) <= settings.tolerance:
        glimpse = None
    if unrest.raised_for > settings.jolt:
        return Doubt(Reason.OVERLOAD if unrest.overloaded else Reason.ROSE, (last, glimpse) if glimpse else (last,))
    # A pause a little lower, or a long one a good deal lower, is a hand that let go before the lift.
    if glimpse and 0 < last.level - glimpse.level < last.level / (3 if glimpse.held >= settings.jolt else 10):
        return Doubt(Reason.DROPPED, (last, glimpse))
    return last


def _against(earlier: list[Frame], last: Frame, origin: Origin, settings: CaptureSettings) -> Doubt | None:
    """Whether the earlier plateaus speak against the last. One that rests only on the flag is too brief to."""
    others = [each for each in earlier if each.apart(last) > settings.tolerance and each.held >= settings.settle]
    if not others:
        return None
    if not settings.is_scale:
        return Doubt(Reason.TWO_PLATEAUS, (*others[-3:], last))
    highest = max(others, key=lambda plateau: plateau.level)
    # Whoever fills it in calm air and then stands back has added the scrapings, or picked out a stone.
    is_filled = len(others) > 1 or origin.is_empty_container(highest.level, settings)
    is_done = is_filled and not origin.windy and last.held >= 2 * settings.settle
    if highest.level > last.level:
        is_stone = is_done and len(others) > 2 and highest.level - last.level <= _STONE * highest.level
        return None if is_stone else Doubt(Reason.DROPPED, (highest, last))
    if last.level - highest.level < _LEAST_TOP_UP * settings.tolerance and not is_done:
        return Doubt(Reason.WANDERED, (highest, last))
    return None
