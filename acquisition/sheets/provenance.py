"""The worksheets that make a workbook a raw record: when, with what and by whom each value was taken, and its flags."""

from collections.abc import Iterator, Mapping, Sequence

from rich.cells import cell_len

from acquisition.language import _, say
from acquisition.procedure.steps import Section, step, tin_of
from acquisition.record.equipment import Correction
from acquisition.record.equipment_used import Used, equipment_used, instrument_name
from acquisition.record.equipment_words import FACT_NAMES, correction_text, purpose_name
from acquisition.record.labels import how_name
from acquisition.record.stated_date import date_of_test
from acquisition.record.trial import Trial
from acquisition.record.values import Value, text
from acquisition.record.wording import basis, confirmed_by, flag_statement, step_title, unit_sign
from acquisition.sheets.formulas import Content
from acquisition.sheets.pen import TOP, Pen
from acquisition.sheets.reading import EQUIPMENT, PROVENANCE

_Row = Sequence[Content]


def write_provenance(pen: Pen, trial: Trial) -> None:
    # Each heading, with its column's width in characters.
    columns = {
        _("Entry"): 8,
        _("Time"): 20,
        _("What was measured"): 34,
        _("Value"): 10,
        _("Unit"): 14,
        _("Instrument"): 22,
        _("How"): 18,
        _("Made by"): 22,
        _("Remarks"): 40,
    }
    values = sorted(trial.values.values(), key=lambda value: value.seq)
    note = [_("{label}: {text}", label=_("Date of test"), text=date_of_test(trial) or "/")]
    note += [_("The trial is void: {reason}", reason=text(trial.void.data, "reason"))] if trial.void else []
    _table(pen, _("Each value"), str(PROVENANCE), columns, [_value(trial, value) for value in values], note)

    columns = {say(name): 20 for name in FACT_NAMES.values()} | {
        _("Used for"): 24,
        _("Used on"): 24,
        _("Corrections"): 40,
    }
    rows = [_instrument(used) for used in equipment_used(trial)]
    _table(pen, _("Equipment"), str(EQUIPMENT), columns, rows, [] if rows else [_("None was recorded.")])


def _table(
    pen: Pen, name: str, title: str, columns: Mapping[str, int], rows: Sequence[_Row], notes: Sequence[str]
) -> None:
    page, head = pen.worksheet(name, title), TOP + len(notes)
    for index, note in enumerate(notes, TOP):
        pen.put(page, index, 0, note, "caption")
    for index, (heading, width) in enumerate(columns.items()):
        pen.put(page, head, index, heading, "heading")
        page.set_column(index, index, width)
    for number, row in enumerate(rows, head + 1):
        for index, content in enumerate(row):
            pen.put(page, number, index, content, "figure")
        cells = zip(row, columns.values(), strict=True)
        lines = max(sum(1 + cell_len(line) // width for line in str(cell).split("\n")) for cell, width in cells)
        page.set_row(number, 5 + 15 * lines)
    page.set_landscape()
    page.repeat_rows(head)
    page.freeze_panes(head + 1, 0)


def _value(trial: Trial, value: Value) -> _Row:
    names = dict.fromkeys(instrument_name(trial, part) for part in value.loads or (value,))
    return [
        str(value.seq),
        value.time[:19].replace("T", " "),
        step_title(value.step),
        value.value,
        f"{unit_sign(value.unit)} {basis(value.unit)}".strip(),
        _(", ").join(filter(None, names)),
        say(how_name(value.how)),
        value.operator,
        "\n".join(_remarks(trial, value)),
    ]


def _remarks(trial: Trial, value: Value) -> Iterator[str]:
    if step(value.step).section is Section.TINS and (number := trial.tins.get(tin_of(step(value.step)))):
        yield _("Tin {number}.", number=number)
    if value.reason:
        yield _("{label}: {text}", label=_("Why"), text=value.reason)
    if flags := trial.flags(value.step):
        yield _("Flagged: {flags}.", flags=_(", ").join(map(flag_statement, flags)))
        yield confirmed_by(trial.confirmation(value.step))


def _instrument(used: Used) -> _Row:
    piece, days = used.piece, sorted(used.days)
    return [
        *(piece.name, piece.model, piece.range, piece.serial_number, piece.certificate),
        f"{piece.calibration_due}\n{_('overdue when used')}" if used.overdue else piece.calibration_due,
        _(", ").join(say(purpose_name(purpose)) for purpose in used.purposes),
        "～".join(map(str, dict.fromkeys([*days[:1], *days[-1:]]))),
        "\n".join(map(_correction, used.corrections)),
    ]


def _correction(correction: Correction) -> str:
    entry = correction.entry
    about = (entry.operator, entry.time[:10], text(entry.data, "reason"))
    return _("{what} ({who}).", what=correction_text(correction), who=_(", ").join(filter(None, about)))
