"""Shortcuts: what a key does on a screen, and its words in the footer and under `?`."""

import unicodedata
from dataclasses import dataclass

from textual.events import Key

from acquisition.language import _
from devices.messages import Message

# Twins that a Chinese input method does not swallow or change.
_TWINS = {"f1": "?", "、": "/", " ": "space", "ctrl+j": "enter"}


@dataclass(frozen=True, slots=True)
class Shortcut:
    # A lower-case letter, a sign, or Textual's name for the key. Never a digit: a keyboard gauge types those.
    key: str
    label: Message
    # The screen's `action_` method, as in a Textual binding.
    action: str
    # For the list under `?`, where the label alone says too little.
    help: Message | None = None

    @property
    def cap(self) -> str:
        """The key as the keyboard names it."""
        names = {
            "space": _("Space"),
            "enter": _("Enter"),
            "escape": "Esc",
            "left": _("Left"),
            "right": _("Right"),
            "up": _("Up"),
            "down": _("Down"),
        }
        return names.get(self.key) or self.key.title()


# It works on every screen, and in a text field.
SUPPORT = Shortcut("f12", Message("Support"), "app.support", Message("Save a file for support"))


def key_name(event: Key) -> str:
    """The same name with Caps Lock on, and for a full-width letter."""
    name = unicodedata.normalize("NFKC", typed(event) or event.key).lower()
    return _TWINS.get(name, name)


def typed(event: Key) -> str:
    """The character that the key writes, if any. Python does not count a full-width space as printable."""
    if not event.character or "ctrl+" in event.key or "alt+" in event.key:
        return ""
    return event.character if event.is_printable or event.character == "\u3000" else ""
