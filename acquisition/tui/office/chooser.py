"""Choosing a USB stick, a folder or a file by the arrow keys. Typing narrows the list, and a pasted path works too."""

import asyncio
import os
from collections.abc import Awaitable, Callable, Collection
from pathlib import Path

from textual.app import ComposeResult
from textual.content import Content

from acquisition.language import _, say
from acquisition.tui.columns import plain, row
from acquisition.tui.marks import CROSS
from acquisition.tui.office.places import Place, Sort, contents, starting_places
from acquisition.tui.office.search import folded
from acquisition.tui.page import CANCEL, Dialog
from acquisition.tui.shortcuts import Shortcut
from acquisition.tui.widgets.fields import TextLine
from acquisition.tui.widgets.listing import Listing
from acquisition.tui.widgets.text import Prose
from devices.messages import Message, Problem

_CHOOSE = Shortcut("enter", Message("Choose"), "choose")
_BACK = Shortcut("escape", Message("Back"), "back")
_MOVES = tuple(
    Shortcut(key, Message("Choose"), f"move({rows})")
    for key, rows in (("up", -1), ("down", 1), ("pageup", -8), ("pagedown", 8))
)
_LOOK_AGAIN_SECONDS = 1


class _Chooser(Dialog[None]):
    CSS_PATH = "office.tcss"
    DEFAULT_CLASSES = "chooser"

    def __init__(self, title: str, text: str = "", start: Path | None = None) -> None:
        super().__init__()
        self._heading, self._text, self._start = title, text, start
        # The folders that were opened on the way here. With none, the starting places show.
        self._trail: list[Path] = []
        self._places: list[Place] = []
        self._narrowed_by = ""
        self._problem: Message | None = None
        self._lead = Prose(classes="lead")
        self._listing = Listing(_row)
        self._listing.can_focus = False

    def rows(self, places: list[Place]) -> list[Place]:
        """Those to list, of what is here."""
        raise NotImplementedError

    def take(self, place: Place) -> bool:
        """Whether choosing this ends the choice. If not, it is opened as a folder."""
        raise NotImplementedError

    def heading(self) -> str:
        return self._heading

    def shortcuts(self) -> tuple[Shortcut, ...]:
        return (*self.offered(), *_MOVES)

    def offered(self) -> tuple[Shortcut, ...]:
        return (_CHOOSE, _BACK if self._trail or self._typed.value else CANCEL)

    def body(self) -> ComposeResult:
        hint = _("Type part of a name, or paste a path")
        self._typed = TextLine("", hint, 1000, self.app.tell)
        yield from (self._lead, self._listing, self._typed)

    def on_mount(self) -> None:
        # Ahead of the page's own beginning, so the first key waits for the list.
        self.call_later(self._go, [self._start] if self._start else [])
        self.set_interval(_LOOK_AGAIN_SECONDS, self._look_for_sticks)

    async def _read(self, trail: list[Path]) -> list[Place]:
        if trail:
            return await asyncio.to_thread(contents, trail[-1])
        return await asyncio.to_thread(starting_places, self.app.preferences.folder)

    async def _go(self, trail: list[Path], point_at: Path | None = None) -> None:
        try:
            self._places, self._trail, self._problem = await self._read(trail), trail, None
            self._typed.value = ""
        except Problem as problem:
            self._problem = problem.message
            if len(trail) < len(self._trail):
                # The stick was pulled out, and there is no folder to go back to.
                self._places, self._trail = await self._read([]), []
        self._fill(point_at)

    async def _look_for_sticks(self) -> None:
        if self._trail or not self.is_active:
            return
        places = await self._read([])
        if not self._trail and places != self._places:
            fresh = [place for place in places if place not in self._places]
            self._places = places
            pointed = fresh[0] if fresh else self._listing.current
            self._fill(pointed.path if pointed else None)

    def _fill(self, point_at: Path | None = None) -> None:
        self._narrowed_by = self._typed.value
        words = folded(self._narrowed_by).split()
        rows = [place for place in self.rows(self._places) if all(word in folded(place.name) for word in words)]
        self._listing.show(rows, next((index for index, place in enumerate(rows) if place.path == point_at), 0))
        if self._trail:
            lines = [(str(self._trail[-1]), "bold"), (_("Nothing here to choose.") * (not rows and not words), "")]
        else:
            stickless = all(place.sort is not Sort.STICK for place in self._places)
            lines = [(self._text, ""), (_("A USB stick shows here once it is plugged in.") * stickless, "$warning")]
        self._lead.show(*lines, (f"{CROSS} {say(self._problem)}" if self._problem else "", "bold $error"))

    def on_input_changed(self) -> None:
        if self._typed.value != self._narrowed_by:
            self._problem = None
            self._fill()

    def action_move(self, rows: int) -> None:
        self.on_input_changed()
        self._listing.action_move(rows)

    def on_listing_chosen(self) -> None:
        self.action_choose()

    def action_choose(self) -> None:
        self.on_input_changed()
        # Windows copies a path with quotes round it, and so does a terminal when a file is dropped on it.
        path = Path(os.path.expanduser(self._typed.value.strip().strip("\"'")))  # noqa: PTH111, which raises for ~nobody
        if path.is_absolute():
            self._before_the_next_key(self._choose_typed(path))
        elif (place := self._listing.current) and self.is_active and not self.take(place):
            self._before_the_next_key(self._go([*self._trail, place.path]))

    async def _choose_typed(self, path: Path) -> None:
        is_file = await asyncio.to_thread(os.path.isfile, path)
        if not (is_file and self.is_active and self.take(Place(Sort.FILE, path.name, path))):
            await self._go([*self._trail, path.parent if is_file else path])

    def action_back(self) -> None:
        if self._typed.value:
            self._typed.value = ""
            self.on_input_changed()
        elif self._trail:
            self._before_the_next_key(self._go(self._trail[:-1], self._trail[-1]))

    def _before_the_next_key(self, step: Awaitable[None]) -> None:
        """A slow disk holds the keys back, or a second Enter would act on the folder that is being left."""

        async def work() -> None:
            try:
                await step
            finally:
                self.ready.set()

        self.ready.clear()
        self.run_worker(work(), exclusive=True)


