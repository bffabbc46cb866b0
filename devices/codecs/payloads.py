"""Messages that hold a number, JSON or packed bytes: one in each MQTT payload, or on each line of a wire."""

import json
import re
from abc import abstractmethod
from dataclasses import replace
from decimal import Decimal
from typing import Any

import jmespath

from devices.codecs.codec import Codec, noise
from devices.codecs.fields import Fields
from devices.codecs.freshness import Ages, Repeats, moment
from devices.codecs.values import fault, measured, shown
from devices.messages import BadInput, Message
from devices.notation import compile_pattern
from devices.profile import Profile
from devices.readings import Reading, Status
from devices.units import parse_quantity, unit_named

MESSAGE_LIMIT = 256 * 1024
_DEEPEST = 32
_RAW_KEPT = 4096
_HEX = re.compile(rb"(?:[0-9A-Fa-f]{2})+\s*")

TOO_LARGE = Message("The message is larger than 256 KiB.")
NO_FIELD = Message("The message has nothing at value_path. Check that key against a real message.")
REPEATED = Message("The message repeats an earlier one.")
_NOT_JSON = Message("The message is not JSON, or is nested too deeply.")


class Unreadable(Exception):
    """A message gives no value; `status` and `detail` say why."""

    def __init__(self, detail: Message | None, status: Status = Status.ERROR) -> None:
        self.detail, self.status = detail, status


class _Null:
    """Stands for a field that is there but null, which JMESPath would not tell from a missing one."""

    def __str__(self) -> str:
        return "null"


class Payloads(Codec):
    """`wall_time`, in seconds since 1970, is what a message's age is judged by. While it is None, age is not judged."""

    def __init__(self, profile: Profile) -> None:
        super().__init__(profile)
        self.wall_time: float | None = None
        # Its messages follow a load, many to the second, so a time in whole seconds does not tell them apart.
        self.streams = False
        self._whole = True
        self._ages = Ages(profile.max_age_seconds)
        self._repeats = Repeats()

    def read(self, payload: bytes, topic: str = "") -> Reading:
        raw = payload[:_RAW_KEPT]
        if len(payload) > MESSAGE_LIMIT:
            return fault(raw, TOO_LARGE)
        try:
            # A sketch in C often sends its string's final zero.
            text = payload.decode("utf-8-sig").rstrip("\0").strip()
            if not text:
                return Reading(Status.IGNORED, raw=raw)
            return self._read(text, topic, raw)
        except UnicodeDecodeError:
            return fault(raw, Message("The message is not text. For an instrument's raw bytes, use its own profile."))
        except Unreadable as error:
            return Reading(error.status, raw=raw, detail=error.detail)

    def reset(self, backlog: bytes = b"") -> None:
        super().reset()
        self._whole = backlog[-1:] in b"\r\n"

    def _overflow(self) -> None:
        self._buffer.clear()
        self._whole = False

    def _drain(self) -> list[Reading]:
        *lines, rest = bytes(self._buffer).replace(b"\r", b"\n").split(b"\n")
        self._buffer[:] = rest
        readings = []
        for line in lines:
            if line:
                readings.append(self.read(line) if self._whole else noise(line))
            self._whole = True
        return readings

    @abstractmethod
    def _read(self, text: str, topic: str, raw: bytes) -> Reading: ...

    def _measure(self, fields: list[object], unit: str | None, raw: bytes) -> Reading:
        numbers, units = zip(*(_number(field, unit) for field in fields), strict=True)
        if len(set(units)) > 1:
            raise Unreadable(Message("The layers come in different units."))
        return measured(self.profile, numbers, units[0], raw)

    def _parse_ours(self, text: str) -> Any:
        profile, message = self.profile, parse_json(text)
        if profile.sender_path and (sender := name_at(profile.sender_path, message)) != profile.sender:
            why = Message(
                'The message is from "{other}", and this instrument is "{sender}". If it was replaced, add it again.',
                other=shown(sender or ""),
                sender=profile.sender,
            )
            raise Unreadable(why, Status.IGNORED)
        return message

    def _judge_age(self, sent: float | None) -> None:
        if self.wall_time is not None and (why := self._ages.fault(sent, self.wall_time)):
            raise Unreadable(why)

    def _once(self, reading: Reading, topic: str, sent: float | None, counter: str | None = None) -> Reading:
        """Some clocks count whole seconds, so a message with the same time but another value is a new one."""
        has_own_time = sent is not None and not (self.streams and sent.is_integer())
        known = reading.status is Status.OK and (has_own_time or counter is not None)
        if known and self._repeats.seen(topic, counter, (sent, reading.value, reading.layers)):
            raise Unreadable(REPEATED, Status.IGNORED)
        return replace(reading, stamp=sent)


