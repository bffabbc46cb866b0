"""The screen of an open trial: each lane's work, or the result once all are done, above the scoreboard."""

from textual.app import ComposeResult
from textual.containers import Horizontal, VerticalScroll
from textual.content import Content

from acquisition.control import commands as c
from acquisition.control.containers import sharing_warnings
from acquisition.control.snapshot import Phase
from acquisition.language import _, say
from acquisition.record.questions import Question, questions
from acquisition.record.trial import Trial
from acquisition.tui.columns import labelled
from acquisition.tui.dialogs import Confirm, Tell
from acquisition.tui.instruments.cautions import Cautions
from acquisition.tui.instruments.in_trial import EquipmentScreen
from acquisition.tui.live import LiveTrial
from acquisition.tui.page import Page
from acquisition.tui.people import as_tester_or_someone
from acquisition.tui.screens import command_dialogs, measuring_keys
from acquisition.tui.screens.details import DetailsScreen
from acquisition.tui.screens.outputs import open_saving
from acquisition.tui.screens.review import ReviewScreen
from acquisition.tui.screens.step_dialogs import GotoDialog
from acquisition.tui.shortcuts import Shortcut
from acquisition.tui.widgets.bars import TALL, WIDE
from acquisition.tui.widgets.health import Health, condition
from acquisition.tui.widgets.lane import LanePanel
from acquisition.tui.widgets.result import ResultPanel
from acquisition.tui.widgets.scoreboard import Scoreboard
from acquisition.tui.widgets.side import Side
from acquisition.tui.widgets.text import Prose
from devices.messages import Message, Problem

# What the bars and the scoreboard take, and the least for a lane with a display of its own.
_FIXED_ROWS, _TILE_ROWS = 12, 12
_ALL_A_LANE_SAYS = 8
_SIDE_BY_TILES = 156
# Two or three figures a second, as a meter shows them. More cannot be read.
_TICKS_A_READING = 4


