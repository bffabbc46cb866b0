"""The ways home opens a trial. Each is entered and left off the screen's thread."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from acquisition.control.commands import Command
from acquisition.control.events import Event, Happening
from acquisition.control.runner import Job, Runner
from acquisition.control.snapshot import Snapshot
from acquisition.record.journal import Journal
from acquisition.record.trial import Trial
from acquisition.tui.live import Source
from devices.messages import Message, Problem
from devices.rig import Rig, load_rig

NO_INSTRUMENTS = Rig(instruments={})


def station_rig(path: Path) -> Rig:
    return load_rig(path) if path.exists() else NO_INSTRUMENTS


@contextmanager
def running(data: Path, job: Job) -> Iterator[Source]:
    runner = Runner(data, job)
    try:
        yield runner
    finally:
        runner.stop()


@contextmanager
def resumed(data: Path, trial_id: str, rig_path: Path | None, *, crew: bool) -> Iterator[Source]:
    """With the station's instruments, unless it is simulated or has every value. Failing that, only to read."""
    with Journal(data, create=False) as journal:
        trial = journal.trial(trial_id)
    unfinished = any(step.id not in trial.values for step in trial.steps)
    measuring = rig_path is not None and unfinished and not trial.simulated and not trial.sheet
    rig = station_rig(rig_path) if rig_path and measuring else NO_INSTRUMENTS
    try:
        runner = Runner(data, Job(rig, trial_id, crew=crew and measuring))
    except Problem as problem:
        yield ReadOnly(trial, problem.message)
        return
    try:
        yield runner
    finally:
        runner.stop()


class ReadOnly:
    """A trial that is open elsewhere, or is another laptop's. It has no lanes, and rejects every command."""

    failure = None

    def __init__(self, trial: Trial, why: Message) -> None:
        self.snapshot = Snapshot(trial, (), {}, None, finished=True)
        self._rejection = Event(Happening.REJECTED, message=Message("This trial can only be read. {why}", why=why))
        self._listeners: list[Callable[[Event], None]] = []

    def listen(self, callback: Callable[[Event], None]) -> None:
        self._listeners.append(callback)

    def start(self) -> None:
        self._reject()

    def send(self, _command: Command) -> None:
        self._reject()

    def _reject(self) -> None:
        for listener in self._listeners:
            listener(self._rejection)
