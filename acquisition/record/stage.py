"""How far a trial's report has come: a draft, under review, or issued."""

from collections.abc import Sequence
from enum import StrEnum
from typing import TYPE_CHECKING

from acquisition.record.entries import Entry, Kind

if TYPE_CHECKING:
    from acquisition.record.trial import Trial


class Stage(StrEnum):
    DRAFT = "draft"
    # A proof has been made since the last issue, and no value is missing or in question.
    IN_REVIEW = "in_review"
    # A final report covers the record as it stands.
    ISSUED = "issued"


def last_change(trial: "Trial") -> Entry:
    """The last entry that is not a report's. So printing a report does not change the next print."""
    return next(entry for entry in reversed(trial.entries) if entry.kind is not Kind.REPORT)


def _prints(trial: "Trial", side_entries: Sequence[Entry]) -> list[Entry]:
    reports = (entry for entry in (*trial.entries, *side_entries) if entry.kind is Kind.REPORT)
    return [entry for entry in reports if isinstance(entry.data.get("length"), int)]


def _last_issue(prints: Sequence[Entry]) -> int:
    return max((each.data["length"] for each in prints if not each.data.get("draft")), default=0)


def is_proofed(trial: "Trial", side_entries: Sequence[Entry]) -> bool:
    """Whether a proof has been made since the last issue."""
    prints = _prints(trial, side_entries)
    return any(each.data.get("proof") and each.data["length"] > _last_issue(prints) for each in prints)


def stage_of(trial: "Trial", side_entries: Sequence[Entry] = ()) -> Stage:
    """`side_entries` are this folder's reports on another folder's trial."""
    if _last_issue(_prints(trial, side_entries)) == last_change(trial).seq:
        return Stage.ISSUED
    settled = not trial.open_flags and trial.result.verdict not in ("incomplete", "pending")
    return Stage.IN_REVIEW if settled and is_proofed(trial, side_entries) else Stage.DRAFT


def report_numbers(trial: "Trial", side_entries: Sequence[Entry] = ()) -> list[str]:
    """The one that it is to have, and all that were printed."""
    numbers = (str(each.data.get("number", "")) for each in _prints(trial, side_entries) if not each.data.get("proof"))
    return list(filter(None, dict.fromkeys([trial.details.report_number, *numbers])))
