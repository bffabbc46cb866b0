"""Issues a report: checks the record, writes the PDF and journals it, so that file and journal always agree."""

import os
import shutil
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, replace
from datetime import date, datetime
from pathlib import Path

from acquisition.files import whole_file
from acquisition.language import current_language
from acquisition.record.database import explained
from acquisition.record.entries import Entry
from acquisition.record.integrity import damage
from acquisition.record.journal import Chain, Journal
from acquisition.record.summaries import remember
from acquisition.record.trial import Trial
from acquisition.reports.draft_reasons import draft_reasons
from acquisition.reports.letterhead import Letterhead, letterhead_for, logo_of, template_of
from acquisition.reports.numbering import Edition, edition_of, editions, printed_before
from acquisition.reports.rendering import Form, Part, render
from devices.messages import BadInput, Message, Problem


@dataclass(frozen=True, slots=True)
class Issued:
    path: Path
    number: str
    draft: bool
    replaces: str | None
    # What was written and its number; why it is a draft; whatever else the user should know. A line each.
    message: Message


@dataclass(frozen=True, slots=True)
class Signing:
    """审核, 批准 and the date of issue. A reprint keeps those of its edition."""

    reviewer: str = ""
    approver: str = ""
    dated: date | None = None


class _Overtaken(Exception):
    """Another report on the trial was issued while this one was being set."""


def issue_report(
    data: Path,
    trial_id: str,
    out: Path,
    *,
    proof: bool = False,
    part: Part | None = None,
    template: Path | None = None,
    by: str = "",
    signing: Signing | None = None,
) -> Issued:
    """In the current language. The trial may be open in a run: the report is of the record as it was read."""
    form = _form(data, out, part, template)
    with Journal(data, create=False) as journal:
        while True:
            with suppress(_Overtaken):
                return _issue(journal, trial_id, out, form, proof=proof, by=by, signing=signing or Signing())


def _form(data: Path, out: Path, part: Part | None, template: Path | None) -> Form:
    suffix = out.suffix.lower()
    if suffix not in (".pdf", ".docx"):
        raise BadInput("{file}: a report is a PDF or a Word file. Give a name that ends in .pdf or .docx.", file=out)
    if suffix == ".pdf":
        if template:
            raise BadInput("A template is for a Word file. Give a name that ends in .docx.")
        return Form(part or Part.BOTH, logo=logo_of(data))
    if part not in (None, Part.REPORT):
        raise BadInput(
            "A Word file holds the client's report alone. For the raw record, give a name that ends in .pdf."
        )
    return Form(Part.REPORT, word=True, template=template or template_of(data), logo=logo_of(data))


def _issue(journal: Journal, trial_id: str, out: Path, form: Form, *, proof: bool, by: str, signing: Signing) -> Issued:
    with journal.writing():
        chain = journal.chain(trial_id)
        _refuse_damage(journal, chain)
        trial = journal.trial(trial_id)
        earlier = editions([*trial.entries, *_side_entries(journal, chain)])
    guest = journal.identity if chain.origin != journal.identity else ""
    reprint = not proof and printed_before(trial, earlier, draft=False)
    # An edition that is out stays final, though it be older than one of the reasons for a draft.
    reasons = [] if reprint else draft_reasons(trial)
    now = datetime.now().astimezone()
    edition = edition_of(trial, earlier, now, draft=proof or bool(reasons), proof=proof, guest=guest)
    if not (edition.draft or reprint):
        dated = signing.dated or edition.dated
        edition = replace(edition, reviewer=signing.reviewer, approver=signing.approver, dated=dated)
    if edition.letterhead == Letterhead():
        edition = replace(edition, letterhead=letterhead_for(trial, journal.folder))
    rendered = render(trial, edition, reasons, form)
    lines = [*_announcement(out, edition, reasons), *_shared_number(journal, chain, trial, edition), *rendered.remarks]

    with _staged(out, rendered.content) as put_in_place, journal.writing():
        if editions([*journal.entries(chain), *_side_entries(journal, chain)]) != earlier:
            raise _Overtaken
        target = _own_side_chain(journal, chain) if guest else chain
        journal.append(target, [edition.entry(current_language())], by or ("" if guest else trial.details.operator))
        put_in_place()
    remember(journal, chain, journal.trial(trial_id))
    return Issued(out, edition.number, edition.draft, edition.replaces, Message("{lines}", lines=lines))


def _refuse_damage(journal: Journal, chain: Chain) -> None:
    if faults := damage(journal, chain):
        raise Problem(
            'No report was written, since the record of trial "{id}" is damaged. Restore a copy of the data folder.\n'
            "{faults}",
            id=chain.id,
            faults=faults,
        )


def _side_entries(journal: Journal, chain: Chain) -> list[Entry]:
    side = journal.side_chain(chain)
    return journal.entries(side) if side else []


def _own_side_chain(journal: Journal, chain: Chain) -> Chain:
    return journal.side_chain(chain) or journal.add_chain(os.urandom(16).hex(), None, journal.identity, about=chain)


@contextmanager
def _staged(out: Path, content: bytes) -> Iterator[Callable[[], None]]:
    """Gives the call that puts the file in place. If the block fails even after that, what was there comes back.

    All the slow writing is done first, so that the block keeps a running trial from its journal only for a rename.
    """
    placed = False
    with ExitStack() as tidying, ExitStack() as writing:
        part = writing.enter_context(whole_file(out))
        with part.open("wb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        target, former = out.resolve(), part.with_suffix(".former")
        tidying.callback(former.unlink, missing_ok=True)
        if target.exists():
            shutil.copyfile(target, former)

        def put_in_place() -> None:
            nonlocal placed
            writing.close()
            placed = True

        try:
            yield put_in_place
        except Problem:
            if placed and former.exists():
                former.replace(target)
            elif placed:
                target.unlink()
            raise


def _announcement(out: Path, edition: Edition, reasons: Sequence[Message]) -> Iterator[Message]:
    if edition.proof:
        yield Message("Wrote {file}: a proof for review. It has no number.", file=out)
        yield from (Message("- {reason}", reason=reason) for reason in reasons)
    elif edition.draft:
        yield Message("Wrote {file}: report {number}. It is a draft:", file=out, number=edition.number)
        yield from (Message("- {reason}", reason=reason) for reason in reasons)
    else:
        yield Message("Wrote {file}: report {number}.", file=out, number=edition.number)
    if edition.replaces:
        yield Message("It replaces report {number}. Recall the copies of that one.", number=edition.replaces)


def _shared_number(journal: Journal, chain: Chain, trial: Trial, edition: Edition) -> Iterator[Message]:
    """A details file that is used again brings its report number with it."""
    if edition.number != trial.details.report_number:
        return
    query = """SELECT coalesce(own.id, subject.id) FROM entries
        JOIN chains AS own ON own.key = chain LEFT JOIN chains AS subject ON subject.key = own.about
        WHERE instr(body, '"kind":"report"') AND coalesce(own.about, own.key) != ?
        AND CASE WHEN json_valid(body) THEN json_extract(body, '$.data.number') END = ?"""
    with explained(journal.folder):
        other = journal.database.execute(query, (chain.key, edition.number)).fetchone()
    if other:
        yield Message(
            'Trial "{id}" has a report with the same number. Change report_number in the details, and issue it again.',
            id=other[0],
        )
