from decimal import Decimal

import pytest

from devices.readings import Arrival, Reading, Status
from tests.acquisition.capture.test_settle import outcomes


def test_each_press_of_a_data_button_fills_a_step(desk):
    gauge = desk("depth")
    gauge.show("gauge", "105.00")
    gauge.show("gauge", "312.00")
    assert outcomes(gauge) == ["10.500", "31.200"]


def test_a_bouncing_or_held_button_counts_once(desk):
    gauge = desk("depth")
    gauge.show("gauge", "105.00", 40)
    assert (outcomes(gauge), gauge.armed) == (["10.500"], "depth.1.bottom")


def test_two_messages_with_the_same_value_are_two_readings(desk):
    probe = desk("moisture")
    probe.show("probe", "23.4", 2)
    assert outcomes(probe) == ["23.4", "23.4"]


def test_a_frame_from_before_the_step_was_armed_does_not_fill_it(desk):
    gauge = desk("depth")
    gauge.show("gauge", "105.00")
    gauge.hear(Arrival("gauge", Reading(Status.OK, Decimal("312.00"), "mm"), gauge.now - 0.001))
    assert (outcomes(gauge), gauge.armed) == (["10.500", "too_early"], "depth.1.bottom")


def test_a_press_that_brings_no_value_is_answered(desk):
    gauge = desk("depth")
    for status in (Status.IGNORED, Status.ERROR, Status.BAD_CHECKSUM):
        gauge.read("gauge", Reading(status))
    gauge.show("gauge", "105.00", stable=False)
    assert outcomes(gauge) == ["bad_reading", "bad_reading", "not_steady"]


def test_a_probe_reading_air_is_never_a_value(desk):
    probe = desk("moisture")
    probe.show("probe", "0.0")
    assert outcomes(probe) == ["air"]


def test_space_does_not_take_a_polled_probe_in_air_either(desk):
    probe = desk("moisture", profile="modbus-renke", link="COM9", topic=None, trigger=None)
    probe.do("capture")
    probe.show("probe", "0.3", 30)
    assert outcomes(probe) == ["air"]


def test_an_instrument_on_its_own_timer_gives_only_the_message_after_space(desk):
    probe = desk("moisture", trigger="key")
    probe.show("probe", "21.0", 3)
    probe.do("capture")
    probe.wait(1200)
    probe.show("probe", "22.0", 3)
    assert outcomes(probe) == ["22.0"]


def test_a_laser_gives_the_plateau_after_space(desk):
    laser = desk("depth", profile="jrt-aa", trigger="key")
    laser.show("gauge", "105", 30)
    laser.do("capture")
    laser.show("gauge", "105", 5)
    laser.show("gauge", "312", 40)
    assert outcomes(laser) == ["31.2"]
    assert laser.trial.values["depth.1.surface"].how == "key"


def test_space_gives_up_when_no_plateau_comes(desk):
    laser = desk("depth", profile="jrt-aa", trigger="key")
    laser.do("capture")
    laser.wait(11)
    laser.show("gauge", "312", 40)
    assert outcomes(laser) == ["not_steady"]


def test_space_takes_a_load_too_light_to_leave_rest(desk):
    bench = desk("straw")
    bench.show("bench", "0.000", 5)
    bench.show("bench", "0.030", 5)
    bench.do("capture")
    bench.show("bench", "0.030", 40)
    assert outcomes(bench) == ["30"]


def test_a_load_taken_with_space_is_not_counted_again_when_lifted(desk):
    bench = desk("straw")
    bench.show("bench", "0.000", 5)
    bench.show("bench", "0.300", 20)
    bench.do("capture")
    bench.show("bench", "0.300", 100)
    assert bench.lane.warning is None
    bench.weigh("bench", "0.300", after=0)
    assert outcomes(bench) == ["300", "repeat"]


def test_a_multi_layer_probe_fills_a_points_three_steps_and_is_undone_as_one(desk):
    probe = desk("moisture")
    layers = (Decimal("0.201"), Decimal("0.245"), Decimal("0.270"))
    probe.read("probe", Reading(Status.OK, layers[0], "m3/m3", layers=layers))
    assert (outcomes(probe), probe.armed) == (["20.1", "24.5", "27.0"], "moisture.2.0-10")
    probe.do("undo")
    assert (probe.trial.values, probe.armed) == ({}, "moisture.1.0-10")


def test_a_multi_layer_probe_with_one_layer_in_air_fills_none(desk):
    probe = desk("moisture")
    layers = (Decimal("0.4"), Decimal("24.5"), Decimal("27.0"))
    probe.read("probe", Reading(Status.OK, layers[0], "%vol", layers=layers))
    assert outcomes(probe) == ["air"]


def test_a_keyboard_gauge_is_read_in_its_own_unit_and_marked_as_typed(desk):
    gauge = desk("depth", profile="plain-line", link="keyboard")
    gauge.do("keyboard", value="１０５。４")
    gauge.do("keyboard", value="31,2 cm")
    assert outcomes(gauge) == ["10.54", "31.2"]
    assert gauge.trial.values["depth.1.surface"].how == "typed"


@pytest.mark.parametrize(
    ("trigger", "rest_frames", "frames_before_space", "outcome"),
    [
        pytest.param("settle", 5, 30, "300", id="it was steady"),
        pytest.param("settle", 5, 3, "not_steady", id="it was not steady yet"),
        pytest.param("settle", 0, 30, "too_early", id="it was on from the start"),
        pytest.param("key", 5, 30, "not_steady", id="only Space counts"),
    ],
)
def test_a_load_lifted_just_after_space_is_not_recorded_as_zero(
    desk, trigger, rest_frames, frames_before_space, outcome
):
    bench = desk("straw", trigger=trigger)
    bench.show("bench", "0.000", rest_frames)
    bench.show("bench", "0.300", frames_before_space)
    bench.do("capture")
    bench.show("bench", "0.300", 5)
    bench.show("bench", "0.000", 60)
    assert outcomes(bench) == [outcome]


def test_a_gauge_drawn_back_just_after_space_is_not_recorded_as_zero(desk):
    gauge = desk("depth", profile="opto-rs232", trigger="key")
    gauge.show("gauge", "105", 30)
    gauge.do("capture")
    gauge.show("gauge", "105", 4)
    gauge.show("gauge", "0", 40)
    assert outcomes(gauge) == ["not_steady"]


def test_a_light_load_put_down_with_a_bump_after_space_is_taken(desk):
    bench = desk("straw")
    bench.show("bench", "0.000", 5)
    bench.do("capture")
    bench.show("bench", "0.090", 2)
    bench.show("bench", "0.030", 40)
    assert outcomes(bench) == ["30"]


def test_a_second_space_does_not_give_the_next_step_a_load_that_never_left_the_scale(desk):
    bench = desk("straw")
    bench.show("bench", "0.000", 5)
    for load in ("0.300", "0.300", "0.900"):
        bench.do("capture")
        bench.show("bench", load, 100)
    assert outcomes(bench) == ["300", "repeat", "900"]
