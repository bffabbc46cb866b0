"""Which of a probe's numbers is its moisture: the one that is next to nothing in air, and high in wet soil."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import partial
from math import inf

from devices.codecs.choice import make_codec, read_request
from devices.codecs.codec import Codec
from devices.codecs.payloads import Payloads
from devices.codecs.values import IN_AIR
from devices.discovery.asking import replay
from devices.discovery.candidates import UNITS_BY_KIND, Candidate, Keys, profile_for
from devices.discovery.requests import LINE_KEYS, LineSettings
from devices.discovery.search import Search
from devices.discovery.senders import naming_in
from devices.discovery.wire import Wire
from devices.links.endpoints import Broker, Port, Server, UsbPort
from devices.links.mqtt import MqttLink
from devices.messages import Message
from devices.profile import load_profile
from devices.readings import Reading, Status

# What some keys read of the probe at one moment, in each unit that they may mean.
Look = dict[str, Reading]

_MOST_IN_AIR = 6
# Above a tenth of the range, so that a register which is read ten times too small or too large cannot pass.
_LEAST_WHEN_WET = 10
# A probe that sends by itself may need this long to follow, and a serial server to hand over what it kept.
_FOLLOW_SECONDS = 1.0
_MOST_POSITIONS = 9
_SEND_NOW = Message("Waiting for a message. Make the instrument send one now.")

_MOISTURE = re.compile(r"(?i)moist|vwc|water|hum|4103|湿|水")
_SOMETHING_ELSE = re.compile(
    r"(?i)temp|conduct|salin|nitro|phosph|potass|permitt|dielec|epsilon|batt|rssi|raw|4102|4108|[温导盐氮磷钾]"
    r"|(?<![a-z])(?:ec|tds|ph|[npkt])(?![a-z])|(?-i:[a-z](?:EC|Ec)\b)"
)


def name_of(keys: Keys) -> str:
    """What the sender calls the number, if anything."""
    if path := str(keys.get("value_path", "")):
        return path if "measurementId" in path else path.rpartition(".")[2]
    return "/".join(str(keys["topic"]).split("/")[-2:]) if keys["profile"] == "number" and "topic" in keys else ""


def is_named_moisture(keys: Keys) -> bool:
    return bool(_MOISTURE.search(name_of(keys)))


def worth_trying(found: Sequence[Candidate]) -> list[Keys]:
    """The candidates that are not named as something else, and the other places where moisture often is."""
    tries = [each.keys for each in found if not _SOMETHING_ELSE.search(name_of(each.keys))]
    for keys in tries[:]:
        if keys["profile"] == "sdi12":
            tries += [{**keys, "position": place} for place in range(2, _MOST_POSITIONS + 1)]
    if makers := [each.profile for each in found if each.profile.codec == "modbus" and each.profile.name != "modbus"]:
        usual = load_profile("modbus")
        line = {key: value for key in LINE_KEYS if (value := getattr(makers[0], key)) != getattr(usual, key)}
        tries += [
            {"profile": "modbus", **line, "register": register, "scale": scale, "unit": "%vol"}
            for register in (0, 1)
            for scale in (0.1, 0.01)
        ]
    return tries


def look_on_wire(endpoint: Port | UsbPort | Server, tries: Sequence[Keys], search: Search) -> list[Look]:
    first = profile_for(tries[0])
    with Wire(endpoint, search, LineSettings(first.baud, first.framing, first.rts)) as wire:
        if not first.must_be_asked:
            search.progress(_SEND_NOW, None)
            wire.hear(_FOLLOW_SECONDS)
            data = wire.hear(inf, lambda data: any(_looks(tries, partial(_fed, data))))
            return _looks(tries, partial(_fed, data))
        recordings: dict[bytes | None, bytes] = {}
        looks = []
        for keys in tries:
            if (request := read_request(profile := profile_for(keys))) not in recordings:
                recordings[request] = wire.exchange(profile)
                if (
                    count := re.search(rb"\w\d{3}([2-9])\r", recordings[request])
                    if keys["profile"] == "sdi12"
                    else None
                ):
                    # The later values may be on pages of their own.
                    recordings[request] = wire.exchange(profile_for({**keys, "position": int(count[1])}))
            looks += _looks([keys], partial(replay, recordings[request]))
    return looks


def await_look(broker: Broker, tries: Sequence[Keys], search: Search) -> list[Look]:
    """From the newest message of the tries' one topic."""
    search.progress(_SEND_NOW, None)
    newest: list[Look] = []
    with MqttLink(broker, [str(tries[0]["topic"])]) as link:
        for seconds in (inf, _FOLLOW_SECONDS):
            for data, _topic, retained in search.arrivals(link, seconds):
                if not retained and any(looks := _looks(tries, partial(_fed, data))):
                    newest = looks
                    if seconds == inf:
                        break
    return newest


