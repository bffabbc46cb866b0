"""From a slip in the field to an issued report, by keys alone, on the real runner."""

import pypdf
import pytest

from acquisition.language import _, set_language
from acquisition.record.entries import Kind
from acquisition.record.journal import Journal
from acquisition.record.summaries import summaries
from acquisition.reports.issuing import issue_report
from acquisition.reports.letterhead import Letterhead, save_letterhead
from tests.acquisition.reports.printing import squeezed
from tests.acquisition.tui.scenes import Scene, opened
from tests.acquisition.tui.test_looks import whole
from tests.trials import DETAILS, Desk, field_of, store_trial

SHALLOW = ["16.2", "16.9", "165", "16.4", "17.1", "16.0", "16.6", "16.8", "16.3", "17.0", "16.5"]


def text_of(path):
    return squeezed("".join(page.extract_text() for page in pypdf.PdfReader(path).pages[:3]))


def stored(data):
    with Journal(data) as journal:
        return journal.trial("T1"), summaries(journal)[0]


async def test_165_goes_from_question_to_proof_to_a_second_persons_correction_to_issue(data, tmp_path):
    set_language("zh")
    details = DETAILS | {"operator": "张三", "station": "", "depth_method": "direct", "report_number": "NJ-017"}
    with Journal(data) as journal:
        desk = Desk(journal, "T1", {}, details)
        for step, value in field_of().truth.items():
            if not step.startswith("depth"):
                desk.do("type", step=step, value=f"{value} %vol" if step.startswith("moisture") else str(value))
    save_letterhead(data, Letterhead(name="示例农机检验站"))
    async with opened(data) as tester:
        tester.app.prefer(folder=str(tmp_path))
        await tester.sees("T1")
        await tester.press("enter")
        await tester.on("MeasuringScreen")
        for count, depth in enumerate(SHALLOW, 1):
            await tester.press(*depth, "enter")
            await tester.until(lambda count=count: f"depth.{count}.direct" in tester.app.live.trial.values)
            if count == 3:
                await tester.sees("165 cm？是不是 16.5？", "改为 16.5 cm")
                assert "其余" not in await whole(tester) and "必定" not in tester.text
        await tester.sees("165 cm？是不是 16.5？", "草稿")

        await tester.press("f", "enter")
        await tester.sees("送审稿", "尚未更正或确认")
        await tester.press("enter")
        await tester.sees("文件已保存", "不占用报告编号")
        await tester.press("enter", "f", "enter")
        await tester.sees("暂不能签发")
        await tester.press("enter", "q")
        await tester.on("HomeScreen")
        await tester.sees("草稿", "合格")
        assert "✓" not in tester.text
        proof = text_of(tmp_path / "T1 送审稿.pdf")
        assert "送审稿" in proof and "NJ-017" not in proof

        await tester.press("v")
        await tester.on("ReviewScreen")
        await tester.press("y", "down", "enter", *"李四", "enter")
        await tester.sees("录入时小数点错位", "李四")
        await tester.press("escape")
        await tester.sees("不合格")
        await tester.press("f", "enter", *"李四", "enter", *"王五", "enter")
        await tester.sees("签发将占用此编号", "NJ-017", "送审稿生成之后记录有改动")
        assert stored(data)[1].stage == "in_review"
        await tester.press("y")
        await tester.sees("报告编号 NJ-017")
        await tester.press("enter", "q")
        await tester.on("HomeScreen")
        await tester.sees("已签发")

    trial, summary = stored(data)
    corrected = trial.values["depth.3.direct"]
    assert (str(corrected.value), corrected.operator, summary.verdict) == ("16.5", "李四", "fail")
    prints = [entry for entry in trial.entries if entry.kind is Kind.REPORT]
    assert [(each.operator, each.data["draft"], each.data["replaces"]) for each in prints] == [
        ("张三", True, None),
        ("李四", False, None),
    ]
    report = text_of(tmp_path / "T1 检验报告.pdf")
    assert all(words in report for words in ("NJ-017", "不合格", "李四", "王五", "示例农机检验站"))
    assert "原始记录" in text_of(tmp_path / "T1 检验报告 - 原始记录.pdf")


@pytest.mark.parametrize(("key", "value", "how"), [("y", "16.5", "corrected"), ("=", "165", "typed")])
async def test_the_tester_answers_with_one_key_and_is_not_asked_who_they_are(data, key, value, how):
    scene = Scene(data, {}, depth_method="direct").fill("depth.1.surface")
    async with opened(data, scene) as tester:
        await tester.press(*"165", "enter")
        await tester.sees("165 cm? Did you mean 16.5?")
        await tester.press(*"16.2", "enter")
        await tester.press(key)
        await tester.until(lambda: "Did you mean" not in tester.text)
    trial = scene.snapshot.trial
    assert (scene.values["depth.1.direct"], trial.values["depth.1.direct"].how, trial.open_flags) == (value, how, ())
    assert trial.entries[-1].operator == "Tester A" and scene.values["depth.2.direct"] == "16.2"


