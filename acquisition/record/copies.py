"""Each trial as a file of its own, in the data folder and in a backup.

A copy is a bundle with an entry to a line, so what damage leaves of one can still be read. Its name says how far the
trial had come, so a listing shows which copies are out of date, and which hold entries that the journal has lost.
"""

import json
import os
import re
import zlib
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import NamedTuple

from acquisition.files import safe_name, whole_file
from acquisition.record.entries import FORMAT, canonical
from acquisition.record.hashes import Row, own_place

FOLDER_NAME = "copies"
SHORT_HASH = 12
CHAIN_UID = re.compile(r"[0-9a-f]{32}(\+[0-9a-f]{8})?")
_NAME = re.compile(r"([0-9a-f]{32}(?:\+[0-9a-f]{8})?)-([1-9][0-9]{0,8})-([0-9]{1,9})-([0-9a-f]{12})\.json")
_LABEL = re.compile(r'"label": (\{.*\}), "check": ([0-9]+)')
_ROW = re.compile(r'(\{".*),"hash":"([0-9a-f]{64})"\}')
_ENTRIES, _REPORTS = ', "entries": [', '\n], "reports": ['


def trial_uid(chain_uid: str) -> str:
    """A second history of a trial is stored under the trial's uid, a plus sign and a mark of its own."""
    return chain_uid.partition("+")[0]


def stand_in_id(uid: str) -> str:
    """What a damaged trial is called when its id is lost too."""
    return uid[:8]


@dataclass(frozen=True, slots=True)
class Label:
    """What a data folder knows of a trial that is not in its entries."""

    uid: str
    id: str
    origin: str
    # The data folder's identity, and the trial's place among its chains.
    folder: str
    key: int
    # At the office: the crew that sent it, if one did.
    crew: str | None = None
    relayed: bool = False
    # Of the chain that holds this folder's reports on it, if it is another folder's.
    reports_uid: str | None = None
    format: int = FORMAT


class CopyName(NamedTuple):
    uid: str
    length: int
    reports: int
    # The beginning of the final hash.
    head: str

    def path(self, folder: Path) -> Path:
        return _shelf(folder, self.uid) / f"{safe_name(self.uid)}-{self.length}-{self.reports}-{self.head}.json"

    def within(self, rows: Sequence[Row], reports: int) -> bool:
        """Whether a sound chain and so many reports on it hold all that this copy does."""
        return self.length <= len(rows) and rows[self.length - 1][2].startswith(self.head) and self.reports <= reports


@dataclass(frozen=True, slots=True)
class Copy:
    """All that a journal holds of one trial."""

    label: Label
    rows: Sequence[Row]
    reports: Sequence[Row] = ()

    @property
    def name(self) -> CopyName:
        return CopyName(self.label.uid, len(self.rows), len(self.reports), self.rows[-1][2][:SHORT_HASH])

    def content(self) -> bytes:
        label = asdict(self.label)
        heading = {"fieldgauge": "bundle", "format": FORMAT, "trial": trial_uid(self.label.uid)}
        heading |= {"length": len(self.rows), "head": self.rows[-1][2], "label": label, "check": _check(label)}
        opening = json.dumps(heading, ensure_ascii=False).removesuffix("}")
        return f"{opening}{_ENTRIES}\n{_lines(self.rows)}{_REPORTS}\n{_lines(self.reports)}\n]}}\n".encode()


def _lines(rows: Sequence[Row]) -> str:
    return ",\n".join(f'{body[:-1]},"hash":"{hash}"}}' for _seq, body, hash in rows)


def _check(label: object) -> int:
    return zlib.crc32(canonical(label).encode())


def _shelf(folder: Path, uid: str) -> Path:
    """Spread over 256 folders, so that one trial's are found at once and a FAT32 stick can hold them all."""
    return folder / FOLDER_NAME / safe_name(uid[:2])


def _listing(folder: Path) -> list[str]:
    try:
        return os.listdir(folder)  # noqa: PTH208 (a Path for each of 10,000 names would slow `list`)
    except OSError:
        return []


def _names(shelf: Path, prefix: str = "") -> Iterator[CopyName]:
    for name in _listing(shelf):
        if name.startswith(prefix) and (found := _NAME.fullmatch(name)):
            yield CopyName(found[1], int(found[2]), int(found[3]), found[4])


def each_copy(folder: Path) -> Iterator[CopyName]:
    for shelf in sorted(_listing(folder / FOLDER_NAME)):
        yield from _names(folder / FOLDER_NAME / shelf)


def any_copy(folder: Path) -> bool:
    return any(each_copy(folder))


def copies_in(folder: Path) -> dict[str, list[CopyName]]:
    """By uid. A trial has one, or two for a moment while it is renewed."""
    found = defaultdict(list)
    for name in each_copy(folder):
        found[name.uid].append(name)
    return dict(found)


def copies_of(folder: Path, uid: str) -> list[CopyName]:
    return [name for name in _names(_shelf(folder, uid), uid) if name.uid == uid]


def write_copy(folder: Path, copy: Copy) -> bool:
    """Whether it had to be written. Raises Problem or OSError."""
    path, content = copy.name.path(folder), copy.content()
    with suppress(OSError):
        if path.read_bytes() == content:
            return False
    path.parent.mkdir(parents=True, exist_ok=True)
    with whole_file(path) as draft:
        draft.write_bytes(content)
    return True


def outgrown(folder: Path, copy: Copy) -> list[Path]:
    """The trial's other copies, as far as this one holds all that they do. No other copy is ever deleted."""
    others = (name for name in copies_of(folder, copy.label.uid) if name != copy.name)
    return [name.path(folder) for name in others if name.within(copy.rows, len(copy.reports))]


def read_label(folder: Path, name: CopyName) -> Label | None:
    """None if it is damaged."""
    with suppress(OSError, ValueError, LookupError, TypeError, RecursionError), name.path(folder).open("rb") as file:
        found = _LABEL.search(file.readline(4000).decode(errors="replace"))
        if found and int(found[2]) == _check(stated := json.loads(found[1])) and stated["uid"] == name.uid:
            return Label(**{key: stated[key] for key in Label.__slots__})
    return None


def newest_format(folder: Path) -> int | None:
    labels = (read_label(folder, name) for name in each_copy(folder))
    return max((label.format for label in labels if label), default=None)


def read_rows(folder: Path, name: CopyName) -> tuple[list[Row], list[Row]]:
    """Whatever looks like an entry, of the trial and of the reports on it. The hashes are not checked."""
    try:
        entries, _, reports = name.path(folder).read_bytes().decode(errors="replace").partition(_REPORTS)
    except OSError:
        return [], []
    return _rows(entries), _rows(reports)


def _rows(text: str) -> list[Row]:
    lines = filter(None, map(_ROW.match, text.split("\n")))
    return [(own_place(body := found[1] + "}", 0), body, found[2]) for found in lines]
