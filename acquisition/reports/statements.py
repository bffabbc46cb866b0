"""What the report declares: departures from the method, the decision rule and our readings of the standard."""

from collections.abc import Iterator

from acquisition.language import _
from acquisition.record.trial import Trial
from acquisition.reports.formatting import listed
from scoring import DEPTH_POINTS


def read_directly(trial: Trial) -> list[int]:
    """The depth points whose figure is a direct reading. Where both distances were taken too, they count."""
    return [
        point
        for point in range(1, DEPTH_POINTS + 1)
        if f"depth.{point}.direct" in trial.values
        and not all(f"depth.{point}.{part}" in trial.values for part in ("surface", "bottom"))
    ]


def variants(trial: Trial) -> list[str]:
    found = []
    direct = read_directly(trial)
    if len(direct) == DEPTH_POINTS:
        found.append(_("Declared variant: depth was read directly, not as two distances from a datum (6.2.1)."))
    elif direct:
        found.append(
            _(
                "Declared variant: depth was read directly, not as two distances from a datum (6.2.1), "
                "at points {points}.",
                points=listed(map(str, direct)),
            )
        )
    if trial.details.depth_from == "untilled":
        found.append(_("Declared variant: depth was measured from the untilled surface, not the worked one (6.2.1)."))
    return found


def departures(trial: Trial) -> list[str]:
    return [*variants(trial), *filter(str.strip, trial.details.departures.splitlines())]


def sampling(trial: Trial) -> str:
    if trial.plan is None:
        return _("Clause 6 of the standard. The points' places were not recorded.")
    return _("Clause 6 of the standard, with a plan drawn at random. The raw record has the plan.")


def decision_rule() -> str:
    return _(
        "Under the working conditions of clause 4, the operating quality passes only if all four items pass (7.2). "
        "The standard leaves the following open. These choices are ours, not the standard's."
    )


def rules(trial: Trial) -> Iterator[str]:
    """Only those that this trial calls on."""
    yield _(
        "A result is compared with its limit unrounded (the full-value comparison of GB/T 8170), with no "
        "allowance for uncertainty. A result equal to its limit passes. No value is dropped as an outlier."
    )
    yield _(
        "Results are shown to one decimal, rounded once, half to even. More decimals are shown where one would "
        "put the figure on the wrong side of its limit."
    )
    yield _("Formula (5) is printed without its outer brackets. We read it as (1 − standard deviation ÷ mean) × 100.")
    if trial.details.moisture_rule == "layer":
        yield _("The mean moisture of each of the three layers must be at most 25 %.")
    else:
        yield _("The mean moisture of the three layers together must be at most 25 %.")
    units = trial.measurements.moisture_units.values()
    if "%vol" in units:
        yield _("A probe's moisture by volume is divided by the layer's dry bulk density.")
    if units and any(name.startswith("tin") for name in trial.values):
        yield _("Where a layer has complete oven results, they count in place of the readings.")
    if not variants(trial):
        yield _("Depth is measured from the worked surface, by two distances from a datum.")
