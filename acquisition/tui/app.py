"""The application: its stack of screens, its preferences, and the trial that is open."""

import asyncio
import os
import signal
import time
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager, ExitStack
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from textual.app import App
from textual.events import Event, Key, Paste
from textual.screen import Screen

from acquisition.control.commands import KeyboardLine
from acquisition.language import LANGUAGES, _, current_language, say, set_language
from acquisition.tui.audio.announcer import Announcer
from acquisition.tui.keyboard import Keyboard
from acquisition.tui.page import Dialog, Page
from acquisition.tui.preferences import TESTER, load_preferences, save_preferences
from acquisition.tui.shortcuts import key_name
from acquisition.tui.themes import DARK, THEMES
from devices.messages import Message, Problem

if TYPE_CHECKING:
    from acquisition.record.details import Details
    from acquisition.run.opening import OpenTrial
    from acquisition.run.runner import Runner
    from acquisition.tui.live import LiveTrial

Demo = Callable[[], AbstractContextManager["Runner"]]
_TICK_SECONDS = 0.1


class FieldgaugeApp(App[None], inherit_bindings=False):
    CSS_PATH = "fieldgauge.tcss"
    TITLE = "fieldgauge"
    ENABLE_COMMAND_PALETTE = False
    ALLOW_SELECT = False

    def __init__(self, data: Path, *, runner: "Runner | None" = None, demo: Demo | None = None) -> None:
        super().__init__()
        self.data_folder, self.rig_path, self.demo = data, data / "rig.toml", demo
        self.preferences = load_preferences(data)
        self.keyboard = Keyboard(self)
        self.announcer = Announcer(lambda: self.preferences, lambda: self.call_later(self.bell))
        self.live: LiveTrial | None = None
        # Whether the trial came from the command line, so that there is no home to go back to.
        self.single_trial = runner is not None
        self._runner = runner
        self._trial_parts = ExitStack()
        self._changing_trial = False
        self.animation_level = "none"
        for theme in THEMES:
            self.register_theme(theme)
        self._apply_theme()

    def on_mount(self) -> None:
        if self._runner:
            self._follow(self._runner)
        else:
            from acquisition.tui.screens.home import HomeScreen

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
                self.exit()
            else:
                await self.keyboard.press(event)
                if not self.message_queue_size:
                    self._redraw()
        elif isinstance(event, Paste) and not event.is_forwarded and not self.keyboard.in_text:
            await self.keyboard.paste(event.text, event.time)
        else:
            await super().on_event(event)

    async def pass_on(self, event: Key) -> None:
        await super().on_event(event)

    async def tick(self) -> None:
        # Behind any keys that are still queued, and by the clock as it stands now.
        if self.keyboard.waiting:
            self.call_later(self.keyboard.catch_up, time.monotonic())
        if self.live:
            self.live.poll()
        self._redraw()

    def _redraw(self) -> None:
        for screen in reversed(self.screen_stack):
            if isinstance(screen, Page):
                screen.keep_up()
            if not isinstance(screen, Dialog):
                break

    def enter_value(self, text: str, burst: bool) -> None:
        """In a crew, a gauge's burst belongs to the gauge's lane, whichever has the keys."""
        if self.live:
            lane = self.live.gauge_lane if burst and len(self.live.snapshot.lanes) > 1 else None
            self.live.send(KeyboardLine(value=text, section=lane.section.value if lane else None))

    def _pass_news(self, message: Message, bad: bool) -> None:
        if not (isinstance(self.screen, Page) and self.screen.shows_outcomes):
            self.tell(message, bad=bad)

    def dropped(self, text: str) -> None:
        self.announcer.refuse()
        self.tell(Message('"{text}" was not saved, since Enter did not follow.', text=text), bad=True)

    def tell(self, message: Message, *, bad: bool = False) -> None:
        """A passing notice, in place of the last."""
        self.clear_notifications()
        self.notify(say(message), severity="error" if bad else "information", markup=False, timeout=6)

    def explain(self, problem: Problem) -> None:
        from acquisition.tui.dialogs import Tell

        self.push_screen(Tell(_("That did not work"), say(problem.message)))

    def prefer(self, **changes: Any) -> None:
        self.preferences = replace(self.preferences, **changes)
        save_preferences(self.data_folder, self.preferences)
        self._apply_theme()

    def remember_tester(self, details: "Details", names: Iterable[str]) -> None:
        self.prefer(**{name: getattr(details, name) for name in names if name in TESTER})

    def _apply_theme(self) -> None:
        self.theme = next((theme for theme in THEMES if theme.name == self.preferences.theme), DARK).name

    async def change_language(self, language: str) -> None:
        if language != current_language():
            set_language(language)
            self.prefer(language=language)
            for screen in self.screen_stack:
                if isinstance(screen, Page):
                    await screen.reword()

    async def open_trial(
        self, opening: Callable[[], AbstractContextManager["OpenTrial"]], *, review: bool = False
    ) -> None:
        """Shows the trial in place of whatever stands over home. Raises Problem."""
        if self._changing_trial or self.live:
            return
        self._changing_trial = True
        try:
            opened = await asyncio.to_thread(lambda: self._trial_parts.enter_context(opening()))
        finally:
            self._changing_trial = False
        self._back_to_first_screen()
        self.clear_notifications()
        self._follow(opened, review=review)

    def _follow(self, opened: "OpenTrial", *, review: bool = False) -> None:
        from acquisition.tui.live import LiveTrial
        from acquisition.tui.screens.measuring import MeasuringScreen

        self.live = LiveTrial(opened, self.announcer.hear, self._pass_news)
        self.push_screen(screen := MeasuringScreen(self.live))
        if review:
            screen.action_review()

    async def leave_trial(self) -> None:
        if self.single_trial:
            self.exit()
        elif not self._changing_trial:
            self._changing_trial = True
            try:
                await asyncio.to_thread(self._trial_parts.close)
            finally:
                self._changing_trial = False
            self.live = None
            self.keyboard.line.clear()
            self._back_to_first_screen()

    def _back_to_first_screen(self) -> None:
        # Beneath ours lies Textual's own blank screen.
        self.back_to(self.screen_stack[1])

    def back_to(self, screen: Screen[Any]) -> None:
        while self.screen is not screen:
            self.pop_screen()


def run_tui(data: Path, *, runner: "Runner | None" = None, demo: Demo | None = None, lang: str | None = None) -> None:
    """Opens on the runner's trial, which this starts and the caller stops; with none, on home.

    `lang` is the command line's. It, or FIELDGAUGE_LANG, wins over the language that was last chosen on screen.
    """
    app = FieldgaugeApp(data, runner=runner, demo=demo)
    if not (lang or os.environ.get("FIELDGAUGE_LANG")) and app.preferences.language in LANGUAGES:
        set_language(app.preferences.language)

    async def run() -> None:
        loop = asyncio.get_running_loop()
        for number in stops:
            signal.signal(number, lambda *_arguments: loop.call_soon_threadsafe(app.exit))
        await app.run_async()

    stops = {number: signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        asyncio.run(run())
    finally:
        for number, handler in stops.items():
            signal.signal(number, handler)
        app.release()
    if app.return_code:
        raise Problem("The screen stopped on an error. Every saved value is kept: start again to resume.")
