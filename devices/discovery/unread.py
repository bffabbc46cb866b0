"""Finds which request an instrument answers, where no profile reads the answer."""

import re
from dataclasses import dataclass

from devices.bus import handshake_of
from devices.codecs.parity import framing_of, without_parity
from devices.discovery.requests import LineSettings, as_command
from devices.discovery.wire import Wire
from devices.profile import Profile

# A mark, two bytes of a number, and a check.
SHORTEST_ANSWER = 4
# A laser takes a moment to measure.
_ANSWER_SECONDS = 0.8
_REPEATS = 2


@dataclass(frozen=True, slots=True)
class Unread:
    """`request` is written as in a profile."""

    request: str
    reply: bytes
    line: LineSettings

    @property
    def is_text(self) -> bool:
        return _is_text(self.reply)


def answered_request(wire: Wire, requests: list[tuple[bytes, Profile]]) -> Unread | None:
    """Of those that are answered every time, the one with the fullest answer, and then the shortest."""
    own = [(request, profile) for request, profile in requests if profile.codec not in ("modbus", "sdi12")]
    if not own or wire.hear(_ANSWER_SECONDS, bool):
        # What sends by itself would seem to answer anything.
        return None
    replies = {request: (_answer(wire, request, profile), profile) for request, profile in own}
    for request, (reply, profile) in sorted(replies.items(), key=lambda pair: (-len(pair[1][0]), len(pair[0]))):
        if not _may_be_a_reading(reply):
            continue
        # The first of these clears what other requests left in its buffer.
        _answer(wire, request, profile)
        if all(_may_be_a_reading(reply := _answer(wire, request, profile)) for _ in range(_REPEATS)):
            line = wire.line
            if line.framing == "8N1" and _is_text(reply):
                line = line._replace(framing=framing_of(reply) or line.framing)
            return Unread(as_command(handshake_of(profile) + request), reply, line)
    return None


def _answer(wire: Wire, request: bytes, profile: Profile) -> bytes:
    # Some RS-485 adapters echo. An answer that only begins like its request, as D:0.412m does, is left whole.
    reply = wire.hear_out(wire.send(request, profile) + _ANSWER_SECONDS)
    return reply.removeprefix(request) if len(request) > 1 else reply


def _is_text(reply: bytes) -> bool:
    return framing_of(reply) is not None and bool(re.fullmatch(rb"[ -~\x01-\x06\t\r\n]+", without_parity(reply)))


def _may_be_a_reading(reply: bytes) -> bool:
    """Not ES, ERR04 or another refusal."""
    has_a_figure = re.search(rb"\d[.,]\d|\d{3}|  \d|\d *[A-Za-z]", without_parity(reply))
    return len(reply) >= SHORTEST_ANSWER and bool(has_a_figure or not _is_text(reply))
