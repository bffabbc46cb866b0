"""Lines of JSON as records again, checked against each dataclass's annotations."""

import json
import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import is_dataclass
from decimal import Decimal
from enum import Enum
from functools import cache, partial
from string import Formatter
from types import NoneType, UnionType
from typing import Any, Literal, TypeVar, Union, get_args, get_origin, get_type_hints

from acquisition.signals.records import KINDS, End, Record, Traffic, Turn
from devices.messages import Message

T = TypeVar("T")
Reviver = Callable[[Any], Any]

# What reviving raises on JSON that we did not write.
_MISFITS = (ValueError, TypeError, LookupError, AttributeError, ArithmeticError, RecursionError)
_MOST_DIGITS = 400


def read_record(line: bytes) -> Record:
    """ValueError if the line is no record."""
    try:
        name, data, *rest = json.loads(line)
        value = _reviver(KINDS[name])(data)
        if isinstance(value, Traffic | End):
            return value
        return Turn(value, **_revived_fields(Turn, rest[0])) if rest else Turn(value)
    except _MISFITS as error:
        raise ValueError(repr(error)) from error


def revive(kind: type[T], data: Mapping[str, Any], **known: object) -> T:
    """The dataclass with these fields, and those that are `known` already. ValueError if they do not fit it."""
    try:
        return kind(**_revived_fields(kind, data), **known)
    except _MISFITS as error:
        raise ValueError(repr(error)) from error


def _revived_fields(kind: type, data: Mapping[str, Any]) -> dict[str, Any]:
    """A field that this version does not have is passed over."""
    annotations = _annotations(kind)
    return {name: _reviver(annotations[name])(value) for name, value in data.items() if name in annotations}


@cache
def _annotations(kind: type) -> dict[str, Any]:
    return get_type_hints(kind)


@cache
def _reviver(kind: Any) -> Reviver:
    origin, inner = get_origin(kind), get_args(kind)
    if kind in _SIMPLE:
        return _SIMPLE[kind]
    if origin in (Union, UnionType):
        return partial(_first_that_fits, [_reviver(each) for each in inner])
    if origin is Literal:
        return lambda value: inner[inner.index(value)]
    if origin in (Mapping, dict):
        return lambda value: {_reviver(inner[0])(key): _reviver(inner[1])(each) for key, each in value.items()}
    if origin is Sequence or (origin is tuple and inner[-1] is ...):
        return lambda value: tuple(map(_reviver(inner[0]), _exactly(list, value)))
    if isinstance(kind, type) and issubclass(kind, Enum):
        return kind
    if isinstance(kind, type) and is_dataclass(kind):
        return lambda value: kind(**_revived_fields(kind, value))
    raise NotImplementedError(f"a signal cannot hold a {kind}")


def _first_that_fits(revivers: list[Reviver], value: object) -> object:
    for reviver in revivers:
        with suppress(*_MISFITS):
            return reviver(value)
    raise ValueError("a value of the wrong type")


def _exactly(kind: type[T], value: object) -> T:
    if type(value) is not kind:
        raise TypeError(f"not a {kind.__name__}")
    return value


def _decimal(digits: object) -> Decimal:
    number = Decimal(_exactly(str, digits))
    if not number.is_finite() or abs(number.adjusted()) > _MOST_DIGITS:
        raise ValueError("no instrument's number")
    return number


def _message(data: Any) -> Message:
    """A template from a file may name its values and no more: `str.format` could do much else."""
    template, values = data["template"], {name: _wording(each) for name, each in data["values"].items()}
    for _text, name, style, _conversion in Formatter().parse(template):
        if name is not None and not (name.isidentifier() and re.fullmatch(r"\.?[0-9]{0,2}[a-zA-Z]?", style or "")):
            raise ValueError("no template of ours")
    message = Message(template, **values)
    # Raises if a value is missing.
    str(message)
    return message


def _wording(value: object) -> object:
    if isinstance(value, list):
        return [_wording(each) for each in value]
    return _message(value) if isinstance(value, dict) else value


_SIMPLE: dict[Any, Reviver] = {
    **{kind: partial(_exactly, kind) for kind in (NoneType, bool, int, str)},
    **dict.fromkeys((Any, object), lambda value: value),
    float: lambda value: value if type(value) is int else _exactly(float, value),
    bytes: lambda text: text.encode("latin-1"),
    Decimal: _decimal,
    Message: _message,
}
