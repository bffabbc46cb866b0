"""The menu of the office's tasks, which keeps them out of home's footer.

Each task is imported when it is chosen. All of them together would hold the menu back for half a second.
"""

from collections.abc import Awaitable, Callable, Sequence
from dataclasses import dataclass
from functools import partial

from textual.app import ComposeResult
from textual.content import Content

from acquisition.language import _, say
from acquisition.record.summaries import Summary
from acquisition.tui.columns import plain, row
from acquisition.tui.office.shelf import Shelf
from acquisition.tui.page import BACK, Dialog, Page
from acquisition.tui.shell import Shell
from acquisition.tui.shortcuts import Shortcut
from acquisition.tui.widgets.listing import Listing
from devices.messages import Message

_Steps = Awaitable[str | None]

_CHOOSE = Shortcut("enter", Message("Choose"), "choose")


@dataclass(frozen=True, slots=True)
class Task:
    key: str
    label: Message
    # Gives a screen to show; or steps to take, which may give the id of a trial to point at. Raises Problem.
    begin: Callable[[], Page[None] | _Steps | None]


def tasks(
    app: Shell, shelf: Shelf, listed: Sequence[Summary], chosen: Summary | None, search_for: Callable[[str], None]
) -> list[Task]:
    """Those that can be done now. `listed` is what the search shows, and `chosen` is under the cursor."""
    damaged = shelf.journal_damaged or bool(shelf.damaged)
    restore = Task("r", Message("Restore lost or damaged trials"), partial(_restore, app, damaged))
    found = [restore] if damaged else []
    if shelf.trials:
        found.append(Task("b", Message("Back up to a USB stick"), partial(_back_up, app)))
        found.append(Task("s", Message("Send to the office"), partial(_send, app, shelf, chosen)))
    found.append(Task("i", Message("Import a sheet or a bundle"), partial(_import, app)))
    if listed:
        season = Message("Season's table of the trials listed ({count})", count=len(listed))
        found.append(Task("t", season, partial(_season, app, listed)))
    if chosen and chosen.verdict not in ("damaged", "other_standard"):
        again = Message("Test again with the details of {id}", id=chosen.id)
        found.append(Task("a", again, partial(_repeat, app, chosen)))
        if not chosen.void:
            found.append(Task("v", Message("Void {id}", id=chosen.id), partial(_void, app, chosen)))
    if void := sum(trial.void for trial in shelf.trials):
        found.append(Task("h", Message("Show the void trials ({count})", count=void), lambda: search_for(_("Void"))))
    found += [] if damaged else [restore]
    if shelf.trials:
        found.append(Task("c", Message("Check the records"), partial(_check, app, shelf, chosen)))
    found.append(Task("p", Message("Blank form to print"), partial(_blank_form, app)))
    found.append(Task("n", Message("Receive over the network"), partial(_receive, app)))
    found.append(Task("l", Message("The station's settings"), partial(_station, app)))
    return found


def _back_up(app: Shell) -> _Steps:
    from acquisition.tui.office.backups import make_backup

    return make_backup(app)


def _restore(app: Shell, damaged: bool) -> _Steps:
    from acquisition.tui.office.backups import restore_records

    return restore_records(app, damaged=damaged)


def _check(app: Shell, shelf: Shelf, chosen: Summary | None) -> _Steps:
    from acquisition.tui.office.backups import check_records

    return check_records(app, chosen, len(shelf.trials))


def _send(app: Shell, shelf: Shelf, chosen: Summary | None) -> _Steps:
    from acquisition.tui.office.sending import send

    return send(app, shelf.trials, chosen)


def _receive(app: Shell) -> _Steps:
    from acquisition.tui.office.sending import receive

    return receive(app)


def _import(app: Shell) -> _Steps:
    from acquisition.tui.office.importing import import_files

    return import_files(app)


def _season(app: Shell, listed: Sequence[Summary]) -> _Steps:
    from acquisition.tui.office.exporting import save_season

    return save_season(app, listed)


def _blank_form(app: Shell) -> _Steps:
    from acquisition.tui.office.exporting import save_blank_form

    return save_blank_form(app)


def _void(app: Shell, chosen: Summary) -> Page[None]:
    from acquisition.tui.office.voiding import ask_to_void

    return ask_to_void(app, chosen)


def _repeat(app: Shell, chosen: Summary) -> Page[None]:
    from acquisition.tui.screens.new_trial import NewTrialScreen

    return NewTrialScreen(app, repeating=chosen.id)


def _station(app: Shell) -> Page[None]:
    from acquisition.tui.screens.station import StationScreen

    return StationScreen(app)


class OfficeMenu(Dialog[None]):
    """A task is chosen by its letter, or by the arrows where an input method swallows letters."""

    def __init__(self, tasks: Sequence[Task], then: Callable[[Task], object]) -> None:
        super().__init__()
        self._tasks, self._then = tasks, then
        self._listing = Listing(_row, one_click=True)

    def heading(self) -> str:
        return _("Office")

    def shortcuts(self) -> tuple[Shortcut, ...]:
        letters = (Shortcut(task.key, task.label, f"take({index})") for index, task in enumerate(self._tasks))
        return (*self.offered(), *letters)

    def offered(self) -> tuple[Shortcut, ...]:
        return (_CHOOSE, BACK)

    def body(self) -> ComposeResult:
        yield self._listing

    def draw(self) -> None:
        self._listing.styles.height = len(self._tasks)
        self._listing.show(self._tasks)

    def on_listing_chosen(self) -> None:
        self.action_choose()

    def action_choose(self) -> None:
        self.action_take(self._listing.cursor)

    def action_take(self, index: int) -> None:
        if self.is_active:
            self.dismiss()
            self._then(self._tasks[index])


def _row(task: Task, width: int) -> Content:
    return row([plain(task.key.upper(), "bold $primary"), say(task.label)], [2, width - 4], ">")
