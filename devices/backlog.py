"""Tells when we were not running, and when a link has handed over all that it held. Reads no clock."""

from enum import Enum, auto
from math import inf
from typing import NamedTuple

# A link's thread looks at the clocks at least this often, so a much longer gap is a pause of our own.
LOOK_SECONDS = 0.2
PAUSE_SECONDS = 1.0
# A wall clock that leaps further than this was set: no trial waits through a month's sleep.
_LONGEST_SLEEP_SECONDS = 30 * 86400
# A line that is never quiet is taken to have caught up after this long.
_LONGEST_DRAIN_SECONDS = 10.0
# Many senders' clocks count whole seconds.
_STAMP_SECONDS, _FINE_STAMP_SECONDS = 1.0, 0.15
# Nobody hears a tone and takes the next measurement sooner than this.
_REACTION_SECONDS = 0.5
_TOPICS_KEPT = 64


class Moment(NamedTuple):
    """Both clocks, since on some systems only the wall clock runs while the laptop sleeps."""

    now: float
    wall_time: float

    def follows_pause(self, earlier: "Moment", busy: float = 0.0) -> bool:
        """`busy` is how long we meant to be away."""
        limit = PAUSE_SECONDS + busy
        return self.now - earlier.now > limit or limit < self.wall_time - earlier.wall_time < _LONGEST_SLEEP_SECONDS


class Wait(NamedTuple):
    """How long a message was on its way, at the least."""

    seconds: float = 0.0
    # It was made before `Stamps.since`, and so for a step that may be over.
    late: bool = False


class _Ages(NamedTuple):
    """Of one sender's messages, as they come. The least is how far its clock is behind ours."""

    least: float = inf
    last: float = -inf


class Stamps:
    """Finds, by their own times, the messages that waited somewhere. A sender's clock need not agree with ours."""

    def __init__(self) -> None:
        # When the last message came, or the link came up, or we woke: by the monotonic clock.
        self.since = -inf
        self._ages: dict[str | None, _Ages] = {}

    def wait_of(self, stamp: float | None, moment: Moment, topic: str | None) -> Wait:
        if stamp is None:
            return Wait()
        age, interval = moment.wall_time - stamp, moment.now - self.since
        before = self._ages.pop(topic, _Ages())
        # Two messages, well apart and equally old, show that a clock has been set.
        is_set = abs(age - before.last) < _STAMP_SECONDS < interval / 2
        least = age if is_set else min(before.least, age)
        self.since, self._ages[topic] = moment.now, _Ages(least, age)
        if len(self._ages) > _TOPICS_KEPT:
            del self._ages[next(iter(self._ages))]
        error = _STAMP_SECONDS if stamp.is_integer() else _FINE_STAMP_SECONDS
        # One that comes on the heels of a held-up message gets no benefit of the doubt.
        margin = -_REACTION_SECONDS if before.last - least > _STAMP_SECONDS else error
        # If all the earlier ones had waited too, our own clock is a better guide than they are.
        all_had_waited = not is_set and age + _STAMP_SECONDS < before.least < inf
        late = age - least > interval + margin or (all_had_waited and age > interval)
        return Wait(max(age - least - error, 0.0), late)


class _Stage(Enum):
    # Reading what our own system had queued.
    EMPTYING = auto()
    # The network may still be away, and the far end holding more.
    UNPROVEN = auto()
    FLOWING = auto()


class WireBacklog:
    """Drained once `quiet` seconds have brought no more of it. A `remote` end must first be heard from anew."""

    def __init__(self, now: float, quiet: float, *, remote: bool = False) -> None:
        self.drained = False
        self._quiet = quiet
        self._stage = _Stage.EMPTYING if remote else _Stage.FLOWING
        self._until, self._at_latest = now + quiet, now + _LONGEST_DRAIN_SECONDS

    @property
    def due(self) -> float:
        return -inf if self._stage is _Stage.EMPTYING else self._until

    def hear(self, now: float, *, anything: bool, more: bool) -> None:
        """`more` says that what came may be more of the backlog, as a stream's single frames are not."""
        if self._stage is _Stage.EMPTYING:
            self._until = now + 2 * self._quiet
            if not anything or now >= self._at_latest:
                self._stage = _Stage.UNPROVEN
        elif more or (anything and self._stage is _Stage.UNPROVEN):
            self._stage, self._until = _Stage.FLOWING, now + self._quiet
        self.drained = self._stage is _Stage.FLOWING and now >= min(self._until, self._at_latest)

    def is_out_of_reach(self, now: float) -> bool:
        """The far end may send what it holds at any time, which only a new connection prevents."""
        return self._stage is _Stage.UNPROVEN and now >= self._until


class BrokerBacklog:
    """Drained once a ping comes back with no message ahead of it. A broker sends its queue only a few at a time."""

    due = inf

    def __init__(self) -> None:
        self.drained = False
        self.wants_ping = True
        self._more = False
        self._at_latest = inf

    def hear(self, now: float, *, more: bool, pong: bool) -> None:
        self._more |= more
        if pong and not self.wants_ping:
            self._at_latest = min(self._at_latest, now + _LONGEST_DRAIN_SECONDS)
            self.drained = not self._more or now >= self._at_latest
            self.wants_ping, self._more = not self.drained, False
