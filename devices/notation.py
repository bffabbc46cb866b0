"""How a profile writes down a frame's layout and a command's bytes."""

import re
from functools import cache, reduce
from operator import xor

_FIELD = re.compile(r"\{(value|unit)(?::(\d+(?:,\d+)?))?\}")
_FREE = {"value": r"[-+ ]? *[-+]?(?:\d+(?:[.,]\d+)?|\.\d+)", "unit": r"[A-Za-z%][A-Za-z%/3]*"}
_PADDED = {"value": r"[-+ \d.,]", "unit": r"[A-Za-z%/3 ]"}


@cache
def compile_pattern(pattern: str) -> re.Pattern[bytes]:
    """A regular expression over bytes, in which `{value}` and `{unit}` are fields, and `{value:8}` has a width."""

    def group(field: re.Match[str]) -> str:
        name, width = field.groups()
        return f"(?P<{name}>{_PADDED[name]}{{{width}}})" if width else f"(?P<{name}>{_FREE[name]})"

    return re.compile(_FIELD.sub(group, pattern).encode("ascii"), re.DOTALL)


def xor_hex(data: bytes) -> bytes:
    return b"%02X" % reduce(xor, data, 0)


def render_command(command: str, address: str | None) -> bytes:
    """`{address}` is two digits, `{letter}` is A for 1, `{@}` is `@` and two digits if there is an address.

    `{xor}` checks what stands between the first byte and itself.
    """
    if command.startswith("hex:"):
        return bytes.fromhex(command.removeprefix("hex:"))
    number = int(address or 0)
    fields = {"{address}": f"{number:02}", "{letter}": chr(64 + number), "{@}": f"@{number:02}" if address else ""}
    for field, text in fields.items():
        command = command.replace(field, text)
    head, marked, tail = command.encode("ascii").partition(b"{xor}")
    return head + (xor_hex(head[1:]) if marked else b"") + tail
