"""The four items against their limits, the working conditions and the verdict."""

from dataclasses import dataclass
from fractions import Fraction

from textual.content import Content

from acquisition.language import _, say
from acquisition.record.trial import Trial
from acquisition.results import labels
from acquisition.tui.columns import plain, row, widest, wrapped
from acquisition.tui.marks import marked, meter, tone, verdict_badge
from acquisition.tui.widgets.text import Fitted
from devices.messages import Message
from scoring import MOISTURE_LIMIT, Conditions, Item, Prospect, Result
from scoring.verdict import items_resting_on

_METER_WIDTH = 20
# Where the limit lies along a meter.
_LIMIT_AT = 0.7


@dataclass(frozen=True, slots=True)
class _Row:
    cells: list[Content | str]
    meter: Content
    notes: list[str]
    worrying: bool = False


def _value(final: str | None, so_far: str | None, unit: str) -> Content:
    """A figure from only some of the points is in brackets."""
    if final:
        return Content.styled(f"{final} {unit:<2}", "bold")
    return Content.styled(f"({so_far}) {unit:<2}" if so_far else "-   ", "$secondary")


def _meter(figure: Fraction | None, limit: int, status: str) -> Content:
    return meter(float((figure or 0) / limit) * _LIMIT_AT, _METER_WIDTH, tone(status), _LIMIT_AT)


def _item_row(item: Item, *, in_question: bool) -> _Row:
    done = f"{item.done}/{item.needed}" if item.status == "incomplete" else say(labels.status_name(item.status))
    # A finding that rests on a value in question gets no tick, no colour and no advice.
    status = "incomplete" if in_question else item.status
    advice = [Message("A value wants a second look.")] if in_question else labels.advice(item)
    return _Row(
        [
            say(labels.item_name(item.name)),
            _value(item.display, item.provisional_display, item.requirement.unit),
            plain(say(labels.limit_text(item.name)), "$secondary"),
            marked(status, done),
        ],
        _meter(item.provisional if item.value is None else item.value, item.requirement.limit, status),
        [say(sentence) for sentence in advice],
        in_question or item.borderline or bool(item.outlook and item.outlook.prospect is Prospect.OUT_OF_REACH),
    )


def _conditions_row(conditions: Conditions) -> _Row:
    """Its figure is the one that is judged: the wettest layer's, or the mean."""
    layers = conditions.layers.values()
    wettest = max(layers, key=lambda layer: layer.mean or layer.provisional or 0)
    if conditions.rule == "mean":
        figure, value = conditions.mean, _value(conditions.display, None, "%")
    else:
        figure, value = wettest.mean or wettest.provisional, _value(wettest.display, wettest.provisional_display, "%")
    each = " / ".join(layer.display or layer.provisional_display or "-" for layer in layers)
    status = marked(conditions.status, say(labels.status_name(conditions.status)))
    return _Row(
        [say(labels.conditions_name()), value, plain(say(labels.limit_text("moisture")), "$secondary"), status],
        _meter(figure, MOISTURE_LIMIT, conditions.moisture_status),
        [_("Moisture {layers} %", layers=each)] if any(layer.points for layer in layers) else [],
    )


class Scoreboard(Fitted):
    """On a finished trial, `full`, it leaves the verdict and the conditions' notes to the panel above."""

    _trial: Trial | None = None
    _full = False

    def show(self, trial: Trial, *, full: bool) -> None:
        if trial is not self._trial or full != self._full:
            self._trial, self._full = trial, full
            self.changed()

    def lines(self, width: int) -> list[Content]:
        if self._trial is None:
            return []
        result, roomy = self._trial.result, width >= 105
        doubted = items_resting_on(self._trial.open_flags)
        rows = [_item_row(item, in_question=name in doubted) for name, item in result.items.items()]
        rows.append(_conditions_row(result.conditions))
        table = [[*each.cells[:3], *[each.meter] * (width >= 135), each.cells[3]] for each in rows]
        widths, gap = widest(table), 3 if roomy else 1
        widths[1], widths[-1] = max(widths[1], 9), max(widths[-1], 9)
        indent = sum(widths) + gap * len(widths)
        lines = []
        for each, cells in zip(rows, table, strict=True):
            notes = each.notes if roomy or self._full else each.notes[-1:]
            texts = wrapped("  ".join(notes), width - indent)
            if len(texts) > 1:
                texts = [line for note in notes for line in wrapped(note, width - indent)]
            style = "bold $warning" if each.worrying else "$secondary"
            start = row(cells, widths, "<>", gap) + " " * gap
            for text in texts or [""]:
                lines.append(start + Content.styled(text, style))
                start = Content(" " * indent)
        return lines if self._full else [*lines, *_verdict(result, width)]


def _verdict(result: Result, width: int) -> list[Content]:
    start = verdict_badge(result.verdict) + "  "
    notes = [say(note) for note in labels.conditions_notes(result.conditions)[:1]]
    first, *rest = wrapped("".join(notes), width - start.cell_length) or [""]
    indent = " " * start.cell_length
    return [start + Content.styled(first, "$warning"), *(Content.styled(indent + line, "$warning") for line in rest)]