class Number(Payloads):
    def _read(self, text: str, topic: str, raw: bytes) -> Reading:
        try:
            field = parse_json(text)
        except Unreadable:
            field = text
        return self._measure([field], self.profile.unit, raw)


class Json(Payloads):
    def _read(self, text: str, topic: str, raw: bytes) -> Reading:
        profile, message = self.profile, self._parse_ours(text)
        body = select(profile.payload_path, message) if profile.payload_path else message
        fields = [select(path, body) for path in [layer.path for layer in profile.layers] or [profile.value_path]]
        if None in fields:
            raise Unreadable(NO_FIELD, Status.IGNORED)
        sent = moment(select(profile.time_path, message))
        self._judge_age(sent)
        # LoRaWAN servers leave a counter of 0 out.
        counter = str(select(profile.sequence_path, message) or 0)[:100] if profile.sequence_path else None
        unit = unit_named(str(select(profile.unit_path, body))) if profile.unit_path else profile.unit
        reading = self._measure(fields, unit, raw)
        if profile.stable_path and reading.status is Status.OK:
            reading = replace(reading, stable=str(select(profile.stable_path, body)).lower() in ("1", "true"))
        return self._once(reading, topic, sent, counter)


class Packed(Payloads):
    """A message that is one frame of bytes, sent as they are or written out in hex."""

    def read(self, payload: bytes, topic: str = "") -> Reading:
        return super().read(payload if _HEX.fullmatch(payload) else payload.hex().encode(), topic)

    def _read(self, text: str, topic: str, raw: bytes) -> Reading:
        for frame in self.profile.frames:
            if match := compile_pattern(frame.pattern).fullmatch(bytes.fromhex(text)):
                return Fields(self.profile).read(frame, match, raw)
        return noise(raw)


def parse_json(text: str) -> Any:
    def table(pairs: list[tuple[str, object]]) -> dict[str, object]:
        return {key: _Null() if value is None else value for key, value in pairs}

    try:
        message = json.loads(text, parse_float=Decimal, parse_constant=str, object_pairs_hook=table)
    except (ValueError, RecursionError, ArithmeticError):
        raise Unreadable(_NOT_JSON) from None
    level = [message]
    for _ in range(_DEEPEST):
        nests = [item.values() if isinstance(item, dict) else item for item in level if isinstance(item, dict | list)]
        if not nests:
            return message
        level = [item for nest in nests for item in nest]
    raise Unreadable(_NOT_JSON)


def select(path: str | None, message: object) -> Any:
    try:
        return jmespath.search(path, message) if path else None
    except (ValueError, TypeError, ArithmeticError):
        return None


def name_at(path: str, message: object) -> str | None:
    name = select(path, message)
    return str(name) if type(name) in (str, int) else None


def _number(field: object, unit: str | None) -> tuple[Decimal, str | None]:
    """Decoders send 36.19, "36.19" and "36.19 %" alike."""
    if isinstance(field, Decimal | int) and not isinstance(field, bool):
        return Decimal(field), unit
    if not isinstance(field, str):
        words = "{…}" if isinstance(field, dict) else "[…]" if isinstance(field, list) else str(field).lower()
        raise Unreadable(Message("The instrument sent {text} in place of a value.", text=words))
    try:
        quantity = parse_quantity(field, unit)
    except BadInput:
        raise Unreadable(Message("The instrument sent {text} in place of a value.", text=f'"{shown(field)}"')) from None
    return quantity.value, quantity.unit
