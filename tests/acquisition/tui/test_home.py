import json
import time
from contextlib import nullcontext

import pytest

from acquisition.language import current_language, set_language
from acquisition.record.details import Details
from acquisition.record.journal import Journal
from acquisition.record.summaries import Summary
from acquisition.run.runner import Runner, RunRequest
from acquisition.tui.office.shelf import Shelf, read_shelf
from acquisition.tui.preferences import Preferences, load_preferences, save_preferences
from acquisition.tui.screens import home
from devices.rig import Rig
from tests.acquisition.tui.scenes import Scene, opened

RIG = '[instruments.ruler]\nprofile = "plain-line"\nlink = "keyboard"\nunit = "mm"\nmeasures = ["depth"]\n'


def listed(tester):
    return [trial.id for trial in tester.app.screen.query_one("Listing").items]


async def test_trials_are_found_by_any_words_and_names_show_as_typed(data):
    set_language("zh")
    Scene(data, trial_id="[red]A", machine_model="[/]$x").fill()
    Scene(data, trial_id="B7", client="示例合作社").fill(**{"straw.1.buried": "400"})
    Scene(data, trial_id="C", simulated=True)
    async with opened(data) as tester:
        await tester.sees("[red]A", "[/]$x", "✓ 合格", "✗ 不合格", "模拟  C")
        for words, found in (
            ("合格", ["[red]A"]),
            ("不合格", ["B7"]),
            ("合作社 ｂ７", ["B7"]),
            ("模拟", ["C"]),
            ("zz", []),
        ):
            await tester.press("/", *words)
            await tester.until(lambda found=found: listed(tester) == found)
            await tester.press("escape")
            await tester.until(lambda: listed(tester) == ["C", "B7", "[red]A"])


async def test_only_the_rows_in_view_are_drawn_of_ten_thousand(data, monkeypatch):
    drawn, draw = set(), home.trial_row
    trials = [Summary(f"T{n}", "pass") for n in reversed(range(10_000))]
    monkeypatch.setattr(home, "read_shelf", lambda *_where: Shelf(trials))
    monkeypatch.setattr(home, "trial_row", lambda *row: drawn.add(row[0].id) or draw(*row))
    async with opened(data) as tester:
        await tester.sees("Trials: 10000", "▸ T9999")
        await tester.press("end")
        await tester.sees("▸ T0")
        await tester.press(*"4321", "enter")
        await tester.sees("Trials: 1/10000", "▸ T4321")
    assert len(drawn) < 150


async def test_the_form_has_every_detail_and_shows_each_fault_at_its_field(data):
    Scene(data, trial_id="T1")
    async with opened(data) as tester:
        await tester.press("n", "ctrl+u", *"T1")
        form = tester.app.screen
        assert {key.partition("[")[0] for key in form.fields} == {"id", *Details.model_fields}

        async def fill(name, text):
            form.set_focus(form.fields[name].control)
            await tester.press("ctrl+u", *text, "ctrl+s")

        await fill("working_width_m", "350")
        await tester.sees('✗ There is already a trial "T1"')
        await fill("id", "T2")
        await tester.sees("It must be at most 30")
        await fill("bulk_density[2]", "1.2")
        await fill("working_width_m", "3,5")
        await tester.sees("Give all three layers")
        await fill("plot_length_m", "10")
        await fill("plot_width_m", "10")
        await fill("bulk_density[2]", "")
        await tester.sees("A plot of 10 m × 10 m is too small")
        await tester.press("escape")
        await tester.sees("Leave the form?")
        await tester.press("y")
        await tester.on("HomeScreen")
    with Journal(data) as journal:
        assert [chain.id for chain in journal.chains()] == ["T1"]


async def test_options_take_effect_at_once_and_are_remembered(data):
    async with opened(data) as tester:
        await tester.press("o", "down", "space", "up", "space")
        await tester.sees("强光")
        assert (tester.app.theme, current_language()) == ("sunlight", "zh")
        await tester.press("escape")
        await tester.sees("还没有检验任务")
    assert load_preferences(data) == Preferences(language="zh", theme="sunlight", sound=False)


