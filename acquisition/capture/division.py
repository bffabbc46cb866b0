"""Learns a scale's division from its frames, so that rest, zero and tolerance suit the scale."""

from decimal import Decimal

# This many different readings that all end in 0 or 5, or are all even, are no accident.
_EVIDENCE = 12
# Divisions are 1, 2 or 5 times a power of ten. These are in units of the last place shown.
_MULTIPLES = (1, 2, 5, 10, 20, 50, 100, 200, 500)


class Division:
    def __init__(self) -> None:
        self.unit = ""
        # The division is at least and at most this. They meet once enough readings have been seen.
        self.least = self.most = Decimal(0)
        self._place = Decimal(0)
        self._latest: Decimal | None = None
        self._seen: set[Decimal] = set()
        self._multiples: tuple[int, ...] = _MULTIPLES

    def learn(self, value: Decimal, unit: str) -> bool:
        """Whether the bounds changed. They rest on the finest place seen, since JSON drops trailing zeros."""
        if value == self._latest and unit == self.unit:
            return False
        before, self._latest = (self.least, self.most, self.unit), value
        if unit != self.unit or not value.same_quantum(self._place):
            place = Decimal(1).scaleb(min(int(value.as_tuple().exponent), 0))
            if unit != self.unit or place < self._place:
                self._place, self.unit, self._seen, self._multiples = place, unit, set(), _MULTIPLES
        if len(self._seen) < _EVIDENCE:
            self._seen.add(value)
        self._multiples = tuple(multiple for multiple in self._multiples if not value % (multiple * self._place))
        self.most = self._place * self._multiples[-1]
        self.least = self.most if len(self._seen) == _EVIDENCE else self._place
        return (self.least, self.most, self.unit) != before
