import zipfile

import platformdirs
import pytest

from tests.acquisition.support.test_file import measured
from tests.acquisition.tui.scenes import Scene, opened


@pytest.fixture
def desktop(tmp_path, monkeypatch):
    (folder := tmp_path / "桌面").mkdir()
    monkeypatch.setattr(platformdirs, "user_desktop_path", lambda: folder)
    return folder


async def test_f12_works_over_a_screen_a_dialog_and_a_text_field_and_leaves_each_as_it_was(data, desktop):
    async with opened(data, Scene(data)) as tester:
        for keys, place in (([], "MeasuringScreen"), (["?"], "HelpDialog"), (["escape", "n", *"half"], "Ask")):
            await tester.press(*keys, "f12", "f12")
            await tester.on("SupportDialog")
            await tester.press("escape")
            await tester.on(place)
        await tester.sees("half")
    assert list(desktop.iterdir()) == []


async def test_a_trial_goes_into_the_file_only_if_it_is_chosen_and_no_file_replaces_another(data, desktop):
    measured(data, "T1")
    async with opened(data) as tester:
        for keys in (["enter"], ["down", "enter"]):
            await tester.press("f12", *keys)
            await tester.on("Tell")
            await tester.sees("Saved as")
            await tester.press("enter")
    with_trial = []
    for path in sorted(desktop.iterdir(), key=lambda path: path.stem):
        with zipfile.ZipFile(path) as archive:
            with_trial.append("bundle.json" in archive.namelist())
    assert with_trial == [False, True]
