"""The laptop's side of the phones, by keys, on the real runner and server."""

import asyncio
import re

import pytest
import segno

from acquisition.control.commands import Correct, Goto, Type
from acquisition.language import _, set_language
from acquisition.phone import network
from acquisition.tui import marks
from acquisition.tui.screens import phones as screen
from acquisition.tui.widgets.qr_code import code_lines
from tests.acquisition.tui.scenes import Scene, opened
from tests.acquisition.tui.test_looks import whole
from tests.phones import Client

URL = "http://192.168.100.200:4421/#" + "Ab-_" * 5 + "xy"


@pytest.fixture(autouse=True)
def loopback_only(monkeypatch):
    monkeypatch.setattr(network, "addresses", lambda: ["127.0.0.1"])
    monkeypatch.setattr(network, "PORT", 0)


async def open_the_trial(tester):
    await tester.sees("T1")
    await tester.press("enter")
    await tester.on("MeasuringScreen")


async def scan(tester, **about):
    """By the address as it is printed, which may be broken over two lines."""
    await tester.press("j")
    await tester.on("PhonesScreen")
    url = tester.app.phones.pairing_url()
    assert url in re.sub(r"[\s▀]", "", await whole(tester))
    return await asyncio.to_thread(Client(url, **about).pair)


@pytest.mark.parametrize("old_console", [False, True])
def test_the_cells_hold_the_code_black_on_white_inside_a_margin(monkeypatch, old_console):
    monkeypatch.setattr(marks, "OLD_CONSOLE", old_console)
    rows = []
    for line in code_lines(URL):
        cells = [(line.plain[span.start], *span.style.split("on ")) for span in line.spans]
        if not old_console:
            rows.append([(ink if sign == "▀" else paper).strip() == "#000000" for sign, ink, paper in cells])
        rows.append([paper == "#000000" for _sign, _ink, paper in cells])
    margin = 2 if old_console else 3
    expected = [list(map(bool, row)) for row in segno.make_qr(URL, error="L").matrix_iter(border=margin)]
    assert rows[: len(expected)] == expected


@pytest.mark.parametrize("language", ["zh", "en"])
async def test_a_phone_is_listed_once_it_has_scanned_and_gets_nothing_once_it_is_removed(data, language):
    set_language(language)
    Scene(data, {})
    async with opened(data) as tester:
        await open_the_trial(tester)
        assert tester.app.phones.address is None
        client = await scan(tester, name="[b]李四", sections=["depth"])
        await tester.sees("[b]李四", _("in reach"), "▀")
        await whole(tester)
        await tester.press("r", "y")
        await tester.until(lambda: "李四" not in tester.text)
        assert (await asyncio.to_thread(client.request, "/state", client.viewer))[0] == 401


async def test_leaving_warns_of_what_waits_on_a_phone_and_resuming_asks_for_the_key_again(data):
    Scene(data, {})
    async with opened(data) as tester:
        await open_the_trial(tester)
        client = await scan(tester)
        await asyncio.to_thread(client.state, waiting=3)
        await tester.sees("3 not saved")
        await tester.press("escape", "q")
        await tester.sees("Still on the phones only: 3")
        await tester.press("y")
        await tester.on("HomeScreen")
        with pytest.raises(OSError):
            await asyncio.to_thread(client.state)
        await open_the_trial(tester)
        await tester.sees("Press J to let this trial's phones connect again")
        await tester.press("j", "escape")
        await tester.until(lambda: "Press J" not in tester.text)


async def test_when_no_phone_comes_the_likely_causes_are_named(data, monkeypatch):
    monkeypatch.setattr(screen, "PATIENCE_SECONDS", 0)
    Scene(data, {})
    async with opened(data) as tester:
        await open_the_trial(tester)
        await tester.press("j")
        await tester.sees("No phone has come", "No phone can reach")


async def test_a_window_too_small_for_the_code_offers_it_as_a_picture(data, monkeypatch):
    monkeypatch.setattr(marks, "OLD_CONSOLE", True)
    Scene(data, {})
    async with opened(data) as tester:
        monkeypatch.setattr(tester.app, "open_url", (shown := []).append)
        await open_the_trial(tester)
        await tester.press("j")
        await tester.sees("press P")
        await tester.press("p")
        picture = data / "phone-code.png"
        assert shown == [picture.as_uri()]
        assert picture.read_bytes().startswith(b"\x89PNG")
        await tester.press("escape")
        await tester.until(lambda: not picture.exists())


async def test_on_no_network_the_key_says_so(data, monkeypatch):
    monkeypatch.setattr(network, "addresses", list)
    Scene(data, {})
    async with opened(data) as tester:
        await open_the_trial(tester)
        await tester.press("j")
        await tester.sees("This laptop is on no network")


async def test_a_phones_depth_does_not_show_as_the_weight_just_saved(data):
    scene = Scene(data).fill("depth.1.surface")
    scene.do(Goto(step="straw.1.surface"))
    async with opened(data, scene) as tester:
        await tester.settled()
        scene.do(Type(value="10.5", step="depth.1.surface", via="phone 1"))
        await tester.sees("16 of 61")
        assert not tester.app.screen.query("BigReading.-fresh")
        scene.do(Type(value="310"))
        await tester.until(lambda: tester.app.screen.query("BigReading.-fresh"))


async def test_the_review_opens_on_the_slip_and_offers_the_names_of_those_who_measured(data):
    scene = Scene(data).fill()
    scene.do(Correct(value="312", step="depth.3.bottom", reason="read again", by="李四", via="phone 1"))
    async with opened(data) as tester:
        await tester.sees("T1")
        await tester.press("v")
        await tester.on("ReviewScreen")
        await tester.sees("Make it 31.2 cm")
        await tester.press("w")
        await tester.sees("Who are you?", "李四")
