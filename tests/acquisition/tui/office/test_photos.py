import pytest

from acquisition.record.journal import Journal
from tests.acquisition.tui.office.desk import answer, at_home, reads
from tests.acquisition.tui.scenes import opened
from tests.photos import saved, scene
from tests.records import begin


@pytest.mark.usefixtures("chinese")
async def test_with_no_instruments_a_photo_is_added_from_a_stick_and_taken_back_by_keys(data, stick):
    with Journal(data) as journal:
        begin(journal)
    (stick / "铭牌.JPG").write_bytes(saved(scene()))
    async with opened(data) as tester:
        await at_home(tester)
        await tester.sees("T1")
        await tester.press("v")
        await answer(tester, "ReviewScreen", "p")
        await answer(tester, "Pick", "enter")
        await answer(tester, "FileChooser", "enter", "enter")
        await answer(tester, "Pick", "down", "enter")
        await answer(tester, "Ask", *"正面", "enter")
        await tester.sees("共 1 张照片", "铭牌：正面")
        await answer(tester, "Pick", "down", "enter")
        await tester.sees("撤回")
        await answer(tester, "Pick", "down", "enter")
        await answer(tester, "Ask", *"模糊", "enter")
        await reads(tester, "共 0 张照片")
    with Journal(data) as journal:
        added, taken_back = journal.trial("T1").entries[-2:]
    assert (added.data["subject"], taken_back.data["action"], taken_back.data["why"]) == (
        "nameplate",
        added.seq,
        "模糊",
    )
