"""Containers and several loads. The platform's bucket weighs 1.2 kg."""

import pytest

from tests.acquisition.capture.test_settle import candidates, outcomes


@pytest.fixture
def soil(desk):
    return desk("soil")


def weigh(desk, *grosses):
    for gross in grosses:
        desk.weigh("platform", gross)


def test_loads_add_up_net_until_the_empty_container_closes_them(soil):
    weigh(soil, "22.55", "24.20", "25.25", "1.35")
    events = soil.said("load", "captured")
    assert [(event["event"], event["value"]) for event in events] == [
        ("load", "21.35"),
        ("load", "23.00"),
        ("load", "24.05"),
        ("captured", "68.40"),
    ]
    assert len(soil.trial.values["soil.1.total"].loads) == 3


def test_enter_closes_and_closing_can_be_undone(soil):
    weigh(soil, "22.20")
    soil.do("close")
    soil.do("undo")
    weigh(soil, "11.20")
    soil.do("close")
    assert outcomes(soil) == ["21.00", "21.00", "10.00", "31.00"]


@pytest.mark.parametrize("frames_before_enter", [3, 20])
def test_closing_includes_the_load_on_the_scale_once(soil, frames_before_enter):
    weigh(soil, "22.20")
    soil.show("platform", "11.20", frames_before_enter)
    soil.do("close")
    soil.show("platform", "11.20", 20)
    soil.show("platform", "0.00", 5)
    assert (outcomes(soil), soil.armed) == (["21.00", "10.00", "31.00"], "soil.1.clods")


def test_closing_on_a_doubtful_load_leaves_the_step_open(soil):
    weigh(soil, "22.20")
    soil.show("platform", "11.20", 5)
    soil.do("close")
    soil.show("platform", "0.00", 5)
    weigh(soil, "11.20")
    assert (outcomes(soil), soil.armed) == (["21.00", "not_steady", "10.00"], "soil.1.total")


@pytest.mark.parametrize("loads", ["single", "multiple"])
def test_enter_while_the_emptied_scale_rings_does_not_wait_for_the_next_steps_load(desk, loads):
    soil = desk("soil", loads=loads)
    for gross, frames in (("0.00", 3), ("41.20", 30), ("0.00", 2), ("2.00", 1)):
        soil.show("platform", gross, frames)
    soil.do("close")
    soil.show("platform", "0.00", 30)
    assert (str(soil.trial.values["soil.1.total"].value), soil.armed) == ("40.00", "soil.1.clods")
    soil.said()
    soil.weigh("platform", "6.20", "11.20")
    assert outcomes(soil) == ["10.00"]


@pytest.mark.parametrize(("on_scale", "outcome"), [("21.25", "repeat"), ("11.20", "10.00")])
@pytest.mark.parametrize("by_hand", ["type", "accept"])
def test_a_load_given_by_hand_while_it_is_on_the_scale_counts_once(soil, by_hand, on_scale, outcome):
    weigh(soil, "31.20")
    refuse_a_bucket(soil)
    soil.show("platform", "0.00", 30)
    soil.show("platform", on_scale, 5)
    soil.said()
    soil.do("accept") if by_hand == "accept" else soil.do("type", value="20.00")
    soil.show("platform", on_scale, 30)
    soil.show("platform", "0.00", 5)
    assert outcomes(soil) == ["20.00", outcome]


def test_enter_with_nothing_weighed_records_nothing(soil):
    soil.do("close")
    assert (len(soil.said("rejected")), soil.trial.values) == (1, {})


@pytest.mark.parametrize("loads", ["single", "multiple"])
def test_the_empty_container_alone_records_a_flagged_zero(desk, loads):
    soil = desk("soil", loads=loads)
    soil.do("type", value="60")
    weigh(soil, "1.25")
    assert soil.trial.values["soil.1.clods"].value == 0
    assert soil.trial.flags("soil.1.clods") == ("zero",)


def test_the_closing_container_reseated_does_not_zero_the_next_step(soil):
    weigh(soil, "61.20", "1.20")
    soil.weigh("platform", "1.20", after=1)
    assert (outcomes(soil)[-1], soil.armed, candidates(soil)) == ("repeat", "soil.1.clods", ["0"])


