"""The questions that the instrument's manual answers: its address, its registers, or what to ask it."""

import unicodedata

from acquisition.wizard.offers import find_unit
from acquisition.wizard.questions import Option, Script, enter, pick, verbatim
from devices.discovery.candidates import Keys, Kind, Table
from devices.discovery.typed import typed_tries
from devices.messages import BadInput, Message
from devices.units import parse_quantity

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


def _whole_numbers(typed: str) -> list[int]:
    words = unicodedata.normalize("NFKC", typed).lower().replace("、", " ").replace(",", " ").split()
    try:
        return [int(word.removesuffix("h"), 16 if word.endswith("h") or "x" in word else 10) for word in words]
    except ValueError:
        raise BadInput("Write a whole number.") from None


def find_address() -> Script[int | None]:
    def parse(typed: str) -> int | None:
        numbers = _whole_numbers(typed)
        if len(numbers) > 1 or not all(1 <= number <= 255 for number in numbers):
            raise BadInput("The address is a number from {low} to {high}.", low=1, high=255)
        return numbers[0] if numbers else None

    note = Message("See its label or manual. Give one only if no balance is on this port; otherwise leave it empty.")
    return (yield from enter(Message("What is its address on the bus?"), parse, note))


def find_request() -> Script[list[Keys]]:
    note = Message(
        "Copy the command that reads or prints the value, as text or in hex: R, READ<CR><LF> or 1B 70. It is sent as "
        "you give it, so do not guess."
    )
    return (yield from enter(Message("What must it be sent?"), typed_tries, note))


def find_registers(reach: Keys, kind: Kind) -> Script[Table]:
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
