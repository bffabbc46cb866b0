"""What capture makes of readings."""

from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum
from typing import NamedTuple

from devices.readings import Reading


class Frame(NamedTuple):
    """A good reading in capture's unit. A multi-layer probe has three levels, anything else one."""

    levels: tuple[Decimal, ...]
    at: float
    reading: Reading

    @property
    def level(self) -> Decimal:
        return max(self.levels)

    def apart(self, other: "Frame") -> Decimal:
        return max(abs(mine - theirs) for mine, theirs in zip(self.levels, other.levels, strict=False))


class Reason(StrEnum):
    """Why nothing was counted: the `reason` of a `refused` event."""

    NOT_STEADY = "not_steady"
    ROSE = "rose"
    OVERLOAD = "overload"
    DROPPED = "dropped"
    SWAPPED = "swapped"
    WANDERED = "wandered"
    TWO_PLATEAUS = "two_plateaus"
    INTERRUPTED = "interrupted"
    REPEAT = "repeat"
    NOT_AT_REST = "not_at_rest"
    OFF_ZERO = "off_zero"
    TARED = "tared"
    AIR = "air"
    BAD_READING = "bad_reading"
    TOO_EARLY = "too_early"
    UNDER_CONTAINER = "under_container"
    IMPOSSIBLE = "impossible"
    STORAGE = "storage"


class Caution(StrEnum):
    """Something for the tester to put right: the `reason` of a `warning` event."""

    OFF_ZERO = "off_zero"
    NOT_AT_REST = "not_at_rest"
    TARED = "tared"
    TARED_LOAD = "tared_load"
    NOT_SETTLING = "not_settling"
    IN_DOUBT = "in_doubt"
    WRONG_UNIT = "wrong_unit"


@dataclass(frozen=True, slots=True)
class Steady:
    """If the load were lifted now, it would count."""

    frame: Frame


@dataclass(frozen=True, slots=True)
class Taken:
    frame: Frame
    # After Space, and not by the instrument's own trigger.
    asked: bool = False
    off_zero: bool = False


@dataclass(frozen=True, slots=True)
class Doubt:
    reason: Reason
    # The plateaus that may have been the value, the likeliest last.
    candidates: tuple[Frame, ...] = ()


Outcome = Steady | Taken | Doubt
