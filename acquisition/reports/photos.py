"""A trial's photos as a report prints them, and their account in the raw record. A bad file never stops a report."""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from acquisition.language import _, say
from acquisition.record.photo_entries import Photo, every_photo
from acquisition.record.photos import read_photo
from acquisition.record.trial import Trial
from acquisition.record.values import text
from acquisition.reports.amendments import stamp, stamp_columns
from acquisition.reports.document import Block, Cell, Column, Heading, Picture, Row, Table
from acquisition.reports.formatting import sentences
from devices.messages import BadInput, Message

# Two to a row, in millimetres. At that size the pixels make 300 to the inch.
_WIDTH, _HEIGHT = 84, 70
_PIXELS, _MOST_BYTES = 1000, 200_000
_STAMP = ("entry", "time", "name")


@dataclass(frozen=True, slots=True)
class Print:
    jpeg: bytes
    size_mm: tuple[float, float]
    taken: str


# By hash. A photo whose file is missing, altered or no picture is not among them.
Prints = Mapping[str, Print]


def prints_of(data: Path, trial: Trial) -> Prints:
    """Each is decoded again, since a bundle's may be anything that has the right hash."""
    prints = {}
    for sha256 in {photo.sha256 for photo in trial.photos}:
        from acquisition.record.pictures import picture_of

        with suppress(BadInput):
            picture = picture_of(read_photo(data, trial.uid, sha256) or b"", _PIXELS, _MOST_BYTES)
            scale = min(_WIDTH / picture.width, _HEIGHT / picture.height)
            prints[sha256] = Print(picture.jpeg, (picture.width * scale, picture.height * scale), picture.taken)
    return prints


def unprinted(trial: Trial, prints: Prints) -> Iterator[Message]:
    for photo in trial.photos:
        if photo.sha256 not in prints:
            yield Message(
                "Photo {number} ({title}) is missing or damaged, and its place says so. Restore it from a backup, "
                "and print the report again.",
                number=photo.seq,
                title=photo.title,
            )


def pictures(trial: Trial, prints: Prints) -> list[Picture]:
    absent = _("The file of this photo is missing or damaged.")
    return [
        Picture(_caption(number, photo), found.size_mm, found.jpeg)
        if (found := prints.get(photo.sha256))
        else Picture(_caption(number, photo), (_WIDTH, _HEIGHT / 2), absent=absent)
        for photo, number in _in_order(trial)
    ]


def _in_order(trial: Trial) -> list[tuple[Photo, int]]:
    return [(photo, number) for number, photo in enumerate(sorted(trial.photos, key=lambda each: each.order), 1)]


def _caption(number: int, photo: Photo) -> str:
    return f"{_('Figure {number}', number=number)}  {say(photo.description)}"


def account(trial: Trial, prints: Prints) -> Iterator[Block]:
    """All that were ever added. One that was taken back is named, and not shown."""
    undone = trial.undone
    numbers = {photo.seq: number for photo, number in _in_order(trial)}

    def row(photo: Photo) -> Row:
        if by := undone.get(photo.entry.action):
            end = _("Taken back in entry {entry}, {time}, by {name}.", **dict(zip(_STAMP, stamp(by), strict=True)))
            what = Cell(say(photo.description), sentences([end, text(by.data, "why")]), "struck")
        elif found := prints.get(photo.sha256):
            taken = _("By the camera's clock: {time}", time=found.taken) if found.taken else ""
            what = Cell(_caption(numbers[photo.seq], photo), taken)
        else:
            what = Cell(_caption(numbers[photo.seq], photo), _("The file of this photo is missing or damaged."))
        return [*stamp(photo.entry), what, f"{photo.sha256[:32]}\n{photo.sha256[32:]}"]

    if rows := [row(photo) for photo in every_photo(trial.entries)]:
        yield Heading(_("Record of photos"))
        yield Table([*stamp_columns(), Column(_("Photo"), 62, "left"), Column("SHA-256", 54)], rows, "dense")