@pytest.mark.parametrize(
    "stored", [b"", b"[1]", b"\xff\xfe{", b'{"sound": "no", "theme": 3, "colour": 1}', b"[" * 9999]
)
def test_unreadable_preferences_are_the_defaults(data, stored):
    data.mkdir()
    (data / "preferences.json").write_bytes(stored)
    assert load_preferences(data) == Preferences()


def test_remembered_names_come_back_in_their_order(data):
    save_preferences(data, chosen := Preferences(people=("李四", "张三"), reviewer="李四", approver="王五"))
    assert load_preferences(data) == chosen
    (data / "preferences.json").write_text('{"people": ["A", 7, null, "B"]}')
    assert load_preferences(data).people == ("A", "B")


async def test_an_export_replaces_a_file_only_when_told_to(data, tmp_path):
    Scene(data, trial_id="a/b").fill()
    (file := tmp_path / "a_b record.json").write_text("mine")
    async with opened(data) as tester:
        tester.app.prefer(folder=str(tmp_path))
        await tester.sees("a/b")
        await tester.press("x", "left", "enter")
        await tester.sees("Replace the file?")
        await tester.press("enter", "escape")
        assert file.read_text() == "mine"
        await tester.press("enter", "y")
        await tester.sees("The file is saved")
        assert json.loads(file.read_bytes())

        await tester.press("enter", "x", "right", "down", "down", "end", *"/a_b record.json", "enter")
        await tester.sees("was not written")
        await tester.press("ctrl+u", *str(tmp_path), "enter")
        await tester.sees("The file is saved")
    assert "30.9" in (tmp_path / "a_b record.csv").read_text(encoding="utf-8-sig")


async def test_a_trial_that_is_open_elsewhere_can_be_read_but_not_changed(data):
    Scene(data).fill("soil.1.total")
    with Runner(data, RunRequest(Rig(instruments={}), "T1")):
        async with opened(data) as tester:
            await tester.sees("T1")
            await tester.press("enter")
            await tester.sees("can only be read", "Values still missing: 6")
            await tester.press("n", "x", "enter")
            await tester.sees("✗ This trial can only be read")


@pytest.mark.parametrize("kind", ["finished", "simulated"])
async def test_looking_at_a_trial_does_not_write_todays_instruments_into_it(data, kind):
    scene = Scene(data, simulated=kind == "simulated").fill(None if kind == "finished" else "soil.1.total")
    (data / "rig.toml").write_text(RIG)
    async with opened(data) as tester:
        await tester.sees("T1")
        await tester.press("enter")
        await tester.on("MeasuringScreen")
        assert not tester.app.live.snapshot.instruments
    assert scene.journal.chain("T1").head == scene.snapshot.trial.head


async def test_a_broken_rig_is_explained_and_home_stays(data):
    data.mkdir()
    (data / "rig.toml").write_text(RIG.replace("measures", "measure"))
    async with opened(data) as tester:
        await tester.press("n")
        await tester.sees("That did not work", "measure")
        await tester.press("escape")
        await tester.on("HomeScreen")


async def test_home_leads_to_the_instruments_and_the_demo(data):
    async with opened(data, demo=lambda: nullcontext(Scene(data, trial_id="demo-1", simulated=True))) as tester:
        await tester.sees("First connect a scale")
        await tester.press("i")
        await tester.on("InstrumentsScreen")
        await tester.press("escape")
        await tester.on("HomeScreen")
        await tester.press("d")
        await tester.sees("SIMULATED  demo-1")
        await tester.press("q", "y")
        await tester.sees("SIM  demo-1", "No instruments are set up")


async def test_the_office_menu_has_the_backup_though_its_key_came_before_the_trials_were_read(data, monkeypatch):
    Scene(data).fill()
    monkeypatch.setattr(home, "read_shelf", lambda *given: time.sleep(0.3) or read_shelf(*given))
    async with opened(data) as tester:
        await tester.press("m")
        await tester.on("OfficeMenu")
        assert "Back up to a USB stick" in await tester.settled()
