"""Finds an instrument that sends by itself, without sending it anything."""

from dataclasses import dataclass

from devices.codecs.choice import make_codec
from devices.codecs.parity import framing_of, without_parity
from devices.diagnosis import guess_profiles
from devices.discovery.candidates import Candidate, Keys, candidate, profile_for
from devices.discovery.requests import BAUD_RATES, LineSettings
from devices.discovery.search import Search
from devices.discovery.wire import Wire
from devices.messages import Message
from devices.readings import Status

_FIRST_SECONDS = 2.0
_QUIET_SECONDS = 0.2
# Once something has been heard, each baud rate waits for a slow frame or the next press of a button.
_EXPECTANT_SECONDS = 2.5
_SAMPLE_SECONDS = 1.2
_SAMPLE_BYTES = 120
# More frames than a thumb can press for in one sample.
_STREAM_FRAMES = 4


@dataclass(frozen=True, slots=True)
class Heard:
    line: LineSettings
    data: bytes

    @property
    def legible(self) -> bool:
        """Varied text, which bytes at a wrong baud rate are not. The first byte may have been joined halfway."""
        text = without_parity(self.data[1:])
        printable = sum(32 <= byte < 127 or byte in b"\x02\x03\r\n" for byte in text)
        return len(set(text)) >= 6 and printable == len(text) and framing_of(self.data[1:]) is not None


def listen(wire: Wire, search: Search) -> Heard | None:
    """The line at which bytes make sense, else the first that gave text, or anything. None if all were silent."""
    first: Heard | None = None
    for baud in BAUD_RATES if wire.tunable else BAUD_RATES[:1]:
        wire.tune(LineSettings(baud))
        if first:
            search.progress(Message("Something is sending. If you pressed its data button, keep pressing it."), None)
            patience = _EXPECTANT_SECONDS
        else:
            search.progress(Message("Listening. If the instrument has a data or print button, press it now."), None)
            patience = _FIRST_SECONDS if baud == BAUD_RATES[0] else _QUIET_SECONDS
        if data := wire.hear(patience, bool):
            heard = Heard(wire.line, data + wire.hear(_SAMPLE_SECONDS, lambda more: len(more) >= _SAMPLE_BYTES))
            if guess_profiles(heard.data):
                return heard
            if first is None or (heard.legible and not first.legible):
                first = heard
    return first


def candidates_in(data: bytes, line: LineSettings | None) -> list[Candidate]:
    """What a recording made at 8N1 may be. `line` is None where the settings are not ours to choose."""
    found = []
    for guess in guess_profiles(data):
        keys: Keys = {"profile": guess.profile}
        if line:
            keys = {**keys, "baud": line.baud, "framing": guess.framing or line.framing}
        if guess.profile == "toledo-continuous" and _has_check_byte(keys, data):
            keys = {**keys, "checksum": True}
        if each := candidate(keys, lambda codec: codec.feed(data)):
            streams = len(guess.readings) >= _STREAM_FRAMES
            if streams and each.profile.trigger == "button":
                # Under `button`, every frame of the stream would fill a step.
                keys = {**keys, "trigger": "settle"}
            found.append(Candidate(keys, each.readings, unprompted=not streams))
    return found


def _has_check_byte(keys: Keys, data: bytes) -> bool:
    readings = make_codec(profile_for({**keys, "checksum": True})).feed(data)
    whole = [reading for reading in readings if reading.status is not Status.IGNORED]
    # Where there is none, the next frame's STX stands in its place, and now and then fits.
    return bool(whole) and all(reading.status is Status.OK and reading.raw[-1] & 0x7F != 2 for reading in whole)
