"""The raw record of the four items: each point's values, the formulas with those values in them, and charts."""

from collections.abc import Iterator
from fractions import Fraction

from acquisition.language import _, say
from acquisition.procedure.prompts import part_name
from acquisition.procedure.steps import step
from acquisition.record.trial import Trial
from acquisition.reports.charts import chart
from acquisition.reports.document import BLANK, Block, Chart, Charts, Column, Formula, Heading, Paragraph, Row, Table
from acquisition.reports.formatting import figure, term, total_of
from acquisition.reports.statements import read_directly
from acquisition.reports.value_marks import key_to_marks, marked
from acquisition.results.labels import item_name
from scoring import Item


def _titles(word: str, *parts: str) -> dict[str, str]:
    return {part: say(part_name(step(f"{word}.1.{part}"))) for part in parts}


def _digits(trial: Trial, step_id: str) -> str:
    return term(trial.values[step_id].value)


def _caption(number: int) -> str:
    return _("Formula ({number})", number=number)


def _unfinished(item: Item) -> Paragraph:
    return Paragraph(
        _(
            "{item}: not calculated, since {done} of the {needed} points are measured.",
            item=item_name(item.name),
            done=item.done,
            needed=item.needed,
        )
    )


def _against_limit(item: Item) -> Chart:
    unit = item.requirement.unit
    mean = None if item.value is None else (item.value, _("Result {value} {unit}", value=item.display, unit=unit))
    return chart(item, f"{say(item_name(item.name))} ({unit})", limit=True, mean=mean)


def depth(trial: Trial) -> Iterator[Block]:
    item = trial.result.items["depth"]
    points = range(1, item.needed + 1)
    titles = _titles("depth", "surface", "bottom") | {"direct": _("Direct reading")}
    taken = {part for part in titles for point in points if f"depth.{point}.{part}" in trial.values}
    planned = {"direct"} if trial.details.depth_method == "direct" or read_directly(trial) else set()
    if taken - {"direct"} or not planned:
        planned |= {"surface", "bottom"}
    parts = [part for part in titles if part in taken | planned]
    depths = {point: total_of(value) for point, value in item.points.items()}
    rows: list[Row] = [
        [str(point), *(marked(trial, f"depth.{point}.{part}") for part in parts), depths.get(point, BLANK)]
        for point in points
    ]
    columns = [Column(titles[part], 3, unit="cm") for part in parts]
    yield Heading(f"{say(item_name('depth'))} (6.2.1)")
    yield Table([Column(_("Point"), 1), *columns, Column(say(item_name("depth")), 3, symbol="depth", unit="cm")], rows)
    yield from key_to_marks(trial, "depth")
    if item.display:
        numbers = {"total": total_of(item.sums["total"]), "result": item.display}
        yield Formula("depth", {"terms": list(depths.values()), **numbers}, _caption(1))
    else:
        yield _unfinished(item)
    if item.points:
        yield Charts([_against_limit(item)])


def straw(trial: Trial) -> Iterator[Block]:
    chop, uniformity = trial.result.items["chop"], trial.result.items["uniformity"]
    titles = _titles("straw", "surface", "buried", "long")
    rates = {point: figure(rate) for point, rate in chop.points.items()}
    mean = uniformity.sums["mean"] if uniformity.done == uniformity.needed else None
    rows: list[Row] = [
        [
            str(point),
            *(marked(trial, f"straw.{point}.{part}") for part in titles),
            rates.get(point, BLANK),
            BLANK if mean is None else figure(uniformity.points[point] - mean),
        ]
        for point in range(1, chop.needed + 1)
    ]
    columns = [
        Column(_("Point"), 2),
        *(Column(title, 5, symbol=part, unit="g") for part, title in titles.items()),
        Column(_("Chop rate at the point"), 5, symbol="chop", unit="%"),
        Column(_("Difference from the mean"), 5, symbol="deviation", unit="g"),
    ]
    yield Heading(_("Chop rate and mixing uniformity of straw and stubble (6.2.2, 6.2.3)"))
    yield Table(columns, rows)
    yield from key_to_marks(trial, "straw")
    for index, (point, rate) in enumerate(rates.items()):
        masses = {part: _digits(trial, f"straw.{point}.{part}") for part in titles}
        yield Formula("chop-point", {"point": str(point), **masses, "result": rate}, "" if index else _caption(2))
    if chop.display:
        yield Formula("chop", {"terms": list(rates.values()), "result": chop.display}, _caption(3))
    else:
        yield _unfinished(chop)
    yield from _uniformity(trial, uniformity, mean)
    if uniformity.points:
        line = None if mean is None else (mean, _("Mean {value} g", value=figure(mean, 1)))
        buried = chart(uniformity, f"{titles['buried']} (g)", limit=False, mean=line, places=0)
        yield Charts([_against_limit(chop), buried])


def _uniformity(trial: Trial, item: Item, mean: Fraction | None) -> Iterator[Block]:
    if mean is None:
        yield _unfinished(item)
        return
    masses = [_digits(trial, f"straw.{point}.buried") for point in item.points]
    yield Formula("buried-mean", {"terms": masses, "result": figure(mean)}, _caption(4))
    if item.display:
        numbers = {"mean": figure(mean), "squares": figure(item.sums["squares"]), "result": item.display}
        yield Formula("uniformity", numbers, _caption(5))
    else:
        yield Paragraph(
            _("With no straw in the tilled layer at any point, formula (5) has no value and the item fails.")
        )


def soil(trial: Trial) -> Iterator[Block]:
    item = trial.result.items["crushing"]
    totals = {point: trial.values[f"soil.{point}.total"].value for point in item.points}
    crushed = {point: term(total - trial.values[f"soil.{point}.clods"].value) for point, total in totals.items()}
    rows: list[Row] = [
        [
            str(point),
            *(marked(trial, f"soil.{point}.{part}") for part in ("total", "clods")),
            crushed.get(point, BLANK),
            figure(item.points[point]) if point in item.points else BLANK,
        ]
        for point in range(1, item.needed + 1)
    ]
    columns = [
        Column(_("Point"), 2),
        *(Column(title, 6, symbol=part, unit="kg") for part, title in _titles("soil", "total", "clods").items()),
        Column(_("Crushed soil"), 6, symbol="crushed", unit="kg"),
        Column(_("Crushing rate at the point"), 6, unit="%"),
    ]
    yield Heading(f"{say(item_name('crushing'))} (6.2.4)")
    yield Table(columns, rows)
    yield from key_to_marks(trial, "soil")
    if item.display:
        terms = {"crushed": list(crushed.values()), "soil": list(map(term, totals.values()))}
        sums = {"crushed_total": total_of(item.sums["crushed"]), "soil_total": total_of(item.sums["total"])}
        yield Formula("crushing", {**terms, **sums, "result": item.display}, _caption(6))
    else:
        yield _unfinished(item)
    if item.points:
        yield Charts([_against_limit(item)])
