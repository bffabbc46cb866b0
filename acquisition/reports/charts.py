"""An item's points as a bar chart, with round figures on its axis."""

from fractions import Fraction
from itertools import count
from math import ceil, floor, log10

from acquisition.language import _
from acquisition.reports.document import Chart, Mark
from acquisition.reports.formatting import figure
from scoring import Item


def round_step(span: float, most: int) -> float:
    """The least of 1, 2, 5, 10, 20 and so on, or their tenths, that crosses the span in at most so many steps."""
    steps = (digit * 10.0**power for power in count(floor(log10(span / most))) for digit in (1, 2, 5))
    return next(step for step in steps if step * most >= span)


def chart(item: Item, title: str, *, limit: bool, mean: tuple[Fraction, str] | None, places: int = 1) -> Chart:
    """The bars start at zero, so that their heights compare. `mean` is a line and its legend."""
    requirement = item.requirement
    highest = max(map(float, [*item.points.values(), requirement.limit if limit else 1]))
    step = round_step(highest, 6)
    steps = ceil(highest / step)

    def mark(value: Fraction | float, text: str) -> Mark:
        return Mark(float(value) / (steps * step), text)

    points = (item.points.get(point) for point in range(1, item.needed + 1))
    legend = _("Limit {limit} {unit}", limit=requirement.limit, unit=requirement.unit)
    return Chart(
        title,
        _("Point"),
        ticks=[mark(index * step, f"{index * step:g}") for index in range(steps + 1)],
        bars=[None if value is None else mark(value, figure(value, places)) for value in points],
        limit=mark(requirement.limit, legend) if limit else None,
        mean=mean and mark(*mean),
    )
