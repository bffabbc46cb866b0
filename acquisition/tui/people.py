"""Who is at the keyboard. An open trial asks once; the names are remembered, so the next time takes one key."""

from collections.abc import Callable, Sequence

from textual.app import ComposeResult

from acquisition.language import _
from acquisition.tui.columns import plain
from acquisition.tui.dialogs import Titled
from acquisition.tui.page import CANCEL
from acquisition.tui.shell import Shell
from acquisition.tui.shortcuts import Shortcut
from acquisition.tui.widgets.fields import Field
from acquisition.tui.widgets.listing import Listing
from acquisition.tui.widgets.text import Prose
from devices.messages import Message

_MOST_REMEMBERED = 10
_MOST_SHOWN = 8


def remember_people(app: Shell, *names: str) -> None:
    latest_first = dict.fromkeys(filter(None, (*names, *app.preferences.people)))
    app.prefer(people=tuple(latest_first)[:_MOST_REMEMBERED])


def as_someone(app: Shell, then: Callable[[str], object], tester: str = "") -> None:
    """Calls `then` with the name, unless the question is cancelled. `tester` is that of a trial that is not open."""
    if app.live and app.live.person:
        then(app.live.person)
    else:
        ask_who(app, then, tester)


def as_tester_or_someone(app: Shell, then: Callable[[], object]) -> None:
    """In the field it is the trial's tester, who is not asked."""
    if app.live and app.live.handed_over:
        as_someone(app, lambda _name: then())
    else:
        then()


def ask_who(app: Shell, then: Callable[[str], object], tester: str = "") -> None:
    def named(name: str) -> None:
        remember_people(app, name)
        if app.live:
            app.live.person = name
        then(name)

    trial = app.live and app.live.trial
    crew = (trial.details.operator, *(entry.operator for entry in trial.entries)) if trial else (tester,)
    app.push_screen(WhoDialog(list(dict.fromkeys(filter(None, (*app.preferences.people, *crew)))), named))


class WhoDialog(Titled[None]):
    """People answer this question by typing their name, so typing takes the cursor off the remembered ones."""

    SHORTCUTS = (
        Shortcut("enter", Message("OK"), "choose"),
        CANCEL,
        Shortcut("up", Message("Choose"), "move(-1)"),
        Shortcut("down", Message("Choose"), "move(1)"),
    )

    def __init__(self, known: Sequence[str], then: Callable[[str], object]) -> None:
        super().__init__(_("Who are you?"), _("What you do here is recorded under your name."))
        # The empty name stands for the typed one.
        self._names, self._then = [*known, ""], then
        self._listing = Listing[str](lambda name, _width: plain(name or _("Someone else…")), one_click=True)
        self._listing.can_focus, self._listing.display = False, bool(known)
        self._typed, self._seen = Field("name", _("Your name")), ""

    def offered(self) -> tuple[Shortcut, ...]:
        return self.SHORTCUTS[:2]

    def body(self) -> ComposeResult:
        yield from (Prose(self._text, classes="lead"), self._listing, self._typed)

    def draw(self) -> None:
        self._listing.styles.height = min(len(self._names), _MOST_SHOWN)
        self._listing.show(self._names)

    def on_input_changed(self) -> None:
        if self._typed.value != self._seen:
            self._seen = self._typed.value
            self._typed.complain(None)
            self._listing.show(self._names, len(self._names) - 1)

    def action_move(self, rows: int) -> None:
        self.on_input_changed()
        self._listing.action_move(rows)

    def on_listing_chosen(self) -> None:
        self.action_choose()

    def action_choose(self) -> None:
        self.on_input_changed()
        if not (name := self._listing.current or self._typed.value):
            self._typed.complain(Message("Type your name."))
        elif self.is_active:
            self.dismiss()
            self._then(name)
