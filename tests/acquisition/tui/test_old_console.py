"""The look for Windows' own console. It is chosen as the screens are imported, so they run in another process."""

import asyncio
import subprocess
import sys
import unicodedata
from pathlib import Path

from tests.catalogues import ROOT


async def print_screens(data):
    from acquisition.language import set_language
    from tests.acquisition.tui.scenes import Scene, opened

    set_language("zh")
    scene = Scene(data).fill("soil.2.total")
    scene.weigh("platform", "21.35")
    scene.load("platform", "19.80")
    async with opened(data, scene, size=(120, 36)) as tester:
        for keys in ([], ["v"], ["escape", "?"], ["escape", "o"], ["escape", "d"]):
            await tester.press(*keys)
            sys.__stdout__.buffer.write((await tester.settled()).encode())


def test_the_old_console_gets_no_sign_whose_width_it_would_misjudge(data):
    script = f"from {__name__} import main; main()"
    done = subprocess.run([sys.executable, "-c", script, data], cwd=ROOT, capture_output=True, timeout=110)
    assert done.returncode == 0, done.stderr.decode(errors="replace")
    screens = done.stdout.decode()
    assert "21.35" in screens
    assert {sign for sign in screens if unicodedata.east_asian_width(sign) not in ("Na", "W", "F")} == {"\n"}


def main():
    from acquisition.computer import console

    console._window_class = lambda: "ConsoleWindowClass"
    asyncio.run(print_screens(Path(sys.argv[1])))
