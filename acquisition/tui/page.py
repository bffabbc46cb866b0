"""What every screen and dialog has: a title, the alarm, a body, and its keys along the bottom."""

import asyncio
from typing import ClassVar, TypeVar

from textual.app import ComposeResult
from textual.containers import Vertical
from textual.content import Content
from textual.events import ScreenResume
from textual.geometry import Size
from textual.screen import Screen

from acquisition.language import _, say
from acquisition.tui.columns import plain
from acquisition.tui.marks import CROSS, simulated_badge
from acquisition.tui.shell import Shell
from acquisition.tui.shortcuts import Shortcut
from acquisition.tui.widgets.bars import TALL, WIDE, KeyBar, TitleBar
from acquisition.tui.widgets.text import Prose
from devices.messages import Message

Answer = TypeVar("Answer")

HELP = Shortcut("?", Message("All keys"), "app.help")
OPTIONS = Shortcut("o", Message("Options"), "app.options", Message("Language, theme, sounds and speech"))
REPORT = Shortcut("f", Message("Report"), "save(True)", Message("Make a proof of the report, issue it, or reprint it"))
EXPORT = Shortcut("x", Message("Export"), "save(False)", Message("Export a workbook, a sheet or a bundle"))
REVIEW = Shortcut("v", Message("Review"), "review", Message("Review every value; retake or correct one"))
UNDO = Shortcut("u", Message("Undo"), "send('undo')", Message("Undo the last action"))
REDO = Shortcut("r", Message("Redo"), "send('redo')", Message("Redo what was just undone"))
CONFIRM = Shortcut(
    "=", Message("It is right"), "confirm", Message("Confirm a flagged value: it was checked, and stands")
)
CHANGE = Shortcut("space", Message("Change"), "turn")
BACK = Shortcut("escape", Message("Back"), "dismiss")
CANCEL = Shortcut("escape", Message("Cancel"), "dismiss")


class Page(Screen[Answer]):
    """A full screen. Give it `SHORTCUTS`, `heading` and `body`; fill it in `draw`, and follow changes in `tick`.

    The stylesheet finds it `-wide` from 110 columns and `-tall` from 34 rows; otherwise `-narrow` and `-short`.
    """

    # The footer shows as many as fit, in this order, and always the last.
    SHORTCUTS: ClassVar[tuple[Shortcut, ...]] = ()
    HORIZONTAL_BREAKPOINTS = [(0, "-narrow"), (WIDE, "-wide")]  # noqa: RUF012
    VERTICAL_BREAKPOINTS = [(0, "-short"), (TALL, "-tall")]  # noqa: RUF012
    app: Shell

    def __init__(self) -> None:
        # Textual would add these only after a first layout, and then style and draw everything again.
        width, height = self.app.size
        super().__init__(classes=f"{'-wide' if width >= WIDE else '-narrow'} {'-tall' if height >= TALL else '-short'}")
        # Keys wait for this, so that none is lost while the screen opens.
        self.ready = asyncio.Event()
        self._title_bar, self._alarm, self._key_bar = TitleBar(), Prose(classes="alarm"), KeyBar()

    @property
    def shows_outcomes(self) -> bool:
        """Otherwise, what is saved or refused meanwhile comes as a passing notice."""
        return False

    def heading(self) -> str:
        raise NotImplementedError

    def aside(self) -> Content:
        """The right end of the title bar."""
        return Content()

    def body(self) -> ComposeResult:
        raise NotImplementedError

    def draw(self) -> None:
        """Fills the body: when the screen opens, and again in another language."""

    def tick(self) -> None:
        """Called ten times a second while the screen can be seen."""

    def shortcuts(self) -> tuple[Shortcut, ...]:
        """The keys that work now."""
        return self.SHORTCUTS

    def offered(self) -> tuple[Shortcut, ...]:
        """The keys for the footer."""
        return self.shortcuts()

    def compose(self) -> ComposeResult:
        yield self._title_bar
        yield self._alarm
        yield from self.body()
        yield self._key_bar

    def on_mount(self) -> None:
        self.call_later(self._begin)

    def _on_screen_resume(self, event: ScreenResume) -> None:
        # Textual calls its own next, which would style everything again. Yet each widget was styled as it was
        # mounted, and a change of theme reaches every open screen.
        event.refresh_styles = False

    def _screen_resized(self, size: Size) -> None:
        # Textual also calls this after the first layout, which it would do and draw again.
        if size != self._compositor.size:
            super()._screen_resized(size)

    def _begin(self) -> None:
        self.draw()
        if self.focused is None:
            self.focus_next()
        self.ready.set()
        self.keep_up()

    async def reword(self) -> None:
        self.ready.clear()
        self._title_bar, self._alarm, self._key_bar = TitleBar(), Prose(classes="alarm"), KeyBar()
        await self.recompose()
        self._begin()

    def keep_up(self) -> None:
        if not self.ready.is_set() or not self._key_bar.is_attached:
            return
        self.tick()
        live = self.app.live
        title = plain(self.heading(), "bold")
        if live and live.trial.simulated:
            title = Content.assemble(simulated_badge(), " ", title)
        self._title_bar.show(title, self.aside())
        alarm = live and live.alarm
        self._alarm.show((f"{CROSS} {say(alarm)}" if alarm else "", ""))
        self._key_bar.show(self.offered(), self._number_being_typed())

    def _number_being_typed(self) -> str | None:
        """With its unit, and where it will go."""
        live, number = self.app.live, self.app.value_line.text
        if not (number and live and self.is_active):
            return None
        unit = live.unit if number[-1] in "0123456789+-.," else ""
        text = _("{number}_ {unit}   Enter saves, Esc clears", number=number, unit=unit)
        # The measuring screen has the prompt at its top already.
        return f"{text}  |  {say(live.lane.prompt)}" if live.lane and not self.shows_outcomes else text

    async def action_turn(self) -> None:
        """Moves the choice in focus on, as Space does."""
        if self.focused:
            await self.focused.run_action("turn(1)")


class Dialog(Page[Answer]):
    """A box over the screen beneath, which stays alive but gets no keys."""

    def compose(self) -> ComposeResult:
        with Vertical(classes="box"):
            yield from super().compose()
