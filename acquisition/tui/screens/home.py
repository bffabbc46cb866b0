"""Home: the stored trials with their verdicts, and the way to everything else.

The screens behind it are imported when they open, so that it shows sooner.
"""

import asyncio
from collections.abc import Awaitable
from contextlib import suppress
from typing import TYPE_CHECKING

from textual import work
from textual.app import ComposeResult
from textual.content import Content
from textual.events import Key

from acquisition.language import _, say
from acquisition.tui.columns import fit, stacked
from acquisition.tui.instruments.clock import point_out_clock
from acquisition.tui.office.search import Index
from acquisition.tui.office.shelf import Shelf, read_shelf
from acquisition.tui.office.trial_rows import about_trial, heading_row, trial_row
from acquisition.tui.page import EXPORT, HELP, OPTIONS, REPORT, REVIEW, Page
from acquisition.tui.screens.outputs import open_saving
from acquisition.tui.shell import Opener
from acquisition.tui.shortcuts import Shortcut, typed
from acquisition.tui.valueline import begins_number
from acquisition.tui.widgets.fields import TextLine
from acquisition.tui.widgets.listing import Listing
from acquisition.tui.widgets.text import Line, Prose
from devices.messages import Message, Problem

if TYPE_CHECKING:
    from acquisition.tui.screens.office_menu import Task

_PATIENCE_SECONDS = 1
_OPEN = Shortcut("enter", Message("Open"), "open", Message("Open the trial: resume it, or see its result"))
_SEARCH = Shortcut("/", Message("Search"), "search", Message("Search the trials"))
_NEW = Shortcut("n", Message("New trial"), "new")
_INSTRUMENTS = Shortcut("i", Message("Instruments"), "instruments", Message("Connect and set up instruments"))
_DEMO = Shortcut("d", Message("Demo"), "demo", Message("Watch a whole trial on simulated instruments"))
_OFFICE = Shortcut("m", Message("Office"), "office", Message("Back up, import, send, void, repeat, restore"))
_QUIT = Shortcut("q", Message("Quit"), "app.quit")
_SEARCHING = (
    Shortcut("enter", Message("To the list"), "to_list"),
    Shortcut("down", Message("To the list"), "to_list"),
    Shortcut("escape", Message("Clear the search"), "clear"),
)


