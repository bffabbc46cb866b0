"""Records as lines of JSON. It goes by each dataclass's fields, so a new field or command needs nothing here."""

import json
from dataclasses import fields, is_dataclass
from functools import cache
from typing import Any

from acquisition.control.controller import RunSettings
from acquisition.signals.records import KINDS, Record, Turn
from devices.messages import Message

_NAMES = {kind: name for name, kind in KINDS.items()}


@cache
def _defaults(kind: type) -> list[tuple[str, object]]:
    return [(field.name, field.default) for field in fields(kind)]


def _stated(value: Any) -> dict[str, object]:
    """The fields that differ from their defaults."""
    return {name: held for name, default in _defaults(value.__class__) if (held := getattr(value, name)) != default}


def _wording(value: object) -> object:
    """A message's value is only ever shown, so its text will do."""
    if isinstance(value, list):
        return [_wording(each) for each in value]
    return value if isinstance(value, Message | str | int | float) else str(value)


def _plain(value: object) -> object:
    if isinstance(value, bytes):
        return value.decode("latin-1")
    if isinstance(value, Message):
        return {"template": value.template, "values": {name: _wording(each) for name, each in value.values.items()}}
    return _stated(value) if is_dataclass(value) else str(value)


_dumps = json.JSONEncoder(separators=(",", ":"), default=_plain).encode


def encode(value: object) -> bytes:
    """In ASCII, with no line break."""
    return _dumps(value).encode()


def record_line(record: Record) -> bytes:
    if not isinstance(record, Turn):
        return encode([_NAMES[type(record)], record]) + b"\n"
    rest = _stated(record)
    del rest["given"]
    line = [_NAMES[type(record.given)], record.given]
    return encode([*line, rest] if rest else line) + b"\n"


def line_start(kind: type) -> bytes:
    """By which a line can be picked out without being parsed."""
    return encode([_NAMES[kind]])[:-1] + b","


def kept_settings(settings: RunSettings) -> dict[str, Any]:
    """With each instrument's profile whole, so that they need no file of the station's."""
    rig = settings.rig
    instruments = {name: instrument.record() for name, instrument in rig.instruments.items()}
    profiles = {
        name: instrument.protocol.model_dump(mode="json", by_alias=True, exclude_unset=True, exclude_none=True)
        for name, instrument in rig.instruments.items()
    }
    return {field.name: getattr(settings, field.name) for field in fields(settings)} | {
        "rig": rig.model_dump(mode="json", exclude={"instruments"}, exclude_none=True) | {"instruments": instruments},
        "profiles": profiles,
    }
