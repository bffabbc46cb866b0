"""Importing on screen: one file or all of a folder's, a workbook's several trials, and a forked history."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from acquisition.exchange.bundle import import_bundle, is_bundle, read_bundle
from acquisition.exchange.forks import Forked
from acquisition.language import _, say
from acquisition.record.journal import Imported, Journal
from acquisition.sheets.gathering import SeveralTrials
from acquisition.sheets.reading import measured_worksheets, read_sheet
from acquisition.sheets.sheet import Sheet
from acquisition.tui.marks import CROSS, TICK
from acquisition.tui.office.chooser import FileChooser
from acquisition.tui.office.sheet_dialog import SheetDialog, briefly
from acquisition.tui.office.steps import agrees, ask, pick, slowly, tell
from acquisition.tui.office.working import Progress
from acquisition.tui.shell import Shell
from devices.messages import BadInput, Message, Problem

_SUFFIXES = (".json", ".xlsx", ".xlsm", ".xls", ".et", ".ods", ".csv", ".tsv")


@dataclass
class _Batch:
    stored: list[Imported] = field(default_factory=list)
    refusals: list[str] = field(default_factory=list)
    # Sheets and forked bundles, each with the worksheet to read. They are gone through one by one.
    waiting: list[tuple[Path, str | None]] = field(default_factory=list)


async def import_files(app: Shell) -> str | None:
    """Gives the id of the last trial that was imported."""
    paths = await ask(app, partial(FileChooser, _("Import"), _("Where is the sheet or bundle?"), _SUFFIXES))
    if not paths:
        return None
    batch = await _bundles_at_once(app, paths) if paths[1:] else _Batch(waiting=[(paths[0], None)])
    while batch.waiting:
        path, worksheet = batch.waiting.pop(0)
        try:
            outcome = await _one(app, path, worksheet)
        except Problem as problem:
            await tell(app, _("Not imported"), briefly(problem.message, path))
            outcome = None
        if isinstance(outcome, list):
            batch.waiting[:0] = [(path, name) for name in outcome]
        elif outcome:
            batch.stored.append(outcome)
            await tell(app, _("Import"), say(outcome.message))
        elif batch.waiting:
            text = _("{file} was not imported. Still waiting: {count}.", file=path.name, count=len(batch.waiting))
            if not await agrees(app, _("Go on with the rest?"), text, Message("Go on")):
                break
    return batch.stored[-1].id if batch.stored else None


async def _bundles_at_once(app: Shell, paths: Sequence[Path]) -> _Batch:
    def work(progress: Progress) -> _Batch:
        batch = _Batch()
        for done, path in enumerate(paths):
            progress(done, len(paths))
            try:
                if is_bundle(path):
                    batch.stored.append(_store_bundle(app.data_folder, path))
                else:
                    batch.waiting.append((path, None))
            except Forked:
                batch.waiting.append((path, None))
            except Problem as problem:
                batch.refusals.append(briefly(problem.message, path))
        return batch

    batch = await slowly(app, _("Import"), _("Reading {file}", file=paths[0].parent), work, stoppable=True)
    lines = [f"{CROSS} {refusal}" for refusal in batch.refusals]
    lines += [f"{TICK} {say(imported.message)}" for imported in batch.stored]
    if lines:
        title = _("Bundles read: {read}. Refused: {refused}.", read=len(batch.stored), refused=len(batch.refusals))
        await tell(app, title, "\n".join(lines))
    return batch


async def _one(app: Shell, path: Path, worksheet: str | None) -> Imported | list[str] | None:
    """What was stored; or the worksheets that were chosen; or None if the tester said no."""
    reading = partial(slowly, app, _("Import"), _("Reading {file}", file=path))
    try:
        read = await reading(lambda _progress: _read(app.data_folder, path, worksheet))
    except Forked as fork:
        if not await keeps_both(app, briefly(fork.message, path)):
            return None
        read = await reading(lambda _progress: _store_bundle(app.data_folder, path, keep_both=True))
    if isinstance(read, Sheet):
        return await ask(app, partial(SheetDialog, read, path, worksheet))
    if isinstance(read, list):
        options = [*((name, [name]) for name in read), (_("Each of them, one after another"), read)]
        text = _("{file} has several worksheets of measurements. Which is to be imported?", file=path.name)
        return await pick(app, _("Import"), options, text)
    return read


async def keeps_both(app: Shell, parting: str) -> bool:
    way_on = _("Both can be kept, side by side, so that neither is lost.")
    return await agrees(app, _("The trial has two histories"), f"{parting}\n\n{way_on}", Message("Keep both"))


def _read(data: Path, path: Path, worksheet: str | None) -> Imported | Sheet | list[str]:
    """A bundle is stored at once, since it is a record already."""
    if is_bundle(path):
        return _store_bundle(data, path)
    try:
        sheet = read_sheet(path, worksheet)
    except SeveralTrials:
        return measured_worksheets(path)
    if not sheet.values:
        empty = Message("{file} holds no values. Fill it in first.", file=path)
        raise BadInput("{lines}", lines=[*sheet.notices, empty])
    return sheet


def _store_bundle(data: Path, path: Path, *, keep_both: bool = False) -> Imported:
    bundle = read_bundle(path)
    with Journal(data) as journal:
        return import_bundle(journal, bundle, keep_both=keep_both)
