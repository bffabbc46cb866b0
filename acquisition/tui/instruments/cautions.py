"""Says that a calibration is overdue or the clock is wrong: once in a dialog, and then for as long as it holds."""

from acquisition.control import commands as c
from acquisition.control.equipment import CLOCK_BEHIND, OVERDUE, UNCHOSEN
from acquisition.control.events import Event
from acquisition.language import _, say
from acquisition.record.trial import Trial
from acquisition.tui.instruments.clock import CLOCK_IS_RIGHT, Caution
from acquisition.tui.instruments.in_trial import EquipmentScreen, choose
from acquisition.tui.live import LiveTrial
from acquisition.tui.shell import Shell
from acquisition.tui.shortcuts import Shortcut
from devices.messages import Message

EQUIPMENT = Shortcut("m", Message("Equipment"), "equipment", Message("Name the equipment, or correct its calibration"))


class Cautions:
    """For the screen of one open trial."""

    def __init__(self, live: LiveTrial) -> None:
        self._live, self._told = live, False
        self._known: tuple[Trial, list[Event]] | None = None

    def _warnings(self) -> list[Event]:
        kit, trial = self._live.snapshot.kit, self._live.trial
        if self._known is None or self._known[0] is not trial:
            self._known = trial, kit.warnings(trial) if kit else []
        return self._known[1]

    def standing(self) -> tuple[Message, ...]:
        """In one short line, since it stays."""
        reasons = [event.fields["reason"] for event in self._warnings()]
        names = [str(event.fields["name"]) for event in self._warnings() if event.fields["reason"] == OVERDUE]
        if names:
            return (Message("Calibration overdue: {names} (M)", names=_(", ").join(names)),)
        if CLOCK_BEHIND in reasons:
            return (Message("The computer's clock may be wrong."),)
        return (Message("Press M to say which equipment is used."),) * (UNCHOSEN in reasons)

    def tell(self, app: Shell) -> None:
        """Call while the measuring screen is on top. Instruments are heard meanwhile, so no value waits for a key."""
        if self._told or self._live.snapshot.finished:
            return
        self._told = True
        if said := [
            say(each.message) for each in self._warnings() if each.message and each.fields["reason"] != UNCHOSEN
        ]:
            app.push_screen(_BeforeMeasuring(self._live, said), lambda go_on: self._ask(app) if go_on else None)
        else:
            self._ask(app)

    def _ask(self, app: Shell, *asked: object) -> None:
        purposes = (event.fields["purpose"] for event in self._warnings() if event.fields["reason"] == UNCHOSEN)
        if purpose := next((each for each in purposes if each not in asked), None):
            choose(app, self._live, str(purpose), lambda: self._ask(app, *asked, purpose))


class _BeforeMeasuring(Caution):
    def __init__(self, live: LiveTrial, said: list[str]) -> None:
        kit = live.snapshot.kit
        super().__init__(_("Before you measure"), said, kit.outset.doubt(live.trial) if kit else None)
        self._live = live

    def shortcuts(self) -> tuple[Shortcut, ...]:
        first, *others = super().shortcuts()
        return (first, EQUIPMENT, *others)

    def advice(self) -> str:
        if self.doubt is None:
            return _("Use other equipment, or press M if the date was mistyped.")
        fix = _("Leave the trial, set the clock, and resume. Values taken meanwhile make the report a draft.")
        return f"{fix}\n{super().advice()}" if CLOCK_IS_RIGHT in self.shortcuts() else fix

    def action_equipment(self) -> None:
        self.dismiss(False)
        self.app.push_screen(EquipmentScreen(self._live))

    def action_right(self) -> None:
        self._live.send_to_all(c.ClockIsRight())
        self.dismiss(True)