def _row(place: Place, width: int) -> Content:
    name = place.name + os.sep * (place.sort is Sort.FOLDER)
    style = "bold $primary" if place.sort in (Sort.STICK, Sort.HERE) else ""
    remark = 16 * bool(place.remark)
    cells = [plain(name.replace("\n", " "), style), plain(place.remark, "$secondary")]
    return row(cells, [width - remark - 2 * bool(remark), remark])


class FolderChooser(_Chooser):
    """A stick is chosen as a whole, by one key."""

    def __init__(self, title: str, text: str, then: Callable[[Path], object]) -> None:
        super().__init__(title, text)
        self._then = then

    def rows(self, places: list[Place]) -> list[Place]:
        here = [Place(Sort.HERE, _("Use this folder"), folder) for folder in self._trail[-1:]]
        return [*here, *(place for place in places if place.sort is not Sort.FILE)]

    def take(self, place: Place) -> bool:
        if taken := place.sort in (Sort.STICK, Sort.HERE):
            self.dismiss()
            self._then(place.path)
        return taken


class FileChooser(_Chooser):
    """Lists the files with these suffixes. Typing finds any other, since a chat program may have renamed it."""

    def __init__(
        self,
        title: str,
        text: str,
        suffixes: Collection[str],
        then: Callable[[list[Path]], object],
        *,
        several: bool = True,
        start: Path | None = None,
    ) -> None:
        super().__init__(title, text, start)
        self._suffixes, self._then, self._several = suffixes, then, several
        self._files: list[Path] = []

    def rows(self, places: list[Place]) -> list[Place]:
        return [
            place
            for place in places
            if place.sort is not Sort.FILE or self._narrowed_by.strip() or place.path.suffix.lower() in self._suffixes
        ]

    def _fill(self, point_at: Path | None = None) -> None:
        super()._fill(point_at)
        self._files = [place.path for place in self._listing.items if place.sort is Sort.FILE]

    def _every(self) -> tuple[Shortcut, ...]:
        return (Shortcut("ctrl+a", Message("All {count} files", count=len(self._files)), "every"),) * self._several

    def shortcuts(self) -> tuple[Shortcut, ...]:
        """Ctrl+A takes a lone file too, though it is not worth offering for one."""
        return (*super().offered(), *self._every(), *_MOVES)

    def offered(self) -> tuple[Shortcut, ...]:
        choose, leave = super().offered()
        return (choose, *self._every() * bool(self._files[1:]), leave)

    def take(self, place: Place) -> bool:
        if taken := place.sort is Sort.FILE:
            self.dismiss()
            self._then([place.path])
        return taken

    def action_every(self) -> None:
        self.on_input_changed()
        if self._files and self.is_active:
            self.dismiss()
            self._then(self._files[::-1])
