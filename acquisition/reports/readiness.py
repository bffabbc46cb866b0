"""Where a trial's report stands, and what to warn of before it is issued."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from pathlib import Path

from acquisition.language import _, say
from acquisition.record.clock_check import clock_doubt, clock_warning
from acquisition.record.days import day_of
from acquisition.record.equipment_used import unnamed
from acquisition.record.equipment_words import purpose_name
from acquisition.record.journal import Journal
from acquisition.record.stage import is_proofed, last_change
from acquisition.record.stated_date import date_of_test
from acquisition.record.trial import Trial
from acquisition.reports.draft_reasons import draft_reasons
from acquisition.reports.formatting import listed
from acquisition.reports.letterhead import Letterhead, letterhead_for
from acquisition.reports.numbering import Edition, edition_of, editions, number_taken, printed_before
from devices.messages import Message


@dataclass(frozen=True, slots=True)
class Signing:
    """审核, 批准 and the date of issue. A reprint keeps those of its edition."""

    reviewer: str = ""
    approver: str = ""
    dated: date | None = None


@dataclass(frozen=True, slots=True)
class Readiness:
    trial: Trial
    # The final report on the record as it stands, whether or not it is out yet.
    edition: Edition
    issued: bool
    # A proof has been made since the last issue.
    proofed: bool
    # Why it cannot be issued.
    draft_reasons: Sequence[Message]
    # It can be issued in spite of these.
    warnings: Sequence[Message]
    # The record has changed since its last proof.
    proof_outdated: bool = False


def readiness(data: Path, trial_id: str) -> Readiness:
    with Journal(data, create=False) as journal:
        trial, chain = journal.trial(trial_id), journal.chain(trial_id)
        aside, guest = journal.side_entries(chain), journal.identity
        earlier, now = editions([*trial.entries, *aside]), datetime.now().astimezone()
        edition = edition_of(trial, earlier, now, draft=False, guest="" if chain.origin == guest else guest)
        if printed_before(trial, earlier, draft=False):
            return Readiness(trial, edition, True, False, (), ())
        clock, taken = clock_warnings(journal), number_taken(journal, chain, edition)
    warnings = [*clock, *blanks(trial, letterhead_for(trial, data))]
    if purposes := listed(say(purpose_name(each)) for each in unnamed(trial)):
        warnings.append(Message("No equipment is named for: {purposes}. Press M in the trial.", purposes=purposes))
    proofed = is_proofed(trial, aside)
    outdated = proofed and not printed_before(trial, earlier, draft=True, proof=True)
    return Readiness(trial, edition, False, proofed, [*draft_reasons(trial), *taken], warnings, outdated)


def clock_warnings(journal: Journal) -> list[Message]:
    """The clock dates the report."""
    return [clock_warning(doubt)] if (doubt := clock_doubt(journal)) else []


def blanks(trial: Trial, letterhead: Letterhead) -> list[Message]:
    """What no report should go out without."""
    needed = {
        _("Client"): trial.details.client,
        _("Operator"): trial.details.operator,
        _("Date of test"): date_of_test(trial),
    }
    empty = [name for name, text in needed.items() if not text]
    unnamed_station = Message("The station has no name. Give it in the station's settings: on home, M and then L.")
    unfilled = Message("Not filled in: {names}. Give them in the trial's details.", names=listed(empty))
    return [unnamed_station] * (not letterhead.name) + [unfilled] * bool(empty)


def signing_warnings(trial: Trial, signing: Signing, today: date) -> Iterator[Message]:
    """None of these is refused: a station may have only two signatories, and a laptop's clock may have been wrong."""
    names = [name for name in (trial.details.operator, signing.reviewer, signing.approver) if name]
    if twice := next((name for name in names if names.count(name) > 1), None):
        yield Message("{name} would sign in more than one place.", name=twice)
    dated, changed = signing.dated or today, day_of(last_change(trial).time)
    if dated < changed:
        yield Message(
            "The date of issue, {day}, is before the record's last change on {last}.", day=dated, last=changed
        )
    elif dated > today:
        yield Message("The date of issue, {day}, is after today's date on this computer.", day=dated)
