"""Whether a message is new: by its time, and by its counter."""

import re
from collections.abc import Hashable
from dataclasses import dataclass, field
from datetime import UTC, datetime
from decimal import Decimal

from devices.messages import Message

_MESSAGES_KEPT = 256
_TOPICS_KEPT = 64
# As seconds this is the year 5138, so a larger number counts thousandths, or a finer part still.
_LATEST_SECONDS = 1e11
# A clock that was never set counts from 1970 or 2000.
_NEVER_SET_BEFORE = datetime(2001, 1, 1, tzinfo=UTC).timestamp()
USUAL_AGE_SECONDS = 60.0
_JITTER_SECONDS = 2.0


def moment(stamp: object) -> float | None:
    """Seconds since 1970, from ISO 8601 (local time if it names no zone), or from seconds or finer since then."""
    if not isinstance(stamp, str | int | Decimal):
        return None
    text = str(stamp).strip()
    if re.fullmatch(r"[0-9]{1,20}(\.[0-9]{1,20})?", text) and not re.fullmatch(r"20[0-9]{12}", text):
        seconds = float(text)
        while seconds > _LATEST_SECONDS:
            seconds /= 1000
        return seconds
    try:
        return datetime.fromisoformat(re.sub(r"^(\d{8})(\d{6})$", r"\1T\2", text.replace("/", "-"))).timestamp()
    except (ValueError, OverflowError, OSError):
        return None


class Ages:
    """Judges a message's age. With no `limit` from the rig, the usual one holds, and a message need not have a time."""

    def __init__(self, limit: float | None) -> None:
        self._limit = limit
        # The time and the age of the last message, if that was refused.
        self._refused: tuple[float, float] | None = None

    def fault(self, sent: float | None, now: float) -> Message | None:
        if sent is None:
            return Message("The message has no time that can be read. Check time_path.") if self._limit else None
        age, before = now - sent, self._refused
        if abs(age) <= (self._limit or USUAL_AGE_SECONDS):
            self._refused = None
            return None
        self._refused = (sent, age)
        # Stored messages come faster than they were made. These keep pace with our clock, at a distance.
        keeps_pace = before is not None and abs(age - before[1]) < min(_JITTER_SECONDS, (sent - before[0]) / 2)
        if age < 0 or sent < _NEVER_SET_BEFORE or keeps_pace:
            return Message(
                "A clock looks wrong: the sender's is {span} away from this computer's. Set the date, time and time "
                "zone on both.",
                span=_span(abs(age)),
            )
        return Message(
            "The message is {span} old, so it is not fresh. Measure again. If it is new, correct the clocks.",
            span=_span(age),
        )


def _span(seconds: float) -> Message:
    if seconds < 120:
        return Message("{count} s", count=round(seconds))
    if seconds < 7200:
        return Message("{count} minutes", count=round(seconds / 60))
    if seconds < 2 * 86400:
        return Message("{count} hours", count=round(seconds / 3600))
    return Message("{count} days", count=round(seconds / 86400))


@dataclass
class _History:
    contents: dict[Hashable, Hashable] = field(default_factory=dict)
    # The last old counter that came with new content.
    reused: Hashable = None


class Repeats:
    """Remembers each topic's counters. Two old ones in a row, both with new content, mean that the sender restarted.

    A message with no counter is known by its content, which then includes its time.
    """

    def __init__(self) -> None:
        self._topics: dict[str, _History] = {}

    def seen(self, topic: str, counter: Hashable, content: Hashable) -> bool:
        counter = content if counter is None else counter
        history = self._topics[topic] = self._topics.pop(topic, _History())
        if len(self._topics) > _TOPICS_KEPT:
            del self._topics[next(iter(self._topics))]
        contents = history.contents
        if counter in contents:
            if contents[counter] == content or counter in (next(reversed(contents)), history.reused):
                return True
            if history.reused is None:
                history.reused = counter
                return True
            contents.clear()
            contents[history.reused] = None
        history.reused = None
        contents[counter] = content
        if len(contents) > _MESSAGES_KEPT:
            del contents[next(iter(contents))]
        return False
