"""Language, theme, sound, speech and crew. Each takes effect at once, and is remembered."""

from textual.app import ComposeResult
from textual.containers import VerticalScroll

from acquisition.control.cues import Cue
from acquisition.language import _, current_language
from acquisition.tui.audio.speech import missing_voice
from acquisition.tui.dialogs import NEXT_FIELD
from acquisition.tui.page import BACK, CHANGE, Dialog
from acquisition.tui.shortcuts import Shortcut
from acquisition.tui.widgets.fields import Field
from devices.messages import Message


def crew_field(crew: bool) -> Field:
    options = {"off": _("One section at a time"), "on": _("Crew: side by side")}
    return Field("crew", _("Way of working"), "on" if crew else "off", options=options)


class OptionsDialog(Dialog[None]):
    SHORTCUTS = (*NEXT_FIELD, Shortcut("enter", Message("OK"), "dismiss"), CHANGE, BACK)

    def heading(self) -> str:
        return _("Options")

    def offered(self) -> tuple[Shortcut, ...]:
        return (CHANGE, NEXT_FIELD[0], BACK)

    def body(self) -> ComposeResult:
        chosen, switch = self.app.preferences, {"on": _("On"), "off": _("Off")}
        themes = {"dark": _("Dark"), "sunlight": _("Sunlight")}
        # Each language names itself, so that it can be found from the other.
        self._fields = [
            Field("language", "语言 Language", current_language(), options={"zh": "中文", "en": "English"}),
            Field("theme", _("Theme"), self.app.theme, options=themes),
            Field("sound", _("Sounds"), "on" if chosen.sound else "off", options=switch),
            Field("speech", _("Speech"), "on" if chosen.speech else "off", options=switch),
            *([] if self.app.live else [crew_field(chosen.crew)]),
        ]
        with VerticalScroll(classes="inside", can_focus=False):
            yield from self._fields

    def on_choice_changed(self) -> None:
        app, before = self.app, self.app.preferences
        fields = {field.key: field for field in self._fields}
        switches = {name: fields[name].value == "on" for name in ("sound", "speech", "crew") if name in fields}
        app.prefer(theme=fields["theme"].value, **switches)
        if switches["sound"] and not before.sound:
            app.announcer.sounds.play(Cue.SAVED)
        if switches["speech"] and not before.speech:
            app.announcer.speech.say(_("Speech is on"), current_language())
        fields["speech"].complain(missing_voice(fields["language"].value) if switches["speech"] else None)
        app.call_later(app.change_language, fields["language"].value)
