"""A gauge that types must never work the screens, and nothing else may pass for its reading."""

import time

from textual.events import Key, Paste

from acquisition.control import commands as c
from tests.acquisition.tui.scenes import INSTRUMENTS, KEYBOARD_GAUGE, Scene, opened


def gauge_scene(data):
    return Scene(data, KEYBOARD_GAUGE).fill("depth.1.surface")


async def test_a_gauges_line_is_a_value_on_every_screen_and_dialog(data):
    scene = gauge_scene(data)
    places = {
        "MeasuringScreen": [],
        "ReviewScreen": ["v"],
        "HelpDialog": ["?"],
        "OptionsDialog": ["o"],
        "Confirm": ["q"],
        "Tell": ["l"],
        "Ask": ["n"],
        "DetailsScreen": ["d"],
        "WhoDialog": ["f"],
        "ProofDialog": ["f", "enter", "down", "down"],
    }
    async with opened(data, scene) as tester:
        for number, (place, keys) in enumerate(places.items()):
            await tester.press(*keys)
            await tester.on(place)
            screen, focused = tester.app.screen, tester.app.focused
            before = getattr(focused, "value", None)
            reading = f"+{(105, 310)[number % 2]}.{number}"
            await tester.gauge(reading, ("enter", "tab")[number % 2])
            assert scene.sent == [c.KeyboardLine(value=reading)], place
            assert (tester.app.screen, tester.app.focused) == (screen, focused)
            assert getattr(focused, "value", None) == before
            scene.sent.clear()
            await tester.press(*["escape"] * bool(keys))
            await tester.on("MeasuringScreen")
    assert scene.values["depth.1.bottom"] == "31.01"
    assert scene.values["depth.5.surface"] == "10.58"


async def test_a_unit_and_a_second_ending_fire_no_shortcut(data):
    scene = gauge_scene(data)
    async with opened(data, scene) as tester:
        await tester.gauge("4.1 in", "tab", "enter")
        assert scene.sent == [c.KeyboardLine(value="4.1 in")]
        await tester.press("enter")
        await tester.press("space")
        assert scene.sent[1:] == [c.Close(), c.Capture()]


async def test_in_a_crew_a_gauge_reaches_its_own_lane_and_fingers_the_one_in_focus(data):
    scene = Scene(data, INSTRUMENTS | KEYBOARD_GAUGE, crew=True)
    async with opened(data, scene) as tester:
        await tester.press("right", "right")
        await tester.gauge("105.0", "enter")
        await tester.press(*"412", "enter", pace=0.2)
    assert scene.values == {"depth.1.surface": "10.50", "straw.1.surface": "412"}


async def test_fingers_still_type_digits_into_a_dialog_while_a_gauge_is_armed(data):
    scene = gauge_scene(data)
    async with opened(data, scene) as tester:
        await tester.press("t")
        await tester.press(*"10.5", "enter", pace=0.2)
        await tester.on("MeasuringScreen")
    assert scene.sent == [c.Type(value="10.5", step="depth.1.surface", load=False)]


async def test_the_line_shows_its_unit_and_can_be_mended_cleared_or_left_to_lapse(data):
    scene = Scene(data).fill("straw.1.surface")
    async with opened(data, scene) as tester:
        await tester.press(*"４１９", "backspace", *"２。５", pace=0.2)
        await tester.sees("412.5_ g")
        await tester.press("enter", pace=0.2)
        assert scene.values["straw.1.surface"] == "412.5"

        await tester.press("7", "escape")
        await tester.on("MeasuringScreen")
        await tester.press("8")
        await tester.press("1", pace=7)
        await tester.sees('"8" was not saved')
        await tester.press(*"500", "enter", pace=0.3)
        await tester.press("9")
        await tester.press("enter", pace=7)
    assert scene.sent[1:] == [c.KeyboardLine(value="1500")]


async def test_shortcuts_work_with_caps_lock_and_full_width_letters(data):
    scene = Scene(data)
    async with opened(data, scene) as tester:
        await tester.press("U", "ｕ", "Ｕ", "\u3000", "？")
        await tester.on("HelpDialog")
    assert scene.sent == [c.Undo(), c.Undo(), c.Undo(), c.Capture()]


async def test_pasted_text_is_no_shortcut_and_a_pasted_number_waits_for_enter(data):
    scene = Scene(data).fill("straw.1.surface")
    async with opened(data, scene) as tester:
        await tester.press()
        for text in ("uuu qy", "412\n"):
            (paste := Paste(text)).time = tester.now
            tester.app.post_message(paste)
        await tester.sees("412_ g")
        assert scene.sent == []
        await tester.press("enter")
    assert scene.sent == [c.KeyboardLine(value="412")]


async def test_keys_that_outrun_the_screen_act_in_order(data):
    scene = Scene(data)
    async with opened(data, scene) as tester:
        await tester.press("n", *"wind ux", "backspace", "p", "home", *"[b]", "enter")
        await tester.until(lambda: scene.sent)
    assert scene.sent == [c.Note(text="[b]wind up")]


async def test_a_number_is_aged_by_the_clock_that_stamps_its_keys(data, monkeypatch):
    """On Windows before Python 3.13, Textual's clock and `time.monotonic` begin at different times."""
    monkeypatch.setattr("textual._time.get_time", lambda: time.monotonic() - 1000)
    scene = gauge_scene(data)
    async with opened(data, scene) as tester:
        tester.app.post_message(Key("7", "7"))
        await tester.until(lambda: tester.app.value_line.text)
        await tester.app.tick()
        await tester.press()
        assert tester.app.value_line.text == "7"
