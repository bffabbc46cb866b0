"""Runs a trial for real: the readers feed one queue, and one thread owns the controller and the journal."""

import logging
import os
import threading
import time
from collections.abc import Callable
from contextlib import ExitStack, closing
from dataclasses import dataclass, replace
from datetime import datetime
from functools import partial
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import TYPE_CHECKING, Self

from acquisition.control.book import Book
from acquisition.control.controller import Controller, Terms
from acquisition.control.describing import details_drafts, rig_drafts
from acquisition.control.events import Event, Happening
from acquisition.control.order import dry_tins_are_due
from acquisition.control.snapshot import Snapshot
from acquisition.protocol.steps import Section
from acquisition.record.details import Details
from acquisition.record.fold import State
from acquisition.record.journal import Chain, Journal, check_id
from acquisition.record.summaries import remember
from acquisition.record.trial import Trial
from acquisition.results.wire import result_json
from devices.bench import Bench
from devices.messages import BadInput, Problem
from devices.readings import Report
from devices.rig import Rig

if TYPE_CHECKING:
    from acquisition.control.commands import Command

_TICK_SECONDS = 0.5
# Readers wait when this many reports are, so that a flood of frames cannot fill the memory.
_MOST_WAITING = 5000
_log = logging.getLogger(__name__)


@dataclass(frozen=True, slots=True)
class Job:
    rig: Rig
    # A trial to start or resume; None starts one named by the date.
    trial_id: str | None = None
    details: Details | None = None
    sections: tuple[Section, ...] | None = None
    crew: bool = False
    # For a simulation, whose oven needs no hours: ask for the dried tins in this same run.
    instant_oven: bool = False

    @property
    def simulated(self) -> bool:
        return self.rig.simulation is not None

    @property
    def speed(self) -> float:
        return self.rig.simulation.speed if self.rig.simulation else 1.0


