"""What an instrument is for: the wizard's last questions, and the same facts in words."""

import re
import unicodedata
from collections.abc import Mapping
from contextlib import suppress
from datetime import date, datetime
from functools import partial
from itertools import takewhile

from acquisition.wizard.questions import Option, Script, enter, ordinary_text, pick, verbatim
from devices.discovery.candidates import Keys, Table
from devices.messages import BadInput, Message
from devices.rig import Instrument
from devices.units import Dimension, dimension, parse_quantity

USES = {
    "moisture": Message("Soil moisture"),
    "tins": Message("Oven tins"),
    "depth": Message("Tillage depth"),
    "straw": Message("Straw"),
    "soil": Message("Soil"),
}
LOADS = {"single": Message("One load is the value"), "multiple": Message("Several loads add up")}
TRIGGERS = {
    "settle": Message("A value is taken by itself, once steady"),
    "button": Message("A value is taken at each press of its button, or as typed"),
    "key": Message("A value is taken when you press Space"),
}
# Another instrument may be taking the old one's place, so these are never carried over unasked.
_ASKED_AGAIN = ("container", "serial_number", "calibration_due")
SCALE_USES = (("soil",), ("straw",), ("straw", "soil"), ("tins",), ("straw", "tins"), ("straw", "soil", "tins"))


def uses_in_words(measures: tuple[str, ...]) -> Message:
    first, *rest = measures
    return Message("{first} + {rest}", first=USES[first], rest=uses_in_words(tuple(rest))) if rest else USES[first]


def parse_amount(kind: Dimension, typed: str) -> str | None:
    """A container or a check piece as a rig writes it, or None. Its unit is never guessed."""
    if typed in ("", "0"):
        return None
    with suppress(BadInput):
        amount = parse_quantity(typed)
        if dimension(amount.unit) is kind and amount.value > 0:
            return str(amount)
    example = "1.2 kg" if kind is Dimension.MASS else "200 mm"
    raise BadInput("Write a number above 0 with its unit, like {example}.", example=example)


def parse_due(typed: str) -> date | None:
    if not typed:
        return None
    text = re.sub(r"[-/.。年月 ]+", "-", unicodedata.normalize("NFKC", typed).removesuffix("日"))
    with suppress(ValueError):
        if written := re.fullmatch(r"(20\d\d)-(\d\d?)-(\d\d?)|(20\d\d)(\d\d)(\d\d)", text):
            return date(*map(int, filter(None, written.groups())))
    raise BadInput("Write a date, like 2027-05-31.")


def describe(keys: Keys) -> Script[Table]:
    """`keys`, which give the unit shown, with what the instrument measures and what its record needs."""
    table, unit = dict(keys), str(keys["unit"])
    if dimension(unit) is Dimension.MASS:
        uses = [Option(uses_in_words(measures), measures) for measures in SCALE_USES]
        measures = yield from pick(Message("What will it weigh?"), uses, default=0 if unit != "g" else 1)
        table["measures"] = list(measures)
        # A tin's own mass is one of the values.
        if "tins" not in measures and keys["link"] != "keyboard":
            note = Message(
                "If you weigh in a bucket or a tray, write its empty mass, such as 1.2 kg: it is taken off every load. "
                "Leave this empty if there is none, or if you tare it on the scale."
            )
            table["container"] = yield from enter(
                Message("Is a container used?"), partial(parse_amount, Dimension.MASS), note
            )
        if measures != ("tins",):
            note = Message("A soil sample weighs 60 to 75 kg, so it often goes on the scale a bucket at a time.")
            options = [Option(words, loads) for loads, words in LOADS.items()]
            loads = yield from pick(
                Message("Is a sample weighed in one load?"), options, note, default=int("soil" in measures)
            )
            table["loads"] = None if loads == "single" else loads
    else:
        table["measures"] = ["depth" if dimension(unit) is Dimension.LENGTH else "moisture"]
    known = keys.get("serial_number")
    note = (
        Message("The instrument gave this one.")
        if known
        else Message("It goes into the report. You may leave it empty.")
    )
    title = Message("What is its serial number?")
    table["serial_number"] = (yield from enter(title, ordinary_text, note, verbatim(known) if known else None)) or None
    note = Message("The date on its calibration label, such as 2027-05-31. You may leave it empty.")
    table["calibration_due"] = yield from enter(Message("Until when is it calibrated?"), parse_due, note)
    return {key: value for key, value in table.items() if value is not None}


def is_overdue(instrument: Instrument) -> bool:
    return instrument.calibration_due is not None and instrument.calibration_due < datetime.now().astimezone().date()


def facts(instrument: Instrument) -> list[Message]:
    """The instrument in a few plain lines."""
    where = " ".join(filter(None, [instrument.link, instrument.topic, instrument.value_path]))
    lines = [
        Message("Measures: {uses}", uses=uses_in_words(instrument.measures)),
        Message("Typed, in {unit}", unit=instrument.unit)
        if instrument.keyboard
        else Message("Link: {where} ({profile})", where=where, profile=instrument.profile),
        TRIGGERS[instrument.trigger],
    ]
    if instrument.container:
        lines.append(Message("Container: {mass}", mass=str(instrument.container)))
    if instrument.loads == "multiple":
        lines.append(LOADS["multiple"])
    if instrument.check:
        lines.append(Message("Checked against: {amount}", amount=str(instrument.check)))
    if instrument.serial_number:
        lines.append(Message("Serial number: {number}", number=instrument.serial_number))
    if is_overdue(instrument):
        lines.append(Message("Its calibration ran out on {day}", day=instrument.calibration_due))
    elif instrument.calibration_due:
        lines.append(Message("Calibrated until {day}", day=instrument.calibration_due))
    return lines


def summary(instrument: Instrument, present: Mapping[str, Instrument], name: str) -> Message:
    lines = facts(instrument)
    earlier = takewhile(lambda other: other != name, present)
    if first := next((other for other in earlier if set(present[other].measures) & set(instrument.measures)), None):
        lines.append(Message('"{other}" measures this too, and is used until you switch during a trial.', other=first))
    if old := present.get(name):
        dropped = [getattr(old, key) for key in _ASKED_AGAIN if getattr(old, key) and not getattr(instrument, key)]
        if dropped:
            lost = ", ".join(map(str, dropped))
            lines.append(Message("Not kept from the present one, since left empty: {lost}", lost=lost))
    return Message("{lines}", lines=lines)
