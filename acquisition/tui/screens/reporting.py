"""A report's way out: first a proof for review, then its issue, and afterwards reprints."""

import asyncio
from collections.abc import Callable, Sequence
from datetime import datetime
from functools import partial
from pathlib import Path

from acquisition.language import _, say
from acquisition.reports.issuing import issue_report
from acquisition.reports.readiness import Readiness, Signing, readiness, signing_warnings
from acquisition.results.labels import verdict_name
from acquisition.tui.columns import labelled
from acquisition.tui.dialogs import Confirm, Pick, Tell
from acquisition.tui.people import as_someone, remember_people
from acquisition.tui.screens.file_dialog import FILE_KEYS, FileDialog
from acquisition.tui.shell import Shell
from acquisition.tui.shortcuts import Shortcut
from acquisition.tui.widgets.fields import Field
from acquisition.tui.widgets.text import Prose
from devices.dates import parse_day
from devices.messages import BadInput, Message, Problem


async def open_report(app: Shell, trial_id: str) -> None:
    """Offers whichever step is next."""
    try:
        ready = await asyncio.to_thread(readiness, app.data_folder, trial_id)
    except Problem as problem:
        app.explain(problem)
        return

    def begin(dialog: Callable[[Readiness, str], FileDialog]) -> None:
        if dialog is IssueDialog and ready.draft_reasons:
            app.push_screen(Tell(_("It cannot be issued yet"), _lines(ready.draft_reasons)))
        else:
            as_someone(app, lambda name: app.push_screen(dialog(ready, name)), ready.trial.details.operator)

    if ready.issued:
        begin(ReprintDialog)
    elif ready.proofed:
        steps: list[tuple[str, Callable[[Readiness, str], FileDialog]]] = [
            (_("Issue the report"), IssueDialog),
            (_("Make another proof"), ProofDialog),
        ]
        app.push_screen(Pick(labelled(_("Report"), trial_id), steps, begin))
    else:
        begin(ProofDialog)


def _lines(messages: Sequence[Message]) -> str:
    return "\n".join(f"! {say(each)}" for each in messages)


class _ReportDialog(FileDialog):
    def __init__(self, ready: Readiness, by: str, first: Sequence[Prose | Field], *, proof: bool = False) -> None:
        kinds = {"apart": _("Two PDFs"), "together": _("One PDF"), "word": _("Word and PDF")}
        trial_id = ready.trial.id
        name = _("{id} proof", id=trial_id) if proof else _("{id} report", id=trial_id)
        super().__init__(name, {"together": "", **kinds} if proof else kinds, first)
        self._ready, self._by, self._proof = ready, by, proof
        self._signing = Signing()

    def endings(self, kind: str) -> Sequence[str]:
        record = f" - {_('raw record')}.pdf"
        return {"apart": [".pdf", record], "together": [".pdf"], "word": [".docx", record]}[kind]

    def writer(self, paths: Sequence[Path]) -> Callable[[], Message]:
        issue = partial(
            issue_report,
            self.app.data_folder,
            self._ready.trial.id,
            paths[0],
            record_out=next(iter(paths[1:]), None),
            proof=self._proof,
            by=self._by,
            signing=self._signing,
            as_of=None if self._proof else self._ready.edition.hash,
        )
        return lambda: issue().told


class ProofDialog(_ReportDialog):
    def __init__(self, ready: Readiness, by: str) -> None:
        lead = Prose(_("A proof is for the reviewer, and has no number. Once it is checked, press F again to issue."))
        worries = Prose(_lines([*ready.draft_reasons, *ready.warnings]), classes="worry")
        super().__init__(ready, by, [lead, worries], proof=True)

    def heading(self) -> str:
        return labelled(_("Proof for review"), self._ready.trial.id)

    def saved(self) -> None:
        # The trial now passes to someone else.
        if self.app.live:
            self.app.live.hand_over()


class ReprintDialog(_ReportDialog):
    def __init__(self, ready: Readiness, by: str) -> None:
        edition = ready.edition
        lead = _("{number} was issued on {day}. This prints the same again.", number=edition.number, day=edition.dated)
        super().__init__(ready, by, [Prose(lead)])

    def heading(self) -> str:
        return labelled(_("Reprint"), self._ready.trial.id)


class IssueDialog(_ReportDialog):
    SHORTCUTS = (Shortcut("enter", Message("Go on"), "issue"), *FILE_KEYS)

    def __init__(self, ready: Readiness, by: str) -> None:
        self._today = datetime.now().astimezone().date()
        self._reviewer = Field("reviewer", _("Checked by"), self.app.preferences.reviewer)
        self._approver = Field("approver", _("Approved by"), self.app.preferences.approver)
        self._date = Field("date", _("Date of issue"), str(self._today), longest=20)
        outdated = Message("The record has changed since the last proof. Be sure that the signers know of the changes.")
        self._warnings = [*[outdated] * ready.proof_outdated, *ready.warnings]
        worries = Prose(_lines(self._warnings), classes="worry")
        super().__init__(ready, by, [worries, self._reviewer, self._approver, self._date])

    def heading(self) -> str:
        return labelled(_("Issue the report"), self._ready.edition.number)

    def action_issue(self) -> None:
        """Enter goes to whatever is still wanted, and when nothing is, to the last question."""
        faults = {field: Message("This is needed to issue the report.") for field in self._needed if not field.value}
        try:
            self._signing = Signing(self._reviewer.value, self._approver.value, parse_day(self._date.value))
        except BadInput as problem:
            faults[self._date] = problem.message
        for field in self._needed:
            # A name that the tester has yet to reach is no fault.
            field.complain(faults.get(field) if field.value or field.control is self.focused else None)
        if faults:
            self.set_focus(next(iter(faults)).control)
        elif not self._busy:
            self.app.push_screen(Confirm(self.heading(), self._last_word(), Message("Issue"), self.action_save))

    @property
    def _needed(self) -> tuple[Field, ...]:
        return self._reviewer, self._approver, self._date

    def _last_word(self) -> str:
        ready, signing = self._ready, self._signing
        lines = [
            "\n".join(labelled(*each) for each in self._signed()),
            _("This uses up the number. After any later change, a new report must replace this one."),
            _("It replaces report {number}. Recall the copies of that one.", number=ready.edition.replaces)
            * bool(ready.edition.replaces),
            _lines([*self._warnings, *signing_warnings(ready.trial, signing, self._today)]),
        ]
        return "\n\n".join(filter(None, lines))

    def _signed(self) -> list[tuple[str, str]]:
        signing = self._signing
        return [
            (_("Verdict"), say(verdict_name(self._ready.trial.result.verdict))),
            (_("Checked by"), signing.reviewer),
            (_("Approved by"), signing.approver),
            (_("Date of issue"), str(signing.dated)),
        ]

    def saved(self) -> None:
        signing = self._signing
        self.app.prefer(reviewer=signing.reviewer, approver=signing.approver)
        remember_people(self.app, self._by, signing.reviewer, signing.approver)
