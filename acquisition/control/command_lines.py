"""Reads a command from a line of JSON."""

import json
from dataclasses import fields
from difflib import get_close_matches
from functools import cache
from typing import Any

from pydantic import BaseModel, ConfigDict, create_model

from acquisition.control.commands import NAMES, Command, Keyboard
from devices.messages import BadInput
from devices.userfiles import checked


@cache
def _model(name: str) -> type[BaseModel]:
    kind = NAMES[name]
    defaults = kind.__init__.__kwdefaults__ or {}
    keys: dict[str, Any] = {field.name: (field.type, defaults.get(field.name, ...)) for field in fields(kind)}
    return create_model(kind.__name__, __config__=ConfigDict(extra="forbid", coerce_numbers_to_str=True), **keys)


def read_command(line: str) -> Command:
    """A JSON object is a command. Anything else is a line from a gauge that types."""
    if not line.lstrip().startswith("{"):
        return Keyboard(value=line.strip())
    try:
        # A number keeps its digits: 12.30 is not 12.3.
        given = json.loads(line, parse_float=str)
    except (ValueError, RecursionError):
        raise BadInput('That line is not JSON. Write one command a line, like {{"command": "capture"}}.') from None
    name = str(given.pop("command", ""))
    if name not in NAMES:
        near = get_close_matches(name[:40], NAMES, 1, 0)[0]
        raise BadInput('There is no command "{name}". Did you mean "{near}"?', name=name[:40], near=near)
    return NAMES[name](**dict(checked(_model(name), given, name)))
