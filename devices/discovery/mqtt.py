"""Waits for a real MQTT message, and finds the numbers in it."""

import re
import time
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from math import inf

from devices.codecs.codec import FRAME_LIMIT, Codec
from devices.codecs.freshness import USUAL_AGE_SECONDS, moment
from devices.codecs.payloads import MESSAGE_LIMIT, Payloads, select
from devices.codecs.values import shown
from devices.discovery.candidates import Candidate, Keys, Kind, candidate, of_kind
from devices.discovery.leaves import leaves, parsed
from devices.discovery.listening import candidates_in
from devices.discovery.search import Search
from devices.discovery.senders import naming_in
from devices.links.endpoints import Broker, LoginNames
from devices.links.mqtt import MqttLink
from devices.messages import Message, Problem
from devices.profile import load_profile, profile_names
from devices.readings import Reading
from devices.units import UNITS, unit_named

# After the first message, long enough to see other topics, and whether this one streams.
_SAMPLE_SECONDS = 1.2
# Where messages name their sender, this much longer for a second one to show itself.
_SENDERS_SECONDS = 2.0
_STREAM_MESSAGES = 4
_MOST_TOPICS = _MOST_SENDERS = 8
_MOST_FIELDS = 60
_BYTES_TRIED = 200_000
# A field that only this LoRaWAN server sends.
_UPLINKS = {"deviceInfo": "chirpstack", "end_device_ids": "tts"}
_ANSWERS = LoginNames(Message("the user name"), Message("the password's variable"), Message("the CA file"))
_COUNTERS = ("seq", "sequence")
_TIME = re.compile(r'(?i)(?:^|\.)"?(?:t|ts|\w*time|\w*timestamp|\w*时间)"?$')
_LIKELY = re.compile(
    r"moist|vwc|water|weight|mass|depth|distance|(?<!measurement)value|`4103`|湿|水|重|深", re.IGNORECASE
)


@dataclass(frozen=True, slots=True)
class Sample:
    """The newest message of each topic heard, as text to show, and the values that can be read from them."""

    messages: dict[str, str]
    candidates: list[Candidate]
    # Where several senders seem to share a topic: each one's name, and the sample of its messages alone.
    senders: list[tuple[str, "Sample"]] = field(default_factory=list)


def await_message(broker: Broker, topic: str, kind: Kind, search: Search) -> Sample:
    """Waits until a message comes or the search is cancelled. A retained one is not waited for, as it fills no step."""
    heard: dict[str, list[bytes]] = {}
    search.progress(Message("Connecting to the broker."), None)
    with MqttLink(replace(broker, names=_ANSWERS), [topic]) as link:
        if why := link.refused.get(topic):
            raise Problem(why)
        search.progress(Message("Waiting for a message. Make the instrument send one now."), None)
        for seconds in (inf, _SAMPLE_SECONDS, _SENDERS_SECONDS):
            if seconds is _SENDERS_SECONDS and not any(map(naming_in, heard.values())):
                break
            for data, source, retained in search.arrivals(link, seconds):
                fresh = source and data and not retained and len(data) <= MESSAGE_LIMIT
                if source and fresh and (source in heard or len(heard) < _MOST_TOPICS):
                    heard[source] = [*heard.get(source, [])[-30:], data]
                    if seconds == inf:
                        break
    return sample_of(heard, kind)


def sample_of(heard: dict[str, list[bytes]], kind: Kind) -> Sample:
    """From each topic's messages, oldest first. Raises `Problem` if none holds a value of this kind."""
    found: list[Candidate] = []
    senders: list[tuple[str, Sample]] = []
    for topic, payloads in heard.items():
        naming, keys = naming_in(payloads), {"topic": topic}
        if naming and len(naming.senders) > 1:
            for name in naming.senders[:_MOST_SENDERS]:
                own = [payload for payload, sender in zip(payloads, naming.names, strict=True) if sender == name]
                if values := _candidates(own, kind, keys | {"sender_path": naming.path, "sender": name}):
                    senders.append((name, Sample({topic: _preview(own[-1])}, values)))
        elif naming and naming.certain:
            # Another probe may be switched on later, and its values would pass for this one's.
            keys |= {"sender_path": naming.path, "sender": naming.senders[0]}
        found += _candidates(payloads, kind, keys)
    messages = {source: _preview(payloads[-1]) for source, payloads in heard.items()}
    if not (found or senders):
        source, text = next(iter(messages.items()))
        raise Problem(
            'A message came on {topic}, but holds no value of this kind: "{text}"', topic=shown(source), text=text
        )
    return Sample(messages, found[:_MOST_FIELDS], senders)


