"""Works out what is on a serial port or a serial server: by listening, and only then by asking."""

from dataclasses import replace
from functools import partial

from devices.codecs.choice import make_codec
from devices.codecs.parity import without_parity
from devices.codecs.values import shown
from devices.diagnosis import guess_profiles
from devices.discovery.asking import OUT_OF_RANGE, Answers, Asker, replay
from devices.discovery.candidates import Candidate, Keys, Kind, candidate, of_kind, profile_for
from devices.discovery.listening import Heard, candidates_in, listen
from devices.discovery.requests import LINE_KEYS, LineSettings, askable, is_harmless, rounds
from devices.discovery.search import Search
from devices.discovery.wire import Wire
from devices.links.endpoints import Port, Server, UsbPort
from devices.messages import Message, Problem
from devices.profile import load_profile

Wired = Port | UsbPort | Server

_LATE_ANSWER_SECONDS = 0.2


def detect(endpoint: Wired, kind: Kind, search: Search, *, address: int | None = None) -> Answers:
    """The ways to read the instrument, the likeliest first. Raises `Problem`, in plain words, if there are none.

    With an `address`, the tester has said that this is a bus, where no balance can take offence at a request's bytes.
    """
    with Wire(endpoint, search, LineSettings(9600)) as wire:
        heard = listen(wire, search) if address is None else None
        if heard and (found := candidates_in(heard.data, heard.line if wire.tunable else None)):
            if not of_kind(kind, found):
                raise Problem(
                    "This port has another kind of instrument: {makers}.", makers=found[0].profile.instruments
                )
            answers = _prefer_asking(wire, search, heard, of_kind(kind, found))
        elif heard and guess_profiles(heard.data):
            raise Problem(OUT_OF_RANGE)
        elif heard and heard.legible:
            raise Problem(
                'The instrument sends "{text}", which fits no profile. Choose another output format in its menu.',
                text=shown(without_parity(heard.data[-40:])),
            )
        else:
            asker = Asker(wire, is_harmless if address is None else lambda _request: True)
            answers = _ask_around(wire, search, asker, rounds(askable(kind, address)))

    candidates = [replace(each, keys=_needed(each.keys)) for each in of_kind(kind, answers.candidates)]
    if not (candidates or answers.modbus):
        raise Problem(answers.obstacle or _nothing(heard))
    return Answers(candidates, answers.modbus and _needed(answers.modbus))


def _prefer_asking(wire: Wire, search: Search, heard: Heard, found: list[Candidate]) -> Answers:
    """A balance whose print key was heard needs no hands if it also answers requests."""
    wanted = [each for each in found if each.unprompted and each.profile.trigger != "button"]
    tries: list[Keys] = [{"profile": each.profile.name} for each in wanted if each.profile.can_be_asked]
    answers = _ask_around(wire, search, Asker(wire, is_harmless), rounds(tries, (heard.line.baud,)))
    return answers if answers.candidates else Answers(found)


def _ask_around(wire: Wire, search: Search, asker: Asker, plan: list[tuple[LineSettings, list[Keys]]]) -> Answers:
    for done, (line, tries) in enumerate(plan if wire.tunable else plan[:1]):
        search.progress(Message("Asking for a reading, at one speed after another."), done / len(plan))
        wire.tune(line)
        likely = any(line[:2] == (profile.baud, profile.framing) for profile in map(profile_for, tries))
        if answers := asker.ask(tries, patient=likely):
            return answers
    return Answers()


def _nothing(heard: Heard | None) -> Message:
    if heard:
        return Message(
            "Bytes arrive, but make no sense at any speed. Check the cable: its ground may be on another pin, or an "
            "RS-485 pair may be swapped."
        )
    return Message(
        "Nothing was heard, and nothing answered. Check that the instrument is on, that this is its port, and that its "
        "menu has the output switched on. Some need a crossed cable."
    )


def _needed(keys: Keys) -> Keys:
    """Without the line settings that the profile has anyway."""
    usual = load_profile(str(keys["profile"]))
    defaults = {key: getattr(usual, key) for key in LINE_KEYS} | {"address": usual.address or "0"}
    return {key: value for key, value in keys.items() if key not in defaults or str(value) != str(defaults[key])}


def read_once(endpoint: Wired, search: Search, keys: Keys) -> Candidate:
    """What keys that the tester gave make of the instrument's answer. Raises `Problem` if that is no value."""
    with _opened(endpoint, search, keys) as wire:
        recording = wire.exchange(profile_for(keys))
    if found := candidate(keys, partial(replay, recording)):
        return found
    details = [reading.detail for reading in replay(recording, make_codec(profile_for(keys))) if reading.detail]
    why = details[-1] if details else _nothing(None)
    raise Problem(why)


def read_serial_number(endpoint: Wired, search: Search, keys: Keys) -> str | None:
    """Only for a profile that the tester has confirmed, since this is one maker's own command."""
    codec = make_codec(profile_for(keys))
    with _opened(endpoint, search, keys) as wire:
        # A streaming instrument's next frame can end the exchange before the answer comes.
        recording = wire.exchange(codec.profile, "identify") + wire.hear(_LATE_ANSWER_SECONDS)
    codec.feed(recording)
    return codec.serial_number


def _opened(endpoint: Wired, search: Search, keys: Keys) -> Wire:
    profile = profile_for(keys)
    return Wire(endpoint, search, LineSettings(profile.baud, profile.framing, profile.rts))
