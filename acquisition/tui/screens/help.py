"""Every key of a screen, as a list to read, click or choose from."""

from typing import Any

from textual.app import ComposeResult
from textual.content import Content

from acquisition.language import _, say
from acquisition.tui.columns import plain, row
from acquisition.tui.page import BACK, HELP, Dialog, Page
from acquisition.tui.shortcuts import SUPPORT, Shortcut
from acquisition.tui.widgets.listing import Listing
from acquisition.tui.widgets.text import Prose
from devices.messages import Message


class HelpDialog(Dialog[None]):
    SHORTCUTS = (Shortcut("enter", Message("Choose"), "choose"), BACK)

    def __init__(self, page: Page[Any]) -> None:
        super().__init__()
        self._page = page
        self._listed = [each for each in (*page.shortcuts(), SUPPORT) if each is not HELP and each.key != "escape"]
        self._listing = Listing(_row, one_click=True)

    def heading(self) -> str:
        return _("All keys")

    def shortcuts(self) -> tuple[Shortcut, ...]:
        letters = (
            Shortcut(each.key, each.label, f"run({index})")
            for index, each in enumerate(self._listed)
            if len(each.key) == 1
        )
        return (*self.SHORTCUTS, Shortcut("?", BACK.label, "dismiss"), *letters)

    def offered(self) -> tuple[Shortcut, ...]:
        return self.SHORTCUTS

    def body(self) -> ComposeResult:
        if self.app.live:
            marks = _("Marks: * typed   ! wants a second look   + loads open   ? in doubt")
            yield Prose(_("To give a value by hand, type the number and press Enter.") + f"\n{marks}", classes="lead")
        yield self._listing

    def draw(self) -> None:
        self._listing.show(self._listed)

    def tick(self) -> None:
        self._listing.styles.height = max(3, min(len(self._listed), self.app.size.height - 7))

    def on_listing_chosen(self) -> None:
        self.action_choose()

    def action_choose(self) -> None:
        self.action_run(self._listing.cursor)

    def action_run(self, index: int) -> None:
        if self.is_active:
            self.dismiss()
            self.app.call_next(self.app.run_action, self._listed[index].action, self._page)


def _row(shortcut: Shortcut, width: int) -> Content:
    return row([plain(shortcut.cap, "bold $primary"), say(shortcut.help or shortcut.label)], [6, width - 8], ">")
