"""Home: the stored trials with their verdicts, and the way to everything else.

The screens behind it are imported when they open, so that it shows sooner.
"""

import asyncio
import unicodedata

from textual.app import ComposeResult
from textual.content import Content
from textual.events import Key
from textual.widgets import Input

from acquisition.language import _, say
from acquisition.record.journal import Journal
from acquisition.record.summaries import Summary, summaries
from acquisition.results.labels import verdict_name
from acquisition.tui.columns import fit, plain, row
from acquisition.tui.marks import badge, marked, marked_verdict
from acquisition.tui.page import EXPORT, HELP, OPTIONS, REPORT, REVIEW, Page
from acquisition.tui.shell import Opener
from acquisition.tui.shortcuts import Shortcut, typed
from acquisition.tui.valueline import begins_number
from acquisition.tui.widgets.listing import Listing
from acquisition.tui.widgets.text import Line, Prose
from devices.messages import Message, Problem
from devices.userfiles import has_instruments

_OPEN = Shortcut("enter", Message("Open"), "open", Message("Open the trial: resume it, or see its result"))
_SEARCH = Shortcut("/", Message("Search"), "search", Message("Search the trials"))
_NEW = Shortcut("n", Message("New trial"), "new")
_INSTRUMENTS = Shortcut("i", Message("Instruments"), "instruments", Message("Connect and set up instruments"))
_DEMO = Shortcut("d", Message("Demo"), "demo", Message("Watch a whole trial on simulated instruments"))
_QUIT = Shortcut("q", Message("Quit"), "app.quit")
_SEARCHING = (
    Shortcut("enter", Message("To the list"), "to_list"),
    Shortcut("down", Message("To the list"), "to_list"),
    Shortcut("escape", Message("Clear the search"), "clear"),
)


def _folded(text: str) -> str:
    return unicodedata.normalize("NFKC", text).casefold()


