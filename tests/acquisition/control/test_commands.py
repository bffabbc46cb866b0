from datetime import datetime, timedelta

import pytest

from acquisition.control.commands import read_command
from acquisition.control.sequence import dry_tins_are_due
from acquisition.procedure.steps import Section
from acquisition.record.history import history
from tests.acquisition.capture.test_settle import outcomes
from tests.trials import BALANCE, DETAILS, INSTRUMENTS, Desk, field_of


def fates(desk, step):
    return [(str(past.value.value), past.fate) for past in history(desk.trial)[step]]


def test_a_whole_trial_is_armed_in_the_protocols_order(journal):
    desk = Desk(journal)
    desk.measure(field_of())
    steps = [event["step"] for event in desk.said("armed")]
    assert len(steps) == len(set(steps)) == 61
    assert steps[:4] == ["moisture.1.0-10", "moisture.1.10-20", "moisture.1.20-30", "moisture.2.0-10"]
    assert [steps[index] for index in (15, 16, 37, 39, 55, 60)] == [
        "depth.1.surface",
        "depth.1.bottom",
        "straw.1.surface",
        "straw.1.long",
        "soil.1.total",
        "soil.3.clods",
    ]
    assert (desk.controller.finished, desk.trial.result.verdict) == (True, "pass")


def test_a_step_is_armed_only_while_its_link_is_up_and_again_after_it_returns(desk):
    gauge = desk("depth")
    gauge.said()
    gauge.link("gauge", up=False)
    assert gauge.lane.phase == "offline"
    gauge.link("gauge", up=True)
    assert [event["event"] for event in gauge.said("link", "armed", "waiting")] == ["link", "waiting", "link", "armed"]


def test_the_prompt_says_where_to_go(desk):
    gauge = desk("depth")
    gauge.do("goto", step="depth.3.bottom")
    start = gauge.trial.plan.spots[Section.DEPTH][0]
    assert str(gauge.lane.prompt) == "Point 3 of 11: measure from the datum to the furrow bottom"
    assert str(gauge.lane.place) == f"Pass {start.pass_number}, {start.along_m + 4} m along"


def test_an_extra_press_starts_the_depth_point_over_and_shows_both_values(desk):
    gauge = desk("depth")
    for value in ("105", "312", "313", "108"):
        gauge.press("gauge", value)
    assert (outcomes(gauge)[-1], gauge.armed) == ("impossible", "depth.2.surface")
    assert "(10.8 cm)" in str(gauge.lane.outcome)
    assert "(31.3 cm)" in str(gauge.lane.outcome)
    assert list(gauge.trial.values) == ["depth.1.surface", "depth.1.bottom"]
    assert fates(gauge, "depth.2.surface") == [("31.3", "withdrawn")]


def test_an_unusual_value_is_kept_and_flagged(desk):
    gauge = desk("depth")
    gauge.press("gauge", "4.1")
    gauge.press("gauge", "12.3")
    assert gauge.trial.flags("depth.1.bottom") == ("shallow",)


def test_undo_and_redo_erase_nothing(desk):
    gauge = desk("depth")
    gauge.press("gauge", "105")
    gauge.press("gauge", "312")
    gauge.do("undo")
    gauge.do("undo")
    assert (gauge.armed, gauge.trial.values) == ("depth.1.surface", {})
    gauge.do("redo")
    assert (gauge.armed, fates(gauge, "depth.1.bottom")) == ("depth.1.bottom", [("31.2", "undone")])
    gauge.press("gauge", "300")
    gauge.said()
    gauge.do("redo")
    assert len(gauge.said("rejected")) == 1


def test_a_skipped_step_comes_round_again_at_the_end(desk):
    soil = desk("soil")
    soil.do("skip")
    armed = []
    while soil.armed:
        armed.append(soil.armed)
        soil.do("type", value="60" if soil.armed.endswith("total") else "9")
    assert armed == ["soil.1.clods", "soil.2.total", "soil.2.clods", "soil.3.total", "soil.3.clods", "soil.1.total"]


def test_a_retaken_step_keeps_its_value_until_the_new_one_comes(desk):
    gauge = desk("depth")
    for value in ("105", "312", "108"):
        gauge.press("gauge", value)
    gauge.do("goto", step="depth.1.bottom", reason="the gauge was tilted")
    assert str(gauge.trial.values["depth.1.bottom"].value) == "31.2"
    gauge.press("gauge", "305")
    assert (gauge.armed, gauge.trial.values["depth.1.bottom"].reason) == ("depth.2.bottom", "the gauge was tilted")
    assert fates(gauge, "depth.1.bottom") == [("31.2", "replaced"), ("30.5", "stands")]


