"""Every value, load and doubtful reading of a trial: when, with what and how it was taken, and what became of it."""

from collections.abc import Iterator, Mapping

from acquisition.language import _, say
from acquisition.procedure.prompts import step_name
from acquisition.procedure.steps import Section, step
from acquisition.record.candidates import settlements
from acquisition.record.entries import Kind
from acquisition.record.history import Fate, Past, readings
from acquisition.record.labels import doubt_name, fate_name, flag_name, how_name
from acquisition.record.trial import Trial
from acquisition.record.values import How, Value
from acquisition.reports.document import BLANK, Block, Cell, Column, Heading, Paragraph, Row, Table
from acquisition.reports.formatting import moment, sentences

# A longer name is given once, with a number that stands for it in every row.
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
        Column(_("Value"), 16),
        Column(_("As read"), 17),
        Column(_("Instrument"), 17),
        Column(_("How"), 22),
        Column(_("Made by"), 15),
    ]
    accepted, retaken = settlements(trial)
    ends = {seq: _("Accepted by the tester in entry {entry}.", entry=by.seq) for seq, by in accepted.items()}
    ends |= {seq: _("Entry {entry} counts instead.", entry=by.seq) for seq, by in retaken.items()}
    names = dict.fromkeys(name for past in pasts for name in (past.value.instrument, past.value.operator))
    long = (name for name in names if name and len(name) > _LONGEST_NAME)
    keys = {name: f"[{number}]" for number, name in enumerate(long, 1)}
    if keys:
        yield Paragraph("\n".join(f"{key} {name}" for name, key in keys.items()), small=True)
    yield Table(columns, [_row(trial, past, ends.get(past.value.seq), keys) for past in pasts], "dense")


def _row(trial: Trial, past: Past, end: str | None, keys: Mapping[str, str]) -> Row:
    value = past.value
    name = say(step_name(step(value.step)))
    if past.kind is Kind.LOAD:
        name = _("{step}: one load", step=name)
    if past.fate is not Fate.STANDS:
        amount = Cell(str(value.quantity), style="struck")
    else:
        amount = Cell(str(value.quantity), style="minor" if past.kind is Kind.LOAD else "plain")
    return [
        str(value.seq),
        moment(value.time),
        Cell(name, sentences(_remarks(trial, past, end))),
        amount,
        _as_read(value),
        keys.get(value.instrument, value.instrument) if value.instrument else BLANK,
        say(fate_name(past.fate) if past.kind is Kind.CANDIDATE else how_name(value.how)),
        keys.get(value.operator, value.operator) or BLANK,
    ]


def _as_read(value: Value) -> Cell:
    """With all that leads from the reading to the value."""
    if value.how is How.LOADS:
        return Cell(BLANK)
    terms = [f"− {value.container}"] if value.container else []
    if zero := value.zero and str(value.zero):
        terms.append(_("{amount} (zero)", amount=f"+ {zero[1:]}" if zero.startswith("-") else f"− {zero}"))
    if value.extension:
        terms.append(_("+ {length} (extension)", length=value.extension))
    return Cell(str(value.sent or BLANK), "\n".join(terms))


def _remarks(trial: Trial, past: Past, end: str | None) -> Iterator[str]:
    value = past.value
    yield from _origin(past.formerly)
    if past.kind is Kind.CANDIDATE:
        yield _("In doubt, since {doubt}.", doubt=doubt_name(value.reason))
        yield end or _("Neither accepted nor taken again.")
        return
    if step(value.step).section is Section.TINS:
        yield _("Tin {number}.", number=trial.tin_number(step(value.step)))
    if value.how is How.LOADS and (value.raw or value.sent):
        yield _("Closed by the empty container.")
    if past.by:
        yield _("Later {fate}, in entry {entry}.", fate=fate_name(past.fate), entry=past.by.seq)
    if past.kind is Kind.LOAD and any(load.seq == value.seq for load in trial.loads.get(value.step, ())):
        yield _("Its step is not closed, so it is in no result yet.")
    current = past.kind is Kind.VALUE and past.fate is Fate.STANDS
    for flag in trial.flags(value.step) if current else value.flags:
        yield say(flag_name(flag))


def _origin(formerly: Past | None) -> Iterator[str]:
    if formerly and formerly.by:
        yield from _origin(formerly.formerly)
        if formerly.fate is Fate.MOVED:
            name = step_name(step(formerly.value.step))
            yield _("Moved here in entry {entry} from: {step}.", entry=formerly.by.seq, step=name)
        else:
            yield _("It was the whole value until entry {entry}.", entry=formerly.by.seq)
