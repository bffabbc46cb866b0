"""What is wrong with a rig is shown as its trial begins."""

from tests.acquisition.tui.scenes import Scene, opened
from tests.trials import INSTRUMENTS


async def test_a_probe_that_cannot_tell_a_repeat_is_named(data):
    scene = Scene(data, {"probe": INSTRUMENTS["probe"]})
    async with opened(data, scene) as tester:
        scene.controller.begin()
        await tester.sees("probe: a message that comes twice")
