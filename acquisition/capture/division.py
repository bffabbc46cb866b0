"""Learns a scale's division from its frames, so that a coarse scale gets defaults it can meet."""

from decimal import Decimal

from devices.units import Quantity

# This many different readings that all end in 0 or 5, or are all even, are no accident.
_EVIDENCE = 12


class Division:
    def __init__(self) -> None:
        self.step: Quantity | None = None
        self._place = Decimal(0)
        self._unit = ""
        self._latest: Decimal | None = None
        self._seen: set[Decimal] = set()
        self._multiples = {2, 5}

    def learn(self, value: Decimal, unit: str) -> bool:
        """Whether `step` changed. It rests on the finest place seen, since JSON drops trailing zeros."""
        if value == self._latest and unit == self._unit:
            return False
        before, self._latest = self.step, value
        if unit != self._unit or not value.same_quantum(self._place):
            place = Decimal(1).scaleb(min(int(value.as_tuple().exponent), 0))
            if unit != self._unit or place < self._place:
                self._place, self._unit, self._seen, self._multiples = place, unit, set(), {2, 5}
                self.step = Quantity(place, unit)
        if self._multiples and value not in self._seen:
            if len(self._seen) < _EVIDENCE:
                self._seen.add(value)
            self._multiples = {multiple for multiple in self._multiples if not value % (multiple * self._place)}
            multiple = min(self._multiples, default=1) if len(self._seen) == _EVIDENCE else 1
            self.step = Quantity(self._place * multiple, unit)
        return self.step != before
