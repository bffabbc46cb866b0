"""The characters that an entry may not hold: the journal writes by this rule, and import holds entries to it."""

import re
from collections.abc import Mapping
from typing import Any

# Every control character but tab and line feed, since they act on a terminal; and what UTF-8 cannot hold.
_IN_TEXT = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff]")
# A rig's settings are kept as given, to be compared and used again. They have line endings, and format 1 let in more.
_IN_SETTINGS = re.compile(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff]")
# Either of those, as it stands in an entry's JSON.
SUSPECT = re.compile(r"\\[bfru]|[\x7f-\x9f\ud800-\udfff]")


def without_controls(value: Any, *, settings: bool = False) -> Any:
    """Text or JSON data, with a space for each."""
    if isinstance(value, str):
        return (_IN_SETTINGS if settings else _IN_TEXT).sub(" ", value)
    if isinstance(value, Mapping):
        return {without_controls(key): without_controls(part, settings=settings) for key, part in value.items()}
    if isinstance(value, list | tuple):
        return [without_controls(part, settings=settings) for part in value]
    return value
