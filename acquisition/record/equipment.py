"""A piece of the station's equipment, as its label and its certificate describe it."""

import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, replace
from datetime import date
from typing import Any

from acquisition.procedure.steps import Section, Step
from acquisition.record.entries import Entry
from acquisition.record.values import Malformed, text

OVEN = "oven"
# What a piece may serve for. Nothing is read from the oven, but the dried tins depend on it.
PURPOSES = (*(section.value for section in Section), OVEN)
# The same keys in the register, in a rig and in a trial's record.
FACTS = ("name", "model", "range", "serial_number", "certificate", "calibration_due")


@dataclass(frozen=True, slots=True)
class Piece:
    name: str
    model: str = ""
    range: str = ""
    serial_number: str = ""
    certificate: str = ""
    # ISO 8601, if it is known.
    calibration_due: str = ""

    @property
    def due(self) -> date | None:
        return date.fromisoformat(self.calibration_due) if self.calibration_due else None

    @property
    def label(self) -> str:
        """Tells it from others of its name."""
        return f"{self.name} {self.serial_number}".strip()

    def overdue_on(self, day: date) -> bool:
        return self.due is not None and day > self.due

    def is_called(self, words: str) -> bool:
        return bool(words.strip()) and folded(words) in map(folded, (self.name, self.serial_number, self.label))

    def is_same_as(self, other: "Piece") -> bool:
        """The same thing, perhaps calibrated again or described more fully."""
        numbers = {folded(each.serial_number) for each in (self, other)} - {""}
        return folded(self.name) == folded(other.name) and len(numbers) <= 1

    def data(self) -> dict[str, str]:
        return {key: fact for key, fact in asdict(self).items() if fact}


@dataclass(frozen=True, slots=True)
class Naming:
    """The tester's word on what a section's typed values are read from, or on the oven."""

    purpose: str
    piece: Piece
    # It holds for the values before it too.
    earlier_too: bool
    entry: Entry


@dataclass(frozen=True, slots=True)
class Correction:
    """The record had a piece's facts wrong."""

    was: Piece
    now: Piece
    # The day of the calibration that `now` is about, by its certificate.
    calibrated: date | None
    entry: Entry

    def applied_to(self, piece: Piece, day: date) -> Piece:
        """A calibration never covers what was read before it was made."""
        if piece != self.was:
            return piece
        if self.calibrated and day < self.calibrated:
            return replace(self.now, certificate=piece.certificate, calibration_due=piece.calibration_due)
        return self.now


def folded(words: str) -> str:
    return "".join(unicodedata.normalize("NFKC", words).casefold().split())


def could_serve(measures: Sequence[str], purpose: str) -> bool:
    """Any scale can weigh anything. A piece with no stated use may be anything."""
    weighed = {Section.TINS, Section.STRAW, Section.SOIL}
    return not measures or purpose in measures or (purpose in weighed and not weighed.isdisjoint(measures))


def needs_oven(step: Step) -> bool:
    return step.part == "dry"


def read_piece(data: Mapping[str, Any]) -> Piece:
    """Raises ValueError for one that fieldgauge could not have written."""
    piece = Piece(*(text(data, key) for key in FACTS))
    if not piece.name or piece.calibration_due != str(piece.due or ""):
        raise Malformed("a piece of equipment has a name, and its date is in ISO 8601")
    return piece


def piece_in_rig(name: str, settings: Mapping[str, Any], identity: str = "") -> Piece:
    """`identity` is the serial number that the instrument itself gave."""
    facts = {key: str(settings.get(key) or "") for key in FACTS}
    try:
        due = str(date.fromisoformat(facts["calibration_due"]))
    except ValueError:
        due = ""
    known = {"name": facts["name"] or name, "serial_number": facts["serial_number"] or identity, "calibration_due": due}
    return Piece(**facts | known)
