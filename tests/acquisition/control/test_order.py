"""A crew's own order of work, and values that went to the wrong point."""

import pytest

from tests.trials import BALANCE, DETAILS, INSTRUMENTS, Desk, field_of

OVEN = {"balance": BALANCE} | {name: keys for name, keys in INSTRUMENTS.items() if name != "probe"}


def points_worked(desk, count):
    """Types each armed step's true value, and gives the points in the order that they came."""
    truth, points = field_of().truth, []
    while desk.armed and (len(points) < count or desk.armed.startswith(points[-1])):
        if (point := desk.armed.rpartition(".")[0]) not in points:
            points.append(point)
        desk.do("type", value=str(truth[desk.armed]))
    return " ".join(points)


@pytest.fixture
def at_straw(journal):
    desk = Desk(journal)
    points_worked(desk, 16)
    return desk


def values(desk, word):
    return {name: str(value.value) for name, value in desk.trial.values.items() if name.startswith(word)}


def test_one_jump_to_the_same_points_soil_makes_straw_and_soil_take_turns_even_after_a_restart(journal, at_straw):
    points_worked(at_straw, 1)
    at_straw.do("goto", step="soil.1.total")
    assert "now go point by point" in str(at_straw.lane.outcome)
    assert points_worked(Desk(journal), 9) == "soil.1 straw.2 soil.2 straw.3 soil.3 straw.4 straw.5 straw.6"


def test_a_crew_that_takes_the_soil_first_keeps_it_first(at_straw):
    at_straw.do("goto", step="soil.1.total")
    points_worked(at_straw, 1)
    at_straw.do("goto", step="straw.1.surface")
    assert points_worked(at_straw, 5) == "straw.1 soil.2 straw.2 soil.3 straw.3"


def test_the_order_goes_back_with_an_undo_or_with_a_jump_to_the_sections_next_point(at_straw):
    points_worked(at_straw, 1)
    at_straw.do("goto", step="soil.1.total")
    at_straw.do("undo")
    assert (at_straw.trial.details.order, at_straw.armed) == ("section", "straw.2.surface")
    at_straw.do("redo")
    points_worked(at_straw, 1)
    at_straw.do("goto", step="soil.2.total")
    assert points_worked(at_straw, 4) == "soil.2 soil.3 straw.2 straw.3"


@pytest.mark.parametrize("to", ["soil.2.total", "soil.1.clods", "straw.2.surface", "straw.4.long"])
def test_any_other_jump_leaves_the_order(at_straw, to):
    points_worked(at_straw, 1)
    at_straw.do("goto", step=to)
    assert (at_straw.trial.details.order, at_straw.armed) == ("section", to)


def test_the_details_can_ask_for_point_order_from_the_start(journal):
    desk = Desk(journal, details=DETAILS | {"order": "point"})
    assert points_worked(desk, 19).endswith("depth.11 straw.1 soil.1 straw.2")


def test_a_skipped_section_waits_for_all_the_others(at_straw):
    at_straw.do("details", details={"order": "point"})
    points_worked(at_straw, 1)
    at_straw.do("skip", whole_section=True)
    assert points_worked(at_straw, 6) == "straw.2 straw.3 straw.4 straw.5 straw.6 soil.1"
    at_straw.do("skip", whole_section=True)
    assert ("No other section is left" in str(at_straw.lane.outcome), at_straw.armed) == (True, "soil.2.total")


def test_sections_that_were_skipped_come_back_in_turn_and_a_check_waits_with_its_section(journal):
    desk = Desk(journal, instruments=INSTRUMENTS | {"gauge": INSTRUMENTS["gauge"] | {"check": "200 mm"}})
    reached = []
    for _ in range(5):
        desk.do("skip", whole_section=True)
        reached.append(desk.lane.section)
    assert (reached, desk.trial.checks) == (["depth", "straw", "soil", "moisture", "depth"], ())


def test_dry_tins_are_weighed_in_the_same_sitting_and_go_on_after_a_detour(journal):
    desk, field = Desk(journal, instruments=OVEN), field_of("oven")
    while desk.armed:
        desk.do("type", value=str(field.truth[desk.armed]))
    desk.do("goto", step="tin.1.0-10.dry")
    desk.measure(field, until="tin.2.0-10.dry")
    desk.do("goto", step="soil.3.clods", reason="a clod was missed")
    desk.measure(field)
    assert desk.trial.result.verdict == "pass"


def test_a_value_moves_with_its_provenance_and_the_work_follows_it(desk):
    straw = desk("straw")
    straw.weigh("bench", "0.410")
    taken = straw.trial.values["straw.1.surface"]
    straw.do("move", step="straw.1.surface", to="straw.2.surface")
    moved = straw.trial.values["straw.2.surface"]
    assert (values(straw, "straw"), straw.armed) == ({"straw.2.surface": "410"}, "straw.2.buried")
    assert (moved.time, moved.raw, moved.how, moved.step) == (taken.time, taken.raw, "settle", "straw.2.surface")
    straw.do("undo")
    assert (straw.trial.values, straw.armed) == ({"straw.1.surface": taken}, "straw.1.buried")


