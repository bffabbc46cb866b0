"""A signal's files. Each is one part of one run: lines of JSON in gzip, of which the last may have been cut short."""

import re
import zlib
from pathlib import Path
from typing import NamedTuple

from acquisition.files import safe_name

FOLDER_NAME = "signals"
# What zlib calls gzip's wrapping.
GZIP = 16 + zlib.MAX_WBITS
_NAME = re.compile(r"([0-9]{1,9})-([0-9]{1,9})-([0-9]{1,9})\.jsonl\.gz")


class Part(NamedTuple):
    # Both count from 1. A number that is left out stands for a gap.
    run: int
    number: int
    # The part holds only commits after this `seq`, so that a value's part is found by its name.
    seq: int
    folder: Path

    @property
    def path(self) -> Path:
        return self.folder / f"{self.run:03}-{self.number:04}-{self.seq}.jsonl.gz"


def signal_folder(data: Path, uid: str) -> Path:
    """By the trial's uid, which unlike its id is the same in every data folder."""
    return data / FOLDER_NAME / safe_name(uid)


def parts_in(folder: Path) -> list[Part]:
    """Oldest first. Raises OSError if the folder is there and cannot be read."""
    names = (_NAME.fullmatch(path.name) for path in folder.iterdir()) if folder.is_dir() else ()
    parts = (Part(int(name[1]), int(name[2]), int(name[3]), folder) for name in names if name)
    return sorted(part for part in parts if part.path.is_file())