class Runner:
    """Making one opens the trial and locks it. `start` connects the instruments; `stop` lets go of everything."""

    def __init__(self, data: Path, job: Job) -> None:
        # Set if the trial's thread died.
        self.failure: Problem | None = None
        self._listeners: list[Callable[[Event], None]] = []
        self._watchers: list[Callable[[Snapshot], None]] = []
        self._queue: SimpleQueue[Report | Command | Problem | None] = SimpleQueue()
        self._thread = threading.Thread(target=self._work, name="trial", daemon=True)
        self._bench = Bench(job.rig, self._deliver)
        self._stopping = self._live = False
        # When the first event about the latest report or command went out. The next step counts as armed from then,
        # so that whoever acts on `captured` at once is not too early.
        self._spoke_at: float | None = None
        self._early: list[Event] | None = []
        seed = int.from_bytes(os.urandom(3))
        if job.trial_id is not None:
            check_id(job.trial_id)
        with ExitStack() as held:
            self.job = job = self._rehearse(job, held)
            self._journal = journal = held.enter_context(Journal(data))
            self.chain = _begin(journal, job, seed)
            held.enter_context(journal.lock(self.chain))
            book = Book(_resume(journal, self.chain, job, seed), partial(journal.append, self.chain), self._emit)
            sections = job.sections or tuple(Section)
            dry_due = job.instant_oven or dry_tins_are_due(book.trial, sections, datetime.now().astimezone())
            terms = Terms(job.rig, sections, job.crew, dry_due, job.speed, seed)
            self._controller = Controller(book, terms, self._bench.send)
            book.emit(Event(Happening.TRIAL, {"id": self.chain.id, "simulated": book.trial.simulated}))
            self._controller.arm(time.monotonic())
            # Always the latest, for any thread to read.
            self.snapshot = self._controller.snapshot()
            self._held = held.pop_all()

    def _rehearse(self, job: Job, held: ExitStack) -> Job:
        """Joins the simulation that wrote the rig, if one did. The tester's own details come before its."""
        if not (job.rig.simulation and job.rig.simulation.operators):
            return job
        from acquisition.control.rehearsal import Rehearsal

        rehearsal = held.enter_context(closing(Rehearsal(job.rig.simulation.operators)))
        self.listen(rehearsal.tell)
        own = job.details.stated() if job.details else {}
        return replace(job, details=Details.model_validate(rehearsal.details.stated() | own))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_exception: object) -> None:
        self.stop()

    def listen(self, listener: Callable[[Event], None]) -> None:
        """Listeners and watchers are called on the trial's thread, so they must not wait for anything."""
        self._listeners.append(listener)

    def watch(self, watcher: Callable[[Snapshot], None]) -> None:
        """Called after anything is journalled or armed."""
        self._watchers.append(watcher)

    def start(self, *, live: bool = True) -> None:
        """Unless `live`, the snapshot follows only what is journalled or armed, and not every reading."""
        self._live = live
        self._thread.start()
        self._bench.start()

    def send(self, command: "Command | Problem") -> None:
        """A Problem stands for a command that could not be read, and is rejected in its turn."""
        self._queue.put(command)

    def stop(self) -> None:
        """What has already arrived is dealt with first."""
        if self._stopping:
            return
        self._stopping = True
        with self._held:
            if self._thread.ident:
                self._queue.put(None)
                self._thread.join()
                self._bench.stop()
            remember(self._journal, self.chain, self._controller.trial)

    def _deliver(self, report: Report) -> None:
        while self._queue.qsize() > _MOST_WAITING and self._thread.is_alive():
            time.sleep(0.01)
        self._queue.put(report)

    def _emit(self, event: Event) -> None:
        if self._early is not None:
            self._early.append(event)
            return
        self._spoke_at = self._spoke_at or time.monotonic()
        for listener in self._listeners:
            listener(event)

    def _work(self) -> None:
        try:
            early, self._early = self._early or [], None
            for event in early:
                self._emit(event)
            self._serve()
        except Exception as error:
            _log.exception("the trial's thread failed")
            self.failure = Problem(
                "The run stopped on an error ({error}). All that was announced is saved: resume the trial.",
                error=f"{type(error).__name__}: {error}",
            )

    def _serve(self) -> None:
        controller, queue = self._controller, self._queue
        changed, reported, tick_at = True, False, 0.0
        while True:
            if queue.empty():
                if (now := time.monotonic()) >= tick_at:
                    tick_at = now + _TICK_SECONDS / self.job.speed
                    controller.tick(now)
                    changed |= controller.arm(now)
                if changed or self._live:
                    self.snapshot = controller.snapshot()
                if changed:
                    for watcher in self._watchers:
                        watcher(self.snapshot)
                    if controller.finished and not reported:
                        self._emit(_result(controller.trial))
                    changed, reported = False, controller.finished
            try:
                item = queue.get(timeout=_TICK_SECONDS / self.job.speed)
            except Empty:
                continue
            if item is None:
                self.snapshot = controller.snapshot()
                return
            self._spoke_at = None
            if isinstance(item, Report):
                controller.hear(item)
            else:
                # Not at the top, since a hands-off run needs no command and starts sooner without.
                from acquisition.control.obeying import obey

                obey(controller, item, time.monotonic())
            changed |= controller.arm(self._spoke_at or time.monotonic())


def _result(trial: Trial) -> Event:
    return Event(Happening.RESULT, {"result": result_json(trial.result, trial.measurements, simulated=trial.simulated)})


def _begin(journal: Journal, job: Job, seed: int) -> Chain:
    """The trial's chain, which is made if it is new."""
    with journal.writing():
        if job.trial_id and (chain := journal.find(job.trial_id)):
            return chain
        details = job.details or Details()
        drafts = [*details_drafts(State(), details, seed), *rig_drafts(State(), job.rig)]
        stem = "demo" if job.simulated else f"{datetime.now().astimezone():%Y%m%d}"
        trial_id = job.trial_id or journal.free_id(stem)
        return journal.create(trial_id, drafts, operator=details.operator, simulated=job.simulated)


def _resume(journal: Journal, chain: Chain, job: Job, seed: int) -> Trial:
    trial = journal.trial(chain.id)
    if job.rig.instruments and job.simulated != trial.simulated:
        raise BadInput(
            'Simulated and real instruments cannot share trial "{id}". Start a new trial, with another id.', id=chain.id
        )
    details = job.details or Details()
    drafts = [*details_drafts(trial, details, seed), *rig_drafts(trial, job.rig)]
    return trial.after(journal.append(chain, drafts, details.operator or trial.details.operator)) if drafts else trial
