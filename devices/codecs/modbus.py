"""Modbus RTU as the master, or as a listener to someone else's polling."""

import struct
from typing import NamedTuple

from devices.codecs.codec import ELSEWHERE, STRAY, UNASKED, Purpose, Request, noise
from devices.codecs.packets import Scanning
from devices.codecs.registers import Cell, Read, RegisterMap
from devices.codecs.rtu import first_frame, sealed
from devices.codecs.values import fault
from devices.messages import Message
from devices.profile import Profile
from devices.readings import Reading, Status
from devices.settings import Write

# Exceptions 05 and 06: accepted but not ready, and busy.
_NOT_READY = (5, 6)
# Exceptions 0A and 0B, which a gateway sends in its device's name: it has no path to it, or had no answer.
NOT_REACHED = (10, 11)
_ASK_AGAIN_SECONDS = 0.4
_MOST_ASKS = 10


class _Overheard(NamedTuple):
    function: int
    read: Read


class Modbus(Scanning):
    may_stream = False

    def __init__(self, profile: Profile) -> None:
        super().__init__(profile)
        self._map = RegisterMap(profile)
        self._addresses = frozenset(read.address for read in self._map.reads)
        self.in_parts = len(self._map.reads) > 1
        self._words: dict[Cell, int] = {}
        self._sent = b""
        self._overheard: _Overheard | None = None
        self._turn = self._asks = 0

    def can(self, purpose: Purpose) -> bool:
        return purpose == "request" or self._write_for(purpose) is not None

    def begin(self, purpose: Purpose = "request") -> bytes:
        self.reset()
        self.waiting = True
        if write := self._write_for(purpose):
            count = len(write.values)
            sizes = struct.pack(">HB", count, 2 * count) if write.function == 16 else b""
            values = write.values if write.function == 16 else write.values[:1]
            head = struct.pack(">BBH", self._map.address, write.function, write.first)
            self._sent = sealed(head + sizes + struct.pack(f">{len(values)}H", *values))
            return self._sent
        return self._ask()

    def reset(self, backlog: bytes = b"") -> None:
        super().reset()
        self._words.clear()
        self._overheard = None
        self._turn = self._asks = 0

    def _write_for(self, purpose: Purpose) -> Write | None:
        return {"tare": self.profile.tare_write, "zero": self.profile.zero_write}.get(purpose)

    def _ask(self) -> bytes:
        read = self._map.reads[self._turn]
        self._sent = sealed(struct.pack(">BBHH", read.address, self.profile.function, read.first, read.size))
        return self._sent

    def _leftover(self, rest: bytes) -> Reading:
        """Text is a gateway's heartbeat; anything else as long as a reply is a damaged one."""
        return noise(rest) if rest.isascii() or len(rest) < 5 else Reading(Status.BAD_CHECKSUM, raw=rest)

    def _take(self, data: bytes) -> tuple[int, int, Reading] | None:
        anyone = self.profile.any_address in self._addresses
        found = first_frame(data, None if anyone else self._addresses, self._sent)
        if found is None:
            return None
        raw = data[found.start : found.end]
        if found.kind == "damaged":
            self._words.clear()
            self.give_up()
            reading = Reading(Status.BAD_CHECKSUM, raw=raw)
        elif found.kind == "request":
            address, function, first, size = struct.unpack_from(">BBHH", raw)
            self._overheard = _Overheard(function, Read(address, first, size))
            reading = Reading(Status.IGNORED, raw=raw, detail=UNASKED)
        else:
            reading = self._as_master(raw) if self._sent else self._as_listener(raw)
        return found.start, found.end, reading

    def _answers(self, asked: int, sender: int) -> bool:
        return asked in (sender, self.profile.any_address)

    def _as_master(self, raw: bytes) -> Reading:
        if not self._answers(self._sent[0], raw[0]):
            return Reading(Status.IGNORED, raw=raw, detail=STRAY if raw[0] in self._addresses else ELSEWHERE)
        if not self.waiting or self._follow_up or raw[1] & 0x7F != self._sent[1]:
            return Reading(Status.IGNORED, raw=raw, detail=STRAY)
        if raw[1] in (3, 4):
            read = self._map.reads[self._turn]
            if not self._map.fits(read, raw[2] // 2):
                return Reading(Status.IGNORED, raw=raw, detail=STRAY)
            reading = self._collect(read, raw)
            if self._words:
                self._turn += 1
                self._follow_up = Request(self._ask())
                return reading
        elif raw[1] in (0x83, 0x84) and raw[2] in _NOT_READY and self._asks < _MOST_ASKS:
            self._asks += 1
            self._follow_up = Request(self._sent, _ASK_AGAIN_SECONDS)
            return Reading(Status.IGNORED, raw=raw)
        else:
            reading = _without_data(raw)
        self.waiting = False
        return reading

    def _as_listener(self, raw: bytes) -> Reading:
        """A reply does not name its registers. They are the overheard request's, or else the only ones that fit."""
        overheard, self._overheard = self._overheard, None
        if overheard and not (self._answers(overheard.read.address, raw[0]) and overheard.function == raw[1] & 0x7F):
            overheard = None
        to_anyone = overheard is not None and overheard.read.address == self.profile.any_address
        ours = [read for read in self._map.reads if to_anyone or self._answers(read.address, raw[0])]
        if not ours:
            return Reading(Status.IGNORED, raw=raw, detail=ELSEWHERE)
        if raw[1] not in (3, 4):
            return _without_data(raw)
        if raw[1] != self.profile.function and "function" in self.profile.model_fields_set:
            return Reading(Status.IGNORED, raw=raw, detail=UNASKED)
        if overheard:
            return self._collect(overheard.read._replace(address=ours[0].address), raw)
        fitting = [read for read in ours if self._map.fits(read, raw[2] // 2)]
        if len(fitting) != 1:
            return Reading(Status.IGNORED, raw=raw, detail=UNASKED)
        return self._collect(fitting[0], raw)

    def _collect(self, read: Read, raw: bytes) -> Reading:
        """Replies add up to a reading only in the map's order, so that two rounds of polling never mix."""
        words = struct.unpack(f">{raw[2] // 2}H", raw[3:-2])
        fresh = {(read.address, read.first + index): word for index, word in enumerate(words)}
        fresh = {cell: fresh[cell] for cell in self._map.cells if cell in fresh}
        if fresh.keys() & self._words.keys():
            self._words.clear()
        if fresh and self._map.cells[len(self._words)] in fresh:
            self._words |= fresh
        elif fresh:
            self._words.clear()
        if len(self._words) < len(self._map.cells):
            return Reading(Status.IGNORED, raw=raw)
        reading = self._map.reading(self._words, raw)
        self._words.clear()
        return reading


def _without_data(raw: bytes) -> Reading:
    if not raw[1] & 0x80:
        return Reading(Status.IGNORED, raw=raw)
    if raw[2] in _NOT_READY:
        return Reading(Status.BUSY, raw=raw)
    code = f"{raw[2]:02X}"
    if raw[2] in NOT_REACHED:
        why = Message(
            "The gateway cannot reach address {address} (Modbus exception {code}). Check the instrument's power, cable "
            "and address, and the baud rate that is set in the gateway.",
            address=raw[0],
            code=code,
        )
        return fault(raw, why)
    return fault(
        raw, Message("The device refused with Modbus exception {code}. Check profile and register.", code=code)
    )
