"""What home reads from the data folder, off the screen's thread, and what it then has to remind the tester of."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from pathlib import Path

from acquisition.exchange.elsewhere import without_copy
from acquisition.language import _
from acquisition.record.failures import Damaged
from acquisition.record.journal import Journal
from acquisition.record.summaries import Summary, summaries
from acquisition.tui.marks import CROSS
from devices.messages import Message, Problem
from devices.text import one_line
from devices.userfiles import has_instruments

_MOST_NAMED = 3
_NEWEST_CHECKED = 50


@dataclass(frozen=True)
class Shelf:
    # Newest first.
    trials: list[Summary] = field(default_factory=list)
    # The ids of those that have no copy elsewhere, and of those that are damaged.
    uncopied: list[str] = field(default_factory=list)
    damaged: list[str] = field(default_factory=list)
    # Why no trial can be listed.
    problem: Message | None = None
    # Trials are out of reach that cannot even be named.
    journal_damaged: bool = False
    connected: bool = False

    def reminders(self) -> list[tuple[str, str]]:
        """One at most, since the list needs the room."""
        if self.journal_damaged:
            return [(f"{CROSS} {_('The records are damaged. Press M, then R, to restore them.')}", "$error")]
        if self.damaged:
            names = [one_line(name, 24) for name in self.damaged[:_MOST_NAMED]] + ["…"] * bool(
                self.damaged[_MOST_NAMED:]
            )
            words = _("Damaged: {ids}. Press M, then R, to restore.", ids=", ".join(names))
            return [(f"{CROSS} {words}", "$error")]
        if count := len(self.uncopied):
            return [(_("Trials with no copy elsewhere: {count}. Press M, then B, to back up.", count=count), "")]
        return []


def read_shelf(data: Path, rig_path: Path, suspects: Collection[str]) -> Shelf:
    """The lines come from a cache, which knows nothing of later damage. So the newest and the suspects are checked."""
    connected = has_instruments(rig_path)
    try:
        with Journal(data, create=False) as journal:
            trials = summaries(journal)[::-1]
            for index, trial in enumerate(trials):
                if (index < _NEWEST_CHECKED or trial.id in suspects) and _is_damaged(journal, trial):
                    trials[index] = replace(trial, verdict="damaged")
            uncopied, missing = without_copy(journal, trials), journal.missing()
    except Problem as problem:
        return Shelf(problem=problem.message, journal_damaged=isinstance(problem, Damaged), connected=connected)
    damaged = [trial.id for trial in trials if trial.verdict == "damaged"]
    return Shelf(trials, uncopied, damaged, journal_damaged=missing > 0, connected=connected)


def _is_damaged(journal: Journal, trial: Summary) -> bool:
    try:
        chain = journal.find(trial.id)
        return chain is None or bool(journal.read(chain).faults)
    except Damaged:
        return True
