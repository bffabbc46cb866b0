"""Finds an instrument that sends by itself, without sending it anything."""

from collections.abc import Sequence
from dataclasses import replace

from devices import clock
from devices.codecs.choice import make_codec
from devices.diagnosis import guess_profiles
from devices.discovery.candidates import Candidate, Keys, candidate, profile_for
from devices.discovery.heard import Heard, likeliest
from devices.discovery.requests import BAUD_RATES, LineSettings
from devices.discovery.search import Search
from devices.discovery.wire import Wire
from devices.messages import Message
from devices.readings import Status

HANDS_OFF = Message("Do not press any of its keys now.")

_FIRST_SECONDS = 2.0
_QUIET_SECONDS = 0.2
# Once something has been heard, each baud rate waits for a slow frame or the next press of a button.
_EXPECTANT_SECONDS = 2.5
_SAMPLE_SECONDS = 1.2
_SAMPLE_BYTES = 200
# A stream goes on this long with no gap. A ticket of many lines does not, and nor does a thumb.
_STREAM_SECONDS = 1.5
_GAP_SECONDS = 0.6
# More frames than a thumb can press for in one sample.
_STREAM_FRAMES = 4


def listen(wire: Wire, search: Search, own: Sequence[str] = (), *, expectant: bool = False) -> Heard | None:
    """What was heard at the likeliest speed, to which the wire is left tuned. None if all were silent.

    `own` are the station's profiles. It is `expectant` if the instrument is known to send unasked.
    """
    heard: list[Heard] = []
    for baud in BAUD_RATES if wire.tunable else BAUD_RATES[:1]:
        wire.tune(LineSettings(baud))
        if heard or expectant:
            search.progress(Message("Something is sending. If you pressed its data button, keep pressing it."), None)
            patience = _EXPECTANT_SECONDS
        else:
            search.progress(Message("Listening. If the instrument has a data or print button, press it now."), None)
            patience = _FIRST_SECONDS if baud == BAUD_RATES[0] else _QUIET_SECONDS
        if data := wire.hear(patience, bool):
            data += wire.hear(_SAMPLE_SECONDS, lambda more: len(more) >= _SAMPLE_BYTES)
            heard.append(Heard(wire.line, data))
            if heard[-1].text or guess_profiles(data, own):
                return _listened_out(wire, search, heard[-1])
    if not heard:
        return None
    best = likeliest(heard)
    if best is heard[-1]:
        return _listened_out(wire, search, best)
    wire.tune(best.line)
    return replace(best, streams=_listened_out(wire, search, best).streams)


def _listened_out(wire: Wire, search: Search, heard: Heard) -> Heard:
    """With the rest of what it sends, until it pauses or has shown itself a stream."""
    search.progress(HANDS_OFF, None)
    data, until = heard.data, clock.now() + _STREAM_SECONDS
    while more := wire.hear(_GAP_SECONDS, bool):
        data += more
        if clock.now() >= until:
            break
    return Heard(heard.line, data, streams=bool(more))


def candidates_in(
    data: bytes, line: LineSettings | None, own: Sequence[str] = (), streams: bool | None = None
) -> list[Candidate]:
    """What a recording made at 8N1 may be. `line` is None where the settings are not ours to choose.

    Where it is not known whether it `streams`, the number of frames decides.
    """
    found = []
    for guess in guess_profiles(data, own):
        keys: Keys = {"profile": guess.profile}
        if line:
            keys = {**keys, "baud": line.baud, "framing": guess.framing or line.framing}
        if guess.profile == "toledo-continuous" and _has_check_byte(keys, data):
            keys = {**keys, "checksum": True}
        if each := candidate(keys, lambda codec: codec.feed(data)):
            steady = len(guess.readings) >= _STREAM_FRAMES if streams is None else streams
            if steady and each.profile.trigger == "button":
                # Under `button`, every frame of the stream would fill a step.
                keys = {**keys, "trigger": "settle"}
            found.append(Candidate(keys, each.readings, unprompted=not steady))
    return found


def _has_check_byte(keys: Keys, data: bytes) -> bool:
    readings = make_codec(profile_for({**keys, "checksum": True})).feed(data)
    whole = [reading for reading in readings if reading.status is not Status.IGNORED]
    # Where there is none, the next frame's STX stands in its place, and now and then fits.
    return bool(whole) and all(reading.status is Status.OK and reading.raw[-1] & 0x7F != 2 for reading in whole)