def test_a_correction_has_who_and_why_and_leaves_the_work_where_it_was(desk):
    gauge = desk("depth")
    gauge.press("gauge", "105")
    gauge.do("goto", step="depth.7.surface")
    gauge.do("details", details={"operator": "Tester B"})
    gauge.do("correct", step="depth.1.surface", value="110 mm", reason="misread")
    value = gauge.trial.values["depth.1.surface"]
    assert (str(value.quantity), value.how, value.operator, value.reason) == (
        "11.0 cm",
        "corrected",
        "Tester B",
        "misread",
    )
    assert gauge.armed == "depth.7.surface"


@pytest.mark.parametrize(
    ("command", "arguments", "says"),
    [
        ("correct", {"step": "depth.1.surface", "value": "11", "reason": " "}, "needs a reason"),
        ("correct", {"step": "depth.2.surface", "value": "11", "reason": "x"}, "no value to correct"),
        ("type", {"step": "depth.1.surface", "value": "11"}, "Correct it"),
        ("type", {"value": "9"}, "must be further from the datum"),
        ("type", {"value": "-4"}, "negative"),
        ("type", {"value": "3 kg"}, "Give it in cm"),
        ("type", {"value": "1,250"}, "could mean 1.250 or 1250"),
        ("type", {"value": "nan"}, "not a number"),
        ("type", {"value": "1e999999"}, "not a number"),
        ("type", {"value": "30", "load": True}, "Only straw and soil"),
        ("goto", {"step": "depth.12.bottom"}, "Did you mean depth."),
        ("goto", {"step": "soil.1.total"}, 'no section "soil"'),
        ("accept", {}, "no such candidate"),
        ("note", {"text": "x" * 2001}, "too long"),
        ("container", {}, "not a scale"),
        ("tin", {"number": "7"}, "no tin"),
        ("switch", {}, "no such other instrument"),
        ("check", {}, "such as 10 kg"),
        ("details", {"details": {"depth_method": "direct"}}, "cannot change"),
        ("details", {"details": {"opertor": "B"}}, "operator"),
    ],
)
def test_a_command_that_cannot_be_carried_out_says_why_and_changes_nothing(desk, command, arguments, says):
    gauge = desk("depth")
    gauge.press("gauge", "105")
    before = gauge.trial
    gauge.do(command, **arguments)
    assert says in str(gauge.lane.outcome)
    assert gauge.trial is before


def test_a_trial_with_no_instruments_can_be_typed(journal):
    desk = Desk(journal, instruments={})
    assert [event["step"] for event in desk.said("waiting")] == ["moisture.1.0-10"]
    desk.measure(field_of())
    assert ({value.how for value in desk.trial.values.values()}, desk.trial.result.verdict) == ({"typed"}, "pass")


def test_a_bare_moisture_is_typed_on_the_dead_probes_basis(desk):
    probe = desk("moisture")
    probe.link("probe", up=False)
    probe.do("type", value="23.4")
    probe.do("type", value="19 %dry")
    assert [value.unit for value in probe.trial.values.values()] == ["%vol", "%dry"]


def test_nothing_is_taken_while_paused(desk):
    gauge = desk("depth")
    gauge.do("pause")
    gauge.press("gauge", "105")
    assert (gauge.lane.phase, gauge.trial.values) == ("paused", {})
    gauge.do("resume")
    gauge.press("gauge", "106")
    assert outcomes(gauge) == ["10.6"]


def test_a_note_is_kept_without_its_control_characters(desk):
    gauge = desk("depth")
    gauge.do("note", text="stone \x1b[2J at 20 cm \ud800")
    assert gauge.trial.notes[0].data["text"] == "stone  [2J at 20 cm"


def test_the_tester_can_switch_to_the_rigs_other_instrument(journal):
    spare = INSTRUMENTS["gauge"] | {"link": "COM8"}
    desk = Desk(journal, instruments={"gauge": INSTRUMENTS["gauge"], "spare": spare}, sections=(Section.DEPTH,))
    desk.press("spare", "100")
    desk.do("switch")
    desk.press("gauge", "101")
    desk.press("spare", "102")
    assert outcomes(desk) == ["not_armed", "not_armed", "10.2"]


