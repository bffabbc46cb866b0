"""Reads the files that people write, however they were saved, and checks what they say."""

import codecs
import os
import re
import tomllib
from decimal import Decimal
from io import BufferedReader
from pathlib import Path
from typing import Any, TypeVar

from pydantic import BaseModel

from devices.causes import cause_of
from devices.file_names import refuse_device
from devices.messages import BadInput, Message, Problem
from devices.validation import validate

M = TypeVar("M", bound=BaseModel)

TOML_LIMIT = 256 * 1024

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32-le"),
    (codecs.BOM_UTF32_BE, "utf-32-be"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16-le"),
    (codecs.BOM_UTF16_BE, "utf-16-be"),
)
# Of UTF-8's two-byte characters, all but the Latin letters and signs, the common accents, and Greek.
_UNLIKELY = re.compile("[\u0180-\u02ff\u0329-\u0390\u03ca-\u07ff]")
_STRING_OR_COMMENT = re.compile(r""""(?:[^"\\]|\\.)*"|'[^']*'|#.*""")
_FULL_WIDTH = str.maketrans("“”＂‘’＇＝，【】［］｛｝。．＃", "\"\"\"'''=,[][]{}..#")
_INDENT = re.compile(r"(?m)^[\u00a0\u3000\u200b\ufeff \t]+|(?<=[\"'\]\w])[\u00a0\u3000\u200b]+$")


def decode_text(data: bytes, source: str) -> str:
    """The text of a file in UTF-8, UTF-16 or GB18030, without its byte-order mark."""
    for encoding in _encodings(data):
        try:
            text = data.decode(encoding).lstrip("\ufeff")
        except UnicodeDecodeError:
            continue
        if "\0" not in text:
            return text
    raise BadInput("{source} is not text in UTF-8, UTF-16 or GB18030. Save it again as UTF-8.", source=source)


def _encodings(data: bytes) -> list[str]:
    if marked := [encoding for mark, encoding in _MARKS if data.startswith(mark)]:
        return marked[:1]
    # Every file of ours has ASCII in it, and in UTF-16 half of each such character is a zero byte.
    even, odd = data[0::2].count(0), data[1::2].count(0)
    if even or odd:
        return ["utf-16-le" if odd > even else "utf-16-be"]
    return ["gb18030"] if _only_passes_for_utf8(data) else ["utf-8", "gb18030"]


def _only_passes_for_utf8(data: bytes) -> bool:
    """A few Chinese words, such as 探头, are in GBK also valid UTF-8, for letters that no user would write."""
    try:
        text = data.decode("utf-8")
        data.decode("gb2312")
    except UnicodeDecodeError:
        return False
    return bool(_UNLIKELY.search(text)) and max(text) < "\u0800"


def open_to_read(path: Path) -> BufferedReader:
    refuse_device(path)
    try:
        return path.open("rb")
    except (OSError, ValueError) as error:
        raise _unreadable(path, error) from None


def read_start(path: Path, size: int) -> bytes:
    """At most `size` bytes, so that a file past a limit is known for one without being read."""
    with open_to_read(path) as file:
        try:
            return file.read(size)
        except OSError as error:
            raise _unreadable(path, error) from None


def _unreadable(path: Path, error: Exception) -> BadInput:
    if isinstance(error, FileNotFoundError):
        return BadInput("There is no file {path}. Check its name and folder.", path=path)
    # Windows says the same of a file that another program holds, of one that is forbidden, and of a folder.
    if isinstance(error, PermissionError) and not os.path.isdir(path):  # noqa: PTH112 - this one never raises
        return BadInput(
            "{path} cannot be read. Close it if it is open in Excel, WPS or Word, or check that you may read it.",
            path=path,
        )
    reason = cause_of(error)
    return BadInput("{path} cannot be read ({reason}). Check its name.", path=path, reason=reason)


def read_toml(path: Path) -> dict[str, Any]:
    """The file's table, with its decimals exact."""
    data = read_start(path, TOML_LIMIT + 1)
    if len(data) > TOML_LIMIT:
        raise BadInput("{path} is larger than {limit} KiB. Is it the right file?", path=path, limit=TOML_LIMIT // 1024)
    text = _INDENT.sub("", re.sub(r"\r+\n?", "\n", decode_text(data, str(path)).rstrip("\x1a")))
    try:
        return tomllib.loads(text, parse_float=Decimal)
    except tomllib.TOMLDecodeError as error:
        raise BadInput(_syntax_fault(path, text, str(error))) from None
    except (RecursionError, ValueError, ArithmeticError):
        raise BadInput("{path} nests too deeply or has too long a number. Is it the right file?", path=path) from None


def has_instruments(rig_path: Path) -> bool:
    """Whether the rig names any, asked without loading their profiles.

    Removing the last one leaves an empty file. A file that cannot be read counts, so that its fault gets told.
    """
    try:
        return rig_path.exists() and any(read_toml(rig_path).values())
    except Problem:
        return True


def _syntax_fault(path: Path, text: str, complaint: str) -> Message:
    lines = text.rstrip("\n").split("\n")
    place = re.search(r"at line (\d+)", complaint)
    number = min(int(place[1]), len(lines)) if place else len(lines)
    line = lines[number - 1]
    fix = _syntax_fix(line, complaint)
    return Message("{path}, line {number}: {line}\n{fix}", path=path, number=number, line=_shown(line), fix=fix)


def _shown(line: str) -> str:
    """A password has no place in a file, and none in an error either."""
    line = re.sub(r"(?i)(?<=://)[^/@\s]*@|(?<=password)\W.*", "…", line.strip())
    return "".join(character if character.isprintable() else " " for character in line[:120])


def _syntax_fix(line: str, complaint: str) -> Message:
    bare = _STRING_OR_COMMENT.sub("", line)
    if wide := next((character for character in bare if ord(character) in _FULL_WIDTH), None):
        return Message(
            "{wide} is a full-width or curly character. Switch the input method to English and type {narrow} instead.",
            wide=wide,
            narrow=wide.translate(_FULL_WIDTH),
        )
    if re.search("[\u00a0\u3000\u200b]", bare):
        return Message("The line has a full-width or no-break space. Type an ordinary space instead.")
    if "\\" in line:
        return Message("A backslash is special inside double quotes. Use single quotes, as in 'C:\\rigs\\ca.pem'.")
    if re.search("overwrite|twice|redefine|Duplicate", complaint):
        return Message("This name is given twice. Remove one, or rename it.")
    if line.lstrip().startswith("["):
        return Message('Write a heading like [instruments.scale]. A Chinese name needs quotes: [instruments."台秤"].')
    return Message(
        'Write key = value, with text in quotes. Values look like "Plot 7", "1.2 kg", 3.5, 2027-05-31, true or [1, 2].'
    )


def checked(model: type[M], data: object, source: str, *, folder: Path | None = None) -> M:
    """`data` as the model, or one `BadInput` that lists every fault. Validators find `folder` in their context."""
    result, faults = validate(model, data, {"folder": folder})
    if result is not None:
        return result
    lines = [
        Message("{source}: {place}: {fault}", source=source, place=place, fault=fault)
        if place
        else Message("{source}: {fault}", source=source, fault=fault)
        for place, fault in faults
    ]
    raise BadInput("{lines}", lines=lines)
