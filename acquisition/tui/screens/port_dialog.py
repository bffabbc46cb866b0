"""Asks whether an instrument is now on another port."""

from typing import TYPE_CHECKING

from acquisition.language import _, say
from acquisition.tui.dialogs import Titled
from acquisition.tui.page import Page
from acquisition.tui.shell import Shell
from acquisition.tui.shortcuts import Shortcut
from devices.messages import Message

if TYPE_CHECKING:
    from acquisition.control.events import Event
    from acquisition.tui.live import LiveTrial


class PortDialog(Titled[None]):
    """Only Y agrees, since Enter and Space are the keys that get pressed by accident."""

    SHORTCUTS = (
        Shortcut("y", Message("Use it"), "answer(True)"),
        Shortcut("n", Message("No"), "answer(False)"),
        Shortcut("escape", Message("No"), "answer(False)"),
    )

    def __init__(self, live: "LiveTrial", question: "Event") -> None:
        title = _(
            "Use {port} for {instrument}?", port=question.fields["port"], instrument=question.fields["instrument"]
        )
        super().__init__(title, say(question.message) if question.message else "")
        self._live, self._question = live, question

    def offered(self) -> tuple[Shortcut, ...]:
        return self.SHORTCUTS[:2]

    def tick(self) -> None:
        if self._live.port_question is not self._question and self.is_active:
            self.dismiss()

    def action_answer(self, use: bool) -> None:
        self._live.answer_port(self._question, use=use)
        self.dismiss()


def ask_about_port(app: Shell) -> None:
    """Only over the measuring screen: anywhere else the tester may be typing, and a Y would pass for an answer."""
    live, screen = app.live, app.screen
    if live and live.port_question and isinstance(screen, Page) and screen.shows_outcomes:
        app.push_screen(PortDialog(live, live.port_question))
