"""Which flagged values a finding hangs on: if they were wrong, a row of the report could be judged otherwise.

A flagged value is taken to be worth nothing, and the truth to lie anywhere from half the least to twice the most that
the unflagged points gave, or one load more or less. The flagged values of a finding are tried together, since two
slips can each hide the other.
"""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from fractions import Fraction
from statistics import median

from acquisition.record.trial import Trial
from scoring import ITEMS, LAYERS, MOISTURE_LIMIT, Verdict, judge

# The moisture's finding under the rule of the mean. Otherwise each layer is one, as each item is.
MEAN_MOISTURE = "moisture"
_SECTIONS = {"depth": "depth", "chop": "straw", "uniformity": "straw", "crushing": "soil"}
# For a value with no unflagged point to go by: a slip of the decimal point, or of the unit.
_SLIPS = tuple(map(Decimal, ("0.001", "0.01", "0.1", "0.5", "2", "10", "100", "1000")))

_Values = Mapping[str, Decimal]


@dataclass(frozen=True, slots=True)
class _Finding:
    trial: Trial
    name: str

    def takes(self, step: str) -> bool:
        section, _point, part, *_rest = step.split(".")
        if self.name in ITEMS:
            return section == _SECTIONS[self.name]
        return section in ("moisture", "tin") and self.name in (part, MEAN_MOISTURE)

    def margin(self, changes: _Values) -> Fraction | None:
        """How far it is on the good side of its limit. None if there is no finding, as when a value is impossible."""
        measured = self.trial.measurements
        values = {step: value for step, value in measured.values.items() if self.takes(step)}
        result = judge(replace(measured, values={**values, **changes}))
        if item := result.items.get(self.name):
            return None if item.done < item.needed else (item.value or 0) - Fraction(item.requirement.limit)
        moisture = result.conditions.mean if self.name == MEAN_MOISTURE else result.conditions.moisture[self.name]
        return None if moisture is None else MOISTURE_LIMIT - moisture


def decisive_flags(trial: Trial) -> dict[str, list[str]]:
    """For each such step, the findings that hang on it: items' and layers' names, or `MEAN_MOISTURE`."""
    flagged = [step for step in trial.values if trial.flags(step)]
    judged = () if trial.result.verdict is Verdict.CONDITIONS_NOT_MET else ITEMS
    found: dict[str, list[str]] = {}
    for name in (*judged, *(LAYERS if trial.details.moisture_rule == "layer" else [MEAN_MOISTURE])):
        finding = _Finding(trial, name)
        guesses = {step: list(_guesses(trial, step, flagged)) for step in flagged if finding.takes(step)}
        for step in _hangs_on(finding, guesses):
            found.setdefault(step, []).append(name)
    return found


def _hangs_on(finding: _Finding, guesses: Mapping[str, Sequence[_Values]]) -> list[str]:
    if not guesses or (recorded := finding.margin({})) is None:
        return []
    passes = recorded >= 0
    # A probe's reading that the oven superseded has no say, nor has surface straw in the uniformity.
    steps = [step for step in guesses if any(finding.margin(guess) not in (recorded, None) for guess in guesses[step])]
    # Uniformity worsens in both directions, so one outlier at a time may be a dead end. Hence the second start.
    typical = {name: value for step in steps for name, value in guesses[step][0].items()}
    for changes in ({}, typical):
        for step in steps:
            tried = [changes, *({**changes, **guess} for guess in guesses[step])]
            margins = [(margin, each) for each in tried if (margin := finding.margin(each)) is not None]
            if margins:
                margin, changes = (min if passes else max)(margins, key=lambda each: each[0])
                if (margin >= 0) != passes:
                    return steps
    return []


def _guesses(trial: Trial, step: str, flagged: Sequence[str]) -> Iterator[_Values]:
    """What might have been true in its place, the likeliest first."""
    values = trial.measurements.values
    if (own := _figure(values, step)) is None:
        return
    section, _point, *parts = step.split(".")
    points = {name.split(".")[1] for name in values if name.startswith(section)}
    peers = (".".join((section, point, *parts)) for point in points)
    alike = (peer for peer in peers if peer in values and trial.values[peer].unit == trial.values[step].unit)
    others = [figure for peer in alike if peer not in flagged and (figure := _figure(values, peer)) is not None]
    figures = [median(others), min(others) / 2, max(others) * 2] if others else [(own or 1) * slip for slip in _SLIPS]
    if section in ("straw", "soil"):
        figures += [own - load.value for load in trial.values[step].loads]
        figures += [own + load.value for load in trial.left_in_doubt.get(step, ())]
    for figure in figures:
        yield _giving(values, step, figure)


def _parts(values: _Values, step: str, *parts: str) -> list[Decimal] | None:
    names = [f"{step.rpartition('.')[0]}.{part}" for part in parts]
    return [values[name] for name in names] if all(name in values for name in names) else None


def _figure(values: _Values, step: str) -> Decimal | None:
    """What can be compared between points: not a distance but the depth, and not a tin's mass but its moisture."""
    if step.startswith("tin"):
        masses = _parts(values, step, "empty", "wet", "dry")
        return (masses[1] - masses[2]) / (masses[2] - masses[0]) if masses and masses[2] > masses[0] else None
    if step.startswith("depth") and not step.endswith("direct"):
        distances = _parts(values, step, "surface", "bottom")
        return distances[1] - distances[0] if distances else None
    return values[step]


def _giving(values: _Values, step: str, figure: Decimal) -> _Values:
    """The change that gives the step's point this figure."""
    point = step.rpartition(".")[0]
    if step.startswith("tin"):
        empty, dry = values[f"{point}.empty"], values[f"{point}.dry"]
        return {f"{point}.wet": dry + figure * (dry - empty)}
    if step.startswith("depth") and not step.endswith("direct"):
        return {f"{point}.bottom": values[f"{point}.surface"] + figure}
    return {step: figure}