class HomeScreen(Page[None]):
    AUTO_FOCUS = "Listing"

    def __init__(self) -> None:
        super().__init__()
        # Newest first. None until they are read.
        self._trials: list[Summary] | None = None
        self._searchable: list[str] = []
        self._problem: Message | None = None
        self._connected = False

    def heading(self) -> str:
        return _("fieldgauge  Field trials to NY/T 4421-2023")

    def aside(self) -> Content:
        shown, stored = len(self._listing.items), len(self._trials or ())
        count = f"{shown}/{stored}" if shown < stored else stored
        return Content(_("Trials: {count}", count=count) if stored else "")

    def shortcuts(self) -> tuple[Shortcut, ...]:
        if self.focused is self._search:
            return _SEARCHING
        demo = (_DEMO,) if self.app.demo else ()
        clear = _SEARCHING[2:] if self._search.value else ()
        if self._listing.current is None:
            return (*clear, _INSTRUMENTS, _NEW, *demo, OPTIONS, _QUIT, HELP)
        return (*clear, _OPEN, _NEW, _INSTRUMENTS, REPORT, _SEARCH, EXPORT, REVIEW, *demo, OPTIONS, _QUIT, HELP)

    def offered(self) -> tuple[Shortcut, ...]:
        return tuple(each for each in self.shortcuts() if each.key != "down")

    def body(self) -> ComposeResult:
        hint = _("Search by id, date, machine, client, site, operator or verdict")
        self._search = Input(placeholder=hint, compact=True, select_on_focus=False, max_length=200, id="search")
        self._search.cursor_blink = False
        self._listing = Listing(self._row)
        self._guide, self._welcome = Prose(id="guide"), Prose(id="welcome")
        self._header = Line(lambda _width: Content("  ") + self._cells(self._names(), self._listing.row_width), "head")
        yield from (self._guide, self._search, self._header, self._listing, self._welcome)

    def draw(self) -> None:
        self._searchable = []
        self.set_focus(self._listing)
        self._fill()

    def on_screen_resume(self) -> None:
        self.run_worker(self._load(), exclusive=True, group="load")

    async def _load(self) -> None:
        def read() -> list[Summary]:
            with Journal(self.app.data_folder, create=False) as journal:
                return summaries(journal)[::-1]

        try:
            trials, self._problem = await asyncio.to_thread(read), None
        except Problem as problem:
            trials, self._problem = [], problem.message
        self._connected = await asyncio.to_thread(has_instruments, self.app.rig_path)
        await self.ready.wait()
        newer = len(trials) != len(self._trials or ())
        self._trials, self._searchable = trials, []
        self._fill(0 if newer else None)

    def _fill(self, cursor: int | None = None) -> None:
        trials = self._trials or []
        if words := _folded(self._search.value).split():
            self._searchable = self._searchable or _search_texts(trials)
            trials = [trial for trial, text in zip(trials, self._searchable, strict=True) if _holds(text, words)]
        self._listing.show(trials, cursor)
        self._header.refresh()
        self.set_class(not self._trials, "-bare")
        self.set_class(not trials, "-none")
        no_rig = bool(self._trials) and not self._connected
        self._guide.show((_("No instruments are set up. Press I to connect one, or type the values.") * no_rig, ""))
        self._welcome.show(*self._greeting(bool(trials)))

    def _greeting(self, listed: bool) -> list[tuple[str, str]]:
        if self._problem:
            return [(say(self._problem), "bold $error")]
        if listed or self._trials is None:
            return []
        if self._trials:
            return [(_("No trial matches the search."), "")]
        steps = [
            _("I   The instruments are set up. Check or change them.")
            if self._connected
            else _("I   First connect a scale, a depth gauge or a moisture probe."),
            _("N   Start a trial. Whatever has no instrument can be typed."),
            _("D   Watch a whole trial on simulated instruments.") if self.app.demo else "",
            "O   中文 / English",
        ]
        lines = [(_("There are no trials yet."), "bold $primary"), *((step, "") for step in steps if step)]
        return [part for line in lines for part in (line, (" ", ""))]

    @staticmethod
    def _names() -> list[Content | str]:
        return [_("Trial"), _("Date"), _("Machine"), _("Client"), _("Site"), _("Operator"), _("Values"), _("Verdict")]

    @staticmethod
    def _cells(cells: list[Content | str], width: int) -> Content:
        if width < 118:
            share = max(width - 44, 0)
            return row(cells, [share - share * 2 // 5, 10, share * 2 // 5, 0, 0, 0, 7, 19], "<<<<<<><")
        share = (width - 66) // 4
        return row(cells, [width - 50 - 4 * share, 10, share, share, share, share, 7, 19], "<<<<<<><")

    def _row(self, trial: Summary, width: int) -> Content:
        name = plain(trial.id)
        if trial.simulated:
            name = Content.assemble(badge(_("SIM"), "warning"), " ", name)
        progress = f"{trial.filled}/{trial.steps}" if trial.steps else ""
        about = [trial.machine_model, trial.client, trial.site, trial.operator]
        unfit = trial.verdict == "conditions_not_met"
        verdict = marked(trial.verdict, _("Field not fit")) if unfit else marked_verdict(trial.verdict)
        return fit(self._cells([name, trial.started[:10], *about, progress, verdict], width), width)

    def on_key(self, event: Key) -> None:
        """Digits are no shortcut, so they begin a search."""
        if self._trials and begins_number(typed(event)):
            self.action_search()
            self._search.insert_text_at_cursor(typed(event))

    def on_input_changed(self) -> None:
        self._fill(0)

    def action_search(self) -> None:
        self.set_focus(self._search)

    def action_to_list(self) -> None:
        self.set_focus(self._listing)

    def action_clear(self) -> None:
        self._search.value = ""
        self.action_to_list()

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

    def action_save(self, report: bool) -> None:
        from acquisition.tui.screens.saving import SaveDialog

        if trial := self._listing.current:
            self.app.push_screen(SaveDialog(trial.id, report=report))


def _search_texts(trials: list[Summary]) -> list[str]:
    words = {name: say(verdict_name(name)) for name in {trial.verdict for trial in trials}}
    simulated = _("SIMULATED")
    return [
        _folded(
            f"{each.id} {each.started[:10]} {each.machine_model} {each.client} {each.site} {each.operator} "
            f"{words[each.verdict]} {simulated * each.simulated}"
        )
        for each in trials
    ]


def _holds(text: str, words: list[str]) -> bool:
    # 不合格 (fail) contains 合格 (pass).
    return all(word in (text.replace("不合格", "") if word == "合格" else text) for word in words)
