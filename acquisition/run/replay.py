"""Runs a trial's kept signal through a fresh controller, in virtual time, and compares that with the record."""

from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import zip_longest
from pathlib import Path

from acquisition.control.controller import Controller, RunSettings
from acquisition.control.events import Event
from acquisition.control.recorder import Recorder
from acquisition.record.database import StorageFailed
from acquisition.record.entries import Draft, Entry, Kind, seal
from acquisition.record.trial import Trial
from acquisition.record.values import read_value
from acquisition.run.turns import give, result_event
from acquisition.signals.parts import Part, signal_folder
from acquisition.signals.reading import blaming, read_part, records_of, stretches
from acquisition.signals.records import End, Receipt, Turn, short_hash
from acquisition.signals.settings import settings_of
from devices.messages import Message, Problem

_MEASURED = (Kind.VALUE, Kind.LOAD, Kind.CANDIDATE)
# These decide which of them count, and under which step.
_REARRANGING = (Kind.UNDO, Kind.REDO, Kind.RESTART, Kind.REOPEN, Kind.MOVE)


@dataclass(frozen=True, slots=True)
class Remark:
    message: Message
    # The replay went wrong, as against covering only a part of the trial.
    fault: bool = False


def kept_signal(data: Path, trial: Trial) -> list[list[Part]]:
    """Its stretches. Raises Problem if there are none."""
    folder = signal_folder(data, trial.uid)
    if found := stretches(folder):
        return found
    raise Problem(
        'Trial "{id}" has no signal in {folder}. It was imported, or measured by an older fieldgauge or on a full '
        "disk. If it was measured on another computer, copy that folder from there.",
        id=trial.id,
        folder=folder,
    )


def replay(data: Path, trial: Trial, emit: Callable[[Event], None]) -> Iterator[Remark]:
    """Each run begins from the journal as it then stood, so whatever was changed between runs is taken as given."""
    covered: set[int] = set()
    for stretch in kept_signal(data, trial):
        first = stretch[0]
        if first.number > 1:
            gap = Message(
                "Run {run}: {file} follows a gap, so it cannot be replayed. Review still draws its traces.",
                run=first.run,
                file=first.path.name,
            )
            yield Remark(gap)
            continue
        try:
            yield from _replay_run(stretch, trial, emit, covered)
        except Problem as problem:
            yield Remark(problem.message, fault=True)
    if missed := [entry for entry in trial.entries if entry.kind in _MEASURED and entry.action not in covered]:
        yield Remark(
            Message(
                "Not replayed: {count} of the record's values, loads and candidates, from {first}. "
                "`fieldgauge show` gives the whole result.",
                count=len(missed),
                first=_describe(missed[0]),
            )
        )


def _replay_run(
    stretch: list[Part], trial: Trial, emit: Callable[[Event], None], covered: set[int]
) -> Iterator[Remark]:
    number, end = stretch[0].run, None
    if contents := read_part(stretch[0]):
        heading = contents.heading
        before = trial.entries[: max(heading.seq, 0)]
        if not before or short_hash(before[-1]) != heading.hash:
            raise Problem(
                "Run {run} began from entries that this record does not have. Replay it in the data folder where "
                "it was measured.",
                run=number,
            )
        with blaming(stretch[0]):
            run = _VirtualRun(trial, before, settings_of(heading), emit)
        for record in records_of(stretch, traffic=False):
            if isinstance(record, End):
                end = record
            elif isinstance(record, Turn):
                run.take(record, number)
                covered.update(receipt.seq for receipt in record.receipts)
        if run.finished:
            emit(result_event(run.trial))
        yield from _differences(number, run.recorded, run.trial.entries[len(before) :])
    if end is None:
        yield Remark(
            Message(
                "The signal of run {run} is cut short: the run was killed or is still open, or the disk failed. It "
                "was replayed up to the cut.",
                run=number,
            )
        )
    elif end.why:
        yield Remark(Message("The signal of run {run} is cut short. {why}", run=number, why=end.why))


class _VirtualRun:
    """A controller whose journal and instruments answer as the signal says that they did."""

    def __init__(
        self, stored: Trial, before: Sequence[Entry], settings: RunSettings, emit: Callable[[Event], None]
    ) -> None:
        # The real run's entries, as far as the turns so far made them and the record has them.
        self.recorded: list[Entry] = []
        self.finished = False
        self._stored, self._last = stored, before[-1]
        self._receipts: deque[Receipt] = deque()
        self._unsent: Message | None = None
        self._events: list[Event] = []
        self._emit = emit
        self._now = float("-inf")
        recorder = Recorder(Trial.of(before, stored.id), self._commit, self._events.append)
        self._controller = Controller(recorder, settings, self._send)

    @property
    def trial(self) -> Trial:
        return self._controller.trial

    def take(self, turn: Turn, run: int) -> None:
        self._receipts, self._unsent = deque(turn.receipts), turn.unsent
        self.recorded += (entry for receipt in turn.receipts for entry in self._entries_of(receipt))
        self._now = max(self._now, getattr(turn.given, "at", self._now)) if turn.at is None else turn.at
        try:
            give(self._controller, turn.given, self._now)
            self._controller.arm(self._now if turn.armed_at is None else turn.armed_at)
        except Exception as error:
            raise Problem(
                "The replay of run {run} stopped on an error ({error}). Report it, and keep the signal.",
                run=run,
                error=f"{type(error).__name__}: {error}",
            ) from error
        finally:
            for event in self._events:
                self._emit(event)
            self._events.clear()
        self.finished |= self._controller.finished

    def _entries_of(self, receipt: Receipt) -> list[Entry]:
        entries = [entry for entry in self._stored.entries[receipt.seq - 1 :] if entry.action == receipt.seq]
        return entries if entries and short_hash(entries[0]) == receipt.hash else []

    def _commit(self, drafts: Sequence[Draft], operator: str) -> list[Entry]:
        receipt = self._receipts.popleft() if self._receipts else Receipt()
        if receipt.failure:
            raise StorageFailed(receipt.failure)
        # A report that was issued meanwhile took a `seq`, and `accept` names its candidate by the real one.
        length = max(self._last.seq, receipt.seq - 1)
        time = next(iter(self._entries_of(receipt)), self._last).time
        entries = seal(drafts, length, self._last.hash, time, operator)
        self._last = entries[-1]
        return entries

    def _send(self, _instrument: str, _action: str) -> None:
        if self._unsent:
            raise Problem(self._unsent)


def _describe(entry: Entry) -> str:
    if entry.kind in _REARRANGING:
        steps = entry.data.get("swaps", {})
        named = ", ".join(f"{name} > {steps[name]}" for name in sorted(steps)) or entry.data.get("step")
        return f"{named} ({entry.kind})" if named else f"({entry.kind})"
    value = read_value(entry)
    return f"{value.step} = {value.quantity} ({entry.kind})"


def _differences(run: int, recorded: Iterable[Entry], replayed: Iterable[Entry]) -> Iterator[Remark]:
    kinds = (*_MEASURED, *_REARRANGING)
    sides = ([_describe(entry) for entry in side if entry.kind in kinds] for side in (recorded, replayed))
    for was, now in zip_longest(*sides, fillvalue="-"):
        if was != now:
            message = Message(
                "Run {run} replays otherwise than it was recorded. The first difference: the record has {was}, "
                "and the replay {now}. The record stands: check that step in Review.",
                run=run,
                was=was,
                now=now,
            )
            yield Remark(message, fault=True)
            return
