"""Commits an action's entries, and only then announces its events and changes the live trial."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager

from acquisition.capture.outcomes import Reason
from acquisition.control.actions import Action, amount, candidate_drafts, refusal
from acquisition.control.events import Event, EventKind
from acquisition.record.database import StorageFailed
from acquisition.record.entries import Draft, Entry
from acquisition.record.fold import COMMAND
from acquisition.record.trial import Trial
from acquisition.record.values import Value
from devices.messages import Message

# Takes drafts and the operator's name; raises StorageFailed.
Commit = Callable[[Sequence[Draft], str], list[Entry]]
_MOST_NAMED = 5


class Recorder:
    def __init__(self, trial: Trial, commit: Commit, emit: Callable[[Event], None]) -> None:
        self.trial = trial
        self._commit = commit
        self._emit = emit
        self._deferred: list[Event] | None = None
        self._by = ""
        self._stamp: Mapping[str, object] = {}
        # Adds to each draft what the run knows of its circumstances.
        self.annotate: Callable[[Trial, Draft], Draft] = lambda _trial, draft: draft
        self._failure: Message | None = None
        # Measured while the disk was full. The tester has heard "not saved" and may weigh them again, so once
        # there is room they become candidates, not values.
        self._held: list[Value] = []

    @property
    def storage_problem(self) -> Message | None:
        if self._failure is None:
            return None
        if not self._held:
            return Message("NOT SAVED. {cause}", cause=self._failure)
        held = ", ".join(str(value.quantity) for value in self._held[-_MOST_NAMED:])
        return Message("NOT SAVED: {values}. Write it down. {cause}", values=held, cause=self._failure)

    def emit(self, event: Event) -> None:
        if self._deferred is None:
            self._emit(event)
        else:
            self._deferred.append(event)

    @contextmanager
    def events_deferred(self) -> Iterator[list[Event]]:
        """Gathers the block's events in a list that it may change, and announces them when it ends."""
        events: list[Event] = []
        self._deferred = events
        try:
            yield events
        finally:
            self._deferred = None
            for event in events:
                self._emit(event)

    @contextmanager
    def on_behalf_of(self, name: str, stamp: Mapping[str, object]) -> Iterator[None]:
        """The block's actions bear this name (if it is empty, the trial's operator's) and their command's stamp."""
        self._by, self._stamp = name, stamp
        try:
            yield
        finally:
            self._by, self._stamp = "", {}

    def perform(self, action: Action, step_id: str | None = None) -> Event | None:
        """Commits, then announces. Returns the outcome among its events: a refusal, if the commit failed."""
        events = action.events
        entries: list[Entry] | None = []
        if action.drafts:
            self.retry()
            entries = self._write(self._stamped(action), self._by)
        if entries is None:
            self._held += action.at_stake
            lost = [amount(value) for value in action.at_stake]
            events = (refusal(step_id, Reason.STORAGE, self.storage_problem, candidates=lost),)
        for event in events:
            self.emit(event)
        if entries:
            self.trial = self.trial.after(entries)
        return next((event for event in reversed(events) if event.kind is not EventKind.WARNING), None)

    def _stamped(self, action: Action) -> Sequence[Draft]:
        if not self._stamp:
            return action.drafts
        first, *rest = action.drafts
        stamp = {**self._stamp, "refused": True} if action.refused else self._stamp
        return [Draft(first.kind, {**first.data, COMMAND: stamp}), *rest]

    def retry(self) -> None:
        if self._held and (entries := self._write(candidate_drafts(self._held, Reason.STORAGE))):
            self._held = []
            self.trial = self.trial.after(entries)
            again = Message("The disk can be written again. Accept what was not saved, or take it again.")
            self.emit(Event(EventKind.WARNING, {"reason": "storage_back"}, again))

    def _write(self, drafts: Sequence[Draft], by: str = "") -> list[Entry] | None:
        drafts = [self.annotate(self.trial, draft) for draft in drafts]
        try:
            entries = self._commit(drafts, by or self.trial.details.operator)
        except StorageFailed as failure:
            self._failure = failure.message
            return None
        self._failure = None
        return entries
