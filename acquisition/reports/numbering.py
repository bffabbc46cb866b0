"""Which report a trial's record makes: its number, and the report that it replaces."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import count

from acquisition.record.entries import Draft, Entry, Kind
from acquisition.record.integrity import issued_report
from acquisition.record.trial import Trial


@dataclass(frozen=True, slots=True)
class Edition:
    number: str
    draft: bool
    replaces: str | None
    # The last entry that is not a report's, and its hash. So printing a report does not change the next print.
    length: int
    hash: str
    # When it was first printed, if it has been.
    first_printed: datetime | None = None

    def entry(self, language: str) -> Draft:
        data = {"number": self.number, "draft": self.draft, "replaces": self.replaces, "language": language}
        return Draft(Kind.REPORT, {**data, "length": self.length, "hash": self.hash})


def editions(entries: Sequence[Entry]) -> list[Edition]:
    """Those that these entries record, by the length of the record that they cover and then by time."""
    printed = [
        (report.length, datetime.fromisoformat(report.time), report, entry.data)
        for entry in entries
        if entry.kind is Kind.REPORT and (report := issued_report(entry))
    ]
    return [
        Edition(report.number, bool(data.get("draft")), data.get("replaces"), length, report.hash, time)
        for length, time, report, data in sorted(printed, key=lambda each: each[:2])
    ]


def edition_of(trial: Trial, earlier: Sequence[Edition], *, draft: bool, guest: str = "") -> Edition:
    """`guest` is this folder's identity, if the trial is another folder's."""
    last = next(entry for entry in reversed(trial.entries) if entry.kind is not Kind.REPORT)
    superseded = [each.number for each in earlier if not each.draft and each.length < last.seq]
    replaces = superseded[-1] if superseded and not draft else None
    # A laptop and its station, each unaware of the other, may have given one number to two states of the record.
    same = (each for each in earlier if (each.hash, each.draft) == (last.hash, draft) and each.number not in superseded)
    if before := next(same, None):
        return Edition(before.number, draft, replaces, last.seq, last.hash, before.first_printed)
    return Edition(_number(trial, last.hash, superseded, draft, guest), draft, replaces, last.seq, last.hash)


def _number(trial: Trial, hash: str, taken: Sequence[str], draft: bool, guest: str) -> str:
    given = trial.details.report_number
    if not given:
        return f"FG-{datetime.fromisoformat(trial.started):%Y%m%d}-{hash[:8].upper()}"
    if draft:
        return f"{given}-D-{hash[:6].upper()}"
    if given not in taken:
        return given
    # The trial's own folder never learns of a guest's revisions, so those carry the guest's mark.
    mark = f"-{guest[:4].upper()}" if guest else ""
    revisions = count(len({number for number in taken if number.startswith(given)}))
    return next(number for revision in revisions if (number := f"{given}-R{revision}{mark}") not in taken)
