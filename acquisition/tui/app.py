"""The application: opens the screens and the trial, and keeps them drawn."""

import asyncio
import logging
import os
import signal
from contextlib import ExitStack, suppress
from pathlib import Path
from typing import TYPE_CHECKING

from textual.events import Event, Key, Paste

from acquisition import __version__
from acquisition.computer.console import check_escape_codes, clicks_ignored
from acquisition.language import LANGUAGES, _, current_language, say, set_language
from acquisition.logfile import start_log
from acquisition.tui.dialogs import Tell, quit_unless_unsaved
from acquisition.tui.input_method import composed_text_kept
from acquisition.tui.keyboard import Keyboard
from acquisition.tui.page import Dialog, Page
from acquisition.tui.screens.help import HelpDialog
from acquisition.tui.screens.home import HomeScreen
from acquisition.tui.screens.options import OptionsDialog
from acquisition.tui.screens.port_dialog import ask_about_port
from acquisition.tui.shell import Opener, Shell
from acquisition.tui.shortcuts import key_name
from devices.messages import Message, Problem

if TYPE_CHECKING:
    from acquisition.phone.phones import Phones
    from acquisition.run.opening import OpenTrial
    from acquisition.run.runner import Runner

_TICK_SECONDS = 0.1
_log = logging.getLogger(__name__)


class FieldgaugeApp(Shell, inherit_bindings=False):
    CSS_PATH = "fieldgauge.tcss"
    TITLE = "fieldgauge"
    ENABLE_COMMAND_PALETTE = False
    ALLOW_SELECT = False

    def __init__(self, data: Path, *, runner: "OpenTrial | None" = None, demo: Opener | None = None) -> None:
        super().__init__(data, demo=demo, single_trial=runner is not None)
        self._keyboard = Keyboard(self)
        self._runner = runner
        self._trial_parts = ExitStack()
        self._changing_trial = False
        self.animation_level = "none"

    def on_mount(self) -> None:
        if self._runner:
            self._follow(self._runner)
        else:
            self.push_screen(HomeScreen())
        self.set_interval(_TICK_SECONDS, self.tick)

    def on_unmount(self) -> None:
        self.release()

    def release(self) -> None:
        self._trial_parts.close()
        self.announcer.close()

    async def on_event(self, event: Event) -> None:
        if isinstance(event, Key) and not event.is_forwarded:
            if key_name(event) in ("ctrl+c", "ctrl+q"):
                quit_unless_unsaved(self)
            else:
                await self._keyboard.press(event)
                if not self.message_queue_size:
                    self._redraw()
        elif isinstance(event, Paste) and not event.is_forwarded and not self.in_text:
            await self._keyboard.paste(event.text, event.time)
        else:
            await super().on_event(event)

    async def tick(self) -> None:
        # Behind any keys that are still queued, and by the clock that stamps them, which is Textual's choice.
        if self._keyboard.waiting:
            self.call_later(self._keyboard.catch_up, Event().time)
        # The timer may fire once more while the program ends.
        if self.live and self.screen_stack:
            self.live.poll()
            ask_about_port(self)
        self._redraw()

    def _redraw(self) -> None:
        for screen in reversed(self.screen_stack):
            if isinstance(screen, Page):
                screen.keep_up()
            if not isinstance(screen, Dialog):
                break

    def _pass_news(self, message: Message, bad: bool) -> None:
        if not (isinstance(self.screen, Page) and self.screen.shows_outcomes):
            self.tell(message, bad=bad)

    def _handle_exception(self, error: Exception) -> None:
        # Textual prints it, in a window that closes.
        _log.error("the screen failed", exc_info=error)
        super()._handle_exception(error)

    def explain(self, problem: Problem) -> None:
        _log.warning("%s", problem.message)
        self.push_screen(Tell(_("That did not work"), say(problem.message)))

    def action_help(self) -> None:
        if isinstance(self.screen, Page):
            self.push_screen(HelpDialog(self.screen))

    async def action_support(self) -> None:
        from acquisition.tui.support import ask_for_support

        await ask_for_support(self)

    def action_options(self) -> None:
        self.push_screen(OptionsDialog())

    async def change_language(self, language: str) -> None:
        if language != current_language():
            set_language(language)
            self.prefer(language=language)
            for screen in self.screen_stack:
                if isinstance(screen, Page):
                    await screen.reword()

    async def open_trial(self, opener: Opener, *, review: bool = False) -> None:
        if self._changing_trial or self.live:
            return
        self._changing_trial = True
        try:
            opened = await asyncio.to_thread(lambda: self._trial_parts.enter_context(opener()))
        finally:
            self._changing_trial = False
        self._back_to_first_screen()
        self.clear_notifications()
        self._follow(opened, review=review)

    def _follow(self, opened: "OpenTrial", *, review: bool = False) -> None:
        # Not at the top: home shows sooner without these.
        from acquisition.phone.phones import Phones
        from acquisition.run.runner import Runner
        from acquisition.tui.live import LiveTrial
        from acquisition.tui.screens.measuring import MeasuringScreen

        if self.phones is None and isinstance(opened, Runner):
            self.phones = Phones(self.data_folder, opened)
            self._trial_parts.callback(self.phones.stop)
        self.live = LiveTrial(opened, self.announcer.hear, self._pass_news, self.tell)
        self.push_screen(screen := MeasuringScreen(self.live))
        if review:
            screen.action_review()
        elif self.phones and self.phones.address:
            screen.action_phones()

    async def leave_trial(self) -> None:
        if self.single_trial:
            self.exit()
        elif not self._changing_trial:
            self._changing_trial = True
            try:
                await asyncio.to_thread(self._trial_parts.close)
            finally:
                self._changing_trial = False
            self.live = self.phones = None
            self.value_line.clear()
            self._back_to_first_screen()

    def _back_to_first_screen(self) -> None:
        # Beneath ours lies Textual's own blank screen.
        self.back_to(self.screen_stack[1])


def run_tui(
    data: Path,
    *,
    runner: "Runner | None" = None,
    phones: "Phones | None" = None,
    demo: Opener | None = None,
    lang: str | None = None,
) -> None:
    """Opens on the runner's trial, which this starts and the caller stops, as it does `phones`; with none, on home.

    `lang` is the command line's. It, or FIELDGAUGE_LANG, wins over the language that was last chosen on screen.
    """
    app = FieldgaugeApp(data, runner=runner, demo=demo)
    app.phones = phones
    if runner and runner.request.rig_path:
        app.rig_path = runner.request.rig_path
    if not (lang or os.environ.get("FIELDGAUGE_LANG")) and app.preferences.language in LANGUAGES:
        set_language(app.preferences.language)
    check_escape_codes()
    with suppress(OSError):
        data.mkdir(parents=True, exist_ok=True)
    start_log(data)
    _log.info("fieldgauge %s opens its screens", __version__)

    async def run() -> None:
        loop = asyncio.get_running_loop()
        for number in stops:
            signal.signal(number, lambda *_arguments: loop.call_soon_threadsafe(app.exit))
        await app.run_async()

    stops = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        with clicks_ignored(), composed_text_kept():
            asyncio.run(run())
    finally:
        for number, handler in stops.items():
            signal.signal(number, handler)
        app.release()
    if app.return_code:
        raise Problem("The screen stopped on an error. Every saved value is kept: start again to resume.")
