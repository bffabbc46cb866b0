"""Snapshots of the main screens as text, and a search of every screen for anything cut off.

After a deliberate change: `pytest tests/acquisition/tui/test_looks.py --snapshot-update`, and read the difference.
"""

import re

import pytest
from rich.cells import cell_len
from textual.app import App
from textual.containers import VerticalScroll

from acquisition.control.commands import Type
from acquisition.language import set_language
from acquisition.record import journal
from acquisition.tui.marks import CUT
from acquisition.tui.widgets import lane
from acquisition.tui.widgets.text import Fitted, Prose
from tests.acquisition.tui.scenes import Scene, opened


@pytest.fixture(autouse=True)
def still_clocks(monkeypatch):
    monkeypatch.setattr(journal, "wall_time", lambda: "2026-10-12T09:30:00.000+08:00")
    monkeypatch.setattr(lane, "SAVED_SECONDS", 0)


@pytest.fixture(params=["en", "zh"])
def language(request):
    set_language(request.param)


async def whole(tester, *, cuts=False):
    """The screen's text, once each piece of text on it is known to be all there."""
    text = await tester.settled()
    screen = tester.app.screen
    for widget in screen.query(Fitted):
        if not all(node.display for node in widget.ancestors_with_self if node is not tester.app):
            continue
        lines = widget.lines(widget.size.width)
        assert all(cell_len(line.plain.rstrip()) <= widget.size.width for line in lines), (widget, text)
        assert len(lines) <= widget.size.height, (widget, text)
        scrolls = any(isinstance(node, VerticalScroll) and node.id != "lanes" for node in widget.ancestors)
        assert scrolls or screen.find_widget(widget).visible_region == widget.region, (widget, text)
    assert cuts or CUT not in text, text
    return text


def weighing(data):
    scene = Scene(data, simulated=True).fill("soil.2.total")
    scene.weigh("platform", "21.35")
    scene.load("platform", "19.80")
    return scene


async def test_measuring_and_review(data, language, snapshot):
    async with opened(data, weighing(data)) as tester:
        assert await whole(tester) == snapshot(name="measuring")
        await tester.press("v")
        assert await whole(tester) == snapshot(name="review")
        await tester.press("escape", "d")
        assert await whole(tester) == snapshot(name="details")


async def test_home_and_result(data, language, snapshot):
    Scene(data, trial_id="T1").fill()
    Scene(data, trial_id="demo-1", simulated=True).fill("depth.1.surface")
    Scene(data, trial_id="T2").fill(**{"straw.1.buried": "400"})
    async with opened(data) as tester:
        await tester.sees("demo-1")
        assert await whole(tester) == snapshot(name="home")
        await tester.press("enter")
        await tester.on("MeasuringScreen")
        assert await whole(tester) == snapshot(name="result")


async def test_a_crew(data, language, snapshot):
    scene = Scene(data, crew=True)
    scene.load("platform", "21.35")
    async with opened(data, scene) as tester:
        assert await whole(tester) == snapshot
        for size in ((110, 36), (160, 45)):
            await tester.pilot.resize_terminal(*size)
            await whole(tester)


async def test_a_crew_stays_in_view_when_every_lane_has_much_to_say(data, language):
    scene = Scene(data, crew=True).fill("moisture.2.0-10")
    scene.do(Type(value="10.5", section="depth"))
    scene.doubt("bench", "412", "300")
    scene.weigh("platform", "21.35")
    scene.doubt("platform", "18.00", "15.00")
    async with opened(data, scene) as tester:
        for _lane in scene.snapshot.lanes:
            await whole(tester, cuts=True)
            await tester.press("right")


async def test_a_large_terminal(data, snapshot):
    async with opened(data, weighing(data), size=(140, 40)) as tester:
        assert await whole(tester) == snapshot


async def test_nothing_is_cut_off_in_any_dialog_when_there_is_most_to_say(data, language):
    scene = weighing(data)
    scene.doubt("platform", "18.00", "15.00")
    async with opened(data, scene) as tester:
        await whole(tester)
        for key in "?tanckibzloxfgq":
            await tester.press(key)
            text = await whole(tester)
            assert re.search(r" Esc ", text), text
            await tester.press("escape")


async def test_text_that_changes_on_both_sides_of_a_layout_gets_its_new_height():
    async with App().run_test() as pilot:
        await pilot.app.mount(prose := Prose("one"))
        await pilot.pause()
        prose.show(("one\ntwo", ""))
        pilot.app.screen._clear_arrangement_cache()
        pilot.app.screen._refresh_layout()
        assert prose.size.height == 2
        prose.show(("one\ntwo\nthree", ""))
        await pilot.pause()
        await pilot.app.screen.wait_for_refresh()
        assert prose.size.height == 3
