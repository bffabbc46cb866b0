"""Every value, load and doubtful reading of a trial: when, with what and how it was taken, and what became of it."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from rich.cells import cell_len

from acquisition.language import _, say
from acquisition.procedure.steps import Section, step, tin_of
from acquisition.record.candidates import settlements
from acquisition.record.entries import Kind
from acquisition.record.equipment_used import instrument_name
from acquisition.record.history import Fate, Past, readings
from acquisition.record.labels import fate_name, how_name
from acquisition.record.trial import Trial
from acquisition.record.values import How, Value
from acquisition.record.wording import basis, doubt_statement, flag_statement, step_title, unit_sign
from acquisition.reports.document import BLANK, Block, Cell, Column, Heading, Paragraph, Row, Table
from acquisition.reports.formatting import listed, moment, sentences
from devices.units import Quantity, plain

# A longer name is given once, with a number that stands for it in every row. A Chinese character counts as two.
_LONGEST_NAME = 14


def every_value(trial: Trial) -> Iterator[Block]:
    pasts = readings(trial)
    yield Heading(_("Every value, in the order recorded"))
    if not pasts:
        yield Paragraph(_("Nothing is recorded yet."))
        return
    yield Paragraph(
        _(
            "Values are net of the container. What is struck through does not count. Entry numbers are the journal's, "
            "and times are local."
        ),
        small=True,
    )
    columns = [
        Column(_("Entry"), 11),
        Column(_("Time"), 28),
        Column(_("What was measured"), 48, "left"),
        Column(_("Value"), 15),
        Column(_("As read"), 18),
        Column(_("Instrument"), 18),
        Column(_("How"), 19),
        Column(_("Made by"), 17),
    ]
    accepted, retaken = settlements(trial)
    ends = {seq: _("Accepted by the tester in entry {entry}.", entry=by.seq) for seq, by in accepted.items()}
    ends |= {seq: _("Entry {entry} counts instead.", entry=by.seq) for seq, by in retaken.items()}
    names = dict.fromkeys(name for past in pasts for name in (instrument_name(trial, past.value), past.value.operator))
    long = (name for name in names if name and cell_len(name) > _LONGEST_NAME)
    keys = {name: f"[{number}]" for number, name in enumerate(long, 1)}
    if keys:
        yield Paragraph("\n".join(f"{key} {name}" for name, key in keys.items()), small=True)
    yield Table(columns, [_row(trial, past, ends.get(past.value.seq), keys) for past in pasts], "dense")


def _row(trial: Trial, past: Past, end: str | None, keys: Mapping[str, str]) -> Row:
    value = past.value
    name = step_title(value.step)
    if past.kind is Kind.LOAD:
        name = _("{step}: one load", step=name)
    amount, instrument = _figure(value.quantity), instrument_name(trial, value)
    if past.fate is not Fate.STANDS:
        amount = replace(amount, style="struck")
    elif past.kind is Kind.LOAD:
        amount = replace(amount, style="minor")
    return [
        str(value.seq),
        moment(value.time),
        Cell(name, sentences(_remarks(trial, past, end))),
        amount,
        _as_read(value),
        keys.get(instrument, instrument) or BLANK,
        say(fate_name(past.fate) if past.kind is Kind.CANDIDATE else how_name(value.how)),
        keys.get(value.operator, value.operator) or BLANK,
    ]


def _figure(quantity: Quantity) -> Cell:
    return Cell(f"{plain(quantity.value)} {unit_sign(quantity.unit)}", basis(quantity.unit))


def _as_read(value: Value) -> Cell:
    """With all that leads from the reading to the value."""
    if value.how is How.LOADS:
        return Cell(BLANK)
    terms = [f"− {value.container}"] if value.container else []
    if zero := value.zero and str(value.zero):
        terms.append(_("{amount} (zero)", amount=f"+ {zero[1:]}" if zero.startswith("-") else f"− {zero}"))
    if value.extension:
        terms.append(_("+ {length} (extension)", length=value.extension))
    read = _figure(value.sent) if value.sent else Cell(BLANK)
    return Cell(read.text, "\n".join(terms) or read.note)


def _remarks(trial: Trial, past: Past, end: str | None) -> Iterator[str]:
    value = past.value
    yield from _origin(past.formerly)
    if past.kind is Kind.CANDIDATE:
        yield _("In doubt, since {doubt}.", doubt=doubt_statement(value.reason))
        yield end or _("Neither accepted nor taken again.")
        return
    if step(value.step).section is Section.TINS and (number := trial.tins.get(tin_of(step(value.step)))):
        yield _("Tin {number}.", number=number)
    if value.how is How.LOADS and (value.raw or value.sent):
        yield _("Closed by the empty container.")
    if past.by:
        yield _("Later {fate}, in entry {entry}.", fate=fate_name(past.fate), entry=past.by.seq)
    if past.kind is Kind.LOAD and any(load.seq == value.seq for load in trial.loads.get(value.step, ())):
        yield _("Its step is not closed, so it is in no result yet.")
    current = past.kind is Kind.VALUE and past.fate is Fate.STANDS
    if flags := trial.flags(value.step) if current else value.flags:
        yield _("Flagged: {flags}.", flags=listed(map(flag_statement, flags)))
    if current and (confirmation := trial.confirmation(value.step)):
        yield _("Confirmed in entry {entry}.", entry=confirmation.seq)


def _origin(formerly: Past | None) -> Iterator[str]:
    if formerly and formerly.by:
        yield from _origin(formerly.formerly)
        if formerly.fate is Fate.MOVED:
            name = step_title(formerly.value.step)
            yield _("Moved here in entry {entry} from: {step}.", entry=formerly.by.seq, step=name)
        else:
            yield _("It was the whole value until entry {entry}.", entry=formerly.by.seq)
