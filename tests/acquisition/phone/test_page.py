"""The page in real Chromium, at a phone's size and not in a secure context."""

import asyncio
import io
from collections import Counter
from contextlib import ExitStack

import pytest
from PIL import Image

from acquisition.control import commands as c
from acquisition.control.cues import Cue
from acquisition.record.journal import Journal
from acquisition.record.photos import read_photo
from tests.acquisition.phone.conftest import serving
from tests.end_to_end.headless import QUICK, Cable, Headless, needs_ptys, st_gs
from tests.phones import SMALL, handsets

DEPTH = {
    f"depth.{point}.{part}": f"{start + point / 10:.1f}"
    for point in range(1, 12)
    for part, start in (("surface", 10), ("bottom", 31))
}
STRAW = {
    f"straw.{point}.{part}": str(start + point)
    for point in range(1, 7)
    for part, start in (("surface", 60), ("buried", 900), ("long", 70))
}
RIG = '[instruments.platform]\nprofile = "st-gs"\nlink = "{}"\nmeasures = ["soil"]\nloads = "multiple"\n' + QUICK
TAP_WITHIN_100 = """() => {
  const type = (key) => document.body.dispatchEvent(new KeyboardEvent("keydown", {key, bubbles: true}));
  type("1");
  for (const key of document.querySelectorAll(".digit, .keypad .primary")) key.click();
  ["0", "0", "Enter"].forEach(type);
}"""
MARKUP = "<img src=x onerror=alert(1)>"


def pitches(cue):
    return [pitch for pitch, _seconds in cue.value]


def stored(data, trial_id="T1"):
    with Journal(data) as journal:
        return journal.trial(trial_id)


def figures(trial):
    return {step: str(value.value) for step, value in trial.values.items()}


async def out_of_range(*phones):
    for phone in phones:
        phone.wifi.in_range = False
    for phone in phones:
        await phone.sees("Out of range")


