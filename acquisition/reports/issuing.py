"""Issues a report: checks the record, writes its files and journals it, so that files and journal always agree."""

import os
import shutil
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass, replace
from datetime import datetime
from pathlib import Path

from acquisition.files import whole_file
from acquisition.language import current_language, say
from acquisition.record.details import person_name
from acquisition.record.failures import RESTORE
from acquisition.record.integrity import damage
from acquisition.record.journal import Chain, Journal
from acquisition.record.stage import last_change
from acquisition.record.summaries import remember
from acquisition.record.trial import Trial
from acquisition.reports.draft_reasons import draft_reasons
from acquisition.reports.letterhead import Letterhead, letterhead_for, logo_of, template_of
from acquisition.reports.numbering import Edition, edition_of, editions, number_taken, printed_before
from acquisition.reports.readiness import Signing, blanks, clock_warnings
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
    # What it lacks, though it was written.
    warnings: Sequence[Message] = ()

    @property
    def told(self) -> Message:
        return Message("{lines}", lines=[self.message, *self.warnings])


@dataclass(frozen=True, slots=True)
class _Order:
    trial_id: str
    files: Mapping[Path, Form]
    proof: bool
    by: str
    signing: Signing
    as_of: str | None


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
    record_out: Path | None = None,
    by: str = "",
    signing: Signing | None = None,
    as_of: str | None = None,
) -> Issued:
    """In the current language. The trial may be open in a run: the report is of the record as it was read.

    With `record_out`, the raw record goes there, and `out` has the client's report of the same edition.
    `as_of` is the hash of the record that the signers saw: if it has changed since, nothing is written.
    """
    files = {out: _form(data, out, Part.REPORT if record_out else part, template)}
    if record_out:
        files[record_out] = _form(data, record_out, Part.RECORD, None)
    order = _Order(trial_id, files, proof, person_name(by), signing or Signing(), as_of)
    with Journal(data, create=False) as journal:
        while True:
            with suppress(_Overtaken):
                return _issue(journal, order)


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


def _issue(journal: Journal, order: _Order) -> Issued:
    with journal.writing():
        chain = journal.chain(order.trial_id)
        _refuse_damage(journal, chain)
        trial = journal.trial(order.trial_id)
        earlier = editions([*trial.entries, *journal.side_entries(chain)])
    if order.as_of not in (None, last_change(trial).hash):
        raise Problem(
            "The record has changed since this window opened. Nothing was written. Look at it, and try again."
        )
    guest = journal.identity if chain.origin != journal.identity else ""
    edition, reasons = _edition(trial, earlier, order, guest)
    if edition.letterhead == Letterhead():
        edition = replace(edition, letterhead=letterhead_for(trial, journal.folder))
    rendered = {path: render(trial, edition, reasons, form, journal.folder) for path, form in order.files.items()}
    warnings = [*clock_warnings(journal), *blanks(trial, edition.letterhead)]
    out, *others = rendered
    lines = [
        *_announcement(out, edition, reasons),
        *(Message("Wrote {file}: its raw record.", file=path) for path in others),
        *number_taken(journal, chain, edition),
        *{say(remark): remark for each in rendered.values() for remark in each.remarks}.values(),
    ]

    with ExitStack() as staging:
        placings = [staging.enter_context(_staged(path, each.content)) for path, each in rendered.items()]
        with journal.writing():
            if editions([*journal.entries(chain), *journal.side_entries(chain)]) != earlier:
                raise _Overtaken
            target = _own_side_chain(journal, chain) if guest else chain
            by = order.by or ("" if guest else trial.details.operator)
            journal.append(target, [edition.entry(current_language())], by)
            for put_in_place in placings:
                put_in_place()
    remember(journal, chain, journal.trial(order.trial_id))
    message = Message("{lines}", lines=lines)
    return Issued(out, edition.number, edition.draft, edition.replaces, message, warnings)


def _edition(trial: Trial, earlier: Sequence[Edition], order: _Order, guest: str) -> tuple[Edition, list[Message]]:
    """With the reasons why it is a draft. One that is out stays final, even if today's rules would hold it back."""
    reprint = not order.proof and printed_before(trial, earlier, draft=False)
    reasons = [] if reprint else draft_reasons(trial)
    now, signing = datetime.now().astimezone(), order.signing
    edition = edition_of(trial, earlier, now, draft=order.proof or bool(reasons), proof=order.proof, guest=guest)
    if not (edition.draft or reprint):
        dated = signing.dated or edition.dated
        edition = replace(edition, reviewer=signing.reviewer, approver=signing.approver, dated=dated)
    return edition, reasons


def _refuse_damage(journal: Journal, chain: Chain) -> None:
    if faults := damage(journal, chain):
        raise Problem(
            'No report was written, since the record of trial "{id}" is damaged. {cure}\n{faults}',
            id=chain.id,
            cure=RESTORE,
            faults=faults,
        )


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
