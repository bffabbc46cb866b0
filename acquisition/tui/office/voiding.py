"""Asks why a trial is void, and who says so."""

import asyncio
from collections.abc import Mapping

from acquisition.language import _
from acquisition.record.journal import Journal
from acquisition.record.summaries import Summary
from acquisition.record.voiding import void
from acquisition.tui.dialogs import Ask
from acquisition.tui.people import remember_people
from acquisition.tui.shell import Shell
from acquisition.tui.widgets.fields import Field
from devices.messages import Message


def ask_to_void(app: Shell, trial: Summary) -> Ask:
    def store(reason: str, by: str) -> Message:
        with Journal(app.data_folder) as journal:
            return void(journal, trial.id, reason, by)

    async def agreed(texts: Mapping[str, str]) -> Message | None:
        if not texts["reason"]:
            return Message("Say why, such as: a practice trial.")
        if not texts["by"]:
            return Message("Type your name.")
        app.tell(await asyncio.to_thread(store, texts["reason"], texts["by"]))
        remember_people(app, texts["by"])
        return None

    lines = [
        " ".join(filter(None, (trial.id, trial.date, trial.machine_model, trial.client))),
        _("It is kept, marked as void, and left out of the list. This cannot be taken back."),
    ]
    if trial.stage == "issued":
        lines.append(_("Its report has been issued. Recall that from the client too."))
    latest = next(iter(app.preferences.people), app.preferences.operator)
    fields = [Field("reason", _("Reason")), Field("by", _("Your name"), latest)]
    return _VoidDialog(_("Void the trial?"), "\n".join(lines), fields, agreed)


class _VoidDialog(Ask):
    def _next_empty(self) -> Field | None:
        """Enter stops at the name even when it is filled in, since it may be the last person's."""
        reason, name = self._fields
        return name if self.focused is reason.control else None
