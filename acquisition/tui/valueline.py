"""The line that collects a number, from a tester's fingers or from a gauge that types. It reads no clock."""

import re
import unicodedata
from itertools import pairwise

# An unfinished number is dropped after this long.
PATIENCE_SECONDS = 6
# Some gauges end a number with two keys, such as Tab and Enter.
_ECHO_SECONDS = 0.3
# Fingers do not keep up a key every 50 ms.
MACHINE_SECONDS = 0.05
_LONGEST = 32
_SIGNS = str.maketrans("。−", ".-")


def as_ascii(character: str) -> str:
    return unicodedata.normalize("NFKC", character).translate(_SIGNS)


def begins_number(character: str) -> bool:
    return len(as_ascii(character)) == 1 and as_ascii(character) in "0123456789+-.,"


class ValueLine:
    def __init__(self) -> None:
        self._keys: list[tuple[str, float]] = []
        self._ended = self._lapsed = float("-inf")

    @property
    def text(self) -> str:
        return "".join(character for character, _at in self._keys)

    def add(self, character: str, at: float) -> None:
        # Past the longest, the line is no number whatever follows, and is refused as a whole.
        if len(self._keys) < _LONGEST:
            # A foot switch must not keep a stray digit alive, so a space takes the time of the key before it.
            slow_space = character.isspace() and self._keys and at - self._keys[-1][1] > MACHINE_SECONDS
            self._keys.append((as_ascii(character), self._keys[-1][1] if slow_space else at))

    def rub_out(self, at: float) -> None:
        self._keys = [(character, at) for character, _at in self._keys[:-1]]

    def clear(self) -> None:
        self._keys = []

    def stale(self, now: float) -> bool:
        return bool(self._keys) and now - self._keys[-1][1] > PATIENCE_SECONDS

    def lapse(self, now: float) -> None:
        self._keys, self._lapsed = [], now

    def ends_too_late(self, now: float) -> bool:
        """True once, for the Enter that was meant for a number that has just lapsed."""
        late, self._lapsed = now - self._lapsed < PATIENCE_SECONDS, float("-inf")
        return late

    def just_ended(self, now: float) -> bool:
        return now - self._ended < _ECHO_SECONDS

    def end(self, at: float) -> tuple[str, bool]:
        """The number, and whether it came faster than fingers type. What a pause parts from a burst was stray."""
        start, slowest = 0, 0.0
        gaps = [later - earlier for earlier, later in pairwise([*(when for _key, when in self._keys), at])]
        for index in reversed(range(len(gaps))):
            if gaps[index] > 2 * MACHINE_SECONDS:
                burst = self.text[index + 1 :]
                if gaps[index] > max(0.3, 10 * slowest) and len(burst) > 1 and re.search("[0-9]", burst):
                    start = index + 1
                break
            slowest = max(slowest, gaps[index])
        text, self._keys = self.text[start:], []
        self._ended, self._lapsed = at, float("-inf")
        # Gauges pad between the sign and the digits.
        return re.sub(r"^([+-]) +", r"\1", text.strip()), len(text) > 1 and max(gaps[start:]) <= MACHINE_SECONDS
