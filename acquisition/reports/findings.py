"""What the test found: the summary sheet, the four items, the working conditions and our sampling intervals."""

from collections.abc import Iterator, Sequence
from datetime import date

from acquisition.language import _, say
from acquisition.record.history import history
from acquisition.record.stated_date import stated_date
from acquisition.record.trial import Trial
from acquisition.record.values import How
from acquisition.reports.amendments import changes
from acquisition.reports.document import BLANK, Block, Cell, Column, Field, Form, Heading, Paragraph, Row, Table
from acquisition.reports.formatting import STANDARD, day, detail_name, detail_text, listed, period, sentences
from acquisition.reports.numbering import Edition
from acquisition.reports.statements import variants
from acquisition.results import labels
from devices.messages import Message
from devices.units import plain
from scoring import ATTESTATIONS, MOISTURE_LIMIT, Conditions, ConditionStatus, Item, Layer, Result, Status, Verdict

# In characters.
_HALF_A_ROW = 60


def summary(trial: Trial, edition: Edition, issued: date, draft_reasons: Sequence[Message]) -> Form:
    details, result = trial.details, trial.result

    def stated(*names: str) -> list[Field]:
        return [Field(detail_name(name), detail_text(details, name)) for name in names]

    sides = (details.plot_length_m, details.plot_width_m)
    plot = " × ".join(plain(side) if side else BLANK for side in sides) if any(sides) else BLANK
    taken = [past.value for pasts in history(trial).values() for past in pasts]
    taken = [value for value in taken if value.how not in (How.CORRECTED, How.IMPORTED)]
    testers = dict.fromkeys(filter(None, (*(value.operator for value in taken), details.operator)))
    dates = period(day(value.time) for value in taken) if taken else stated_date(trial) or BLANK
    basis = _("{standard} Operating quality for straw returning combined soil preparation machine", standard=STANDARD)
    pairs = [
        stated("client", "machine_maker"),
        stated("machine_model", "machine_serial"),
        stated("station", "station_address"),
        [*stated("site"), Field(_("Dates of the test"), dates)],
        [*stated("working_width_m"), Field(_("Plot (m)"), plot)],
        [*stated("weather"), Field(detail_name("operator"), listed(testers) or BLANK)],
    ]
    return Form(
        [
            *(row for pair in pairs for row in _side_by_side(pair)),
            [Field(_("Test basis"), basis)],
            [Field(_("Conclusion"), _conclusion(result), f"{dating(edition)}  {issued}", stressed=True)],
            [Field(_("Remarks"), "\n".join(_remarks(trial, edition, draft_reasons)) or BLANK)],
        ]
    )


def _side_by_side(pair: list[Field]) -> list[list[Field]]:
    return [pair] if all(len(field.text) <= _HALF_A_ROW for field in pair) else [[field] for field in pair]


def dating(edition: Edition) -> str:
    return _("Date of the draft") if edition.draft else _("Date of issue")


def _conclusion(result: Result) -> str:
    failed = listed(say(labels.item_name(name)) for name, item in result.items.items() if item.status is Status.FAIL)
    return {
        Verdict.PASS: _("All four items meet {standard}.\nThe operating quality is judged: Pass.", standard=STANDARD),
        Verdict.FAIL: _(
            "These items do not meet {standard}: {items}.\nThe operating quality is judged: Fail.",
            standard=STANDARD,
            items=failed,
        ),
        Verdict.CONDITIONS_NOT_MET: _(
            "The working conditions of {standard}, clause 4, were not met.\nNo verdict is given.", standard=STANDARD
        ),
        Verdict.INCOMPLETE: _("The test is incomplete. No verdict is given yet."),
        Verdict.PENDING: _("All four items are measured. The verdict is pending until the soil moisture is known."),
    }[result.verdict]


def _remarks(trial: Trial, edition: Edition, draft_reasons: Sequence[Message]) -> Iterator[str]:
    """Whatever whoever signs must know without turning the page."""
    conditions = trial.result.conditions
    if edition.replaces:
        yield _("This report replaces report {number}, which is withdrawn.", number=edition.replaces)
    if trial.simulated:
        yield _("The values come from simulated instruments. No machine was tested.")
    if draft_reasons:
        yield sentences([_("This is a draft, not to be signed."), *map(say, draft_reasons)])
    if trial.sheet and stated_date(trial):
        yield _(
            "The values and the date of the test were imported from the sheet {file} on {day}.",
            file=trial.sheet,
            day=day(trial.started),
        )
    elif trial.sheet:
        yield _(
            "The values were imported from the sheet {file} on {day}. "
            "The record does not say when or with what they were taken.",
            file=trial.sheet,
            day=day(trial.started),
        )
    if conditions.status is ConditionStatus.NOT_MET:
        yield sentences(map(say, labels.conditions_notes(conditions)))
    if failed := dict.fromkeys(check.instrument for check in trial.checks if check.reading and not check.agrees):
        yield _("A check was out of tolerance: {instruments}. See the annex.", instruments=listed(failed))
    if overturned := dict.fromkeys(detail_name(each.name) for each in changes(trial) if each.overturns):
        yield _("Changed after measuring began: {details}. See the annex.", details=listed(overturned))
    if trial.details.departures or variants(trial):
        yield _("There were departures from the method. See section 4.")


