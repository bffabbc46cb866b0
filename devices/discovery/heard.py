"""Bytes from an unknown instrument: whether they are sound or came at a wrong speed, and how to show them."""

import re
from dataclasses import dataclass

from devices.codecs.parity import framing_of, without_parity
from devices.discovery.requests import LineSettings

_SHOWN_CHARACTERS = 60
_SHOWN_BYTES = 20
# No other two speeds that are tried are less than a factor of two apart.
_HALF_AGAIN = 57600


@dataclass(frozen=True, slots=True)
class Heard:
    line: LineSettings
    data: bytes
    # It sends all the time, faster than a thumb would press.
    streams: bool = False
    # What it answered, as a profile writes a request. None if it sent unasked.
    request: str | None = None

    @property
    def text(self) -> str | None:
        """Varied text, which bytes at a wrong speed are not. The first byte may have been joined halfway."""
        if len(self.data) > 1 and framing_of(self.data[1:]):
            text = without_parity(self.data).decode()
        else:
            text = self.data.decode("gbk", "replace")
        # So may a Chinese character, at either end.
        inner = text[1:].removesuffix("\ufffd")
        is_varied = len(set(filter(str.isascii, inner))) >= 6 and (inner.isascii() or re.search(r"\d\d.*[\r\n]", inner))
        return text if is_varied and re.fullmatch(r"[ -~\x01-\x04\r\n\t\u3000-\u9fff\uff01-\uff5e]*", inner) else None

    @property
    def crisp(self) -> bool:
        """Whether some bit differs from both its neighbours.

        Heard at twice its speed or more, every bit comes at least twice. At 1.5 times, one of any two does.
        """
        lone = ("0101", "1010") if self.line.baud == _HALF_AGAIN else ("010", "101")
        return any(bits in f"{byte:08b}0" for byte in self.data for bits in lone)

    @property
    def repeats(self) -> bool:
        """As the frames of a steady reading do, and noise does not."""
        pairs = list(zip(self.data, self.data[1:], strict=False))
        return 3 * len(set(pairs)) <= 2 * len(pairs)

    def __str__(self) -> str:
        if text := self.text:
            return " ".join(re.sub(r"[\x00-\x1f\x7f\ufffd]", " ", text).split())[-_SHOWN_CHARACTERS:].strip()
        return self.data[-_SHOWN_BYTES:].hex(" ").upper()


def likeliest(heard: list[Heard]) -> Heard:
    """Of one instrument at several speeds. Too low a speed may give crisp bytes too, but too high a one never does."""
    return max(heard, key=lambda each: each.crisp * each.line.baud)
