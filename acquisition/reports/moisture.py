"""The raw record of soil moisture: readings with their conversion, oven tins, and each layer's mean."""

from collections.abc import Iterator
from dataclasses import replace

from acquisition.language import _, say
from acquisition.procedure.prompts import part_name
from acquisition.procedure.steps import step, tin_of
from acquisition.record.trial import Trial
from acquisition.record.wording import basis, layer_title, printed
from acquisition.reports.document import BLANK, Block, Cell, Column, Formula, Heading, Paragraph, Row, Table
from acquisition.reports.formatting import detail_text, figure, term
from acquisition.reports.value_marks import key_to_marks, marked
from devices.messages import Message
from devices.units import plain
from scoring import LAYERS, Conditions, Source, judge

_WEIGHINGS = ("empty", "wet", "dry")


def record(trial: Trial) -> Iterator[Block]:
    yield Heading(_("Soil moisture (6.1)"))
    read, dried = _alone(trial, "moisture"), _alone(trial, "tin")
    if read.source:
        if dried.source:
            yield Paragraph(_("From the readings:"))
        yield from _readings(trial, read)
    if dried.source:
        yield Paragraph(_("By oven drying:"))
        yield from _tins(trial, dried)
    if not (read.source or dried.source):
        yield Paragraph(_("Not measured."))
    for layer in trial.result.conditions.layers.values():
        if layer.source is Source.OVEN and layer.superseded is not None:
            counts = Message(
                "At {layer} cm the oven's {oven} % counts, in place of the readings' {read} %.",
                layer=layer.name,
                oven=layer.display,
                read=read.layers[layer.name].display,
            )
            yield Paragraph(printed(counts))
    whole = trial.result.conditions
    if whole.rule == "mean" and whole.display:
        terms = [figure(mean) for mean in whole.moisture.values() if mean is not None]
        yield _mean(terms, whole.display, _("Mean of the three layers"))


def _alone(trial: Trial, word: str) -> Conditions:
    """The conditions as one method alone would have them, since the record shows both."""
    values = {name: value for name, value in trial.measurements.values.items() if name.startswith(word)}
    return judge(replace(trial.measurements, values=values)).conditions


def _points(trial: Trial, word: str) -> list[int]:
    begun = {step(name).point for name in trial.values if name.startswith(word)}
    return sorted(begun.union(range(1, (trial.measurements.moisture_points or 0) + 1)))


def _mean(terms: list[str], result: str, caption: str) -> Formula:
    return Formula("moisture-mean", {"terms": terms, "count": str(len(terms)), "result": result}, caption)


def _means(conditions: Conditions) -> Iterator[Block]:
    for layer in conditions.layers.values():
        if layer.display:
            yield _mean(list(map(figure, layer.points.values())), layer.display, layer_title(layer.name))


def _converted(conditions: Conditions, point: int, layer: str) -> str:
    points = conditions.layers[layer].points
    return figure(points[point]) if point in points else BLANK


def _readings(trial: Trial, read: Conditions) -> Iterator[Block]:
    units = set(trial.measurements.moisture_units.values())
    converts, units_differ = units != {"%dry"}, len(units) > 1
    symbol = {"%vol": "by-volume", "%wet": "wet-basis"}[min(units)] if converts and not units_differ else ""
    columns = [Column(_("Point"), 2)]
    for layer in LAYERS:
        if converts:
            columns.append(Column(_("{layer}\nas read", layer=layer_title(layer)), 4, symbol=symbol, unit="%"))
        columns.append(Column(layer_title(layer), 4, symbol="moisture", unit="%"))

    def cells(point: int, layer: str) -> Row:
        name = f"moisture.{point}.{layer}"
        value = Cell(
            marked(trial, name), basis(trial.values[name].unit) if units_differ and name in trial.values else ""
        )
        return [value, _converted(read, point, layer)] if converts else [value]

    rows: list[Row] = [
        [str(point), *(cell for layer in LAYERS for cell in cells(point, layer))]
        for point in _points(trial, "moisture")
    ]
    yield Table(columns, rows)
    yield from key_to_marks(trial, "moisture")
    if "%vol" in units:
        yield Paragraph(
            _(
                "θ is moisture by volume. It is divided by the layer's dry bulk density ρ: {densities} g/cm³, "
                "top layer first.",
                densities=detail_text(trial.details, "bulk_density"),
            )
            if trial.details.bulk_density
            else _("θ is moisture by volume. No bulk density is recorded, so it cannot be converted.")
        )
    if "%wet" in units:
        yield Paragraph(_("w′ is moisture on the wet basis: water per wet mass of soil."))
    yield from _conversions(trial, read)
    yield from _means(read)


def _conversions(trial: Trial, read: Conditions) -> Iterator[Block]:
    """One worked example for each layer and unit."""
    for index, layer in enumerate(read.layers.values()):
        shown = {"%dry"}
        for point, result in layer.points.items():
            value = trial.values[f"moisture.{point}.{layer.name}"]
            if value.unit not in shown:
                shown.add(value.unit)
                numbers = {"reading": term(value.value), "result": figure(result)}
                if trial.details.bulk_density:
                    numbers["density"] = plain(trial.details.bulk_density[index])
                yield Formula("by-volume" if value.unit == "%vol" else "wet-basis", numbers, _where(point, layer.name))


def _where(point: int, layer: str) -> str:
    return printed(Message("Point {point}, {layer} cm", point=point, layer=layer))


def _tins(trial: Trial, dried: Conditions) -> Iterator[Block]:
    def row(point: int, layer: str) -> Row:
        steps = [f"tin.{point}.{layer}.{part}" for part in _WEIGHINGS]
        number = trial.tins.get(tin_of(step(steps[0])), BLANK)
        masses = (marked(trial, name) for name in steps)
        return [str(point), layer_title(layer), number, *masses, _converted(dried, point, layer)]

    titles = [say(part_name(step(f"tin.1.{LAYERS[0]}.{part}"))) for part in _WEIGHINGS]
    columns = [
        Column(_("Point"), 2),
        Column(_("Layer"), 4),
        Column(_("Tin no."), 3),
        *(Column(title, 4, symbol=part, unit="g") for part, title in zip(_WEIGHINGS, titles, strict=True)),
        Column(_("By the oven"), 4, symbol="moisture", unit="%"),
    ]
    yield Table(columns, [row(point, layer) for point in _points(trial, "tin") for layer in LAYERS])
    yield from key_to_marks(trial, "tin")
    examples = (
        (point, layer.name, result) for layer in dried.layers.values() for point, result in layer.points.items()
    )
    if example := next(examples, None):
        point, layer, result = example
        masses = {part: term(trial.values[f"tin.{point}.{layer}.{part}"].value) for part in _WEIGHINGS}
        yield Formula("oven", {**masses, "result": figure(result)}, _where(point, layer))
    yield from _means(dried)
