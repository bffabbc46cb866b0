"""Works out what is on a serial port or a serial server: by listening, and only then by asking."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import partial

from devices import clock
from devices.codecs.choice import make_codec, read_request
from devices.diagnosis import guess_profiles
from devices.discovery.asking import OUT_OF_RANGE, Answers, Asker, replay
from devices.discovery.candidates import Candidate, Keys, Kind, candidate, of_kind, profile_for
from devices.discovery.gateways import gateway_at
from devices.discovery.heard import Heard
from devices.discovery.listening import HANDS_OFF, candidates_in, listen
from devices.discovery.requests import LINE_KEYS, LineSettings, as_command, askable, is_harmless, rounds
from devices.discovery.search import Search
from devices.discovery.wire import Wire
from devices.links.endpoints import Gateway, Port, Server, UsbPort
from devices.messages import Message, Problem
from devices.profile import load_profile

Wired = Port | UsbPort | Server

_LATE_ANSWER_SECONDS = 0.2
_REPEATS = 3
_LEAST_SILENCE_SECONDS = 0.5

_SILENT = Message(
    "Nothing was heard, and nothing answered. Check that the instrument is on, that this is its port, and that its "
    "menu has the output switched on. Some need a crossed cable. If it has a data or print button, look again, and "
    "press that once a second from the start."
)


@dataclass(frozen=True, slots=True)
class Found:
    candidates: list[Candidate] = field(default_factory=list)
    # The keys that reach a Modbus device which answered, whether or not its registers are known.
    modbus: Keys | None = None
    # What can be learnt from, should no candidate be right.
    heard: Heard | None = None
    # The server has turned out to be one.
    gateway: Gateway | None = None


class Unknown(Problem):
    """Sound bytes that fit no profile."""

    def __init__(self, heard: Heard, why: Message | None = None) -> None:
        unknown = Message('The instrument sends "{text}". That is a format which is not known yet.', text=str(heard))
        super().__init__(why or unknown)
        self.heard = heard


class _Unasked(Exception):
    """What seemed to be an answer came by itself: the print key was pressed while we asked."""


def detect(
    endpoint: Wired,
    kind: Kind,
    search: Search,
    *,
    address: int | None = None,
    own: Sequence[str] = (),
    typed: Sequence[Keys] = (),
) -> Found:
    """The ways to read the instrument, the likeliest first. Raises `Problem`, in plain words, if there are none.

    With an `address`, the tester has said that this is a bus, where no balance can take offence at a request's bytes.
    `own` are the files of the station's profiles. `typed` are the only requests to try, as the manual gives them.
    """
    listens = address is None and not typed and not isinstance(endpoint, Gateway)
    heard = answers = None
    for expectant in (False, True):
        if listens:
            with Wire(endpoint, search, LineSettings(9600)) as wire:
                heard = listen(wire, search, own, expectant=expectant)
                answers = heard and _recognised(wire, search, kind, heard, own)
        if not answers and type(endpoint) is Server and not typed:
            search.progress(HANDS_OFF, None)
            endpoint = gateway_at(endpoint, search, address) or endpoint
        with suppress(_Unasked):
            answers = answers or _asked(endpoint, search, _tries(kind, address, own, typed), careful=listens)
            break
    else:
        raise Problem("It sends when it is not asked. Look again, and press its data button only when told to.")

    candidates = [replace(each, keys=_needed(each.keys)) for each in of_kind(kind, answers.candidates)]
    if candidates or answers.modbus:
        gateway = endpoint if isinstance(endpoint, Gateway) else None
        return Found(candidates, answers.modbus and _needed(answers.modbus), _source(candidates, heard), gateway)
    if answers.obstacle:
        raise Problem(answers.obstacle)
    if unread := answers.unread:
        raise Unknown(Heard(unread.line, unread.reply, request=unread.request))
    if heard and not heard.streams and (heard.text or heard.crisp):
        raise Unknown(heard)
    if heard:
        raise Problem(
            'Bytes arrive, but make no sense at any speed: "{text}". If the display shows zero, change that and look '
            "again. Otherwise check the cable: its ground may be on another pin, or an RS-485 pair may be swapped.",
            text=str(heard),
        )
    raise Problem(_SILENT)


def _tries(kind: Kind, address: int | None, own: Sequence[str], typed: Sequence[Keys]) -> list[Keys]:
    requests = [keys["request"] for keys in typed]
    mine = [each for each in map(load_profile, own) if each.request and (each.request in requests or not typed)]
    return [*({"profile": each.name} for each in mine if address is None), *(typed or askable(kind, address))]


def _asked(endpoint: Wired, search: Search, tries: list[Keys], *, careful: bool) -> Answers:
    with Wire(endpoint, search, LineSettings(9600)) as wire:
        return _ask_around(wire, search, Asker(wire, is_harmless if careful else lambda _request: True), rounds(tries))


def _source(candidates: list[Candidate], heard: Heard | None) -> Heard | None:
    """How to get more bytes like those that the candidates were made from."""
    if heard or not candidates or (profile := candidates[0].profile).codec in ("modbus", "sdi12"):
        return heard
    line = LineSettings(profile.baud, profile.framing, profile.rts)
    return Heard(line, candidates[0].readings[0].raw, request=as_command(read_request(profile) or b""))


def _recognised(wire: Wire, search: Search, kind: Kind, heard: Heard, own: Sequence[str]) -> Answers | None:
    """What the instrument that was heard is, or None if that may have been noise or a serial server's greeting."""
    found = candidates_in(heard.data, heard.line if wire.tunable else None, own, heard.streams)
    if fitting := of_kind(kind, found):
        return _prefer_asking(wire, search, heard, fitting)
    # A loose profile of another kind may fit by chance, so this too can be taught.
    if found:
        makers = found[0].profile.instruments
        raise Unknown(heard, Message("This port has another kind of instrument: {makers}.", makers=makers))
    if guess_profiles(heard.data, own):
        raise Problem(OUT_OF_RANGE)
    if heard.streams:
        is_sound = heard.text or (heard.repeats and (heard.crisp or not wire.tunable))
    else:
        is_sound = wire.tunable and (heard.text or heard.crisp)
    if is_sound:
        raise Unknown(heard)
    return None


