"""Waits for a real MQTT message, and finds the numbers in it."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from math import inf

from devices.codecs.codec import FRAME_LIMIT, Codec
from devices.codecs.payloads import MESSAGE_LIMIT, Payloads, Unreadable, parse_json, select
from devices.codecs.values import shown
from devices.discovery.candidates import Candidate, Keys, Kind, candidate, of_kind
from devices.discovery.listening import candidates_in
from devices.discovery.search import Search
from devices.links.endpoints import Broker, LoginNames
from devices.links.mqtt import MqttLink
from devices.messages import Message, Problem
from devices.profile import load_profile
from devices.readings import Reading

# After the first message, long enough to see other topics, and whether this one streams.
_SAMPLE_SECONDS = 1.2
_STREAM_MESSAGES = 4
_MOST_TOPICS = 8
_MOST_FIELDS = 60
_BYTES_TRIED = 200_000
# A field that only this LoRaWAN server sends.
_UPLINKS = {"deviceInfo": "chirpstack", "end_device_ids": "tts"}
_ANSWERS = LoginNames(Message("the user name"), Message("the password's variable"), Message("the CA file"))
_COUNTERS = ("seq", "sequence")
_LIKELY = re.compile(
    r"moist|vwc|water|weight|mass|depth|distance|(?<!measurement)value|`4103`|湿|水|重|深", re.IGNORECASE
)


@dataclass(frozen=True, slots=True)
class Sample:
    """The newest message of each topic heard, as text to show, and the values that can be read from them."""

    messages: dict[str, str]
    candidates: list[Candidate]


def await_message(broker: Broker, topic: str, kind: Kind, search: Search) -> Sample:
    """Waits until a message comes or the search is cancelled. A retained one is not waited for, as it fills no step."""
    heard: dict[str, list[bytes]] = {}
    search.progress(Message("Connecting to the broker."), None)
    with MqttLink(replace(broker, names=_ANSWERS), [topic]) as link:
        if why := link.refused.get(topic):
            raise Problem(why)
        search.progress(Message("Waiting for a message. Make the instrument send one now."), None)
        for seconds in (inf, _SAMPLE_SECONDS):
            for data, source, retained in search.arrivals(link, seconds):
                fresh = source and data and not retained and len(data) <= MESSAGE_LIMIT
                if source and fresh and (source in heard or len(heard) < _MOST_TOPICS):
                    heard[source] = [*heard.get(source, [])[-30:], data]
                    if seconds == inf:
                        break
    found = [each for source, payloads in heard.items() for each in of_kind(kind, _candidates_on(source, payloads))]
    messages = {source: _preview(payloads[-1]) for source, payloads in heard.items()}
    if not found:
        source, text = next(iter(messages.items()))
        raise Problem(
            'A message came on {topic}, but holds no value of this kind: "{text}"', topic=shown(source), text=text
        )
    return Sample(messages, found[:_MOST_FIELDS])


def _preview(payload: bytes) -> str:
    text = " ".join(payload[:600].decode(errors="replace").split())
    return "".join(character if character.isprintable() else " " for character in text[:150]) + "..." * (
        len(text) > 150
    )


def _candidates_on(topic: str, payloads: list[bytes]) -> list[Candidate]:
    found = fields_in(payloads[-1])
    if not found:
        found = candidates_in(b"".join(payloads)[-FRAME_LIMIT:], None)
    elif len(payloads) >= _STREAM_MESSAGES:
        found = [replace(each, keys={**each.keys, "trigger": "settle"}, unprompted=False) for each in found]
    return [replace(each, keys={**each.keys, "topic": topic}) for each in found]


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
    try:
        message = parse_json(payload.decode("utf-8-sig").rstrip("\0"))
    except (Unreadable, UnicodeDecodeError):
        message = None
    if not isinstance(message, dict | list):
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
    for path in _paths(message, ""):
        if path != counter and len(path) <= 300:
            yield {**keys, "value_path": path, **({"sequence_path": counter} if counter else {})}


def _paths(node: object, path: str) -> Iterator[str]:
    """The JMESPath of every leaf that may be a number."""
    if isinstance(node, dict):
        for key, value in node.items():
            name = key if re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", key) else json.dumps(key, ensure_ascii=False)
            yield from _paths(value, f"{path}.{name}" if path else name)
    elif isinstance(node, list):
        for index, item in enumerate(node):
            # SenseCAP lists its measurements in no fixed order.
            if isinstance(item, dict) and isinstance(kind := item.get("measurementId"), int):
                yield f"{path}[?measurementId==`{kind}`].measurementValue | [0]"
            else:
                yield from _paths(item, f"{path}[{index}]")
    elif re.match(r"\s*[-+]?\.?\d", str(node)):
        yield path
