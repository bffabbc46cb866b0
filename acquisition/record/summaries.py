"""A line about each stored trial, cached so that a list of thousands needs no fold."""

import json
from contextlib import suppress
from dataclasses import astuple, dataclass
from typing import TYPE_CHECKING

from acquisition import __version__
from acquisition.record.database import StorageFailed, explained, format_of
from acquisition.record.entries import FORMAT, Entry
from acquisition.record.journal import Chain, Journal
from acquisition.record.stage import report_numbers, stage_of
from acquisition.record.standard import OtherStandard
from devices.messages import Problem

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
    )


def remember(journal: Journal, chain: Chain, trial: "Trial") -> Summary:
    """Caches the trial's line. Whoever has just changed a trial calls this, to spare the next list the fold."""
    side = journal.side_chain(chain)
    summary = _summarise(trial, journal.entries(side) if side else [])
    row = (chain.key, trial.entries[-1].seq, __version__, json.dumps(astuple(summary)))
    with suppress(StorageFailed), journal.writing():
        # A folder that is not migrated yet is still the older version's, cache and all.
        if format_of(journal.database) == FORMAT:
            journal.database.execute("INSERT OR REPLACE INTO summaries VALUES (?, ?, ?, ?)", row)
    return summary


def summaries(journal: Journal) -> list[Summary]:
    """Oldest first. A line that is out of date, or from another version, is worked out again."""
    query = """SELECT id, body FROM chains
        LEFT JOIN summaries ON chain = key AND summaries.length = chains.length AND version = ?
        WHERE id IS NOT NULL ORDER BY key"""
    with explained(journal.folder):
        rows = journal.database.execute(query, (__version__,)).fetchall()
    return [Summary(*json.loads(body)) if body else _afresh(journal, trial_id) for trial_id, body in rows]


def _afresh(journal: Journal, trial_id: str) -> Summary:
    try:
        return remember(journal, journal.chain(trial_id), journal.trial(trial_id))
    except StorageFailed:
        raise
    except OtherStandard:
        return Summary(trial_id, "other_standard")
    except Problem:
        return Summary(trial_id, "damaged")
