"""Records an instrument whose format is not known, for the learner: under one load, and while the load is changed."""

from collections.abc import Iterator
from contextlib import suppress
from math import inf

from devices import clock
from devices.codecs.codec import FRAME_LIMIT
from devices.discovery.heard import Heard
from devices.discovery.search import Cancelled, Search
from devices.discovery.wire import Wire
from devices.links.endpoints import Port, Server, UsbPort
from devices.messages import Message, Problem
from devices.notation import render_command
from devices.profile import load_profile

# What a serial server kept from before is of an earlier load.
_BACKLOG_SECONDS = 0.4
_STEADY_SECONDS = 1.5
_ANSWER_SECONDS = 1.5
_STREAM_PATIENCE_SECONDS = 4.0
_PRESS_PATIENCE_SECONDS = 30.0
# Some scales pause between a ticket's lines, for a slow printer.
_TICKET_GAP_SECONDS = 1.2
_LONGEST_TICKET_SECONDS = 6.0
_MOST_BETWEEN_BYTES = 16 * FRAME_LIMIT


def record_load(endpoint: Port | UsbPort | Server, heard: Heard, search: Search) -> tuple[bytes, ...]:
    """What it sends now, in the chunks in which that came. Raises `Problem` if it sends nothing."""
    all_the_time = heard.streams or heard.request is not None
    with Wire(endpoint, search, heard.line) as wire:
        wire.hear(_BACKLOG_SECONDS)
        press = Message("Leave it as it is. If it has a data or print button, press that once now.")
        search.progress(Message("Leave it as it is for a moment.") if all_the_time else press, None)
        first = next(_chunks(wire, heard, _STREAM_PATIENCE_SECONDS if all_the_time else _PRESS_PATIENCE_SECONDS), None)
        if first is None:
            raise Problem("The instrument sent nothing. Some send nothing at zero or below it.")
        chunks = [first]
        until = clock.now() + (_STEADY_SECONDS if all_the_time else _LONGEST_TICKET_SECONDS)
        for chunk in _chunks(wire, heard, _TICKET_GAP_SECONDS):
            chunks.append(chunk)
            if clock.now() >= until or sum(map(len, chunks)) >= FRAME_LIMIT:
                break
    return tuple(chunks)


def record_change(endpoint: Port | UsbPort | Server, heard: Heard, search: Search) -> bytes:
    """What it sends until the search is cancelled. A fault is left for the next recording to tell."""
    data = b""
    with suppress(Cancelled, Problem), Wire(endpoint, search, heard.line) as wire:
        for chunk in _chunks(wire, heard, inf):
            data += chunk
            if len(data) >= _MOST_BETWEEN_BYTES:
                break
    return data


def _chunks(wire: Wire, heard: Heard, patience: float) -> Iterator[bytes]:
    """Until nothing has come for so long. An instrument that waits to be asked gives one for each request."""
    until = clock.now() + patience
    while (left := until - clock.now()) > 0:
        if heard.request is None:
            chunk = wire.hear(left, bool)
        else:
            request = render_command(heard.request, None)
            chunk = wire.hear_out(wire.send(request, load_profile("plain-line")) + _ANSWER_SECONDS)
            # Some RS-485 adapters echo. An answer that only begins like its request, as D:0.412m does, is left whole.
            chunk = chunk.removeprefix(request) if len(request) > 1 else chunk
        if chunk:
            yield chunk
            until = clock.now() + patience
