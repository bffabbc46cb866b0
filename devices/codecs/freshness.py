"""Whether a message is new: by its time, and by its counter."""

import re
from collections.abc import Hashable
from dataclasses import dataclass, field
from datetime import datetime
from decimal import Decimal

from devices.messages import Message

_COUNTERS_KEPT = 256
_TOPICS_KEPT = 64
# As seconds this is the year 5138, so a larger number counts thousandths, or a finer part still.
_LATEST_SECONDS = 1e11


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


def age_fault(sent: float | None, now: float, limit: float) -> Message | None:
    if sent is None:
        return Message("The message has no time that can be read. Check time_path.")
    if abs(now - sent) > limit:
        return Message(
            "The message's time is {seconds} s away from now, so it is not fresh. If it is new, correct the clocks.",
            seconds=round(abs(now - sent)),
        )
    return None


@dataclass
class _History:
    contents: dict[str, Hashable] = field(default_factory=dict)
    # The last old counter that came with new content.
    reused: str | None = None


class Repeats:
    """Remembers each topic's counters. Two old ones in a row, both with new content, mean that the sender restarted."""

    def __init__(self) -> None:
        self._topics: dict[str, _History] = {}

    def seen(self, topic: str, counter: str, content: Hashable) -> bool:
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
        if len(contents) > _COUNTERS_KEPT:
            del contents[next(iter(contents))]
        return False
