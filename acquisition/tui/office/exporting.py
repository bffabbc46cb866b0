"""Workbooks for a stick or a folder: the season's table, and a blank form. Neither takes the place of a file."""

from collections.abc import Callable, Sequence
from datetime import datetime
from pathlib import Path

from acquisition.files import free_path
from acquisition.language import _, say
from acquisition.record.journal import Journal
from acquisition.record.summaries import Summary
from acquisition.reports.letterhead import station_details
from acquisition.sheets.exporting import write_blank
from acquisition.sheets.season import write_season
from acquisition.tui.office.steps import choose_folder, slowly, tell
from acquisition.tui.office.working import Progress
from acquisition.tui.shell import Shell
from devices.messages import Message


async def _save(app: Shell, title: str, text: str, stem: str, write: Callable[[Path, Progress], Message]) -> None:
    if not (folder := await choose_folder(app, title, text)):
        return

    def work(progress: Progress) -> Message:
        return write(free_path(folder / f"{stem}.xlsx"), progress)

    saved = await slowly(app, title, _("Writing to {folder}", folder=folder), work, stoppable=True)
    app.prefer(folder=str(folder))
    await tell(app, _("The file is saved"), say(saved))


async def save_season(app: Shell, newest_first: Sequence[Summary]) -> None:
    def write(path: Path, progress: Progress) -> Message:
        with Journal(app.data_folder, create=False) as journal:
            trial_ids = [trial.id for trial in reversed(newest_first)]
            return write_season(journal, trial_ids, path, progress, station=station_details(app.data_folder))

    title = _("Season's table")
    text = _(
        "It has a row for each trial that is listed now: {count}. For one season only, cancel and search for its "
        "dates first, such as 2026-09~2026-11. Where is it to go?",
        count=len(newest_first),
    )
    await _save(app, title, text, f"{title} {datetime.now().astimezone():%Y-%m-%d}", write)


async def save_blank_form(app: Shell) -> None:
    def write(path: Path, _progress: Progress) -> Message:
        write_blank(path)
        return Message("Saved as {file}", file=path)

    title = _("Blank form")
    await _save(app, title, _("A form to print, or to fill in and import. Where is it to go?"), title, write)
