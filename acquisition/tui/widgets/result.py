"""The end of a trial: its verdict, writ large, and what is left to do."""

from textual.app import ComposeResult
from textual.containers import Horizontal, Vertical, VerticalScroll
from textual.widget import Widget

from acquisition.control.snapshot import Snapshot
from acquisition.language import _, say
from acquisition.record.trial import Trial
from acquisition.reports.draft_reasons import draft_reasons
from acquisition.reports.equipment_notes import equipment_reasons
from acquisition.results import labels
from acquisition.tui.marks import sign, tone, verdict_words
from acquisition.tui.widgets.big import BigReading
from acquisition.tui.widgets.text import Prose
from scoring import ITEMS, Item
from scoring.verdict import items_resting_on

_TONES = ("success", "error", "secondary")


def _tint(widget: Widget, status: str) -> None:
    widget.update_classes({f"-{name}": name == tone(status) for name in _TONES})


class ItemCard(Vertical):
    def __init__(self) -> None:
        super().__init__()
        self._heading, self._figure, self._status = Prose(classes="name"), BigReading(3), Prose(classes="status")

    def compose(self) -> ComposeResult:
        yield from (self._heading, self._figure, self._status)

    def show(self, item: Item, *, in_question: bool) -> None:
        look = "incomplete" if in_question else item.status
        _tint(self, look)
        self._heading.show((f"{say(labels.item_name(item.name))} ({item.requirement.unit})", ""))
        self._figure.show(item.display or "--")
        status = f"{sign(look)} {say(labels.status_name(item.status))}".strip()
        self._status.show((f"{status}   {say(labels.limit_text(item.name))}", ""))


class ResultPanel(Widget):
    def __init__(self) -> None:
        super().__init__()
        self._sign, self._verdict, self._notes = BigReading(), Prose(classes="verdict"), Prose()
        self._cards = {name: ItemCard() for name in ITEMS}
        self._trial: Trial | None = None

    def compose(self) -> ComposeResult:
        with Horizontal(classes="banner"):
            yield self._sign
            yield self._verdict
        yield Horizontal(*self._cards.values(), classes="cards")
        with VerticalScroll(classes="notes", can_focus=False):
            yield self._notes

    def show(self, snapshot: Snapshot) -> None:
        if (trial := snapshot.trial) is self._trial:
            return
        self._trial, result = trial, trial.result
        look = "pending" if trial.open_flags else result.verdict
        _tint(self, look)
        word = say(labels.verdict_name(result.verdict)).upper()
        self._sign.show(word, sign={"success": "✓", "error": "✗"}.get(tone(look), ""))
        details = trial.details
        self._verdict.show(
            (verdict_words(result.verdict, look), "bold"),
            (_("Draft: it rests on values in question.") * bool(trial.open_flags), "bold $warning"),
            *((about, "") for about in (details.machine_model, details.client, details.site)),
            (_("Simulated instruments: this is no real test.") * trial.simulated, "bold"),
        )
        doubted = items_resting_on(trial.open_flags)
        for name, card in self._cards.items():
            card.show(result.items[name], in_question=name in doubted)
        self._notes.show(*_left_for_later(snapshot), *_notes(trial))


def _left_for_later(snapshot: Snapshot) -> list[tuple[str, str]]:
    """A lane that is done while it has empty steps, as when tins must dry, says in its prompt what comes next."""
    unfilled = {step.section for step in snapshot.trial.steps if step.id not in snapshot.trial.values}
    waiting = [(say(lane.prompt), "bold") for lane in snapshot.lanes if unfilled.intersection(lane.sections)]
    return [*waiting, (_("Or stay here, and press G and Enter once they are dry."), "bold")] if waiting else []


def _notes(trial: Trial) -> list[tuple[str, str]]:
    conditions = trial.result.conditions
    warnings = [say(note) for note in labels.conditions_notes(conditions)]
    if missing := sum(step.id not in trial.values for step in trial.steps):
        warnings.append(_("Values still missing: {count}. Press V to see them.", count=missing))
    if flagged := len(trial.open_flags):
        warnings.append(_("Values that want a second look: {count}. Press V to review them.", count=flagged))
    if off := [check.instrument for check in trial.checks if check.reading and not check.agrees]:
        warnings.append(_("A check was out of tolerance: {instruments}.", instruments=", ".join(dict.fromkeys(off))))
    if conditions.unanswered:
        warnings.append(_("The report is a draft until you confirm the conditions. Press D to do so."))
    # The other reasons are in the lines above. One of the equipment's may mean measuring again, so it never waits.
    settled = trial.result.verdict in ("pass", "fail") and not (trial.open_flags or conditions.unanswered)
    reasons = draft_reasons(trial) if settled else equipment_reasons(trial)
    warnings += [_("The report will be a draft. {reason}", reason=reason) for reason in reasons]
    return [
        *((f"! {warning}", "$warning") for warning in warnings),
        (_("Press F for the report, or X to export the values."), "bold"),
    ]
