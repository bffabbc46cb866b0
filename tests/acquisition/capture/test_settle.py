"""The settle cycle, seen through the controller. Frames come ten a second; a plateau takes 1.5 s."""

from decimal import Decimal

import pytest

from devices.readings import Reading, Status

OVERLOAD = Reading(Status.OVERLOAD)


@pytest.fixture
def scale(desk):
    return desk("soil", container=None, loads=None, tolerance="0.05 kg", rest_below="0.3 kg")


def play(desk, *stretches, name="platform"):
    """Each stretch is a value or a Reading, and how many frames of it."""
    for what, frames in stretches:
        for _ in range(frames):
            desk.read(name, what) if isinstance(what, Reading) else desk.show(name, what)


def outcomes(desk):
    return [event.get("reason") or event["value"] for event in desk.said("captured", "load", "refused")]


def candidates(desk):
    return [str(candidate.value) for candidate in desk.trial.candidates.get(desk.armed, ())]


def test_a_load_is_recorded_when_it_is_lifted_and_not_before(scale):
    play(scale, ("0.00", 2), ("21.35", 30))
    assert [event["event"] for event in scale.said("steady", "captured")] == ["steady"]
    assert scale.lane.phase == "steady"
    play(scale, ("0.00", 1))
    assert outcomes(scale) == []
    play(scale, ("0.00", 1))
    assert outcomes(scale) == ["21.35"]
    assert (scale.lane.phase, scale.armed) == ("saved", "soil.1.clods")


def test_the_entry_keeps_the_frame_the_instrument_and_the_operator(desk):
    bench = desk("straw")
    bench.weigh("bench", "1.420")
    value = bench.trial.values["straw.1.surface"]
    assert (str(value.quantity), str(value.sent), value.raw) == ("1420 g", "1.420 kg", b"1.420 kg\r\n")
    assert (value.instrument, value.operator, value.how) == ("bench", "Tester A", "settle")


@pytest.mark.parametrize(
    ("stretches", "value"),
    [
        pytest.param([("12.00", 20), ("16.00", 2), ("20.00", 20)], "20.00", id="a top-up"),
        pytest.param([("20.05", 9), ("20.00", 9)], "20.00", id="the lower median"),
        pytest.param([("20.00", 20), ("23.00", 5)], "20.00", id="a lifting jolt"),
        pytest.param([("20.00", 20), (OVERLOAD, 3)], "20.00", id="a jolt into overload"),
        pytest.param([("20.00", 20), ("15.00", 4), ("8.00", 8)], "20.00", id="a slow lift"),
        pytest.param([("20.00", 20), ("26.00", 12), ("20.00", 20)], "20.00", id="a bump, waited out"),
        pytest.param([(OVERLOAD, 20), ("20.00", 20)], "20.00", id="an overload, put right"),
        pytest.param([("20.00", 8), (Reading(Status.BAD_CHECKSUM), 2), ("20.00", 8)], "20.00", id="line noise"),
        pytest.param([("20.00", 20), ("0.00", 2), ("2.00", 2)], "20.00", id="ringing after the lift"),
        pytest.param([("20.00", 20), ("-1.20", 2)], "20.00", id="a tared bucket"),
        pytest.param([("20.00", 20), (Reading(Status.UNDERLOAD), 2)], "20.00", id="a tared bucket, out of range"),
    ],
)
def test_these_are_recorded(scale, stretches, value):
    play(scale, ("0.00", 2), *stretches, ("0.00", 2))
    assert outcomes(scale) == [value]


@pytest.mark.parametrize(
    ("stretches", "reason", "kept"),
    [
        pytest.param([("20.00", 14)], "not_steady", ["20.00"], id="lifted too soon"),
        pytest.param([("20.00", 1), ("20.10", 1)] * 30, "not_steady", [], id="wind"),
        pytest.param(
            [(Reading(Status.OK, Decimal(20), "kg", False), 40)], "not_steady", ["20"], id="flagged as moving"
        ),
        pytest.param([("12.00", 20), ("20.00", 10)], "rose", ["12.00", "20.00"], id="topped up, then lifted too soon"),
        pytest.param([("20.00", 20), (OVERLOAD, 10)], "overload", ["20.00"], id="topped up into overload"),
        pytest.param([(OVERLOAD, 30)], "overload", [], id="overload"),
        pytest.param([("23.00", 20), ("20.00", 20)], "dropped", ["23.00", "20.00"], id="a lean, let go"),
        pytest.param([("20.00", 20), ("20.15", 20)], "wandered", ["20.00", "20.15"], id="a held gust"),
        pytest.param([("18.00", 20), ("0.00", 1), ("21.00", 20)], "swapped", ["18.00", "21.00"], id="swapped"),
        pytest.param([("20.00", 20), ("3.00", 1), ("20.00", 20)], "swapped", ["20.00"] * 2, id="swapped for its like"),
        pytest.param(
            [("20.00", 20), ("0.00", 1), ("15.00", 12)], "rose", ["20.00", "15.00"], id="swapped, lifted too soon"
        ),
    ],
)
def test_in_doubt_nothing_counts_and_the_step_stays(scale, stretches, reason, kept):
    play(scale, ("0.00", 2), *stretches, ("0.00", 2))
    assert outcomes(scale) == [reason] * (2 if reason == "swapped" else 1)
    assert (scale.armed, scale.trial.values, candidates(scale)) == ("soil.1.total", {}, kept)
    assert scale.lane.phase == "refused"


