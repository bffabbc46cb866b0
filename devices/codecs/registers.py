"""Which Modbus registers a profile needs, and what their words mean."""

import struct
from collections.abc import Mapping
from decimal import Decimal
from typing import NamedTuple

from devices.codecs.values import fault, measured
from devices.messages import Message
from devices.profile import Profile
from devices.readings import Reading, Status
from devices.settings import Layer

# A device's address, and a register in it.
Cell = tuple[int, int]

_FORMATS = {"uint16": ">H", "int16": ">h", "uint32": ">I", "int32": ">i", "float32": ">f"}
# Registers this close are read together. Further apart, those between may not exist.
_NEAR = 4


class Read(NamedTuple):
    address: int
    first: int
    size: int


class RegisterMap:
    def __init__(self, profile: Profile) -> None:
        self._profile = profile
        self.address = int(profile.address or 1)
        self._values = [self._cells_of(layer) for layer in profile.layers or [Layer()]]
        self._status = None if profile.status_register is None else (self.address, profile.status_register)
        self.cells = sorted({cell for cells in self._values for cell in cells} | set(filter(None, [self._status])))
        self.reads = self._plan()

    def _cells_of(self, layer: Layer) -> list[Cell]:
        first = (self._profile.value_register or 0) if layer.index is None else layer.index
        size = struct.calcsize(_FORMATS[self._profile.number_type]) // 2
        return [(int(layer.address or self.address), (first + word) % 0x10000) for word in range(size)]

    def _plan(self) -> list[Read]:
        reads: list[Read] = []
        for address, register in self.cells:
            last = reads[-1] if reads else None
            if last and last.address == address and register - (last.first + last.size) < _NEAR:
                reads[-1] = last._replace(size=register - last.first + 1)
            else:
                reads.append(Read(address, register, 1))
        first, size = self._profile.block or (0, 0)
        return [
            Read(read.address, first, size) if first <= read.first and read.first + read.size <= first + size else read
            for read in reads
        ]

    def fits(self, read: Read, size: int) -> bool:
        """Whether a reply of `size` registers can answer the read. Some probes send all theirs, from register 0."""
        return size == read.size or (len(self.reads) == 1 and read.first == 0 and size > self.cells[-1][1])

    def reading(self, words: Mapping[Cell, int], raw: bytes) -> Reading:
        profile = self._profile
        status = words[self._status] if self._status else 0

        def any_set(*bits: int | None) -> bool:
            return any(status >> bit & 1 for bit in bits if bit is not None)

        if any_set(*profile.error_bits):
            return fault(raw, Message("The instrument reports a fault (status {status}).", status=f"{status:04X}h"))
        if any_set(*profile.underload_bits):
            return Reading(Status.UNDERLOAD, raw=raw)
        if any_set(*profile.overload_bits):
            return Reading(Status.OVERLOAD, raw=raw)
        decimals = sum(any_set(bit) << place for place, bit in enumerate(sorted(profile.decimals_bits)))
        numbers = [self._number([words[cell] for cell in cells]).scaleb(-decimals) for cells in self._values]
        if any_set(profile.negative_bit):
            numbers = [-abs(number) for number in numbers]
        stable = None
        if profile.stable_bit is not None or profile.moving_bit is not None:
            stable = not any_set(profile.moving_bit) and (profile.stable_bit is None or any_set(profile.stable_bit))
        return measured(profile, numbers, profile.unit, raw, stable)

    def _number(self, words: list[int]) -> Decimal:
        data = b"".join(word.to_bytes(2) for word in words[:: 1 if self._profile.word_order == "big" else -1])
        (number,) = struct.unpack(_FORMATS[self._profile.number_type], data)
        if isinstance(number, int) or not abs(number) < 1e30:
            return Decimal(number)
        # The fewest digits that name this float32: 23.4, not 23.399999618530273.
        spellings = (f"{number:.{digits}g}" for digits in range(1, 10))
        return Decimal(next(text for text in spellings if struct.pack(">f", float(text)) == data))
