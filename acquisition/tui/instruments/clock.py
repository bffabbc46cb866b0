"""The dialog that points out a clock which is behind the data folder."""

import asyncio
from collections.abc import Sequence
from contextlib import suppress

from textual.app import ComposeResult
from textual.containers import VerticalScroll

from acquisition.language import _, say
from acquisition.record.clock import ClockDoubt
from acquisition.record.clock_check import clock_doubt, clock_warning, trust_clock
from acquisition.record.journal import Journal
from acquisition.tui.dialogs import Titled
from acquisition.tui.marks import CROSS
from acquisition.tui.page import Page
from acquisition.tui.shortcuts import Shortcut
from acquisition.tui.widgets.text import Prose
from devices.messages import Message, Problem

CLOCK_IS_RIGHT = Shortcut("y", Message("The clock is right"), "right")
_GO_ON = Shortcut("enter", Message("Go on"), "dismiss(True)")


class Caution(Titled[bool]):
    """Ends with whether the tester goes on."""

    def __init__(self, title: str, said: Sequence[str], doubt: ClockDoubt | None) -> None:
        super().__init__(title)
        self._said, self.doubt = said, doubt

    def shortcuts(self) -> tuple[Shortcut, ...]:
        right = (CLOCK_IS_RIGHT,) if self.doubt and self.doubt.may_be_right else ()
        return (_GO_ON, *right, Shortcut("escape", _GO_ON.label, _GO_ON.action))

    def offered(self) -> tuple[Shortcut, ...]:
        return self.shortcuts()[:-1]

    def advice(self) -> str:
        if CLOCK_IS_RIGHT not in self.shortcuts():
            return ""
        return _("Press Y only if the clock is right now, and was wrong when that entry was made.")

    def body(self) -> ComposeResult:
        with VerticalScroll(classes="inside"):
            yield from (Prose(f"{CROSS} {words}", classes="error") for words in self._said)
            yield Prose(self.advice())

    def action_right(self) -> None:
        self.dismiss(True)
        try:
            if self.doubt:
                trust_clock(self.app.data_folder, self.doubt)
        except Problem as problem:
            self.app.explain(problem)


async def point_out_clock(home: Page[None]) -> None:
    """If the tester has moved on meanwhile, the next trial's start says it."""

    def look() -> ClockDoubt | None:
        with Journal(home.app.data_folder, create=False) as journal:
            return clock_doubt(journal)

    # Home itself says what is wrong with a folder that cannot be read.
    with suppress(Problem):
        if (doubt := await asyncio.to_thread(look)) and home.is_active:
            home.app.push_screen(Caution(_("Is the clock right?"), [say(clock_warning(doubt))], doubt))
