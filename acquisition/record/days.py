"""The day on which each reading was made: by the clock, unless that was wrong or the values came from paper."""

import re
import unicodedata
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, datetime

from acquisition.record.clock import EARLIEST, is_behind
from acquisition.record.entries import Entry, Kind
from acquisition.record.fold_equipment import NOT_BEFORE
from acquisition.record.stated_date import stated_date
from acquisition.record.trial import Trial
from acquisition.record.values import How, Value

_READINGS = (Kind.VALUE, Kind.LOAD, Kind.CANDIDATE)
_FIRST_DAY = re.compile(r"(?<!\d)(\d{4})(?: ?[-/.年] ?(\d\d?) ?[-/.月] ?(\d\d?)|(\d\d)(\d\d))(?!\d) ?日?")
# What follows the first day of "2026-10-12~14" or "2026年10月30日至11月2日".
_LAST_DAY = re.compile(r" ?(?:[-~–—至到、,]+|to) ?(?:(\d\d?)[-/.月])?(\d\d?)(?![\d:点时])")


@dataclass(frozen=True, slots=True)
class When:
    """A reading was made on one of these days."""

    first: date
    last: date
    # Otherwise they are only when a sheet was imported, or the least that they can be after a wrong clock.
    known: bool = True
    # What the clock showed, if that cannot have been the day.
    wrong_clock: date | None = None


def day_of(time: str) -> date:
    """At the place where the entry was made, whatever the zone of the computer that reads it."""
    return datetime.fromisoformat(time).date()


def days_in(written: str) -> list[date]:
    """Of a date or a period as people write it, with the year first."""
    written, days = unicodedata.normalize("NFKC", written), []
    for match in _FIRST_DAY.finditer(written):
        with suppress(ValueError):
            days.append(first := date(*map(int, filter(None, match.groups()))))
            if rest := _LAST_DAY.match(written, match.end()):
                days.append(max(first, date(first.year, int(rest[1] or first.month), int(rest[2]))))
    return days


class Calendar:
    def __init__(self, trial: Trial) -> None:
        self._stated = days_in(trial.details.test_date or stated_date(trial) or "")
        self._not_before = _least_times(trial)
        self._ahead = _ahead(trial)

    def when(self, value: Value) -> When:
        shown, least = day_of(value.time), self._not_before.get(value.seq)
        wrong = shown if least or value.seq in self._ahead else None
        stated = [day for day in self._stated if not (wrong and day < day_of(EARLIEST))]
        if stated and (wrong or not value.instrument):
            return When(min(stated), max(stated), wrong_clock=wrong)
        if value.how is How.IMPORTED:
            return When(shown, shown, known=False)
        return When(day_of(least), day_of(least), False, shown) if least else When(shown, shown)


def _days_behind(time: str, other: str) -> bool:
    return day_of(time) < day_of(other) and is_behind(time, other)


def _least_times(trial: Trial) -> dict[int, str]:
    """For each reading whose day cannot be right, a later time that had already come."""
    found, latest = {}, ""
    for entry in (entry for entry in trial.entries if entry.kind in _READINGS and entry.data["how"] != How.IMPORTED):
        noted = entry.data.get(NOT_BEFORE, "")
        times = [time for time in (latest, EARLIEST if noted in trial.wrong_times else noted) if time]
        if later := [time for time in times if _days_behind(entry.time, time)]:
            found[entry.seq] = max(later)
        latest = max(latest, entry.time)
    return found


def _ahead(trial: Trial) -> set[int]:
    """The entries after which the clock was put back to a likely day."""
    found: set[int] = set()
    earliest: Entry | None = None
    for entry in reversed(trial.entries):
        if earliest and _days_behind(earliest.time, entry.time):
            found.add(entry.seq)
        elif entry.kind is not Kind.REPORT and not is_behind(entry.time, EARLIEST):
            earliest = entry if earliest is None or entry.time < earliest.time else earliest
    return found
