"""The key that saves a file for support, from any screen."""

import asyncio
import time
from pathlib import Path

import platformdirs

from acquisition.files import free_path
from acquisition.language import _
from acquisition.support.file import trials_with_signals, write_support_file
from acquisition.tui.dialogs import Pick, Tell
from acquisition.tui.shell import Shell
from devices.messages import Message, Problem

_MOST_TRIALS = 8


class SupportDialog(Pick[str | None]):
    """Its first choice holds no trial, so that a stray Enter agrees to nothing."""

    def __init__(self, app: Shell, trials: list[str]) -> None:
        choices: list[tuple[str, str | None]] = [(_("Save it without any trial"), None)]
        choices += [(_("Add trial {id}", id=trial_id), trial_id) for trial_id in trials]
        text = _(
            "It holds the versions, the log, the instruments' settings and the ports, and no password. If a value was "
            "wrong or missed, add that trial: its signal and its record, with the names in it."
        )
        super().__init__(_("A file for support"), choices, lambda chosen: app.run_worker(_save(app, chosen)), text)


async def ask_for_support(app: Shell) -> None:
    if isinstance(app.screen, SupportDialog):
        return
    trials = await asyncio.to_thread(trials_with_signals, app.data_folder)
    trials.sort(key=lambda trial_id: not (app.live and app.live.trial.id == trial_id))
    app.push_screen(SupportDialog(app, trials[:_MOST_TRIALS]))


def _write(data: Path, rig_path: Path, trial_id: str | None) -> Path:
    """On the desktop, where anyone can find it, or failing that wherever it can be written."""
    folders = [folder for folder in (platformdirs.user_desktop_path(), Path.home()) if folder.is_dir()]
    stem = time.strftime("fieldgauge-support-%Y%m%d-%H%M")

    def write_in(folder: Path) -> Path:
        path = free_path(folder / f"{stem}.zip")
        write_support_file(path, data, rig_path, trial_id)
        return path

    for folder in folders:
        try:
            return write_in(folder)
        except Problem:
            continue
    return write_in(data)


async def _save(app: Shell, trial_id: str | None) -> None:
    app.tell(Message("Saving the file for support"))
    try:
        path = await asyncio.to_thread(_write, app.data_folder, app.rig_path, trial_id)
    except Problem as problem:
        app.explain(problem)
    else:
        text = _("Saved as {file}\n\nSend it to whoever supports you, and say what happened and when.", file=path)
        app.push_screen(Tell(_("A file for support"), text))
    app.clear_notifications()
