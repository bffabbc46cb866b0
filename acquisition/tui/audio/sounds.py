"""The four sounds, made in code and played by whatever the system has."""

import io
import math
import struct
import sys
import tempfile
import time
import wave
from collections.abc import Callable
from contextlib import suppress
from enum import Enum
from functools import cache
from pathlib import Path

from acquisition.tui.audio.player import Player

_RATE = 22_050
_FADE_SECONDS = 0.008


class Cue(Enum):
    """Each note's pitch in Hz and length in seconds. They differ in count and direction, for wind hides pitch."""

    STEADY = ((1175, 0.09),)
    SAVED = ((1047, 0.10), (1568, 0.18))
    CLOSED = ((1047, 0.11), (1319, 0.11), (1568, 0.11), (2093, 0.30))
    NOT_SAVED = ((466, 0.28), (370, 0.28), (294, 0.45))


# A bell has one pitch, so it counts.
_BELLS = {Cue.STEADY: 1, Cue.SAVED: 2, Cue.CLOSED: 3, Cue.NOT_SAVED: 5}


@cache
def recording(cue: Cue) -> bytes:
    """A WAV file. Low notes are made harsh, since a laptop's speaker loses their fundamental."""
    samples = []
    for pitch, seconds in cue.value:
        for index in range(int(seconds * _RATE)):
            at = index / _RATE
            level = math.sin(2 * math.pi * pitch * at)
            if cue is Cue.NOT_SAVED:
                level = math.tanh(4 * level)
            samples.append(int(28_000 * level * min(1, at / _FADE_SECONDS, (seconds - at) / _FADE_SECONDS)))
        samples += [0] * (_RATE // 40)
    file = io.BytesIO()
    with wave.open(file, "wb") as sound:
        sound.setparams((1, 2, _RATE, 0, "NONE", ""))
        sound.writeframes(struct.pack(f"={len(samples)}h", *samples))
    return file.getvalue()


class Sounds:
    def __init__(self, bell: Callable[[], object]) -> None:
        self._bell = bell
        self._player = Player(interrupt=False)

    def play(self, cue: Cue) -> None:
        self._player.do(lambda: self._sound(cue))

    def close(self) -> None:
        self._player.close()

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
