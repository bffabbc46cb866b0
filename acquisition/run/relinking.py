"""Moves an instrument to another port inside a trial, once the tester has said that it is there."""

from collections.abc import Callable
from pathlib import Path

from acquisition.control.actions import Action
from acquisition.control.commands import UsePort
from acquisition.control.events import Event, EventKind
from acquisition.control.recorder import Recorder
from acquisition.control.trial_setup import rig_drafts
from acquisition.run.benches import Benches
from acquisition.run.port_questions import PortQuestion, PortQuestions
from acquisition.run.port_watch import PortList, PortWatch
from devices.links.endpoints import UsbPort
from devices.messages import BadInput, Message, Problem
from devices.readings import LinkChange
from devices.rig import Rig


class Relinker:
    """Belongs to the trial's thread. All that it records or says goes through `perform`, and so into the signal."""

    def __init__(
        self,
        rig: Rig,
        rig_path: Path | None,
        benches: Benches,
        watch: PortWatch,
        recorder: Recorder,
        perform: Callable[[Action], object],
    ) -> None:
        self._rig, self._rig_path, self._benches, self._watch = rig, rig_path, benches, watch
        self._recorder, self._perform = recorder, perform
        self._questions = PortQuestions(rig)

    def follow(self, change: LinkChange) -> None:
        # No real port can be a simulated instrument's.
        if self._rig.simulation is None and self._questions.follow(change):
            self._look()

    def _look(self) -> None:
        self._watch.look(self._questions.endpoints, keep_looking=self._questions.any_down)

    def consider(self, ports: PortList) -> None:
        if event := self._questions.consider(ports):
            self._perform(Action(events=(event,)))

    def answer(self, command: UsePort) -> None:
        try:
            question = self._asked(command)
            kind, message = EventKind.DONE, self._move(question) if command.use else self._decline(question)
            self._look()
        except Problem as problem:
            kind, message = EventKind.REJECTED, problem.message
        self._perform(Action(events=(Event(kind, {"command": "port"}, message, command.id),)))

    def _asked(self, command: UsePort) -> PortQuestion:
        question = self._questions.open
        if (
            question
            and command.port == question.offered.device
            and command.instrument in self._questions.names_in(question)
        ):
            return question
        raise BadInput(
            "{port} is not on offer for {instrument}. Plug its cable in again, and wait for the question.",
            port=command.port[:60],
            instrument=command.instrument[:60],
        )

    def _decline(self, question: PortQuestion) -> Message:
        self._questions.decline(question)
        port = question.offered.device
        return Message("{port} is not used. To be asked again, unplug it for a few seconds.", port=port)

    def _move(self, question: PortQuestion) -> Message:
        """The record comes first: no reading may come from a port that the journal does not name."""
        names, port = self._questions.names_in(question), question.offered
        link = port.usb if port.usb and isinstance(question.gone, UsbPort) else port.device
        moved = {name: self._rig.instruments[name].on_link(link) for name in names}
        rig = self._rig.model_copy(update={"instruments": self._rig.instruments | moved})
        self._perform(Action(tuple(rig_drafts(self._recorder.trial, rig))))
        if rig_drafts(self._recorder.trial, rig):
            self._questions.open = None
            raise Problem("The change of port could not be recorded. Once the disk can be written, answer again.")
        self._rig = rig
        self._questions.moved(question, rig)
        self._benches.move(rig, names)
        done = Message("{instrument} is now on {port}.", instrument=", ".join(names), port=port.device)
        try:
            self._rewrite_rig(names, link)
        except Problem as problem:
            return Message(
                "{done} The rig file is unchanged, so the next run will ask again. {why}",
                done=done,
                why=problem.message,
            )
        return done

    def _rewrite_rig(self, names: list[str], link: str) -> None:
        # Not at the top: it brings in tomlkit and the wizard's parts, which few runs need.
        from acquisition.wizard.rigfile import RigFile

        if self._rig_path:
            for name in names:
                RigFile(self._rig_path).change(name, {"link": link})
