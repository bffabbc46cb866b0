"""The kinds of value that a rig's keys take, each read as a tester might write it."""

import re
import unicodedata
from datetime import date
from pathlib import Path
from typing import Annotated, Literal

from pydantic import AfterValidator, BeforeValidator, Field, PlainSerializer, PlainValidator, ValidationInfo

from devices.by_section import EACH_AS_TEXT, each_read_by
from devices.links.endpoints import parse_link
from devices.messages import BadInput, Message
from devices.profile import load_profile
from devices.units import Quantity, parse_quantity
from devices.validation import not_one_of


def _quantity(value: object, info: ValidationInfo) -> Quantity:
    text = unicodedata.normalize("NFKC", str(value)).strip()
    unit = info.data.get("unit") or ""
    try:
        quantity = parse_quantity(text, (unit if unit.startswith("%") else "%vol") if text.endswith("%") else None)
    except BadInput as error:
        raise ValueError(error.message) from None
    if quantity.value < 0:
        raise ValueError(Message("It must be at least {limit}.", limit=0))
    return quantity


def _loads(value: object, _info: ValidationInfo) -> str:
    if value not in ("single", "multiple"):
        raise ValueError(not_one_of(value, ("single", "multiple")))
    return str(value)


def _text(value: object) -> object:
    if isinstance(value, str) and re.search(r"[\x00-\x1f]", value):
        raise ValueError(
            Message("A backslash is special inside double quotes. Use single quotes, as in 'C:\\rigs\\ca.pem'.")
        )
    return str(value).strip() if type(value) in (str, int) else value


def _link(text: str) -> str:
    try:
        parse_link(text)
    except BadInput as error:
        raise ValueError(error.message) from None
    return text


def _profile(name: str, info: ValidationInfo) -> str:
    try:
        load_profile(name, rig_folder(info))
    except BadInput as error:
        raise ValueError(error.message) from None
    return name


def rig_folder(info: ValidationInfo) -> Path | None:
    return info.context.get("folder") if info.context else None


def _sections(value: object) -> object:
    return [value] if isinstance(value, str) else value


def _day(value: object) -> object:
    """pydantic would read a bare number as seconds since 1970."""
    if isinstance(value, date):
        return value
    if written := re.fullmatch(r"(\d{4})[-/.年](\d\d?)[-/.月](\d\d?)日?", str(value).strip()):
        return "{:04}-{:02}-{:02}".format(*map(int, written.groups()))
    raise ValueError(Message("Write a date, like 2027-05-31."))


def _name(name: str) -> str:
    if not (name.strip() and name.isprintable() and len(name) <= 60):
        raise ValueError(Message("Give the instrument a name of 1 to 60 ordinary characters."))
    return name


Amount = Annotated[Quantity, PlainValidator(_quantity), PlainSerializer(str)]
Text = Annotated[str, Field(min_length=1, max_length=1000), BeforeValidator(_text)]
Day = Annotated[date, BeforeValidator(_day)]
Section = Literal["moisture", "tins", "depth", "straw", "soil"]
Containers = Annotated[Quantity | dict[str, Quantity], each_read_by(_quantity), EACH_AS_TEXT]
Loads = Annotated[str | dict[str, str], each_read_by(_loads), EACH_AS_TEXT]
Link = Annotated[Text, AfterValidator(_link)]
ProfileName = Annotated[Text, AfterValidator(_profile)]
Sections = Annotated[tuple[Section, ...], Field(min_length=1), BeforeValidator(_sections)]
InstrumentName = Annotated[str, AfterValidator(_name)]