def _prefer_asking(wire: Wire, search: Search, heard: Heard, found: list[Candidate]) -> Answers:
    """A balance whose print key was heard needs no hands if it also answers requests."""
    wanted = [each for each in found if each.unprompted and each.profile.trigger != "button"]
    tries: list[Keys] = [{"profile": each.profile.name} for each in wanted if each.profile.can_be_asked]
    with suppress(_Unasked):
        answers = _ask_around(wire, search, Asker(wire, is_harmless), rounds(tries, (heard.line.baud,)))
        if answers.candidates:
            return answers
    return Answers(found)


def _ask_around(wire: Wire, search: Search, asker: Asker, plan: list[tuple[LineSettings, list[Keys]]]) -> Answers:
    for done, (line, tries) in enumerate(plan if wire.tunable else plan[:1]):
        doing = Message("Asking for a reading, at one speed after another. {hands_off}", hands_off=HANDS_OFF)
        search.progress(doing, done / len(plan))
        wire.tune(line)
        likely = any(line[:2] == (profile.baud, profile.framing) for profile in map(profile_for, tries))
        if answers := asker.ask(tries, patient=likely):
            return _answered(wire, answers)
    return Answers(unread=asker.unread)


def _answered(wire: Wire, answers: Answers) -> Answers:
    """Those that answer every time. A Modbus or SDI-12 reply shows by itself what it answers."""
    tested: dict[str | None, bool] = {}
    for profile in (each.profile for each in answers.candidates):
        if profile.codec not in ("modbus", "sdi12") and profile.request not in tested:
            tested[profile.request] = _obeys(wire, partial(wire.exchange, profile))
    kept = [each for each in answers.candidates if tested.get(each.profile.request, True)]
    if answers.candidates and not kept:
        raise _Unasked
    return replace(answers, candidates=kept)


def _obeys(wire: Wire, exchange: Callable[[], bytes]) -> bool:
    """Whether several requests in a row are each answered, and nothing comes in as long a time without one."""
    began = clock.now()
    if not all(exchange() for _ in range(_REPEATS)):
        return False
    seconds = max(clock.now() - began, _LEAST_SILENCE_SECONDS)
    wire.hear(_LATE_ANSWER_SECONDS)
    return not wire.hear(seconds, bool)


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
    why = details[-1] if details else _SILENT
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
