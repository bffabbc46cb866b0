"""Which profiles some bytes fit, and what to tell a tester whose instrument gives no readings."""

from collections.abc import Sequence
from dataclasses import dataclass

from devices.codecs.choice import make_codec
from devices.codecs.codec import FRAME_LIMIT, is_frame
from devices.codecs.parity import framing_of
from devices.messages import Message
from devices.profile import Profile, load_profile, profile_names
from devices.readings import Reading, Status

_WEIGHED = (Status.OK, Status.OVERLOAD, Status.UNDERLOAD)
_STAND_IN_UNITS = {"gauge": "mm", "probe": "%vol"}
# Noise now and then forms a short frame, but never so much of a recording.
_LEAST_SHARE = 0.3
_NEARLY_AS_GOOD = 0.8


@dataclass(frozen=True, slots=True)
class Guess:
    """A profile that reads the bytes. Where its frames name no unit, the readings' unit is only a stand-in."""

    profile: str
    # "7E1", "7O1" or "7N2" if the bytes carry parity in their top bit, else None.
    framing: str | None
    readings: tuple[Reading, ...]
    # How much of the recording lies in the profile's frames, from 0 to 1.
    share: float


def guess_profiles(data: bytes, own: Sequence[str] = ()) -> list[Guess]:
    """The wire profiles, built in or among the files `own`, that make values of 8N1 bytes. The likeliest is first."""
    data = data[-FRAME_LIMIT:]
    guesses = [guess for name in (*own, *profile_names()) if (guess := _try(load_profile(name), data))]
    best = max((guess.share for guess in guesses), default=0)
    likely = [guess for guess in guesses if guess.share >= best * _NEARLY_AS_GOOD]
    return sorted(
        likely, key=lambda guess: (guess.profile not in own, -round(guess.share, 1), guess.profile != "plain-line")
    )


def _try(profile: Profile, data: bytes) -> Guess | None:
    if profile.takes_messages or (profile.kind == "any" and profile.must_be_asked):
        return None
    loose: dict[str, object] = {"unit": profile.unit or _STAND_IN_UNITS.get(profile.kind, "kg")}
    loose |= {"any_address": int(profile.address or 1)} if profile.codec == "modbus" else {"address": None}
    frames = [reading for reading in make_codec(profile.model_copy(update=loose)).feed(data) if is_frame(reading)]
    weighed = tuple(reading for reading in frames if reading.status in _WEIGHED)
    share = sum(len(reading.raw) for reading in frames) / max(len(data), 1)
    if not weighed or share < _LEAST_SHARE:
        return None
    textual = profile.seven_bit or profile.codec in ("lines", "sdi12")
    framing = framing_of(b"".join(reading.raw[:-1] for reading in weighed)) if textual else None
    return Guess(profile.name, None if framing == "8N1" else framing, weighed, share)


def explain_unframed(profile: Profile, data: bytes) -> Message:
    """Why bytes arrive that form none of the profile's frames."""
    guesses = [guess for guess in guess_profiles(data) if guess.profile != profile.name]
    if guesses:
        others = " / ".join(guess.profile for guess in guesses[:4])
        first, framing = guesses[0].profile, guesses[0].framing
        if framing:
            fix = Message(
                'They look like {others} at {framing}: set profile = "{first}" and framing = "{framing}".',
                others=others,
                first=first,
                framing=framing,
            )
        else:
            fix = Message('They look like {others}: set profile = "{first}".', others=others, first=first)
    elif (framing := framing_of(data)) in ("7E1", "7O1") and framing != profile.framing and len(set(data)) >= 8:
        fix = Message('The instrument uses {framing}. Set framing = "{framing}".', framing=framing)
    elif sum(32 <= byte < 127 or byte in b"\x02\x03\r\n" for byte in data) >= 0.95 * len(data):
        text = data[-40:].decode("ascii", "replace").encode("unicode_escape").decode()
        fix = Message("They read {text}. Add the instrument again: the wizard can learn its format.", text=text)
    else:
        fix = Message(
            "The instrument may not be at {baud} {framing}, or the cable's ground is on another pin. "
            "Add the instrument again: the wizard finds the baud rate.",
            baud=profile.baud,
            framing=profile.framing,
        )
    return Message("Bytes arrive, but none form a {name} frame. {fix}", name=profile.name, fix=fix)
