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
from typing import NamedTuple, Self

from acquisition.computer.power import PowerWatch
from acquisition.control.actions import Action
from acquisition.control.commands import Command, UsePort
from acquisition.control.controller import Controller, RunSettings
from acquisition.control.events import Event, EventKind
from acquisition.control.recorder import Recorder
from acquisition.control.sequence import dry_tins_are_due
from acquisition.control.snapshot import Snapshot
from acquisition.control.trial_setup import details_drafts, rig_drafts
from acquisition.procedure.steps import Section
from acquisition.record.details import Details
from acquisition.record.fold import State
from acquisition.record.journal import Chain, Journal, check_id
from acquisition.record.summaries import remember
from acquisition.record.trial import Trial
from acquisition.run.answers import Answers
from acquisition.run.battery import battery_warning
from acquisition.run.benches import Benches
from acquisition.run.copier import Copier
from acquisition.run.outset import as_registered, clock_keeper, read_outset
from acquisition.run.port_watch import PortList, PortWatch
from acquisition.run.relinking import Relinker
from acquisition.run.simulation import SimulationClient
from acquisition.run.turns import give, result_event
from acquisition.signals.keeper import Keeper
from acquisition.signals.parts import signal_folder
from acquisition.signals.records import Given, Start, Tick, Turn
from devices.bench import Bench
from devices.clock import now as _now
from devices.messages import BadInput, Message, Problem
from devices.readings import LinkChange, Report
from devices.rig import Rig

SIGNAL_NOT_KEPT = "signal_not_kept"
_TICK_SECONDS = 0.5
# Readings alone renew the snapshot no more often than this. The screen draws them no faster.
_LIVE_SECONDS = 0.15
# Readers wait when this many reports are, so that a flood of frames cannot fill the memory.
_MOST_WAITING = 5000
_log = logging.getLogger(__name__)


@dataclass(frozen=True, slots=True)
class RunRequest:
    rig: Rig
    # A trial to start or resume; None starts one named by the date.
    trial_id: str | None = None
    details: Details | None = None
    sections: tuple[Section, ...] | None = None
    crew: bool = False
    # For a simulation, whose oven needs no hours: ask for the dried tins in this same run.
    instant_oven: bool = False
    # The rig's file, which is changed when an instrument moves to another port.
    rig_path: Path | None = None

    @property
    def simulated(self) -> bool:
        return self.rig.simulation is not None

    @property
    def speed(self) -> float:
        return self.rig.simulation.speed if self.rig.simulation else 1.0


class _Refresh(NamedTuple):
    then: Callable[[Snapshot], None]


