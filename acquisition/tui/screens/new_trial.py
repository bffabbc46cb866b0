"""A new trial: its id, what is measured today, and its details."""

from datetime import datetime

from acquisition.language import _
from acquisition.record.details import Details
from acquisition.record.journal import LONGEST_ID, Journal, check_id
from acquisition.record.repeating import details_to_repeat
from acquisition.run.opening import station_rig
from acquisition.run.runner import Runner, RunRequest
from acquisition.tui.preferences import TESTER
from acquisition.tui.screens.details import LEAVE, DetailsForm
from acquisition.tui.screens.options import crew_field
from acquisition.tui.shell import Shell
from acquisition.tui.shortcuts import Shortcut
from acquisition.tui.widgets.fields import Field
from devices.messages import Message, Problem


class NewTrialScreen(DetailsForm):
    SHORTCUTS = (Shortcut("ctrl+s", Message("Start the trial"), "submit"), LEAVE)

    def __init__(self, app: Shell, repeating: str | None = None) -> None:
        """`repeating` is the trial whose details it begins with. Raises Problem if that or the rig cannot be read."""
        self._rig = station_rig(app.rig_path)
        with Journal(app.data_folder, create=False) as journal:
            free = journal.free_id(f"{datetime.now().astimezone():%Y%m%d}")
            usual = Details(sample_name=_("Straw returning combined tiller"))
            earlier = details_to_repeat(journal.trial(repeating).details) if repeating else usual
        first = [Field("id", _("Trial id"), free, longest=LONGEST_ID)]
        if len(self._rig.instruments) > 1:
            first.append(crew_field(app.preferences.crew))
        remembered = {name: getattr(app.preferences, name)[:200] for name in TESTER}
        title = _("Only the trial's id is needed now. The rest can be filled in later.")
        if repeating:
            title = _("These are the details of {id}, without those of its own day. Check them.", id=repeating)
        stated = earlier.stated() | {name: text for name, text in remembered.items() if text}
        super().__init__(Details(**stated), [(title, first)])

    def heading(self) -> str:
        return _("New trial")

    def check(self) -> tuple[Details | None, dict[str, Message]]:
        details, faults = super().check()
        try:
            trial_id = check_id(self.fields["id"].value)
            with Journal(self.app.data_folder, create=False) as journal:
                if journal.find(trial_id):
                    faults["id"] = Message('There is already a trial "{id}". Choose another id.', id=trial_id)
        except Problem as problem:
            faults["id"] = problem.message
        return details, faults

    async def submit(self, details: Details) -> None:
        app = self.app
        if "crew" in self.fields:
            app.prefer(crew=self.fields["crew"].value == "on")
        app.remember_tester(details, TESTER)
        given = Details.model_validate(details.model_dump(mode="json", exclude_defaults=True))
        request = RunRequest(
            self._rig,
            self.fields["id"].value,
            given,
            crew="crew" in self.fields and app.preferences.crew,
            rig_path=app.rig_path,
        )
        await app.open_trial(lambda: Runner(app.data_folder, request))
