"""The dialogs that choose a step: to go to it, or to move a value there."""

from collections.abc import Callable, Mapping, Sequence

from textual.app import ComposeResult

from acquisition.control import commands as c
from acquisition.control.moving import holds, point_of
from acquisition.control.snapshot import Phase
from acquisition.language import _, say
from acquisition.procedure.prompts import section_name, step_name
from acquisition.procedure.steps import Step
from acquisition.record.trial import Trial
from acquisition.tui.columns import labelled
from acquisition.tui.dialogs import Ask, Tell, Titled
from acquisition.tui.live import LiveTrial
from acquisition.tui.page import CANCEL
from acquisition.tui.screens.command_dialogs import retaking
from acquisition.tui.shortcuts import Shortcut
from acquisition.tui.widgets.fields import Field
from acquisition.tui.widgets.step_grid import StepGrid
from acquisition.tui.widgets.text import Prose
from devices.messages import Message

_CHOOSE = Shortcut("enter", Message("Choose"), "choose")


def _held(trial: Trial, step: Step) -> str:
    if step.id in trial.values:
        return labelled(say(step_name(step)), str(trial.values[step.id].quantity))
    return labelled(say(step_name(step)), _("loads not closed") if step.id in trial.loads else _("no value yet"))


class StepDialog(Titled[None]):
    SHORTCUTS = (_CHOOSE, CANCEL)

    def __init__(
        self, live: LiveTrial, title: str, steps: Sequence[Step], start: Step, then: Callable[[Step], object]
    ) -> None:
        super().__init__(title)
        self._live, self._then = live, then
        self._grid = StepGrid(live.trial, steps, start, self.action_choose, self._press)
        self._about = Prose(classes="about")

    def body(self) -> ComposeResult:
        yield from (self._grid, self._about)

    def tick(self) -> None:
        self._grid.show(self._live.trial)
        if number := self._grid.no_such_point:
            self._about.show((_("There is no point {number}. Press the row's letter again.", number=number), "$error"))
        else:
            self._about.show((_held(self._live.trial, self._grid.current), ""))

    async def _press(self, key: str) -> None:
        """While the grid takes a point's number it counts as a text field, and so gets our letters too."""
        if shortcut := next((each for each in self.shortcuts() if each.key == key), None):
            await self.run_action(shortcut.action)

    def action_choose(self) -> None:
        if self._grid.no_such_point:
            self.app.announcer.refuse()
        elif self.is_active:
            self.dismiss()
            self._then(self._grid.current)


class GotoDialog(StepDialog):
    """G chooses too, as it does in the review."""

    def __init__(self, live: LiveTrial) -> None:
        trial, lane = live.trial, live.lane
        steps = [step for step in trial.steps if lane and step.section in lane.sections] or trial.steps
        start = (lane and lane.step) or next((step for step in steps if step.id not in trial.values), steps[0])
        super().__init__(
            live, _("Go to: press the row's letter, then the point's number"), trial.steps, start, self._go
        )

    def shortcuts(self) -> tuple[Shortcut, ...]:
        return (*self.offered(), Shortcut("g", _CHOOSE.label, "choose"))

    def offered(self) -> tuple[Shortcut, ...]:
        lane = self._live.lane
        if lane is None or lane.phase is Phase.DONE:
            return self.SHORTCUTS
        return (
            _CHOOSE,
            Shortcut("s", Message("Skip all of: {section}", section=section_name(lane.section)), "skip"),
            CANCEL,
        )

    def _go(self, step: Step) -> None:
        live = self._live
        if step.id in live.trial.values:
            self.app.push_screen(retaking(live, step, lambda: live.focus_on(step.section)))
        else:
            live.focus_on(step.section)
            live.send(c.Goto(step=step.id))

    def action_skip(self) -> None:
        self.dismiss()
        self._live.send(c.Skip(whole_section=True))


def moving(live: LiveTrial, step: Step, by: str) -> StepDialog | Tell:
    if not holds(live.trial, step):
        return Tell(
            _("Move"), _("{step} has nothing to move. Choose the step that has the value.", step=step_name(step))
        )

    def confirm(to: Step) -> None:
        dialog.app.push_screen(_confirming_move(live, step, to, by))

    steps = [each for each in live.trial.steps if each.section is step.section]
    dialog = StepDialog(live, _("Move to: press the row's letter, then the point's number"), steps, step, confirm)
    return dialog


def _confirming_move(live: LiveTrial, step: Step, to: Step, by: str) -> Ask:
    trial, fields = live.trial, [Field("reason", _("Reason"), hint=_("may be left empty"), longest=500)]
    point = point_of(trial, step)
    if to not in point and sum(holds(trial, each) for each in point) > 1:
        fields.insert(
            0, Field("what", _("Move"), "value", options={"value": _("this value"), "point": _("the whole point")})
        )

    async def go(texts: Mapping[str, str]) -> Message | None:
        whole = texts.get("what") == "point"
        return await live.ask(c.Move(step=step.id, to=to.id, whole_point=whole, reason=texts["reason"], by=by))

    title = _("Swap these two?") if holds(trial, to) else _("Move the first to the second?")
    return Ask(title, f"{_held(trial, step)}\n{_held(trial, to)}", fields, go)
