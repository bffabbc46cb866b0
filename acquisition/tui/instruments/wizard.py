"""Puts the wizard's questions, one to a page."""

import asyncio
import time
from typing import Any

from rich.cells import cell_len
from textual.app import ComposeResult
from textual.containers import Vertical
from textual.content import Content

from acquisition.language import _, say
from acquisition.tui.columns import fit, plain
from acquisition.tui.dialogs import Form
from acquisition.tui.marks import CROSS, meter
from acquisition.tui.shortcuts import Shortcut
from acquisition.tui.widgets.fields import TextLine
from acquisition.tui.widgets.listing import Listing
from acquisition.tui.widgets.text import Line, Prose
from acquisition.wizard.questions import Option, Pick, TextQuestion, Wizard, Work
from devices.discovery.search import Cancelled, Search
from devices.messages import BadInput, Message

_NEXT = Shortcut("enter", Message("Next"), "answer")
_BACK = Shortcut("escape", Message("Back"), "back")
_STOP = Shortcut("escape", Message("Stop"), "back")
_LEAVE = Shortcut("q", Message("Leave without saving"), "leave")
# Where a wrong answer would give wrong values, the cursor starts on this, so that a stray Enter chooses nothing.
_UNDECIDED: Option[Any] = Option(Message("(choose with the arrow keys, or click)"), None)
_GAP = 3
_SWEEP_SECONDS = 3


def _suggested(question: TextQuestion) -> str:
    return say(question.suggestion) if question.suggestion else ""


class WizardScreen(Form[str | None]):
    """Ends with the name of the instrument that was saved, if one was."""

    CSS_PATH = "instruments.tcss"

    def __init__(self, wizard: Wizard[str | None]) -> None:
        super().__init__()
        self.wizard = wizard
        self._search: Search | None = None
        self._began = 0.0
        self._doing: tuple[Message | None, float | None] = (None, None)
        self._label_width = 0
        # The cursor with which each question was answered, to show again on going back.
        self._given: list[int] = []
        # What was typed, by the question's title, to show again from whichever side the question is reached.
        self._typed: dict[str, str] = {}

    @property
    def unsaved(self) -> bool:
        self._keep_typing()
        return any(self._typed.values())

    def _keep_typing(self) -> None:
        # What a display showed is never offered again: the load has changed since.
        if isinstance(question := self.wizard.question, TextQuestion) and not question.meanwhile:
            self._typed[say(question.title)] = self._input.value
            if self._input.value == _suggested(question):
                del self._typed[say(question.title)]

    def heading(self) -> str:
        return _("Connect an instrument")

    def shortcuts(self) -> tuple[Shortcut, ...]:
        if isinstance(self.wizard.question, Work):
            return (_STOP,)
        return (_NEXT, _BACK) if isinstance(self.wizard.question, TextQuestion) else (_NEXT, _BACK, _LEAVE)

    def body(self) -> ComposeResult:
        self._heading, self._remark = Prose(), Prose()
        self._listing = Listing[Option[Any]](lambda option, _width: self._words(option), one_click=True)
        self._input = TextLine("", "", 1000, self._complain)
        self._meter = Line(self._progress)
        with Vertical(id="page"):
            yield from (self._heading, self._listing, self._input, self._meter, self._remark)

    def draw(self) -> None:
        question = self.wizard.question
        if question is None:
            self.dismiss(self.wizard.result)
            return
        self._listing.display, self._input.display = isinstance(question, Pick), isinstance(question, TextQuestion)
        self._meter.display = isinstance(question, Work)
        self._remark.show()
        title = (say(question.title), "bold $primary")
        if isinstance(question, Work):
            self._heading.show(title)
            self.set_focus(None)
            self._search, self._began, self._doing = Search(self._report), time.monotonic(), (None, None)
            self.run_worker(self._work(question, self._search))
            return
        note = say(question.note) if question.note else ""
        if isinstance(question, Pick) and question.trouble:
            self._heading.show((f"{CROSS} {note}", "bold $error"), (" ", ""), title)
        else:
            self._heading.show(title, (" " if note else "", ""), (note, ""))
        if isinstance(question, Pick):
            self._label_width = max((cell_len(say(each.label)) for each in question.options if each.remark), default=0)
            self._listing.show(
                [_UNDECIDED, *question.options] if question.default is None else question.options, question.default or 0
            )
            self.set_focus(self._listing)
        else:
            self._input.value = self._typed.get(say(question.title), _suggested(question))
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
        if isinstance(self.wizard.question, Work):
            self._remark.show((say(self._doing[0]) if self._doing[0] else "", ""))
            self._meter.refresh()
        elif isinstance(self.wizard.question, Pick) and (option := self._listing.current):
            words = self._words(option)
            self._remark.show((words.plain if words.cell_length > self._listing.row_width > 0 else "", ""))

    async def _work(self, question: Work, search: Search) -> None:
        try:
            outcome = await asyncio.to_thread(question.outcome, search)
        except Cancelled:
            await self._go_back()
        else:
            self._go_on(outcome)

    def _go_on(self, answer: object) -> None:
        if not isinstance(self.wizard.question, Work):
            self._given.append(self._listing.cursor)
        self._keep_typing()
        self.wizard.answer(answer)
        self.draw()

    async def _go_back(self) -> None:
        self._keep_typing()
        if not self.wizard.back():
            await self.action_dismiss()
            return
        self.draw()
        question, cursor = self.wizard.question, self._given.pop()
        if isinstance(question, Pick) and question.default is not None:
            self._listing.show(question.options, cursor)

    def action_answer(self) -> None:
        question, option = self.wizard.question, self._listing.current
        if isinstance(question, Pick) and option and option is not _UNDECIDED:
            self._go_on(option.value)
        elif isinstance(question, TextQuestion):
            try:
                answer = question.parse(self._input.value.strip())
            except BadInput as error:
                self._complain(error.message)
            else:
                self._go_on(answer)

    def _complain(self, problem: Message) -> None:
        self._remark.show((f"{CROSS} {say(problem)}", "bold $error"))

    def action_leave(self) -> None:
        self.dismiss(None)

    def on_listing_chosen(self) -> None:
        self.action_answer()

    async def action_back(self) -> None:
        """Work is left to end by itself, so that its port is free for whatever comes next."""
        if isinstance(self.wizard.question, Work) and self._search:
            self._search.cancel()
        else:
            await self._go_back()

    def on_unmount(self) -> None:
        self.wizard.close()
        if self._search:
            self._search.cancel()
