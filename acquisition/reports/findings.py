"""What the test found: the conclusion, the four items, the working conditions and our sampling intervals."""

from collections.abc import Iterator

from acquisition.language import _, say
from acquisition.record.trial import Trial
from acquisition.record.wording import printed
from acquisition.reports.document import BLANK, Block, Cell, Column, Heading, Paragraph, Row, Table
from acquisition.reports.formatting import STANDARD, detail_name, detail_text, listed, sentences
from acquisition.results import labels
from scoring import ATTESTATIONS, MOISTURE_LIMIT, Conditions, Item, Layer, Result, Status, Verdict


def conclusion(result: Result) -> str:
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


def judged_columns(first: str) -> list[Column]:
    return [
        Column(_("No."), 6, key="no"),
        Column(first, 39, key="name"),
        Column(_("Unit"), 7, key="unit"),
        Column(_("Required"), 12, key="required"),
        Column(_("Test result"), 22, key="result"),
        Column(_("Judgement"), 14, key="judgement"),
    ]


def _judgement(status: str) -> Cell:
    return Cell(say(labels.status_name(status)), style="stressed" if status in ("fail", "not_met") else "plain")


def _so_far(done: int, needed: int) -> Cell:
    return Cell(BLANK, _("{done} of {needed} points measured", done=done, needed=needed) if needed else "")


def results(trial: Trial) -> list[Row]:
    result = trial.result
    judged = result.verdict is not Verdict.CONDITIONS_NOT_MET
    return [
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


def conditions(trial: Trial) -> list[Row]:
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
    return [[str(number), *row] for number, row in enumerate(rows, 1)]


def conditions_note(field: Conditions) -> str:
    notes = [
        _("Moisture is water per dry mass of soil. The last four rows are the tester's attestations."),
        *map(printed, labels.conditions_causes(field)),
    ]
    if field.awaiting_oven:
        notes.append(_("Oven tins are still to be weighed."))
    elif field.advise_oven:
        notes.append(_("The probe's result is near the limit, and was not verified by oven drying."))
    return sentences(notes)


def _layer(layer: Layer, field: Conditions) -> Row:
    if layer.display and layer.source:
        found = Cell(layer.display, say(labels.source_name(layer.source)))
    else:
        found = Cell(BLANK, _("no bulk density")) if layer.lacks_bulk_density else _so_far(layer.done, layer.needed)
    limit, verdict = (f"≤ {MOISTURE_LIMIT}", _judgement(layer.status)) if field.rule == "layer" else (BLANK, BLANK)
    return [printed(labels.layer_name(layer.name)), "%", limit, found, verdict]


def _interval(item: Item) -> Iterator[str]:
    if item.interval:
        low, high = (end and f"{end} {item.requirement.unit}" for end in labels.interval_ends(item, item.interval))
        span = _("from {low} to {high}", low=low, high=high) if low else _("up to {high}", high=high)
        yield _("95 % interval: {span}", span=span)
    if item.borderline:
        yield _("Borderline: other points might decide otherwise.")


def intervals(trial: Trial) -> Iterator[Block]:
    def row(item: Item) -> Row:
        shown = f"{item.display} {item.requirement.unit}" if item.display else BLANK
        advice = Cell("\n".join(_interval(item)) or BLANK)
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
