"""Step values from columns of figures, and one whole trial that passes."""

from decimal import Decimal

from scoring import Measurements, judge


def column(pattern, figures):
    """`column("soil.#.total", "68.4 71.2")` gives the values of points 1 and 2."""
    figures = figures.split() if isinstance(figures, str) else figures
    return {pattern.replace("#", str(point)): Decimal(figure) for point, figure in enumerate(figures, 1)}


def layers(*figures):
    """Moisture readings: one string of figures for each layer, top first."""
    named = zip(("0-10", "10-20", "20-30"), figures, strict=False)
    return {step: value for layer, row in named for step, value in column(f"moisture.#.{layer}", row).items()}


def tin(point, layer, figures):
    weighed = zip(("empty", "wet", "dry"), figures.split(), strict=False)
    return {f"tin.{point}.{layer}.{part}": Decimal(figure) for part, figure in weighed}


def judged(values, **settings):
    return judge(Measurements(values, **settings))


MOISTURE = layers("19.2 20.4 19.8 20.1 19.5", "21.0 21.9 21.4 20.8 21.9", "22.6 23.3 22.9 22.5 23.2")
DEPTH = column("depth.#.surface", "10.5 10.8 10.2 11.0 10.4 10.6 10.1 10.9 10.7 10.3 10.5") | column(
    "depth.#.bottom", "31.2 30.4 32.0 29.8 31.5 30.9 32.3 30.1 31.0 31.8 30.6"
)
STRAW = (
    column("straw.#.surface", "210 185 260 240 195 225")
    | column("straw.#.buried", "1420 1280 1610 1350 1530 1190")
    | column("straw.#.long", "190 205 230 160 250 175")
)
SOIL = column("soil.#.total", "68.4 71.2 65.9") | column("soil.#.clods", "12.3 15.8 10.4")
WORK = DEPTH | STRAW | SOIL
PASSING = MOISTURE | WORK
DENSITY = (Decimal("1.2"), Decimal("1.25"), Decimal("1.35"))
