"""Turns pydantic's complaints into sentences that name the place and the fix."""

from collections.abc import Iterable, Mapping, Sequence
from difflib import get_close_matches
from typing import Any, TypeVar, get_args, get_origin

from pydantic import BaseModel, ValidationError
from pydantic_core import ErrorDetails

from devices.messages import Message

M = TypeVar("M", bound=BaseModel)
Place = tuple[str | int, ...]

_MOST_FAULTS = 30


class Faults(ValueError):
    """Several faults from one validator, each with its dotted key below the validator's own place."""

    def __init__(self, faults: Iterable[tuple[str, Message]]) -> None:
        self.faults = list(faults)
        super().__init__("; ".join(f"{key}: {fault}" for key, fault in self.faults))


def nearest(word: str, known: Iterable[str]) -> str | None:
    return next(iter(get_close_matches(word[:60].lower(), list(known), n=1, cutoff=0.65)), None)


def validate(model: type[M], data: object, context: dict[str, Any]) -> tuple[M | None, list[tuple[str, Message]]]:
    """The model, or None and the faults with their dotted places.

    A validator words its own fault by raising `ValueError(Message)` or `Faults`.
    """
    try:
        return model.model_validate(data, context=context), []
    except ValidationError as error:
        complaints = error.errors(include_url=False)[:_MOST_FAULTS]
    faults: list[tuple[Place, Message]] = []
    for details in complaints:
        within = any(place[: len(details["loc"])] == details["loc"] for place, _fault in faults)
        # A list whose items were refused is then too short as well.
        if not (details["type"] == "too_short" and within):
            faults += _worded(model, details)
    return None, [(_dotted(place), fault) for place, fault in faults]


def _dotted(place: Place) -> str:
    words = (f"[{part + 1}]" if isinstance(part, int) else f".{_brief(part)}" for part in place if part != "[key]")
    return "".join(words).lstrip(".")


def _brief(value: object) -> str:
    text = str(value).lower() if isinstance(value, bool) else str(value)
    return "".join(character if character.isprintable() else " " for character in text[:60])


def _worded(model: type[BaseModel], details: ErrorDetails) -> list[tuple[Place, Message]]:
    place, cause = details["loc"], details.get("ctx", {}).get("error")
    if isinstance(cause, Faults):
        return [((*place, *key.split(".")), fault) for key, fault in cause.faults]
    if isinstance(cause, BaseException) and cause.args and isinstance(cause.args[0], Message):
        return [(place, cause.args[0])]
    if details["type"] == "extra_forbidden":
        return [(place, unknown_key(str(place[-1]), _keys_at(model, place[:-1])))]
    if details["type"] == "missing":
        return [(place, Message("This is required. Add it."))]
    given = details["input"]
    if isinstance(given, Mapping | list | tuple):
        return [(place, _fix(details))]
    return [(place, Message('"{given}" does not fit here. {fix}', given=_brief(given), fix=_fix(details)))]


def unknown_key(key: str, known: Sequence[str]) -> Message:
    if near := nearest(key, known):
        return Message("There is no such key. Did you mean {near}?", near=near)
    return Message("There is no such key. Remove it, or use one of: {known}.", known=", ".join(known))


def not_one_of(given: object, known: Sequence[str]) -> Message:
    fix = Message("Use one of: {known}.", known=", ".join(known))
    return Message('"{given}" does not fit here. {fix}', given=_brief(given), fix=fix)


def _keys_at(annotation: Any, place: Place) -> list[str]:
    if isinstance(annotation, type) and get_origin(annotation) is None and issubclass(annotation, BaseModel):
        fields = {field.alias or name: field.annotation for name, field in annotation.model_fields.items()}
        return _keys_at(fields.get(str(place[0])), place[1:]) if place else list(fields)
    inner = place[1:] if get_origin(annotation) in (dict, list, tuple) else place
    return next(filter(None, (_keys_at(argument, inner) for argument in get_args(annotation))), [])


def _fix(details: ErrorDetails) -> Message:
    kind, limits = details["type"], details.get("ctx", {})
    limit = next(iter(limits.values()), None)
    limit = f"{limit:g}" if isinstance(limit, float) else limit
    exact = {
        "greater_than": Message("It must be more than {limit}.", limit=limit),
        "greater_than_equal": Message("It must be at least {limit}.", limit=limit),
        "less_than": Message("It must be less than {limit}.", limit=limit),
        "less_than_equal": Message("It must be at most {limit}.", limit=limit),
        "too_short": Message("Give at least {count} in the list.", count=limits.get("min_length")),
        "too_long": Message("Give at most {count} in the list.", count=limits.get("max_length")),
        "string_too_short": Message("It must not be empty."),
        "string_too_long": Message("Shorten it to {limit} characters.", limit=limit),
    }
    by_type = {
        ("literal", "enum"): Message("Use one of: {known}.", known=str(limit).replace(" or ", ", ").replace("'", "")),
        ("int",): Message("Write a whole number."),
        ("float", "decimal", "finite"): Message("Write a number, like 1.5."),
        ("bool",): Message("Write true or false."),
        ("date",): Message("Write a date, like 2027-05-31."),
        ("string_type", "path"): Message("Write text in quotes."),
        ("list", "tuple", "set", "frozen_set"): Message("Write a list in square brackets."),
        ("dict", "model", "mapping"): Message("Write a table of keys and values."),
    }
    general = (fix for prefixes, fix in by_type.items() if kind.startswith(prefixes))
    return exact.get(kind) or next(general, Message("Correct it ({reason}).", reason=details["msg"]))
