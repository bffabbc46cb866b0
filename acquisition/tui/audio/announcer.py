"""Turns a trial's events into sounds and speech. It runs on the trial's thread, and never waits."""

import re
import time
from collections.abc import Callable

from acquisition.control.cues import Cue, cue_for
from acquisition.control.events import Event, EventKind
from acquisition.language import _, current_language, say
from acquisition.tui.alerts import Alerts
from acquisition.tui.audio.sounds import Sounds
from acquisition.tui.audio.speech import Speech
from acquisition.tui.preferences import Preferences
from devices.messages import Message

_SILENT = (EventKind.TRIAL, EventKind.LINK, EventKind.TROUBLE, EventKind.WARNING, EventKind.STEADY, EventKind.DONE)
_QUANTITY = re.compile(r"(\d+(?:\.\d+)?) (kg|g|cm|mm|m|%)(?:vol|dry|wet)?(?![A-Za-z])")
# Events this close together are one breath: the value just saved, then the next step.
_BREATH_SECONDS = 0.3
# A loose cable or a gusty zero is not sounded again within this time.
_QUIET_SECONDS = 30


def words_for(event: Event, alert: Message | None) -> str:
    """A saved value is only its figure, to be quick. Units are spelled out."""
    if alert:
        text = say(alert)
    elif event.kind in (EventKind.LOAD, EventKind.CAPTURED):
        text = f"{event.fields['value']} {event.fields['unit']}"
        text = _("Total {value}", value=text) if cue_for(event) is Cue.CLOSED else text
    else:
        text = say(event.message) if event.message and event.kind not in _SILENT else ""
    return _QUANTITY.sub(lambda match: say(_spelled(match[1], match[2])), text)


def _spelled(value: str, unit: str) -> Message:
    return {
        "kg": Message("{value} kilograms", value=value),
        "g": Message("{value} grams", value=value),
        "cm": Message("{value} centimetres", value=value),
        "mm": Message("{value} millimetres", value=value),
        "m": Message("{value} metres", value=value),
        "%": Message("{value} percent", value=value),
    }[unit]


class Announcer:
    def __init__(self, preferences: Callable[[], Preferences], bell: Callable[[], object]) -> None:
        self._preferences = preferences
        self.sounds, self.speech = Sounds(bell), Speech()
        self._breath: list[str] = []
        self._spoke = 0.0
        self._alerts = Alerts()
        # When each matter was last sounded.
        self._sounded: dict[tuple[object, ...], float] = {}

    def hear(self, event: Event) -> None:
        if "via" in event.fields:
            # The phone sounds it. Here it would seem to be about the load on the scale.
            return
        preferences, alert = self._preferences(), self._fresh_alert(event)
        if preferences.sound and (cue := Cue.ALERT if alert else cue_for(event)):
            self.sounds.play(cue)
        if preferences.speech and (words := words_for(event, alert)):
            now = time.monotonic()
            self._breath = [*self._breath[-2:], words] if now - self._spoke < _BREATH_SECONDS else [words]
            self._spoke = now
            self.speech.say(". ".join(self._breath), current_language())

    def _fresh_alert(self, event: Event) -> Message | None:
        """Every withdrawal is news, and so is a warning about the next load."""
        if cue_for(event) not in (None, Cue.STEADY):
            self._sounded = {key: at for key, at in self._sounded.items() if key[0] is not EventKind.WARNING}
        alert, now = self._alerts.raised_by(event), time.monotonic()
        if alert and event.kind is not EventKind.UNDONE:
            matter = (event.kind, *map(event.fields.get, ("instrument", "reason", "port")))
            if now - self._sounded.get(matter, float("-inf")) < _QUIET_SECONDS:
                return None
            self._sounded[matter] = now
        return alert

    def refuse(self) -> None:
        if self._preferences().sound:
            self.sounds.play(Cue.NOT_SAVED)

    def close(self) -> None:
        self.sounds.close()
        self.speech.close()
