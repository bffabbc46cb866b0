"""A result as the JSON that other programs read."""

from collections.abc import Collection
from fractions import Fraction
from typing import Any

from devices.units import plain
from scoring import Conditions, Item, Measurements, Result, rounded


def result_json(
    result: Result, measurements: Measurements, *, simulated: bool = False, open_flags: Collection[str] = ()
) -> dict[str, Any]:
    return {
        **({"simulated": True} if simulated else {}),
        "verdict": result.verdict.value,
        "quality": result.quality.value,
        "conditions": _conditions(result.conditions),
        "items": {name: _item(item) for name, item in result.items.items()},
        "values": {step: plain(value) for step, value in measurements.values.items()},
        "open_flags": [step for step in measurements.values if step in open_flags],
        "moisture_units": {
            step: measurements.moisture_units.get(step, "%dry")
            for step in measurements.values
            if step.startswith("moisture.")
        },
    }


def _figure(value: Fraction | None) -> str | None:
    return None if value is None else plain(rounded(value, 6))


def _conditions(conditions: Conditions) -> dict[str, Any]:
    return {
        "status": conditions.status.value,
        "moisture": {name: _figure(mean) for name, mean in conditions.moisture.items()},
        "mean": _figure(conditions.mean),
        "rule": conditions.rule,
        "source": conditions.source and conditions.source.value,
        "rules_disagree": conditions.rules_disagree,
        "advise_oven": conditions.advise_oven,
        "awaiting_oven": conditions.awaiting_oven,
        "lacks_bulk_density": conditions.lacks_bulk_density,
        "denied": list(conditions.denied),
        "unanswered": list(conditions.unanswered),
    }


def _item(item: Item) -> dict[str, Any]:
    outlook, interval = item.outlook, item.interval
    return {
        "value": _figure(item.value),
        "status": item.status.value,
        "display": item.display,
        "limit": str(item.requirement.limit),
        "unit": item.requirement.unit,
        "points_done": item.done,
        "points_needed": item.needed,
        "provisional": _figure(item.provisional),
        "outlook": outlook
        and {"prospect": outlook.prospect.value, "needed": _figure(outlook.needed), "best": _figure(outlook.best)},
        "interval": interval and {"low": _figure(interval.low), "high": _figure(interval.high)},
        "borderline": item.borderline,
    }
