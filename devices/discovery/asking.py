"""Finds an instrument that speaks only when asked: a quick knock for each protocol, then a real exchange."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from itertools import groupby

from devices.codecs.choice import make_codec, read_request
from devices.codecs.codec import Codec, is_frame
from devices.codecs.modbus import NOT_REACHED
from devices.codecs.parity import framing_of
from devices.codecs.rtu import first_frame
from devices.codecs.values import IN_AIR
from devices.discovery.candidates import Candidate, Keys, candidate, profile_for
from devices.discovery.gateways import GATEWAY_SECONDS
from devices.discovery.listening import candidates_in
from devices.discovery.requests import LINE_KEYS, is_guess, knocks, turn
from devices.discovery.unread import SHORTEST_ANSWER, Unread, answered_request
from devices.discovery.wire import Wire
from devices.messages import Message
from devices.profile import Profile
from devices.readings import Reading, Status

_BETWEEN_SECONDS = 0.05
_REPLY_SECONDS = 0.25
# Balances answer at their next display update and lasers once they have measured, so likely lines are given longer.
_PATIENT_SECONDS = 0.8
# For a scale that can stream but has been set to wait for requests.
_POLL_SECONDS = 0.25
_MEASURED = (Status.OK, Status.OVERLOAD, Status.UNDERLOAD)

OUT_OF_RANGE = Message(
    "The instrument was found, but it is overloaded or below its range. Put that right, and look again."
)
_NOT_IN_SOIL = Message("A probe answers, but reads as if in air. Push it into moist soil, and look again.")


_BUSY = Message(
    "The instrument was found, but gives no value while it is busy or moving. Let it settle, and look again."
)


@dataclass
class Answers:
    candidates: list[Candidate] = field(default_factory=list)
    # The keys that reach a Modbus device which answered, whether or not its registers are known.
    modbus: Keys | None = None
    # Why an instrument that answered gave no value.
    obstacle: Message | None = None
    unread: Unread | None = None

    def __bool__(self) -> bool:
        return bool(self.candidates or self.modbus or self.obstacle or self.unread)


class Asker:
    """Sends only what `allowed` lets through."""

    def __init__(self, wire: Wire, allowed: Callable[[bytes], bool]) -> None:
        self._wire, self._allowed = wire, allowed
        # The first answer that was not text. It may be a refusal heard at the wrong speed, so the search went on.
        self.unread: Unread | None = None

    def ask(self, tries: list[Keys], *, patient: bool) -> Answers:
        """Tries the keys on the wire's present line."""
        if self._wire.to_gateway:
            return self._through_gateway([keys for keys in tries if profile_for(keys).codec == "modbus"])
        stirred: list[Keys] = []
        for _turn, alike in groupby(sorted(tries, key=_turn_of), _turn_of):
            group = list(alike)
            reply = self._knock(group, patient)
            if reply and (answers := self._converse([each for keys in group if (each := self._fitted(keys, reply))])):
                return answers
            stirred += group if len(reply) >= SHORTEST_ANSWER else []
        return self._answered_otherwise(stirred)

    def _through_gateway(self, tries: list[Keys]) -> Answers:
        """A gateway takes one request at a time, and answers also for a device that is not there."""
        answering, absent = [], {}
        for keys in tries:
            if (profile := profile_for(keys)).address in absent:
                continue
            reply = self._wire.exchange(profile.model_copy(update={"reply_seconds": GATEWAY_SECONDS}))
            if reply and reply[1] & 0x80 and reply[2] in NOT_REACHED:
                absent[profile.address] = replay(reply, make_codec(profile))[-1].detail
            elif reply:
                answering.append(keys)
        return self._converse(answering) or Answers(obstacle=next(iter(absent.values()), None))

    def _answered_otherwise(self, tries: list[Keys]) -> Answers:
        """Something answered, though not as its request's profile expects. Another profile may read it."""
        asked = [(request, each) for request, each in knocks(list(map(profile_for, tries))) if self._allowed(request)]
        if not (unread := answered_request(self._wire, asked)):
            return Answers()
        line = self._wire.line if self._wire.tunable else None
        fitting: list[Keys] = [
            {**each.keys, "request": unread.request}
            for each in candidates_in(unread.reply, line)
            if each.profile.codec in ("lines", "packets", "toledo") and not each.profile.must_be_asked
        ]
        if answers := self._converse(fitting):
            return answers
        self.unread = self.unread or unread
        return Answers(unread=unread if unread.is_text else None)

    def _knock(self, tries: list[Keys], patient: bool) -> bytes:
        wire, profiles = self._wire, [profile_for(keys) for keys in tries]
        sent = [(request, profile) for request, profile in knocks(profiles) if self._allowed(request)]
        reply = b""
        for request, profile in sent:
            reply += wire.hear(wire.send(request, profile) + _BETWEEN_SECONDS)
            if any(reading.status in _MEASURED for each in profiles for reading in _readings(each, reply)):
                # The answers to the other requests may be on their way.
                return reply + wire.hear_out()
        reply += wire.hear(_PATIENT_SECONDS if patient else _REPLY_SECONDS)
        # Some RS-485 adapters echo.
        for request, _profile in sent:
            reply = reply.replace(request, b"")
        return reply

    def _converse(self, tries: list[Keys]) -> Answers:
        answers = Answers()
        recordings: dict[bytes | None, bytes] = {}
        for keys in tries:
            profile = profile_for(keys)
            if profile.codec == "modbus" and not answers.modbus:
                answers.modbus = {"profile": "modbus"} | {key: keys[key] for key in LINE_KEYS if key in keys}
            if profile.name == "modbus" and not (profile.unit or profile.decimals_bits):
                # Nothing says what its counts are worth.
                continue
            if any(_source(each.profile) == _source(profile) for each in answers.candidates if is_guess(keys)):
                continue
            if (request := read_request(profile)) not in recordings:
                recordings[request] = self._exchange(profile)
            if found := candidate(keys, partial(replay, recordings[request])):
                answers.candidates.append(self._completed(found))
            for reading in replay(recordings[request], make_codec(profile)):
                if reading.status in (Status.OVERLOAD, Status.UNDERLOAD):
                    answers.obstacle = OUT_OF_RANGE
                elif reading.detail is IN_AIR:
                    answers.obstacle = _NOT_IN_SOIL
                elif reading.status is Status.BUSY:
                    answers.obstacle = _BUSY
        if sensors := [each for each in answers.candidates if each.profile.codec == "sdi12"]:
            answers.candidates = self._by_maker(sensors, tries)
        return answers

    def _exchange(self, profile: Profile) -> bytes:
        if profile.codec == "modbus":
            # A reply with a sound CRC has shown what is on this line, and it takes no offence at letters.
            return self._wire.exchange(profile)
        recording = self._wire.exchange(profile, allowed=self._allowed)
        if profile.codec == "lines" and not any(each.status in _MEASURED for each in _readings(profile, recording)):
            # The end of the knock was still in its buffer, and spoilt that request.
            return self._wire.exchange(profile, allowed=self._allowed)
        return recording

    def _fitted(self, keys: Keys, reply: bytes) -> Keys | None:
        """The keys with the line's settings, if the reply is in their protocol."""
        profile, line = profile_for(keys), self._wire.line
        if self._wire.tunable:
            keys = {**keys, "baud": line.baud, "framing": line.framing, "rts": line.rts}
        else:
            keys = {key: value for key, value in keys.items() if key != "baud"}
        if profile.codec == "modbus":
            frame = first_frame(reply, frozenset(), b"")
            return keys if frame and frame.kind != "request" else None
        if profile.codec == "sdi12":
            sensor = re.search(rb"(?:^|[\n\0])([0-9A-Za-z])\r\n", reply)
            return {**keys, "address": sensor[1].decode()} if sensor else None
        return keys if any(map(is_frame, _readings(profile, reply))) else None

    def _completed(self, found: Candidate) -> Candidate:
        profile, keys = found.profile, dict(found.keys)
        if profile.poll_seconds is None:
            keys["poll_seconds"] = _POLL_SECONDS
        # A 7-bit instrument understands the few requests whose parity happens to be right.
        if (profile.codec == "lines" or profile.seven_bit) and keys.get("framing") == "8N1":
            keys["framing"] = framing_of(found.readings[0].raw) or "8N1"
        return Candidate(keys, found.readings)

    def _by_maker(self, sensors: list[Candidate], tries: list[Keys]) -> list[Candidate]:
        """Any SDI-12 profile makes a number of any sensor's values, but a sensor can say who made it."""
        identity = self._wire.exchange(sensors[0].profile, "identify", self._allowed).decode("latin-1").lower()
        profiles = [profile for profile in map(profile_for, tries) if profile.codec == "sdi12"]
        named = [profile.name for profile in profiles if profile.instruments.split()[0].lower() in identity]
        return [each for each in sensors if each.profile.name in (named or ["sdi12"])] or ([] if named else sensors)


def _turn_of(keys: Keys) -> int:
    return turn(profile_for(keys))


def _source(profile: Profile) -> object:
    return profile.codec, profile.value_register, profile.scale


def _readings(profile: Profile, data: bytes) -> list[Reading]:
    """What a knock's reply gives. Modbus and SDI-12 replies mean nothing without their request."""
    if profile.codec in ("modbus", "sdi12") or not data:
        return []
    return make_codec(profile.model_copy(update={"unit": profile.unit or "mm"})).feed(data)


def replay(recording: bytes, codec: Codec) -> list[Reading]:
    """Plays an exchange's replies to a codec that believes it is asking."""
    codec.begin()
    readings = []
    for index in range(len(recording)):
        readings += codec.feed(recording[index : index + 1])
        codec.follow_up()
    return readings
