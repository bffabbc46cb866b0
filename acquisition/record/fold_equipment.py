"""What the entries about equipment and the clock do to a trial's state."""

from datetime import date

from acquisition.record.clock import read_time
from acquisition.record.entries import Entry
from acquisition.record.equipment import OVEN, PURPOSES, Correction, Naming, read_piece
from acquisition.record.state import State
from acquisition.record.values import Malformed, text

# The keys that a value, load or candidate may have for them.
READ_FROM, NOT_BEFORE = "read_from", "not_before"


def check_circumstances(entry: Entry) -> None:
    for key in (READ_FROM, OVEN):
        if key in entry.data:
            read_piece(entry.data[key])
    if NOT_BEFORE in entry.data:
        read_time(text(entry.data, NOT_BEFORE))


def naming(state: State, entry: Entry) -> None:
    data = entry.data
    text(data, "reason")
    if data["purpose"] not in PURPOSES:
        raise Malformed("no equipment serves for that")
    state.namings += (Naming(data["purpose"], read_piece(data["piece"]), bool(data["earlier_too"]), entry),)


def correction(state: State, entry: Entry) -> None:
    data = entry.data
    text(data, "reason")
    calibrated = date.fromisoformat(text(data, "calibrated")) if "calibrated" in data else None
    state.equipment_corrections += (Correction(read_piece(data["was"]), read_piece(data["now"]), calibrated, entry),)


def clock(state: State, entry: Entry) -> None:
    read_time(wrong := text(entry.data, "wrong"))
    state.wrong_times[wrong] = entry
