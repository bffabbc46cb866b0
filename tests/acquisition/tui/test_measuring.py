import pytest

from acquisition.control import commands as c
from acquisition.control.events import Event, EventKind
from acquisition.record.database import StorageFailed
from acquisition.tui.widgets import lane
from acquisition.tui.widgets.big import BigReading
from devices.messages import Message, Problem
from devices.readings import LinkChange
from scoring import ATTESTATIONS
from tests.acquisition.tui.scenes import INSTRUMENTS, Scene, opened


def big_reading(tester):
    return tester.app.screen.query_one("LanePanel BigReading", BigReading).text


async def test_every_command_has_a_key(data):
    scene = Scene(data).fill("soil.1.total")
    sequences = [
        ["space"],
        ["enter"],
        ["a"],
        ["e"],
        ["u"],
        ["r"],
        ["s"],
        ["w"],
        ["p"],
        ["p"],
        ["b", "y"],
        ["z", "y"],
        ["n", *"rain", "enter"],
        ["c", *"1.2", "enter"],
        ["i", *"17", "enter", "escape"],
        ["t", *"9.5", "enter"],
        [*"600", "enter"],
        ["="],
        ["v", "up", "up", "up", "up", "enter", "enter", *"216", "enter", *"misread", "enter"],
        ["m", "h", "1", "down", "enter"],
        ["g", *"wet bag", "enter"],
        ["d", "x", "ctrl+s"],
        ["k", *"10 kg", "down", "down", "enter"],
    ]
    async with opened(data, scene) as tester:
        for count, keys in enumerate(sequences, 1):
            cancel = keys[-1] == "escape"
            await tester.press(*keys[: len(keys) - cancel])
            await tester.until(lambda count=count: len(scene.sent) == count)
            if cancel:
                await tester.sees("This step has no tin.")
                await tester.press("escape", "y")
            await tester.on("ReviewScreen" if keys[0] in ("v", "m") else "MeasuringScreen")
            await tester.app.tick()
        moved = {"reason": "port_moved", "instrument": "platform", "port": "COM9"}
        scene.controller.recorder.emit(Event(EventKind.WARNING, moved))
        await tester.on("PortDialog")
        await tester.press("y")
        await tester.until(lambda: len(scene.sent) > len(sequences))
    # These need a register and a wrong clock, and are pressed in test_equipment.
    on_equipment = {c.NameEquipment, c.CorrectEquipment, c.ClockIsRight}
    # These need a file, and are pressed in office/test_photos.
    assert {type(command) for command in scene.sent} == set(c.NAMES.values()) - on_equipment - {c.Photo, c.RemovePhoto}
    assert scene.signals == [("platform", "tare"), ("platform", "zero")]


async def test_the_mouse_works_the_footer_the_list_of_keys_and_the_table(data):
    scene = Scene(data).fill("straw.2.surface")
    async with opened(data, scene) as tester:
        await tester.click("Undo")
        await tester.until(lambda: scene.sent == [c.Undo()])
        await tester.click("All keys")
        await tester.click("Zero the instrument")
        await tester.sees("Zero the instrument?")
        await tester.click("Y  Zero")
        await tester.until(lambda: scene.signals == [("bench", "zero")])
        await tester.click("1420")
        await tester.on("ReviewScreen")
        await tester.click("▸ Buried straw, point 1")
        await tester.sees("Who are you?")
        await tester.click("▸ Tester A")
        await tester.sees("It is now 1420 g")


@pytest.mark.parametrize("key", ["b", "z", "q"])
async def test_only_y_confirms_what_undo_cannot_take_back(data, key):
    scene = Scene(data).fill("straw.1.surface")
    async with opened(data, scene) as tester:
        await tester.press(key, "enter", "space", key, "tab", "enter")
        await tester.on("Confirm")
        await tester.press("escape")
        await tester.on("MeasuringScreen")
    assert scene.sent == []


async def test_a_saved_value_is_shown_large_and_then_gives_way_to_the_live_reading(data, monkeypatch):
    monkeypatch.setattr(lane, "SAVED_SECONDS", 1000)
    scene = Scene(data).fill("soil.1.total")
    async with opened(data, scene) as tester:
        scene.load("platform", "21.35")
        await tester.sees("= STEADY", "21.35 kg")
        scene.read("platform", "0.00", frames=25)
        await tester.sees("✓ SAVED", "(now 0.00 kg)", "Loads (1): 21.35 kg")
        assert big_reading(tester) == "21.35"
        monkeypatch.setattr(lane, "SAVED_SECONDS", 0)
        await tester.until(lambda: big_reading(tester) == "0.00")


async def test_one_of_several_doubtful_values_can_be_chosen(data):
    scene = Scene(data).fill("soil.1.total")
    scene.doubt("platform", "18.00", "15.00")
    async with opened(data, scene) as tester:
        await tester.sees("✗ NOT SAVED", "In doubt: 18.00 kg, 15.00 kg")
        await tester.press("a", "down", "enter")
        await tester.sees("Loads (1): 18.00 kg")


