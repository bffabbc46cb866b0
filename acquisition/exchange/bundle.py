"""A trial's whole journal and its photos as one JSON file, to carry to another data folder or to archive."""

import base64
import json
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from acquisition.exchange.elsewhere import note_copied
from acquisition.exchange.forks import Forked, kept_both
from acquisition.exchange.merging import merge
from acquisition.exchange.segment import MOST_ENTRIES, RefusalReason, Refused, Segment, read_segment
from acquisition.exchange.vetting import vetted
from acquisition.files import whole_file
from acquisition.record.copies import trial_uid
from acquisition.record.entries import NO_HASH
from acquisition.record.failures import RESTORE, Damaged
from acquisition.record.integrity import damage
from acquisition.record.journal import Imported, Journal
from acquisition.record.photo_entries import every_photo
from acquisition.record.photos import fault_of, keep_photo, lacking, read_photo
from devices.messages import BadInput, Message, Problem
from devices.userfiles import decode_text, read_start

MOST_BYTES = 64 * 2**20
_MARK = {"fieldgauge": "bundle"}


@dataclass(frozen=True, slots=True)
class Bundle:
    path: Path
    segment: Segment
    # By hash, as the file gives them: unchecked.
    photos: Mapping[str, Any]


def write_bundle(journal: Journal, trial_id: str, path: Path, *, photos: bool = True) -> list[Message]:
    """Gives what it had to leave out. Without `photos` it is no copy of the trial."""
    chain = journal.chain(trial_id)
    if found := damage(journal, chain):
        what = Message('Trial "{id}" is damaged, so no bundle was written.\n{damage}', id=trial_id, damage=found)
        raise Damaged(Message("{lines}", lines=[what, RESTORE]))
    segment = Segment(trial_uid(chain.uid), 0, NO_HASH, journal.entries(chain))
    named = every_photo(segment.entries) if photos else []
    files = {photo.sha256: read_photo(journal.folder, segment.uid, photo.sha256) for photo in named}
    content = _laid_out({**_MARK, **segment.json()}, {sha256: file for sha256, file in files.items() if file}).encode()
    if segment.length > MOST_ENTRIES or len(content) > MOST_BYTES:
        raise Problem('Trial "{id}" is too large for a bundle. A backup can carry it.', id=trial_id)
    with whole_file(path) as draft:
        draft.write_bytes(content)
    if journal.migrated and photos:
        note_copied(journal, [segment.entries[-1].hash])
    return [fault_of(journal.folder, segment.uid, photo) for photo in named if not files[photo.sha256]]


def _laid_out(bundle: dict[str, Any], photos: Mapping[str, bytes]) -> str:
    """An entry to a line, so that it reads and compares like a log."""
    entries = ",\n".join(f"    {json.dumps(entry, ensure_ascii=False)}" for entry in bundle.pop("entries"))
    heading = "".join(f'  "{key}": {json.dumps(value)},\n' for key, value in bundle.items())
    files = ",\n".join(f'    "{sha256}": "{base64.b64encode(file).decode()}"' for sha256, file in photos.items())
    tail = f',\n  "photos": {{\n{files}\n  }}' if photos else ""
    return f'{{\n{heading}  "entries": [\n{entries}\n  ]{tail}\n}}\n'


@contextmanager
def _refusals_explained(path: Path) -> Iterator[None]:
    try:
        yield
    except Forked as fork:
        raise Forked(Message("{file} was not imported. {cause}", file=path, cause=fork.message), fork.at) from None
    except Refused as refused:
        kind = BadInput if refused.reason in (RefusalReason.MALFORMED, RefusalReason.NEWER) else Problem
        cause = refused.message
        if refused.reason is RefusalReason.MALFORMED:
            cause = Message("{cause}\nExport the trial again, and copy the file without editing it.", cause=cause)
        raise kind(Message("{file} was not imported. {cause}", file=path, cause=cause)) from None


