"""The date of the test. One that an imported sheet gave is kept as a note."""

from acquisition.record.entries import Draft, Entry, Kind
from acquisition.record.trial import Trial
from acquisition.record.values import How, text

# Part of the stored text, and so the same in either language.
_LABEL = "检测日期 Test date: "


def date_note(date: str) -> Draft:
    return Draft(Kind.NOTE, {"text": f"{_LABEL}{date}"})


def date_in(note: Entry) -> str | None:
    noted = text(note.data, "text")
    return noted.removeprefix(_LABEL) if noted.startswith(_LABEL) else None


def stated_date(trial: Trial) -> str | None:
    return next(filter(None, map(date_in, reversed(trial.notes))), None)


def date_of_test(trial: Trial) -> str:
    """As it was stated, or else the first and last days on which values were taken. Empty if it is not known."""
    if stated := trial.details.test_date or stated_date(trial):
        return stated
    if trial.sheet:
        return ""
    days = sorted({value.time[:10] for value in trial.values.values() if value.how is not How.CORRECTED})
    return "～".join(dict.fromkeys([*days[:1], *days[-1:]]))
