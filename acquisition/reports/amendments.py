"""What was changed or confirmed after it was first recorded, by whom, when and why; and the testers' notes."""

from collections.abc import Iterator
from dataclasses import dataclass

from acquisition.language import _, say
from acquisition.record.details import Details
from acquisition.record.entries import Entry, Kind
from acquisition.record.fold import State, apply
from acquisition.record.history import Fate, Past, history
from acquisition.record.labels import fate_name
from acquisition.record.stated_date import date_in
from acquisition.record.trial import Trial
from acquisition.record.values import read_value, text
from acquisition.record.wording import amount, doubt_statement, flag_statement, step_title
from acquisition.reports.document import BLANK, Block, Cell, Column, Heading, Paragraph, Row, Table
from acquisition.reports.formatting import detail_name, detail_text, listed, moment, sentences
from scoring import ATTESTATIONS

_BEAR_ON_THE_VERDICT = (*ATTESTATIONS, "moisture_points", "moisture_rule", "bulk_density")


def stamp(entry: Entry) -> list[str]:
    return [str(entry.seq), moment(entry.time), entry.operator or BLANK]


def stamp_columns() -> list[Column]:
    """They take 58 parts of 174."""
    return [Column(_("Entry"), 11), Column(_("Time"), 28), Column(_("Made by"), 19)]


def corrections(trial: Trial) -> Iterator[Block]:
    ended = [
        (past.by, past, pasts)
        for pasts in history(trial).values()
        for past in pasts
        if past.by and past.kind is not Kind.CANDIDATE
    ]
    # The loads of a value that was replaced go with it, and are struck through in the list of values.
    whole = {(by.seq, past.value.step) for by, past, _pasts in ended if past.kind is Kind.VALUE}
    ended = [each for each in ended if each[1].kind is Kind.VALUE or (each[0].seq, each[1].value.step) not in whole]
    ended.sort(key=lambda each: each[1].value.seq)
    rows = [(each[0].seq, _correction(*each)) for each in ended] + list(_undone_moves(trial))
    yield Heading(_("Corrections"))
    if not rows:
        yield Paragraph(_("No value was corrected, undone or withdrawn."))
        return
    columns = [Column(_("What was measured"), 48, "left"), Column(_("Old value"), 17), Column(_("New value"), 17)]
    in_order = [row for _seq, row in sorted(rows, key=lambda each: each[0])]
    yield Table([*stamp_columns(), *columns, Column(_("Why"), 34, "left")], in_order, "dense")


def _undone_moves(trial: Trial) -> Iterator[tuple[int, Row]]:
    """They left every value as it was, so no step's history has them."""
    for seq, by in trial.undone.items():
        entry = trial.entries[seq - 1]
        if entry.kind in (Kind.MOVE, Kind.REOPEN):
            name = entry.data["step"]
            what = (
                _moved(entry, entry.data["swaps"][name]) if entry.kind is Kind.MOVE else _("Reopened for more loads.")
            )
            why = Cell(what, _("Later {fate}, in entry {entry}.", fate=fate_name(Fate.UNDONE), entry=by.seq), "struck")
            yield seq, [*stamp(entry), step_title(name), BLANK, BLANK, why]


def _moved(by: Entry, to: str) -> str:
    return sentences([_("Moved to: {step}.", step=step_title(to)), text(by.data, "reason")])


def _correction(by: Entry, past: Past, pasts: list[Past]) -> Row:
    name = step_title(past.value.step)
    if past.kind is Kind.LOAD:
        name = _("{step}: one load", step=name)
    # The first value to stand afterwards. Undoing a correction brings the earlier one back.
    values = (each for each in pasts if each.kind is past.kind is Kind.VALUE and each.fate is not Fate.UNDONE)
    new = next((amount(each.value.quantity) for each in values if not each.by or each.by.seq > by.seq), BLANK)
    old = Cell(amount(past.value.quantity), _("entry {entry}", entry=past.value.seq), "struck")
    if past.fate is Fate.REPLACED:
        why = text(by.data, "reason") or _("Taken again.")
    elif past.fate is Fate.MOVED:
        why = _moved(by, past.to)
    elif past.fate is Fate.REOPENED:
        why = _("Reopened for more loads.")
    elif past.fate is Fate.WITHDRAWN:
        why = _("Withdrawn, since {doubt}.", doubt=doubt_statement("impossible"))
    elif reason := text(by.data, "reason"):
        why = _("Withdrawn, since {doubt}.", doubt=doubt_statement(reason))
    else:
        why = _("Undone.")
    return [*stamp(by), name, old, new, why]


