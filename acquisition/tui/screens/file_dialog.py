"""Asks where a trial's files go, and writes them off the screen's thread. Nothing is overwritten without asking."""

import asyncio
import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

import platformdirs
from textual.app import ComposeResult
from textual.containers import VerticalScroll

from acquisition.files import safe_name
from acquisition.language import _, current_language, say, speaking
from acquisition.tui.dialogs import NEXT_FIELD, Confirm, Form, Tell
from acquisition.tui.marks import CROSS
from acquisition.tui.office.chooser import FolderChooser
from acquisition.tui.page import CANCEL, Dialog
from acquisition.tui.shortcuts import Shortcut
from acquisition.tui.widgets.fields import Field
from acquisition.tui.widgets.text import Prose
from devices.causes import cause_of
from devices.messages import Message, Problem

FILE_KEYS = (Shortcut("ctrl+o", Message("Choose the folder"), "choose_folder"), *NEXT_FIELD, CANCEL)
_SUFFIXES = (".pdf", ".docx", ".xlsx", ".csv", ".json")


def _usual_folder(remembered: str) -> Path:
    folders = [Path(remembered)] * bool(remembered) + [platformdirs.user_documents_path()]
    return next((folder for folder in folders if folder.is_dir()), Path.home())


class FileDialog(Dialog[None], Form[None]):
    """Give it `kinds` of file to choose from, the `endings` of each one's names, and the `writer`."""

    SHORTCUTS = (Shortcut("enter", Message("Save"), "save"), *FILE_KEYS)

    def __init__(self, name: str, kinds: Mapping[str, str], first: Sequence[Prose | Field] = ()) -> None:
        super().__init__()
        self._kind = Field("kind", _("Kind of file"), next(iter(kinds)), options=kinds)
        self._language = Field("language", _("Language"), current_language(), options={"zh": "中文", "en": "English"})
        self._folder = Field("folder", _("Folder"), str(_usual_folder(self.app.preferences.folder)), longest=1000)
        self._file = Field("file", _("File name"), safe_name(name))
        self._first, self._stem, self._status = first, name, Prose()
        self._about: list[Path] = []
        self._busy = False

    def endings(self, kind: str) -> Sequence[str]:
        """What follows the name, for each file of this kind."""
        raise NotImplementedError

    def writer(self, paths: Sequence[Path]) -> Callable[[], Message]:
        """The call that writes them, on another thread and in the chosen language."""
        raise NotImplementedError

    def saved(self) -> None:
        """Called when the files are written."""

    @property
    def unsaved(self) -> bool:
        return not self._busy and super().unsaved

    def body(self) -> ComposeResult:
        with VerticalScroll(classes="inside", can_focus=False):
            yield from (*self._first, self._kind, self._language, self._folder, self._file, self._status)

    def draw(self) -> None:
        self._show_paths()

    def on_choice_changed(self) -> None:
        self._show_paths()

    def on_input_changed(self) -> None:
        self._show_paths()

    def _show_paths(self) -> None:
        """In place of what was said about other paths."""
        if (paths := self._paths) != self._about:
            self._about = paths
            self._status.show(*((str(path), "$secondary") for path in paths))

    @property
    def _paths(self) -> list[Path]:
        name = self._file.value
        name = next((name[: -len(suffix)] for suffix in _SUFFIXES if name.lower().endswith(suffix)), name)
        # Windows copies a path with quotes round it.
        folder = Path(os.path.expanduser(self._folder.value.strip('"')))  # noqa: PTH111, which raises for ~nobody
        with speaking(self._language.value):
            endings = self.endings(self._kind.value)
        return [folder.absolute() / (safe_name(name or self._stem) + ending) for ending in endings]

    def action_choose_folder(self) -> None:
        def chosen(folder: Path) -> None:
            self._folder.control.value = str(folder)

        self.app.push_screen(FolderChooser(_("Choose the folder"), "", chosen))

    def action_save(self) -> None:
        paths = self._paths
        if self._busy:
            return
        if existing := next(filter(os.path.lexists, paths), None):
            text = _("{file} exists already. To keep it, cancel and change the name.", file=existing)
            self.app.push_screen(
                Confirm(_("Replace the file?"), text, Message("Replace"), lambda: self._begin_saving(paths))
            )
        else:
            self._begin_saving(paths)

    def _begin_saving(self, paths: list[Path]) -> None:
        self._busy, self._about = True, paths
        self._status.show((_("Writing {file}", file=paths[0]), "bold"))
        # The app's worker, so that a file that is begun is announced even if the dialog is closed.
        self.app.run_worker(self._save(paths))

    async def _save(self, paths: list[Path]) -> None:
        app, language, write = self.app, self._language.value, self.writer(paths)

        def work() -> Message:
            try:
                paths[0].parent.mkdir(parents=True, exist_ok=True)
                with speaking(language):
                    return write()
            except OSError as error:
                cause = cause_of(error)
                raise Problem("{file} was not written: {cause}.", file=paths[0], cause=cause) from error

        try:
            done = await asyncio.to_thread(work)
        except Problem as problem:
            self._busy = False
            if self.is_active:
                self._status.show((f"{CROSS} {say(problem.message)}", "bold $error"))
                self.call_after_refresh(self._status.scroll_visible, animate=False)
            else:
                app.explain(problem)
            return
        app.prefer(folder=str(paths[0].parent))
        self.saved()
        if self.is_active:
            self.dismiss()
        app.push_screen(Tell(_("The file is saved"), say(done)))
