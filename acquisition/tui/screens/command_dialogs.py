"""The dialogs that gather what a command needs."""

from collections.abc import Callable, Mapping

from acquisition.control import commands as c
from acquisition.language import _, say
from acquisition.procedure.prompts import section_name, step_name
from acquisition.procedure.steps import Section, Step
from acquisition.record.labels import doubt_name
from acquisition.record.questions import SLIPPED, Question
from acquisition.record.values import Value
from acquisition.tui.dialogs import Ask, Confirm, Pick
from acquisition.tui.live import LiveTrial
from acquisition.tui.shortcuts import Shortcut
from acquisition.tui.widgets.fields import Field
from devices.messages import Message

Texts = Mapping[str, str]


def _ask(live: LiveTrial, title: str, text: str, fields: list[Field], command: Callable[[Texts], c.Command]) -> Ask:
    return Ask(title, text, fields, lambda texts: live.ask(command(texts)))


def _value_field(section: Section, unit: str) -> Field:
    hint = _("such as 21.5 %vol, or %dry or %wet") if section is Section.MOISTURE else _("another unit may follow it")
    return Field("value", _("Value ({unit})", unit=unit), hint=hint, longest=40)


def typing(live: LiveTrial, step: Step | None, section: Section, title: str, by: str | None = None) -> Ask:
    """With no step, for the check or container weighing that is armed."""
    fields = [_value_field(section, live.bare_unit(section))]
    if step and section in (Section.STRAW, Section.SOIL):
        options = {"whole": _("the whole value"), "load": _("one more load")}
        fields.append(Field("as", _("It is"), "load" if step.id in live.trial.loads else "whole", options=options))
    # The step is named, so that the value cannot land on the next one if an instrument fills this one meanwhile.
    name = step.id if step else None
    return _ask(
        live,
        title,
        _("Give it without the container. The record will show that it was typed.")
        if len(fields) > 1
        else _("The record will show that it was typed."),
        fields,
        lambda texts: c.Type(value=texts["value"], step=name, load=texts.get("as") == "load", by=by),
    )


def correcting(live: LiveTrial, step: Step, by: str) -> Ask:
    value = live.trial.values[step.id]
    return _ask(
        live,
        _("Correct: {step}", step=step_name(step)),
        _(
            "It is now {value}. That stays in the record, with the reason and your name, {name}.",
            value=value.quantity,
            name=by,
        ),
        [_value_field(step.section, value.unit), Field("reason", _("Reason"), longest=500)],
        lambda texts: c.Correct(step=step.id, value=texts["value"], reason=texts["reason"], by=by),
    )


def as_meant(question: Question) -> Shortcut:
    label = Message("Make it {value}", value=question.meant)
    return Shortcut("y", label, "as_meant", Message("Correct the value in question to the one that is offered"))


def mending(question: Question) -> c.Correct:
    return c.Correct(step=question.step, value=str(question.meant), reason=say(SLIPPED))


def retaking(live: LiveTrial, step: Step, then: Callable[[], object], by: str | None = None) -> Ask:
    async def go(texts: Texts) -> Message | None:
        rejection = await live.ask(c.Goto(step=step.id, reason=texts["reason"], by=by))
        if rejection is None:
            then()
        return rejection

    text = _("{value} stands until the new value is saved.", value=live.trial.values[step.id].quantity)
    return Ask(_("Retake: {step}", step=step_name(step)), text, [Field("reason", _("Reason"), longest=500)], go)


def accepting(live: LiveTrial, candidates: tuple[Value, ...]) -> Pick[int]:
    options = [(f"{each.quantity}   {say(doubt_name(each.reason))}", each.seq) for each in reversed(candidates)]
    text = _("Accept one only if you saw that it was right.")
    return Pick(_("Accept a value in doubt"), options, lambda seq: live.send(c.Accept(candidate=seq)), text)


def noting(live: LiveTrial) -> Ask:
    field = Field("text", _("Note"), longest=2000)
    return _ask(live, _("Add a note"), "", [field], lambda texts: c.Note(text=texts["text"]))


def numbering_tin(live: LiveTrial) -> Ask:
    field = Field("number", _("Tin number"), longest=20)
    text = _("The number stamped on this step's tin.")
    return _ask(live, _("Tin number"), text, [field], lambda texts: c.Tin(number=texts["number"]))


def container(live: LiveTrial, section: Section) -> Ask:
    async def go(texts: Texts) -> Message | None:
        if texts["value"]:
            return await live.ask(c.Container(value=texts["value"]))
        live.send(c.Container())
        return None

    field = Field("value", _("Value ({unit})", unit=live.bare_unit(section)), longest=40)
    text = _("Leave this blank to weigh the empty container next. Or type its mass; 0 means no container.")
    return Ask(_("{what}, for: {section}", what=_("Container"), section=section_name(section)), text, [field], go)


def checking(live: LiveTrial) -> Ask:
    rig = live.trial.rig
    names = [name for name in live.snapshot.instruments if rig[name]["measures"] != [Section.MOISTURE]]
    armed = live.lane.instrument if live.lane else None
    times = {"": _("automatic"), "before": _("before measuring"), "after": _("after measuring")}
    fields = [
        Field("nominal", _("Known value"), hint=_("such as 10 kg; blank takes the instrument's own"), longest=40),
        Field("when", _("When"), "", options=times),
    ]
    if names:
        options = {name: name for name in names}
        fields.append(Field("instrument", _("Instrument"), armed if armed in options else names[0], options=options))

    async def go(texts: Texts) -> Message | None:
        name = texts.get("instrument")
        if name and name != armed:
            live.focus_on(rig[name]["measures"][0])
        when = texts["when"]
        check = c.CheckWith(
            nominal=texts["nominal"] or None,
            instrument=name,
            when="before" if when == "before" else "after" if when == "after" else None,
        )
        return await live.ask(check)

    text = _("The next reading is of a test mass or a gauge block, and goes in the record.")
    return Ask(_("Check an instrument"), text, fields, go)


def taring(live: LiveTrial) -> Confirm:
    text = _("What is on the scale now will be taken off every later reading. Undo cannot take a tare back.")
    return Confirm(_("Tare the scale?"), text, Message("Tare"), lambda: live.send(c.Tare()))


def zeroing(live: LiveTrial) -> Confirm:
    text = _("Take everything off first: its present reading becomes zero. Undo cannot take that back.")
    return Confirm(_("Zero the instrument?"), text, Message("Zero"), lambda: live.send(c.Zero()))
