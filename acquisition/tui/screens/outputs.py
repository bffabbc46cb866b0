"""Opens the dialog for a trial's report or export."""

from acquisition.tui.shell import Shell


async def open_saving(app: Shell, trial_id: str, *, report: bool) -> None:
    # Not at the top: they bring in Typst and the sheets, which most of a day in the field never needs.
    if report:
        from acquisition.tui.screens.reporting import open_report

        await open_report(app, trial_id)
    else:
        from acquisition.tui.screens.exporting import ExportDialog

        app.push_screen(ExportDialog(trial_id))
