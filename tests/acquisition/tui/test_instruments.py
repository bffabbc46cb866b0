"""The instruments screen and its wizard, at 80 x 24, against simulated instruments."""

from datetime import date

import pytest

from acquisition.language import _, set_language
from devices.rig import load_rig
from simulators.ports import PtyPort, TcpPort
from tests.acquisition.tui.scenes import opened
from tests.acquisition.tui.test_looks import whole
from tests.acquisition.wizard.hands import weigh_when_asked
from tests.devices.discovery.lines import display, needs_ptys, showing
from tests.devices.discovery.test_ports import plug_in


@pytest.fixture(autouse=True)
def no_real_ports(monkeypatch):
    plug_in(monkeypatch)


def write_rig(data, text):
    data.mkdir(exist_ok=True)
    (data / "rig.toml").write_text(text, encoding="utf-8")
    return data / "rig.toml"


def scale_on(link):
    return f'# ours\n[instruments."[b]big"]\nprofile = "st-gs"\nlink = "{link}"\nmeasures = ["soil"]\n'


@needs_ptys
@pytest.mark.parametrize("language", ["en", "zh"])
async def test_a_scale_is_connected_by_keys_alone_and_then_read_live(data, tmp_path, monkeypatch, language):
    set_language(language)
    with showing(PtyPort(tmp_path / "COM3"), "yaohua-eq-reversed", "3.000 kg") as scale:
        plug_in(monkeypatch, (scale.port.link, 0x1A86, 0x7523, None))
        weigh_when_asked(monkeypatch, scale, display("0.000 kg"), display("3.000 kg"))
        async with opened(data) as tester:

            async def answer(question, *keys):
                await tester.sees(question)
                # The port's name here is a long path.
                if question != _("How is the instrument connected?"):
                    await whole(tester)
                await tester.press(*keys)

            await tester.press("i")
            await answer(_("No instruments are set up yet."), "a")
            await answer(_("What does the instrument measure?"), "enter")
            await answer(_("How is the instrument connected?"), "enter")
            # A stray Enter chooses nothing, and the first of the two digit orders is the wrong one.
            await answer(_("Which of these does the display show?"), "enter", "down", "down", "enter")
            await answer("3.000 lb", "down", "down", "enter")
            await answer(_("Will you plug in other USB adapters of this kind?"), "escape")
            await answer("3.000 lb", "down", "enter")
            await answer(_("Will you plug in other USB adapters of this kind?"), "enter")
            await answer(_("What will it weigh?"), "enter")
            await answer(_("Is a container used?"), *"1.2", "enter")
            await answer(_("Write a number above 0 with its unit, like {example}.", example="1.2 kg"), *"kg", "enter")
            await answer(_("Is a sample weighed in one load?"), "enter")
            await answer(_("What is its serial number?"), "enter")
            await answer(_("Until when is it calibrated?"), *"2099-5-31", "enter")
            await answer(_("What shall it be called?"), *"[red]q", "enter")
            await tester.sees(_('Save "{name}"?', name="[red]q"))
            assert not (data / "rig.toml").exists()
            await tester.press("enter")
            await tester.on("InstrumentsScreen")
            scale.show(display("21.350 kg"))
            await tester.sees("21.350 kg", _("connected"))
    saved = load_rig(data / "rig.toml").instruments["[red]q"]
    assert (saved.profile, saved.link, saved.unit) == ("yaohua-eq-reversed", scale.port.link, "kg")
    assert (str(saved.container), saved.loads, saved.calibration_due) == ("1.2 kg", "multiple", date(2099, 5, 31))


async def test_a_ruler_is_added_with_the_mouse_alone(data):
    async with opened(data) as tester:
        await tester.press("i")
        for words in (" Add ", "a depth gauge", "like a keyboard", "centimetres"):
            await tester.click(words)
        for question in ("serial number", "calibrated", "called"):
            await tester.sees(question)
            await tester.click(" Next ")
        await tester.click("Save it")
        await tester.sees("Its values are typed")
    assert load_rig(data / "rig.toml").instruments["gauge"].unit == "cm"


async def test_a_search_is_stopped_with_escape_and_nothing_is_written(data):
    with TcpPort() as silent:
        async with opened(data) as tester:
            await tester.press("i", "a", "enter")
            await tester.click("serial server")
            await tester.sees("Where is the serial server?")
            await tester.press(*silent.link, "enter")
            await tester.sees("Listening")
            await tester.press("escape")
            await tester.sees("Where is the serial server?")
            await tester.press("escape", "q")
            await tester.on("InstrumentsScreen")
    assert not (data / "rig.toml").exists()


