"""A request for a reading, as a tester copies it from the instrument's manual."""

import re
import unicodedata

from devices.discovery.candidates import Keys
from devices.discovery.requests import as_command, is_harmless
from devices.messages import BadInput

_LONGEST = 40
_BYTE = r"(?:0x|&h|\\x)?([0-9a-f]{2})h?"
_CONTROLS = {"stx": 2, "etx": 3, "eot": 4, "enq": 5, "ack": 6, "lf": 10, "cr": 13, "dc1": 17, "dc2": 18, "esc": 27}
_ESCAPES = {"\\r": "\r", "\\n": "\n"}
# In brackets anywhere, and else only as a word of its own.
_NAMED = re.compile(r"(?i)[ +,]*(?:[<\[({{]({0})[>\])}}]|\b({0})\b)[ +,]*".format("|".join(_CONTROLS)))


def typed_tries(typed: str) -> list[Keys]:
    """The keys that send it. Manuals often leave out a text's line ending, so it is tried with and without one."""
    text = unicodedata.normalize("NFKC", typed).strip().strip("\"'“”").removeprefix("hex:").strip()
    in_hex = _hex(text[: 8 * _LONGEST])
    request = in_hex or _text(text[: 8 * _LONGEST])
    if not request.strip() or len(request) > _LONGEST:
        raise BadInput("Write the request as the manual does, such as R, READ<CR><LF> or 1B 70.")
    if len(request.strip(b"\r\n\x1b")) == 1 and not is_harmless(request.rstrip(b"\r\n")):
        raise BadInput("That command tares, zeroes or calibrates many instruments. Give the one that reads or prints.")
    endings = [b""] if in_hex or request.endswith((b"\r", b"\n", b"\x03")) else [b"\r\n", b""]
    # A line ending that we add must not make it a command, as it does the R that zeroes an A&D.
    safe = [ending for ending in endings if is_harmless(request + ending) == is_harmless(request)]
    return [{"profile": "plain-line", "request": as_command(request + ending)} for ending in safe]


def _hex(text: str) -> bytes:
    """Letters alone, such as AD, are text."""
    is_hex = re.fullmatch(rf"(?i)(?:{_BYTE}[ ,+、]*)+", text) and re.search(r"[0-9]", text)
    return bytes.fromhex("".join(re.findall(f"(?i){_BYTE}", text))) if is_hex else b""


def _text(text: str) -> bytes:
    text = re.sub(r"(?i)\bCRLF\b", "CR LF", text.replace("<CRLF>", "<CR><LF>"))
    for escape, character in _ESCAPES.items():
        text = text.replace(escape, character)
    text = _NAMED.sub(lambda name: chr(_CONTROLS[(name[1] or name[2]).lower()]), text)
    return text.encode() if text.isascii() else b""
