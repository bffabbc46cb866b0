"""What is kept from one drawing to the next must never show."""

from tests.acquisition.tui.scenes import Scene, opened


async def picture(tester):
    """With its colours."""
    await tester.settled()
    return [
        [(part.text, part.style) for part in line.simplify()] for line in tester.app.screen._compositor.render_strips()
    ]


async def test_a_screen_whose_theme_and_size_changed_under_another_looks_as_if_it_had_opened_so(data):
    scene = Scene(data).fill("depth.2.surface")
    async with opened(data, scene) as tester:
        before = await picture(tester)
        await tester.press("v")
        await tester.on("ReviewScreen")
        tester.app.prefer(theme="sunlight")
        await tester.pilot.resize_terminal(120, 36)
        await tester.press("escape")
        await tester.on("MeasuringScreen")
        changed = await picture(tester)
    async with opened(data, scene, size=(120, 36)) as tester:
        assert before != changed == await picture(tester)