class Runner:
    """Making one opens the trial and locks it. `start` connects the instruments; `stop` lets go of everything."""

    def __init__(self, data: Path, request: RunRequest) -> None:
        # Set if the trial's thread died.
        self.failure: Problem | None = None
        self._listeners: list[Callable[[Event], None]] = []
        self._watchers: list[Callable[[Snapshot], None]] = []
        self._queue: SimpleQueue[Given | PortList | _Refresh | None] = SimpleQueue()
        self._thread = threading.Thread(target=self._work, name="trial", daemon=True)
        self._stopping = self._live = False
        # Something was journalled or armed, and the watchers have yet to hear of it.
        self._changed = True
        # When readings may next renew the snapshot. After an event, such as `steady`, it is at once.
        self._live_at = 0.0
        # When the first event about the latest report or command went out. The next step counts as armed from then,
        # so that whoever acts on `captured` at once is not too early.
        self._spoke_at: float | None = None
        self._early: list[Event] | None = []
        seed = int.from_bytes(os.urandom(3))
        if request.trial_id is not None:
            check_id(request.trial_id)
        with ExitStack() as held:
            request = self._join_simulation(request, held)
            self._journal = journal = held.enter_context(Journal(data))
            # Before this run adds an entry of its own to those that the clock is compared with.
            outset = read_outset(journal, request.rig)
            self.listen(clock_keeper(data, outset))
            self.request = request = replace(request, rig=as_registered(data, request.rig))
            self.chain = _begin(journal, request, seed)
            held.enter_context(journal.lock(self.chain))
            trial = _resume(journal, self.chain, request, seed)
            sections = request.sections or tuple(Section)
            dry_due = request.instant_oven or dry_tins_are_due(trial, sections, datetime.now().astimezone())
            settings = RunSettings(request.rig, sections, request.crew, dry_due, request.speed, seed, outset)
            keeper = Keeper(signal_folder(data, trial.uid), settings, trial.entries[-1], _now, self._warn_of_signal)
            self._keeper = held.enter_context(closing(keeper))
            self._copier = held.enter_context(closing(Copier(data, self.chain)))
            self.watch(self._copier.notice)
            bench = partial(Bench, deliver=self._deliver, raw=keeper.received, sent=keeper.sent)
            self._benches = Benches(request.rig, bench)
            self._answers = answers = Answers(partial(journal.append, self.chain), self._benches.send)
            recorder = Recorder(trial, answers.commit, self._emit)
            self._controller = Controller(recorder, settings, answers.send)
            watch = held.enter_context(closing(PortWatch(self._queue.put)))
            self._power = held.enter_context(
                closing(PowerWatch(lambda percent: self._queue.put(battery_warning(percent))))
            )
            self._relinker = Relinker(request.rig, request.rig_path, self._benches, watch, recorder, self._turn)
            self._turn(Start())
            # Always the latest, for any thread to read.
            self.snapshot = self._controller.snapshot()
            self._held = held.pop_all()

    def _join_simulation(self, request: RunRequest, held: ExitStack) -> RunRequest:
        """Joins the simulation that wrote the rig, if one did. The tester's own details come before its."""
        if not (request.rig.simulation and request.rig.simulation.operators):
            return request
        simulation = held.enter_context(closing(SimulationClient(request.rig.simulation.operators)))
        self.listen(simulation.tell)
        own = request.details.stated() if request.details else {}
        return replace(request, details=Details.model_validate(simulation.details.stated() | own))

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
        self._benches.start()
        self._keeper.start()
        self._copier.start()
        self._power.start()

    def send(self, command: Command) -> None:
        self._queue.put(command)

    def refresh(self, then: Callable[[Snapshot], None]) -> None:
        """Renews the snapshot, with every reading that has come so far. `then` gets it, as a watcher would."""
        self._queue.put(_Refresh(then))

    def stop(self) -> None:
        """What has already arrived is dealt with first."""
        if self._stopping:
            return
        self._stopping = True
        with self._held:
            if self._thread.ident:
                self._queue.put(None)
                self._thread.join()
                self._benches.stop()
            remember(self._journal, self.chain, self._controller.trial)

    def _deliver(self, report: Report) -> None:
        while self._queue.qsize() > _MOST_WAITING and self._thread.is_alive():
            time.sleep(0.01)
        self._queue.put(report)

    def _warn_of_signal(self, why: Message) -> None:
        message = Message("The signal is not being kept, which affects no value. {why}", why=why)
        self._queue.put(Action(events=(Event(EventKind.WARNING, {"reason": SIGNAL_NOT_KEPT}, message),)))

    def _emit(self, event: Event) -> None:
        if self._early is not None:
            self._early.append(event)
            return
        self._spoke_at, self._live_at = self._spoke_at or _now(), 0.0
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
        reported, tick_at = False, 0.0
        while True:
            patience = _TICK_SECONDS / self.request.speed
            if queue.empty():
                if (now := _now()) >= tick_at:
                    tick_at = now + _TICK_SECONDS / self.request.speed
                    self._turn(Tick())
                if self._changed or (self._live and now >= self._live_at):
                    self._renew_snapshot()
                elif self._live:
                    patience = min(patience, _LIVE_SECONDS)
                if self._changed:
                    for watcher in self._watchers:
                        watcher(self.snapshot)
                    if controller.finished and not reported:
                        self._emit(result_event(controller.trial))
                    self._changed, reported = False, controller.finished
            try:
                item = queue.get(timeout=patience)
            except Empty:
                continue
            if item is None:
                self._renew_snapshot()
                return
            if isinstance(item, _Refresh):
                self._renew_snapshot()
                item.then(self.snapshot)
            elif isinstance(item, PortList):
                self._relinker.consider(item)
            elif isinstance(item, UsePort):
                self._relinker.answer(item)
            else:
                self._turn(item)
                if isinstance(item, LinkChange):
                    self._relinker.follow(item)

    def _renew_snapshot(self) -> None:
        self.snapshot, self._live_at = self._controller.snapshot(), _now() + _LIVE_SECONDS

    def _turn(self, given: Given) -> None:
        """A turn that fails is kept too, so that the fault can be replayed."""
        now, armed_at, self._spoke_at = _now(), None, None
        try:
            give(self._controller, given, now)
            if self._controller.arm(then := self._spoke_at or _now()):
                armed_at, self._changed = then, True
        finally:
            at = None if isinstance(given, Report) else now
            self._keeper.keep(Turn(given, at, armed_at, *self._answers.collect()))


def _begin(journal: Journal, request: RunRequest, seed: int) -> Chain:
    """The trial's chain, which is made if it is new."""
    with journal.writing():
        if request.trial_id and (chain := journal.find(request.trial_id)):
            return chain
        details = request.details or Details()
        drafts = [*details_drafts(State(), details, seed), *rig_drafts(State(), request.rig)]
        stem = "demo" if request.simulated else f"{datetime.now().astimezone():%Y%m%d}"
        trial_id = request.trial_id or journal.free_id(stem)
        return journal.create(trial_id, drafts, operator=details.operator, simulated=request.simulated)


def _resume(journal: Journal, chain: Chain, request: RunRequest, seed: int) -> Trial:
    trial = journal.trial(chain.id)
    if request.rig.instruments and request.simulated != trial.simulated:
        raise BadInput(
            'Simulated and real instruments cannot share trial "{id}". Start a new trial, with another id.', id=chain.id
        )
    details = request.details or Details()
    drafts = [*details_drafts(trial, details, seed), *rig_drafts(trial, request.rig)]
    return trial.after(journal.append(chain, drafts, details.operator or trial.details.operator)) if drafts else trial
