"""What the level at which a scale rests says of a load: dirt to take off, a container, or a tare."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from enum import Enum, auto

from acquisition.capture.outcomes import Doubt, Frame, Reason
from acquisition.capture.rest import UNDERLOAD
from acquisition.capture.settings import CaptureSettings


class Resting(Enum):
    # Empty, but for dirt and drift that are small enough to take off.
    BARE = auto()
    UNDER_CONTAINER = auto()
    # Below zero by a tare, so that it shows net masses.
    TARED = auto()
    # Too far from zero to take off, or below it by what may be a light tare as well as drift.
    OFF_ZERO = auto()


@dataclass(frozen=True, slots=True)
class Zero:
    resting: Resting
    # What the scale shows for nothing, where that is known.
    level: Decimal = Decimal(0)
    # Of a tared scale: how far that has risen since the tare. A second tare, of something lighter, looks the same.
    dirt: Decimal = Decimal(0)


def is_container(above_zero: Decimal, settings: CaptureSettings) -> bool:
    """With no more mud in it than could pass for dirt on the platform."""
    container = settings.container
    if container is None:
        return False
    return -min(settings.tolerance, container / 4) <= above_zero - container <= min(settings.zero_within, container / 2)


def zero_at(level: Decimal, settings: CaptureSettings, tare: Decimal | None) -> Zero:
    """Of an instrument that rests at this level. `tare` is one that was seen being made."""
    container = settings.container
    if not settings.is_scale:
        return Zero(Resting.BARE)
    if container and is_container(level, settings) and not settings.has_bag:
        return Zero(Resting.UNDER_CONTAINER, level - container)
    drift = min(settings.zero_within, container / 2 if container else settings.tolerance)
    if (tare and abs(level + tare) <= settings.still_within) or -level > max(
        settings.tolerance, drift if container else settings.rest_below
    ):
        if level == UNDERLOAD:
            return Zero(Resting.TARED, -(tare or container or Decimal(0)))
        return Zero(Resting.TARED, level, level + tare if tare and level + tare > settings.rise else Decimal(0))
    fits = -max(drift, min(settings.tolerance, settings.zero_within)) <= level <= settings.zero_within
    return Zero(Resting.BARE if fits else Resting.OFF_ZERO, level)


def needs_a_second_look(before: Zero | None, dirt: Sequence[Decimal], settings: CaptureSettings) -> bool:
    """Whether the zero is to be trusted only if the scale comes back to it."""
    if before is None:
        return settings.is_scale
    return bool(dirt) or (before.resting is Resting.BARE and abs(before.level) > settings.still_within)


def zeroed(
    plateau: Frame, before: Zero | None, dirt: Sequence[Decimal], after: Decimal | None, settings: CaptureSettings
) -> Frame | Doubt:
    """The plateau with its zero.

    `dirt` are light plateaus that the load was put on top of: dirt if they stay when it goes, and otherwise the first
    of it. `after` is where the scale then came to rest, or None while the load is still on.
    """
    still = settings.still_within
    if not settings.is_scale:
        return plateau
    if before is None:
        if after is None or abs(after) <= still or (is_container(after, settings) and not settings.has_bag):
            return plateau
        return Doubt(Reason.OFF_ZERO, (plateau.less(after), plateau))
    if before.resting is Resting.TARED:
        if settings.must_show_gross:
            # Back at zero, the tare may have been cleared just before the load.
            is_cleared = after is not None and abs(after) <= settings.rest_below
            return Doubt(Reason.TARED, (plateau.less(before.level), plateau)[: 1 + is_cleared])
        return Doubt(Reason.OFF_ZERO, (plateau, plateau.less(before.dirt))) if before.dirt else plateau
    zero = before.level
    if after is not None and needs_a_second_look(before, dirt, settings):
        container = settings.container or Decimal(0)
        if is_container(after - zero, settings) and not settings.has_bag:
            after -= container
        stayed = [level for level in dirt if level <= after + still]
        if stayed and after - zero > still:
            zero = max(stayed)
        if container > settings.rise and is_container(zero, settings):
            # The empty bag, if it left with its load. If it stayed, it is likelier dirt.
            bagged = plateau.less(zero - container)
            return bagged if abs(after - bagged.zero) <= still else Doubt(Reason.OFF_ZERO, (bagged, plateau.less(zero)))
        # A load may leave more dirt than it found, but takes none away.
        if abs(zero) > still and (after < zero - still or (zero < 0 and after > zero + still)):
            return Doubt(Reason.OFF_ZERO, (plateau.less(zero), plateau))
    if before.resting is Resting.OFF_ZERO or abs(zero) > settings.zero_within:
        return Doubt(Reason.OFF_ZERO, (plateau, plateau.less(zero)))
    return plateau.less(zero)
