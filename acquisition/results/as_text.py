"""A result as plain text for a terminal, in the current language."""

from collections.abc import Sequence

from rich.cells import cell_len

from acquisition.language import _, say
from acquisition.results import labels
from scoring import Conditions, Item, Layer, Result


def aligned(rows: Sequence[Sequence[str]], right: Sequence[int] = ()) -> list[str]:
    """Rows as columns, a Chinese character counting as two. `right` lists the columns of figures."""
    widths = [max(map(cell_len, column)) for column in zip(*rows, strict=True)]

    def padded(index: int, text: str) -> str:
        space = " " * (widths[index] - cell_len(text))
        return space + text if index in right else text + space

    return ["  ".join(padded(*cell) for cell in enumerate(row)).rstrip() for row in rows]


def result_text(result: Result, *, simulated: bool = False, open_flags: Sequence[str] = ()) -> str:
    conditions = result.conditions
    rows = [
        [_("Item"), _("Limit"), _("Result"), _("Points"), _("Finding")],
        *map(_item_row, result.items.values()),
        *(_layer_row(layer, conditions) for layer in conditions.layers.values()),
    ]
    if conditions.rule == "mean":
        finding = say(labels.status_name(conditions.moisture_status))
        figure = _figure(conditions.display, None, "%")
        rows.append([_("Soil moisture, mean"), say(labels.limit_text("moisture")), figure, "", finding])
    lines = aligned(rows, right=(2, 3))
    lines += ["", _labelled(say(labels.conditions_name()), say(labels.status_name(conditions.status)))]
    lines += [f"  {say(note)}" for note in labels.conditions_notes(conditions)]
    lines.append(_labelled(_("Verdict"), say(labels.verdict_name(result.verdict))))
    if open_flags:
        lines.append(_labelled(_("Flagged, and neither corrected nor confirmed"), ", ".join(open_flags)))
    if simulated:
        lines.append(_("SIMULATED: these figures come from no real field."))
    advice = [
        ["" if index else say(labels.item_name(item.name)), say(sentence)]
        for item in result.items.values()
        for index, sentence in enumerate(labels.advice(item))
    ]
    if advice:
        lines += ["", _("Advice (not part of the standard; it changes no verdict)")]
        lines += [f"  {line}" for line in aligned(advice)]
    return "\n".join(lines)


def _labelled(label: str, text: str) -> str:
    return _("{label}: {text}", label=label, text=text)


def _item_row(item: Item) -> list[str]:
    figure = _figure(item.display, item.provisional_display, item.requirement.unit)
    name, limit, status = labels.item_name(item.name), labels.limit_text(item.name), labels.status_name(item.status)
    return [say(name), say(limit), figure, f"{item.done}/{item.needed}", say(status)]


def _layer_row(layer: Layer, conditions: Conditions) -> list[str]:
    judged = conditions.rule == "layer"
    return [
        say(labels.layer_name(layer.name)),
        say(labels.limit_text("moisture")) if judged else "",
        _figure(layer.display, layer.provisional_display, "%"),
        f"{layer.done}/{layer.needed}" if layer.needed else "0",
        say(labels.status_name(layer.status)) if judged else "",
    ]


def _figure(final: str | None, provisional: str | None, unit: str) -> str:
    if final is not None:
        return f"{final} {unit}"
    return "-" if provisional is None else _("{figure} {unit} so far", figure=provisional, unit=unit)