def test_steady_does_not_sound_for_a_load_that_will_be_refused(scale):
    play(scale, ("0.00", 2), ("23.00", 20))
    scale.said()
    play(scale, ("20.00", 20))
    assert [(event["event"], event["reason"]) for event in scale.said("steady", "warning")] == [("warning", "in_doubt")]
    assert scale.lane.phase == "moving"


def test_two_frames_are_no_plateau_however_far_apart(scale):
    play(scale, ("0.00", 2), ("20.00", 1))
    scale.now += 1.6
    play(scale, ("20.00", 1), ("0.00", 2))
    assert outcomes(scale) == ["not_steady"]


def test_a_toolbox_left_on_the_platform_is_no_sample(scale):
    play(scale, ("7.50", 30))
    assert "clean or zero the scale" in str(scale.lane.warning)
    play(scale, ("0.00", 2))
    assert (outcomes(scale), candidates(scale), scale.lane.warning) == (["too_early"], ["7.50"], None)


def test_a_load_put_on_for_another_step_does_not_fill_this_one(scale):
    play(scale, ("0.00", 2), ("20.00", 5))
    scale.do("skip")
    play(scale, ("20.00", 20), ("0.00", 2))
    assert (outcomes(scale), candidates(scale)) == (["too_early"], ["20.00"])


def test_a_load_that_leaves_soil_on_the_platform_is_saved_with_it_and_the_soil_is_pointed_out(scale):
    play(scale, ("0.00", 2), ("20.00", 20), ("0.80", 20))
    assert "clean or zero the scale" in str(scale.lane.warning)
    play(scale, ("0.00", 2))
    assert (outcomes(scale), candidates(scale)) == (["20.00"], [])


def test_the_dirt_that_a_hasty_load_left_is_neither_a_load_nor_the_start_of_the_next(scale):
    play(scale, ("0.00", 2), ("20.00", 8), ("0.80", 20), ("25.80", 20), ("0.80", 20), ("0.00", 2))
    assert (outcomes(scale), candidates(scale)) == (["not_steady", "off_zero"], ["20.00", "25.80", "25.00"])


def test_a_gust_on_the_empty_scale_neither_hides_dirt_nor_passes_for_it(desk):
    scale = desk("soil", container=None, loads=None)
    gust = [(level, 2) for level in ("-0.10", "-0.25", "-0.40", "-0.30", "-0.15", "0.00", "-0.20", "0.05")]
    play(scale, ("0.00", 12), *gust, ("60.00", 30), ("0.20", 12), *gust, ("20.20", 30), ("0.20", 20))
    assert outcomes(scale) == ["60.00", "off_zero"]


def test_a_reading_that_never_settles_times_out_visibly(scale):
    play(scale, ("0.00", 2), *[("20.00", 1), ("21.00", 1)] * 80)
    assert "will not settle" in str(scale.lane.warning)


@pytest.mark.parametrize("how", ["unplugged", "silent", "silent, unnoticed"])
def test_a_load_during_which_the_link_failed_is_doubted(scale, how):
    play(scale, ("0.00", 2), ("20.00", 20))
    if how == "unplugged":
        scale.link("platform", up=False)
        scale.link("platform", up=True)
    elif how == "silent":
        scale.wait(2.5)
    else:
        scale.now += 2.5
    play(scale, ("20.00", 20), ("0.00", 2))
    assert (outcomes(scale), candidates(scale)) == (["interrupted"], ["20.00"])


def test_a_probe_polled_slowly_is_not_taken_for_silent(desk):
    probe = desk("moisture", profile="modbus-renke", link="COM9", topic=None, trigger=None)
    for value in ("0.0", "0.0", "23.4", "23.5", "23.4", "0.0", "0.0"):
        probe.wait(4.9)
        probe.show("probe", value)
    assert outcomes(probe) == ["23.4"]


def test_a_reseated_bucket_is_doubted_and_the_same_weight_later_is_flagged(scale):
    scale.weigh("platform", "20.00")
    scale.weigh("platform", "20.00", after=1)
    assert outcomes(scale) == ["20.00", "repeat"]
    scale.weigh("platform", "20.00", after=5)
    assert outcomes(scale) == ["20.00"]
    assert "repeat" in scale.trial.flags("soil.1.clods")


def test_an_undone_load_may_be_weighed_again_at_once(scale):
    scale.weigh("platform", "20.00")
    scale.do("undo")
    scale.weigh("platform", "20.00", after=0)
    assert outcomes(scale) == ["20.00", "20.00"]


