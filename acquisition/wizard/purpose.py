"""What an instrument is for: the wizard's last questions, and the same facts in words."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import date, datetime
from functools import partial
from itertools import takewhile
from pathlib import PurePath

from acquisition.record.equipment import Piece, could_serve
from acquisition.record.register import Registered
from acquisition.wizard.questions import Option, Script, enter, ordinary_text, pick, verbatim
from devices.by_section import IN_LOADS
from devices.dates import parse_day
from devices.discovery.candidates import Keys, Table
from devices.messages import BadInput, Message
from devices.rig import Instrument
from devices.units import Dimension, dimension, parse_quantity, unit_shown

USES = {
    "moisture": Message("Soil moisture"),
    "tins": Message("Oven tins"),
    "depth": Message("Tillage depth"),
    "straw": Message("Straw"),
    "soil": Message("Soil"),
}
LOADS = {"single": Message("One load is the value"), "multiple": Message("Several loads add up")}
CLOSED_BY_KEY = Message("Several loads, closed only by Enter")
TRIGGERS = {
    "settle": Message("A value is taken by itself, once steady"),
    "button": Message("A value is taken at each press of its button, or as typed"),
    "key": Message("A value is taken when you press Space"),
}
# Another instrument may be taking the old one's place, so these and its containers are never carried over unasked.
_ASKED_AGAIN = ("serial_number", "calibration_due")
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
    return parse_day(typed) if typed else None


def by_section(values: Mapping[str, str | None], usual: str | None = None) -> object:
    """A rig's `container` or `loads`: plain unless the scale weighs both straw and soil; None if all is usual."""
    unusual = {section: value for section, value in values.items() if value != usual}
    return (unusual if len(values) > 1 else next(iter(unusual.values()), None)) or None


def for_section(words: Message, section: str, measures: Sequence[str]) -> Message:
    """The section is named unless the instrument measures nothing else."""
    return Message("{section}: {words}", section=USES[section], words=words) if len(measures) > 1 else words


def _weighing(measures: tuple[str, ...], *, typed: bool) -> Script[Table]:
    containers: dict[str, str | None] = {}
    loads: dict[str, str] = {}
    close = None
    for section in (each for each in measures if each in IN_LOADS):
        if not typed:
            note = Message(
                "If you weigh in a bucket or a tray, write its empty mass, such as 1.2 kg: it is taken off every load. "
                "Leave this empty if there is none, or if you tare it on the scale."
            )
            title = for_section(Message("Is a container used?"), section, measures)
            containers[section] = yield from enter(title, partial(parse_amount, Dimension.MASS), note)
        options = [Option(words, name) for name, words in LOADS.items()]
        if containers.get(section):
            options.append(Option(CLOSED_BY_KEY, "key"))
        soil = section == "soil"
        why = Message("A soil sample weighs 60 to 75 kg, so it often goes on the scale a bucket at a time.")
        title = for_section(Message("Is a sample weighed in one load?"), section, measures)
        loads[section] = yield from pick(title, options, why if soil else None, default=int(soil))
        if loads[section] == "key":
            loads[section], close = "multiple", "key"
    return {"container": by_section(containers), "loads": by_section(loads, "single"), "close": close}


def describe(keys: Keys, register: Sequence[Registered] = ()) -> Script[Table]:
    """`keys`, which give the unit shown, with what the instrument measures and what its record needs."""
    table, unit = dict(keys), str(keys["unit"])
    if dimension(unit) is Dimension.MASS:
        uses = [Option(uses_in_words(measures), measures) for measures in SCALE_USES]
        measures = yield from pick(Message("What will it weigh?"), uses, default=0 if unit != "g" else 1)
        table["measures"] = list(measures)
        table |= yield from _weighing(measures, typed=keys["link"] == "keyboard")
    else:
        measures = ("depth" if dimension(unit) is Dimension.LENGTH else "moisture",)
        table["measures"] = list(measures)
    table |= yield from _identify(str(keys.get("serial_number") or ""), measures[0], register)
    return {key: value for key, value in table.items() if value is not None}


