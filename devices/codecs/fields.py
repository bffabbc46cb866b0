"""What a frame that matched one of a profile's patterns says."""

import re
from dataclasses import replace
from decimal import Decimal

from devices.checks import passes
from devices.codecs.codec import ELSEWHERE, noise
from devices.codecs.numbers import number_in
from devices.codecs.values import fault, measured, shown
from devices.messages import Message
from devices.profile import NUMBER_GROUPS, Frame, Profile
from devices.readings import Reading, Status, Weight
from devices.units import unit_named

_MAYBE_THOUSANDS = re.compile(rb"[1-9]\d{0,2},\d{3}")


class Fields:
    """Reads the named groups of a match, and remembers the unit for frames that leave it blank."""

    def __init__(self, profile: Profile) -> None:
        self._profile = profile
        self._unit: str | None = None

    def read(self, frame: Frame, match: re.Match[bytes], raw: bytes) -> Reading:
        groups = {name: text for name, text in match.groupdict().items() if text}
        if frame.check and not passes(frame.check, groups.get("summed", b""), groups.get("check", b"")):
            return Reading(Status.BAD_CHECKSUM, raw=raw)
        if self._from_elsewhere(frame, match):
            return Reading(Status.IGNORED, raw=raw, detail=ELSEWHERE)
        if frame.status is Status.ERROR:
            return fault(raw, Message("The instrument sent {text} in place of a value.", text=shown(match[0])))
        if frame.status is not Status.OK:
            tared = re.search(rb"[1-9]", groups.get("tare", b""))
            return Reading(frame.status, raw=raw, weight=Weight.TARE if tared else None)
        number = _number(frame, groups)
        if number is None:
            return noise(raw)
        if not frame.low_first and _MAYBE_THOUSANDS.fullmatch(groups.get("value", b"").strip(b"+- ")):
            text = shown(groups["value"])
            return fault(raw, Message("{text} may have a decimal or a thousands comma. Set it to a point.", text=text))
        unit = unit_named(frame.unit) if frame.unit else unit_in(match)
        # Some balances blank the unit while the load moves.
        moving = "moving" in groups or (unit is None and self._unit is not None)
        unit = unit or self._unit or self._profile.unit
        if unit is None and moving:
            return Reading(Status.BUSY, raw=raw)
        reading = measured(self._profile, [number], unit, raw, False if moving else frame.stable)
        weight = Weight.NET if "net" in groups else Weight.GROSS if "gross" in groups else None
        return replace(reading, weight=weight) if weight else reading

    def accept(self, match: re.Match[bytes]) -> None:
        """This frame counted, so its unit is the one in use."""
        self._unit = unit_in(match) or self._unit

    def _from_elsewhere(self, frame: Frame, match: re.Match[bytes]) -> bool:
        groups = match.groupdict()
        if self._profile.address is None or not {"address", "letter"} & groups.keys():
            return False
        if letter := groups.get("letter"):
            sender = letter[0] - 64
        elif text := groups.get("address"):
            sender = int(text) if text.isdigit() and self._profile.codec == "lines" else int.from_bytes(text)
        else:
            return frame.status is Status.OK
        return str(sender) != self._profile.address


def unit_in(match: re.Match[bytes]) -> str | None:
    """KG is kg, but a lone G or T may be a label for gross or tare."""
    if "unit" not in match.re.groupindex:
        return None
    unit = shown(match["unit"] or b"")
    return (unit.lower() if len(unit) > 1 else unit) or None


def serial_in(match: re.Match[bytes]) -> str | None:
    return shown(match.groupdict().get("serial") or b"") or None


def _number(frame: Frame, groups: dict[str, bytes]) -> Decimal | None:
    group = next((name for name in reversed(NUMBER_GROUPS) if name in groups), "value")
    text = groups.get(group, b"") + (b"." + groups["fraction"] if "fraction" in groups else b"")
    number, again = (
        number_in(each, group, low_first=frame.low_first, sign=frame.sign) for each in (text, groups.get("again", text))
    )
    decimals = groups.get("decimals", b"0")
    if number is None or number != again or not (len(decimals) == 1 and decimals.isdigit()):
        return None
    if "minus" in groups:
        if group == "value" and re.search(rb"[-+]", text):
            return None
        number = -number
    return number.scaleb(-int(decimals))
