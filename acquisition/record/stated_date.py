"""The date of the test as an imported sheet gave it. The details have no place for it, so it is kept as a note."""

from acquisition.record.entries import Draft, Kind
from acquisition.record.trial import Trial
from acquisition.record.values import text

# Part of the stored text, and so the same in either language.
_LABEL = "检测日期 Test date: "


def date_note(date: str) -> Draft:
    return Draft(Kind.NOTE, {"text": f"{_LABEL}{date}"})


def stated_date(trial: Trial) -> str | None:
    notes = (text(note.data, "text") for note in reversed(trial.notes))
    return next((note.removeprefix(_LABEL) for note in notes if note.startswith(_LABEL)), None)
