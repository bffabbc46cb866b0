"""What the learner is given, and what it answers."""

from dataclasses import dataclass
from enum import Enum, auto

from devices.messages import Message
from devices.profile import Profile
from devices.units import Quantity


@dataclass(frozen=True, slots=True)
class Sample:
    """What was heard, as 8N1, under one load. It may begin and end in mid-frame, and begin before the load rests."""

    chunks: tuple[bytes, ...]
    display: Quantity
    # What was heard while the load was changed to this one.
    between: bytes = b""
    # The tester was asked to tare. Otherwise that is known only if the frames show it.
    tared: bool = False


class Load(Enum):
    ANOTHER = auto()
    HEAVIER = auto()
    TARED = auto()
    BELOW_ZERO = auto()


@dataclass(frozen=True, slots=True)
class Learnt:
    profile: Profile
    toml: str
    # The most that it reads, if a larger value would use bytes that stayed zero while it was taught.
    most: Quantity | None = None


@dataclass(frozen=True, slots=True)
class Unsettled:
    """No layout fits, or several do. `why` also says what to do: add `load`, or take the sample `again`."""

    why: Message
    load: Load | None = None
    # The index of the one sample that the others contradict.
    again: int | None = None
