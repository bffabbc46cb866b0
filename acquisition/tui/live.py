"""The open trial as the screens see it: its latest snapshot, the lane in focus, and the way to send commands."""

import asyncio
from collections import deque
from collections.abc import Callable
from dataclasses import replace
from uuid import uuid4

from acquisition.control.commands import Command, UsePort
from acquisition.control.events import Event, EventKind
from acquisition.control.snapshot import LaneView
from acquisition.procedure.steps import Section
from acquisition.record.trial import Trial
from acquisition.run.opening import OpenTrial
from acquisition.run.port_questions import PORT_MOVED
from acquisition.tui.alerts import Alerts
from acquisition.tui.notices import Notices
from devices.messages import Message

_FAILURES = (EventKind.REFUSED, EventKind.REJECTED)
_NEWS = (*_FAILURES, EventKind.CAPTURED, EventKind.LOAD, EventKind.UNDONE, EventKind.REDONE, EventKind.DONE)
_PATIENCE_SECONDS = 15


class LiveTrial:
    def __init__(
        self,
        opened: OpenTrial,
        listener: Callable[[Event], None],
        tell: Callable[[Message, bool], None],
        notify: Callable[[Message], None],
    ) -> None:
        """`listener` gets each event on the trial's thread. `tell` gets outcomes, and whether each is bad, on ours.

        `notify` gets the answer about a port, which no lane shows.
        """
        self._opened, self._tell, self._notify = opened, tell, notify
        # The warning that asks whether an instrument is now on another port, until it is answered or the link is up.
        self.port_question: Event | None = None
        self.notices, self._alerts = Notices(), Alerts()
        # By the id of the command that each waits on.
        self._answers: dict[object, asyncio.Future[Event]] = {}
        self._events: deque[Event] = deque()
        opened.listen(self._events.append)
        opened.listen(listener)
        opened.start()
        self.snapshot = opened.snapshot
        self.focus = 0
        # Who is at the keyboard, once they have said.
        self.person = ""
        # The field work is over, so whoever changes the trial now need not be its tester.
        self.handed_over = self._is_measured()

    def _is_measured(self) -> bool:
        trial = self.trial
        return all(step.id in trial.values for step in trial.steps) or trial.result.verdict == "conditions_not_met"

    def hand_over(self) -> None:
        """Unless measuring is to go on."""
        self.person, self.handed_over = "", self._is_measured()

    def poll(self) -> None:
        while self._events:
            event = self._events.popleft()
            fields, alert = event.fields, self._alerts.raised_by(event)
            self.notices.follow(event, alert)
            if (answer := self._answers.get(event.command_id)) and not answer.done():
                answer.set_result(event)
            elif event.message and fields.get("command") == "port":
                self._notify(event.message)
            elif fields.get("reason") == PORT_MOVED:
                self._tell(Message("{question} Answer on the measuring screen.", question=event.message), True)
            elif alert:
                self._tell(alert, True)
            elif event.message and event.kind in _NEWS:
                self._tell(event.message, event.kind in _FAILURES)
            if fields.get("reason") == PORT_MOVED:
                self.port_question = event
            elif (asked := self.port_question) and fields == {"instrument": asked.fields["instrument"], "state": "up"}:
                self.port_question = None
        self.snapshot = self._opened.snapshot

    def answer_port(self, question: Event, *, use: bool) -> None:
        if question is self.port_question:
            self.port_question = None
        about = question.fields
        self.send_to_all(UsePort(instrument=str(about["instrument"]), port=str(about["port"]), use=use))

    @property
    def trial(self) -> Trial:
        return self.snapshot.trial

    @property
    def lane(self) -> LaneView | None:
        lanes = self.snapshot.lanes
        return lanes[min(self.focus, len(lanes) - 1)] if lanes else None

    def focus_on(self, section: str) -> None:
        lanes = enumerate(self.snapshot.lanes)
        self.focus = next((number for number, lane in lanes if section in lane.sections), self.focus)

    @property
    def gauge_lane(self) -> LaneView | None:
        """A lane whose instrument types, by preference the one in focus."""
        typing = {name for name, view in self.snapshot.instruments.items() if view.keyboard}
        return next((lane for lane in (self.lane, *self.snapshot.lanes) if lane and lane.instrument in typing), None)

    @property
    def unit(self) -> str:
        """What a bare number is taken to be in."""
        if self.lane is None:
            return ""
        if self.lane is self.gauge_lane:
            return str(self.trial.rig.get(self.lane.instrument or "", {}).get("unit", ""))
        return self.bare_unit(self.lane.section)

    def bare_unit(self, section: Section) -> str:
        return self.snapshot.moisture_unit if section is Section.MOISTURE else section.units[0]

    @property
    def alarm(self) -> Message | None:
        """Why nothing is being saved."""
        failure = self._opened.failure
        return failure.message if failure else self.snapshot.storage_problem

    def send(self, command: Command) -> None:
        """With a crew, it goes to the lane in focus."""
        if self.lane and len(self.snapshot.lanes) > 1 and command.section is None:
            command = replace(command, section=self.lane.section.value)
        self.send_to_all(command)

    def send_to_all(self, command: Command) -> None:
        self._opened.send(replace(command, by=self.person) if self.handed_over and self.person else command)

    async def ask(self, command: Command) -> Message | None:
        """Sends it and waits: None if it was carried out, or else why not."""
        command = replace(command, id=uuid4().hex)
        answer = self._answers[command.id] = asyncio.get_running_loop().create_future()
        self.poll()
        self.send(command)
        try:
            event = await asyncio.wait_for(answer, _PATIENCE_SECONDS)
        except TimeoutError:
            return self.alarm or Message("There was no answer. Check under Review whether it was saved.")
        finally:
            del self._answers[command.id]
        return event.message if event.kind in _FAILURES else None
