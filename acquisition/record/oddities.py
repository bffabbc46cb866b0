"""What is odd about a value's size, worked out again only when the values that bear on it have changed."""

from collections.abc import Mapping
from decimal import Decimal
from functools import lru_cache

from acquisition.record.values import Flag
from scoring import Unusual, unusual
from scoring.slips import stands_out


def oddities(values: Mapping[str, Decimal], step: str, *, written: bool) -> tuple[Flag | Unusual, ...]:
    """A value is judged beside its own section's, and soil beside the depths too."""
    section = step.partition(".")[0]
    bearing = (section, "depth") if section == "soil" else section
    return _judged(tuple(each for each in values.items() if each[0].startswith(bearing)), step, written)


@lru_cache(maxsize=256)
def _judged(bearing: tuple[tuple[str, Decimal], ...], step: str, written: bool) -> tuple[Flag | Unusual, ...]:
    values = dict(bearing)
    return unusual(values, step) or (Flag.UNLIKE_OTHERS,) * (written and stands_out(values, step))
