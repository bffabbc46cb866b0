"""How soon a reading is on a phone, what two phones cost the laptop, and what a flood does to capture. Linux only.

python -m tests.benchmarks.phones
"""

import asyncio
import multiprocessing
import socket
import tempfile
import time
from contextlib import ExitStack, suppress
from pathlib import Path
from random import Random
from statistics import median

from tests.benchmarks.speed import GAUGE, cpu_seconds
from tests.end_to_end.headless import Cable, Headless, mitutoyo, st_gs
from tests.phones import Client, handsets

SECONDS = 60
SCALE = '[instruments.{0}]\nprofile = "st-gs"\nlink = "{1}"\nmeasures = ["{0}"]\n'
SECTIONS = {"straw": "Straw and stubble", "soil": "Soil and clods"}
# Each figure, with the time of the frame in which it is first painted.
WATCH = """window.painted = [];
new MutationObserver(() => {
  const figure = parseFloat(document.getElementById("reading").textContent);
  requestAnimationFrame(() => painted.push([figure, Date.now() / 1000]));
}).observe(document.getElementById("reading"), {subtree: true, characterData: true, childList: true});"""


def spread(seconds):
    ordered = sorted(1000 * each for each in seconds)
    most = ordered[len(ordered) * 99 // 100]
    return f"median {median(ordered):.1f} ms, 99 % within {most:.1f} ms, longest {ordered[-1]:.1f} ms ({len(ordered)})"


def laptop(held, folder, *options):
    folder.mkdir()
    cables = {name: held.enter_context(Cable(folder / name)) for name in (*SECTIONS, "depth")}
    rig = GAUGE.format(cables["depth"].path) + "".join(SCALE.format(name, cables[name].path) for name in SECTIONS)
    (folder / "rig.toml").write_text(rig)
    run = Headless("run", folder / "rig.toml", "--crew", "--data", folder, "--lang", "en", *options)
    return held.enter_context(run), cables


async def watched(folder):
    """Two laptops hear the same two scales, at ten frames a second. One of them has a phone on each scale."""
    chance = Random(1)
    async with handsets() as handset:
        with ExitStack() as held:
            plain, served = laptop(held, folder / "plain"), laptop(held, folder / "served", "--phone", "127.0.0.1:0")
            phones = []
            for section in SECTIONS.values():
                url = served[0].expect("phone")["url"]
                phones.append(await handset(url))
                await phones[-1].join(url, "张三", section)
                await phones[-1].sees("Put it on the scale")

            async def stream(what, kg):
                sent, before = [], [cpu_seconds(run.process) for run, _cables in (plain, served)]
                began = time.time()
                for frame in range(10 * SECONDS):
                    sent.append((round(kg(frame), 3), time.time()))
                    for _run, cables in (served, plain):
                        for section in SECTIONS:
                            cables[section].write(st_gs(kg(frame)))
                    await asyncio.sleep(chance.uniform(0.08, 0.12))
                without, with_phones = (
                    100 * (cpu_seconds(run.process) - start) / (time.time() - began)
                    for (run, _cables), start in zip((plain, served), before, strict=True)
                )
                print(f"{what}: {without:.2f} % of a core without phones, {with_phones:.2f} % with two")
                return sent

            await stream("scales at rest", lambda _frame: 0)
            for phone in phones:
                await phone.page.evaluate(WATCH)
            sent = await stream("every reading new", lambda frame: 1 + frame / 10)
            await asyncio.sleep(1)
            delays = []
            for phone in phones:
                painted = await phone.page.evaluate("painted")
                delays += [next(then for figure, then in painted if figure >= kg) - at for kg, at in sent]
            print(f"frame written, to it or a later one on the page: {spread(delays)}")


def flood(client, kind):
    """As fast as it can, at the benchmark's own server."""
    host, port = client.authority.split(":")
    idle = []
    while True:
        with suppress(OSError):
            if kind == "connections":
                idle = [*idle[-500:], socket.create_connection((host, port))]
                idle[-1].send(b"POST /state HTTP/1.1\r\nHo")
            else:
                client.request("/state", client.viewer)


def flooded(folder):
    with ExitStack() as held:
        run, cables = laptop(held, folder / "flooded", "--phone", "127.0.0.1:0")
        client = Client(run.expect("phone")["url"]).pair()
        time.sleep(1)
        for kind in (None, "connections", "requests"):
            flooder = multiprocessing.get_context("spawn").Process(target=flood, args=(client, kind))
            if kind:
                flooder.start()
                time.sleep(3)
            delays = []
            for _frame in range(200):
                time.sleep(0.03)
                began = time.perf_counter()
                cables["depth"].write(mitutoyo(10))
                run.expect("captured")
                delays.append(time.perf_counter() - began)
                run.send("undo", section="depth")
                run.expect("armed", step="depth.1.surface")
            if kind:
                flooder.kill()
            print(f"frame to captured, {f'under a flood of {kind}' if kind else 'in peace'}: {spread(delays)}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        asyncio.run(watched(Path(scratch)))
        flooded(Path(scratch))
