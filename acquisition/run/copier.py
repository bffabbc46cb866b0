"""Keeps a running trial's copy and the journal's own file up to date, from a thread that the trial never waits for."""

import logging
import threading
from pathlib import Path

from acquisition.record.journal import Chain, Journal

# The copy is made once nothing has been committed for this long, or after so many such pauses.
_PAUSE_SECONDS = 0.2
_MOST_PAUSES = 5
_CLOSE_SECONDS = 5.0
_log = logging.getLogger(__name__)


class Copier:
    def __init__(self, data: Path, chain: Chain) -> None:
        self._data, self._chain = data, chain
        self._due, self._closing = threading.Event(), threading.Event()
        self._thread = threading.Thread(target=self._work, name="copier", daemon=True)

    def start(self) -> None:
        self._thread.start()

    def notice(self, _snapshot: object) -> None:
        self._due.set()

    def close(self) -> None:
        """What is left is done when the run closes its own journal."""
        self._closing.set()
        self._due.set()
        if self._thread.ident:
            self._thread.join(_CLOSE_SECONDS)

    def _work(self) -> None:
        try:
            if self._lull():
                with Journal(self._data, create=False) as journal:
                    self._serve(journal)
        except Exception:
            # A traceback from this thread would land on the tester's screen.
            _log.info("keeping the trial's copy failed", exc_info=True)

    def _serve(self, journal: Journal) -> None:
        # Those that a killed run left behind, or that are of an earlier format until the first entry of this run.
        others: list[Chain] | None = None
        while True:
            if journal.copies.renew(self._chain):
                journal.checkpoint()
            if others is None and journal.migrated:
                others = journal.copies.out_of_date()
            while others and not self._due.is_set() and not self._closing.is_set():
                journal.copies.renew(others.pop())
            if not self._lull():
                return

    def _lull(self) -> bool:
        """Waits for a change, and for the quiet after it. False once the run is ending."""
        if not self._closing.is_set():
            self._due.wait()
        for _ in range(_MOST_PAUSES):
            self._due.clear()
            if self._closing.wait(_PAUSE_SECONDS) or not self._due.is_set():
                break
        return not self._closing.is_set()
