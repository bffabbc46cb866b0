"""What each command does. One that cannot be carried out raises `Problem`, and changes nothing."""

from dataclasses import replace
from typing import Literal

from acquisition.control import commands as c
from acquisition.control import equipment_commands, flags, manual_entry, moving, navigation, reopening, totals
from acquisition.control.actions import Action, record_container
from acquisition.control.channel import Channel
from acquisition.control.controller import Controller
from acquisition.control.events import Event, EventKind
from acquisition.control.lane import Lane
from acquisition.control.sequence import CheckWeighing, ContainerWeighing, Target, instruments_for, next_step
from acquisition.control.trial_setup import details_drafts
from acquisition.control.undo import redo, undo, undo_entry
from acquisition.procedure.steps import Section, Step, tin_of
from acquisition.record import photo_entries
from acquisition.record.details import Details
from acquisition.record.entries import Draft, Kind
from devices.messages import BadInput, Message
from devices.units import Dimension
from devices.userfiles import checked


class Handler:
    """One command, and the lane that it is for."""

    def __init__(self, controller: Controller, lane: Lane, command: c.Command, now: float) -> None:
        self.controller, self.lane, self.command, self.now = controller, lane, command, now
        self.trial = controller.trial

    def carry_out(self) -> None:
        lane, trial = self.lane, self.trial
        armed = lane.target and lane.target.name
        if isinstance(self.command, c.ForArmedStep) and self.command.step not in (None, armed):
            raise BadInput("That was meant for a step that is no longer being measured, so nothing was done.")
        match self.command:
            case c.Capture():
                self._listening().capture.ask(self.now)
            case c.Close(step=name):
                self._close(name)
            case c.Accept(candidate=seq):
                lane.perform_by_hand(manual_entry.accept(trial, self._step(), seq, as_load=lane.adds_loads))
            case c.Undo(entry=seq):
                self._undo(seq)
            case c.Redo():
                self._take_back(redo(trial, self._undo_sections(), self.command.via))
            case c.Goto(step=name, reason=reason):
                step, reason = manual_entry.planned_step(trial, name), manual_entry.words(reason, required=False)
                self._go(navigation.go_to(trial, lane.sections, step, reason))
                # To take a value again may call for an instrument that the run had no use for.
                if step.id in trial.values:
                    self._warn_of_equipment()
            case c.Skip(whole_section=whole_section):
                self._skip(whole_section)
            case c.Reopen(step=name):
                self._reopen(name)
            case c.Move() as move:
                self._move(move)
            case c.Type() as typed:
                self._type(typed)
            case c.Correct(step=name, value=text, reason=reason):
                lane.perform(manual_entry.correct(trial, manual_entry.planned_step(trial, name), text, reason))
            case c.Confirm(step=name, reason=reason):
                step, reason = manual_entry.planned_step(trial, name), manual_entry.words(reason, required=False)
                lane.perform(flags.confirm(trial, step, reason))
            case c.KeyboardLine(value=text):
                self._keyboard(text)
            case c.Note(text=text, step=name):
                self._note(manual_entry.words(text), manual_entry.planned_step(trial, name) if name else lane.step)
            case c.Photo(subject=subject, step=name, caption=caption, sha256=sha256):
                # The section is the one whose undo takes it back.
                section = lane.target.section if lane.target else lane.sections[0]
                data = {**photo_entries.photo_data(subject, name, caption), "section": self.command.section or section}
                self._done(*photo_entries.adding(trial.entries, trial.photos, sha256, data))
            case c.RemovePhoto(photo=seq, reason=reason):
                self._done(*photo_entries.taking_back(trial.photos, seq, reason))
            case c.Pause() | c.Resume():
                self._pause(isinstance(self.command, c.Pause))
            case c.Tare() | c.Zero():
                self._signal("tare" if isinstance(self.command, c.Tare) else "zero")
            case c.Container(value=text):
                self._container(text)
            case c.CheckWith() as check:
                self._check(check)
            case c.Tin(number=number):
                self._tin(manual_entry.words(number, most=20))
            case c.Switch(instrument=name):
                self._switch(name)
            case c.NameEquipment() | c.CorrectEquipment() | c.ClockIsRight():
                self._on_equipment()
            case c.Describe(details=details):
                given = checked(Details, dict(details), "details")
                self._done(Message("Details saved"), *details_drafts(trial, given, self.controller.settings.spare_seed))

    def _done(self, message: Message, *drafts: Draft) -> bool:
        done = Event(EventKind.DONE, {"command": c.name_of(self.command)}, message)
        return self.lane.perform(Action(drafts, (done,)))

    def _on_equipment(self) -> None:
        if self._done(*equipment_commands.decide(self.trial, self.controller.kit, self.command)):
            self._warn_of_equipment()

    def _warn_of_equipment(self) -> None:
        for warning in equipment_commands.new_warnings(self.controller.kit, self.trial, self.controller.trial):
            self.controller.recorder.emit(warning)

    def _target(self) -> Target:
        if self.lane.target is None:
            raise BadInput("Everything here is measured. Go to a step to take it again.")
        return self.lane.target

    def _step(self) -> Step:
        if (step := self._target().step) is None:
            raise BadInput("Finish or skip this weighing first.")
        return step

    def _channel(self) -> Channel:
        self._target()
        if self.lane.channel is None:
            raise BadInput("This step has no instrument. Type its value.")
        return self.lane.channel

    def _listening(self) -> Channel:
        channel = self._channel()
        if self.lane.paused:
            raise BadInput("Measuring is paused. Resume it first.")
        if not channel.up:
            raise BadInput("{instrument} is not connected. Reconnect it, or type the value.", instrument=channel.name)
        return channel

    def _scale(self) -> Channel:
        channel = self._channel()
        if channel.instrument.dimension is not Dimension.MASS:
            raise BadInput("This step's instrument is not a scale.")
        return channel

    def _note(self, text: str, step: Step | None) -> None:
        where = step or self.lane.target
        data = {"text": text, "section": where.section if where else self.lane.sections[0]}
        self._done(Message("Noted"), Draft(Kind.NOTE, data | ({"step": step.id} if step else {})))

    def _close(self, name: str | None) -> None:
        lane, channel = self.lane, self.lane.channel
        if name and (step := manual_entry.planned_step(self.trial, name)) != lane.step:
            lane.perform(totals.close_by_hand(self.trial, step, aside=True))
        elif channel and channel.capture.busy:
            lane.closing = lane.adds_loads
            lane.take(channel.capture.hurry())
        else:
            self._step()
            lane.close()

    def _undo_sections(self) -> tuple[Section, ...]:
        return self.lane.sections if self.controller.settings.crew else tuple(Section)

    def _undo(self, seq: int | None) -> None:
        lane = self.lane
        if seq is not None:
            self._take_back(undo_entry(self.trial, seq))
        elif lane.requested_weighing:
            lane.requested_weighing = None
            self._done(Message("Back to the step"))
        else:
            self._take_back(undo(self.trial, self._undo_sections(), self.command.via))

    def _take_back(self, action: Action) -> None:
        lane = self.lane
        if lane.perform(action):
            lane.release()
            in_use = {other.channel for other in self.controller.lanes if other is not lane}
            for channel in self.controller.channels.values():
                if set(channel.instrument.measures) & set(lane.sections) and channel not in in_use:
                    channel.capture.forget()

    def _go(self, way: navigation.Way) -> None:
        message, drafts = way
        if self._done(message, *drafts):
            self._start_afresh()

    def _start_afresh(self) -> None:
        self.lane.requested_weighing = None
        self.lane.release()

    def _skip(self, whole_section: bool) -> None:
        target, sections, dry_due = self._target(), self.lane.sections, self.controller.settings.dry_due
        if whole_section:
            # There may be a check or a container to weigh first, which waits with its section.
            step = target.step or next_step(self.trial, (target.section,), dry_due=dry_due) or self._step()
            self._go(navigation.skip_section(self.trial, sections, step, dry_due=dry_due))
        elif target.step:
            self._go(navigation.skip_step(self.trial, target.step))
        elif target.change:
            self._container(str(target.change.now))
        else:
            self.lane.finish_weighing(target, self._channel(), None)

    def _reopen(self, name: str | None) -> None:
        trial, lane = self.trial, self.lane
        if lane.channel and lane.channel.capture.busy:
            # Arming another step under it would leave it uncounted.
            raise BadInput("A load is being weighed. Lift it off when it is steady, then reopen: it is taken back too.")
        step = manual_entry.planned_step(trial, name) if name else reopening.last_closed(trial, lane.sections)
        if lane.perform(reopening.reopen(trial, step)):
            self._start_afresh()

    def _move(self, command: c.Move) -> None:
        step, to = (manual_entry.planned_step(self.trial, name) for name in (command.step, command.to))
        reason = manual_entry.words(command.reason, required=False)
        self.lane.perform(moving.move(self.trial, step, to, reason, whole_point=command.whole_point))

    def _type(self, command: c.Type) -> None:
        lane, name = self.lane, command.step
        if name is None and self._target().step is None:
            channel = self._channel()
            value = manual_entry.typed_amount(command.value, (channel.capture.settings.unit,))
            lane.finish_weighing(self._target(), channel, value)
            return
        step = manual_entry.planned_step(self.trial, name) if name else self._step()
        armed = step == lane.step
        keyed = command.keyed and manual_entry.keyed_value(
            self.trial, self.controller.settings.rig, step, command.value
        )
        value = keyed or manual_entry.typed_value(step, command.value, self.controller.moisture_unit)
        typed = manual_entry.type_in(self.trial, value, command, armed=armed)
        (lane.perform_by_hand if armed else lane.perform)(typed)

    def _keyboard(self, text: str) -> None:
        channel = self.lane.channel
        if channel and channel.keyboard:
            self.lane.take(self._listening().hear(manual_entry.keyed_reading(text, channel.instrument), self.now))
        else:
            self._type(c.Type(value=text))

    def _pause(self, paused: bool) -> None:
        for lane in [self.lane] if self.command.section else self.controller.lanes:
            if lane.paused != paused:
                lane.paused = paused
                lane.release()
        kind, message = (EventKind.PAUSED, Message("Paused")) if paused else (EventKind.RESUMED, Message("Resumed"))
        self.lane.perform(Action(events=(Event(kind, {"section": self.command.section}, message),)))

    def _signal(self, action: Literal["tare", "zero"]) -> None:
        channel = self._channel()
        if action == "tare" and channel.container(self.trial):
            raise BadInput("A container is set, and a tare would take it off twice. Set the container to 0 first.")
        self.controller.send(channel.name, action)
        # The reading is about to fall to zero, which would look like the load being lifted.
        channel.capture.drop()
        sent = Message("Tare sent") if action == "tare" else Message("Zero sent")
        self._done(sent, Draft(Kind.TARE, {"instrument": channel.name, "action": action}))

    def _container(self, text: str | None) -> None:
        channel, target = self._scale(), replace(self._target(), purpose=ContainerWeighing())
        if target.section is Section.TINS:
            raise BadInput("A tin has no container. Go to a straw or soil step, and set that section's there.")
        if text is None:
            self.lane.requested_weighing = target
        elif self.lane.perform(
            record_container(target, manual_entry.typed_amount(text, (channel.capture.settings.unit,)))
        ):
            self.lane.requested_weighing = None

    def _check(self, command: c.CheckWith) -> None:
        lane, rig = self.lane, self.controller.settings.rig
        name = command.instrument or self._channel().name
        sections = [s for s in lane.sections if name in instruments_for(rig, s) and s is not Section.MOISTURE]
        if not sections or any(
            other.channel and other.channel.name == name for other in self.controller.lanes if other is not lane
        ):
            raise BadInput('"{name}" is not a scale or gauge of this section.', name=name[:60])
        section = lane.target.section if lane.target and lane.target.section in sections else sections[0]
        nominal = (
            manual_entry.typed_amount(command.nominal, section.units).sent
            if command.nominal
            else rig.instruments[name].check
        )
        if nominal is None or nominal.value <= 0:
            raise BadInput("Say what the test mass or gauge block measures, such as 10 kg.")
        when = command.when or ("after" if name in self.trial.latest else "before")
        lane.requested_weighing = Target(section, name, CheckWeighing(nominal, when))

    def _tin(self, number: str) -> None:
        step = self._step()
        if step.section is not Section.TINS:
            raise BadInput("This step has no tin.")
        draft = Draft(Kind.TIN, {"tin": tin_of(step), "number": number, "section": step.section})
        self._done(Message("This is tin {number}", number=number), draft)

    def _switch(self, name: str | None) -> None:
        target = self._target()
        names = instruments_for(self.controller.settings.rig, target.section)
        others = [other for other in names if other != target.instrument]
        if not others or (name and name not in names):
            raise BadInput(
                "The rig has no such other instrument for this section. It has: {names}.", names=", ".join(names) or "-"
            )
        name = name or names[(names.index(str(target.instrument)) + 1) % len(names)]
        draft = Draft(Kind.SWITCH, {"section": target.section, "instrument": name})
        if self._done(Message("Now using {instrument}", instrument=name), draft):
            self.lane.requested_weighing = None
