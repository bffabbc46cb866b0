"""What a screen may use of the application. It knows no screen: `app` adds those."""

from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager
from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from textual.app import App
from textual.events import Key
from textual.screen import Screen

from acquisition.language import say
from acquisition.tui.audio.announcer import Announcer
from acquisition.tui.preferences import TESTER, load_preferences, save_preferences
from acquisition.tui.themes import DARK, THEMES
from acquisition.tui.valueline import ValueLine
from devices.messages import Message, Problem

if TYPE_CHECKING:
    from acquisition.phone.phones import Phones
    from acquisition.record.details import Details
    from acquisition.run.opening import OpenTrial
    from acquisition.tui.live import LiveTrial

# Opens a trial, and closes it again. It is entered and left off the screen's thread.
Opener = Callable[[], AbstractContextManager["OpenTrial"]]


class Shell(App[None], inherit_bindings=False):
    def __init__(self, data: Path, *, demo: Opener | None, single_trial: bool) -> None:
        super().__init__()
        self.data_folder, self.rig_path, self.demo = data, data / "rig.toml", demo
        # Whether the trial came from the command line, so that there is no home to go back to.
        self.single_trial = single_trial
        self.live: LiveTrial | None = None
        # The open trial's, served or not. None if it can only be read.
        self.phones: Phones | None = None
        self.value_line = ValueLine()
        self.preferences = load_preferences(data)
        self.announcer = Announcer(lambda: self.preferences, lambda: self.call_later(self.bell))
        for theme in THEMES:
            self.register_theme(theme)
        self._apply_theme()

    @property
    def in_text(self) -> bool:
        """Whether the keys go to a text field."""
        return bool(self.focused and self.focused.check_consume_key("a", "a"))

    async def pass_on(self, event: Key) -> None:
        """Gives a key to the widget in focus, as Textual would."""
        await super().on_event(event)

    def tell(self, message: Message, *, bad: bool = False) -> None:
        """A passing notice, in place of the last."""
        self.clear_notifications()
        self.notify(say(message), severity="error" if bad else "information", markup=False, timeout=6)

    def prefer(self, **changes: Any) -> None:
        self.preferences = replace(self.preferences, **changes)
        save_preferences(self.data_folder, self.preferences)
        self._apply_theme()

    def remember_tester(self, details: "Details", names: Iterable[str]) -> None:
        self.prefer(**{name: getattr(details, name) for name in names if name in TESTER})

    def _apply_theme(self) -> None:
        self.theme = next((theme for theme in THEMES if theme.name == self.preferences.theme), DARK).name

    def back_to(self, screen: Screen[Any]) -> None:
        while self.screen is not screen:
            self.pop_screen()

    def explain(self, problem: Problem) -> None:
        """Shows the problem until the tester has read it."""
        raise NotImplementedError

    async def change_language(self, language: str) -> None:
        """Words every open screen afresh."""
        raise NotImplementedError

    async def open_trial(self, opener: Opener, *, review: bool = False) -> None:
        """Shows the trial in place of whatever stands over home. Raises Problem."""
        raise NotImplementedError

    async def leave_trial(self) -> None:
        """Closes the trial and goes home; with no home, ends the program."""
        raise NotImplementedError
