"""Where the contents stand on the client's pages. The PDF is set from this, and our Word template is made from it."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import count

from acquisition.language import _, current_language, say
from acquisition.reports import equipment, findings
from acquisition.reports.contents import Contents
from acquisition.reports.document import (
    Block,
    Clauses,
    Column,
    Cover,
    Document,
    Ending,
    Field,
    Form,
    Heading,
    Paragraph,
    Pictures,
    Signatures,
    Table,
    Title,
)
from acquisition.reports.formatting import STANDARD, detail_name
from acquisition.results.labels import conditions_name
from devices.messages import Message

# In characters.
_HALF_A_ROW = 60
# The others are details, and have those names.
_LABELS = {
    "issue_date": Message("Date of issue"),
    "station_contact": Message("Station's contact"),
    "testers": Message("Tester"),
    "plot": Message("Plot (m)"),
    "basis": Message("Test basis"),
    "sampling": Message("Sampling"),
    "conclusion": Message("Conclusion"),
    "remarks": Message("Remarks"),
}
# The boxes of each row. A body's name has a row to itself, since half of one would break it.
_PARTICULARS = (
    ("sample_name", "sample_number"),
    ("machine_model", "machine_serial"),
    ("sample_state", "sample_received"),
    ("machine_maker",),
    ("client",),
    ("client_address",),
    ("client_contact", "test_kind"),
    ("site",),
    ("test_date", "testers"),
    ("basis",),
)
_CIRCUMSTANCES = (
    ("tractor", "speed"),
    ("working_width_m", "plot"),
    ("soil_type", "weather"),
    ("stubble",),
    ("sampling",),
)


def columns_of(table: str) -> Sequence[Column]:
    if table == "instruments":
        return equipment.instrument_columns()
    return findings.judged_columns(_("Test item") if table == "results" else _("Condition"))


def _field(contents: Contents, name: str) -> Field:
    return Field(say(_LABELS[name]) if name in _LABELS else detail_name(name), contents.texts[name])


def _rows(contents: Contents, names: Iterable[Sequence[str]]) -> Iterator[list[Field]]:
    for row in names:
        fields = [_field(contents, name) for name in row]
        yield from [fields] if all(len(each.text) <= _HALF_A_ROW for each in fields) else ([each] for each in fields)


def particulars(contents: Contents, *before_the_remarks: Field) -> Form:
    last = (*before_the_remarks, _field(contents, "remarks"))
    return Form([*_rows(contents, _PARTICULARS), *([field] for field in last)])


def circumstances(contents: Contents) -> Iterator[Block]:
    """What the raw record needs too, when it stands alone."""
    yield Heading(say(conditions_name()))
    yield Form(list(_rows(contents, _CIRCUMSTANCES)))
    yield Table(columns_of("conditions"), contents.tables["conditions"], key="conditions")
    yield Paragraph(contents.texts["conditions_note"], small=True)
    yield Heading(_("Instruments used"))
    if rows := contents.tables["instruments"]:
        yield Table(columns_of("instruments"), rows, "dense", "instruments")
    if note := contents.texts["instruments_note"]:
        yield Paragraph(note, small=bool(rows))
    yield Heading(_("Departures from the method"))
    yield Paragraph(contents.texts["departures"])


def photographs(contents: Contents) -> list[Block]:
    return [Heading(_("Photos")), Pictures(contents.pictures)] if contents.pictures else []


def numbered(blocks: Iterable[Block], prefix: str = "") -> list[Block]:
    numbers = count(1)
    return [Heading(f"{prefix}{next(numbers)}  {each.text}") if isinstance(each, Heading) else each for each in blocks]


def client_report(contents: Contents) -> Document:
    texts = contents.texts
    sealed = "\n".join((_("(the station's seal)"), f"{say(_LABELS['issue_date'])}  {texts['issue_date']}"))
    roles = {"operator": _("Tested by:"), "reviewer": _("Checked by:"), "approver": _("Approved by:")}
    blocks = [
        Title(_("Test Report"), texts["station"]),
        particulars(contents, Field(say(_LABELS["conclusion"]), texts["conclusion"], sealed, stressed=True)),
        Heading(_("Test results")),
        Table(columns_of("results"), contents.tables["results"], "roomy", "results"),
        Signatures([Field(role, texts[name]) for name, role in roles.items()], _("Date:")),
        *circumstances(contents),
        Heading(_("Decision rule, and our readings of the standard")),
        Paragraph(texts["decision_rule"]),
        Clauses(contents.lists["rules"], "rules"),
        # Last, so that a Word report without any skips no number.
        *photographs(contents),
        Ending(_("End of report. Nothing follows.")),
    ]
    return Document(
        title=_("Test Report"),
        blocks=numbered(blocks),
        cover=_cover(contents),
        language=current_language(),
        number=_("Report no. {number}", number=texts["report_number"]),
        paging=_("Page {page} of {pages}", page="{page}", pages="{pages}"),
        footer=f"{STANDARD} · {texts['software']} · {_('Record hash')} {texts['short_hash']}",
        watermarks=contents.marks,
        names=contents.names,
    )


def _cover(contents: Contents) -> Cover:
    named = ("sample_name", "machine_model", "machine_maker", "client", "test_kind", "issue_date")
    return Cover(
        title=_("Test Report"),
        subject=_("Operating quality of a straw returning combined soil preparation machine"),
        fields=[_field(contents, name) for name in named],
        station=contents.texts["station"],
        accreditation=_("(accreditation mark)"),
        seal=_("(the station's seal)"),
        notices_title=_("Notices"),
        notices=Clauses(contents.lists["notices"], "notices"),
        contacts=[_field(contents, name) for name in ("station_address", "station_contact")],
    )
