"""The files that a backup carries besides the trials' entries, found alike in a data folder and in a backup."""

import os
import re
import shutil
import tomllib
from collections.abc import Collection, Iterator
from contextlib import suppress
from pathlib import Path

from acquisition.files import whole_file
from acquisition.record import copies, photos
from acquisition.record.photo_entries import SHA256
from devices.messages import Problem
from devices.profile import beside
from devices.userfiles import decode_text, read_start

# Not `*.json`: a password is kept in one.
_SETTINGS = re.compile(r"(?i).*\.(toml|png|jpe?g|crt|pem)|preferences\.json|report-template\.docx")
# What fieldgauge put aside has settings of its own, which are not today's.
_NOT_SETTINGS = re.compile(r"(format|damaged)-[0-9-]+|locks|signals|photos|copies|\..*")
_MOST_RIG_BYTES = 1_000_000


def settings_in(folder: Path) -> dict[Path, Path]:
    """Each file, by its place in a data folder."""
    found = [path for path in _children(folder) if _SETTINGS.fullmatch(path.name) and not path.name.startswith(".")]
    for child in filter(Path.is_dir, _children(folder)):
        if not _NOT_SETTINGS.fullmatch(child.name):
            found += [path for path in _below(child) if path.suffix.lower() == ".toml"]
    return {path.relative_to(folder): path for path in found if path.is_file()}


def profiles_outside(data: Path) -> dict[Path, Path]:
    """Those that a rig in the data folder names elsewhere on the computer. They go under `profiles`."""
    found = {}
    for rig in data.glob("*.toml"):
        with suppress(Problem, OSError, ValueError, AttributeError, RecursionError):
            document = tomllib.loads(decode_text(read_start(rig, _MOST_RIG_BYTES), str(rig)))
            for instrument in document.get("instruments", {}).values():
                path = beside(data, instrument.get("profile", "")).resolve()
                if path.suffix.lower() == ".toml" and path.is_file() and not path.is_relative_to(data.resolve()):
                    found[Path("profiles", path.name)] = path
    return found


def carry_trial_files(source: Path, target: Path, uids: Collection[str]) -> int:
    """Gives the number of photos that the target lacked. An altered one never takes the place of a sound one."""
    carried = 0
    for path in _trial_files(source, uids):
        if path.parts[0] != photos.FOLDER_NAME or not SHA256.fullmatch(path.stem):
            _carry_grown(source / path, target / path)
        elif photos.read_photo(source, *(name := (path.parts[1], path.stem))) and not photos.read_photo(target, *name):
            carry(photos.photo_path(source, *name), photos.photo_path(target, *name))
            carried += 1
    return carried


def _trial_files(folder: Path, uids: Collection[str]) -> Iterator[Path]:
    """Whatever is kept as KIND/UID/..., as a signal is. Each is given by its place in the folder."""
    for kind in _children(folder):
        for owner in _children(kind) if kind.name != copies.FOLDER_NAME else ():
            if owner.name in uids:
                yield from (path.relative_to(folder) for path in _below(owner))


def _carry_grown(source: Path, target: Path) -> None:
    """Such files, as a signal's, only ever grow, so one that is no longer than its copy has nothing to add."""
    with suppress(FileNotFoundError):
        if source.stat().st_size <= target.stat().st_size:
            return
    carry(source, target)


def carry(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    with source.open("rb") as original, whole_file(target) as draft, draft.open("wb") as copy:
        shutil.copyfileobj(original, copy)


def differs(source: Path, target: Path) -> bool:
    return not target.is_file() or source.read_bytes() != target.read_bytes()


def _children(folder: Path) -> list[Path]:
    return sorted(folder.iterdir()) if folder.is_dir() else []


def _below(folder: Path) -> list[Path]:
    """Without the drafts that a kill has left."""
    return sorted(Path(place, name) for place, _, names in os.walk(folder) for name in names if name[0] != ".")
