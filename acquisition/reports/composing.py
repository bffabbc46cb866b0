"""Puts a document together: the client's report, the raw record, or the one with the other as its annex."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime

from acquisition.language import _
from acquisition.record.entries import Entry
from acquisition.record.trial import Trial
from acquisition.reports import amendments, calculations, equipment, findings, ledger, moisture, photos, sampling
from acquisition.reports.contents import Contents
from acquisition.reports.document import Block, Document, Ending, Field, Form, Heading, Paragraph, Signatures, Title
from acquisition.reports.formatting import moment
from acquisition.reports.layout import circumstances, client_report, numbered, particulars, photographs
from acquisition.reports.numbering import Edition


def report_and_record(trial: Trial, edition: Edition, contents: Contents) -> Document:
    report = client_report(contents)
    blocks = [
        *report.blocks[:-1],
        Ending(_("End of the report proper. The annex follows.")),
        Title(_("Annex A  Raw Record")),
        *numbered(_record(trial, edition, contents), "A."),
        report.blocks[-1],
    ]
    return replace(report, blocks=blocks)


def raw_record(trial: Trial, edition: Edition, contents: Contents) -> Document:
    """By itself, it must also say what was tested, where and with what."""
    blocks = [
        Title(_("Raw Record"), contents.texts["station"]),
        particulars(contents),
        *circumstances(contents),
        *_record(trial, edition, contents, photographs(contents)),
        Ending(_("End of the raw record. Nothing follows.")),
    ]
    report = client_report(contents)
    number = f"{_('Raw Record')} · {report.number}"
    return replace(report, title=_("Raw Record"), cover=None, number=number, blocks=numbered(blocks))


def _record(trial: Trial, edition: Edition, contents: Contents, pictures: Sequence[Block] = ()) -> Iterator[Block]:
    rounding = _(
        "Figures on the way to a result are shown rounded, but every result is calculated from the unrounded ones."
    )
    yield from moisture.record(trial)
    yield from calculations.depth(trial)
    yield from calculations.straw(trial)
    yield from calculations.soil(trial)
    yield Paragraph(rounding, small=True)
    yield from findings.intervals(trial)
    yield from sampling.plan(trial)
    yield from amendments.corrections(trial)
    yield from amendments.confirmations(trial)
    yield from amendments.changed_details(trial)
    yield from amendments.notes(trial)
    yield from pictures
    yield from photos.account(trial, contents.prints)
    yield from equipment.settings(trial)
    yield from equipment.checks(trial)
    yield from equipment.handling(trial)
    yield from ledger.every_value(trial)
    yield from _integrity(trial, edition)
    yield Signatures([Field(_("Recorded by:"), ""), Field(_("Verified by:"), "")], _("Date:"))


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
