"""The keys that say how to talk to an instrument. A profile sets them, and a rig may set them otherwise."""

import re
from decimal import Decimal
from typing import Annotated, Literal

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

from devices.messages import Message
from devices.notation import render_command
from devices.units import UNITS, unit_named


def _no_truth_value(value: object) -> object:
    if isinstance(value, bool):
        raise ValueError(Message("Write a number, like 1.5."))
    return value


def _whole(value: object) -> object:
    return int(value, 16) if isinstance(value, str) and re.fullmatch(r"0[xX][0-9a-fA-F]{1,4}", value) else value


def _digits_as_number(value: object) -> object:
    return int(value) if isinstance(value, str) and re.fullmatch(r"[0-9]{1,3}", value) else value


def _number_as_text(value: object) -> object:
    return str(value) if type(value) is int else value


def _unit(text: str) -> str:
    unit = unit_named(text)
    if unit not in UNITS:
        raise ValueError(Message('"{text}" is not a unit. Use one of: {units}.', text=text[:40], units=" ".join(UNITS)))
    return unit


def _framing(text: str) -> str:
    if not re.fullmatch(r"[78][NEOMS][12]", text.strip().upper()):
        raise ValueError(Message('Write data bits, parity and stop bits, like "8N1" or "7E1".'))
    return text.strip().upper()


def _address(value: object) -> str:
    text = str(_whole(value)).strip()
    if not re.fullmatch(r"[0-9]{1,3}|[A-Za-z]", text):
        raise ValueError(Message("An address is a number, or for SDI-12 one digit or letter."))
    return str(int(text)) if text.isdigit() else text


def _command(text: str) -> str:
    try:
        render_command(text, "1")
    except ValueError:
        raise ValueError(Message('Write ASCII text like "SI\\r\\n", or bytes like "hex:80 06 02 78".')) from None
    return text


def _path(text: str) -> str:
    if re.search(r"\b(to_number|floor|ceil|abs|avg|sum|length)\s*\(", text):
        raise ValueError(Message("A path only selects a field. Take the function out: numbers in quotes are read too."))
    return text.strip()


def _layer(value: object) -> object:
    """A bare number is a register, or a place among SDI-12 values; bare text is a path."""
    if isinstance(value, str):
        value = _digits_as_number(_whole(value.strip()))
    if isinstance(value, int):
        return {"register": value}
    return {"path": value} if isinstance(value, str) else value


def _listed(value: object) -> object:
    return value.strip("[]").split(",") if isinstance(value, str) else [value] if isinstance(value, int) else value


_NUMERIC = BeforeValidator(_no_truth_value)
Whole = Annotated[int, _NUMERIC, BeforeValidator(_whole)]
Word = Annotated[Whole, Field(ge=0, le=0xFFFF)]
Bit = Annotated[Whole, Field(ge=0, le=15)]
Bits = Annotated[tuple[Bit, ...], BeforeValidator(_listed)]
Seconds = Annotated[float, Field(ge=0, le=86400, allow_inf_nan=False), _NUMERIC]
Period = Annotated[float, Field(ge=0.01, le=86400, allow_inf_nan=False), _NUMERIC]
Factor = Annotated[Decimal, Field(ge=-(10**9), le=10**9)]
Address = Annotated[str, BeforeValidator(_address)]
Command = Annotated[str, Field(min_length=1, max_length=200), AfterValidator(_command)]
FieldPath = Annotated[str, Field(min_length=1, max_length=300), AfterValidator(_path)]


class Table(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid", defer_build=True)


class Layer(Table):
    """Where one soil layer's value is. What it leaves out is the instrument's."""

    address: Address | None = None
    index: Word | None = Field(default=None, alias="register")
    scale: Factor | None = None
    path: FieldPath | None = None


class Write(Table):
    """Modbus registers to write, as a tare or zero command."""

    first: Word = Field(alias="register")
    values: Annotated[tuple[Word, ...], BeforeValidator(_listed)] = Field(min_length=1, max_length=8)
    function: Literal[6, 16] = 16


class WireSettings(Table):
    unit: Annotated[str, AfterValidator(_unit)] | None = None
    baud: Annotated[Whole, Field(ge=110, le=1_000_000)] = 9600
    framing: Annotated[str, AfterValidator(_framing)] = "8N1"
    dtr: bool = True
    rts: bool = True
    address: Address | None = None
    checksum: bool = False
    request: Command | None = None
    poll_seconds: Period | None = None
    reply_seconds: Period = 1.0
    scale: Factor = Decimal(1)
    offset: Factor = Decimal(0)
    layers: Annotated[tuple[Annotated[Layer, BeforeValidator(_layer)], ...], BeforeValidator(_listed)] = ()

    # Modbus
    value_register: Word | None = Field(default=None, alias="register")
    function: Annotated[Literal[3, 4], BeforeValidator(_digits_as_number)] = 3
    number_type: Literal["uint16", "int16", "uint32", "int32", "float32"] = Field("uint16", alias="type")
    word_order: Literal["big", "little"] = "big"
    status_register: Word | None = None
    stable_bit: Bit | None = None
    moving_bit: Bit | None = None
    negative_bit: Bit | None = None
    overload_bits: Bits = ()
    underload_bits: Bits = ()
    error_bits: Bits = ()
    decimals_bits: Bits = ()
    tare_write: Write | None = None
    zero_write: Write | None = None

    # SDI-12
    position: Annotated[Whole, Field(ge=1, le=99)] = 1
    measurement: Annotated[str, Field(pattern=r"^([MC][1-9]?|R[0-9])$")] = "M"
    command_ending: Literal["", "\r", "\n", "\r\n"] = ""

    # Messages
    value_path: FieldPath | None = None
    unit_path: FieldPath | None = None
    stable_path: FieldPath | None = None
    time_path: FieldPath | None = None
    sequence_path: FieldPath | None = None
    max_age_seconds: Period | None = None
    sender_path: FieldPath | None = None
    sender: Annotated[str, Field(min_length=1, max_length=200), BeforeValidator(_number_as_text)] | None = None
