"""One moment for each page of the manual. Each is given an empty data folder, and returns its picture."""

import asyncio
import time
from types import SimpleNamespace

from acquisition.cli.demo import simulated_trial
from acquisition.cli.demo_words import particulars, screen_names
from acquisition.computer.drives import Drive
from acquisition.control.commands import Photo
from acquisition.control.snapshot import Phase
from acquisition.language import _, current_language
from acquisition.phone import network
from acquisition.phone.pairing import Phone
from acquisition.procedure.prompts import section_name
from acquisition.procedure.steps import Section
from acquisition.record.photos import store_photo
from acquisition.tui.office import places
from simulators.ports import TcpPort
from tests.acquisition.run.test_equipment import register
from tests.acquisition.sheets.samples import save_csv, table
from tests.acquisition.tui.scenes import INSTRUMENTS, Scene, opened
from tests.devices.discovery.test_ports import plug_in
from tests.photos import noise, saved
from tests.pictures.drawing import picture
from tests.simulators.test_instrument import sending as keep_sending

SIZE = (100, 28)
MOMENTS = {}


def moment(take):
    MOMENTS[take.__name__.replace("_", "-")] = take
    return take


def either(english, chinese):
    return chinese if current_language() == "zh" else english


def scene(data, **more):
    """With the demo's example names, in the language of the picture."""
    names = screen_names()
    instruments = {names.get(keys["measures"][0], name): keys for name, keys in INSTRUMENTS.items()}
    details = {key: particulars(1)[key] for key in ("client", "station")}
    return Scene(data, instruments, **details | {"operator": either("Tester A", "张三"), "site": ""} | more)


def season(data):
    scene(data, trial_id="20261010-1", machine_model="1GJH-230").fill(**{"straw.1.buried": "400"})
    scene(data, trial_id="20261011-1").fill()
    scene(data, trial_id="20261012-1", machine_model="1GJH-280").fill("straw.3.surface")


async def after(data, *steps, runner=None, size=SIZE):
    """Each step is a key, or the name of a screen to wait for."""
    async with opened(data, runner, size) as tester:
        tester.app.prefer(folder=either("D:\\Reports", "D:\\检验报告"))
        if runner is None:
            await tester.app.screen.read.wait()
        await tester.settled()
        for step in steps:
            await (tester.on(step) if step[0].isupper() else tester.press(step))
            await tester.settled()
        return picture(tester.app, 120)


@moment
async def measuring(data, _patch):
    """From the demo: a steady bucket of the last soil sample, after two others."""
    with simulated_trial(data, seed=1, speed=4) as runner:
        async with opened(data, runner, (140, 40)) as tester:
            live = tester.app.live
            while not live.snapshot.finished:
                await asyncio.sleep(0.02)
                third = len(live.trial.loads.get("soil.3.total", ())) == 2 and live.lane.phase is Phase.STEADY
                if third and tester.app.screen.query("BigReading.-steady"):
                    return picture(tester.app, 144)
    raise SystemExit("The demo ended without a steady third bucket.")


@moment
async def install(data, _patch):
    return await after(data, size=(100, 18))


@moment
async def connecting(data, patch):
    plug_in(patch, ("COM3", 0x1A86, 0x7523, None))
    return await after(data, "i", "a", "enter", size=(100, 20))


@moment
async def equipment(data, patch):
    plug_in(patch)
    ruler = {"name": either("Steel ruler", "钢直尺"), "serial_number": "JL-012", "measures": "depth"}
    oven = {"name": either("Oven", "烘箱"), "model": "101-2A", "measures": "oven"}
    register(data, ruler | {"calibration_due": "2099-05-31"}, oven | {"calibration_due": "2099-01-31"})
    return await after(data, "i", "enter", size=(100, 24))


@moment
async def field_day(data, _patch):
    return await after(data, "n", "NewTrialScreen")


@moment
async def own_order(data, _patch):
    return await after(data, "g", runner=scene(data).fill("straw.2.surface"))


@moment
async def not_saved(data, _patch):
    field = scene(data).fill("soil.2.total")
    platform = field.snapshot.lanes[0].instrument
    field.weigh(platform, "21.35")
    field.doubt(platform, "18.00", "15.00")
    return await after(data, runner=field)


@moment
async def phones(data, patch):
    """This computer is on no crew's Wi-Fi, so the server has a stand-in."""
    patch.setattr(network, "addresses", list)
    phone = Phone("1", either("Tester B", "李四"), section=section_name(Section.DEPTH), heard=time.monotonic())
    async with opened(data, scene(data), (100, 24)) as tester:
        tester.app.phones = SimpleNamespace(
            address=("192.168.1.20", 4421),
            pairing_url=lambda: "http://192.168.1.20:4421/#" + "x" * 22,
            paired=lambda: [phone],
            likely_causes=list,
        )
        await tester.press("j")
        await tester.settled()
        return picture(tester.app, 120)


@moment
async def paper_forms(data, patch):
    (stick := data.with_name("stick")).mkdir()
    save_csv(stick, table(current_language())).rename(stick / either("machine A.csv", "甲机.csv"))
    patch.setattr(places, "drives", lambda: [Drive(stick, "E:", stick=True)])
    return await after(data, "m", "i", "FileChooser", "enter", "enter", "SheetDialog", size=(100, 24))


@moment
async def reviewing(data, _patch):
    return await after(data, "v", runner=scene(data).fill(**{"straw.4.buried": "15600"}))


@moment
async def word_template(data, _patch):
    return await after(data, "m", "l", size=(100, 24))


@moment
async def trials(data, _patch):
    season(data)
    return await after(data, size=(100, 18))


@moment
async def backing_up(data, _patch):
    season(data)
    return await after(data, "m", size=(100, 22))


@moment
async def sending(data, _patch):
    season(data)
    return await after(data, "m", "s", size=(100, 18))


@moment
async def standard(data, _patch):
    return await after(data, runner=scene(data).fill())


@moment
async def photos(data, _patch):
    shown = [
        ("machine", None, either("after the pass", "作业后")),
        ("nameplate", None, ""),
        ("point", "soil.1.clods", ""),
    ]
    async with opened(data, scene(data), (100, 22)) as tester:
        live = tester.app.live
        for seed, (subject, step, caption) in enumerate(shown):
            sha256 = store_photo(data, live.trial, saved(noise(seed)))
            await live.ask(Photo(sha256=sha256, subject=subject, step=step, caption=caption))
        await tester.press("v", "p")
        await tester.on("Pick")
        await tester.settled()
        return picture(tester.app, 120)


@moment
async def teaching(data, patch):
    plug_in(patch)
    with TcpPort() as port, keep_sending(SimpleNamespace(press=lambda: port.write(b"WT<+012.36>KG;\r\n")), seconds=0.5):
        async with opened(data, None, (100, 16)) as tester:
            await tester.press("i", "a", "enter")
            await tester.sees(_("How is the instrument connected?"))
            await tester.press("down", "down", "enter", *port.link, "enter")
            await tester.sees(_("Teach it from its display"), _("Next"))
            return picture(tester.app, 120)
