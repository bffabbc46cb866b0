"""Every value with its flags, history and trace, and the way to correct, confirm or retake it."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

from textual.app import ComposeResult
from textual.containers import Container, Vertical, VerticalScroll
from textual.content import Content

from acquisition.control import commands as c
from acquisition.language import _, say
from acquisition.procedure.prompts import step_name
from acquisition.procedure.steps import Step
from acquisition.record.history import Past, history
from acquisition.record.labels import how_name
from acquisition.record.questions import Question, questions
from acquisition.record.trial import Trial
from acquisition.signals.parts import signal_folder
from acquisition.tui.columns import plain, row
from acquisition.tui.dialogs import Tell
from acquisition.tui.live import LiveTrial
from acquisition.tui.page import BACK, CONFIRM, HELP, REDO, UNDO, Page
from acquisition.tui.people import as_someone, as_tester_or_someone, ask_who
from acquisition.tui.screens import command_dialogs, step_dialogs
from acquisition.tui.screens.review_text import log, step_history
from acquisition.tui.shortcuts import Shortcut
from acquisition.tui.widgets.listing import Listing
from acquisition.tui.widgets.table import value_mark
from acquisition.tui.widgets.text import Line, Prose
from acquisition.tui.widgets.traces import Traces
from devices.messages import Message

_FILLED = (
    Shortcut("enter", Message("Correct"), "signed('edit')", Message("Correct the value, with a reason")),
    Shortcut("g", Message("Retake"), "signed('retake')", Message("Measure this step again")),
)
_EMPTY = (
    Shortcut("enter", Message("Type"), "signed('edit')", Message("Type this step's value, or one load")),
    Shortcut("g", Message("Go to"), "go", Message("Measure this step next")),
)
_ALWAYS = (
    BACK,
    Shortcut("j", Message("Next flag"), "jump", Message("Jump to the next value that wants a second look")),
    UNDO,
    Shortcut("p", Message("Photos"), "photos", Message("Add photos from files, look at one, or take one back")),
    Shortcut("m", Message("Move"), "signed('move')", Message("Move this value to another point, or swap two")),
    Shortcut("h", Message("History"), "history", Message("Show this step's whole history")),
    Shortcut("l", Message("Log"), "log", Message("Show the checks, containers and notes")),
    REDO,
    Shortcut("w", Message("Who"), "who", Message("Say who is at the keyboard now")),
    HELP,
)


class HistoryDialog(Tell):
    """A step's whole history in words, and then every trace."""

    def __init__(self, title: str, text: str, trial: Trial, pasts: list[Past]) -> None:
        super().__init__(title, text)
        self._trial, self._pasts = trial, pasts

    def body(self) -> ComposeResult:
        self._traces = Traces(signal_folder(self.app.data_folder, self._trial.uid), whole=True)
        with VerticalScroll(classes="inside"):
            yield Prose(self._text)
            yield self._traces

    def draw(self) -> None:
        self._traces.show(self._trial, self._pasts)


