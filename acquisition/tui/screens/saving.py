"""Saves a trial's report or an export. Nothing is overwritten without asking."""

import asyncio
import os
from pathlib import Path

import platformdirs
from textual.app import ComposeResult
from textual.containers import VerticalScroll

from acquisition.exchange.bundle import write_bundle
from acquisition.files import safe_name
from acquisition.language import _, current_language, say, speaking
from acquisition.record.journal import Journal
from acquisition.reports.issuing import issue_report
from acquisition.sheets.exporting import export_sheet
from acquisition.tui.columns import labelled
from acquisition.tui.dialogs import NEXT_FIELD, Confirm, Tell
from acquisition.tui.marks import CROSS
from acquisition.tui.page import CANCEL, Dialog
from acquisition.tui.shortcuts import Shortcut
from acquisition.tui.widgets.fields import Field
from acquisition.tui.widgets.text import Prose
from devices.messages import Message, Problem


def _usual_folder(remembered: str) -> Path:
    folders = [Path(remembered)] * bool(remembered) + [platformdirs.user_documents_path()]
    return next((folder for folder in folders if folder.is_dir()), Path.home())


def _write(data: Path, trial_id: str, path: Path, language: str) -> Message:
    """The suffix says what."""
    path.parent.mkdir(parents=True, exist_ok=True)
    with speaking(language):
        if path.suffix.lower() == ".pdf":
            return issue_report(data, trial_id, path).message
        with Journal(data, create=False) as journal:
            if path.suffix.lower() == ".json":
                write_bundle(journal, trial_id, path)
            else:
                export_sheet(journal.trial(trial_id), path)
    return Message("Saved as {file}", file=path)


class SaveDialog(Dialog[None]):
    SHORTCUTS = (Shortcut("enter", Message("Save"), "save"), *NEXT_FIELD, CANCEL)

    def __init__(self, trial_id: str, *, report: bool) -> None:
        super().__init__()
        self._trial_id, self._report = trial_id, report
        self._busy = False

    def heading(self) -> str:
        return labelled(_("Save the test report") if self._report else _("Export"), self._trial_id)

    def body(self) -> ComposeResult:
        kinds = {".xlsx": _("Excel workbook"), ".csv": _("CSV sheet"), ".json": _("Whole record")}
        self._kind = None if self._report else Field("kind", _("Kind of file"), ".xlsx", options=kinds)
        self._language = Field("language", _("Language"), current_language(), options={"zh": "中文", "en": "English"})
        self._folder = Field("folder", _("Folder"), str(_usual_folder(self.app.preferences.folder)), longest=1000)
        stem = _("{id} report", id=self._trial_id) if self._report else _("{id} record", id=self._trial_id)
        self._file = Field("file", _("File name"), safe_name(stem))
        self._status, self._about = Prose(), Path()
        with VerticalScroll(classes="inside", can_focus=False):
            yield from filter(None, (self._kind, self._language, self._folder, self._file, self._status))

    def draw(self) -> None:
        self._show_path()

    def on_choice_changed(self) -> None:
        self._show_path()

    def on_input_changed(self) -> None:
        self._show_path()

    def _show_path(self) -> None:
        """In place of what was said about another path."""
        if self._path != self._about:
            self._about = self._path
            self._status.show((str(self._path), "$secondary"))

    @property
    def _path(self) -> Path:
        suffix = self._kind.value if self._kind else ".pdf"
        name = self._file.value
        name = name[: -len(suffix)] if name.lower().endswith(suffix) else name
        # Windows copies a path with quotes round it.
        folder = Path(os.path.expanduser(self._folder.value.strip('"')))  # noqa: PTH111, which raises for ~nobody
        return folder.absolute() / (safe_name(name or self._trial_id) + suffix)

    def action_save(self) -> None:
        path = self._path
        if self._busy:
            return
        if os.path.lexists(path):
            text = _("{file} exists already. To keep it, cancel and change the name.", file=path)
            self.app.push_screen(
                Confirm(_("Replace the file?"), text, Message("Replace"), lambda: self._begin_saving(path))
            )
        else:
            self._begin_saving(path)

    def _begin_saving(self, path: Path) -> None:
        self._busy, self._about = True, path
        self._status.show((_("Writing {file}", file=path), "bold"))
        # The app's worker, so that a file that is begun is announced even if the dialog is closed.
        self.app.run_worker(self._save(path))

    async def _save(self, path: Path) -> None:
        app = self.app
        try:
            try:
                done = await asyncio.to_thread(_write, app.data_folder, self._trial_id, path, self._language.value)
            except OSError as error:
                raise Problem("{file} was not written: {cause}.", file=path, cause=error.strerror or error) from error
        except Problem as problem:
            self._busy = False
            if self.is_active:
                self._status.show((f"{CROSS} {say(problem.message)}", "bold $error"))
            else:
                app.explain(problem)
            return
        app.prefer(folder=str(path.parent))
        if self.is_active:
            self.dismiss()
        app.push_screen(Tell(_("The file is saved"), say(done)))