def _preview(payload: bytes) -> str:
    text = " ".join(payload[:600].decode(errors="replace").split())
    return "".join(character if character.isprintable() else " " for character in text[:150]) + "..." * (
        len(text) > 150
    )


def _candidates(payloads: list[bytes], kind: Kind, keys: Keys) -> list[Candidate]:
    found = fields_in(payloads[-1])
    if not found:
        found = candidates_in(b"".join(payloads)[-FRAME_LIMIT:], None)
    elif len(payloads) >= _STREAM_MESSAGES:
        found = [replace(each, keys={**each.keys, "trigger": "settle"}, unprompted=False) for each in found]
    named = [each for each in found if each.keys.get("value_path", "") != keys.get("sender_path")]
    return of_kind(kind, [replace(each, keys={**each.keys, **keys}) for each in named])


def fields_in(payload: bytes) -> list[Candidate]:
    """A candidate for each field that its profile can read, those with a likely name first."""

    def decode(codec: Codec) -> list[Reading]:
        return [codec.read(payload)] if isinstance(codec, Payloads) else []

    tries = sorted(_keys_for(payload), key=lambda keys: not _LIKELY.search(str(keys.get("value_path"))))
    # Each try parses the whole message.
    most = min(_MOST_FIELDS, 1 + _BYTES_TRIED // (len(payload) + 1))
    found = filter(None, (candidate(keys, decode) for keys in tries[:most]))
    return [replace(each, unprompted=True) for each in found]


def _keys_for(payload: bytes) -> Iterator[Keys]:
    message = parsed(payload)
    if not isinstance(message, dict | list):
        yield from ({"profile": name} for name in profile_names() if load_profile(name).codec == "packed")
        # A line ending marks an instrument's own frame, which a serial box may cut anywhere.
        if not payload.endswith((b"\r", b"\n")):
            yield {"profile": "number"}
        return
    if isinstance(message, list) and any(isinstance(record, dict) and "v" in record for record in message):
        names = (
            record.get("n") or record.get("bn") for record in message if isinstance(record, dict) and "v" in record
        )
        for name in dict.fromkeys(name if isinstance(name, str) else None for name in names):
            yield {"profile": "senml", "value_path": name} if name else {"profile": "senml"}
        return
    keys: Keys = {"profile": "json"}
    for mark, name in _UPLINKS.items():
        if select(mark, message) and isinstance(body := select(load_profile(name).payload_path, message), dict):
            keys, message = {"profile": name}, body
    counter = next((name for name in _COUNTERS if keys["profile"] == "json" and select(name, message)), None)
    fields = [(path, leaf) for path, leaf in leaves(message) if len(path) <= 300]
    stamp = next((path for path, leaf in fields if keys["profile"] == "json" and _is_its_time(path, leaf)), None)
    marks = {key: path for key, path in (("sequence_path", counter), ("time_path", stamp)) if path}
    for path, leaf in fields:
        if path not in marks.values() and re.match(r"\s*[-+]?\.?\d", str(leaf)):
            yield {**keys, "value_path": path, **marks, **_said_of(path, dict(fields))}


def _said_of(path: str, fields: dict[str, object]) -> Keys:
    """The fields beside a number that give its unit, and say whether it is steady."""
    parent = path[: path.rfind(".") + 1]
    units = (f"{path}_unit", f"{path}Unit", f"{parent}unit", f'{parent}"单位"')
    unit = next((name for name in units if unit_named(str(fields.get(name))) in UNITS), None)
    flags = (f"{parent}{name}" for name in ("stable", "stabilized", "is_stable", "isStable"))
    stable = next((name for name in flags if name != path and fields.get(name) in (0, 1)), None)
    return {key: name for key, name in (("unit_path", unit), ("stable_path", stable)) if name}


def _is_its_time(path: str, leaf: object) -> bool:
    """Only a clock that is well set will do, and not the time of a start: either would get later messages refused."""
    sent = moment(leaf) if _TIME.search(path) and not re.search(r"(?i)start|boot|up_?time|last", path) else None
    return sent is not None and abs(time.time() - sent) < USUAL_AGE_SECONDS / 2