class ReviewScreen(Page[None]):
    def __init__(self, live: LiveTrial, step_id: str | None = None) -> None:
        super().__init__()
        self._live = live
        self._start = step_id or (live.lane.step.id if live.lane and live.lane.step else None)
        self._trial: Trial = live.trial
        self._history: dict[str, list[Past]] = {}
        self._flagged: list[int] = []
        self._questions: dict[str, Question] = {}

    def heading(self) -> str:
        return "  ".join(filter(None, (_("Review of {id}", id=self._trial.id), self._live.person)))

    def aside(self) -> Content:
        return plain(_("! Flagged: {count}", count=len(self._flagged)) * bool(self._flagged), "bold $warning")

    def shortcuts(self) -> tuple[Shortcut, ...]:
        step = self._listing.current
        if not (step and step.id in self._trial.values):
            return (*_EMPTY, *_ALWAYS)
        question = self._questions.get(step.id)
        offer = (command_dialogs.as_meant(question),) if question and question.meant else ()
        return (*offer, _FILLED[0], *(CONFIRM,) * (step.id in self._trial.open_flags), _FILLED[1], *_ALWAYS)

    def body(self) -> ComposeResult:
        self._listing, self._about = Listing(self._row), Prose()
        names: list[Content | str] = [_("Step"), Content(_("Value") + "     "), "", _("Taken by"), _("Time")]
        with Container(id="review"):
            with Vertical(id="values"):
                yield Line(lambda _width: Content("  ") + self._cells(names, self._listing.row_width), "head")
                yield self._listing
            with VerticalScroll(id="history", can_focus=False):
                yield self._about
        self._traces = Traces(signal_folder(self.app.data_folder, self._trial.uid))
        yield self._traces

    def draw(self) -> None:
        ids = [step.id for step in self._live.trial.steps]
        # A depth's two distances share a flag, and the question is about the one that has slipped.
        trial = self._live.trial
        first = next(iter(trial.open_flags), "")
        slipped = (each.step for each in questions(trial) if each.step.rpartition(".")[0] == first.rpartition(".")[0])
        start = self._start or next(slipped, first)
        self._fill(ids.index(start) if start in ids else 0)

    def tick(self) -> None:
        if self._live.trial is not self._trial:
            self._fill()

    def _fill(self, cursor: int | None = None) -> None:
        self._trial = trial = self._live.trial
        self._history = history(trial)
        self._questions = {each.step: each for each in questions(trial)}
        self._flagged = [index for index, step in enumerate(trial.steps) if value_mark(trial, step.id) in "!?"]
        self._listing.show(trial.steps, cursor)

    @staticmethod
    def _cells(cells: list[Content | str], width: int) -> Content:
        name = min(max(width - 43, 10), 46)
        return row(cells, [name, 13, 1, width - name - 26, 8], "<>", gap=1)

    def _row(self, step: Step, width: int) -> Content:
        trial, mark = self._trial, value_mark(self._trial, step.id)
        cells: list[Content | str] = [
            say(step_name(step)),
            Content("-     "),
            Content.styled(mark, "bold $warning"),
            "",
            "",
        ]
        if value := trial.values.get(step.id):
            figure, unit = str(value.quantity).split()
            cells[1] = plain(figure, "bold $warning" if mark == "!" else "bold") + f" {unit:<4}"
            cells[3:] = say(how_name(value.how)), plain(value.time[11:19], "$secondary")
        elif step.id in trial.loads:
            cells[3] = _("loads not closed")
        elif step.id in trial.candidates:
            cells[3] = _("in doubt")
        return self._cells(cells, width)

    def _history_of(self, step: Step) -> list[tuple[str, str]]:
        return step_history(self._trial, step.id, self._history.get(step.id, []))

    def on_listing_moved(self) -> None:
        if step := self._listing.current:
            question = self._questions.get(step.id)
            asked = (f"! {say(question.words)}" if question and question.meant else "", "bold $warning")
            self._about.show((say(step_name(step)), "bold $primary"), asked, *self._history_of(step))
            self._traces.show(self._trial, self._history.get(step.id, []))

    def on_listing_chosen(self) -> None:
        self.action_signed("edit")

    def _as_someone(self, change: Callable[[Step, str], object]) -> None:
        """Whatever is changed here bears the name of who changed it."""
        if step := self._listing.current:
            as_someone(self.app, partial(change, step))

    def action_signed(self, change: str) -> None:
        self._as_someone({"edit": self._edit, "retake": self._retake, "move": self._move}[change])

    def _edit(self, step: Step, by: str) -> None:
        if step.id in self._live.trial.values:
            self.app.push_screen(command_dialogs.correcting(self._live, step, by))
        else:
            self.app.push_screen(command_dialogs.typing(self._live, step, step.section, say(step_name(step)), by))

    def _retake(self, step: Step, by: str) -> None:
        self.app.push_screen(command_dialogs.retaking(self._live, step, partial(self._arrive, step), by))

    def _move(self, step: Step, by: str) -> None:
        self.app.push_screen(step_dialogs.moving(self._live, step, by))

    def action_confirm(self) -> None:
        self._as_someone(lambda step, by: self._live.send(c.Confirm(step=step.id, by=by)))

    def action_as_meant(self) -> None:
        if (step := self._listing.current) and (question := self._questions.get(step.id)):
            self._as_someone(lambda _step, by: self._live.send(replace(command_dialogs.mending(question), by=by)))

    def action_who(self) -> None:
        ask_who(self.app, lambda _name: None)

    def action_go(self) -> None:
        if step := self._listing.current:
            self._live.send(c.Goto(step=step.id))
            self._arrive(step)

    def _arrive(self, step: Step) -> None:
        self._live.focus_on(step.section)
        self.app.back_to(self.app.screen_stack[self.app.screen_stack.index(self) - 1])

    def action_send(self, name: str) -> None:
        """With a crew, in the section under the cursor."""

        def send(step: Step, by: str) -> None:
            self._live.focus_on(step.section)
            self._live.send(c.NAMES[name](by=by))

        self._as_someone(send)

    def action_jump(self) -> None:
        if self._flagged:
            later = (index for index in self._flagged if index > self._listing.cursor)
            self._listing.show(self._trial.steps, next(later, self._flagged[0]))
        else:
            self.app.tell(Message("No value is flagged."))

    def action_history(self) -> None:
        if step := self._listing.current:
            text = "\n".join(text for text, _style in self._history_of(step))
            self.app.push_screen(HistoryDialog(say(step_name(step)), text, self._trial, self._history.get(step.id, [])))

    def action_photos(self) -> None:
        from acquisition.tui.office.photos import manage_photos

        near = self._listing.current
        as_tester_or_someone(self.app, lambda: self.run_worker(manage_photos(self.app, self._live, near)))

    def action_log(self) -> None:
        self.app.push_screen(Tell(_("Checks, containers and notes"), log(self._trial)))
