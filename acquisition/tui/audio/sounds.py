"""The five sounds, made in code and played by whatever the system has."""

import io
import math
import struct
import sys
import tempfile
import threading
import time
import wave
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from pathlib import Path

from acquisition.control.cues import Cue
from acquisition.tui.audio.player import Player

_RATE = 22_050
_FADE_SECONDS = 0.008
# The quiet before an alert, which parts it from the sound that came with it.
_PAUSE_SECONDS = 0.35


# A bell has one pitch, so it counts.
_BELLS = {Cue.STEADY: 1, Cue.SAVED: 2, Cue.CLOSED: 3, Cue.NOT_SAVED: 5, Cue.ALERT: 8}


@cache
def recording(cue: Cue) -> bytes:
    """A WAV file. Low notes are made harsh, since a laptop's speaker loses their fundamental."""
    samples = []
    for pitch, seconds in cue.value:
        for index in range(int(seconds * _RATE)):
            at = index / _RATE
            level = math.sin(2 * math.pi * pitch * at)
            if cue in (Cue.NOT_SAVED, Cue.ALERT):
                level = math.tanh(4 * level)
            samples.append(int(28_000 * level * min(1, at / _FADE_SECONDS, (seconds - at) / _FADE_SECONDS)))
        samples += [0] * (_RATE // 40)
    file = io.BytesIO()
    with wave.open(file, "wb") as sound:
        sound.setparams((1, 2, _RATE, 0, "NONE", ""))
        sound.writeframes(struct.pack(f"={len(samples)}h", *samples))
    return file.getvalue()


class Sounds:
    """Of the sounds that wait, only the latest is played. An alert displaces none and is never lost: it comes last."""

    def __init__(self, bell: Callable[[], object]) -> None:
        self._bell = bell
        self._player = Player(interrupt=False)
        self._changed = threading.Condition()
        self._next: Cue | None = None
        self._is_alert_due = False

    def play(self, cue: Cue) -> None:
        with self._changed:
            if cue is Cue.ALERT:
                self._is_alert_due = True
            else:
                self._next = cue
                self._changed.notify()
        self._player.do(self._play_due)

    def close(self) -> None:
        with self._changed:
            self._next, self._is_alert_due = None, False
        self._player.close()

    def _play_due(self) -> None:
        while cue := self._take():
            self._sound(cue)

    def _take(self) -> Cue | None:
        with self._changed:
            if self._is_alert_due:
                self._changed.wait_for(lambda: self._next, _PAUSE_SECONDS)
            cue, self._next = self._next, None
            if cue is None and self._is_alert_due:
                cue, self._is_alert_due = Cue.ALERT, False
            return cue

    def _sound(self, cue: Cue) -> None:
        with suppress(OSError, RuntimeError):
            if self._through_speaker(recording(cue)):
                return
        for _ring in range(_BELLS[cue]):
            self._bell()
            time.sleep(0.15)

    def _through_speaker(self, sound: bytes) -> bool:
        if sys.platform == "win32":
            import winsound

            winsound.PlaySound(sound, winsound.SND_MEMORY | winsound.SND_NODEFAULT)
            return True
        if sys.platform == "darwin":
            with tempfile.TemporaryDirectory() as folder:
                (file := Path(folder, "cue.wav")).write_bytes(sound)
                return self._player.run(["afplay", str(file)])
        return self._player.run(["paplay"], sound) or self._player.run(["aplay", "-q"], sound)
