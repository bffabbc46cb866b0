"""The measuring screen's keys: all that work, and the few that the moment calls for."""

from acquisition.control.navigation import empty_tin_in_doubt
from acquisition.control.reopening import last_closed
from acquisition.control.snapshot import LaneView, Phase
from acquisition.procedure.steps import WEIGHED_IN_LOADS, Section
from acquisition.record.questions import Question
from acquisition.record.trial import Trial
from acquisition.tui.instruments.cautions import EQUIPMENT
from acquisition.tui.live import LiveTrial
from acquisition.tui.page import CONFIRM, EXPORT, HELP, OPTIONS, REDO, REPORT, REVIEW, UNDO
from acquisition.tui.screens.command_dialogs import as_meant
from acquisition.tui.shortcuts import Shortcut
from devices.messages import Message

# In the footer, besides those for going elsewhere and for the list of all.
_MOST_OFFERED = 4

_ACCEPT = Shortcut("a", Message("Accept"), "accept", Message("Accept a value in doubt"))
_LOOK = Shortcut("v", Message("Correct"), "review_question", Message("Review the value in question"))
_CLOSE = Shortcut("enter", Message("Close"), "send('close')", Message("Close the loads: they add up to the value"))
_CAPTURE = Shortcut("space", Message("Capture"), "send('capture')", Message("Capture the next steady reading"))
_PAUSE = Shortcut("p", Message("Pause"), "send('pause')", Message("Pause: ignore the instrument"))
_RESUME = Shortcut("p", Message("Resume"), "send('resume')")
_TYPE = Shortcut("t", Message("Type"), "type", Message("Type this step's value, or one load"))
_TIN = Shortcut("i", Message("Tin number"), "ask('numbering_tin')", Message("Give this step's tin its number"))
_GOTO = Shortcut("g", Message("Go to"), "goto", Message("Go to another step, or skip this section"))
_SKIP = Shortcut("s", Message("Skip"), "send('skip')", Message("Skip this step for now"))
_REOPEN = Shortcut(
    "e", Message("Reopen"), "send('reopen')", Message("Reopen the last value, and take later loads back")
)
_PHONES = Shortcut("j", Message("Phones"), "phones", Message("Let a phone join the trial, or remove one"))
_DETAILS = Shortcut("d", Message("Details"), "details", Message("The trial's details and working conditions"))
_LINKS = Shortcut("l", Message("Links"), "health", Message("Show how each instrument is doing"))
_LEAVE = Shortcut("q", Message("Leave"), "leave", Message("Leave the trial; it can be resumed"))
_CREW = (
    Shortcut("right", Message("Next section"), "lane(1)", Message("Give the keys to the next section")),
    Shortcut("left", Message("Previous section"), "lane(-1)", Message("Give the keys to the previous section")),
    Shortcut("h", Message("Pause all"), "pause_all", Message("Pause or resume every section")),
)
_OTHERS = (
    *(_GOTO, _SKIP, _PHONES, REDO),
    Shortcut("n", Message("Note"), "ask('noting')", Message("Add a note")),
    _DETAILS,
    Shortcut("c", Message("Container"), "container", Message("Weigh or type the empty container")),
    Shortcut("z", Message("Zero"), "ask('zeroing')", Message("Zero the instrument")),
    Shortcut("b", Message("Tare"), "ask('taring')", Message("Tare the scale")),
    Shortcut("k", Message("Check"), "ask('checking')", Message("Check with a test mass or a gauge block")),
    Shortcut("w", Message("Switch"), "send('switch')", Message("Switch to the section's other instrument")),
    *(_LINKS, _TIN, EQUIPMENT, REPORT, EXPORT, OPTIONS, _LEAVE),
    Shortcut("escape", _LEAVE.label, "leave", _LEAVE.help),
    HELP,
)


def working(live: LiveTrial) -> tuple[Shortcut, ...]:
    pause = _RESUME if live.lane and live.lane.phase is Phase.PAUSED else _PAUSE
    crew = _CREW if len(live.snapshot.lanes) > 1 else ()
    return (_CAPTURE, _CLOSE, _REOPEN, UNDO, _ACCEPT, _TYPE, REVIEW, pause, *crew, *_OTHERS)


def after_answers(question: Question | None, keys: tuple[Shortcut, ...]) -> tuple[Shortcut, ...]:
    if question is None:
        return keys
    mend = as_meant(question) if question.meant else _LOOK
    return (mend, CONFIRM, *(each for each in keys if each.key != mend.key))


def called_for(live: LiveTrial, question: Question | None, *, phones_wait: bool) -> tuple[Shortcut, ...]:
    """The likeliest first."""
    trial = live.trial
    if live.lane is None or live.snapshot.finished:
        wanted = dict.fromkeys((REPORT, REVIEW, _DETAILS, EXPORT), True)
    else:
        wanted = _while_measuring(live, live.lane, phones_wait=phones_wait)
    keys = after_answers(question, tuple(key for key, now in wanted.items() if now))
    more_to_do = any(step.id not in trial.values for step in trial.steps)
    return (*keys[:_MOST_OFFERED], *(_GOTO,) * more_to_do, _LEAVE, HELP)


def _while_measuring(live: LiveTrial, lane: LaneView, *, phones_wait: bool) -> dict[Shortcut, bool]:
    trial, step = live.trial, lane.step.id if lane.step else ""
    wired = lane.instrument is not None and lane is not live.gauge_lane
    unplugged = lane.instrument is not None and not live.snapshot.instruments[lane.instrument].up
    begun = bool(trial.values or trial.loads)
    return {
        _RESUME: lane.phase is Phase.PAUSED,
        # With no step, a check or a container is to be weighed.
        _SKIP: bool(empty_tin_in_doubt(trial, lane.step)) if lane.step else lane.phase is not Phase.DONE,
        _ACCEPT: step in trial.candidates,
        _CREW[0]: len(live.snapshot.lanes) > 1,
        _CLOSE: step in trial.loads,
        _CAPTURE: wired and not unplugged and trial.rig.get(lane.instrument or "", {}).get("trigger") == "key",
        _LINKS: unplugged,
        _TYPE: unplugged or lane.instrument is None,
        UNDO: begun,
        _REOPEN: _has_just_closed(trial, lane),
        _TIN: lane.section is Section.TINS,
        _PHONES: phones_wait or not begun,
        REVIEW: begun,
    }


def _has_just_closed(trial: Trial, lane: LaneView) -> bool:
    last = last_closed(trial, lane.sections) if lane.section in WEIGHED_IN_LOADS else None
    return bool(last and trial.values[last.id].loads)
