"""Reads a signal: its unbroken stretches, each up to its end or its cut."""

import json
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from acquisition.signals.decoding import read_record, revive
from acquisition.signals.encoding import line_start
from acquisition.signals.parts import GZIP, Part, parts_in
from acquisition.signals.records import FORMAT, Heading, Record, Traffic
from acquisition.signals.storing import PART_BYTES
from devices.causes import cause_of
from devices.messages import Problem
from devices.userfiles import read_start

# Packed or not. A part runs over its size by its heading and by its last few lines.
_LARGEST_PART = 4 * PART_BYTES
# How every write ends that does not end the file.
_FLUSH_MARK = b"\x00\x00\xff\xff"


@dataclass(frozen=True, slots=True)
class Contents:
    heading: Heading
    # The records' lines, all of them whole.
    text: bytes
    # Whether the file was ended in order, so that its checksum has vouched for it.
    closed: bool


@contextmanager
def blaming(part: Part) -> Iterator[None]:
    try:
        yield
    except (ValueError, RecursionError, zlib.error) as error:
        raise Problem(
            "A signal file is damaged, which affects no value. Put back a copy of it, or delete it: {file}",
            file=part.path,
        ) from error


def read_part(part: Part) -> Contents | None:
    """None if it was cut before its first line ended. Raises Problem if it cannot be trusted."""
    with blaming(part):
        text, closed = _unpack(read_start(part.path, _LARGEST_PART + 1))
        first, ended, text = text[: text.rfind(b"\n") + 1].partition(b"\n")
        if not (ended or closed):
            return None
        match json.loads(first):
            case {"format": int(theirs)} if theirs > FORMAT:
                raise Problem(
                    "The signal file {file} was written by a newer fieldgauge. Install the newer version.",
                    file=part.path,
                )
            case dict(heading):
                return Contents(revive(Heading, heading), text, closed)
        raise ValueError("no heading")


def _unpack(data: bytes) -> tuple[bytes, bool]:
    if len(data) > _LARGEST_PART:
        raise ValueError("too large")
    unpacker = zlib.decompressobj(GZIP)
    try:
        text = unpacker.decompress(data, _LARGEST_PART)
    except zlib.error:
        # After a power cut, a file may end in zeros where its last writes should be.
        written = data.rstrip(b"\0")
        if written == data or (written and not written.endswith(_FLUSH_MARK)):
            raise
        return _unpack(written)
    if len(text) >= _LARGEST_PART or unpacker.unused_data:
        raise ValueError("too large")
    return text, unpacker.eof


def stretches(folder: Path) -> list[list[Part]]:
    """Parts that follow each other with no gap, oldest first. A run that was kept whole is one stretch."""
    try:
        parts = parts_in(folder)
    except OSError as error:
        raise Problem(
            "{path} cannot be read ({reason}). Check its name.", path=folder, reason=cause_of(error)
        ) from None
    found: list[list[Part]] = []
    for part in parts:
        if found and (found[-1][-1].run, found[-1][-1].number + 1) == (part.run, part.number):
            found[-1].append(part)
        else:
            found.append([part])
    return found


def records_of(stretch: list[Part], *, traffic: bool) -> Iterator[Record]:
    """The traffic, or all else. Raises Problem on coming to damage."""
    start = line_start(Traffic)
    for part in stretch:
        contents = read_part(part)
        with blaming(part):
            if part is not stretch[-1] and not (contents and contents.closed):
                raise ValueError("its end is missing")
            for line in contents.text.splitlines() if contents else ():
                if line.startswith(start) == traffic:
                    yield read_record(line)
