"""Counts an instrument's replies against our requests, to know which request a reply answers. Reads no clock.

A reply does not name its request. One that comes after its timeout looks like the answer to the next, and every later
reply is then one behind. So a reply is believed only while no other request of ours may still be answered.
"""

from collections import deque
from enum import Enum, auto
from math import inf

# So that an instrument which was off for an hour, and then streams, is not doubted for thousands of frames.
_MOST_OWED = 16
_LEAST_QUIET_SECONDS = 0.25


class Reply(Enum):
    ANSWER = auto()
    # It answers one of several requests.
    AMBIGUOUS = auto()
    # Every request had its reply already.
    SURPLUS = auto()


class Tally:
    """Instruments that answer from the same address share one."""

    def __init__(self) -> None:
        # Whose exchange is open, or was last.
        self.asker: str | None = None
        # Whether each reply of that exchange can only have been the one asked for.
        self.in_step = True
        # No poll goes out before this, so that a reply which is still on its way shows itself.
        self.quiet_until = -inf
        self._owed: deque[float] = deque(maxlen=_MOST_OWED)
        self._timed_out_at = -inf
        self._written_off_at = inf
        self._slowest = 0.0

    def begin(self, asker: str, now: float) -> None:
        if now >= self._written_off_at:
            self._owed.clear()
        self.asker, self.in_step, self._slowest = asker, True, 0.0

    def ask(self, now: float) -> None:
        self.in_step &= not self._owed
        self._owed.append(now)
        self._written_off_at = inf

    def time_out(self, now: float) -> None:
        self.in_step, self._timed_out_at = False, now

    def count(self, now: float, patience: float) -> Reply:
        """Takes a reply for the oldest request that is owed one, which is the worst that it can be."""
        if not self._owed:
            return Reply.SURPLUS
        asked = self._owed.popleft()
        self._slowest = max(self._slowest, now - asked)
        if not self._owed or (len(self._owed) == 1 and asked < self._timed_out_at):
            # With one reply missing, asking again soon shows how quick the line is, which shortens the wait below.
            self.quiet_until, self._written_off_at = now, inf
        else:
            # Were the line still behind, the next reply would follow this one much as its request did.
            wait = self._owed[0] - asked + min(now - asked, patience)
            self.quiet_until = self._written_off_at = now + max(wait, _LEAST_QUIET_SECONDS)
        return Reply.ANSWER if self.in_step else Reply.AMBIGUOUS

    def listen_out(self, now: float) -> float:
        """Keeps the line quiet for as long as one more reply would take, and says until when."""
        self.quiet_until = max(self.quiet_until, now + 1.5 * self._slowest)
        return self.quiet_until

    def upset(self, now: float) -> None:
        """A reply too many has come, so one before it was taken for another's."""
        self.in_step = False
        self.quiet_until = max(self.listen_out(now), now + _LEAST_QUIET_SECONDS)