@needs_ptys
# Most of its time is spent waiting out the page's deadlines.
@pytest.mark.timeout(240)
async def test_two_phones_take_a_crews_trial_through_bad_wifi_and_a_restart_and_save_each_value_once(data, tmp_path):
    depths, straws = list(DEPTH.values()), list(STRAW.values())
    async with handsets() as handset:
        with ExitStack() as held:
            cable = held.enter_context(Cable(tmp_path / "scale"))
            (rig := tmp_path / "rig.toml").write_text(RIG.format(cable.path))

            def laptop(address):
                return held.enter_context(Headless("run", rig, "--trial", "T1", "--crew", "--phone", address))

            async def stream():
                while True:
                    cable.write(st_gs(on_scale))
                    await asyncio.sleep(0.1)

            async def weigh(kg):
                nonlocal on_scale
                on_scale = kg
                await li.sees(f"{kg:.3f}", "Steady")
                on_scale = 0
                await li.sees(f"{kg:.3f} kg", within=".strip.saved")

            on_scale = 0
            held.callback(asyncio.create_task(stream()).cancel)

            run = laptop("127.0.0.1:0")
            url = run.expect("phone")["url"]
            zhang, li = await handset(url, SMALL), await handset(url)
            zhang.wifi.lose_replies = ["/pair"]
            await zhang.join(url, "张三", "Tillage depth")
            await li.join(run.expect("phone")["url"], "李四", "Straw and stubble")
            assert await zhang.page.evaluate("[isSecureContext, location.hash]") == [False, ""]

            # A reply is lost to a value, and to a load.
            zhang.wifi.lose_replies, li.wifi.lose_replies = ["/order"], ["/order"]
            await zhang.key_in(depths[0])
            await li.key_in("40", "Add load")
            await zhang.sees("1 on this phone only")
            assert await zhang.pitches() == []
            await zhang.sees("SAVED 10.1 cm")
            assert (await zhang.pitches(), zhang.wifi.orders) == (pitches(Cue.SAVED), 2)
            await li.key_in("21", "Add load")
            await li.sees("40 + 21 = 61 g")
            await li.tap("Close")
            await li.sees("weigh the buried straw")

            # And to an undo.
            await zhang.gauge(depths[1], "12")
            await zhang.sees("SAVED 12 cm")
            zhang.wifi.lose_replies = ["/order"]
            await zhang.tap("Undo")
            await zhang.sees("12 cm for Datum to surface, point 2")
            await zhang.tap("Undo")
            await zhang.sees("Point 2 of 11: measure from the datum to the surface")

            # Out of range, the page refuses a bottom above its surface, takes a slip back, and is closed.
            await out_of_range(zhang, li)
            await zhang.gauge(depths[2], "9")
            await zhang.sees("9 cm must be more than 10.2 cm")
            await zhang.gauge("99")
            await zhang.tap("Undo", "Undo")
            await zhang.gauge(*depths[3:10])
            await li.gauge(*straws[1:9])
            await zhang.sees("8 on this phone only")
            await zhang.open()
            await zhang.sees("8 on this phone only", "Point 6 of 11: measure from the datum to the surface")
            await zhang.gauge(*depths[10:16])

            # The laptop dies with a value saved and its phone not told.
            li.wifi.lose_replies, li.wifi.in_range = ["/order"], True
            await asyncio.to_thread(run.expect, "captured", step="straw.1.buried")
            run.kill()
            await li.gauge(*straws[9:])
            await li.sees("not all saved yet")
            run = laptop(zhang.wifi.laptop)
            zhang.wifi.in_range = True
            await zhang.gauge(*depths[16:])
            await zhang.sees("All measured")
            await li.sees("All measured")

            await li.tap("Another section", "Soil and clods")
            await li.sees("Put it on the scale")
            await li.pitches(), await zhang.pitches()
            await weigh(33.5)
            await weigh(32.25)
            # A load that falls while it is on the scale is in doubt.
            on_scale = 9
            await li.sees("9.000", "Steady")
            on_scale = 4
            await li.sees("4.000")
            await asyncio.sleep(0.6)
            on_scale = 0
            await li.tap("Accept 4.000 kg", "Accept 4.000 kg")
            await li.sees("Loads (3)")
            tones = await li.pitches()
            assert tones[:6] == 2 * (pitches(Cue.STEADY) + pitches(Cue.SAVED))
            assert tones[-5:] == pitches(Cue.NOT_SAVED) + pitches(Cue.SAVED)
            await li.tap("Close")
            await li.sees("weigh the clods")
            assert await li.pitches() == pitches(Cue.CLOSED)
            assert await zhang.pitches() == []
            await li.tap("Capture")
            on_scale = 5
            await li.sees("Loads (1): 5.000 kg")
            on_scale = 0
            await li.sees("0.000")
            # Any sooner, it would be the second half of a double tap.
            await asyncio.sleep(1.5)
            await li.tap("Close")
            for step, kg in {"2.total": 66, "2.clods": 4, "3.total": 67, "3.clods": 6}.items():
                run.send("type", step=f"soil.{step}", value=kg)
            await zhang.tap("Another section", "Soil moisture")
            await zhang.gauge(*(f"18.{layer}" for _point in range(5) for layer in range(3)))
            await zhang.sees("Verdict: Pass")
            await li.sees("Verdict: Pass")
            assert await asyncio.to_thread(run.wait) == 0
            assert run.events[-1]["result"]["verdict"] == "pass"

    trial = stored(data)
    assert (DEPTH | STRAW | {"soil.1.total": "69.750"}).items() <= figures(trial).items()
    assert {trial.values[step].operator for step in DEPTH} == {"张三"}
    assert {trial.values[step].operator for step in STRAW} == {"李四"}
    written = Counter(entry.data["step"] for entry in trial.entries if entry.kind == "value")
    assert written == dict.fromkeys((step.id for step in trial.steps), 1) | {"depth.2.surface": 2}
    assert Counter(entry.kind for entry in trial.entries if entry.kind in ("load", "undo")) == {"load": 6, "undo": 1}


async def test_two_rulers_share_a_section_while_the_laptop_is_on_another_and_nothing_is_replaced(data):
    async with handsets() as handset:
        with serving(data) as (runner, phones):
            zhang, li = await handset(phones.pairing_url()), await handset(phones.pairing_url())
            await zhang.join(phones.pairing_url(), "张三", "Tillage depth")
            await li.join(phones.pairing_url(), MARKUP, "Tillage depth")
            await zhang.sees(f"Also on this section: {MARKUP}", "Pass ")

            # The step does not change under the one who is still measuring it.
            await li.gauge("10")
            await zhang.sees(f"{MARKUP} has saved 10 cm here", "Point 1 of 11: measure from the datum to the surface")
            await zhang.tap("Point 1 of 11", "Datum to surface, point 2")

            await out_of_range(zhang)
            await zhang.gauge("11", "32", "10.5", "315")
            await zhang.tap("Note")
            await zhang.page.locator("textarea").fill("a stone")
            await zhang.tap("Save")
            await li.gauge("31", "11.5")
            await li.sees("SAVED 11.5 cm")
            zhang.wifi.in_range = True
            await zhang.sees("NOT SAVED 11 cm · Datum to surface, point 2", "SAVED Note · a stone")
            await zhang.open()
            await zhang.tap("Did you mean 31.5?", "Make it 31.5 cm", "NOT SAVED")
            await zhang.sees("has saved 11.5 cm here")
            await zhang.tap("Keep it as a note")
            await zhang.sees("SAVED Note · Typed on a phone and left unused: 11 cm")

            trial = runner.snapshot.trial
            assert list(figures(trial).items()) == [
                *zip(DEPTH, ["10", "31", "11.5", "32", "10.5", "31.5"], strict=False)
            ]
            assert [note.data["step"] for note in trial.notes] == ["depth.4.surface", "depth.2.surface"]
            assert runner.snapshot.lanes[0].step.id == "moisture.1.0-10"
            assert await zhang.page.locator("img").count() == 0

            await zhang.gauge("10.4")
            await zhang.sees("SAVED 10.4 cm")
            runner.send(c.Undo(entry=runner.snapshot.trial.entries[-1].action))
            await zhang.sees("taken back elsewhere: 10.4 cm")


