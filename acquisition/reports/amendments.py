"""What was changed after it was first recorded, by whom, when and why; and the testers' notes."""

from collections.abc import Iterator
from dataclasses import dataclass

from acquisition.language import _, say
from acquisition.procedure.prompts import step_name
from acquisition.procedure.steps import step
from acquisition.record.details import Details
from acquisition.record.entries import Entry, Kind
from acquisition.record.fold import State, apply, undone_actions
from acquisition.record.history import Fate, Past, history
from acquisition.record.labels import doubt_name, fate_name, withdrawal_cause
from acquisition.record.trial import Trial
from acquisition.record.values import text
from acquisition.reports.document import BLANK, Block, Cell, Column, Heading, Paragraph, Row, Table
from acquisition.reports.formatting import detail_name, detail_text, moment, sentences
from scoring import ATTESTATIONS

_BEAR_ON_THE_VERDICT = (*ATTESTATIONS, "moisture_points", "moisture_rule", "bulk_density")


def stamp(entry: Entry) -> list[str]:
    return [str(entry.seq), moment(entry.time), entry.operator or BLANK]


def stamp_columns() -> list[Column]:
    """They take 55 parts of 174."""
    return [Column(_("Entry"), 11), Column(_("Time"), 28), Column(_("Made by"), 16)]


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
    columns = [Column(_("What was measured"), 38, "left"), Column(_("Old value"), 19), Column(_("New value"), 19)]
    in_order = [row for _seq, row in sorted(rows, key=lambda each: each[0])]
    yield Table([*stamp_columns(), *columns, Column(_("Why"), 43, "left")], in_order, "dense")


def _undone_moves(trial: Trial) -> Iterator[tuple[int, Row]]:
    """They left every value as it was, so no step's history has them."""
    for seq, by in undone_actions(trial.entries).items():
        entry = trial.entries[seq - 1]
        if entry.kind in (Kind.MOVE, Kind.REOPEN):
            name = entry.data["step"]
            what = (
                _moved(entry, entry.data["swaps"][name]) if entry.kind is Kind.MOVE else _("Reopened for more loads.")
            )
            why = Cell(what, _("Later {fate}, in entry {entry}.", fate=fate_name(Fate.UNDONE), entry=by.seq), "struck")
            yield seq, [*stamp(entry), say(step_name(step(name))), BLANK, BLANK, why]


def _moved(by: Entry, to: str) -> str:
    return sentences([_("Moved to: {step}.", step=step_name(step(to))), text(by.data, "reason")])


def _correction(by: Entry, past: Past, pasts: list[Past]) -> Row:
    name = say(step_name(step(past.value.step)))
    if past.kind is Kind.LOAD:
        name = _("{step}: one load", step=name)
    # The first value to stand afterwards. Undoing a correction brings the earlier one back.
    values = (each for each in pasts if each.kind is past.kind is Kind.VALUE and each.fate is not Fate.UNDONE)
    new = next((str(each.value.quantity) for each in values if not each.by or each.by.seq > by.seq), BLANK)
    old = Cell(str(past.value.quantity), _("entry {entry}", entry=past.value.seq), "struck")
    if past.fate is Fate.REPLACED:
        why = text(by.data, "reason") or _("Taken again.")
    elif past.fate is Fate.MOVED:
        why = _moved(by, past.to)
    elif past.fate is Fate.REOPENED:
        why = _("Reopened for more loads.")
    elif past.fate is Fate.WITHDRAWN:
        why = _("Withdrawn, since {doubt}.", doubt=doubt_name("impossible"))
    elif reason := text(by.data, "reason"):
        why = _("Withdrawn, since {doubt}.", doubt=withdrawal_cause(reason))
    else:
        why = _("Undone by the tester.")
    return [*stamp(by), name, old, new, why]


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
    undone = undone_actions(trial.entries)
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
    undone = undone_actions(trial.entries)
    rows: list[Row] = [
        [
            *stamp(entry),
            Cell(str(entry.data.get("text")), say(fate_name(Fate.UNDONE)), "struck")
            if entry.action in undone
            else Cell(text(entry.data, "text"), _during(entry)),
        ]
        for entry in trial.entries
        if entry.kind is Kind.NOTE
    ]
    if rows:
        yield Heading(_("Testers' notes"))
        yield Table([*stamp_columns(), Column(_("Note"), 119, "left")], rows, "dense")


def _during(note: Entry) -> str:
    try:
        return say(step_name(step(text(note.data, "step"))))
    except ValueError:
        return ""
