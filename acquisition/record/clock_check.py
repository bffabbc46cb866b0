"""Compares the clock with a data folder's entries, and remembers those that were made by a clock that was ahead."""

import json
from contextlib import suppress
from datetime import date
from pathlib import Path

from acquisition.files import whole_file
from acquisition.record import journal as journals
from acquisition.record.clock import EARLIEST, ClockDoubt, is_behind, on_the_face, read_time
from acquisition.record.failures import Damaged, explained
from acquisition.record.journal import Journal
from devices.messages import Message, Problem

FILE_NAME = "clock.json"
# Each chain's first and last entries stand for all of it, so that a folder of thousands is looked through at once.
# Another laptop's entries say little about this one's clock, so they count only where there are no others.
# Times are compared as text, which is quick and passes over nearly all.
_LATER_ENDS = """SELECT json_extract(body, '$.time'), coalesce(own.id, subject.id, '') FROM chains AS own
    CROSS JOIN entries ON chain = own.key AND seq IN (1, own.length)
    LEFT JOIN chains AS subject ON subject.key = own.about
    WHERE (own.origin = :folder OR NOT EXISTS (SELECT 1 FROM chains WHERE origin = :folder))
    AND CASE WHEN json_valid(body) THEN json_extract(body, '$.time') END > :now"""


def clock_doubt(journal: Journal) -> ClockDoubt | None:
    now, ends = journals.wall_time(), list[tuple[str, str]]()
    # Damage to an old trial must not stop a new one, and `verify` is what tells of it.
    with suppress(Damaged), explained(journal.folder):
        ends.extend(journal.database.execute(_LATER_ENDS, {"folder": journal.identity, "now": now}))
    wrong, later = _wrong_periods(journal.folder), []
    for time, trial in ends:
        with suppress(TypeError, ValueError, OverflowError):
            if is_behind(now, time):
                at = read_time(time).timestamp()
                if not any(first <= at <= last for first, last in wrong):
                    later.append((at, time, str(trial)))
    if later and not is_behind(max(later)[1], EARLIEST):
        return ClockDoubt(now, min(later)[1], *max(later)[1:])
    return ClockDoubt(now, EARLIEST, EARLIEST) if is_behind(now, EARLIEST) else None


def least_today(folder: Path) -> date:
    """By the clock, unless that is behind."""
    with suppress(Problem), Journal(folder, create=False) as journal:
        if doubt := clock_doubt(journal):
            return read_time(doubt.newest).date()
    return read_time(journals.wall_time()).date()


def clock_warning(doubt: ClockDoubt) -> Message:
    now = on_the_face(doubt.now)
    if doubt.newest == EARLIEST:
        return Message("This computer's clock says {now}, which cannot be right. Set its date and time.", now=now)
    return Message(
        'This computer\'s clock says {now}, but trial "{id}" has an entry of {newest}. Check its date and time.',
        now=now,
        id=doubt.trial,
        newest=on_the_face(doubt.newest),
    )


def trust_clock(folder: Path, doubt: ClockDoubt) -> None:
    """The entries that it is behind are not held against it again. Raises Problem."""
    periods = [*_wrong_periods(folder), [read_time(time).timestamp() for time in (doubt.oldest, doubt.newest)]]
    with whole_file(folder / FILE_NAME) as draft:
        draft.write_text(json.dumps({"wrong": periods}), encoding="utf-8")


def _wrong_periods(folder: Path) -> list[tuple[float, float]]:
    """In seconds since 1970. If the file is lost, the question is only asked again."""
    try:
        periods = json.loads((folder / FILE_NAME).read_text(encoding="utf-8"))["wrong"]
        return [(float(first), float(last)) for first, last in periods]
    except (OSError, ValueError, LookupError, TypeError, RecursionError):
        return []
