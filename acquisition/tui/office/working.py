"""The dialog that stands over slow work, and shows how far it is."""

import threading

from textual.app import ComposeResult
from textual.containers import VerticalScroll

from acquisition.language import _
from acquisition.tui.page import Dialog
from acquisition.tui.shortcuts import Shortcut
from acquisition.tui.widgets.text import Prose
from devices.messages import Message, Problem


class Progress:
    """Shared by the work's thread and the screen."""

    def __init__(self) -> None:
        self.stop = threading.Event()
        self.count = ""

    def __call__(self, done: int, total: int) -> None:
        """Raises once the tester has asked to stop, so it is called only where stopping is safe."""
        self.count = f"{done}/{total}"
        if self.stop.is_set():
            raise Problem("It was stopped before it had finished.")


class Working(Dialog[None]):
    def __init__(self, title: str, text: str, progress: Progress, *, stoppable: bool) -> None:
        super().__init__()
        self._heading, self._text, self._progress, self._stoppable = title, text, progress, stoppable
        self._words = Prose(text)

    def heading(self) -> str:
        return self._heading

    def shortcuts(self) -> tuple[Shortcut, ...]:
        return (Shortcut("escape", Message("Stop"), "stop"),) * self._stoppable

    def body(self) -> ComposeResult:
        with VerticalScroll(classes="inside", can_focus=False):
            yield self._words

    def tick(self) -> None:
        state = _("Stopping") if self._progress.stop.is_set() else self._progress.count
        self._words.show((self._text, ""), (state, "bold $primary"))

    def action_stop(self) -> None:
        self._progress.stop.set()