def _result_columns(first: str) -> list[Column]:
    titles = (_("No."), first, _("Unit"), _("Required"), _("Test result"), _("Judgement"))
    return [Column(title, width) for title, width in zip(titles, (6, 39, 7, 12, 22, 14), strict=True)]


def _judgement(status: str) -> Cell:
    return Cell(say(labels.status_name(status)), style="stressed" if status in ("fail", "not_met") else "plain")


def _so_far(done: int, needed: int) -> Cell:
    return Cell(BLANK, _("{done} of {needed} points measured", done=done, needed=needed) if needed else "")


def results(trial: Trial) -> Iterator[Block]:
    result = trial.result
    judged = result.verdict is not Verdict.CONDITIONS_NOT_MET
    rows: list[Row] = [
        [
            str(number),
            say(labels.item_name(item.name)),
            item.requirement.unit,
            f"≥ {item.requirement.limit}",
            _so_far(item.done, item.needed) if item.status is Status.INCOMPLETE else item.display or _("No value"),
            _judgement(item.status) if judged else _("Not judged"),
        ]
        for number, item in enumerate(result.items.values(), 1)
    ]
    yield Heading(_("Test results"))
    yield Table(_result_columns(_("Test item")), rows, "roomy")


def conditions(trial: Trial) -> Iterator[Block]:
    field = trial.result.conditions
    rows = [_layer(layer, field) for layer in field.layers.values()]
    if field.rule == "mean":
        verdict = _judgement(field.moisture_status)
        rows.append([_("Mean of the three layers"), "%", f"≤ {MOISTURE_LIMIT}", field.display or BLANK, verdict])
    for name in ATTESTATIONS:
        answer = getattr(trial.details, name)
        status = {True: "met", False: "not_met", None: "pending"}[answer]
        found = _("Not answered") if answer is None else detail_text(trial.details, name)
        rows.append([detail_name(name), BLANK, _("Yes"), found, _judgement(status)])
    yield Heading(say(labels.conditions_name()))
    yield Table(_result_columns(_("Condition")), [[str(number), *row] for number, row in enumerate(rows, 1)])
    about = _("Moisture is water per dry mass of soil. The last four rows are the tester's attestations.")
    yield Paragraph(sentences([about, *map(say, labels.conditions_notes(field))]), small=True)


def _layer(layer: Layer, field: Conditions) -> Row:
    if layer.display and layer.source:
        found = Cell(layer.display, say(labels.source_name(layer.source)))
    else:
        found = Cell(BLANK, _("no bulk density")) if layer.lacks_bulk_density else _so_far(layer.done, layer.needed)
    limit, verdict = (f"≤ {MOISTURE_LIMIT}", _judgement(layer.status)) if field.rule == "layer" else (BLANK, BLANK)
    return [say(labels.layer_name(layer.name)), "%", limit, found, verdict]


def intervals(trial: Trial) -> Iterator[Block]:
    def row(item: Item) -> Row:
        shown = f"{item.display} {item.requirement.unit}" if item.display else BLANK
        advice = Cell("\n".join(map(say, labels.advice(item))) or BLANK)
        return [say(labels.item_name(item.name)), say(labels.limit_text(item.name)), shown, advice]

    yield Heading(_("Advice on sampling (ours; not part of the standard)"))
    yield Paragraph(
        _(
            "Other points in the same field would have given other figures. The intervals show by how much: "
            "Student's t for depth and chop rate, Vangel's bounds for uniformity, the ratio estimator for the crushing "
            "rate. They leave out the instruments' uncertainty, and they never change the conclusion."
        )
    )
    columns = [Column(_("Test item"), 26), Column(_("Required"), 14), Column(_("Test result"), 14)]
    yield Table([*columns, Column(_("Advice"), 46, "left")], [row(item) for item in trial.result.items.values()])
