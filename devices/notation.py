"""How a profile writes down a frame's layout and a command's bytes."""

import re
from functools import cache

from devices.checks import CHECKS

_FIELD = re.compile(r"\{(value|unit|number)(?::(\d+(?:,\d+)?))?\}")
_FREE = {
    "value": r"[-+ ]? *[-+]?(?:\d+(?:[.,]\d+)?|\.\d+)",
    "unit": r"[A-Za-z%][A-Za-z%/3]*",
    # It never gives a digit back, which would then be read as part of a value that follows.
    "number": r" {0,16}+[-+]?+ {0,16}+\d{1,16}+(?:\.\d{1,16}+)?",
}
_PADDED = {"value": r"[-+ \d.,]", "unit": r"[A-Za-z%/3 ]", "number": r"[-+ \d.,]"}
_NOT_ASCII = re.compile(r"[^\x00-\x7f]")


@cache
def compile_pattern(pattern: str) -> re.Pattern[bytes]:
    """A regular expression over bytes, in which `{value}` and `{unit}` are fields, and `{value:8}` has a width.

    `{number}` is a number that is not read. A Chinese character stands for its bytes in GBK or in UTF-8.
    """

    def group(field: re.Match[str]) -> str:
        name, width = field.groups()
        body = f"{_PADDED[name]}{{{width}}}" if width else _FREE[name]
        return f"(?:{body})" if name == "number" else f"(?P<{name}>{body})"

    def encoded(character: re.Match[str]) -> str:
        spellings = (character[0].encode(encoding).hex(" ") for encoding in ("gb18030", "utf-8"))
        return "(?:{}|{})".format(*(f" {spelling}".replace(" ", r"\x") for spelling in spellings))

    return re.compile(_NOT_ASCII.sub(encoded, _FIELD.sub(group, pattern)).encode("ascii"), re.DOTALL)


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
    return head + (CHECKS["xor-hex"](head[1:]) if marked else b"") + tail