class MeasuringScreen(Page[None]):
    def __init__(self, live: LiveTrial) -> None:
        super().__init__()
        self._live, self._cautions = live, Cautions(live)
        self._questioned: tuple[Trial, Question | None] | None = None

    @property
    def shows_outcomes(self) -> bool:
        return not self._live.snapshot.finished

    def heading(self) -> str:
        return "  ".join(filter(None, (self._live.trial.id, self._live.trial.details.machine_model)))

    def aside(self) -> Content:
        trial = self._live.trial
        filled = sum(step.id in trial.values for step in trial.steps)
        return Content(_("{filled} of {planned} values", filled=filled, planned=len(trial.steps)))

    @property
    def _question(self) -> Question | None:
        """It takes no key away from the work, and stays until it is answered."""
        trial = self._live.trial
        if self._questioned is None or self._questioned[0] is not trial:
            self._questioned = trial, next(iter(questions(trial)), None)
        return self._questioned[1]

    def shortcuts(self) -> tuple[Shortcut, ...]:
        return measuring_keys.after_answers(self._question, measuring_keys.working(self._live))

    def offered(self) -> tuple[Shortcut, ...]:
        return measuring_keys.called_for(self._live, self._question, phones_wait=self._phones_wait)

    @property
    def _phones_wait(self) -> bool:
        """The trial has phones from before, and nobody has asked for them to be served again."""
        phones = self.app.phones
        return bool(phones and not phones.address and phones.paired())

    def body(self) -> ComposeResult:
        count = len(self._live.snapshot.lanes)
        self._result, self._health, self._scoreboard = ResultPanel(), Health(detailed=False), Scoreboard()
        self._side = side = Side()
        self._drawn: object = None
        self._skipped = 0
        self._lanes = [LanePanel(number, side if count == 1 else None) for number in range(count)]
        self._caution = Prose(classes="caution")
        yield self._caution
        with Horizontal(id="work", classes="-crew" if count > 1 else "-single") as self._work:
            yield VerticalScroll(*self._lanes, id="lanes", can_focus=False)
            if count != 1:
                yield side
        yield from (self._result, self._health, self._scoreboard)

    def tick(self) -> None:
        live, snapshot = self._live, self._live.snapshot
        if len(snapshot.lanes) != len(self._lanes):
            self.ready.clear()
            self.call_later(self.reword)
            return
        if self.is_active:
            self._cautions.tell(self.app)
        if not self._due():
            return
        self.set_class(snapshot.finished, "-finished")
        sharing = (each.message for each in sharing_warnings(snapshot.trial, snapshot.instruments) if each.message)
        back = (Message("Press J to let this trial's phones connect again."),) * self._phones_wait
        standing = (*back, *self._cautions.standing(), *sharing)
        warnings = () if snapshot.finished else live.notices.shown(snapshot) or standing
        asked = (self._question.message,) if self._question else ()
        self._caution.show(*((f"! {say(each)}", "") for each in (*asked, *warnings)))
        self._scoreboard.show(snapshot.trial, full=snapshot.finished)
        if snapshot.finished or live.lane is None:
            self._result.show(snapshot)
            return
        for panel, lane in zip(self._lanes, snapshot.lanes, strict=True):
            typing = (self.app.value_line.text, live.unit) if lane is live.lane else None
            rows = self._rows_for(focused=lane is live.lane)
            panel.show(lane, snapshot, typing=typing, alarm=live.alarm is not None, rows=rows)
        self._side.show(snapshot, live.lane, roomy=self._arrange())
        self._health.show(snapshot.instruments)

    def _rows_for(self, *, focused: bool) -> int | None:
        """A crew in a small window shares the rows, and the lane in focus has what the others leave."""
        count, height = len(self._lanes), self._work.size.height
        if count == 1 or self.has_class("-tiled") or height >= _ALL_A_LANE_SAYS * count:
            return None
        share = max(2, (height - 1) // count)
        return height - share * (count - 1) if focused else share

    def _due(self) -> bool:
        """Any news is drawn at once. Readings alone wait a few ticks, which saves most of the battery they cost."""
        live, room = self._live, (self.size, self._work.size, self._side.size)
        news = (live.trial.head, live.snapshot.lanes, live.focus, live.alarm, self.app.value_line.text, room)
        self._skipped += 1
        if news == self._drawn and self._skipped < _TICKS_A_READING:
            return False
        self._drawn, self._skipped = news, 0
        return True

    def _arrange(self) -> bool:
        """Gives a crew a display each where there is room. True if the instruments fit beside the readings too."""
        (width, height), count = self.app.size, len(self._lanes)
        tiled = count > 1 and width >= WIDE and height >= _FIXED_ROWS + _TILE_ROWS * ((count + 1) // 2)
        self._side.display = count == 1 or width >= (_SIDE_BY_TILES if tiled else WIDE)
        roomy = self._side.display and width >= WIDE and height >= TALL + len(self._live.snapshot.instruments)
        self.set_class(tiled, "-tiled")
        self.set_class(roomy, "-roomy")
        return roomy

    def action_send(self, name: str) -> None:
        as_tester_or_someone(self.app, lambda: self._live.send(c.NAMES[name]()))

    def action_ask(self, name: str) -> None:
        as_tester_or_someone(self.app, lambda: self.app.push_screen(getattr(command_dialogs, name)(self._live)))

    def action_as_meant(self) -> None:
        if question := self._question:
            as_tester_or_someone(self.app, lambda: self._live.send(command_dialogs.mending(question)))

    def action_review_question(self) -> None:
        self.action_review(self._question.step if self._question else None)

    def action_confirm(self) -> None:
        if question := self._question:
            as_tester_or_someone(self.app, lambda: self._live.send(c.Confirm(step=question.step)))

    def action_lane(self, by: int) -> None:
        self.action_lane_at((self._live.focus + by) % len(self._lanes))

    def action_lane_at(self, number: int) -> None:
        if number != self._live.focus:
            # A half-typed number was meant for the lane that had the keys.
            self.app.value_line.clear()
        self._live.focus = number
        self._lanes[number].scroll_visible(animate=False)

    def action_pause_all(self) -> None:
        paused = all(lane.phase in (Phase.PAUSED, Phase.DONE) for lane in self._live.snapshot.lanes)
        self._live.send_to_all(c.Resume() if paused else c.Pause())

    def action_accept(self) -> None:
        lane = self._live.lane
        candidates = self._live.trial.candidates.get(lane.step.id, ()) if lane and lane.step else ()
        if len(candidates) > 1:
            self.app.push_screen(command_dialogs.accepting(self._live, candidates))
        else:
            self._live.send(c.Accept(candidate=candidates[0].seq if candidates else None))

    def action_type(self) -> None:
        lane = self._live.lane
        if lane is None or lane.phase is Phase.DONE:
            self.action_review()
        else:
            self.app.push_screen(command_dialogs.typing(self._live, lane.step, lane.section, say(lane.prompt)))

    def action_container(self) -> None:
        if lane := self._live.lane:
            self.app.push_screen(command_dialogs.container(self._live, lane.section))

    def action_health(self) -> None:
        lines = [
            labelled(view.name, condition(view)) + (f"\n{say(view.problem)}" if view.problem else "")
            for view in self._live.snapshot.instruments.values()
        ]
        if not self.app.single_trial and any(view.problem for view in self._live.snapshot.instruments.values()):
            lines.append(_("To connect an instrument afresh, leave the trial and press I. Then resume the trial."))
        self.app.push_screen(Tell(_("Instruments"), "\n\n".join(lines) or _("No instruments: values are typed.")))

    def action_review(self, step_id: str | None = None) -> None:
        self.app.push_screen(ReviewScreen(self._live, step_id))

    def action_goto(self) -> None:
        as_tester_or_someone(self.app, lambda: self.app.push_screen(GotoDialog(self._live)))

    def action_phones(self) -> None:
        # Not at the top: most trials have no phone.
        from acquisition.tui.screens.phones import PhonesScreen

        if (phones := self.app.phones) is None:
            self.app.tell(Message("This trial can only be read, so phones cannot work on it."), bad=True)
            return
        try:
            if not phones.address:
                phones.start()
        except Problem as problem:
            self.app.explain(problem)
        else:
            self.app.push_screen(PhonesScreen(phones))

    def action_equipment(self) -> None:
        self.app.push_screen(EquipmentScreen(self._live))

    def action_details(self) -> None:
        self.app.push_screen(DetailsScreen(self._live))

    async def action_save(self, report: bool) -> None:
        await open_saving(self.app, self._live.trial.id, report=report)

    def action_leave(self) -> None:
        def leave() -> None:
            self.app.run_worker(self.app.leave_trial())

        waiting = sum(phone.waiting for phone in self.app.phones.paired()) if self.app.phones else 0
        if alarm := self._live.alarm:
            text = f"{say(alarm)}\n\n" + _("What is not saved will be lost. Write it down first.")
        elif waiting:
            text = _("Still on the phones only: {count}. Let them come within reach first.", count=waiting)
        else:
            text = _("Every saved value is kept, and the trial can be resumed where it stands.")
        # With no home to go back to, a stray key would end the program.
        if self._live.snapshot.finished and not (alarm or waiting or self.app.single_trial):
            leave()
        else:
            self.app.push_screen(Confirm(_("Leave the trial?"), text, Message("Leave"), leave))
