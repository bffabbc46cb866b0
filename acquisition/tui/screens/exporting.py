"""Exports one trial as a workbook, a sheet or a bundle."""

from collections.abc import Callable, Sequence
from pathlib import Path

from acquisition.exchange.bundle import write_bundle
from acquisition.language import _
from acquisition.record.journal import Journal
from acquisition.reports.letterhead import station_details
from acquisition.sheets.exporting import export_sheet
from acquisition.tui.columns import labelled
from acquisition.tui.screens.file_dialog import FileDialog
from devices.messages import Message


class ExportDialog(FileDialog):
    def __init__(self, trial_id: str) -> None:
        kinds = {".xlsx": _("Excel workbook"), ".csv": _("CSV sheet"), ".json": _("Whole record")}
        super().__init__(_("{id} record", id=trial_id), kinds)
        self._trial_id = trial_id

    def heading(self) -> str:
        return labelled(_("Export"), self._trial_id)

    def endings(self, kind: str) -> Sequence[str]:
        return [kind]

    def writer(self, paths: Sequence[Path]) -> Callable[[], Message]:
        data, trial_id, path = self.app.data_folder, self._trial_id, paths[0]

        def write() -> Message:
            with Journal(data, create=False) as journal:
                if path.suffix == ".json":
                    write_bundle(journal, trial_id, path)
                else:
                    export_sheet(journal.trial(trial_id), path, station_details(data))
            return Message("Saved as {file}", file=path)

        return write