def is_bundle(path: Path) -> bool:
    """A chat program may have renamed it, so a file that opens with a brace is one too."""
    with suppress(OSError, ValueError):
        if path.is_file():
            with path.open("rb") as file:
                if file.read(64).lstrip(b"\xef\xbb\xbf\xff\xfe\0 \t\r\n").startswith(b"{"):
                    return True
    return path.suffix.lower() == ".json"


def read_bundle(path: Path, *, vet: bool = False) -> Bundle:
    """Checks the hashes. What the entries mean is checked on import, or with `vet`."""
    with _refusals_explained(path):
        segment = read_segment(document := _document(path))
        if segment.after:
            raise Refused(RefusalReason.MALFORMED, Message("It lacks the beginning of the trial."))
        if vet:
            vetted(segment.uid, (), segment.entries)
    photos = document.get("photos")
    return Bundle(path, segment, photos if isinstance(photos, dict) else {})


def bring_photos(data: Path, bundle: Bundle) -> int:
    """How many were lacking here. Only those that its entries name are taken, and only if they have their hashes."""
    brought = 0
    for photo in every_photo(bundle.segment.entries):
        with suppress(LookupError, TypeError, ValueError):
            content = base64.b64decode(bundle.photos[photo.sha256])
            brought += keep_photo(data, bundle.segment.uid, photo.sha256, content)
    return brought


def import_bundle(
    journal: Journal, bundle: Bundle, trial_id: str | None = None, *, keep_both: bool = False
) -> Imported:
    """`trial_id` names a trial that is new here. One that is here already keeps its id. Raises Forked."""
    segment = bundle.segment
    with _refusals_explained(bundle.path):
        merged = merge(journal, segment, wanted_id=trial_id, keep_both=keep_both)
    assert merged.chain
    here, length = merged.chain.id, merged.chain.length
    brought = bring_photos(journal.folder, bundle)
    if merged.beside:
        message = kept_both(merged.chain, merged.beside)
    elif brought and not merged.trial:
        message = Message('Trial "{id}" is already here. Photos that came back: {count}.', id=here, count=brought)
    elif not merged.trial and length > segment.length:
        message = Message('Trial "{id}" is already here, with later entries than these. Nothing was changed.', id=here)
    elif not merged.trial:
        message = Message('Trial "{id}" is already here. Nothing was changed.', id=here)
    elif merged.added < length:
        message = Message('Trial "{id}" was brought up to date. New entries: {count}.', id=here, count=merged.added)
    elif trial_id is None and here != merged.trial.id:
        message = Message(
            'Another trial is called "{own}", so this one was stored as "{id}".', own=merged.trial.id, id=here
        )
    else:
        message = Message('Trial "{id}" was imported, and its hash chain is sound.', id=here)
    if absent := lacking(journal.folder, segment.uid, every_photo(segment.entries)):
        message = Message(
            "{told}\nPhotos that the bundle lacks, or has damaged: {count}. Export it again where they are.",
            told=message,
            count=len(absent),
        )
    return Imported(here, message)


def _document(path: Path) -> dict[str, Any]:
    content = read_start(path, MOST_BYTES + 1)
    if len(content) > MOST_BYTES:
        raise BadInput("{file} is larger than {most} MB, which no bundle is.", file=path, most=MOST_BYTES // 2**20)
    try:
        document = json.loads(decode_text(content, str(path)).rstrip("\x1a"))
    except json.JSONDecodeError as error:
        cause = Message("It is not JSON at line {line}, column {column}.", line=error.lineno, column=error.colno)
        raise Refused(RefusalReason.MALFORMED, cause) from None
    except (ValueError, RecursionError):
        document = None
    if not (isinstance(document, dict) and _MARK.items() <= document.items()):
        raise BadInput("{file} is not a bundle. `fieldgauge export ID FILE.json` writes one.", file=path)
    return document
