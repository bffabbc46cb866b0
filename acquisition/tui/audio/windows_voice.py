"""Windows' own voices, through one PowerShell that lives as long as we do, since each takes seconds to start."""

import subprocess
import sys
import threading
from collections.abc import Sequence
from contextlib import suppress

from acquisition.tui.audio.player import NO_WINDOW

# Each line on stdin is a language and a sentence, which cuts the last sentence short.
_SCRIPT = (
    "Add-Type -AssemblyName System.Speech; $speaker = New-Object System.Speech.Synthesis.SpeechSynthesizer; "
    "$lines = New-Object IO.StreamReader([Console]::OpenStandardInput(), [Text.Encoding]::UTF8); "
    "while ($line = $lines.ReadLine()) { $language, $text = $line -split ' ', 2; $speaker.SpeakAsyncCancelAll(); "
    "if ($language -ne $chosen) { $chosen = $language; $voice = $speaker.GetInstalledVoices() | Where-Object "
    "{ $_.Enabled -and $_.VoiceInfo.Culture.TwoLetterISOLanguageName -eq $language } | Select-Object -First 1; "
    "if ($voice) { $speaker.SelectVoice($voice.VoiceInfo.Name) } }; $null = $speaker.SpeakAsync($text) }"
)
COMMAND = ("powershell", "-NoProfile", "-NonInteractive", "-InputFormat", "None", "-Command", _SCRIPT)
_VOICES = r"SOFTWARE\Microsoft\Speech\Voices\Tokens"
# The low ten bits of a Windows language code, which leave the country out.
_LANGUAGES = {0x04: "zh", 0x09: "en"}


def voice_languages() -> set[str]:
    """Those of ours in which Windows has a voice."""
    found = set[str]()
    if sys.platform == "win32":
        import winreg

        with suppress(OSError), winreg.OpenKey(winreg.HKEY_LOCAL_MACHINE, _VOICES) as voices:
            for index in range(winreg.QueryInfoKey(voices)[0]):
                name = winreg.EnumKey(voices, index)
                with suppress(OSError, ValueError, KeyError), winreg.OpenKey(voices, rf"{name}\Attributes") as voice:
                    codes = str(winreg.QueryValueEx(voice, "Language")[0])
                    found.add(_LANGUAGES[int(codes.partition(";")[0], 16) & 0x3FF])
    return found


class WindowsVoice:
    """`say` may wait for the pipe, so it belongs on a player's thread. `close` may come from any."""

    def __init__(self, command: Sequence[str] = COMMAND) -> None:
        self._command = command
        self._lock = threading.Lock()
        self._child: subprocess.Popen[bytes] | None = None
        self._closed = False

    def say(self, line: bytes, language: str) -> None:
        with suppress(OSError, ValueError):
            with self._lock:
                if not self._closed and (self._child is None or self._child.poll() is not None):
                    self._stop()
                    quiet = subprocess.DEVNULL
                    self._child = subprocess.Popen(
                        self._command, 0, stdin=subprocess.PIPE, stdout=quiet, stderr=quiet, creationflags=NO_WINDOW
                    )
                pipe = self._child.stdin if self._child else None
            if pipe:
                pipe.write(f"{language} ".encode() + line)

    def close(self) -> None:
        with self._lock:
            self._closed = True
            self._stop()

    def _stop(self) -> None:
        child, self._child = self._child, None
        if child:
            with suppress(OSError), child:
                child.kill()
