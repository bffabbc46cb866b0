"""What instruments report: readings, and the state of their links."""

from dataclasses import dataclass
from decimal import Decimal
from enum import StrEnum

from devices.messages import Message


class Status(StrEnum):
    OK = "ok"
    OVERLOAD = "overload"
    UNDERLOAD = "underload"
    BUSY = "busy"
    ERROR = "error"
    BAD_CHECKSUM = "bad-checksum"
    IGNORED = "ignored"


class Weight(StrEnum):
    GROSS = "gross"
    TARE = "tare"
    NET = "net"


@dataclass(frozen=True, slots=True)
class Reading:
    """One whole frame or message. Only an `ok` reading has a value and a unit, both as sent."""

    status: Status
    value: Decimal | None = None
    unit: str | None = None
    stable: bool | None = None
    raw: bytes = b""
    # A multi-layer probe's three values, top layer first; `value` is then the top layer's.
    layers: tuple[Decimal, ...] = ()
    # Why there is no value, where the status alone doesn't say.
    detail: Message | None = None
    # Which of a scale's weights the frame says it is. A tare of zero is none.
    weight: Weight | None = None
    # When a message says it was made, in seconds since 1970 by its sender's clock.
    stamp: float | None = None


@dataclass(frozen=True, slots=True)
class Arrival:
    """A reading, and the `clock.now()` at which its last byte came.

    A polled reading has its request's time, and a message whose own time shows that it waited has that much less.
    """

    instrument: str
    reading: Reading
    at: float
    # It waited somewhere for an unknown time, so `at` says only that it was made no later.
    late: bool = False


@dataclass(frozen=True, slots=True)
class LinkChange:
    """The port opened or the subscription was acknowledged; or the link is down, and why."""

    instrument: str
    up: bool
    at: float
    problem: Message | None = None


@dataclass(frozen=True, slots=True)
class Trouble:
    """The link is up but gives no readings, with the likely cause; `problem` is None once it does again."""

    instrument: str
    at: float
    problem: Message | None


@dataclass(frozen=True, slots=True)
class Identity:
    """The serial number that an instrument gave when asked."""

    instrument: str
    serial_number: str


Report = Arrival | LinkChange | Trouble | Identity