class HomeScreen(Page[None]):
    AUTO_FOCUS = "Listing"
    CSS_PATH = "../office/office.tcss"

    def __init__(self) -> None:
        super().__init__()
        # None until it is read.
        self._shelf: Shelf | None = None
        self.read = asyncio.Event()
        self._index = Index([])
        self._hidden = 0
        # While one of the office's tasks goes from dialog to dialog, home takes no key and leaves the journal shut.
        self._at_a_task = False
        # The trial that the last task brought in, until the cursor is on it.
        self._brought: str | None = None

    def heading(self) -> str:
        return _("fieldgauge  Field trials to NY/T 4421-2023")

    def aside(self) -> Content:
        shown, stored = len(self._listing.items), len(self._index.trials)
        count = f"{shown}/{stored}" if shown + self._hidden < stored else shown
        counts = [_("Trials: {count}", count=count), *[_("Void: {count}", count=self._hidden)] * bool(self._hidden)]
        return Content("  ".join(counts) if stored else "")

    def shortcuts(self) -> tuple[Shortcut, ...]:
        if self._at_a_task:
            return ()
        if self.focused is self._search:
            return _SEARCHING
        demo = (_DEMO,) if self.app.demo else ()
        clear = _SEARCHING[2:] if self._search.value else ()
        search = (_SEARCH,) if self._index.trials else ()
        if self._listing.current is None:
            return (*clear, _INSTRUMENTS, _NEW, _OFFICE, *search, *demo, OPTIONS, _QUIT, HELP)
        others = (EXPORT, REVIEW, *demo, OPTIONS, _QUIT, HELP)
        return (*clear, _OPEN, _NEW, _OFFICE, _INSTRUMENTS, REPORT, _SEARCH, *others)

    def offered(self) -> tuple[Shortcut, ...]:
        return tuple(each for each in self.shortcuts() if each.key != "down")

    def body(self) -> ComposeResult:
        hint = _("Search by id, date, report or serial number, machine, client, site or verdict")
        self._search = TextLine("", hint, 200, self.app.tell)
        self._search.id = "search"
        self._listing = Listing(trial_row)
        self._guide, self._reminder, self._welcome = Prose(id="guide"), Prose(id="reminder"), Prose(id="welcome")
        self._header = Line(lambda _width: Content("  ") + heading_row(self._listing.row_width), "head")
        self._about = Line(self._about_chosen, "about")
        yield from (self._reminder, self._guide, self._search, self._header, self._listing, self._about, self._welcome)

    def draw(self) -> None:
        self._index = Index(self._index.trials)
        self.set_focus(self._listing)
        self._fill()
        self.set_timer(_PATIENCE_SECONDS, self._say_if_still_reading)

    def _say_if_still_reading(self) -> None:
        """After an upgrade every trial's line is worked out again."""
        if self._shelf is None:
            self._welcome.show((_("Reading the trials"), ""))

    def on_screen_resume(self) -> None:
        if not self._at_a_task:
            self._load()

    @property
    def _chosen_id(self) -> str:
        return self._listing.current.id if self._listing.current else ""

    @work(exclusive=True, group="load")
    async def _load(self) -> None:
        # The chosen trial may just have failed to open.
        suspects = {*self._shelf.damaged, self._chosen_id} if self._shelf else set()
        shelf = await asyncio.to_thread(read_shelf, self.app.data_folder, self.app.rig_path, suspects)
        await self.ready.wait()
        newer = len(shelf.trials) != len(self._index.trials)
        first = self._shelf is None
        self._shelf, self._index = shelf, Index(shelf.trials)
        point_at, self._brought = self._brought, None
        if point_at and point_at not in (trial.id for trial in self._index.search(self._search.value).trials):
            is_void = any(trial.void for trial in shelf.trials if trial.id == point_at)
            self._search_for(_("Void") if is_void else "")
        self._fill(0 if newer else None, point_at or (None if newer else self._chosen_id))
        self.read.set()
        if first:
            await point_out_clock(self)

    def _fill(self, cursor: int | None = None, point_at: str | None = None) -> None:
        found = self._index.search(self._search.value)
        trials, self._hidden = found.trials, found.hidden
        if point_at:
            cursor = next((index for index, trial in enumerate(trials) if trial.id == point_at), cursor)
        self._listing.show(trials, cursor)
        self._header.refresh()
        self.set_class(not self._index.trials, "-bare")
        self.set_class(not trials, "-none")
        if shelf := self._shelf:
            no_rig = bool(shelf.trials) and not shelf.connected
            self._guide.show((_("No instruments are set up. Press I to connect one, or type the values.") * no_rig, ""))
            self._reminder.show(*shelf.reminders())
            self._welcome.show(*([] if trials else self._greeting(shelf)))

    def _greeting(self, shelf: Shelf) -> list[tuple[str, str]]:
        if shelf.problem:
            return [(say(shelf.problem), "bold $error")]
        if self._search.value.strip():
            return [(_("No trial matches the search."), "")]
        if shelf.trials:
            return [(_("Every trial is void. Press M, then H, to see them."), "")]
        steps = [
            _("I   The instruments are set up. Check or change them.")
            if shelf.connected
            else _("I   First connect a scale, a depth gauge or a moisture probe."),
            _("N   Start a trial. Whatever has no instrument can be typed."),
            _("M   Import a sheet or a bundle, or restore a backup."),
            _("D   Watch a whole trial on simulated instruments.") if self.app.demo else "",
            "O   中文 / English",
        ]
        lines = [(_("There are no trials yet."), "bold $primary"), *((step, "") for step in steps if step)]
        return [part for line in lines for part in (line, (" ", ""))]

    def _about_chosen(self, width: int) -> Content:
        trial = self._listing.current
        return stacked([fit(line, width) for line in about_trial(trial)] if trial else [])

    def on_listing_moved(self) -> None:
        self._about.refresh()

    def on_key(self, event: Key) -> None:
        """Digits are no shortcut, so they begin a search."""
        if self._index.trials and begins_number(typed(event)):
            self.action_search()
            self._search.insert_text_at_cursor(typed(event))

    def on_input_changed(self) -> None:
        self._fill(0)

    def _search_for(self, words: str) -> None:
        with self._search.prevent(TextLine.Changed):
            self._search.value = words
            self._search.cursor_position = len(words)
        self._fill(0)

    def action_search(self) -> None:
        self.set_focus(self._search)

    def action_to_list(self) -> None:
        self.set_focus(self._listing)

    def action_clear(self) -> None:
        self._search_for("")
        self.action_to_list()

    async def action_office(self) -> None:
        from acquisition.tui.screens.office_menu import OfficeMenu, tasks

        # A practised hand is quicker than the journal, and without its trials the menu would lack the backup.
        with suppress(TimeoutError):
            await asyncio.wait_for(self.read.wait(), 5 * _PATIENCE_SECONDS)
        shelf = self._shelf or Shelf()
        offered = tasks(self.app, shelf, self._listing.items, self._listing.current, self._search_for)
        self.app.push_screen(OfficeMenu(offered, self._begin_task))

    def _begin_task(self, task: "Task") -> None:
        async def see_through(steps: Awaitable[str | None]) -> None:
            try:
                self._brought = await steps
            except Problem as problem:
                self.app.explain(problem)
            self._at_a_task = False
            self._load()

        try:
            begun = task.begin()
        except Problem as problem:
            self.app.explain(problem)
            return
        if isinstance(begun, Page):
            self.app.push_screen(begun)
        elif begun:
            self._at_a_task = True
            self.run_worker(see_through(begun))

    def on_listing_chosen(self) -> None:
        self.action_open()

    def action_open(self, review: bool = False) -> None:
        from acquisition.run.opening import resumed

        app = self.app
        if trial := self._listing.current:
            rig = None if review else app.rig_path
            self._open(lambda: resumed(app.data_folder, trial.id, rig, crew=app.preferences.crew), review)

    def action_review(self) -> None:
        self.action_open(review=True)

    def action_demo(self) -> None:
        if self.app.demo:
            self.app.tell(Message("Starting the simulated instruments"))
            self._open(self.app.demo)

    def _open(self, opener: Opener, review: bool = False) -> None:
        async def attempt() -> None:
            try:
                await self.app.open_trial(opener, review=review)
            except Problem as problem:
                self.app.explain(problem)

        self.run_worker(attempt())

    def action_new(self) -> None:
        from acquisition.tui.screens.new_trial import NewTrialScreen

        try:
            self.app.push_screen(NewTrialScreen(self.app))
        except Problem as problem:
            self.app.explain(problem)

    def action_instruments(self) -> None:
        from acquisition.tui.instruments.screen import InstrumentsScreen

        self.app.push_screen(InstrumentsScreen(self.app.rig_path))

    async def action_save(self, report: bool) -> None:
        if trial := self._listing.current:
            await open_saving(self.app, trial.id, report=report)
