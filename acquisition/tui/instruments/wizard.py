"""Puts the wizard's questions, one to a page."""

import asyncio
import time
from typing import Any

from rich.cells import cell_len
from textual.app import ComposeResult
from textual.containers import Vertical
from textual.content import Content
from textual.widgets import Input

from acquisition.language import _, say
from acquisition.tui.columns import fit, plain
from acquisition.tui.keys import Shortcut
from acquisition.tui.marks import CROSS, meter
from acquisition.tui.page import Page
from acquisition.tui.widgets.listing import Listing
from acquisition.tui.widgets.text import Line, Prose
from devices.discovery.job import Cancelled, Job
from devices.discovery.questions import Entry, Option, Pick, Wizard, Work
from devices.messages import BadInput, Message

_NEXT = Shortcut("enter", Message("Next"), "answer")
_BACK = Shortcut("escape", Message("Back"), "back")
_STOP = Shortcut("escape", Message("Stop"), "back")
_LEAVE = Shortcut("q", Message("Leave without saving"), "dismiss")
# Where a wrong answer would give wrong values, the cursor starts on this, so that a stray Enter chooses nothing.
_UNDECIDED: Option[Any] = Option(Message("(choose with the arrow keys, or click)"), None)
_GAP = 3
_SWEEP_SECONDS = 3


class WizardScreen(Page[str | None]):
    """Ends with the name of the instrument that was saved, if one was."""

    CSS_PATH = "instruments.tcss"

    def __init__(self, wizard: Wizard[str | None]) -> None:
        super().__init__()
        self.wizard = wizard
        self._job: Job | None = None
        self._began = 0.0
        self._doing: tuple[Message | None, float | None] = (None, None)
        self._label_width = 0
        # The cursor and the text with which each question was answered, to show again on going back.
        self._given: list[tuple[int, str]] = []

    def heading(self) -> str:
        return _("Connect an instrument")

    def shortcuts(self) -> tuple[Shortcut, ...]:
        if isinstance(self.wizard.step, Work):
            return (_STOP,)
        return (_NEXT, _BACK) if isinstance(self.wizard.step, Entry) else (_NEXT, _BACK, _LEAVE)

    def body(self) -> ComposeResult:
        self._question, self._remark = Prose(), Prose()
        self._listing = Listing[Option[Any]](lambda option, _width: self._words(option), one_click=True)
        self._input = Input(compact=True, max_length=1000)
        self._input.cursor_blink = False
        self._meter = Line(self._progress)
        with Vertical(id="page"):
            yield from (self._question, self._listing, self._input, self._meter, self._remark)

    def draw(self) -> None:
        step = self.wizard.step
        if step is None:
            self.dismiss(self.wizard.result)
            return
        self._listing.display, self._input.display = isinstance(step, Pick), isinstance(step, Entry)
        self._meter.display = isinstance(step, Work)
        self._remark.show()
        title = (say(step.title), "bold $primary")
        if isinstance(step, Work):
            self._question.show(title)
            self.set_focus(None)
            self._job, self._began, self._doing = Job(self._report), time.monotonic(), (None, None)
            self.run_worker(self._work(step, self._job))
            return
        note = say(step.note) if step.note else ""
        if isinstance(step, Pick) and step.trouble:
            self._question.show((f"{CROSS} {note}", "bold $error"), (" ", ""), title)
        else:
            self._question.show(title, (" " if note else "", ""), (note, ""))
        if isinstance(step, Pick):
            self._label_width = max((cell_len(say(each.label)) for each in step.options if each.remark), default=0)
            self._listing.show([_UNDECIDED, *step.options] if step.default is None else step.options, step.default or 0)
            self.set_focus(self._listing)
        else:
            self._input.value = say(step.suggestion) if step.suggestion else ""
            self._input.select_all()
            self.set_focus(self._input)

    def _words(self, option: Option[Any]) -> Content:
        if option is _UNDECIDED:
            return plain(say(option.label), "$secondary")
        if option.remark is None:
            return plain(say(option.label))
        return fit(say(option.label), self._label_width + _GAP) + plain(say(option.remark), "$secondary")

    def _report(self, doing: Message, share: float | None) -> None:
        self._doing = doing, share

    def _progress(self, width: int) -> Content:
        seconds, share = time.monotonic() - self._began, self._doing[1]
        clock = fit(f"{seconds:.0f} s", 7, ">")
        room = width - clock.cell_length
        if share is not None:
            return meter(share, room, "primary") + clock
        # Nobody knows how long a message will take, so a short bar goes round.
        start = int(seconds / _SWEEP_SECONDS % 1 * max(room - 8, 0))
        return meter(0, start, "primary") + meter(1, 8, "primary") + meter(0, room - start - 8, "primary") + clock

    def tick(self) -> None:
        if isinstance(self.wizard.step, Work):
            self._remark.show((say(self._doing[0]) if self._doing[0] else "", ""))
            self._meter.refresh()
        elif isinstance(self.wizard.step, Pick) and (option := self._listing.current):
            words = self._words(option)
            self._remark.show((words.plain if words.cell_length > self._listing.row_width > 0 else "", ""))

    async def _work(self, step: Work, job: Job) -> None:
        try:
            outcome = await asyncio.to_thread(step.outcome, job)
        except Cancelled:
            self._go_back()
        else:
            self._go_on(outcome)

    def _go_on(self, answer: object) -> None:
        if not isinstance(self.wizard.step, Work):
            self._given.append((self._listing.cursor, self._input.value))
        self.wizard.answer(answer)
        self.draw()

    def _go_back(self) -> None:
        if not self.wizard.back():
            self.dismiss(None)
            return
        self.draw()
        step, (cursor, text) = self.wizard.step, self._given.pop()
        if isinstance(step, Entry):
            self._input.value = text
            self._input.select_all()
        elif isinstance(step, Pick) and step.default is not None:
            self._listing.show(step.options, cursor)

    def action_answer(self) -> None:
        step, option = self.wizard.step, self._listing.current
        if isinstance(step, Pick) and option and option is not _UNDECIDED:
            self._go_on(option.value)
        elif isinstance(step, Entry):
            try:
                answer = step.parse(self._input.value.strip())
            except BadInput as error:
                self._remark.show((f"{CROSS} {say(error.message)}", "bold $error"))
            else:
                self._go_on(answer)

    def on_listing_chosen(self) -> None:
        self.action_answer()

    def action_back(self) -> None:
        """Work is left to end by itself, so that its port is free for whatever comes next."""
        if isinstance(self.wizard.step, Work) and self._job:
            self._job.cancel()
        else:
            self._go_back()

    def on_unmount(self) -> None:
        if self._job:
            self._job.cancel()
