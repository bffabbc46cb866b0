"""Puts a whole report together: cover, findings, statements and the raw record."""

from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime
from itertools import count

from acquisition import __version__
from acquisition.language import _, current_language
from acquisition.record.entries import Entry
from acquisition.record.trial import Trial
from acquisition.reports import amendments, calculations, equipment, findings, ledger, moisture, sampling, statements
from acquisition.reports.document import (
    Block,
    Cover,
    Document,
    Ending,
    Field,
    Form,
    Heading,
    Paragraph,
    Signatures,
    Title,
)
from acquisition.reports.formatting import STANDARD, detail_name, detail_text, moment
from acquisition.reports.numbering import Edition
from devices.messages import Message


def compose(trial: Trial, edition: Edition, issued: date, draft_reasons: Sequence[Message]) -> Document:
    body = [
        Title(_("Test Report"), trial.details.station),
        findings.summary(trial, edition, issued, draft_reasons),
        *_numbered("", findings.results(trial)),
        Signatures([_("Tested by:"), _("Checked by:"), _("Approved by:")], _("Date:")),
    ]
    particulars = [
        *findings.conditions(trial),
        *equipment.instruments(trial),
        *statements.departures(trial),
        *statements.rules(trial),
    ]
    annex = [
        *moisture.record(trial),
        *calculations.depth(trial),
        *calculations.straw(trial),
        *calculations.soil(trial),
        *findings.intervals(trial),
        *sampling.plan(trial),
        *amendments.corrections(trial),
        *amendments.changed_details(trial),
        *amendments.notes(trial),
        *equipment.settings(trial),
        *equipment.checks(trial),
        *equipment.handling(trial),
        *ledger.every_value(trial),
        *_integrity(trial, edition),
    ]
    marks = {_("SIMULATED"): trial.simulated, _("DRAFT"): edition.draft}
    return Document(
        blocks=[
            *body,
            *_numbered("", particulars, first=2),
            Ending(_("End of the report proper. The annex follows.")),
            Title(_("Annex A  Raw Record")),
            Paragraph(
                _(
                    "Figures on the way to a result are shown rounded, but every result is calculated from the "
                    "unrounded ones."
                ),
                small=True,
            ),
            *_numbered("A.", annex),
            Signatures([_("Recorded by:"), _("Verified by:")], _("Date:")),
            Ending(_("End of report. Nothing follows.")),
        ],
        cover=_cover(trial, edition, issued),
        language=current_language(),
        number=_("Report no. {number}", number=edition.number),
        paging=_("Page {page} of {pages}", page="{page}", pages="{pages}"),
        footer=f"{STANDARD} · fieldgauge {__version__} · {_('Record hash')} {edition.hash[:16]}…",
        watermarks=[mark for mark, applies in marks.items() if applies],
    )


def _numbered(prefix: str, blocks: Iterable[Block], first: int = 1) -> list[Block]:
    numbers = count(first)
    return [Heading(f"{prefix}{next(numbers)}  {each.text}") if isinstance(each, Heading) else each for each in blocks]


def _cover(trial: Trial, edition: Edition, issued: date) -> Cover:
    named = ("machine_model", "machine_maker", "client")
    return Cover(
        title=_("Test Report"),
        subject=_("Operating quality of a straw returning combined soil preparation machine"),
        fields=[
            *(Field(detail_name(name), detail_text(trial.details, name)) for name in named),
            Field(_("Test basis"), STANDARD),
            Field(findings.dating(edition), str(issued)),
        ],
        station=trial.details.station,
        notices_title=_("Notices"),
        notices=[
            _("The results cover only this test: this machine, on this plot, under the conditions recorded."),
            _("The report is void unless signed as tested, checked and approved. It is void if altered."),
            _("It may not be reproduced, except in full, without the testing station's written approval."),
            _("A report marked as a draft or as simulated is not evidence of a machine's quality."),
        ],
    )


def _integrity(trial: Trial, edition: Edition) -> Iterator[Block]:
    opening = trial.entries[0]
    last = trial.entries[edition.length - 1]
    software = f"fieldgauge {opening.data.get('software', '')}"
    yield Heading(_("Identity and integrity of the record"))
    yield Form(
        [
            [Field(_("Trial id"), str(opening.data.get("id", trial.id))), Field(_("Recorded with"), software)],
            [Field(_("Record opened"), _zoned(opening)), Field(_("Last entry"), _zoned(last))],
            [Field(_("Unique id"), trial.uid)],
            [Field(_("Final hash (SHA-256)"), edition.hash)],
        ]
    )
    yield Paragraph(
        _(
            "Each entry's hash covers all the entries before it. The hash above is that of entry {length}: if the "
            "stored record passes fieldgauge verify and has this hash there, it is the record that this report was "
            "made from. A hash does not show that a measurement was right.",
            length=edition.length,
        ),
        small=True,
    )


def _zoned(entry: Entry) -> str:
    return f"{moment(entry.time)} UTC{datetime.fromisoformat(entry.time):%z}"
