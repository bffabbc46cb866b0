"""Whether a computer's clock is behind a time that is known to have come."""

from dataclasses import dataclass
from datetime import datetime, timedelta

# No test to this standard is older than its year. A flat clock battery gives 1970, 2000 or the computer's own year.
EARLIEST = "2023-01-01T00:00:00+00:00"
# Clocks drift, and are set right again.
_TOLERANCE = timedelta(minutes=10)


@dataclass(frozen=True, slots=True)
class ClockDoubt:
    """The clock is behind the data folder's entries. Times are ISO 8601, each with the offset of its place."""

    now: str
    # The oldest and the newest of the entries that it is behind; with none, both are `EARLIEST`.
    oldest: str
    newest: str
    # The trial that has the newest.
    trial: str = ""

    @property
    def may_be_right(self) -> bool:
        """As it is if those entries were made by a clock that was ahead."""
        return not is_behind(self.now, EARLIEST)


def read_time(written: str) -> datetime:
    time = datetime.fromisoformat(written)
    if time.tzinfo is None:
        raise ValueError("a time has an offset")
    return time


def is_behind(time: str, other: str) -> bool:
    """Both as an instant and on the clock's face: a journey west, or a time zone put right, changes only one."""
    one, two = datetime.fromisoformat(time), datetime.fromisoformat(other)
    shown = two.replace(tzinfo=None) - one.replace(tzinfo=None)
    zones = (two.utcoffset() or timedelta()) - (one.utcoffset() or timedelta())
    return min(shown, shown - zones) > _TOLERANCE


def on_the_face(time: str) -> str:
    return datetime.fromisoformat(time).isoformat(" ", "minutes")[:16]
