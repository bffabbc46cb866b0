"""Which report a trial's record makes: its number, who signs it, and the report that it replaces."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import date, datetime
from itertools import count
from typing import Any

from acquisition.record.entries import Draft, Entry, Kind
from acquisition.record.failures import Damaged, explained
from acquisition.record.integrity import issued_report
from acquisition.record.journal import Chain, Journal
from acquisition.record.stage import last_change
from acquisition.record.trial import Trial
from acquisition.reports.letterhead import Letterhead
from devices.messages import Message


@dataclass(frozen=True, slots=True)
class Edition:
    """All that a reprint must repeat."""

    # A proof's names it in the journal alone.
    number: str
    # Not final. So is every proof.
    draft: bool
    replaces: str | None
    # The last entry that is not a report's, and its hash.
    length: int
    hash: str
    first_printed: datetime
    # The date of issue, or of a draft's printing.
    dated: date
    # The copy for review (送审稿).
    proof: bool = False
    # 审核 and 批准. Empty if they are left to be written by hand.
    reviewer: str = ""
    approver: str = ""
    # With the trial's own station and address in it.
    letterhead: Letterhead = field(default_factory=Letterhead)

    def entry(self, language: str) -> Draft:
        data = {"number": self.number, "draft": self.draft, "replaces": self.replaces, "language": language}
        given = {"proof": self.proof, "reviewer": self.reviewer, "approver": self.approver}
        dated = self.dated != self.first_printed.date() and str(self.dated)
        final = {"date": dated, "station": self.letterhead.model_dump(mode="json", exclude_defaults=True)}
        extras = {key: value for key, value in (given if self.draft else given | final).items() if value}
        return Draft(Kind.REPORT, {**data, "length": self.length, "hash": self.hash, **extras})


def editions(entries: Sequence[Entry]) -> list[Edition]:
    """Those that these entries record, by the length of the record that they cover and then by time."""
    found = []
    for entry in entries:
        if entry.kind is Kind.REPORT and (report := issued_report(entry)):
            data, time = entry.data, datetime.fromisoformat(report.time)
            draft, replaces = bool(data.get("draft")), data.get("replaces")
            edition = Edition(report.number, draft, replaces, report.length, report.hash, time, time.date())
            found.append(_signed(edition, data))
    return sorted(found, key=lambda each: (each.length, each.first_printed))


def _signed(edition: Edition, data: Mapping[str, Any]) -> Edition:
    """Each of these is left out of the entry where there is nothing to say."""
    with suppress(LookupError, TypeError, ValueError):
        edition = replace(edition, dated=date.fromisoformat(data["date"]))
    with suppress(LookupError, ValueError):
        edition = replace(edition, letterhead=Letterhead.model_validate(data["station"]))
    reviewer, approver = (str(data.get(name, "")) for name in ("reviewer", "approver"))
    return replace(edition, proof=bool(data.get("proof")), reviewer=reviewer, approver=approver)


def _superseded(trial: Trial, earlier: Sequence[Edition]) -> list[str]:
    return [each.number for each in earlier if not each.draft and each.length < last_change(trial).seq]


def printed_before(trial: Trial, earlier: Sequence[Edition], *, draft: bool, proof: bool = False) -> Edition | None:
    """The first print of this kind that was made of the record as it stands."""
    superseded, wanted = _superseded(trial, earlier), (last_change(trial).hash, draft, proof)
    # A laptop and its station, each unaware of the other, may have given one number to two states of the record.
    same = (each for each in earlier if (each.hash, each.draft, each.proof) == wanted and each.number not in superseded)
    return next(same, None)


def edition_of(
    trial: Trial, earlier: Sequence[Edition], now: datetime, *, draft: bool, proof: bool = False, guest: str = ""
) -> Edition:
    """`guest` is this folder's identity, if the trial is another folder's."""
    last, superseded = last_change(trial), _superseded(trial, earlier)
    replaces = superseded[-1] if superseded and not draft else None
    if before := printed_before(trial, earlier, draft=draft, proof=proof):
        return replace(before, replaces=replaces)
    number = f"PROOF-{last.hash[:8].upper()}" if proof else _number(trial, last.hash, superseded, draft, guest)
    return Edition(number, draft, replaces, last.seq, last.hash, now, now.date(), proof)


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


def number_taken(journal: Journal, chain: Chain, edition: Edition) -> list[Message]:
    """By another trial, or by another history of this one, whose reports from before they parted are this one's too."""
    # A number that is made of the hash is this record's alone, which spares reading every entry.
    if edition.draft or edition.number.endswith(edition.hash[:8].upper()):
        return []
    query = """SELECT coalesce(own.id, subject.id) FROM entries
        JOIN chains AS own ON own.key = chain LEFT JOIN chains AS subject ON subject.key = own.about
        WHERE instr(body, '"kind":"report"') AND coalesce(own.about, own.key) != ?
        AND CASE WHEN json_valid(body)
            THEN json_extract(body, '$.data.number') = ? AND json_extract(body, '$.data.hash') IS NOT ? END"""
    other = None
    # Damage to another trial must not stop this one's report.
    with suppress(Damaged), explained(journal.folder):
        other = journal.database.execute(query, (chain.key, edition.number, edition.hash)).fetchone()
    if other is None:
        return []
    taken = Message(
        'Trial "{id}" has a report with the same number, {number}. Give this one another in its details.',
        id=other[0],
        number=edition.number,
    )
    return [taken]
