"""Jumping, skipping, moving and reopening, by their keys."""

import pytest

from acquisition.control import commands as c
from acquisition.language import set_language
from devices.readings import LinkChange
from tests.acquisition.tui.scenes import INSTRUMENTS, KEYBOARD_GAUGE, Scene, opened
from tests.acquisition.tui.test_looks import whole


async def test_a_letter_and_a_number_reach_a_step_and_so_do_the_arrows_and_the_mouse(data):
    scene = Scene(data).fill("depth.1.surface")
    ways = {
        "soil.1.total": "gk1",
        "straw.6.long": "GＪ６",
        "depth.10.bottom": "ge0",
        "depth.11.surface": [*"gd11", "enter"],
        "depth.1.surface": ["g", "d", "enter"],
        "depth.2.surface": ["g", "down", "down", "g"],
        "depth.3.surface": ["g", "right", "enter"],
        "soil.3.clods": "gl93",
    }
    async with opened(data, scene) as tester:
        for step, keys in ways.items():
            await tester.press(*keys)
            await tester.until(lambda step=step: scene.sent[-1:] == [c.Goto(step=step)])
            await tester.app.tick()
        await tester.press("g")
        await tester.click("▸.")
        await tester.until(lambda: len(scene.sent) > len(ways))
        await tester.press(*"ga2")
        await tester.sees("Retake: Soil moisture 0-10 cm, point 2")
    assert scene.sent[len(ways) :] == [c.Goto(step="soil.3.clods")]


async def test_a_number_is_a_value_until_a_letter_is_pressed_and_a_gauges_number_always_is(data):
    scene = Scene(data, KEYBOARD_GAUGE).fill("depth.1.surface")
    async with opened(data, scene) as tester:
        await tester.press("g", *"105", "enter", "k", pace=0.2)
        await tester.gauge("312", "enter")
        await tester.until(lambda: len(scene.sent) == 2)
    assert (scene.values["depth.1.surface"], scene.values["depth.1.bottom"]) == ("10.5", "31.2")


@pytest.mark.parametrize("language", ["en", "zh"])
async def test_the_most_steps_fit_the_smallest_screen_and_a_section_is_skipped(data, language):
    set_language(language)
    scene = Scene(data, moisture_method="both", moisture_points=30)
    async with opened(data, scene) as tester:
        await tester.press("g", "w", "2", *["right"] * 28)
        assert " 30" in await whole(tester)
        await tester.press("a", "s")
        await tester.until(lambda: scene.snapshot.lanes[0].section == "tins")


async def test_a_point_is_moved_from_the_review_which_then_shows_both_ends(data):
    scene = Scene(data).fill("straw.2.surface")
    async with opened(data, scene) as tester:
        await tester.press("v", "up", "m", "enter", *"j3")
        await tester.sees("Over-length straw, point 1: 190 g", "Over-length straw, point 3: no value yet")
        await whole(tester)
        await tester.press("right", "enter", *"[b]flag 3", "enter")
        await tester.sees("190 g  [moved]", "Moved to: Over-length straw, point 3.  [b]flag 3")
        await tester.press(*["down"] * 4)
        await tester.sees("Moved from: Surface straw, point 1.")
    assert [name for name in scene.values if "straw" in name] == ["straw.3.surface", "straw.3.buried", "straw.3.long"]


async def test_one_key_reopens_a_total(data):
    scene = Scene(data).fill("soil.1.total")
    scene.weigh("platform", "21.35")
    scene.do(c.Close())
    scene.weigh("platform", "19.80")
    async with opened(data, scene) as tester:
        await tester.sees(" E  Reopen")
        await tester.press("e")
        await tester.sees("weigh all the soil", "21.35 + 19.80 = 41.15 kg")


async def test_a_container_that_straw_and_soil_share_is_pointed_out_until_one_is_set(data):
    shared = INSTRUMENTS["platform"] | {"measures": ["straw", "soil"], "container": "1.2 kg", "loads": "single"}
    scene = Scene(data, {"[b]big": shared}).fill("straw.1.surface")
    async with opened(data, scene) as tester:
        assert "! [b]big takes 1.2 kg off both straw and soil." in await whole(tester)
        await tester.press("c", *"20", "enter")
        await tester.until(lambda: "both straw and soil" not in tester.text)


@pytest.mark.parametrize("language", ["en", "zh"])
@pytest.mark.parametrize("crew", [False, True])
async def test_go_to_keeps_its_place_in_the_narrowest_footer(data, language, crew):
    set_language(language)
    scene = Scene(data, crew=crew).fill("soil.2.total")
    scene.weigh("platform", "21.35")
    scene.doubt("platform", "18.00", "15.00")
    async with opened(data, scene) as tester:
        tester.app.live.focus_on("soil")
        footer = (await tester.settled()).splitlines()[-1]
    assert all(f" {key}  " in footer for key in "AUG?"), footer


async def test_space_comes_first_where_nothing_is_taken_without_it(data):
    scene = Scene(data, {"platform": INSTRUMENTS["platform"] | {"trigger": "key"}}).fill("soil.1.total")
    async with opened(data, scene) as tester:
        assert " Space  Capture  U  Undo  V  Review" in await whole(tester)


async def test_the_footer_has_only_the_keys_that_the_moment_calls_for(data):
    def keys():
        return tester.text.splitlines()[-1].strip().split("  ")[::2]

    scene = Scene(data)
    async with opened(data, scene, size=(160, 24)) as tester:
        await tester.until(lambda: keys() == ["J", "G", "Q", "?"])
        scene.fill("soil.1.total")
        await tester.until(lambda: keys() == ["U", "V", "G", "Q", "?"])
        scene.weigh("platform", "21.35")
        await tester.until(lambda: keys() == ["Enter", "U", "V", "G", "Q", "?"])
        scene.hear(LinkChange("platform", False, scene.now))
        await tester.until(lambda: keys() == ["Enter", "L", "T", "U", "G", "Q", "?"])


@pytest.mark.parametrize("value", ["12.0", "30.5", "9"])
async def test_a_value_typed_straight_after_point_1_of_a_long_row_is_saved_nowhere(data, value):
    scene = Scene(data)
    async with opened(data, scene) as tester:
        await tester.press("g", "d", "1", *value, "enter")
        await tester.sees(f"There is no point 1{value}")
        await tester.press("d", "1", "enter", *value, "enter")
        await tester.until(lambda: scene.values)
        assert scene.values == {"depth.1.surface": value}
