"""The register, a trial's equipment and a wrong clock, by keys at 80 x 24."""

from datetime import date

import pytest

from acquisition.language import _, set_language
from acquisition.record import journal as journals
from acquisition.record.journal import Journal
from acquisition.record.register import load_register
from acquisition.tui.app import FieldgaugeApp
from acquisition.tui.widgets.result import _notes
from devices.rig import load_rig
from tests.acquisition.run.test_equipment import OLD_RULER, RULER, SPARE, listed, reasons, register
from tests.acquisition.tui.scenes import Tester, opened
from tests.acquisition.tui.test_instruments import no_real_ports, scale_on, write_rig  # noqa: F401
from tests.acquisition.tui.test_looks import whole


@pytest.fixture(autouse=True)
def clock(monkeypatch):
    def set_to(day):
        monkeypatch.setattr(journals, "wall_time", lambda: f"{day}T09:00:00+08:00")

    set_to("2026-10-12")
    return set_to


async def start_trial(tester):
    await tester.press("n")
    await tester.on("NewTrialScreen")
    await tester.press("ctrl+u", *"T1", "ctrl+s")
    await tester.until(lambda: tester.app.live)


async def type_a_depth(tester):
    await tester.on("MeasuringScreen")
    await tester.press("g", "s")
    await tester.until(lambda: tester.app.live.lane.section == "depth")
    await tester.press(*"10.5", "enter")
    await tester.until(lambda: tester.app.live.trial.values)


async def test_a_ruler_with_a_mistyped_date_is_registered_warned_of_used_and_corrected(data):
    set_language("zh")
    async with opened(data) as tester:
        await tester.press("i", "n", "enter", *"钢直尺", "enter", "enter", "enter", *"JL-012", "enter", "enter")
        await tester.press(*"2026.5.32", "enter")
        await tester.sees(_("Write a date, like 2027-05-31."))
        await whole(tester)
        await tester.press("backspace", "1", "enter")
        await tester.sees("钢直尺 JL-012", _("calibration overdue"))
        await whole(tester)
        await tester.press("escape")
        await start_trial(tester)
        await tester.sees(_("Before you measure"), "2026-05-31")
        await whole(tester)
        await tester.press("enter")
        await type_a_depth(tester)
        overdue = _("Calibration overdue: {names} (M)", names="钢直尺")
        await tester.sees(overdue)
        assert reasons(data)
        await tester.press("m")
        await tester.on("EquipmentScreen")
        await whole(tester)
        await tester.press("enter", *"李四", "enter")
        await tester.sees(_("Calibrated on"))
        await tester.press("ctrl+u", *"2027-5-31", "down", *"2026-10-13", "down", *"年份填错", "enter")
        await tester.sees("✗ ", "2026-10-13 ", "2026-10-12")
        await whole(tester, cuts=True)
        await tester.press("up", "ctrl+u", *"2026-6-1", "enter")
        await tester.sees(_("Correct the register too?"))
        await tester.press("y", "escape")
        await tester.on("MeasuringScreen")
        assert overdue not in await tester.settled()
        assert tester.app.live.trial.entries[-1].operator == "李四"
    assert (reasons(data), listed(data)) == ([], [("钢直尺 JL-012", "2027-05-31")])
    assert load_register(data)[0].piece.due == date(2027, 5, 31)


async def test_of_two_rulers_one_is_chosen_at_the_start_and_the_other_later_with_a_reason(data):
    register(data, RULER, SPARE)
    async with opened(data) as tester:
        await start_trial(tester)
        await tester.sees("Tillage depth: which is used?")
        await tester.press("end", "enter")
        await type_a_depth(tester)
        assert listed(data) == [("钢直尺 JL-013", "2027-03-01")]
        await tester.press("m", "home", "c", "down", "enter", *"Ann", "enter")
        await tester.sees("the values so far too")
        await tester.press("right", "down", "enter")
        await tester.sees("Say why that was wrong.")
        await tester.press(*"took the wrong line", "enter")
        await tester.on("EquipmentScreen")
    assert listed(data) == [("钢直尺 JL-012", "2027-05-31")]


async def test_a_connected_scale_is_one_row_whose_facts_are_typed_once_and_outlast_its_cable(data):
    rig = write_rig(data, scale_on("COM250") + 'serial_number = "A12"\ncalibration_due = 2027-01-01\n')
    async with opened(data) as tester:
        await tester.press("i", "enter", "up", *"JZ-7", "up", "up", *"TCS-150", "up", "ctrl+u", *"台秤", "enter")
        await tester.sees("TCS-150", "JZ-7", "Calibrated until 2027-01-01")
        assert (await whole(tester)).count("台秤") == 1
        assert load_rig(rig).instruments["[b]big"].calibration_due is None
        await tester.press("r", "y")
        await tester.sees("台秤 A12", "until 2027-01-01", "It is not connected")
        await tester.press("a", "enter")
        await tester.sees("like a keyboard")
        await tester.press("end", "enter", "down", "enter", "home", "enter", "enter")
        await tester.sees("Is it one of the station's equipment?")
        await tester.press("down", "enter", "enter")
        await tester.sees('Save "台秤"?', "Calibrated until 2027-01-01")
        await tester.press("enter")
        await tester.sees("Its values are typed", "TCS-150")
        assert "台秤 A12" not in await tester.settled()


async def test_a_faulty_register_is_explained_and_left_as_it_is(data):
    register(data, OLD_RULER | {"modle": "x"})
    before = (data / "equipment.toml").read_bytes()
    async with opened(data) as tester:
        await tester.press("i")
        await tester.sees("model?")
        await tester.press("n", "enter", "x", "ctrl+s")
        await tester.on("Ask")
        await tester.until(lambda: any(each.paragraphs for each in tester.app.screen.query("Prose.error")))
    assert (data / "equipment.toml").read_bytes() == before


async def test_home_and_a_trial_point_out_a_clock_that_is_behind_until_it_is_said_to_be_right(data, clock):
    clock("2062-10-11")
    with Journal(data) as journal:
        journal.create("T0")
    clock("2026-10-12")
    app = FieldgaugeApp(data)
    app.prefer(sound=False)
    async with app.run_test(size=(80, 24)) as pilot:
        tester = Tester(app, pilot)
        await tester.on("Caution")
        await tester.sees("Is the clock right?", "2062-10-11")
        await whole(tester)
        await tester.press("enter")
        await start_trial(tester)
        await tester.sees("Before you measure", "The clock is right")
        await tester.press("y")
        await type_a_depth(tester)
        assert "clock may be wrong" not in await tester.settled()
    assert reasons(data) == []
    async with opened(data) as tester:
        await tester.sees("T1")
        assert "clock" not in await tester.settled()


async def test_an_overdue_ruler_is_named_under_the_verdict_while_the_conditions_are_still_unconfirmed(data):
    register(data, OLD_RULER)
    async with opened(data) as tester:
        await start_trial(tester)
        await tester.sees("Before you measure")
        await tester.press("enter")
        await type_a_depth(tester)
        trial = tester.app.live.trial
    assert trial.result.conditions.unanswered
    assert any("after its calibration fell due" in note for note, _style in _notes(trial))