def test_a_crew_works_the_sections_side_by_side(journal):
    desk = Desk(journal, crew=True)
    assert len(desk.said("armed")) == 4
    desk.show("bench", "0.000", 2)
    for _ in range(20):
        desk.show("bench", "0.300")
        desk.show("gauge", "105")
    desk.show("bench", "0.000", 2)
    assert outcomes(desk) == ["10.5", "300"]
    desk.do("undo")
    assert "which section" in str(desk.lane.outcome)
    desk.do("undo", section="depth")
    assert list(desk.trial.values) == ["straw.1.surface"]


def test_with_a_crew_sections_that_share_a_scale_take_turns(journal):
    shared = INSTRUMENTS["platform"] | {"measures": ["straw", "soil"]}
    desk = Desk(journal, instruments={"platform": shared}, crew=True)
    assert [lane.sections for lane in desk.controller.lanes] == [("moisture",), ("depth",), ("straw", "soil")]


def test_checks_are_asked_for_before_and_after_and_a_failed_one_again(desk):
    soil = desk("soil", check="20 kg")
    assert str(soil.lane.prompt) == "Check platform: weigh the 20 kg test mass"
    soil.weigh("platform", "20.60")
    soil.weigh("platform", "20.05")
    soil.measure(field_of())
    assert not soil.controller.finished
    soil.weigh("platform", "20.00")
    assert [(check.when, check.agrees) for check in soil.trial.checks] == [
        ("before", False),
        ("before", True),
        ("after", True),
    ]
    assert soil.controller.finished


def test_a_check_can_be_passed_over_or_asked_for(desk):
    gauge = desk("depth", check="100 mm")
    gauge.do("skip")
    gauge.do("check", nominal="50 mm")
    gauge.press("gauge", "50.02")
    assert [(str(check.nominal), check.agrees) for check in gauge.trial.checks] == [("100 mm", False), ("50 mm", True)]
    assert (gauge.armed, gauge.trial.values) == ("depth.1.surface", {})


def test_oven_tins_keep_the_verdict_pending_until_they_are_weighed_dry(journal):
    instruments = {"balance": BALANCE} | {name: keys for name, keys in INSTRUMENTS.items() if name != "probe"}
    field, today = field_of("oven"), Desk(journal, instruments=instruments)
    today.do("tin", number="A17")
    today.measure(field, until="straw.1.surface")
    now, sections = datetime.now().astimezone(), tuple(Section)
    assert not dry_tins_are_due(today.trial, sections, now)
    assert dry_tins_are_due(today.trial, sections, now + timedelta(hours=7))
    today.measure(field)
    assert (today.controller.finished, today.trial.result.verdict) == (True, "pending")
    assert "Dry the tins" in str(today.lane.prompt)

    tomorrow = Desk(journal, instruments=instruments, dry_due=dry_tins_are_due(today.trial, sections, now))
    assert str(tomorrow.lane.prompt) == "Point 1 of 5: weigh tin A17 with its dried soil (0-10 cm)"
    tomorrow.measure(field)
    assert tomorrow.trial.result.verdict == "pass"


def test_a_probe_without_a_bulk_density_leaves_the_verdict_pending_until_it_is_given(journal):
    desk = Desk(journal, details={})
    desk.measure(field_of())
    assert desk.trial.result.verdict == "pending"
    desk.do("details", details={"bulk_density": DETAILS["bulk_density"]})
    assert desk.trial.result.verdict == "pass"


def test_a_gauge_that_reads_depth_directly_has_one_step_a_point(desk):
    gauge = desk("depth", details={"depth_method": "direct"})
    gauge.measure(field_of())
    assert (len(gauge.trial.values), gauge.trial.result.items["depth"].status) == (11, "pass")


def test_the_plan_is_not_drawn_again_once_measuring_has_begun(desk):
    gauge = desk("depth")
    first = gauge.trial.plan
    gauge.do("details", details={"plot_length_m": 200})
    second = gauge.trial.plan
    gauge.press("gauge", "105")
    gauge.do("details", details={"plan_seed": 99})
    assert first != second == gauge.trial.plan


def test_a_number_in_a_command_keeps_its_digits():
    assert read_command('{"command": "type", "value": 12.30}').value == "12.30"
    assert read_command('{"command": "tin", "number": 7}').number == "7"


@pytest.mark.parametrize(
    ("line", "says"),
    [
        ('{"command": "captur"}', 'Did you mean "capture"'),
        ('{"command": "goto"}', "step"),
        ('{"command": "note", "txet": "x"}', "text"),
        ('{"command": ', "not JSON"),
        ('{"command":' * 50_000, "not JSON"),
    ],
    ids=range(5),
)
def test_a_bad_command_line_is_explained(line, says):
    assert says in str(read_command(line).why)