def _identify(known: str, section: str, register: Sequence[Registered]) -> Script[Table]:
    """What the register knows is not asked again. `known` is the serial number that the instrument gave."""
    pieces = [each.piece for each in register if could_serve(each.measures, section)]
    piece = next((each for each in pieces if known and each.serial_number == known), None)
    if pieces and not piece:
        options: list[Option[Piece | None]] = [Option(verbatim(each.label), each) for each in pieces]
        options.append(Option(Message("None of these"), None))
        piece = yield from pick(Message("Is it one of the station's equipment?"), options, default=None)
    table: Table = {}
    if piece:
        table |= {"name": piece.name, "serial_number": piece.serial_number or known or None}
    else:
        given = Message("The instrument gave this one.")
        note = given if known else Message("It goes into the report. You may leave it empty.")
        title = Message("What is its serial number?")
        number = yield from enter(title, ordinary_text, note, verbatim(known) if known else None)
        table["serial_number"] = number or None
    if not (piece and piece.due):
        note = Message("The date on its calibration label, such as 2027-05-31. You may leave it empty.")
        table["calibration_due"] = yield from enter(Message("Until when is it calibrated?"), parse_due, note)
    return table


def facts(instrument: Instrument, today: date) -> list[Message]:
    """The instrument in a few plain lines."""
    where = " ".join(filter(None, [instrument.link, instrument.topic, instrument.value_path]))
    lines = [
        Message("Measures: {uses}", uses=uses_in_words(instrument.measures)),
        Message("Typed, in {unit}", unit=unit_shown(instrument.unit or ""))
        if instrument.keyboard
        else Message("Link: {where} ({profile})", where=where, profile=PurePath(instrument.profile).stem),
        TRIGGERS[instrument.trigger],
    ]
    for section in instrument.measures:
        if container := instrument.container_in(section):
            lines.append(for_section(Message("Container: {mass}", mass=container), section, instrument.measures))
        if instrument.adds_loads(section):
            loads = CLOSED_BY_KEY if instrument.close == "key" else LOADS["multiple"]
            lines.append(for_section(loads, section, instrument.measures))
    if instrument.extension:
        lines.append(Message("Extension piece: {length}", length=str(instrument.extension)))
    if instrument.check:
        lines.append(Message("Checked against: {amount}", amount=instrument.check))
    if instrument.serial_number:
        lines.append(Message("Serial number: {number}", number=instrument.serial_number))
    if instrument.calibration_due and instrument.calibration_due < today:
        lines.append(Message("Its calibration ran out on {day}", day=instrument.calibration_due))
    elif instrument.calibration_due:
        lines.append(Message("Calibrated until {day}", day=instrument.calibration_due))
    return lines


def summary(instrument: Instrument, present: Mapping[str, Instrument], name: str) -> Message:
    lines = facts(instrument, datetime.now().astimezone().date())
    if PurePath(instrument.profile).is_absolute():
        lines.append(
            Message("To use it on another laptop, take a backup there, or this file: {path}", path=instrument.profile)
        )
    earlier = takewhile(lambda other: other != name, present)
    if first := next((other for other in earlier if set(present[other].measures) & set(instrument.measures)), None):
        lines.append(Message('"{other}" measures this too, and is used until you switch during a trial.', other=first))
    if old := present.get(name):
        dropped = [old.container_in(section) for section in old.measures if not instrument.container_in(section)]
        dropped += [getattr(old, key) for key in _ASKED_AGAIN if not getattr(instrument, key)]
        if lost := ", ".join(dict.fromkeys(str(each) for each in dropped if each)):
            lines.append(Message("Not kept from the present one, since left empty: {lost}", lost=lost))
    return Message("{lines}", lines=lines)
