"""The platform's bucket weighs 1.20 kg, and closes the loads when it is weighed empty."""

import pytest

from acquisition.record.history import history


@pytest.fixture
def soil(desk):
    return desk("soil")


def weigh(desk, *masses, name="platform"):
    for mass in masses:
        desk.weigh(name, mass)


def close_too_soon(desk):
    weigh(desk, "21.20")
    desk.do("close")


def held(desk):
    """Values; loads that are not closed; candidates."""
    trial = desk.trial
    parts = (
        {name: [str(each.value) for each in parts] for name, parts in held.items()}
        for held in (trial.loads, trial.candidates)
    )
    return {name: str(value.value) for name, value in trial.values.items()}, *parts


def test_a_total_that_was_closed_too_soon_takes_back_the_load_that_went_to_the_clods(soil):
    close_too_soon(soil)
    weigh(soil, "19.20")
    soil.said()
    soil.do("reopen", id=7)
    undone, done, armed = soil.said("undone", "done", "armed")
    assert (undone["step"], done["total"], armed["step"], armed["loads"]) == (
        "soil.1.total",
        "38.00",
        "soil.1.total",
        2,
    )
    weigh(soil, "23.20", "1.20", "13.20", "1.20")
    assert held(soil) == ({"soil.1.total": "60.00", "soil.1.clods": "12.00"}, {}, {})
    fates = {
        name: [(str(past.value.value), past.fate) for past in pasts] for name, pasts in history(soil.trial).items()
    }
    assert fates["soil.1.total"][:3] == [("20.00", "stands"), ("20.00", "reopened"), ("18.00", "stands")]
    assert fates["soil.1.clods"][0] == ("18.00", "moved")


@pytest.mark.parametrize("commands", [[{"step": "soil.1.total"}], [{}, {}]], ids=["named", "twice"])
def test_loads_that_closed_the_clods_or_began_the_next_point_come_back_too(soil, commands):
    close_too_soon(soil)
    weigh(soil, "19.20", "1.20", "23.20")
    before = held(soil)
    for arguments in commands:
        soil.do("reopen", **arguments)
    assert (held(soil), soil.armed) == (({}, {"soil.1.total": ["20.00", "18.00", "22.00"]}, {}), "soil.1.total")
    for _ in commands:
        soil.do("undo")
    assert (held(soil), soil.armed) == (before, "soil.2.total")
    for _ in commands:
        soil.do("redo")
    soil.do("close")
    assert held(soil) == ({"soil.1.total": "60.00"}, {}, {})


def test_loads_that_were_refused_as_too_heavy_for_clods_count(soil):
    close_too_soon(soil)
    weigh(soil, "19.20", "19.25", "24.20")
    assert held(soil)[1:] == ({}, {"soil.1.clods": ["18.00", "18.05", "23.00"]})
    soil.do("reopen")
    assert held(soil) == ({}, {"soil.1.total": ["20.00", "18.00", "18.05", "23.00"]}, {})


@pytest.mark.parametrize(
    ("later", "loads", "doubts"),
    [
        (["24.20", "24.25"], ["23.05"], ["23.00"]),
        (["19.20", "24.20", "19.25"], ["18.05", "23.00"], ["18.00"]),
        (["19.20", "24.20", "19.25", "11.20"], ["23.00", "18.05", "10.00"], ["18.00"]),
    ],
)
def test_a_refused_load_that_may_have_been_weighed_again_is_neither_counted_nor_dropped(soil, later, loads, doubts):
    close_too_soon(soil)
    weigh(soil, *later)
    soil.do("reopen")
    assert held(soil) == ({}, {"soil.1.total": ["20.00", *loads]}, {"soil.1.total": doubts})
    assert str(soil.lane.outcome).endswith("In doubt, and not counted: 1")
    soil.do("close")
    assert "open_candidate" in soil.trial.flags("soil.1.total")


def test_a_doubt_that_the_value_was_closed_over_comes_back_with_it(soil):
    weigh(soil, "11.20")
    soil.weigh("platform", "24.20", "21.20")
    soil.do("close")
    soil.do("reopen")
    soil.do("accept")
    assert held(soil) == ({}, {"soil.1.total": ["10.00", "20.00"]}, {})


def test_an_earlier_point_takes_nothing_of_a_later_one(soil):
    weigh(soil, "61.20", "1.20", "13.20", "1.20", "62.20", "1.20", "11.20")
    soil.do("reopen", step="soil.1.clods")
    loads = {"soil.1.clods": ["12.00"], "soil.2.clods": ["10.00"]}
    assert held(soil) == ({"soil.1.total": "60.00", "soil.2.total": "61.00"}, loads, {})


def test_a_value_of_one_load_can_be_given_another(desk):
    straw = desk("straw")
    weigh(straw, "0.410", name="bench")
    straw.do("reopen")
    weigh(straw, "0.200", name="bench")
    straw.do("close")
    assert (held(straw)[0], straw.armed) == ({"straw.1.surface": "610"}, "straw.1.buried")


def test_what_cannot_be_reopened_says_why_and_changes_nothing(soil):
    soil.do("reopen")
    assert "no straw or soil value" in str(soil.lane.outcome)
    weigh(soil, "61.20", "1.20")
    soil.do("goto", step="soil.1.total", reason="spilt")
    weigh(soil, "21.20")
    before = soil.trial
    soil.do("reopen")
    assert ("being weighed again" in str(soil.lane.outcome), soil.trial) == (True, before)


def test_a_load_that_is_on_the_scale_is_lifted_first_and_so_is_not_lost(soil):
    close_too_soon(soil)
    soil.wait(6)
    soil.show("platform", "19.20", 18)
    soil.do("reopen")
    assert "Lift it off" in str(soil.lane.outcome)
    soil.show("platform", "0.00", 3)
    soil.do("reopen")
    assert held(soil) == ({}, {"soil.1.total": ["20.00", "18.00"]}, {})
