"""All that reading a sheet turned up, shown while it can still be mended in Excel: a stored trial is never erased."""

import asyncio
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path

from textual.app import ComposeResult
from textual.containers import VerticalScroll

from acquisition.language import _, say
from acquisition.record.journal import LONGEST_ID, Imported, Journal, check_id
from acquisition.results.labels import verdict_name
from acquisition.sheets.importing import import_sheet
from acquisition.sheets.sheet import Sheet
from acquisition.tui.dialogs import Ask
from acquisition.tui.page import CANCEL
from acquisition.tui.shortcuts import Shortcut
from acquisition.tui.widgets.fields import Field
from acquisition.tui.widgets.text import Prose
from devices.messages import Message
from devices.text import one_line
from scoring import judge

_IMPORT = Shortcut("enter", Message("Import"), "submit")
_READ_ON = (Shortcut("down", Message("Read on"), "read_on(3)"), Shortcut("up", Message("Read on"), "read_on(-3)"))


def briefly(message: Message, path: Path) -> str:
    """With the file's name for its path, which would take up most of each line."""
    return say(message).replace(str(path), path.name)


class SheetDialog(Ask):
    CSS_PATH = "office.tcss"

    def __init__(self, sheet: Sheet, path: Path, worksheet: str | None, then: Callable[[Imported], object]) -> None:
        self._sheet, self._path, self._stored = sheet, path, then
        own = sheet.trial_id or " ".join(filter(None, (path.stem, worksheet)))
        self._trial_id = Field("id", _("Trial id"), one_line(own).strip()[:LONGEST_ID], longest=LONGEST_ID)
        text = _(
            "{source}\nValues: {count}. Verdict: {verdict}.",
            source=_('{file}, worksheet "{name}"', file=path.name, name=worksheet) if worksheet else path.name,
            count=len(sheet.values),
            verdict=verdict_name(judge(sheet.measurements).verdict),
        )
        super().__init__(_("Import this sheet?"), text, [self._trial_id], self._store)
        self._inside = VerticalScroll(classes="inside", can_focus=False)

    def shortcuts(self) -> tuple[Shortcut, ...]:
        return (_IMPORT, *_READ_ON, CANCEL)

    def offered(self) -> tuple[Shortcut, ...]:
        return (_IMPORT, *_READ_ON[: self._inside.max_scroll_y > 0], CANCEL)

    def body(self) -> ComposeResult:
        notices = "\n".join(f"! {briefly(each, self._path)}" for each in self._sheet.notices)
        with self._inside:
            yield from (
                Prose(self._text, classes="lead"),
                self._trial_id,
                self._problem,
                Prose(notices, classes="notices"),
            )

    def action_read_on(self, rows: int) -> None:
        self._inside.scroll_relative(y=rows, animate=False)

    async def _store(self, texts: Mapping[str, str]) -> None:
        name = check_id(texts["id"])

        def store() -> Imported:
            with Journal(self.app.data_folder) as journal:
                # An id that was typed is refused if it is taken. The sheet's own is numbered instead.
                typed = name if self._trial_id.edited else None
                return import_sheet(journal, replace(self._sheet, trial_id=name), self._path, typed)

        self._stored(await asyncio.to_thread(store))