def test_two_values_are_swapped_and_the_work_stays(desk):
    straw = desk("straw")
    for mass in ("1400", "300"):
        straw.do("type", value=mass)
    straw.do("move", step="straw.1.surface", to="straw.1.buried")
    assert (values(straw, "straw"), straw.armed) == (
        {"straw.1.surface": "300", "straw.1.buried": "1400"},
        "straw.1.long",
    )


def test_loads_that_are_still_adding_up_move_and_go_on_adding(desk):
    soil = desk("soil")
    soil.weigh("platform", "31.20")
    soil.do("move", step="soil.1.total", to="soil.3.total")
    for mass in ("33.20", "1.20"):
        soil.weigh("platform", mass)
    assert (values(soil, "soil"), soil.trial.loads) == ({"soil.3.total": "62.00"}, {})


def test_a_value_that_is_moved_onto_the_armed_step_is_not_taken_again(desk):
    straw = desk("straw")
    straw.do("type", value="300")
    straw.do("goto", step="straw.3.surface")
    straw.do("move", step="straw.1.surface", to="straw.3.surface")
    assert straw.armed == "straw.3.buried"


def test_a_move_that_makes_a_point_impossible_is_refused_but_whole_points_swap(desk):
    depth = desk("depth")
    for distance in ("10", "30", "35", "56"):
        depth.do("type", value=distance)
    depth.do("move", step="depth.1.bottom", to="depth.2.bottom")
    assert "Move the whole point" in str(depth.lane.outcome)
    depth.do("move", step="depth.1.bottom", to="depth.2.bottom", whole_point=True)
    swapped = {"depth.1.surface": "35", "depth.1.bottom": "56", "depth.2.surface": "10", "depth.2.bottom": "30"}
    assert values(depth, "depth") == swapped


def test_a_tin_takes_its_number_with_it(desk):
    tins = desk("tins")
    tins.do("tin", number="A17")
    for mass in ("20.00", "45.00"):
        tins.do("type", value=mass)
    tins.do("move", step="tin.1.0-10.wet", to="tin.2.10-20.wet", whole_point=True)
    assert values(tins, "tin") == {"tin.2.10-20.empty": "20.00", "tin.2.10-20.wet": "45.00"}
    assert tins.trial.tins == {"tin.2.10-20": "A17"}
    assert tins.trial.tin_number(tins.trial.steps[0]) == "5"


@pytest.mark.parametrize(
    ("arguments", "why"),
    [
        ({"step": "depth.2.surface", "to": "depth.3.surface"}, "nothing to move"),
        ({"to": "depth.1.surface"}, "another step of its own section"),
        ({"to": "straw.1.surface"}, "another step of its own section"),
        ({"to": "depth.12.surface"}, "has no step"),
        ({"to": "depth.1.bottom", "whole_point": True}, "the same point"),
        ({"to": "depth.1.bottom"}, "extension"),
    ],
)
def test_a_move_that_makes_no_sense_says_why_and_changes_nothing(desk, arguments, why):
    depth = desk("depth", extension="150 mm")
    depth.press("gauge", "105.0")
    before = depth.trial
    depth.do("move", **{"step": "depth.1.surface"} | arguments)
    assert (why in str(depth.lane.outcome), depth.trial) == (True, before)


def tins_saved(desk):
    return [(name.removeprefix("tin."), str(value.value)) for name, value in desk.trial.values.items()]


@pytest.mark.parametrize("second", ["22.20", "19.40"])
def test_a_second_empty_tin_is_not_taken_for_wet_soil_and_skipping_puts_the_empty_tins_first(desk, second):
    balance = desk("tins")
    balance.weigh("balance", "20.10")
    balance.weigh("balance", second)
    assert [event["reason"] for event in balance.said("refused")] == ["another_tin"]
    balance.do("skip")
    balance.do("accept")
    balance.weigh("balance", "21.30")
    assert tins_saved(balance) == [("1.0-10.empty", "20.10"), ("1.10-20.empty", second), ("1.20-30.empty", "21.30")]
    for _tin in range(12):
        balance.do("type", value="20")
    assert desk("tins").armed == "tin.1.0-10.wet"


def test_going_to_the_next_empty_tin_puts_them_first_and_going_to_a_wet_one_pairs_them_again(desk):
    balance = desk("tins")
    balance.do("type", value="20")
    balance.do("goto", step="tin.1.10-20.empty")
    balance.do("type", value="21")
    assert balance.armed == "tin.1.20-30.empty"
    balance.do("goto", step="tin.1.0-10.wet")
    for value in ("50", "51", "22"):
        balance.do("type", value=value)
    assert balance.armed == "tin.1.20-30.wet"


def test_skipping_a_wet_tin_unasked_leaves_the_tins_in_pairs(desk):
    balance = desk("tins")
    balance.do("type", value="20")
    balance.do("skip")
    balance.do("type", value="21")
    assert balance.armed == "tin.1.10-20.wet"