@pytest.mark.parametrize("language", ["en", "zh"])
async def test_an_instrument_is_watched_changed_and_removed(data, language):
    set_language(language)
    with showing(TcpPort(), "st-gs", "12.34 kg") as scale:
        rig = write_rig(data, scale_on(scale.port.link))
        async with opened(data) as tester:
            await tester.press("i")
            await tester.sees("[b]big", "12.34 kg")
            scale.unplug()
            await tester.sees(_("no link"))
            assert "12.34" not in await whole(tester)
            scale.replug()
            await tester.press("enter")
            await tester.on("Ask")
            await tester.press(*"2020-1-32", *["down"] * 5, "right", "right", "enter")
            await tester.sees(_("Write a date, like 2027-05-31."))
            await whole(tester)
            assert rig.read_text(encoding="utf-8") == scale_on(scale.port.link)
            await tester.press("end", "backspace", "1", "down", "down", "down", *"5 kg", "enter")
            await tester.sees(_("calibration overdue"), "12.34 kg")
            await whole(tester)
            saved = load_rig(rig).instruments["[b]big"]
            assert (saved.calibration_due, str(saved.check)) == (date(2020, 1, 31), "5 kg")
            assert saved.measures == ("straw", "soil")
            await tester.press("r", "enter", "escape")
            assert load_rig(rig).instruments
            await tester.press("r", "y")
            await tester.sees(_("No instruments are set up yet."))
    assert rig.read_text(encoding="utf-8") == "# ours\n"


async def test_a_faulty_instrument_is_explained_and_can_be_removed(data):
    rig = write_rig(data, scale_on("nowhere"))
    async with opened(data) as tester:
        await tester.press("i")
        await tester.sees("set up wrongly", '"nowhere" is not a link')
        await tester.press("r", "y")
        await tester.sees("No instruments are set up yet.")
    assert "nowhere" not in rig.read_text(encoding="utf-8")


async def test_a_rig_that_cannot_be_read_is_kept_under_another_name(data):
    write_rig(data, "profile = = 1")
    async with opened(data) as tester:
        await tester.press("i")
        await tester.sees("line 1")
        await tester.press("r", "y")
        await tester.sees("No instruments are set up yet.")
    assert (data / "rig-old-1.toml").read_text(encoding="utf-8") == "profile = = 1"


async def test_a_trial_starts_and_resumes_once_the_last_instrument_is_removed(data):
    write_rig(data, scale_on("COM99"))
    async with opened(data) as tester:
        await tester.press("i", "r", "y", "escape")
        await tester.sees("First connect a scale")
        await tester.press("n", "ctrl+s")
        await tester.sees("No instruments: values are typed.")
        await tester.press("q", "y")
        await tester.sees("No instruments are set up. Press I", "0/61")
        await tester.press("enter")
        await tester.sees("No instruments: values are typed.")


async def test_going_back_shows_the_answer_that_was_given(data):
    async with opened(data) as tester:
        await tester.press("i", "a", "down", "enter")
        await tester.sees("like a keyboard")
        await tester.press("end", "enter", "down", "down", "enter", *"SN-77", "enter")
        await tester.sees("calibrated")
        await tester.press("escape")
        await tester.sees("serial number", "SN-77")
        await tester.press("escape")
        await tester.sees("▸ (choose with the arrow keys")
        await tester.press("escape", "escape")
        await tester.sees("▸ Tillage depth")


@pytest.mark.parametrize(
    ("measures", "keys", "container"),
    [
        ('"straw", "soil"', ["down", "down", *["backspace"] * 6, *"20 g", *["down"] * 3, "left"], {"straw": "20 g"}),
        ('"soil"', [*["down"] * 5, "right", "right"], {}),
    ],
    ids=["an older rig", "straw is added"],
)
async def test_the_editor_gives_straw_and_soil_each_their_own_container_and_loads(data, measures, keys, container):
    text = scale_on("COM250").replace('"soil"', measures) + 'container = "1.2 kg"\nloads = "multiple"\n'
    rig = write_rig(data, text)
    async with opened(data) as tester:
        await tester.press("i")
        await tester.sees("[b]big")
        await tester.press("enter")
        await tester.on("Ask")
        await whole(tester)
        await tester.press(*keys, "enter")
        await tester.on("InstrumentsScreen")
    saved = load_rig(rig).instruments["[b]big"].record()
    assert (saved["container"], saved["loads"]) == (container | {"soil": "1.2 kg"}, {"soil": "multiple"})