def _fed(data: bytes, codec: Codec) -> list[Reading]:
    return [codec.read(data)] if isinstance(codec, Payloads) else codec.feed(data)


def _looks(tries: Sequence[Keys], decode: Callable[[Codec], list[Reading]]) -> list[Look]:
    def look(keys: Keys) -> Iterator[tuple[str, Reading]]:
        profile = profile_for(keys)
        for unit in (profile.unit,) if profile.unit else UNITS_BY_KIND["probe"]:
            for reading in decode(make_codec(profile.model_copy(update={"unit": unit}))):
                if reading.status is not Status.IGNORED:
                    yield reading.unit or unit, reading

    return [dict(look(keys)) for keys in tries]


def moved(keys: Keys, in_air: Sequence[Look], wet: Look) -> Candidate | None:
    """The keys with their readings in wet soil, in those units in which they moved as moisture does."""
    # Many SDI-12 sensors give permittivity, which moves alike, but is never below 1.
    most = Decimal("0.95") if keys["profile"] == "sdi12" else _MOST_IN_AIR
    readings = tuple(
        reading
        for unit, reading in wet.items()
        if min(_percents(reading), default=0) > _LEAST_WHEN_WET
        and all(unit in look and max(_percents(look[unit]), default=inf) <= most for look in in_air)
    )
    if not readings:
        return None
    if profile_for(keys).codec == "json" and "sender" not in keys:
        # A name that stays the same is the sender's, and keeps out another probe that is switched on later.
        naming = naming_in([next(iter(look.values())).raw for look in (*in_air, wet)])
        if naming and len(set(naming.names)) == 1:
            keys = {**keys, "sender_path": naming.path, "sender": naming.names[0]}
    return Candidate(keys, readings)


def _percents(reading: Reading) -> list[Decimal]:
    if reading.value is None or reading.unit not in UNITS_BY_KIND["probe"]:
        return [Decimal(0)] if reading.detail is IN_AIR else []
    return [value * (100 if reading.unit == "m3/m3" else 1) for value in reading.layers or [reading.value]]


def as_tube(passed: Sequence[Candidate]) -> Candidate | None:
    """Three layers that all moved. So do moisture, conductivity and nitrogen, and only the probe's shape tells."""
    if tube := next((each for each in passed if each.profile.layers), None):
        return tube
    alike = [each for each in passed if each.keys["profile"] == "sdi12" or each.profile.value_path]
    layers = sorted(alike, key=lambda each: [*map(int, re.findall(r"\d+", each.profile.value_path or ""))])[:3]
    by_unit = [{reading.unit: reading for reading in each.readings} for each in layers]
    readings = tuple(
        replace(top, layers=tuple(each[unit].value or Decimal(0) for each in by_unit))
        for unit, top in (by_unit[0].items() if len(layers) == 3 else ())
        if all(unit in each for each in by_unit)
    )
    if not readings:
        return None
    keys = {key: value for key, value in layers[0].keys.items() if key not in ("value_path", "position")}
    return Candidate(
        {**keys, "layers": [each.profile.value_path or each.profile.position for each in layers]}, readings
    )
