"""The words for a result, shared by the screens, the report and the commands."""

from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from math import ceil

from devices.messages import Message
from devices.units import plain
from scoring import (
    ITEMS,
    MOISTURE_LIMIT,
    Conditions,
    Impossible,
    Interval,
    Item,
    Outlook,
    Prospect,
    Rule,
    Status,
    Unusual,
    display,
    rounded,
)

_ITEMS = {
    "depth": Message("Tillage depth"),
    "chop": Message("Chop rate"),
    "uniformity": Message("Mixing uniformity"),
    "crushing": Message("Soil crushing rate"),
}
_STATUSES = {
    "pass": Message("Pass"),
    "fail": Message("Fail"),
    "incomplete": Message("Incomplete"),
    "met": Message("Met"),
    "not_met": Message("Not met"),
    "pending": Message("Pending"),
}
_VERDICTS = {
    "incomplete": Message("Test incomplete"),
    "conditions_not_met": Message("Conditions not met; no verdict"),
    "damaged": Message("Damaged"),
    "other_standard": Message("Another standard"),
}
_SOURCES = {
    "oven": Message("oven drying"),
    "probe": Message("probe and bulk density"),
    "direct": Message("read by mass"),
    "mixed": Message("differs by layer"),
}
_MOISTURE_RULES = {"layer": Message("each layer"), "mean": Message("mean of the layers")}
_ATTESTATIONS = {
    "maize": Message("The crop is maize"),
    "untilled_field": Message("The field is untilled and covered in straw"),
    "machine_in_order": Message("The machine is adjusted and in good order"),
    "skilled_driver": Message("The driver is skilled"),
}
_UNUSUAL = {
    Unusual.SHALLOW: Message("Unusually shallow. Check the gauge's unit and zero."),
    Unusual.DEEP: Message("Unusually deep. Check the gauge's unit and zero."),
    Unusual.FAR_FROM_DATUM: Message("Over 2 m from the datum. Check the gauge's unit."),
    Unusual.LITTLE_STRAW: Message("Unusually little straw. Check the scale's unit."),
    Unusual.MUCH_STRAW: Message("Unusually much straw. Check the scale's unit, and for soil in the bag."),
    Unusual.LIGHT_SOIL: Message("Light for the tilled depth. Is a load missing?"),
    Unusual.HEAVY_SOIL: Message("Heavy for the tilled depth. Was a load or the container counted too?"),
    Unusual.VERY_DRY: Message("Unusually dry. Check the sample, or that the probe is in the soil."),
    Unusual.VERY_WET: Message("Unusually wet. Check the sample and the unit."),
    Unusual.ODD_SAMPLE: Message("An unusual amount of soil for a tin. Check the scale's unit."),
}
_UNITS = {"depth": "cm", "straw": "g", "soil": "kg", "tin": "g", "moisture": "%"}


def item_name(name: str) -> Message:
    return _ITEMS[name]


def limit_text(name: str) -> Message:
    """For an item's name, or "moisture": `≥ 18 cm`."""
    if name == "moisture":
        return Message("≤ {limit} {unit}", limit=MOISTURE_LIMIT, unit="%")
    return Message("≥ {limit} {unit}", limit=ITEMS[name].limit, unit=ITEMS[name].unit)


def status_name(status: str) -> Message:
    """For an item's status, or the conditions'."""
    return _STATUSES[status]


def verdict_name(verdict: str) -> Message:
    return _VERDICTS.get(verdict) or _STATUSES[verdict]


def conditions_name() -> Message:
    return Message("Working conditions")


def layer_name(layer: str) -> Message:
    return Message("Soil moisture, {layer} cm", layer=layer)


def source_name(source: str) -> Message:
    return _SOURCES[source]


def moisture_rule_name(rule: str) -> Message:
    return _MOISTURE_RULES[rule]


def attestation_name(name: str) -> Message:
    return _ATTESTATIONS[name]


def conditions_causes(conditions: Conditions) -> list[Message]:
    """Why the conditions stand as they do, the weightiest first."""
    notes = [Message("Answered no: {attestation}.", attestation=attestation_name(name)) for name in conditions.denied]
    if conditions.rule == "layer":
        notes += [
            Message("Too wet at {layer} cm: {value} %.", layer=layer.name, value=layer.display)
            for layer in conditions.layers.values()
            if layer.status == "not_met"
        ]
    elif conditions.moisture_status == "not_met":
        notes.append(Message("Too wet: the layers' mean is {value} %.", value=conditions.display))
    if conditions.rules_disagree:
        notes.append(
            Message("Met by the layers' mean, {value} %, though one layer or more is over.", value=conditions.display)
            if conditions.rule == "mean"
            else Message("The layers' mean, {value} %, would meet the limit.", value=conditions.display)
        )
    return notes