def test_something_lighter_than_the_container_is_refused(soil):
    soil.show("platform", "0.00", 30)
    weigh(soil, "0.70")
    assert (outcomes(soil), candidates(soil)) == (["under_container"], ["0.70"])


def test_a_step_left_open_keeps_its_loads(soil):
    weigh(soil, "21.20")
    soil.do("goto", step="soil.1.clods")
    weigh(soil, "6.20")
    soil.do("goto", step="soil.1.total")
    weigh(soil, "31.20", "1.20", "4.20", "1.20")
    assert {step: str(value.value) for step, value in soil.trial.values.items()} == {
        "soil.1.total": "50.00",
        "soil.1.clods": "8.00",
    }


def test_a_container_can_be_weighed_at_any_time_and_old_loads_keep_theirs(soil):
    weigh(soil, "21.20")
    soil.do("container")
    assert str(soil.lane.prompt) == "Weigh the empty container"
    weigh(soil, "2.00", "32.00", "2.00")
    value = soil.trial.values["soil.1.total"]
    assert (str(value.value), [str(load.container) for load in value.loads]) == ("50.00", ["1.2 kg", "2.00 kg"])


def test_tare_is_refused_while_a_container_is_set_and_does_not_record_the_bucket(soil):
    soil.do("tare")
    assert (len(soil.said("rejected")), soil.signals) == (1, [])
    soil.do("container", value="0")
    soil.show("platform", "0.00", 3)
    soil.show("platform", "1.20", 20)
    soil.do("tare")
    soil.show("platform", "0.00", 5)
    assert (soil.signals, outcomes(soil)) == ([("platform", "tare")], [])


def refuse_a_bucket(soil):
    soil.weigh("platform", "24.20", "21.20")
    assert candidates(soil) == ["23.00", "20.00"]


def test_a_value_that_closes_with_a_refused_bucket_is_flagged(soil):
    refuse_a_bucket(soil)
    weigh(soil, "41.20", "21.20", "1.20")
    assert soil.trial.flags("soil.1.total") == ("open_candidate",)


@pytest.mark.parametrize("remedy", ["accept", "weigh again"])
def test_a_refused_bucket_that_is_accepted_or_weighed_again_counts_once(soil, remedy):
    refuse_a_bucket(soil)
    soil.do("accept") if remedy == "accept" else weigh(soil, "21.20")
    weigh(soil, "41.20", "1.20")
    assert (str(soil.trial.values["soil.1.total"].value), soil.trial.flags("soil.1.total")) == ("60.00", ())


def test_both_of_two_swapped_buckets_can_be_accepted(soil):
    soil.show("platform", "0.00", 3)
    for gross, frames in (("19.20", 20), ("0.00", 1), ("22.20", 20), ("0.00", 2)):
        soil.show("platform", gross, frames)
    for _ in range(3):
        soil.do("accept")
    assert [str(load.value) for load in soil.trial.loads["soil.1.total"]] == ["21.00", "18.00"]


def test_clods_over_the_total_are_refused_at_the_load_that_shows_it(soil):
    soil.do("type", value="30.00")
    weigh(soil, "21.20")
    soil.said()
    weigh(soil, "16.20")
    assert "35.00 kg" in str(soil.lane.outcome)
    assert "30.00 kg" in str(soil.lane.outcome)
    assert (outcomes(soil), soil.armed, soil.trial.loads) == (["impossible"], "soil.1.clods", {})
    assert candidates(soil) == ["20.00", "15.00"]

    soil.do("correct", step="soil.1.total", value="70", reason="two buckets were missed")
    soil.do("accept")
    soil.do("accept")
    soil.do("close")
    assert str(soil.trial.values["soil.1.clods"].value) == "35.00"


def test_a_total_under_its_clods_is_refused_only_when_it_closes(soil):
    soil.do("type", step="soil.1.clods", value="30")
    weigh(soil, "21.20")
    assert outcomes(soil) == ["30", "20.00"]
    soil.do("close")
    assert (outcomes(soil), candidates(soil)) == (["impossible"], ["20.00"])


def test_typing_goes_on_from_the_loads_of_a_scale_that_died(soil):
    weigh(soil, "21.20")
    soil.link("platform", up=False)
    soil.do("type", value="40.5")
    soil.do("close")
    assert str(soil.trial.values["soil.1.total"].value) == "60.50"
