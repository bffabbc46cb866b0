"""The files of a trial's photos. Each is named by its SHA-256, and is on the disk before the journal names it."""

import hashlib
import os
import sys
import threading
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from acquisition.files import safe_name, whole_file
from acquisition.record.failures import StorageFailed, explained
from acquisition.record.photo_entries import MOST_PHOTOS, Photo, check_room, every_photo, too_many
from devices.messages import BadInput, Message, Problem
from devices.userfiles import read_start

if TYPE_CHECKING:
    from acquisition.record.trial import Trial

FOLDER_NAME = "photos"
MOST_GIVEN_BYTES = 40 * 2**20
# As stored. A nameplate is still legible, and 80 of them are still a bundle.
MOST_BYTES = 500_000
_LONGEST_SIDE = 1600
# Decoding takes much memory and a whole core, and capture needs the other.
_one_at_a_time = threading.Lock()


def photo_path(data: Path, uid: str, sha256: str) -> Path:
    """Two histories of a trial share a uid, and so their photos."""
    return data / FOLDER_NAME / safe_name(uid) / f"{sha256}.jpg"


def store_photo(data: Path, trial: "Trial", content: bytes) -> str:
    """Gives the hash for the `Photo` command, the same for the same bytes. Any thread but the trial's may call it.

    BadInput refuses the photo for good. After StorageFailed it is worth trying again.
    """
    from acquisition.record.pictures import picture_of

    if len(content) > MOST_GIVEN_BYTES:
        raise BadInput("A photo may have at most {most} MB. Save a smaller copy.", most=MOST_GIVEN_BYTES // 2**20)
    with _one_at_a_time:
        jpeg = picture_of(content, _LONGEST_SIDE, MOST_BYTES).jpeg
        sha256 = hashlib.sha256(jpeg).hexdigest()
        if sha256 not in {photo.sha256 for photo in every_photo(trial.entries)}:
            check_room(trial.entries)
            # Files whose command never came must not fill the disk either.
            if len(list(photo_path(data, trial.uid, sha256).parent.glob("*.jpg"))) >= 2 * MOST_PHOTOS:
                raise too_many()
        keep_photo(data, trial.uid, sha256, jpeg)
    return sha256


def store_photo_file(data: Path, trial: "Trial", path: Path) -> str:
    content = read_start(path, MOST_GIVEN_BYTES + 1)
    try:
        return store_photo(data, trial, content)
    except BadInput as problem:
        raise BadInput("{source}: {fault}", source=path.name, fault=problem.message) from None


def read_photo(data: Path, uid: str, sha256: str) -> bytes | None:
    """None if it is missing or altered."""
    with suppress(OSError):
        if (path := photo_path(data, uid, sha256)).is_file():
            with path.open("rb") as file:
                content = file.read(MOST_BYTES + 1)
            return content if is_photo(sha256, content) else None
    return None


def is_photo(sha256: str, content: bytes) -> bool:
    return len(content) <= MOST_BYTES and hashlib.sha256(content).hexdigest() == sha256


def keep_photo(data: Path, uid: str, sha256: str, content: bytes) -> bool:
    """Whether it was lacking and is now there. Bytes that do not have that hash are passed over."""
    if not is_photo(sha256, content) or read_photo(data, uid, sha256):
        return False
    path = photo_path(data, uid, sha256)
    with explained(data):
        path.parent.mkdir(parents=True, exist_ok=True)
        try:
            with whole_file(path) as draft:
                draft.write_bytes(content)
        except Problem as problem:
            raise StorageFailed(problem.message) from None
    for folder in path.parents[:3]:
        _sync_names(folder)
    return True


def _sync_names(folder: Path) -> None:
    """Or a power cut could keep the entry and lose the file. Windows cannot open a folder, and logs names itself."""
    if sys.platform != "win32":
        with suppress(OSError):
            descriptor = os.open(folder, os.O_RDONLY)
            try:
                os.fsync(descriptor)
            finally:
                os.close(descriptor)


def lacking(data: Path, uid: str, photos: Iterable[Photo]) -> list[Photo]:
    """Those whose files are missing or altered."""
    return [photo for photo in photos if not read_photo(data, uid, photo.sha256)]


def fault_of(data: Path, uid: str, photo: Photo) -> Message:
    """Of one that is lacking."""
    path = photo_path(data, uid, photo.sha256)
    if os.path.lexists(path):
        return Message("Photo {number} ({title}) was altered: {file}", number=photo.seq, title=photo.title, file=path)
    return Message("Photo {number} ({title}) is missing: {file}", number=photo.seq, title=photo.title, file=path)
