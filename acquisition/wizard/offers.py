"""Offers the ways to read an instrument, and asks what its bytes leave open."""

from pathlib import Path

from acquisition.wizard.questions import Option, Script, pick, verbatim
from devices.discovery.candidates import UNITS_BY_KIND, Candidate, Kind, Table
from devices.messages import Message
from devices.readings import Reading
from devices.units import Dimension, dimension, plain, unit_shown

AGAIN = Option(Message("Look again"), "again")
ELSEWHERE = Option(Message("Choose another connection"), "elsewhere")

_UNIT_WORDS = {
    "kg": Message("kilograms"),
    "g": Message("grams"),
    "jin": Message("half a kilogram, as market scales may show"),
    "lb": Message("pounds"),
    "mm": Message("millimetres"),
    "cm": Message("centimetres"),
    "in": Message("inches"),
    "m": Message("metres"),
    "%vol": Message("moisture by volume, as most probes give (also marked %RH)"),
    "m3/m3": Message("moisture by volume, from 0 to 1"),
    "%dry": Message("moisture as a share of the dry mass"),
    "%wet": Message("moisture as a share of the wet mass"),
}


def find_unit(kind: Kind) -> Script[str]:
    options = [Option(unit_shown(unit), unit, _UNIT_WORDS[unit]) for unit in UNITS_BY_KIND[kind]]
    return (yield from pick(Message("Which unit does it show?"), options, default=None))


def on_display(candidates: list[Candidate], others: list[Option[str]]) -> Script[Candidate | str]:
    options: list[Option[Candidate | str]] = [Option(figure(each), each, source(each)) for each in candidates]
    options += [*others, Option(Message("None is right: look again"), "again"), ELSEWHERE]
    title = Message("Which of these does the display show?")
    note = Message("Compare every digit and the point. If several are right, or there is no display, go by the maker.")
    if not candidates:
        title, note = Message("What next?"), Message("A Modbus device answers, but its registers are not known.")
    elif len(candidates) == 1:
        title, note = Message("Does the display show this?"), Message("Compare every digit and the point.")
    return (yield from pick(title, options, note, None))


def figure(candidate: Candidate) -> Message:
    first = candidate.readings[0]
    return _with_unit(first) if len(candidate.readings) == 1 else verbatim(_digits(first))


def _with_unit(reading: Reading) -> Message:
    return Message("{digits} {unit}", digits=_digits(reading), unit=unit_shown(reading.unit or ""))


def _digits(reading: Reading) -> str:
    return " / ".join(plain(value) for value in reading.layers or [reading.value] if value is not None)


def source(candidate: Candidate, *, with_topic: bool = False) -> Message:
    profile = candidate.profile
    if profile.layers:
        return Message("a soil tube with three layers (modbus)")
    if profile.status_register is not None:
        return Message("a weighing transmitter (modbus)")
    if Path(profile.name).is_absolute():
        return Message("{model}, as taught before", model=profile.instruments or Path(profile.name).stem)
    # Several makers' models would not fit on a line.
    families = profile.instruments.split("; ")
    names = ", ".join(family.split()[0] for family in families) if len(families) > 1 else profile.instruments
    makers = f"{names} ({profile.name})"
    words = profile.value_path or ("" if profile.takes_messages else makers)
    return verbatim(f"{words}  {candidate.keys['topic'] if with_topic else ''}".strip())


def settled(candidate: Candidate) -> Script[Table]:
    """Asks what the bytes leave open: the unit, and what makes the instrument send."""
    reading = candidate.readings[0]
    if len(candidate.readings) > 1:
        options = [Option(_with_unit(each), each, _UNIT_WORDS.get(each.unit or "")) for each in candidate.readings]
        note = Message("It sends no unit, so it must stay set to the one you choose.")
        reading = yield from pick(Message("Which unit does it show?"), options, note, None)
    keys = {**candidate.keys, "unit": reading.unit}
    profile = candidate.profile
    usual = keys.get("trigger") or profile.trigger or "settle"
    if candidate.unprompted and usual != "key":
        may_settle = dimension(reading.unit or "") is Dimension.MASS or not profile.takes_messages
        usual = keys["trigger"] = yield from when_sent(may_settle=may_settle)
    if usual == "settle" and dimension(reading.unit or "") is Dimension.LENGTH and not (yield from returns_to_zero()):
        keys["trigger"] = "key"
    return keys


def when_sent(*, may_settle: bool = True) -> Script[str]:
    """The trigger of an instrument that sent now and then."""
    triggers = [
        Option(Message("Only when I press its button"), "button", Message("each press is a value")),
        Option(Message("By itself, on a timer"), "key", Message("Space takes the next value")),
    ]
    if may_settle:
        triggers.append(Option(Message("By itself, every second or faster"), "settle", Message("no key is needed")))
    return (yield from pick(Message("When does it send?"), triggers, default=None))


def returns_to_zero() -> Script[bool]:
    """A value that settles is recorded on the way back to zero, which a rangefinder never shows."""
    options = [
        Option(Message("Yes, like a caliper or a draw wire"), True, Message("no key is needed")),
        Option(Message("No, like a laser or an ultrasonic sensor"), False, Message("Space takes the next value")),
    ]
    return (yield from pick(Message("Does it go back to zero between measurements?"), options, default=None))
