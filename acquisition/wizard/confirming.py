"""The wizard's middle: find what the instrument sends, and have the tester hold it against the display."""

import unicodedata
from functools import partial

from acquisition.wizard.questions import Option, Script, enter, pick, recover, verbatim, work
from acquisition.wizard.rigfile import RigFile
from devices.codecs.values import shown
from devices.discovery.candidates import UNITS_BY_KIND, Candidate, Keys, Kind, Table, digit_order_is_open
from devices.discovery.detection import Wired, detect, read_once, read_serial_number
from devices.discovery.mqtt import Sample, await_message
from devices.links.endpoints import Broker, parse_link
from devices.messages import BadInput, Message, Problem
from devices.readings import Reading
from devices.units import Dimension, dimension, parse_quantity, plain

_UNIT_WORDS = {
    "kg": Message("kilograms"),
    "g": Message("grams"),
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
_NUMBER_TYPES: tuple[Option[Table], ...] = (
    Option(Message("16 bits, unsigned"), {}),
    Option(Message("16 bits, signed"), {"type": "int16"}),
    Option(Message("32 bits, high word first"), {"type": "int32"}),
    Option(Message("32 bits, low word first"), {"type": "int32", "word_order": "little"}),
    Option(Message("Floating point, high word first"), {"type": "float32"}),
    Option(Message("Floating point, low word first"), {"type": "float32", "word_order": "little"}),
)
_FUNCTIONS: tuple[Option[Table], ...] = (
    Option(Message("03, holding registers"), {}),
    Option(Message("04, input registers"), {"function": 4}),
)
_AGAIN = Option(Message("Look again"), "again")
_WAIT = Option(Message("None of these: wait for another message"), "again")
_ELSEWHERE = Option(Message("Choose another connection"), "elsewhere")
_ADDRESS = Option(Message("It is an RS-485 instrument whose address is not 1"), "address")


def find_unit(kind: Kind) -> Script[str]:
    options = [Option(verbatim(unit), unit, _UNIT_WORDS[unit]) for unit in UNITS_BY_KIND[kind]]
    return (yield from pick(Message("Which unit does it show?"), options, default=None))


def confirm_wired(link: str, kind: Kind, *, on_a_bus: bool) -> Script[Table | None]:
    """The keys that read what is on a port or a serial server, or None to choose another."""
    endpoint = parse_link(link)
    assert isinstance(endpoint, Wired)
    address = (yield from _address()) if on_a_bus else None
    while True:
        found = yield from work(Message("Finding the instrument"), partial(detect, endpoint, kind, address=address))
        chosen: Candidate | str | Problem
        if isinstance(found, Problem):
            chosen = found
        elif digit_order_is_open(found.candidates):
            chosen = Problem("This scale's digits may come in either order. Put another load on it, and look again.")
        else:
            other = [Option(Message("Another Modbus device: I have its manual"), "manual")] if found.modbus else []
            chosen = yield from _on_display(found.candidates, other)
            if chosen == "manual" and found.modbus:
                keys = yield from _registers(found.modbus, kind)
                read = yield from work(Message("Finding the instrument"), partial(read_once, endpoint, keys=keys))
                chosen = read if isinstance(read, Problem) else (yield from _on_display([read], []))
        if isinstance(chosen, Problem):
            chosen = yield from recover(chosen, [_AGAIN, _ELSEWHERE, _ADDRESS])
        if isinstance(chosen, Candidate):
            break
        if chosen == _ELSEWHERE.value:
            return None
        if chosen == _ADDRESS.value:
            address = yield from _address()
    keys = {"link": link} | (yield from _settled(chosen))
    if chosen.profile.identify or chosen.profile.codec == "sdi12":
        number = yield from work(
            Message("Reading its serial number"), partial(read_serial_number, endpoint, keys=chosen.keys)
        )
        if isinstance(number, str):
            keys["serial_number"] = number
    return keys


def confirm_field(rig: RigFile, keys: Table, kind: Kind) -> Script[Table | None]:
    """The keys that read a field of the messages on `keys`' broker and topic, or None to choose another."""
    broker = rig.instrument(keys | {"profile": "number", "measures": "soil", "unit": "kg"}).endpoint
    assert isinstance(broker, Broker)
    while True:
        sample = yield from work(
            Message("Finding the instrument"), partial(await_message, broker, str(keys["topic"]), kind)
        )
        chosen: Candidate | str
        if isinstance(sample, Problem):
            chosen = yield from recover(sample, [_AGAIN, _ELSEWHERE])
        else:
            own = (yield from _which_sender(sample)) if sample.senders else sample
            chosen = own if isinstance(own, str) else (yield from _which_field(own))
        if isinstance(chosen, Candidate):
            return keys | (yield from _settled(chosen))
        if chosen == _ELSEWHERE.value:
            return None


def _which_sender(sample: Sample) -> Script[Sample | str]:
    options: list[Option[Sample | str]] = [
        Option(verbatim(shown(name)), own, _last_sent(own)) for name, own in sample.senders
    ]
    if sample.candidates:
        options.append(Option(Message("These are all one instrument, or it is on another topic"), sample))
    note = Message("Several senders seem to share a topic. Only the one that you choose will be read.")
    return (yield from pick(Message("Which sender is this instrument?"), [*options, _WAIT, _ELSEWHERE], note, None))


def _which_field(sample: Sample) -> Script[Candidate | str]:
    several = len(sample.messages) > 1
    options: list[Option[Candidate | str]] = [
        Option(_figure(each), each, _source(each, with_topic=several)) for each in sample.candidates
    ]
    title = Message("Which of these is the measurement?")
    return (yield from pick(title, [*options, _WAIT, _ELSEWHERE], _last_sent(sample), None))


def _last_sent(sample: Sample) -> Message:
    topic = str(sample.candidates[0].keys["topic"])
    return Message("{topic} sent: {message}", topic=topic, message=sample.messages[topic])


def _on_display(candidates: list[Candidate], others: list[Option[str]]) -> Script[Candidate | str]:
    options: list[Option[Candidate | str]] = [Option(_figure(each), each, _source(each)) for each in candidates]
    options += [*others, Option(Message("None is right: look again"), "again"), _ELSEWHERE]
    title = Message("Which of these does the display show?")
    note = Message("Compare every digit and the point. If several are right, or there is no display, go by the maker.")
    if not candidates:
        title, note = Message("What next?"), Message("A Modbus device answers, but its registers are not known.")
    elif len(candidates) == 1:
        title, note = Message("Does the display show this?"), Message("Compare every digit and the point.")
    return (yield from pick(title, options, note, None))


def _figure(candidate: Candidate) -> Message:
    first = candidate.readings[0]
    return verbatim(_digits(first) + (f" {first.unit}" if len(candidate.readings) == 1 else ""))


def _digits(reading: Reading) -> str:
    return " / ".join(plain(value) for value in reading.layers or [reading.value] if value is not None)


def _source(candidate: Candidate, *, with_topic: bool = False) -> Message:
    profile = candidate.profile
    if profile.layers:
        return Message("a soil tube with three layers (modbus)")
    if profile.status_register is not None:
        return Message("a weighing transmitter (modbus)")
    # Several makers' models would not fit on a line.
    families = profile.instruments.split("; ")
    names = ", ".join(family.split()[0] for family in families) if len(families) > 1 else profile.instruments
    makers = f"{names} ({profile.name})"
    words = profile.value_path or ("" if profile.takes_messages else makers)
    return verbatim(f"{words}  {candidate.keys['topic'] if with_topic else ''}".strip())


def _settled(candidate: Candidate) -> Script[Table]:
    """Asks what the bytes leave open: the unit, and what makes the instrument send."""
    reading = candidate.readings[0]
    if len(candidate.readings) > 1:
        options = [
            Option(verbatim(f"{_digits(each)} {each.unit}"), each, _UNIT_WORDS.get(each.unit or ""))
            for each in candidate.readings
        ]
        note = Message("It sends no unit, so it must stay set to the one you choose.")
        reading = yield from pick(Message("Which unit does it show?"), options, note, None)
    keys = {**candidate.keys, "unit": reading.unit}
    if candidate.unprompted and candidate.profile.trigger != "key":
        triggers = [
            Option(Message("Only when I press its button"), "button", Message("each press is a value")),
            Option(Message("By itself, on a timer"), "key", Message("Space takes the next value")),
        ]
        if dimension(reading.unit or "") is Dimension.MASS or not candidate.profile.takes_messages:
            triggers.append(Option(Message("By itself, every second or faster"), "settle", Message("no key is needed")))
        keys["trigger"] = yield from pick(Message("When does it send?"), triggers, default=None)
    return keys


def _whole_numbers(typed: str) -> list[int]:
    words = unicodedata.normalize("NFKC", typed).lower().replace("、", " ").replace(",", " ").split()
    try:
        return [int(word.removesuffix("h"), 16 if word.endswith("h") or "x" in word else 10) for word in words]
    except ValueError:
        raise BadInput("Write a whole number.") from None


def _address() -> Script[int | None]:
    def parse(typed: str) -> int | None:
        numbers = _whole_numbers(typed)
        if len(numbers) > 1 or not all(1 <= number <= 255 for number in numbers):
            raise BadInput("The address is a number from {low} to {high}.", low=1, high=255)
        return numbers[0] if numbers else None

    note = Message("See its label or manual. Give one only if no balance is on this port; otherwise leave it empty.")
    return (yield from enter(Message("What is its address on the bus?"), parse, note))


def _registers(reach: Keys, kind: Kind) -> Script[Table]:
    def registers(typed: str) -> Table:
        numbers = _whole_numbers(typed)
        if (
            len(numbers) not in (1, 3 if kind == "probe" else 1)
            or len(set(numbers)) < len(numbers)
            or not all(0 <= n <= 0xFFFF for n in numbers)
        ):
            raise BadInput("Give one register from 0 to 65535, or for a soil tube three different ones.")
        return {"register": numbers[0]} if len(numbers) == 1 else {"layers": numbers}

    def factor(typed: str) -> float:
        value = parse_quantity(typed, "g").value
        if not 0 < abs(value) <= 10**6:
            raise BadInput("Write a number, like 1.5.")
        return float(value)

    note = Message("Counted from 0, so 40001 is 0. For a soil tube give three, the top layer first: 0 2 4.")
    keys = dict(reach) | (yield from enter(Message("Which register holds the value?"), registers, note))
    keys |= yield from pick(Message("Which function reads it?"), _FUNCTIONS)
    keys |= yield from pick(Message("What kind of number is it?"), _NUMBER_TYPES)
    note = Message("If 234 in the register means 23.4, write 0.1.")
    keys["scale"] = yield from enter(Message("What is one count worth?"), factor, note, verbatim("0.1"))
    return keys | {"unit": (yield from find_unit(kind))}
