"""The fields of a JSON message, each with the path that finds it."""

import json
import re

from devices.codecs.payloads import Unreadable, parse_json


def parsed(payload: bytes) -> object:
    """None if it is not JSON."""
    try:
        return parse_json(payload.decode("utf-8-sig").rstrip("\0"))
    except (Unreadable, UnicodeDecodeError):
        return None


def leaves(node: object, path: str = "") -> list[tuple[str, object]]:
    """Each leaf's JMESPath and value."""
    found: list[tuple[str, object]] = []
    if isinstance(node, dict):
        for key, value in node.items():
            name = key if re.fullmatch(r"[A-Za-z_][A-Za-z0-9_]*", key) else json.dumps(key, ensure_ascii=False)
            found += leaves(value, f"{path}.{name}" if path else name)
    elif isinstance(node, list):
        for index, item in enumerate(node):
            # SenseCAP lists its measurements in no fixed order.
            if isinstance(item, dict) and isinstance(kind := item.get("measurementId"), int):
                found.append((f"{path}[?measurementId==`{kind}`].measurementValue | [0]", item.get("measurementValue")))
            else:
                found += leaves(item, f"{path}[{index}]")
    elif path:
        found.append((path, node))
    return found
