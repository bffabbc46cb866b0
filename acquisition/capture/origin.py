"""What a load rose from, by which its levels are understood."""

from dataclasses import dataclass
from decimal import Decimal

from acquisition.capture.settings import CaptureSettings
from acquisition.capture.zero import Resting, Zero, is_container


@dataclass(frozen=True, slots=True)
class Origin:
    at: float
    # The same moment in the stream's own time.
    stream_time: float
    # The level of rest, and what that says of the zero; None if the instrument was not seen to rest there.
    floor: Decimal
    zero: Zero | None
    windy: bool = False
    calm: bool = False
    # If its rest, however brief, never came down to zero: the nearest that it came.
    lowest: Decimal | None = None

    def is_empty_container(self, level: Decimal, settings: CaptureSettings) -> bool:
        zero = self.zero
        if zero and zero.resting is Resting.TARED:
            return abs(level) <= settings.light_above
        return is_container(level - (zero.level if zero else 0), settings)
