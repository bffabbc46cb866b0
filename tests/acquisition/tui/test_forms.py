"""No form loses typing in silence, and its footer says what Enter does."""

from datetime import date

import pytest
from textual.events import Paste

from devices.rig import load_rig
from tests.acquisition.tui.scenes import Scene, opened
from tests.acquisition.tui.test_instruments import no_real_ports, scale_on, write_rig  # noqa: F401

LOST = "What you entered in this form will be lost."


async def footer(tester):
    return " ".join(next(line for line in (await tester.settled()).splitlines()[::-1] if "Cancel" in line).split())


async def test_enter_saves_the_instrument_form_from_any_field_and_escape_asks_before_it_drops_an_edit(data):
    rig = write_rig(data, scale_on("COM250"))
    async with opened(data) as tester:
        await tester.press("i", "enter", "escape")
        await tester.on("InstrumentsScreen")
        await tester.press("enter", *"2099-1-2", "escape")
        await tester.sees(LOST)
        # Neither of the keys that get pressed by accident agrees.
        await tester.press("enter", "space", "escape")
        assert "Enter Save" in await footer(tester)
        await tester.press("enter")
        await tester.on("InstrumentsScreen")
        await tester.press("enter", "backspace", "3", "escape", "y")
        await tester.on("InstrumentsScreen")
    assert load_rig(rig).instruments["[b]big"].calibration_due == date(2099, 1, 2)


async def test_the_footer_says_whether_enter_goes_on_or_agrees(data):
    scene = Scene(data).fill("depth.1.surface")
    async with opened(data, scene) as tester:
        await tester.press("v", "home", "enter", "enter", *"18.5")
        assert "Enter Next field Ctrl+S OK" in await footer(tester)
        await tester.press("enter", *"misread")
        assert "Enter OK" in await footer(tester)
        assert scene.values["moisture.1.0-10"] == "19.1"


@pytest.mark.parametrize("keys", ["n", "t", "c", "k"], ids=["note", "value", "container", "check"])
async def test_escape_keeps_what_was_typed_in_a_dialog_until_the_tester_agrees(data, keys):
    async with opened(data, Scene(data).fill("soil.1.total")) as tester:
        await tester.press(*keys, *"12.75", "escape")
        await tester.sees(LOST)
        await tester.press("escape")
        assert "12.75" in await tester.settled()
        await tester.press("escape", "y")
        await tester.on("MeasuringScreen")


async def test_pasted_lines_all_arrive_and_what_is_too_long_is_said_to_be(data):
    scene = Scene(data)
    async with opened(data, scene) as tester:
        await tester.press("n")
        await tester.on("Ask")
        tester.app.post_message(Paste("x" * 2001))
        await tester.sees("Keep it to 2000 characters.")
        tester.app.post_message(Paste("wind\r\nfrom the north\n"))
        await tester.sees("wind from the north")
        assert "too long" not in await tester.settled()
        await tester.press("enter")
        await tester.on("MeasuringScreen")
    assert scene.controller.trial.notes[0].data["text"] == "wind from the north"


async def test_the_wizard_keeps_an_unfinished_answer_and_asks_before_escape_leaves_it(data):
    async with opened(data) as tester:
        await tester.press("i", "a", "down", "enter")
        await tester.sees("like a keyboard")
        await tester.press("end", "enter", "down", "down", "enter", *"SN-77", "escape", "down", "down", "enter")
        await tester.sees("serial number", "SN-77")
        await tester.press(*["escape"] * 4)
        await tester.sees(LOST)
        await tester.press("y")
        await tester.on("InstrumentsScreen")
