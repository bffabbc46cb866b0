"""What capture makes of readings."""

from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum
from typing import NamedTuple

from devices.messages import Message
from devices.readings import Reading


class Frame(NamedTuple):
    """A good reading in capture's unit. A multi-layer probe has three levels, anything else one."""

    levels: tuple[Decimal, ...]
    # In the stream's own time, which is good only for how long something lasted.
    at: float
    reading: Reading
    # Of a plateau's median: how long the plateau lasted, and the scale's zero that is to be taken off it.
    held: float = 0.0
    zero: Decimal = Decimal(0)

    @property
    def level(self) -> Decimal:
        return max(self.levels)

    def apart(self, other: "Frame") -> Decimal:
        return max(abs(mine - theirs) for mine, theirs in zip(self.levels, other.levels, strict=False))

    def less(self, zero: Decimal) -> "Frame":
        return self._replace(zero=zero)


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
    LATE = "late"
    REPEAT = "repeat"
    NOT_AT_REST = "not_at_rest"
    OFF_ZERO = "off_zero"
    FAINT = "faint"
    TARED = "tared"
    TARED_LOAD = "tared_load"
    STALE_TARE = "stale_tare"
    AIR = "air"
    BAD_READING = "bad_reading"
    TOO_EARLY = "too_early"
    NOT_ARMED = "not_armed"
    UNDER_CONTAINER = "under_container"
    EMPTY = "empty"
    SHORT_TOTAL = "short_total"
    FULL_TOTAL = "full_total"
    FILLED_TIN = "filled_tin"
    ANOTHER_TIN = "another_tin"
    IMPOSSIBLE = "impossible"
    STORAGE = "storage"


class Caution(StrEnum):
    """Something for the tester to put right: the `reason` of a `warning` event."""

    OFF_ZERO = "off_zero"
    NOT_AT_REST = "not_at_rest"
    NOT_ARMED = "not_armed"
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
    # A zero beyond the tolerance was taken off with the load still on, so the scale never came back to confirm it.
    off_zero: bool = False
    # Where the load had paused or settled before it was topped up, the first first.
    earlier: tuple[Frame, ...] = ()


@dataclass(frozen=True, slots=True)
class Doubt:
    reason: Reason
    # The plateaus that may have been the value, the likeliest last.
    candidates: tuple[Frame, ...] = ()
    # The instrument's own account of a reading that has no value.
    why: Message | None = None


@dataclass(frozen=True, slots=True)
class Tared:
    """The scale has come to rest below zero, which shows that it was tared or zeroed under something.

    Each load is given by its last plateau, whose `at` is when the load began.
    """

    # What it now shows for nothing.
    zero: Decimal
    # The load that seemed to be lifted, but was tared; None if that was not seen.
    container: Frame | None
    # The loads since then, which the scale showed net of its tare.
    later: tuple[Frame, ...]


Outcome = Steady | Taken | Doubt | Tared
