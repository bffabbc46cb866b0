"""A photo as the journal has it: its file's hash, what it shows, and the entries that add it and take it back."""

import re
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass

from acquisition.procedure.prompts import section_name
from acquisition.procedure.steps import Section, step
from acquisition.record.entries import Draft, Entry, Kind, read_entry
from acquisition.record.hashes import Row
from acquisition.record.values import Malformed, text
from devices.messages import BadInput, Message
from devices.text import printable

# With those that were taken back, which are kept too. So many, at their largest, still fit in a bundle.
MOST_PHOTOS = 80
LONGEST_CAPTION = 100
SHA256 = re.compile("[0-9a-f]{64}")
# In the body of every such entry, which spares reading the others.
PHOTO_MARK = '"kind":"photo"'
POINT = "point"
# In the order of a report.
SUBJECTS = {
    "machine": Message("The machine"),
    "nameplate": Message("Nameplate"),
    "plot": Message("The plot"),
    POINT: Message("A sampling point"),
}
# What to tell the tester, and the entries to write.
Decided = tuple[Message, *tuple[Draft, ...]]


@dataclass(frozen=True, slots=True)
class Photo:
    entry: Entry
    sha256: str
    subject: str
    # Any step of the point that it shows. Empty for the other subjects.
    step: str
    caption: str

    @property
    def seq(self) -> int:
        return self.entry.seq

    @property
    def title(self) -> Message:
        return title_of(self.subject, self.step)

    @property
    def description(self) -> Message:
        return Message("{label}: {text}", label=self.title, text=self.caption) if self.caption else self.title

    @property
    def order(self) -> tuple[int, int, int]:
        """Equal for photos of the same thing."""
        at = step(self.step) if self.step else None
        return list(SUBJECTS).index(self.subject), list(Section).index(at.section) if at else 0, at.point if at else 0


def title_of(subject: str, step_id: str) -> Message:
    if not step_id:
        return SUBJECTS[subject]
    return Message("{part}, point {point}", part=section_name(step(step_id).section), point=step(step_id).point)


def read_photo_entry(entry: Entry) -> Photo:
    """The hash becomes a file's name, so it is never taken on trust."""
    photo = Photo(entry, *(text(entry.data, key) for key in ("sha256", "subject", "step", "caption")))
    named = photo.subject in SUBJECTS and (photo.subject == POINT) == ("step" in entry.data)
    if not (named and SHA256.fullmatch(photo.sha256) and len(photo.caption) <= LONGEST_CAPTION):
        raise Malformed("photo")
    if photo.subject == POINT:
        step(photo.step)
    return photo


def every_photo(entries: Sequence[Entry]) -> list[Photo]:
    """With those that were taken back. Whether the entries make a trial is the fold's to say."""
    photos = []
    for entry in entries:
        if entry.kind is Kind.PHOTO:
            with suppress(ValueError):
                photos.append(read_photo_entry(entry))
    return photos


def photos_in(rows: Iterable[Row]) -> list[Photo]:
    with suppress(ValueError, RecursionError):
        return every_photo([read_entry(body, hash) for _seq, body, hash in rows if PHOTO_MARK in body])
    return []


def check_room(entries: Sequence[Entry], more: int = 1) -> None:
    if len(every_photo(entries)) + more > MOST_PHOTOS:
        raise too_many()


def too_many() -> BadInput:
    return BadInput(
        "A trial keeps at most {most} photos, counting those taken back. Keep any more outside fieldgauge.",
        most=MOST_PHOTOS,
    )


def photo_data(subject: str, step_id: str | None, caption: str) -> dict[str, str]:
    """All but the hash, so that a slip is told before a file is stored. The caller checks the step."""
    if subject not in SUBJECTS:
        raise BadInput("Say what the photo shows: {subjects}.", subjects=", ".join(SUBJECTS))
    if subject == POINT and not step_id:
        raise BadInput("Say which point the photo shows, by one of its steps, such as straw.2.buried.")
    data = {"subject": subject, "caption": _words(caption)}
    return data | ({"step": step_id} if step_id and subject == POINT else {})


def _words(given: str) -> str:
    if len(given) > LONGEST_CAPTION:
        raise BadInput("That is too long. Keep it to {most} characters.", most=LONGEST_CAPTION)
    return " ".join(printable(given).split())


def adding(entries: Sequence[Entry], standing: Sequence[Photo], sha256: str, data: dict[str, str]) -> Decided:
    """The same picture of the same thing is entered once."""
    if not SHA256.fullmatch(sha256):
        raise BadInput('Name the photo\'s file, as in "file": "nameplate.jpg".')
    title = title_of(data["subject"], data.get("step", ""))
    if same := next((photo for photo in standing if (photo.sha256, photo.title) == (sha256, title)), None):
        if data["caption"] not in ("", same.caption):
            raise BadInput(
                "That is photo {number} already. To change its caption, take it back first.", number=same.seq
            )
        return (Message("That photo is here already: {title}", title=title),)
    check_room(entries)
    return Message("Photo saved: {title}", title=title), Draft(Kind.PHOTO, {"sha256": sha256, **data})


def taking_back(standing: Sequence[Photo], seq: int, why: str) -> Decided:
    """It is an undo, as in the field, but of any photo. Its file stays."""
    photo = next((photo for photo in standing if photo.seq == seq), None)
    if photo is None:
        raise BadInput("There is no photo {number}, or it was taken back already.", number=seq)
    # Not `reason`, which marks an undo as fieldgauge's own.
    undo = Draft(Kind.UNDO, {"action": photo.entry.action, "why": _words(why)})
    return Message("Photo taken back: {title}", title=photo.title), undo