async def test_the_reviewer_is_asked_once_and_the_tester_goes_on_under_their_own_name(data):
    scene = Scene(data).fill("soil.1.total", **{"straw.1.buried": "14200", "straw.2.buried": "15100"})
    async with opened(data, scene) as tester:
        await tester.press("v", "j", "=", "down", "enter", *"Reviewer B", "enter")
        await tester.sees("Confirmed, though far from the other points: Reviewer B")
        await tester.press("j", "=", "escape")
        await tester.on("MeasuringScreen")
        await tester.press(*"64.2", "enter")
        assert tester.app.preferences.people == ("Reviewer B",)
    written = [(entry.kind, entry.operator) for entry in scene.snapshot.trial.entries[-3:]]
    assert written == [(Kind.CONFIRM, "Reviewer B"), (Kind.CONFIRM, "Reviewer B"), (Kind.VALUE, "Tester A")]


@pytest.mark.parametrize("language", ["en", "zh"])
async def test_issuing_warns_of_what_is_empty_and_needs_both_names_and_a_real_date(data, tmp_path, language):
    set_language(language)
    store_trial(data, "T1", "too-wet", until="moisture.1.10-20", details=DETAILS | {"client": "", "moisture_points": 1})
    issue_report(data, "T1", tmp_path / "proof.pdf", proof=True)
    async with opened(data) as tester:
        await tester.sees("T1")
        await tester.press("f", "enter", "enter")
        await tester.on("IssueDialog")
        await tester.press("enter")
        await tester.sees(_("This is needed to issue the report."))
        await tester.press(*"Tester A", "enter", *"B", "down", "ctrl+u", *"2026-13-01", "enter")
        await tester.sees("2027-05-31")
        await tester.press("ctrl+u", *"2020年1月2日", "enter")
        await tester.on("Confirm")
        text = squeezed(await whole(tester))
        assert squeezed(_("{name} would sign in more than one place.", name="Tester A")) in text
        assert squeezed(_("Not filled in: {names}. Give them in the trial's details.", names=_("Client"))) in text
        assert text.count("2020-01-02") == 2
        assert "sincethelastproof" not in text and "送审稿生成之后" not in text
        await tester.press("escape", "escape")
        await tester.sees(_("What you entered in this form will be lost."))
    assert stored(data)[1].stage == "in_review"


async def test_with_nothing_to_offer_the_question_leads_to_its_value_and_its_item_gets_no_tick(data):
    scene = Scene(data).fill(**{"depth.4.bottom": "44.4"})
    async with opened(data, scene) as tester:
        await tester.sees("44.4 cm? It is far from the other points.", "V  Correct", "A value wants a second look.")
        text = await whole(tester)
        assert "≥ 18 cm   Pass" in text and "≥ 60 %  ✓ Pass" in text and "✓ Verdict" not in text
        await tester.press("v")
        await tester.sees("▸ Datum to bottom, point 4")


@pytest.mark.parametrize(
    ("keys", "name"),
    [((*"李四",), "李四"), ((), "Tester A"), ((*"李四", "up"), "Tester A"), (("down", "enter", "B"), "B")],
)
async def test_a_name_that_is_typed_at_the_list_of_names_is_the_one_recorded(data, keys, name):
    scene = Scene(data).fill("soil.1.total", **{"straw.1.buried": "14200"})
    async with opened(data, scene) as tester:
        await tester.press("v", "j", "=")
        await tester.on("WhoDialog")
        await tester.press(*keys, "enter")
        await tester.sees("Confirmed, though")
    assert (scene.snapshot.trial.entries[-1].kind, scene.snapshot.trial.entries[-1].operator) == (Kind.CONFIRM, name)


async def test_a_number_that_another_trials_report_has_is_not_issued_again(data, tmp_path):
    details = DETAILS | {"moisture_points": 1, "report_number": "NJ-017"}
    for trial_id, proof in (("T0", False), ("T1", True)):
        store_trial(data, trial_id, "too-wet", until="moisture.1.10-20", details=details)
        issue_report(data, trial_id, tmp_path / "report.pdf", proof=proof)
    async with opened(data) as tester:
        await tester.sees("T1")
        await tester.press("f", "enter")
        await tester.sees("It cannot be issued yet", 'Trial "T0" has a report with the same number, NJ-017.')
