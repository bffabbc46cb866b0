"""The controller's two calls to the outside, with a note of how each went, which a replay needs."""

from collections.abc import Callable, Sequence

from acquisition.control.recorder import Commit
from acquisition.record.database import StorageFailed
from acquisition.record.entries import Draft, Entry
from acquisition.signals.records import Receipt, short_hash
from devices.bench import Action
from devices.messages import Message, Problem


class Answers:
    def __init__(self, commit: Commit, send: Callable[[str, Action], None]) -> None:
        self._commit, self._send = commit, send
        self._receipts: tuple[Receipt, ...] = ()
        self._unsent: Message | None = None

    def commit(self, drafts: Sequence[Draft], operator: str) -> list[Entry]:
        try:
            entries = self._commit(drafts, operator)
        except StorageFailed as failure:
            self._receipts += (Receipt(failure=failure.message),)
            raise
        self._receipts += (Receipt(entries[0].seq, short_hash(entries[0])),)
        return entries

    def send(self, instrument: str, action: Action) -> None:
        try:
            self._send(instrument, action)
        except Problem as problem:
            self._unsent = problem.message
            raise

    def collect(self) -> tuple[tuple[Receipt, ...], Message | None]:
        """Since the last call: each commit's receipt, and why a tare or zero was not sent."""
        noted = self._receipts, self._unsent
        self._receipts, self._unsent = (), None
        return noted
