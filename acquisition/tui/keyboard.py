"""Where each key goes: to the value line, to a shortcut, or to the widget in focus. Keys act strictly in order."""

import asyncio
from contextlib import suppress

from textual.events import Key

from acquisition.control.commands import KeyboardLine
from acquisition.tui.page import Page
from acquisition.tui.shell import Shell
from acquisition.tui.shortcuts import SUPPORT, key_name, typed
from acquisition.tui.valueline import MACHINE_SECONDS, begins_number
from devices.messages import Message

_ENDINGS = ("enter", "tab")


class Keyboard:
    def __init__(self, app: Shell) -> None:
        self._app = app
        self._line = app.value_line
        # Digits on their way to a text field, until it is clear that no gauge is typing them.
        self._held: list[Key] = []

    async def press(self, event: Key) -> None:
        await self._opened()
        await self.catch_up(event.time)
        if not (self._app.live and await self._for_value(event)):
            await self._dispatch(event)

    async def paste(self, text: str, at: float) -> None:
        """Pasted text is never a shortcut. A number waits in the value line for Enter."""
        if self._app.live and begins_number(text.strip()[:1]):
            self._line.clear()
            for character in " ".join(text.split()):
                self._line.add(character, at)

    @property
    def waiting(self) -> bool:
        return bool(self._held or self._line.text)

    async def catch_up(self, now: float) -> None:
        if self._held and now - self._held[-1].time > MACHINE_SECONDS:
            await self._release()
        if self._line.stale(now):
            self._app.announcer.refuse()
            self._app.tell(
                Message('"{text}" was not saved, since Enter did not follow.', text=self._line.text), bad=True
            )
            self._line.lapse(now)

    async def _for_value(self, event: Key) -> bool:
        name, character, line = key_name(event), typed(event), self._line
        if not line.text:
            if name in _ENDINGS and not self._held and line.just_ended(event.time):
                return True
            if self._app.in_text:
                return await self._from_gauge(event)
            if name in _ENDINGS and line.ends_too_late(event.time):
                self._app.announcer.refuse()
                return True
            if not begins_number(character):
                return False
        if name in _ENDINGS:
            self._send_value(event.time)
        elif name == "backspace":
            line.rub_out(event.time)
        elif character:
            # Letters too, since a unit may follow the number.
            line.add(character, event.time)
        else:
            line.clear()
            return name == "escape"
        return True

    async def _from_gauge(self, event: Key) -> bool:
        """In a text field the tester types digits too, so an armed gauge is known by its speed."""
        character = typed(event)
        if self._app.live and self._app.live.gauge_lane and (begins_number(character) or (self._held and character)):
            self._held.append(event)
            return True
        if key_name(event) in _ENDINGS and len(self._held) > 1:
            for key in self._held:
                self._line.add(typed(key), key.time)
            self._held = []
            self._send_value(event.time)
            return True
        await self._release()
        return False

    def _send_value(self, at: float) -> None:
        """In a crew, a gauge's burst belongs to the gauge's lane, whichever has the keys."""
        text, burst = self._line.end(at)
        if live := self._app.live:
            lane = live.gauge_lane if burst and len(live.snapshot.lanes) > 1 else None
            live.send(KeyboardLine(value=text, section=lane.section.value if lane else None))

    async def _release(self) -> None:
        held, self._held = self._held, []
        for key in held:
            await self._dispatch(key)

    async def _opened(self) -> None:
        if isinstance(page := self._app.screen, Page) and not page.ready.is_set():
            with suppress(TimeoutError):
                await asyncio.wait_for(page.ready.wait(), 5)

    async def _dispatch(self, event: Key) -> None:
        app, name = self._app, key_name(event)
        if not (typed(event) and self._app.in_text):
            shortcuts = app.screen.shortcuts() if isinstance(app.screen, Page) else ()
            if shortcut := next((each for each in (*shortcuts, SUPPORT) if each.key == name), None):
                await app.run_action(shortcut.action, app.screen)
                return
            # Left to itself, Textual runs a binding only after the keys that follow it have been typed.
            if (bound := app.active_bindings.get(name)) and await app.run_action(bound.binding.action, bound.node):
                return
        await app.pass_on(event)
        if focused := app.focused:
            done = asyncio.Event()
            if focused.call_later(done.set):
                with suppress(TimeoutError):
                    await asyncio.wait_for(done.wait(), 1)
