"""Speaks through the system's own voice. The text goes on stdin or in the environment, never in a command."""

import os
import re
import shutil
import sys
from dataclasses import dataclass, field

from acquisition.tui.audio.player import Player

_SAPI = (
    "Add-Type -AssemblyName System.Speech; $s = New-Object System.Speech.Synthesis.SpeechSynthesizer; "
    "$v = $s.GetInstalledVoices() | Where-Object { $_.Enabled -and "
    "$_.VoiceInfo.Culture.TwoLetterISOLanguageName -eq $env:FIELDGAUGE_VOICE } | Select-Object -First 1; "
    "if ($v) { $s.SelectVoice($v.VoiceInfo.Name) }; $s.Speak($env:FIELDGAUGE_SAY)"
)
# What the engines would read as their own commands: [[rate 50]], <tags>, and speech-dispatcher's !-!.
_ENGINE_COMMANDS = re.compile(r"[\[\]<>\x00-\x1f]|!-!")


@dataclass(frozen=True, slots=True)
class Utterance:
    command: tuple[str, ...]
    stdin: bytes = b""
    environment: dict[str, str] = field(default_factory=dict)


def utterances(text: str, language: str, platform: str = sys.platform) -> list[Utterance]:
    """The ways to say it on this system, best first."""
    text = _ENGINE_COMMANDS.sub(" ", text)
    line = text.encode(errors="replace") + b"\n"
    if platform == "win32":
        command = ("powershell", "-NoProfile", "-NonInteractive", "-Command", _SAPI)
        return [Utterance(command, environment={"FIELDGAUGE_SAY": text, "FIELDGAUGE_VOICE": language})]
    if platform == "darwin":
        return [Utterance(("say", "-v", "Tingting"), line)] * (language == "zh") + [Utterance(("say",), line)]
    return [
        Utterance(("espeak-ng", "-v", "cmn" if language == "zh" else "en", "--stdin"), line),
        Utterance(("spd-say", "--wait", "--language", language, "--pipe-mode"), line),
    ]


def can_speak() -> bool:
    return any(shutil.which(way.command[0]) for way in utterances("", "en"))


class Speech:
    def __init__(self) -> None:
        self._player = Player(interrupt=True)

    def say(self, text: str, language: str) -> None:
        def speak() -> None:
            for way in utterances(text, language):
                if self._player.run(way.command, way.stdin, os.environ | way.environment):
                    return

        self._player.do(speak)

    def close(self) -> None:
        self._player.close()
