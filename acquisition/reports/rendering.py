"""Makes the file of one edition of a trial's report. It reads no journal and writes nothing."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path

from acquisition.record.trial import Trial
from acquisition.reports.composing import raw_record, report_and_record
from acquisition.reports.contents import contents_of
from acquisition.reports.glyphs import code_of
from acquisition.reports.layout import client_report
from acquisition.reports.logo import read_logo
from acquisition.reports.numbering import Edition
from acquisition.reports.photos import unprinted
from acquisition.reports.typesetting import Printed, typeset
from devices.messages import Message, Problem

_MOST_CHARACTERS_NAMED = 10


class Part(StrEnum):
    BOTH = "both"
    # The client's.
    REPORT = "report"
    RECORD = "record"


@dataclass(frozen=True, slots=True)
class Form:
    """Which file is wanted."""

    part: Part = Part.BOTH
    word: bool = False
    # For Word. None is ours.
    template: Path | None = None
    logo: Path | None = None


@dataclass(frozen=True, slots=True)
class Rendered:
    content: bytes
    # What the user should know about it, a line each.
    remarks: Sequence[Message]


def render(trial: Trial, edition: Edition, draft_reasons: Sequence[Message], form: Form, data: Path) -> Rendered:
    contents = contents_of(trial, edition, draft_reasons, data)
    logo, remarks = None, list(unprinted(trial, contents.prints))
    if form.logo and form.part is not Part.RECORD:
        try:
            logo = read_logo(form.logo)
        except Problem as fault:
            remarks.append(Message("The report has no logo. {why}", why=fault.message))
    if form.word:
        from acquisition.reports.word import word_report

        content, left_out = word_report(contents, form.template, logo)
        return Rendered(content, [*remarks, *left_out])
    if form.part is Part.REPORT:
        document = client_report(contents)
    else:
        document = (raw_record if form.part is Part.RECORD else report_and_record)(trial, edition, contents)
    printed = typeset(document, edition.first_printed, logo)
    return Rendered(printed.pdf, [*remarks, *_lacking(printed)])


def _lacking(printed: Printed) -> Iterator[Message]:
    for character, place in list(printed.lacking.items())[:_MOST_CHARACTERS_NAMED]:
        yield Message(
            'The font lacks "{character}", so it is printed as [{code}]. It first stands at: {place}.',
            character=character,
            code=code_of(character),
            place=place,
        )
    if (more := len(printed.lacking) - _MOST_CHARACTERS_NAMED) > 0:
        yield Message("So are {count} more characters.", count=more)
    if printed.lacking:
        yield Message(
            "The report is valid as it is. If the character is in the trial's details, you can reword them and issue "
            "it again. A note or a reason cannot be edited, but a new note can explain it."
        )