def conditions_notes(conditions: Conditions) -> list[Message]:
    """The causes, and what to do about them."""
    notes = conditions_causes(conditions)
    if conditions.lacks_bulk_density:
        notes.append(Message("The probe reads % by volume: enter the bulk density, or use the oven."))
    if conditions.awaiting_oven:
        notes.append(Message("Oven tins are not all weighed. Their result will count once they are."))
    elif conditions.advise_oven:
        notes.append(Message("Too near 25 % for a probe to tell. Confirm by oven."))
    return notes


def advice(item: Item) -> list[Message]:
    """The outlook while points remain, then the sampling interval. Empty before the first point."""
    if item.outlook:
        return _outlook(item, item.outlook)
    if item.interval is None:
        return [Message("No buried straw at any point.")] if item.status is Status.FAIL else []
    low, high = interval_ends(item, item.interval)
    if low is None:
        sentences = [Message("95 % interval: up to {high} {unit}", high=high, unit=item.requirement.unit)]
    else:
        sentences = [Message("95 % interval: {low} to {high} {unit}", low=low, high=high, unit=item.requirement.unit)]
    if item.borderline:
        sentences.append(Message("Borderline: other points might decide otherwise."))
    return sentences


def interval_ends(item: Item, interval: Interval) -> tuple[str | None, str]:
    limit, low = item.requirement.limit, interval.low
    return None if low is None else display(low, limit, at_most=low > limit), display(interval.high, limit)


def _outlook(item: Item, outlook: Outlook) -> list[Message]:
    limit, unit = item.requirement.limit, item.requirement.unit
    if outlook.prospect is Prospect.ASSURED:
        return [Message("Will pass whatever the rest give.")]
    if outlook.best is not None:
        best = display(outlook.best, limit)
        if outlook.prospect is Prospect.OUT_OF_REACH:
            return [Message("Out of reach: {best} % at best.", best=best)]
        return [Message("Can still reach {best} %.", best=best)]
    if outlook.needed is None or outlook.prospect is Prospect.OUT_OF_REACH:
        return [Message("{limit} {unit} is out of reach.", limit=limit, unit=unit)]
    # Rounded up, so that reaching the figure shown is enough.
    needed = plain(rounded(Fraction(ceil(outlook.needed * 10), 10)))
    if item.name != "crushing":
        return [Message("The rest must average {needed} {unit}.", needed=needed, unit=unit)]
    if outlook.needed > 100:
        return [Message("Unlikely to reach {limit} {unit}.", limit=limit, unit=unit)]
    if outlook.needed <= 0:
        return [Message("Very likely to pass.")]
    return [Message("The rest need about {needed} {unit}.", needed=needed, unit=unit)]


def explain_impossible(impossible: Impossible, values: Mapping[str, Decimal]) -> Message:
    """`values` holds the refused value too."""
    step = impossible.steps[0]
    if impossible.rule is Rule.NO_SUCH_STEP:
        return Message("The standard has 11 depth points, 6 straw points and 3 soil points, and no more.")
    if impossible.rule is Rule.NOT_A_MEASUREMENT:
        return Message("{value} is beyond anything an instrument reads.", value=str(values[step])[:30])
    unit = _UNITS[step.partition(".")[0]]
    shown = {step.rpartition(".")[2]: f"{plain(values[step])} {unit}" for step in impossible.steps}
    value = next(iter(shown.values()))
    return {
        Rule.NEGATIVE: Message("{value} is negative, which a mass or distance cannot be.", value=value),
        Rule.ZERO: Message("This value cannot be {value}: it must be above zero.", value=value),
        Rule.MOISTURE_OUT_OF_RANGE: Message(
            "Soil cannot hold {value} water: moisture lies between 0 and 100 %.", value=value
        ),
        Rule.BOTTOM_NOT_BELOW_SURFACE: Message(
            "The furrow bottom ({bottom}) must be further from the datum than the surface ({surface}).", **shown
        ),
        Rule.NO_STRAW: Message("Surface straw ({surface}) and buried straw ({buried}) cannot both be zero.", **shown),
        Rule.LONG_EXCEEDS_STRAW: Message(
            "Over-length straw ({long}) cannot outweigh surface ({surface}) and buried straw ({buried}) together.",
            **shown,
        ),
        Rule.CLODS_EXCEED_SOIL: Message("The clods ({clods}) cannot outweigh all the soil ({total}).", **shown),
        Rule.WET_NOT_ABOVE_EMPTY: Message(
            "The tin with wet soil ({wet}) must outweigh the empty tin ({empty}).", **shown
        ),
        Rule.DRY_NOT_ABOVE_EMPTY: Message(
            "The tin with dried soil ({dry}) must outweigh the empty tin ({empty}).", **shown
        ),
        Rule.DRY_ABOVE_WET: Message("The tin cannot weigh more dried ({dry}) than wet ({wet}).", **shown),
        Rule.MORE_WATER_THAN_SOIL: Message(
            "A tin of {empty} empty, {wet} wet and {dry} dried means a moisture over 100 %.", **shown
        ),
    }[impossible.rule]


def explain_unusual(flag: str) -> Message:
    return _UNUSUAL[Unusual(flag)]