def confirmations(trial: Trial) -> Iterator[Block]:
    """All that were ever made, with those of values that no longer count."""
    undone = trial.undone
    standing = {value.seq for value in trial.values.values()}
    values = {entry.seq: entry for entry in trial.entries if entry.kind is Kind.VALUE}

    def row(entry: Entry) -> Row:
        seq = int(entry.data["flags"][0][0])
        figure = amount(read_value(values[seq]).quantity) if seq in values else BLANK
        counts = seq in standing and entry.action not in undone
        by = undone.get(entry.action)
        end = _("Later {fate}, in entry {entry}.", fate=fate_name(Fate.UNDONE), entry=by.seq) if by else ""
        return [
            *stamp(entry),
            step_title(entry.data["step"]),
            Cell(figure, _("entry {entry}", entry=seq), "plain" if counts else "struck"),
            listed(flag_statement(str(flag)) for _seq, flag in entry.data["flags"]),
            Cell(text(entry.data, "reason") or BLANK, end),
        ]

    if rows := [row(entry) for entry in trial.entries if entry.kind is Kind.CONFIRM and entry.data.get("flags")]:
        columns = [Column(_("What was measured"), 48, "left"), Column(_("Value"), 17)]
        columns += [Column(_("Why it was flagged"), 26, "left"), Column(_("Why it stands"), 25, "left")]
        yield Heading(_("Confirmations of flagged values"))
        yield Table([*stamp_columns(), *columns], rows, "dense")


@dataclass(frozen=True, slots=True)
class Change:
    """Of one detail."""

    entry: Entry
    name: str
    old: str
    new: str
    # Measuring had begun.
    late: bool

    @property
    def overturns(self) -> bool:
        """Someone who had seen values changed what the verdict depends on."""
        return self.late and self.name in _BEAR_ON_THE_VERDICT and self.old != BLANK


def changes(trial: Trial) -> Iterator[Change]:
    """All that bears on the verdict, and anything else that was overwritten or was stated once measuring had begun."""
    undone = trial.undone
    begun = next((entry.action for entry in trial.entries if entry.kind in (Kind.VALUE, Kind.LOAD)), None)
    state = State()
    for entry in trial.entries:
        if entry.kind is not Kind.DETAILS or entry.action in undone:
            continue
        before, late = state.details, begun is not None and entry.action > begun
        apply(state, entry)
        for name in Details.model_fields:
            old, new = detail_text(before, name), detail_text(state.details, name)
            overwritten = name in before.model_fields_set and old != BLANK
            if old != new and (late or overwritten or name in _BEAR_ON_THE_VERDICT):
                yield Change(entry, name, old, new, late)


def changed_details(trial: Trial) -> Iterator[Block]:
    def row(change: Change) -> Row:
        weighty = change.late and change.name in _BEAR_ON_THE_VERDICT
        about = Cell(detail_name(change.name), _("bears on the verdict; after measuring began") if weighty else "")
        old = Cell(change.old, style="plain" if change.old == BLANK else "struck")
        return [*stamp(change.entry), about, old, change.new]

    if rows := [row(change) for change in changes(trial)]:
        columns = [Column(_("Detail"), 57, "left"), Column(_("Old value"), 31), Column(_("New value"), 31)]
        yield Heading(_("Attestations and changes of details"))
        yield Table([*stamp_columns(), *columns], rows, "dense")


def notes(trial: Trial) -> Iterator[Block]:
    undone = trial.undone
    rows: list[Row] = [
        [
            *stamp(entry),
            Cell(str(entry.data.get("text")), say(fate_name(Fate.UNDONE)), "struck")
            if entry.action in undone
            else Cell(_noted(entry), _during(entry)),
        ]
        for entry in trial.entries
        if entry.kind is Kind.NOTE
    ]
    if rows:
        yield Heading(_("Testers' notes"))
        yield Table([*stamp_columns(), Column(_("Note"), 119, "left")], rows, "dense")


def _noted(note: Entry) -> str:
    date = date_in(note)
    return _("The sheet gave the date of the test as {date}.", date=date) if date else text(note.data, "text")


def _during(note: Entry) -> str:
    try:
        return step_title(text(note.data, "step"))
    except ValueError:
        return ""