@pytest.mark.parametrize("keys", [{}, {"tolerance": "0.05 kg", "rest_below": "0.3 kg"}])
def test_a_small_steady_zero_is_mentioned_taken_off_and_recorded(desk, keys):
    scale = desk("soil", container=None, loads=None, **keys)
    play(scale, ("0.20", 20))
    assert "clean or zero the scale" in str(scale.lane.warning)
    play(scale, ("60.20", 20), ("0.20", 2))
    value = scale.trial.values["soil.1.total"]
    assert (str(value.value), str(value.zero), str(value.sent)) == ("60.00", "0.20 kg", "60.20 kg")
    play(scale, ("0.00", 30))
    assert scale.lane.warning is None


@pytest.mark.parametrize(("back_at", "outcome"), [("0.00", "20.00"), ("0.30", "off_zero")])
def test_a_load_put_on_before_the_scale_has_shown_its_zero_counts_only_if_it_comes_back_to_zero(desk, back_at, outcome):
    scale = desk("soil", container=None, loads=None)
    play(scale, ("0.00", 20), ("60.00", 20), ("0.40", 1), ("0.20", 1), ("0.00", 1), ("20.00", 20), (back_at, 20))
    assert outcomes(scale) == ["60.00", outcome]


def test_a_tare_and_a_container_are_never_both_taken_off(desk):
    scale = desk("soil")
    play(scale, ("-1.20", 20))
    assert "Clear the scale's tare" in str(scale.lane.warning)
    play(scale, ("20.00", 20), ("-1.20", 2))
    assert outcomes(scale) == ["tared"]


def test_a_tared_bucket_that_can_no_longer_be_withdrawn_is_pointed_out(scale):
    play(scale, ("0.00", 2), ("1.20", 20), ("0.00", 10))
    scale.do("note", text="stony")
    play(scale, ("-1.20", 40))
    assert [event.fields["reason"] for event in scale.events if "undo it" in str(event.message)] == ["tared_load"]


def test_a_gust_that_blows_a_light_load_down_to_rest_does_not_lift_it(desk):
    bench = desk("straw")
    play(bench, ("0.000", 2), ("0.075", 20), ("0.045", 3), ("0.165", 20), ("0.000", 2), name="bench")
    assert "75" not in outcomes(bench)


@pytest.mark.parametrize("lowest", ["0.105", "0.100"])
def test_a_trickle_that_stays_inside_the_default_tolerance_is_doubted(desk, lowest):
    bench = desk("straw")
    trickle = [("0.105", 25), (lowest, 3), ("0.110", 8), ("0.115", 3), ("0.120", 8)]
    play(bench, ("0.000", 2), *trickle, ("0.000", 2), name="bench")
    assert outcomes(bench) == ["rose"]


def test_a_restless_plateau_must_outlast_a_gust(desk):
    scale = desk("soil", container=None, loads=None)
    swaying = [("20.00", 1), ("20.10", 1)]
    play(scale, ("0.00", 2), *swaying * 10, ("0.00", 2))
    play(scale, ("0.00", 40), *swaying * 17, ("0.00", 2))
    assert outcomes(scale) == ["not_steady", "20.00"]


def test_a_coarse_platform_used_for_straw_gets_a_tolerance_it_can_meet(desk):
    bench = desk("straw")
    play(bench, *[(f"{0.05 * step:.2f}", 1) for step in range(20)], ("0.00", 40), name="bench")
    bench.said()
    play(bench, *[("1.40", 1), ("1.45", 1)] * 10, ("0.05", 1), ("0.00", 1), name="bench")
    assert outcomes(bench) == ["1400"]


def test_a_scale_that_changes_its_unit_is_converted_exactly(scale):
    scale.show("platform", "0.0", 2, "lb")
    scale.show("platform", "100.0", 20, "lb")
    scale.show("platform", "0.0", 2, "lb")
    assert scale.trial.values["soil.1.total"].value == Decimal("45.359237")


def test_a_length_from_a_scale_fills_nothing(scale):
    scale.show("platform", "0", 2)
    scale.show("platform", "20", 20, "mm")
    assert "wrong kind of unit" in str(scale.lane.warning)
    scale.show("platform", "0", 2)
    assert outcomes(scale) == []


def test_a_gauge_cannot_be_topped_up(desk):
    gauge = desk("depth", trigger="settle")
    play(gauge, ("0.0", 2), ("105.0", 15), ("312.0", 15), ("0.0", 2), name="gauge")
    assert (outcomes(gauge), candidates(gauge)) == (["two_plateaus"], ["31.20", "10.50"])


def test_a_load_left_on_all_day_takes_no_more_memory(scale):
    play(scale, ("0.00", 2), *[(f"{20 + step}.00", 17) for step in range(100)], ("120.00", 1500))
    load = scale.controller.channels["platform"].capture._cycle.load
    assert len(load.plateaus()) <= 65
    assert len(load._finder._run.frames) <= 600
