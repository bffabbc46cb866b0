"""The station's own settings, by keys alone."""

import pytest
import typst

from acquisition.language import _, set_language
from acquisition.reports.letterhead import Letterhead, load_letterhead, logo_of, template_of
from tests.acquisition.reports.printing import Report
from tests.acquisition.reports.test_issuing import NUMBERED, store_short
from tests.acquisition.tui.scenes import opened
from tests.acquisition.tui.test_looks import whole


async def open_settings(tester):
    await tester.press("m")
    await tester.on("OfficeMenu")
    await tester.press("l")
    await tester.on("StationScreen")


@pytest.mark.parametrize("language", ["en", "zh"])
async def test_the_settings_are_typed_once_and_reach_a_trial_that_was_measured_before(data, language):
    set_language(language)
    store_short(data, details=NUMBERED | {"station": ""})
    async with opened(data) as tester:
        tester.app.prefer(station="示例农机检验站")
        await open_settings(tester)
        await whole(tester)
        await tester.press("down", *"示例路 1 号", "down", "down", "down", *'[b]"异议"请在 15 日内提出', "enter")
        await tester.on("HomeScreen")
        assert tester.app.preferences.station == ""
    report = Report(data, language=language)
    assert all(words in report for words in ("示例农机检验站", "示例路 1 号", '[b]"异议"请在 15 日内提出'))


async def test_a_broken_file_is_named_and_kept_when_new_settings_are_saved(data):
    data.mkdir()
    (data / "station.toml").write_text("name = “Station”\n", encoding="utf-8")
    async with opened(data) as tester:
        await open_settings(tester)
        await tester.sees("curly")
        await tester.press(*"Station B", "enter")
        await tester.on("HomeScreen")
    assert load_letterhead(data) == Letterhead(name="Station B")
    assert (data / "former-station.toml").read_text(encoding="utf-8") == "name = “Station”\n"


async def test_a_logo_and_a_form_are_checked_when_they_are_chosen_and_none_is_ever_deleted(data, tmp_path):
    picture = typst.compile(b"#set page(width: 2cm, height: 1cm, fill: red)", format="png")
    (tmp_path / "sign.png").write_bytes(picture)
    (tmp_path / "cut.png").write_bytes(picture[:40])
    (tmp_path / "forms").mkdir()
    async with opened(data) as tester:
        await open_settings(tester)
        await tester.press("ctrl+l", "enter", *str(tmp_path / "cut.png"), "enter")
        await tester.sees("not a whole PNG")
        assert logo_of(data) is None
        await tester.press("enter", "ctrl+l", "enter", *str(tmp_path / "sign.png"), "enter")
        await tester.sees("Logo: logo.png")

        await tester.press("ctrl+t", "down", "enter", *str(tmp_path / "forms"), "enter", "enter")
        await tester.sees("The file is saved")
        await tester.press("enter", "ctrl+t", "enter", *str(tmp_path / "forms" / "Report form.docx"), "enter")
        await tester.sees(_("the station's own"))
        assert template_of(data).read_bytes() == (tmp_path / "forms" / "Report form.docx").read_bytes()

        await tester.press("ctrl+l", "down", "enter")
        await tester.sees("Logo: none yet")
    assert (data / "former-logo.png").read_bytes() == picture