async def test_a_gauge_and_the_camera_work_and_only_a_paired_phone_sees_its_own_trial(data, tmp_path):
    gauge = {"profile": "plain-line", "link": "keyboard", "measures": ["depth"], "unit": "mm", "extension": "10 cm"}
    gauge["check"] = "50 mm"
    picture, exif = Image.linear_gradient("L").resize((3200, 2400)), Image.Exif()
    exif[0x0112] = 6
    picture.save(tmp_path / "sideways.jpg", exif=exif)
    (tmp_path / "photo.heic").write_bytes(b"\0\0\0\x18ftypheic")

    async def photograph(subject, file):
        await phone.tap("Photo", subject)
        async with phone.page.expect_file_chooser() as chooser:
            await phone.tap("Take a photo")
        await (await chooser.value).set_files(tmp_path / file)

    async with handsets() as handset:
        with serving(data, instruments={"gauge": gauge}, machine_model="1JHL-250") as (runner, phones):
            url = phones.pairing_url()
            phone, stranger = await handset(url), await handset(url, user_agent="MicroMessenger/8", locale="zh-CN")
            await stranger.open(url)
            await stranger.sees("请在浏览器中打开本页")
            await phone.join(url, "张三", "Tillage depth")

            runner.send(c.Goto(step="depth.1.surface"))
            await phone.sees("measure the 50 mm gauge block")
            await phone.key_in("50")
            await phone.sees("Check passed", "Point 1 of 11")

            # After a stray tap, and with a button that bounces.
            await phone.tap("7")
            await phone.sees("7", within="#digits")
            await phone.gauge("+ 120.50", "+ 120.50", "110.25")
            await phone.sees("SAVED 110.25 mm")
            saved = runner.snapshot.trial.values.values()
            assert [(float(each.value), each.instrument) for each in saved] == [(12.05, "gauge"), (21.025, "gauge")]

            await photograph("Nameplate", "photo.heic")
            await phone.sees("cannot read that picture")

            second = await handset(url)
            await second.open(url)
            await second.sees("not paired", "That code has been used")
            assert "1JHL" not in await second.page.content()
        await phone.sees_no("Connected")
        await phone.page.evaluate(TAP_WITHIN_100)
        await photograph("Tillage depth, point 1", "sideways.jpg")
        await phone.sees("2 on this phone only")

        with serving(data, "T2", phone.wifi.laptop):
            await phone.sees("The laptop has another trial open", "Waits for trial T1")
        assert figures(stored(data, "T2")) == {}

        with serving(data, "T1", phone.wifi.laptop, instruments={"gauge": gauge}) as (runner, phones):
            await phone.sees("Connected")
            await phone.sees_no("this phone only")
            trial = runner.snapshot.trial
            assert trial.values["depth.2.surface"].value == 10
            (photo,) = trial.photos
            assert Image.open(io.BytesIO(read_photo(data, trial.uid, photo.sha256))).size == (1200, 1600)

            await phone.tap("Tillage depth", "Follow the laptop")
            runner.send(c.Goto(step="straw.3.long"))
            await phone.sees("Point 3 of 6: weigh the straw longer")
            await phone.tap("Skip")
            await phone.sees("Point 4 of 6")
            assert runner.snapshot.lanes[0].step.id == "straw.4.surface"

            phones.remove(phones.paired()[0].id)
            await phone.sees("This phone is not paired")
        await phone.open()
        await phone.sees("Looking for the laptop")
