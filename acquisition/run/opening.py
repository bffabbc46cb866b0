"""Opens a stored trial: resumed where that is possible, and otherwise only to be read."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from typing import Protocol

from acquisition.control.commands import Command
from acquisition.control.events import Event, EventKind
from acquisition.control.snapshot import Snapshot
from acquisition.control.trial_setup import rig_drafts
from acquisition.record.journal import Journal
from acquisition.record.trial import Trial
from acquisition.run.outset import as_registered
from acquisition.run.runner import Runner, RunRequest
from devices.messages import Message, Problem
from devices.rig import Rig, load_rig
from devices.userfiles import has_instruments

NO_INSTRUMENTS = Rig(instruments={})


class OpenTrial(Protocol):
    """A `Runner`, or a stored trial that can only be read."""

    @property
    def snapshot(self) -> Snapshot: ...

    @property
    def failure(self) -> Problem | None: ...

    def listen(self, callback: Callable[[Event], None], /) -> None: ...

    def start(self) -> None: ...

    def send(self, command: Command, /) -> None: ...


def station_rig(path: Path) -> Rig:
    return load_rig(path) if has_instruments(path) else NO_INSTRUMENTS


@contextmanager
def resumed(data: Path, trial_id: str, rig_path: Path | None, *, crew: bool) -> Iterator[OpenTrial]:
    """With the station's instruments where they belong to it, or else with none. Failing that, only to be read."""
    with Journal(data, create=False) as journal:
        trial = journal.trial(trial_id)
        ours = trial.origin == journal.identity and not trial.simulated and not trial.sheet
    rig = NO_INSTRUMENTS
    if rig_path and ours and any(step.id not in trial.values for step in trial.steps):
        rig = station_rig(rig_path)
    elif rig_path and ours:
        # For a retake. Looking at a finished trial must not write today's instruments into its record.
        with suppress(Problem):
            today = station_rig(rig_path)
            rig = rig if rig_drafts(trial, as_registered(data, today)) else today
    try:
        runner = Runner(data, RunRequest(rig, trial_id, crew=crew and len(rig.instruments) > 1, rig_path=rig_path))
    except Problem as problem:
        yield ReadOnly(trial, problem.message)
        return
    with runner:
        yield runner


class ReadOnly:
    """A trial that is open elsewhere, or is another laptop's. It has no lanes, and rejects every command."""

    failure = None

    def __init__(self, trial: Trial, why: Message) -> None:
        self.snapshot = Snapshot(trial, (), {}, None, finished=True)
        self._rejection = Event(EventKind.REJECTED, message=Message("This trial can only be read. {why}", why=why))
        self._listeners: list[Callable[[Event], None]] = []

    def listen(self, callback: Callable[[Event], None]) -> None:
        self._listeners.append(callback)

    def start(self) -> None:
        self._reject(None)

    def send(self, command: Command) -> None:
        self._reject(command.id)

    def _reject(self, command_id: str | int | None) -> None:
        for listener in self._listeners:
            listener(replace(self._rejection, command_id=command_id))
