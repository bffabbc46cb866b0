"""Who is at the keyboard. An open trial asks once; the names are remembered, so the next time takes one key."""

from collections.abc import Callable, Mapping

from acquisition.language import _
from acquisition.tui.dialogs import Ask, Pick
from acquisition.tui.shell import Shell
from acquisition.tui.widgets.fields import Field
from devices.messages import Message

_MOST_REMEMBERED = 10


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
    title, text = _("Who are you?"), _("What you do here is recorded under your name.")

    def named(name: str) -> None:
        remember_people(app, name)
        if app.live:
            app.live.person = name
        then(name)

    async def typed(texts: Mapping[str, str]) -> Message | None:
        if not texts["name"]:
            return Message("Type your name.")
        # Once this dialog has closed, since `then` may open another.
        app.call_later(named, texts["name"])
        return None

    def chosen(name: str) -> None:
        if name:
            named(name)
        else:
            app.push_screen(Ask(title, text, [Field("name", _("Your name"))], typed))

    tester = app.live.trial.details.operator if app.live else tester
    if known := list(dict.fromkeys(filter(None, (*app.preferences.people, tester)))):
        app.push_screen(Pick(title, [*((name, name) for name in known), (_("Someone else…"), "")], chosen, text))
    else:
        chosen("")
