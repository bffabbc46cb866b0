"""Slips of the hand: a value that is unlike the trial's other points, and what was probably meant. Ours."""

from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from functools import cache

from scoring.checks import impossible, unusual
from scoring.conditions import oven_moisture

Values = Mapping[str, Decimal]

# For each kind of figure: how many times larger or smaller than its peers is unlike them, and the least difference that
# counts, in its own unit. A poor machine leaves straw and clods very uneven, so those catch little but a slipped point.
_UNLIKE: dict[str, tuple[Fraction | int, int]] = {
    "depth": (Fraction(3, 2), 6),
    "depth.surface": (5, 5),
    "straw.surface": (5, 30),
    "straw.long": (5, 30),
    "straw.buried": (4, 100),
    "soil.total": (Fraction(8, 5), 10),
    "soil.clods": (5, 2),
    "moisture": (2, 5),
    "tin.empty": (3, 10),
    "tin.wet": (3, 10),
    "tin.dry": (2, 5),
}
_LEAST_PEERS = 2
# A missed or misplaced point, millimetres for centimetres, and grams for kilograms.
_SHIFTS = (-1, 1, -2, 2, -3, 3)


@cache
def _kind(step: str) -> tuple[str, str]:
    """Its row of `_UNLIKE`, and the layer if only that layer's points compare."""
    section, _number, *middle, part = step.split(".")
    if section == "moisture":
        return section, part
    if section == "depth" and part != "surface":
        return section, ""
    return f"{section}.{part}", middle[0] if part == "dry" else ""


def _figure(values: Values, step: str) -> Fraction | None:
    """What the value says of its point: a bottom gives the depth, a wet tin its sample, and a dry one the moisture."""
    prefix, _, part = step.rpartition(".")
    needs = {"bottom": ("surface",), "wet": ("empty",), "dry": ("empty", "wet")}.get(part, ())
    if any(f"{prefix}.{other}" not in values for other in needs):
        return None
    own, others = Fraction(values[step]), [Fraction(values[f"{prefix}.{other}"]) for other in needs]
    if part == "dry":
        return oven_moisture(others[0], others[1], own) if own > others[0] else None
    return own - others[0] if others else own


def _peers(values: Values, step: str) -> dict[str, Fraction]:
    section, kind = step.partition(".")[0], _kind(step)
    alike = (other for other in values if other != step and other.startswith(section) and _kind(other) == kind)
    return {other: figure for other in alike if (figure := _figure(values, other)) and figure > 0}


def _usual(values: Values, peers: Mapping[str, Fraction]) -> list[Fraction]:
    """Those outside the fixed bounds are no measure of anything."""
    return sorted(figure for other, figure in peers.items() if not unusual(values, other))


def stands_out(values: Values, step: str) -> bool:
    """Whether it is far above, or far below, most of the other points. So a second slip does not hide the first."""
    if impossible(values, step, "%dry") or not (figure := _figure(values, step)):
        return False
    peers, (times, least) = _peers(values, step), _UNLIKE[_kind(step)[0]]
    low, high = min(figure / times, figure - least), max(figure * times, figure + least)
    if all(low <= peer <= high for peer in peers.values()):
        return False
    usual = _usual(values, peers)
    far = max(sum(peer < low for peer in usual), sum(peer > high for peer in usual))
    return len(usual) >= _LEAST_PEERS and 2 * far > len(usual)


def is_unlikely(values: Values, step: str) -> bool:
    return bool(unusual(values, step)) or stands_out(values, step)


def meant(values: Values, step: str) -> Decimal | None:
    """The same digits with the point elsewhere, if that is likely. Of several, the other points must favour one."""
    likely = []
    for shift in _SHIFTS:
        trial = {**values, step: Decimal(f"{values[step].scaleb(shift):f}")}
        if not impossible(trial, step, "%dry") and not is_unlikely(trial, step):
            likely.append((trial[step], _figure(trial, step)))
    if len(likely) > 1 and (peers := _usual(values, _peers(values, step))):
        middle = peers[len(peers) // 2]
        return min(likely, key=lambda each: max(each[1] / middle, middle / each[1]) if each[1] else middle)[0]
    return likely[0][0] if len(likely) == 1 else None
