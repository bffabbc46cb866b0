"""The register of the station's equipment, connected or not: `equipment.toml` in the data folder."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from acquisition.files import whole_file
from acquisition.record.details import Line
from acquisition.record.equipment import FACTS, Piece, could_serve, folded, piece_in_rig
from devices.causes import cause_of
from devices.messages import BadInput, Message, Problem
from devices.rig import Instrument, Rig
from devices.rig_values import Day
from devices.settings import Table
from devices.userfiles import checked, decode_text, read_toml

FILE_NAME = "equipment.toml"
MOST_PIECES = 500
_ODD_SPACES = "\u00a0\u3000\u200b\ufeff \t"
_GONE = "removed\u200b"


@dataclass(frozen=True, slots=True)
class Registered:
    piece: Piece
    # Of `PURPOSES`.
    measures: tuple[str, ...] = ()


def _named(name: str) -> str:
    if not name:
        raise ValueError(Message("Give the instrument a name."))
    return name


class _Item(Table):
    name: Annotated[Line, AfterValidator(_named)]
    model: Line = ""
    range: Line = ""
    serial_number: Line = ""
    certificate: Line = ""
    calibration_due: Annotated[Day | None, BeforeValidator(lambda given: None if given == "" else given)] = None
    measures: Annotated[
        tuple[Literal["moisture", "tins", "depth", "straw", "soil", "oven"], ...],
        BeforeValidator(lambda given: [given] if isinstance(given, str) else given),
    ] = ()


class _File(Table):
    equipment: Annotated[list[_Item], Field(max_length=MOST_PIECES)] = []  # noqa: RUF012


def load_register(data: Path) -> list[Registered]:
    """Raises BadInput for any fault in the file. With no file, it is empty."""
    path = data / FILE_NAME
    return _checked(read_toml(path), path) if path.exists() else []


def _checked(table: Mapping[str, Any], path: Path) -> list[Registered]:
    if isinstance(table.get("equipment"), dict):
        raise BadInput("{path}: begin each piece with [[equipment]], in double brackets.", path=path)
    register: list[Registered] = []
    for item in checked(_File, table, str(path)).equipment:
        piece = Piece(*(str(getattr(item, key) or "") for key in FACTS))
        if any(each.piece.is_same_as(piece) for each in register):
            fault = Message('"{name}" is in the register twice. Give each its own number.', name=piece.label)
            raise BadInput("{source}: {fault}", source=path, fault=fault)
        register.append(Registered(piece, item.measures))
    return register


def entry_of(register: Sequence[Registered], piece: Piece) -> Registered | None:
    """A rig's instrument is the one with its name and no other number, or else the only one with its number."""
    same = [each for each in register if each.piece.is_same_as(piece)]
    number = folded(piece.serial_number)
    numbered = [each for each in register if number and folded(each.piece.serial_number) == number]
    return next((found[0] for found in (same, numbered) if len(found) == 1), None)


def entry_in_rig(register: Sequence[Registered], name: str, instrument: Instrument) -> Registered | None:
    """Stations number each kind of equipment from 1, so a scale is never taken for the ruler that has its number."""
    fitting = [each for each in register if could_serve(each.measures, instrument.measures[0])]
    return entry_of(fitting, piece_in_rig(name, instrument.record()))


def described(name: str, instrument: Instrument, register: Sequence[Registered]) -> Instrument:
    """With what the register knows of it, where the rig says nothing."""
    entry = entry_in_rig(register, name, instrument)
    facts: dict[str, object] = {**entry.piece.data(), "calibration_due": entry.piece.due} if entry else {}
    missing = {key: fact for key, fact in facts.items() if fact and getattr(instrument, key) is None}
    return instrument.model_copy(update=missing) if missing else instrument


def described_rig(rig: Rig, register: Sequence[Registered]) -> Rig:
    instruments = {name: described(name, each, register) for name, each in rig.instruments.items()}
    return rig.model_copy(update={"instruments": instruments})


def whole_register(rig: Rig, register: Sequence[Registered]) -> list[Registered]:
    """The rig's instruments, and then whatever else the register has."""
    entries = [entry_in_rig(register, name, each) for name, each in rig.instruments.items()]
    connected = [
        Registered(piece_in_rig(name, each.record()), each.measures)
        for name, each in described_rig(rig, register).instruments.items()
    ]
    return [*connected, *(each for each in register if each not in entries)]


def two_dates(name: str, instrument: Instrument, register: Sequence[Registered]) -> Message | None:
    entry = entry_in_rig(register, name, instrument)
    if not (entry and entry.piece.due and instrument.calibration_due) or entry.piece.due == instrument.calibration_due:
        return None
    return Message(
        "{instrument}: the rig has its calibration due on {rig}, and the register on {register}. The rig's date "
        "counts. Make them agree.",
        instrument=name,
        rig=instrument.calibration_due,
        register=entry.piece.due,
    )


def put(data: Path, old: Registered | None, new: Registered | None) -> None:
    """Adds, changes or removes one piece, and leaves the rest of the file as its owner wrote it. Raises Problem."""
    path, register = data / FILE_NAME, load_register(data)
    if old and old not in register:
        raise Problem("{file} was changed meanwhile. Open the list again.", file=path)
    if new and any(each != old and each.piece.is_same_as(new.piece) for each in register):
        raise BadInput('"{name}" is in the register twice. Give each its own number.', name=new.piece.label)
    text = decode_text(path.read_bytes(), str(path)).rstrip("\x1a") if path.exists() else ""
    changed = _changed(re.sub(r"\r+\n?", "\n", text), register.index(old) if old else None, new)
    try:
        data.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise Problem("{file} was not written: {cause}.", file=path, cause=cause_of(error)) from None
    with whole_file(path) as draft:
        draft.write_text(changed, encoding="utf-8", newline="\r\n" if "\r\n" in text else "\n")
        _checked(read_toml(draft), path)


def _keys(entry: Registered) -> dict[str, str | date | list[str] | None]:
    piece = replace(entry.piece, calibration_due="")
    facts = {key: getattr(piece, key) or None for key in FACTS}
    return {**facts, "calibration_due": entry.piece.due, "measures": list(entry.measures) or None}


def _changed(text: str, index: int | None, new: Registered | None) -> str:
    # Not at the top: every run reads the register, and few change it.
    import tomlkit
    from tomlkit.exceptions import ParseError
    from tomlkit.items import AoT

    try:
        document = tomlkit.parse(text)
    except ParseError:
        document = tomlkit.parse("\n".join(line.strip(_ODD_SPACES) for line in text.split("\n")))
    items, keys, addition = document.get("equipment"), _keys(new) if new else {}, ""
    given = {key: value for key, value in keys.items() if value is not None}
    if items is None or (index is None and isinstance(items, AoT)):
        addition = f"[[equipment]]\n{tomlkit.dumps(given)}"
    elif index is None:
        items.append(given)
    elif new:
        for key, value in keys.items():
            if value is None:
                items[index].pop(key, None)
            elif items[index].get(key) != value:
                items[index][key] = value
    elif isinstance(items, AoT):
        # tomlkit counts the comments above the next heading as this table's, and would delete them with it.
        for key in list(items[index]):
            del items[index][key]
        items[index].comment(_GONE)
    else:
        del items[index]
    kept = re.sub(rf"(?m)^.*{_GONE}.*\n*", "", document.as_string())
    return "\n\n".join(filter(None, (kept.rstrip("\n"), addition.rstrip("\n")))) + "\n"
