"""Photos on their way to the office, a piece at a time, after the entries that name them.

A piece names its photo by an entry's place and hash. The office takes the file's name from its own journal.
"""

import base64
from collections.abc import Collection, Mapping
from contextlib import suppress
from functools import lru_cache
from pathlib import Path
from typing import Any, NamedTuple

from acquisition.exchange.segment import RefusalReason, Refused
from acquisition.record.copies import trial_uid
from acquisition.record.failures import explained
from acquisition.record.journal import Chain, Journal
from acquisition.record.photo_entries import PHOTO_MARK, Photo, photos_in
from acquisition.record.photos import MOST_BYTES, keep_photo, photo_path, read_photo
from devices.messages import Message

# Pieces begin small, and grow while their receipts come in time, as messages of entries do.
_LEAST_PIECE, _MOST_PIECE = 1500, 150_000
_RECEIPT_SECONDS = 3.0
# For each photo that an office lacks, by its entry's `seq`: how many of its bytes are there.
Lacking = dict[int, int]


def _photos(journal: Journal, chain: Chain) -> dict[int, Photo]:
    query = "SELECT seq, body, hash FROM entries WHERE chain = ? AND instr(body, ?) ORDER BY seq"
    with explained(journal.folder):
        return {photo.seq: photo for photo in photos_in(journal.database.execute(query, (chain.key, PHOTO_MARK)))}


def _begun(path: Path) -> Path:
    """Hidden, so that no backup takes it."""
    return path.with_name(f".{path.stem}.begun")


@lru_cache(100_000)
def _is_sound(data: Path, uid: str, sha256: str, _stamp: tuple[int, int]) -> bool:
    """A laptop offers all its trials each time it connects, and a season's photos take long to read."""
    return read_photo(data, uid, sha256) is not None


def _received(data: Path, uid: str, sha256: str) -> int | None:
    """How many bytes of it have come. None if it is here whole."""
    path = photo_path(data, uid, sha256)
    with suppress(OSError):
        facts = path.stat()
        if _is_sound(data, uid, sha256, (facts.st_size, facts.st_mtime_ns)):
            return None
    with suppress(OSError):
        return _begun(path).stat().st_size
    return 0


def lacking_at_the_office(journal: Journal, chain: Chain, length: int) -> dict[str, Any]:
    """For a receipt, of the chain's first `length` entries."""
    photos = (photo for photo in _photos(journal, chain).values() if photo.seq <= length)
    sizes = ((photo.seq, _received(journal.folder, trial_uid(chain.uid), photo.sha256)) for photo in photos)
    return {"lacking": pairs} if (pairs := [[seq, size] for seq, size in sizes if size is not None]) else {}


def receive_piece(journal: Journal, uid: str, document: Mapping[str, Any]) -> dict[str, Any]:
    """The receipt's `photo`, and how many bytes of it the office `has`. Empty if no entry here is that photo."""
    seq, head, offset, size, piece = _read_piece(document)
    known = (_photos(journal, chain).get(seq) for chain in journal.histories(uid))
    if not (photo := next((each for each in known if each and each.entry.hash == head), None)):
        return {}
    data = journal.folder
    has, begun = _received(data, uid, photo.sha256), _begun(photo_path(data, uid, photo.sha256))
    with explained(data):
        if has is not None and offset <= has:
            begun.parent.mkdir(parents=True, exist_ok=True)
            with begun.open("ab") as file:
                has += file.write(piece[has - offset :])
        if has is not None and has >= size:
            # If the hash is wrong, the laptop hears that nothing is here, and begins again.
            has = size if keep_photo(data, uid, photo.sha256, begun.read_bytes()) else 0
            begun.unlink()
    return {"photo": seq, "has": size if has is None else has}


def _read_piece(document: Mapping[str, Any]) -> tuple[int, str, int, int, bytes]:
    with suppress(ValueError):
        match document:
            case {"photo": int(seq), "head": str(head), "offset": int(offset), "size": int(size), "data": str(data)}:
                piece = base64.b64decode(data, validate=True)
                if 0 <= offset < offset + len(piece) <= size <= MOST_BYTES:
                    return seq, head, offset, size, piece
    raise Refused(RefusalReason.MALFORMED, Message("It is no piece of a photo, or the photo is too large."))


class _Flight(NamedTuple):
    uid: str
    seq: int
    offset: int
    size: int
    sent: float


class PhotoSender:
    """One piece is on its way at a time, so that a running trial's values never wait behind more."""

    def __init__(self, journal: Journal) -> None:
        self._journal = journal
        self._flight: _Flight | None = None
        self._piece: float = _LEAST_PIECE
        # Those that an office lacks and so does this folder, by their chain's uid and their `seq`.
        self.lost: dict[tuple[str, int], Message] = {}

    def wanted(self, chain: Chain, listed: object) -> Lacking:
        """What a receipt's `lacking` asks for and can be given."""
        photos = _photos(self._journal, chain) if listed else {}
        lacking = {}
        for pair in listed if isinstance(listed, list) else ():
            match pair:
                case [int(seq), int(has)] if seq in photos and has >= 0 and (chain.uid, seq) not in self.lost:
                    lacking[seq] = has
        return lacking

    def forget(self, uid: str | None = None) -> None:
        """The piece went unanswered, or its trial was refused."""
        if self._flight and uid in (None, self._flight.uid):
            self._flight, self._piece = None, _LEAST_PIECE

    def next_piece(self, chain: Chain, offices: Collection[Lacking], now: float) -> dict[str, Any] | None:
        while not self._flight and (seq := min((seq for lacking in offices for seq in lacking), default=0)):
            photo = _photos(self._journal, chain)[seq]
            if content := read_photo(self._journal.folder, trial_uid(chain.uid), photo.sha256):
                offset = min(len(content) - 1, *(lacking[seq] for lacking in offices if seq in lacking))
                self._flight = _Flight(chain.uid, seq, offset, len(content), now)
                data = base64.b64encode(content[offset : offset + int(self._piece)]).decode()
                return {"photo": seq, "head": photo.entry.hash, "offset": offset, "size": len(content), "data": data}
            self.lost[chain.uid, seq] = Message(
                'Photo {number} of trial "{id}" was not sent, since it is missing or altered here. Restore it from a '
                "backup.",
                number=seq,
                id=chain.id,
            )
            for lacking in offices:
                lacking.pop(seq, None)
        return None

    def answered(
        self, uid: str, seq: int, has: int, lacking: Lacking, offices: Collection[Lacking], now: float
    ) -> bool:
        """Whether the office, whose `lacking` this is, has more than it had."""
        flight = self._flight
        if not flight or (flight.uid, flight.seq) != (uid, seq) or seq not in lacking or has < 0:
            return False
        before, lacking[seq] = lacking[seq], has
        if has >= flight.size:
            del lacking[seq]
        if all(each.get(seq) != flight.offset for each in offices):
            growth = min(_RECEIPT_SECONDS / max(now - flight.sent, 0.001), 4)
            # A photo's last piece may be short, and says little of the link.
            sent = min(self._piece, flight.size - flight.offset)
            piece = sent * growth if growth < 1 else max(sent * growth, self._piece)
            self._flight, self._piece = None, min(max(piece, _LEAST_PIECE), _MOST_PIECE)
        return has > before
