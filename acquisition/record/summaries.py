"""A line about each stored trial, cached so that a list of thousands needs no fold."""

import json
import re
import zlib
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import astuple, dataclass
from datetime import date
from pathlib import Path
from typing import TYPE_CHECKING

from acquisition import __version__
from acquisition.record.caches import rebuild_caches
from acquisition.record.chains import lost_trials
from acquisition.record.copies import CopyName, copies_in
from acquisition.record.entries import Entry
from acquisition.record.failures import Damaged, StorageFailed, explained
from acquisition.record.journal import Chain, Journal
from acquisition.record.stage import report_numbers, stage_of
from acquisition.record.standard import OtherStandard

if TYPE_CHECKING:
    from acquisition.record.trial import Trial


@dataclass(frozen=True, slots=True)
class Summary:
    id: str
    # A verdict, or why there is none: "damaged" or "other_standard".
    verdict: str
    simulated: bool = False
    started: str = ""
    origin: str = ""
    operator: str = ""
    client: str = ""
    machine_model: str = ""
    site: str = ""
    filled: int = 0
    steps: int = 0
    void: bool = False
    # A `Stage`.
    stage: str = "draft"
    open_flags: int = 0
    machine_serial: str = ""
    # With a space between them.
    report_numbers: str = ""
    # The test's first day as YYYY-MM-DD. Where that is unknown or unreadable, the day on which the record began.
    date: str = ""
    void_reason: str = ""
    void_by: str = ""


# A line is worked out again when the program has changed, or the line's fields have.
_VERSION = f"{__version__} {len(Summary.__slots__)}"
_DAY = re.compile(r"((?:19|20)\d\d)\D{0,3}(\d\d?)\D{0,3}(\d\d?)")
# The newest trials' chains are checked too. An older one's line is true, but may hide that it has been damaged since.
_MOST_CHECKED = 100
_CacheRow = tuple[int, int, str, str]


def _summarise(trial: "Trial", reports: list[Entry]) -> Summary:
    details = trial.details
    return Summary(
        id=trial.id,
        verdict=str(trial.result.verdict),
        simulated=trial.simulated,
        started=trial.started,
        origin=trial.origin,
        operator=details.operator,
        client=details.client,
        machine_model=details.machine_model,
        site=details.site,
        filled=sum(step.id in trial.values for step in trial.steps),
        steps=len(trial.steps),
        void=trial.void is not None,
        stage=stage_of(trial, reports).value,
        open_flags=len(trial.open_flags),
        machine_serial=details.machine_serial,
        report_numbers=" ".join(report_numbers(trial, reports)),
        date=_day(trial),
        void_reason=trial.void.data.get("reason", "") if trial.void else "",
        void_by=trial.void.operator if trial.void else "",
    )


def _day(trial: "Trial") -> str:
    # Not at the top: it brings in pydantic, which would double the time that `list` takes.
    from acquisition.record.stated_date import date_of_test

    if found := _DAY.search(date_of_test(trial)):
        with suppress(ValueError):
            return date(*map(int, found.groups())).isoformat()
    return trial.started[:10]


def _seal(chain: Chain, length: int, head: str, reports: tuple[int, str] | None, body: str) -> str:
    """It fits only this line, for this trial as it was. So a flipped bit in either is a miss, never a wrong line."""
    checksum = zlib.crc32(f"{chain.uid} {chain.id} {chain.origin} {length} {head} {reports} {body}".encode())
    return f"{_VERSION} {checksum}"


def _line(journal: Journal, chain: Chain, trial: "Trial") -> tuple[Summary, _CacheRow]:
    reports = journal.side_entries(chain)
    summary = _summarise(trial, reports)
    body, length = json.dumps(astuple(summary)), len(trial.entries)
    seal = _seal(chain, length, trial.head, (len(reports), reports[-1].hash) if reports else None, body)
    return summary, (chain.key, length, seal, body)


def _cache(journal: Journal, rows: Sequence[_CacheRow]) -> None:
    with suppress(StorageFailed):
        if rows and journal.migrated:
            with journal.writing():
                journal.database.executemany("INSERT OR REPLACE INTO summaries VALUES (?, ?, ?, ?)", rows)


def remember(journal: Journal, chain: Chain, trial: "Trial") -> None:
    """Caches the trial's line. Whoever has just changed a trial calls this, to spare the next list the fold."""
    with suppress(StorageFailed):
        _cache(journal, [_line(journal, chain, trial)[1]])


def summaries(journal: Journal) -> list[Summary]:
    """Oldest first. A line that is out of date, damaged or from another version is worked out again."""
    copies, held, cached = copies_in(journal.folder), journal.table.readable(), _cached(journal)
    reports = {chain.about: (chain.length, chain.head) for chain in held if chain.id is None}
    lines, fresh = [], []
    trials = journal.with_lost(copies, held)
    unsound = {chain.key for chain in trials[-_MOST_CHECKED:] if journal.read(chain).faults}
    for chain in trials:
        seal, body = cached.get(chain.key, ("", ""))
        side = reports.get(chain.key)
        ahead = any(_is_ahead(name, chain, side[0] if side else 0) for name in copies.get(chain.uid, ()))
        if not (ahead or chain.key in unsound) and seal == _seal(chain, chain.length, chain.head, side, body):
            lines.append(Summary(*json.loads(body)))
            continue
        try:
            summary, row = _line(journal, chain, journal.trial_of(chain))
            fresh.append(row)
        except OtherStandard:
            summary = Summary(chain.id, "other_standard")
        except Damaged:
            summary = Summary(journal.read(chain).chain.id, "damaged")
        lines.append(summary)
    _cache(journal, fresh)
    return lines


def named_by_copies(data: Path) -> list[Summary]:
    """For a journal that does not even open."""
    return [Summary(chain.id, "damaged") for chain in lost_trials(data, copies_in(data))]


def _is_ahead(name: CopyName, chain: Chain, reports: int) -> bool:
    differs = name.length == chain.length and not chain.head.startswith(name.head)
    return differs or name.length > chain.length or name.reports > reports


def _cached(journal: Journal) -> dict[int, tuple[object, str]]:
    try:
        with explained(journal.folder):
            rows = journal.database.execute("SELECT chain, version, CAST(body AS TEXT) FROM summaries")
            return {key: (seal, body) for key, seal, body in rows}
    except Damaged:
        rebuild_caches(journal)
        return {}