async def test_a_refused_correction_keeps_its_dialog_and_says_why(data):
    scene = Scene(data).fill()
    async with opened(data, scene) as tester:
        await tester.press("v", "end", "enter", "enter", *"99", "enter", *"slip", "enter")
        await tester.sees("cannot outweigh all the soil")
        await tester.press("up", "backspace", "enter")
        await tester.on("ReviewScreen")
        await tester.sees("Reason: slip", "15.45 kg  [replaced]")
    assert scene.values["soil.3.clods"] == "9"


class BusyScene(Scene):
    """The bag on the scale is captured just before each command arrives."""

    def send(self, command):
        self.weigh("bench", "1420")
        super().send(command)


async def test_a_neighbouring_steps_value_is_not_taken_for_a_corrections_answer(data):
    scene = BusyScene(data).fill("straw.1.buried")
    async with opened(data, scene) as tester:
        answer = await tester.app.live.ask(c.Correct(step="straw.1.surface", value="-5", reason="slip"))
    assert "-5" in str(answer)
    assert (scene.values["straw.1.surface"], scene.values["straw.1.buried"]) == ("310", "1420")


async def test_a_typed_value_never_lands_on_the_step_after_the_one_it_was_for(data):
    scene = Scene(data).fill("straw.1.surface")
    async with opened(data, scene) as tester:
        await tester.press("t", *"400")
        scene.weigh("bench", "412")
        await tester.press("enter")
        await tester.sees("has a value")
    assert scene.values["straw.1.surface"] == "412"
    assert "straw.1.buried" not in scene.values


async def test_a_crews_lanes_are_all_in_view_and_keys_go_to_the_one_in_focus(data):
    scene = Scene(data, crew=True)
    async with opened(data, scene) as tester:
        await tester.sees(*(lane.prompt.render(str) for lane in scene.snapshot.lanes))
        await tester.press("right", "right", *"412", "enter", "p", "left", "s", "h")
        await tester.click("weigh all the soil")
        await tester.press("u")
    assert scene.sent == [
        c.KeyboardLine(value="412", section="straw"),
        c.Pause(section="straw"),
        c.Skip(section="depth"),
        c.Pause(),
        c.Undo(section="soil"),
    ]


async def test_a_full_disk_is_announced_on_every_screen_and_before_leaving(data):
    def full(_drafts, _operator):
        raise StorageFailed("The disk is full.")

    scene = Scene(data).fill("straw.1.surface")
    scene.controller.recorder._commit = full
    async with opened(data, scene) as tester:
        scene.weigh("bench", "412")
        for key, screen in (("v", "ReviewScreen"), ("d", "DetailsScreen"), ("?", "HelpDialog"), ("q", "Confirm")):
            await tester.press(key)
            await tester.on(screen)
            await tester.sees("✗ NOT SAVED: 412 g")
            await tester.press("escape")
        await tester.press("q")
        await tester.sees("What is not saved will be lost")


async def test_a_dead_trial_thread_and_a_lost_link_are_shown(data):
    scene = Scene(data)
    async with opened(data, scene) as tester:
        scene.hear(LinkChange("platform", False, 0, Message("COM4 is gone.")))
        await tester.sees("✗ platform: no link")
        await tester.press("l")
        await tester.sees("COM4 is gone.")
        scene.failure = Problem("The run stopped.")
        await tester.sees("✗ The run stopped.")


async def test_review_jumps_to_a_flagged_value_and_explains_it(data):
    scene = Scene(data).fill(**{"soil.2.total": "18.00"})
    scene.do(c.Note(text="gusts after [i]noon"))
    async with opened(data, scene) as tester:
        await tester.sees("Values that want a second look: 1")
        await tester.press("v", "j")
        await tester.sees("▸ All the soil, point 2", "! Light for the tilled depth")
        await tester.press("l")
        await tester.sees("gusts after [i]noon")


async def test_the_result_says_what_keeps_the_report_a_draft(data):
    overdue = INSTRUMENTS | {"platform": INSTRUMENTS["platform"] | {"calibration_due": "2020-01-31"}}
    scene = Scene(data, overdue).fill("soil.3.clods")
    scene.weigh("platform", "15.45")
    scene.do(c.Close())
    async with opened(data, scene) as tester:
        await tester.sees("a draft until you confirm the conditions")
        await tester.press("d", *["space", "down"] * len(ATTESTATIONS), "ctrl+s", "enter")
        await tester.sees("The report will be a draft.", "2020-01-31")
    assert scene.sent == [c.Describe(details=dict.fromkeys(ATTESTATIONS, True), by="Tester A")]


async def test_changing_the_language_rewords_the_open_trial(data):
    async with opened(data, Scene(data, simulated=True)) as tester:
        await tester.press("o", "space")
        await tester.sees("配色")
        await tester.press("escape")
        await tester.sees("耕作深度", "全部按键", "模拟")


async def test_a_tick_that_comes_after_the_screens_have_closed_is_no_error(data):
    scene = Scene(data)
    async with opened(data, scene) as tester:
        pass
    scene.do(c.Skip())
    await tester.app.tick()
    assert (tester.app.screen_stack, tester.app.return_code or 0) == ([], 0)
