"""Speaks through the system's own voice. The text goes on stdin, never in a command."""

import re
import shutil
import sys

from acquisition.tui.audio.player import Player
from acquisition.tui.audio.windows_voice import WindowsVoice, voice_languages
from devices.messages import Message

# What the engines would read as their own commands: [[rate 50]], <tags>, and speech-dispatcher's !-!.
_ENGINE_COMMANDS = re.compile(r"[\[\]<>\x00-\x1f]|!-!")
_ON_WINDOWS = sys.platform == "win32"


def spoken_line(text: str) -> bytes:
    return _ENGINE_COMMANDS.sub(" ", text).encode(errors="replace") + b"\n"


def _programs(language: str) -> list[tuple[str, ...]]:
    """The ways to say a sentence other than on Windows, best first."""
    if sys.platform == "darwin":
        return [("say", "-v", "Tingting")] * (language == "zh") + [("say",)]
    return [
        ("espeak-ng", "-v", "cmn" if language == "zh" else "en", "--stdin"),
        ("spd-say", "--wait", "--language", language, "--pipe-mode"),
    ]


def missing_voice(language: str) -> Message | None:
    """Why this language cannot be spoken here, if it cannot."""
    if _ON_WINDOWS:
        lacking = Message("Windows has no voice for this language. Add one in Settings, Time & language, Speech.")
        return None if language in voice_languages() else lacking
    found = any(shutil.which(program[0]) for program in _programs(language))
    return None if found else Message("This computer has no voice. Install espeak-ng.")


class Speech:
    def __init__(self) -> None:
        self._player, self._windows = Player(interrupt=True), WindowsVoice()

    def say(self, text: str, language: str) -> None:
        line = spoken_line(text)

        def speak() -> None:
            if _ON_WINDOWS:
                self._windows.say(line, language)
            else:
                any(self._player.run(program, line) for program in _programs(language))

        self._player.do(speak)

    def close(self) -> None:
        self._windows.close()
        self._player.close()
