"""From the number in a frame to a reading: scaling, calibration, unit and range."""

from collections.abc import Sequence
from decimal import ROUND_HALF_EVEN, Decimal
from functools import reduce

from devices.messages import Message
from devices.profile import Profile
from devices.readings import Reading, Status
from devices.units import UNITS, Dimension, Quantity, dimension

# A calibration curve gives a little less than nothing in air. It is no value, but it shows that the probe is out.
IN_AIR = Message("The probe reads below 0 %, as it does in air.")

_LARGEST = 10**9
_MOST_DECIMALS = 30
_LOWEST_IN_AIR = -10


def fault(raw: bytes, detail: Message) -> Reading:
    return Reading(Status.ERROR, raw=raw, detail=detail)


def shown(text: bytes | str) -> str:
    """An instrument's own words, short and safe to put in a sentence."""
    words = text.decode("ascii", "replace") if isinstance(text, bytes) else text
    return "".join(character if character.isprintable() else " " for character in words[:40]).strip()


def measured(
    profile: Profile, numbers: Sequence[Decimal], unit: str | None, raw: bytes, stable: bool | None = None
) -> Reading:
    """The reading for one number as sent, or for three: one for each of the profile's layers."""
    if unit is None:
        return fault(raw, Message("The reading names no unit. Set unit."))
    if unit not in UNITS:
        return fault(raw, Message('"{unit}" is not a unit we accept. Change it on the instrument.', unit=shown(unit)))
    scales = [layer.scale or profile.scale for layer in profile.layers] or [profile.scale]
    values = []
    for number, scale in zip(numbers, scales, strict=True):
        if not _ordinary(number) or number in profile.error_values:
            return fault(raw, Message("The instrument sent {text} in place of a value.", text=shown(str(number))))
        value = _calibrated(profile, number * scale + profile.offset)
        if not _ordinary(value):
            return fault(raw, Message("The instrument sent {text} in place of a value.", text=shown(str(number))))
        if profile.decimals is not None:
            value = value.quantize(Decimal(1).scaleb(-profile.decimals), ROUND_HALF_EVEN)
        if dimension(unit) is Dimension.MOISTURE and (why := _impossible_moisture(Quantity(value, unit))):
            return fault(raw, why)
        values.append(value)
    return Reading(Status.OK, values[0], unit, stable, raw, tuple(values) if profile.layers else ())


def _ordinary(number: Decimal) -> bool:
    return number.is_finite() and -_LARGEST < number < _LARGEST and number.adjusted() >= -_MOST_DECIMALS


def _calibrated(profile: Profile, value: Decimal) -> Decimal:
    if not profile.polynomial:
        return value
    return reduce(lambda total, term: total * value + term, reversed(profile.polynomial))


def _impossible_moisture(moisture: Quantity) -> Message | None:
    percent = moisture.to("%vol") if moisture.unit == "m3/m3" else moisture.value
    if _LOWEST_IN_AIR <= percent < 0:
        return IN_AIR
    if not 0 <= percent <= 100:
        return Message("{value} is outside 0–100 %. Check the profile and the unit.", value=str(moisture))
    return None
