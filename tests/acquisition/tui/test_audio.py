import io
import os
import queue
import sys
import threading
import time
import wave

import pytest

from acquisition.control import commands as c
from acquisition.control.cues import Cue
from acquisition.language import set_language
from acquisition.tui.audio.announcer import Announcer
from acquisition.tui.audio.player import Player
from acquisition.tui.audio.sounds import Sounds, recording
from acquisition.tui.audio.speech import Speech, missing_voice, spoken_line
from acquisition.tui.audio.windows_voice import WindowsVoice
from acquisition.tui.preferences import Preferences
from tests.acquisition.tui.scenes import Scene

posix = pytest.mark.skipif(sys.platform != "linux", reason="stands shell scripts in for Linux's players")


def overheard(scene, **preferences):
    cues, words = [], []
    announcer = Announcer(lambda: Preferences(**preferences), bell=print)
    announcer.sounds.play = cues.append
    announcer.speech.say = lambda text, _language: words.append(text)
    scene.listen(announcer.hear)
    return cues, words


def test_what_a_phone_saves_is_not_sounded_beside_the_scale(data):
    scene = Scene(data).fill("soil.1.total")
    cues, _words = overheard(scene)
    scene.do(c.Type(value="65", step="soil.2.total", via="phone 1"))
    scene.do(c.Type(value="66", step="soil.3.total"))
    assert (cues, "soil.2.total" in scene.snapshot.trial.values) == ([Cue.SAVED], True)


def test_steady_saved_closed_and_not_saved_each_have_their_sound(data):
    scene = Scene(data).fill("soil.1.total")
    cues, words = overheard(scene)
    scene.weigh("platform", "21.35")
    scene.do(c.Close())
    scene.read("platform", "5.00", "9.00", "3.00", "8.00", "4.00", "9.00", "2.00", frames=3)
    scene.read("platform", "0.00", frames=25)
    assert cues == [Cue.STEADY, Cue.SAVED, Cue.CLOSED, Cue.NOT_SAVED]
    assert words == []


def test_the_sounds_are_playable_and_differ_in_length():
    lengths = set()
    for cue in Cue:
        with wave.open(io.BytesIO(recording(cue))) as sound:
            lengths.add(round(sound.getnframes() / sound.getframerate(), 1))
    assert len(lengths) == len(Cue)


@pytest.mark.parametrize(
    ("language", "value", "task"), [("en", "412 grams", "buried straw"), ("zh", "412 克", "耕层内")]
)
def test_the_value_and_the_next_step_are_spoken_in_one_breath(data, monkeypatch, language, value, task):
    set_language(language)
    monkeypatch.setattr("acquisition.tui.audio.announcer._BREATH_SECONDS", 100)
    scene = Scene(data).fill("straw.1.surface")
    cues, words = overheard(scene, sound=False, speech=True)
    scene.weigh("bench", "412")
    assert words[-1].startswith(value)
    assert task in words[-1]
    assert cues == []


def test_spoken_text_is_one_line_with_no_command_to_the_engine():
    assert spoken_line("-x $(word)\r\n[[rate 1]] <b>").split() == [b"-x", b"$(word)", b"rate", b"1", b"b"]
    assert spoken_line("one\ntwo") == b"one two\n"


def test_on_windows_one_process_says_every_sentence_and_one_that_died_is_replaced(tmp_path):
    script = (
        "import os, pathlib, sys\n"
        "for number, line in enumerate(sys.stdin.buffer):\n"
        "    (draft := pathlib.Path(sys.argv[1], 'draft')).write_bytes(line)\n"
        "    draft.rename(draft.with_name(f'{line[:2].decode()}-{number}'))"
    )
    voice = WindowsVoice([sys.executable, "-c", script, str(tmp_path)])
    voice.say(spoken_line("412 克"), "zh")
    voice.say(spoken_line("合计"), "zh")
    assert [contents(tmp_path / name).decode() for name in ("zh-0", "zh-1")] == ["zh 412 克\n", "zh 合计\n"]
    voice._child.kill()
    voice._child.wait()
    voice.say(spoken_line("again"), "en")
    assert contents(tmp_path / "en-0") == b"en again\n"
    child = voice._child
    voice.close()
    voice.say(spoken_line("too late"), "en")
    assert (child.poll() is None, voice._child) == (False, None)


def test_windows_with_only_an_english_voice_says_that_chinese_needs_one(monkeypatch):
    monkeypatch.setattr("acquisition.tui.audio.speech._ON_WINDOWS", True)
    monkeypatch.setattr("acquisition.tui.audio.speech.voice_languages", lambda: {"en"})
    assert missing_voice("en") is None
    assert "Add one in Settings" in str(missing_voice("zh"))


def stand_in(folder, monkeypatch, **scripts):
    for name, script in scripts.items():
        (file := folder / name.replace("_", "-")).write_text(f"#!/bin/sh\nPATH={os.defpath}\n{script}\n")
        file.chmod(0o755)
    monkeypatch.setenv("PATH", str(folder))


def contents(file):
    while not file.exists():
        time.sleep(0.01)
    return file.read_bytes()


@posix
def test_a_player_that_fails_gives_way_to_the_next(tmp_path, monkeypatch):
    stand_in(tmp_path, monkeypatch, paplay="exit 1", aplay=f"cd '{tmp_path}'; cat > part; mv part heard")
    sounds = Sounds(bell=print)
    sounds.play(Cue.SAVED)
    assert contents(tmp_path / "heard") == recording(Cue.SAVED)
    sounds.close()


@posix
def test_with_no_player_the_bell_rings(tmp_path, monkeypatch):
    stand_in(tmp_path, monkeypatch)
    rings = []
    sounds = Sounds(bell=lambda: rings.append(1))
    sounds.play(Cue.SAVED)
    while not rings:
        time.sleep(0.01)
    sounds.close()
    assert len(rings) == 2


@posix
def test_new_words_cut_off_the_old(tmp_path, monkeypatch):
    stand_in(tmp_path, monkeypatch, espeak_ng=f"read word; : > '{tmp_path}'/$word; exec sleep 1000")
    monkeypatch.setattr("acquisition.tui.audio.player._LONGEST_SECONDS", 1000)
    speech = Speech()
    for word in ("first", "second"):
        speech.say(word, "en")
        contents(tmp_path / word)
    speech.close()


def test_of_jobs_that_wait_only_the_latest_is_done():
    player, done, release = Player(interrupt=False), queue.Queue(), threading.Event()
    player.do(lambda: (done.put("slow"), release.wait()))
    assert done.get() == "slow"
    for name in ("stale", "latest"):
        player.do(lambda name=name: done.put(name))
    release.set()
    assert done.get() == "latest"
    player.close()
    assert done.empty()
