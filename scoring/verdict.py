"""The verdict of clauses 5 and 7.2."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from enum import StrEnum

from scoring.checks import possible_values
from scoring.conditions import Conditions, ConditionStatus, conditions
from scoring.items import Item, Status, chop, crushing, depth, uniformity
from scoring.standard import Measurements


class Verdict(StrEnum):
    CONDITIONS_NOT_MET = "conditions_not_met"
    INCOMPLETE = "incomplete"
    PENDING = "pending"
    PASS = "pass"
    FAIL = "fail"


@dataclass(frozen=True, slots=True)
class Result:
    verdict: Verdict
    quality: Status
    conditions: Conditions
    # By name, in the order of table 1.
    items: Mapping[str, Item]


def judge(measurements: Measurements) -> Result:
    """Never raises. Callers refuse what `impossible` objects to; should any get here, its point is not complete."""
    values = possible_values(measurements)
    items = {item.name: item for item in (depth(values), chop(values), uniformity(values), crushing(values))}
    statuses = {item.status for item in items.values()}
    quality = next(status for status in (Status.INCOMPLETE, Status.FAIL, Status.PASS) if status in statuses)
    field = conditions(measurements, values)
    return Result(_verdict(quality, field.status), quality, field, items)


def without_outlooks(result: Result, steps: Iterable[str]) -> Result:
    """No outlook may rest on these steps' values, which are in question."""
    doubted = items_resting_on(steps)
    items = {name: replace(item, outlook=None) if name in doubted else item for name, item in result.items.items()}
    return replace(result, items=items)


def items_resting_on(steps: Iterable[str]) -> set[str]:
    return {item for step in steps for item in _items_from(step)}


def _items_from(step: str) -> tuple[str, ...]:
    if step.startswith("straw."):
        return ("chop", "uniformity") if step.endswith(".buried") else ("chop",)
    return {"depth": ("depth",), "soil": ("crushing",)}.get(step.partition(".")[0], ())


def _verdict(quality: Status, field: ConditionStatus) -> Verdict:
    if field is ConditionStatus.NOT_MET:
        return Verdict.CONDITIONS_NOT_MET
    if field is ConditionStatus.PENDING and quality is not Status.INCOMPLETE:
        return Verdict.PENDING
    return Verdict(quality)
