"""A thread that plays one sound or sentence at a time, and only ever the latest that was asked for."""

import subprocess
import threading
from collections.abc import Callable, Sequence

# On Windows, a child must neither open a window nor share our console.
NO_WINDOW = getattr(subprocess, "CREATE_NO_WINDOW", 0)
_LONGEST_SECONDS = 30


class Player:
    """With `interrupt`, a new job also ends the program that the current one is running."""

    def __init__(self, *, interrupt: bool) -> None:
        self._interrupt = interrupt
        self._changed = threading.Condition()
        self._job: Callable[[], None] | None = None
        self._thread: threading.Thread | None = None
        self._child: subprocess.Popen[bytes] | None = None
        self._closed = False

    def do(self, job: Callable[[], None]) -> None:
        with self._changed:
            if self._closed:
                return
            self._job = job
            if self._child and self._interrupt:
                self._child.kill()
            if self._thread is None:
                self._thread = threading.Thread(target=self._work, daemon=True)
                self._thread.start()
            self._changed.notify()

    def close(self) -> None:
        with self._changed:
            self._closed = True
            if self._child:
                self._child.kill()
            self._changed.notify()
        if self._thread:
            self._thread.join(2)

    def _work(self) -> None:
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._job or self._closed)
                job, self._job = self._job, None
            if job is None or self._closed:
                return
            job()

    def _overtaken(self) -> bool:
        return self._closed or (self._interrupt and self._job is not None)

    def run(self, command: Sequence[str], stdin: bytes = b"") -> bool:
        """For a job to call. False if the program is missing or fails, and another is worth trying."""
        if self._overtaken():
            return True
        quiet = subprocess.DEVNULL
        try:
            child = subprocess.Popen(
                command, stdin=subprocess.PIPE, stdout=quiet, stderr=quiet, creationflags=NO_WINDOW
            )
        except (OSError, ValueError):
            return False
        with child:
            with self._changed:
                self._child = child
                if self._overtaken():
                    child.kill()
            try:
                child.communicate(stdin, _LONGEST_SECONDS)
            except subprocess.TimeoutExpired:
                child.kill()
        with self._changed:
            self._child = None
            return child.returncode == 0 or self._overtaken()
