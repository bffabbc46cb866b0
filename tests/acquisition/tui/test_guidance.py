"""The screens say what to do next, show nothing stale, and call each thing by one name."""

import re

import pytest

from acquisition.control.commands import Type
from acquisition.language import _, set_language
from devices.messages import Message
from devices.readings import LinkChange
from scoring import ATTESTATIONS
from tests import catalogues
from tests.acquisition.tui.scenes import INSTRUMENTS, KEYBOARD_GAUGE, Scene, opened
from tests.acquisition.tui.test_looks import whole
from tests.acquisition.tui.test_measuring import big_reading


@pytest.mark.parametrize("language", ["en", "zh"])
async def test_a_flag_is_shown_as_its_value_is_saved(data, language):
    set_language(language)
    scene = Scene(data).fill("depth.11.bottom")
    async with opened(data, scene) as tester:
        scene.now += 5
        scene.read("gauge", "3010")
        await tester.until(lambda: "depth.11.bottom" in scene.values)
        assert re.search(r"301.0 cm.*\n ! \w", await whole(tester))
        await tester.press("s")
        assert "\n ! " not in await whole(tester)


async def test_a_flag_is_shown_as_its_load_is_saved(data):
    scene = Scene(data).fill("soil.1.total")
    scene.weigh("platform", "21.35")
    async with opened(data, scene) as tester:
        assert "\n ! " not in await whole(tester)
        # Any sooner, it would be refused as the same bucket.
        scene.read("platform", "0.00", frames=600)
        scene.weigh("platform", "21.35")
        await tester.sees("! The same weight as the load before")


@pytest.mark.parametrize(("instrument", "unit"), [("probe", "%vol"), ("bench", "%dry")])
async def test_a_typed_moisture_shows_the_basis_that_it_will_be_saved_on(data, instrument, unit):
    scene = Scene(data, {instrument: INSTRUMENTS[instrument]})
    async with opened(data, scene) as tester:
        await tester.press(*"21.5")
        await tester.until(lambda: unit in tester.text.splitlines()[-1])
        await tester.press("enter", "t")
        await tester.sees(f"Value ({unit})")
    assert scene.controller.trial.values["moisture.1.0-10"].unit == unit


async def test_the_state_keeps_to_one_line_beside_the_longest_hint(data):
    scene = Scene(data, {"platform": INSTRUMENTS["platform"] | {"container": "1.2 kg"}}).fill("soil.1.total")
    scene.weigh("platform", "21.35")
    scene.doubt("platform", "18.00", "15.00")
    async with opened(data, scene) as tester:
        assert "or Enter, to close\n Not saved" in await whole(tester)


async def test_a_gauge_that_types_leaves_no_reading_on_show_after_undo(data):
    scene = Scene(data, KEYBOARD_GAUGE).fill("depth.1.surface")
    async with opened(data, scene) as tester:
        await tester.gauge("312", "enter")
        await tester.sees("Saved 31.2 cm")
        await tester.press("u")
        await tester.sees("Undone")
        assert "312" not in await whole(tester)
        assert big_reading(tester) == "---"


async def test_the_result_says_to_dry_the_tins(data):
    scene = Scene(data, moisture_method="oven")
    for step in scene.snapshot.trial.steps:
        if step.section == "tins" and step.part != "dry":
            scene.do(Type(value="20" if step.part == "empty" else "50", step=step.id))
    scene.fill()
    async with opened(data, scene) as tester:
        await tester.sees("Verdict: Pending")
        assert "Dry the tins, then resume this trial" in await whole(tester)
        await tester.press("g", "enter")
        await tester.sees("weigh tin 1 with its dried soil")


@pytest.mark.parametrize("language", ["en", "zh"])
async def test_the_form_opens_on_the_conditions_when_they_are_all_that_is_left(data, language):
    set_language(language)
    scene = Scene(data).fill()
    async with opened(data, scene) as tester:
        await tester.press("d")
        await tester.sees(_("not yet"))
        await tester.press(*["space", "enter"] * len(ATTESTATIONS))
        await tester.on("WhoDialog")
        await tester.press("enter")
        await tester.on("MeasuringScreen")
    assert [getattr(scene.snapshot.trial.details, name) for name in ATTESTATIONS] == [True] * len(ATTESTATIONS)


async def test_a_crew_is_told_which_section_is_done(data):
    async with opened(data, Scene(data, crew=True).fill("straw.1.surface")) as tester:
        await tester.sees("Soil moisture: All measured", "Tillage depth: All measured")


async def test_chinese_takes_its_own_colon(data):
    set_language("zh")
    scene = Scene(data, INSTRUMENTS)
    scene.hear(LinkChange("bench", False, 0, Message("Busy")))
    async with opened(data, scene) as tester:
        for key in "lfx":
            await tester.press(key)
            assert ": " not in await tester.settled()
            await tester.press("escape")


async def test_a_link_that_is_down_points_to_the_instruments_screen(data):
    data.mkdir()
    rig = '[instruments.bench]\nprofile = "st-gs"\nlink = "COM99"\nmeasures = ["straw"]\n'
    (data / "rig.toml").write_text(rig, encoding="utf-8")
    async with opened(data) as tester:
        await tester.press("n", "ctrl+s")
        await tester.on("MeasuringScreen")
        await tester.until(lambda: tester.app.live.snapshot.instruments["bench"].problem)
        await tester.press("l")
        await tester.sees("leave the trial and press I")


@pytest.mark.parametrize(
    ("stray", "term"),
    [
        ("结束累加", "合计"),
        ("候选值", "存疑读数"),
        ("手工输入", "手工录入"),
        ("铝盒编号", "铝盒号"),
        ("任务信息", "检验信息"),
    ],
)
def test_the_screens_the_report_and_the_guide_have_one_chinese_word_for_a_thing(stray, term):
    texts = [entry.msgstr for _file, entry in catalogues.entries()]
    for page in (catalogues.ROOT / "docs/zh").glob("*.md"):
        texts += page.read_text(encoding="utf-8").splitlines()
    assert [text for text in texts if stray in text] == []
    assert any(term in text for text in texts)
