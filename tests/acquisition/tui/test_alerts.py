"""Warnings, trouble, a lost link and a withdrawn value are heard once, and can be read afterwards."""

import queue
import threading

import pytest

from acquisition.control import commands as c
from acquisition.control.cues import Cue
from acquisition.language import _, set_language
from acquisition.tui import notices
from acquisition.tui.audio import announcer
from acquisition.tui.audio.sounds import Sounds
from devices.messages import Message
from devices.readings import LinkChange, Trouble
from tests.acquisition.tui.scenes import INSTRUMENTS, Scene, opened
from tests.acquisition.tui.test_audio import overheard
from tests.acquisition.tui.test_looks import whole

GONE = Message("The port has gone")


def plug(scene, name, *states):
    for up in states:
        scene.hear(LinkChange(name, up, scene.now, None if up else GONE))


def with_a_bucket(data):
    scene = Scene(data, INSTRUMENTS | {"platform": INSTRUMENTS["platform"] | {"container": "1.2 kg"}})
    scene.fill("soil.1.total")
    for mass in ("23.20", "22.10", "24.40"):
        scene.weigh("platform", mass)
    return scene


def tare_a_bucket(scene):
    """It seems to be lifted, and is saved. When it really is lifted, the scale goes below zero."""
    scene.weigh("bench", "850")
    scene.read("bench", "-850", frames=40)


def test_an_alert_follows_the_sound_that_it_came_with_and_neither_is_lost():
    heard, release, sounds = queue.Queue(), threading.Event(), Sounds(bell=print)
    sounds._sound = lambda cue: (heard.put(cue), release.wait())
    sounds.play(Cue.STEADY)
    assert heard.get() is Cue.STEADY
    for cue in (Cue.ALERT, Cue.CLOSED, Cue.ALERT):
        sounds.play(cue)
    release.set()
    assert [heard.get(), heard.get()] == [Cue.CLOSED, Cue.ALERT]
    sounds.play(Cue.SAVED)
    assert heard.get() is Cue.SAVED
    sounds.close()
    assert heard.empty()


def test_a_muddy_container_sounds_closed_and_then_the_alert(data):
    scene = with_a_bucket(data)
    cues, words = overheard(scene, speech=True)
    scene.weigh("platform", "1.50")
    assert cues == [Cue.STEADY, Cue.CLOSED, Cue.ALERT]
    assert any("0.30 kilograms too heavy" in each for each in words)


def test_only_fieldgauges_own_undo_sounds(data):
    scene = Scene(data).fill("straw.1.surface")
    scene.do(c.Undo())
    cues, _words = overheard(scene)
    scene.do(c.Redo())
    scene.do(c.Undo())
    scene.do(c.Redo())
    assert cues == []
    tare_a_bucket(scene)
    assert cues == [Cue.STEADY, Cue.SAVED, Cue.ALERT, Cue.NOT_SAVED]


def test_a_loose_cable_sounds_once_in_a_while_and_one_that_was_never_in_does_not(data, monkeypatch):
    scene = Scene(data)
    cues, words = overheard(scene, speech=True)
    plug(scene, "gauge", False)
    assert cues == []
    plug(scene, "bench", True, False, True, False, True)
    assert (cues, words) == ([Cue.ALERT], ["bench has lost its link."])
    scene.hear(Trouble("platform", scene.now, Message("Silent")))
    scene.hear(Trouble("platform", scene.now, None))
    assert cues == [Cue.ALERT] * 2
    monkeypatch.setattr(announcer, "_QUIET_SECONDS", 0)
    plug(scene, "bench", False)
    assert cues == [Cue.ALERT] * 3


def test_each_load_on_a_scale_that_is_not_in_use_is_pointed_out_while_it_is_on(data):
    scene = Scene(data).fill("straw.1.surface")
    cues, _words = overheard(scene)
    scene.weigh("platform", "21.35")
    scene.weigh("platform", "18.10")
    assert cues == [Cue.ALERT, Cue.NOT_SAVED] * 2


@pytest.mark.parametrize("language", ["en", "zh"])
async def test_a_warning_stays_on_the_screen_until_the_work_has_gone_on(data, language, monkeypatch):
    set_language(language)
    monkeypatch.setattr(notices, "LEAST_SECONDS", 0)
    scene = with_a_bucket(data)
    warning = "! " + {"en": "The empty container is 0.30 kg too heavy.", "zh": "空容器重了 0.30 kg。"}[language]
    async with opened(data, scene) as tester:
        scene.weigh("platform", "1.50")
        assert warning in await whole(tester)
        scene.load("platform", "9.00")
        assert warning in await whole(tester)
        scene.read("platform", "0.00", frames=25)
        assert warning not in await whole(tester)


@pytest.mark.parametrize("language", ["en", "zh"])
async def test_a_withdrawn_value_is_named_beside_its_refusal_and_in_the_review(data, language):
    set_language(language)
    scene = Scene(data).fill("straw.1.surface")
    async with opened(data, scene) as tester:
        tare_a_bucket(scene)
        withdrawn = {"en": "! Withdrawn, since the scale was tared: 850 g", "zh": "! 因秤已去皮，已作废"}[language]
        assert withdrawn in await whole(tester)
        await tester.press("v", "h")
        await tester.sees(_("the scale had been tared with its own key"))


async def test_a_scale_that_is_not_in_use_is_named_until_it_is(data):
    scene = Scene(data).fill("straw.1.surface")
    async with opened(data, scene) as tester:
        scene.weigh("platform", "21.35")
        assert "! platform: " in await whole(tester)
        scene.do(c.Goto(step="soil.1.total"))
        assert "! platform: " not in await whole(tester)


async def test_a_link_is_named_until_it_is_back_and_nothing_is_said_twice(data):
    scene = Scene(data).fill("straw.1.surface")
    async with opened(data, scene) as tester:
        plug(scene, "platform", True, False)
        assert "! platform has lost its link." in await whole(tester)
        plug(scene, "platform", True)
        plug(scene, "bench", True, False)
        text = await whole(tester)
        assert "The port has gone" in text and "lost its link" not in text
        await tester.press("v")
        plug(scene, "platform", False)
        await tester.sees("platform has lost its link.")


async def test_the_review_shows_the_zero_and_the_extension_that_went_into_a_value(data):
    gauge = INSTRUMENTS["gauge"] | {"extension": "150 mm"}
    scene = Scene(data, INSTRUMENTS | {"gauge": gauge}).fill("depth.1.bottom")
    scene.read("gauge", "160.00")
    scene.do(c.Goto(step="straw.1.surface"))
    for value, frames in (("2", 40), ("414", 30), ("2", 40)):
        scene.read("bench", value, frames=frames)
    assert (scene.values["depth.1.bottom"], scene.values["straw.1.surface"]) == ("31.000", "412")
    async with opened(data, scene, size=(140, 40)) as tester:
        await tester.press("v", "up", "h")
        await tester.sees("read as 414 g", "Zero taken off: 2 g")
        await tester.press("escape", *["up"] * 21, "h")
        await tester.sees("read as 160.00 mm", "Extension piece: 15")
