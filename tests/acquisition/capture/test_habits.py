"""What a crew does in the field, on default settings. The platform's bucket weighs 1.2 kg."""

from decimal import Decimal

import pytest

from tests.acquisition.capture.test_settle import candidates, outcomes, play
from tests.trials import Desk


def saved(desk):
    return {step: str(value.value) for step, value in desk.trial.values.items()}


def loads(desk, step="soil.1.total"):
    return [str(load.value) for load in desk.trial.loads.get(step, ())]


def warnings(desk):
    return [event.fields["reason"] for event in desk.events if event.kind == "warning"]


def silence(desk, seconds):
    for _ in range(2 * seconds):
        desk.wait(0.5)


def ramp(start, end, frames=5):
    start, end = Decimal(start), Decimal(end)
    return [(str(start + (end - start) * number / frames), 1) for number in range(1, frames)]


@pytest.mark.parametrize(("shown", "value"), [("0.030", "30"), ("0.045", "45")])
def test_a_light_bare_sample_is_saved_as_weighed(desk, shown, value):
    bench = desk("straw")
    play(bench, ("0.000", 20), ("0.005", 1), (shown, 35), ("0.000", 5), name="bench")
    assert saved(bench) == {"straw.1.surface": value}


def test_a_light_sample_in_its_container_is_saved_as_weighed(desk):
    soil = desk("soil")
    soil.do("type", value="60")
    play(soil, ("0.00", 20), ("1.45", 20), ("0.00", 5))
    assert loads(soil, "soil.1.clods") == ["0.25"]


def test_a_garbled_frame_does_not_make_a_light_sample_pass_for_dirt(desk):
    bench = desk("straw")
    play(bench, ("0.000", 20), ("0.990", 1), ("0.025", 1), ("0.055", 35), ("0.000", 5), name="bench")
    assert saved(bench) == {"straw.1.surface": "55"}


@pytest.mark.parametrize("zero", ["0.01", "-0.01", "0.03"])
def test_a_scale_a_little_off_zero_weighs_right(desk, zero):
    bench = desk("straw")
    play(bench, (zero, 20), (str(Decimal("1.42") + Decimal(zero)), 20), (zero, 20), name="bench")
    value = bench.trial.values["straw.1.surface"]
    assert (value.value, value.zero.value) == (1420, 1000 * Decimal(zero))


def test_a_pause_in_wind_is_not_taken_off_as_the_dirt_that_the_load_left(desk):
    bench = desk("straw")
    wind = [("0.000", 4), ("0.005", 1), ("-0.005", 2)] * 4
    play(bench, *wind, ("0.000", 12), ("0.020", 5), ("0.555", 40), ("0.025", 30), name="bench")
    assert (saved(bench), sorted(candidates(bench))) == ({}, ["535", "555"])


def test_a_reseated_load_may_stand_on_its_own_dirt(desk):
    soil = desk("soil", container=None)
    play(soil, ("0.30", 30), ("38.90", 4), ("5.75", 1), ("0.90", 1), ("39.10", 30), ("0.45", 30))
    assert (loads(soil), outcomes(soil)) == ([], ["off_zero"])


def test_a_gust_that_blows_the_scale_to_zero_does_not_hide_the_dirt_under_a_load(desk):
    soil = desk("soil", container=None)
    play(soil, ("0.00", 20), ("8.05", 20), ("0.30", 6), ("12.30", 30), ("0.30", 2), ("0.00", 2), ("0.30", 30))
    assert outcomes(soil) == ["8.05", "off_zero"]


def test_a_balance_that_drifts_below_zero_is_not_taken_for_tared(desk):
    tins = desk("tins")
    gust = [("-0.01", 20), ("0.02", 12), ("-0.01", 12), ("-0.04", 40), ("-0.02", 40)]
    play(tins, *gust, ("21.48", 20), ("-0.02", 20), name="balance")
    assert "21.50" in saved(tins).values()


def test_a_bucket_that_stands_there_when_the_step_is_armed_is_filled_and_emptied_in_place(desk):
    soil = desk("soil")
    play(soil, ("1.20", 30), ("22.20", 30), *ramp("22.20", "1.20"), ("1.20", 30), ("19.20", 30), ("0.00", 5))
    assert loads(soil) == ["21.00", "18.00"]


def test_shovelling_in_sounds_steady_at_first_and_at_the_end(desk):
    soil = desk("soil")
    play(soil, ("0.00", 20), *[(f"{1.2 + 2.5 * number:.2f}", 25) for number in range(1, 9)], ("21.20", 30))
    assert [event["value"] for event in soil.said("steady")] == ["2.50", "5.00", "20.00"]


@pytest.mark.parametrize("container", [None, "1.2 kg"])
def test_a_bucket_that_is_tared_with_the_scales_key_is_no_sample(desk, container):
    soil = desk("soil", container=container)
    play(soil, ("0.00", 20), ("1.20", 30), ("0.00", 20), ("-1.20", 30), ("20.00", 30), ("-1.20", 20))
    assert (loads(soil), saved(soil)) == ([] if container else ["20.00"], {})
    assert not container or candidates(soil)[-1] == "20.00"


@pytest.mark.parametrize("is_mute", [False, True], ids=["shows zero", "silent at zero"])
def test_loads_in_a_tared_bucket_that_never_left_the_scale_are_all_withdrawn(desk, is_mute):
    soil = desk("soil")

    def at_zero():
        return silence(soil, 4) if is_mute else play(soil, ("0.00", 40))

    play(soil, ("-1.20", 30), *ramp("-1.20", "0.00"), ("-0.05", 1))
    at_zero()
    play(soil, ("20.00", 30), *ramp("20.00", "0.00"), ("0.20", 1), ("0.05", 1))
    at_zero()
    play(soil, ("18.00", 30), ("-1.20", 30))
    assert (loads(soil), candidates(soil)) == ([], ["20.00", "18.00"])


def test_a_tare_shows_through_wind(desk):
    soil = desk("soil")
    play(soil, *[("0.00", 4), ("0.05", 1)] * 8, *[("-1.50", 3), ("-1.55", 2)] * 4)
    assert warnings(soil) == ["tared"]


def test_a_scale_that_is_silent_at_zero_gives_every_load(desk):
    soil = desk("soil")
    for gross in ("21.20", "23.20", "25.20", "1.20"):
        play(soil, *ramp("0", gross), (gross, 60), *ramp(gross, "0"), ("0.05", 1))
        for pause in (1, 1, 4, 4):
            silence(soil, pause)
            play(soil, ("0.05", 1))
        silence(soil, 3)
    assert saved(soil) == {"soil.1.total": "66.00"}


def test_a_tin_that_is_filled_on_the_pan_gives_both_values(desk):
    tins = desk("tins")
    play(tins, ("0.00", 20), ("21.50", 25), *ramp("21.50", "63.25"), ("63.25", 25), ("0.00", 5), name="balance")
    assert list(saved(tins).values()) == ["21.50", "63.25"]


def test_a_tin_that_is_filled_before_it_is_steady_is_asked_about(desk):
    tins = desk("tins")
    play(tins, ("0.00", 20), ("21.50", 8), *ramp("21.50", "63.25"), ("63.25", 25), ("0.00", 5), name="balance")
    assert (outcomes(tins), candidates(tins)) == (["filled_tin"], ["63.25", "21.50"])


def test_a_probe_with_muddy_tines_gives_each_layer(desk):
    probe = desk("moisture", profile="plain-line", link="COM5", topic=None, trigger="settle")
    for level, rest in (("21.5", "4.0"), ("21.8", "5.5"), ("24.0", "3.0")):
        play(probe, (rest, 30), (level, 30), name="probe")
    play(probe, ("3.0", 10), name="probe")
    assert list(saved(probe).values()) == ["21.5", "21.8", "24.0"]


def test_a_creeping_probe_is_not_saved_low(desk):
    probe = desk("moisture", profile="plain-line", link="COM5", topic=None, trigger="settle")
    creep = [(f"{22 + number / 10:.1f}", 7) for number in range(8)]
    play(probe, ("0.0", 20), *creep, ("0.0", 10), name="probe")
    assert (saved(probe), outcomes(probe)) == ({}, ["not_steady"])


def test_a_gauge_that_is_not_quite_closed_goes_on(desk):
    gauge = desk("depth", profile="plain-line", trigger="settle")
    play(gauge, ("0.0", 10), ("105.0", 15), ("14.0", 15), ("310.0", 15), ("9.0", 15), name="gauge")
    assert [float(value) for value in saved(gauge).values()] == [10.5, 31.0]


def test_two_buckets_that_are_nearly_alike_both_count(desk):
    soil = desk("soil")
    play(soil, ("0.00", 20), ("21.20", 20), ("0.00", 30), ("21.30", 20), ("0.00", 5))
    assert loads(soil) == ["20.00", "20.10"]


@pytest.mark.parametrize(("blinks", "frames"), [(False, 9), (True, 16)])
def test_steady_follows_a_calm_scales_flag_within_a_second(desk, blinks, frames):
    soil = desk("soil")
    soil.show("platform", "0.00", 30, stable=True)
    soil.show("platform", "21.20", 3, stable=blinks)
    soil.show("platform", "21.20", 1, stable=False)
    soil.show("platform", "21.20", frames - 1, stable=True)
    assert soil.said("steady") == []
    soil.show("platform", "21.20", 1, stable=True)
    assert [event["value"] for event in soil.said("steady")] == ["20.00"]


def test_a_load_that_held_after_a_heavy_knock_is_kept_as_a_candidate(desk):
    soil = desk("soil")
    play(soil, ("0.00", 20), ("138.00", 2), ("11.20", 11), ("0.00", 5))
    assert (outcomes(soil), candidates(soil)) == (["not_steady"], ["10.00"])


def test_a_load_on_a_scale_that_is_not_armed_is_pointed_out_and_kept(journal):
    crew = Desk(journal)
    play(crew, ("0.000", 20), ("1.420", 20), name="bench")
    assert warnings(crew) == ["not_armed"]
    play(crew, ("0.000", 5), name="bench")
    assert [str(each.value) for each in crew.trial.candidates["straw.1.surface"]] == ["1420"]


def test_a_light_load_that_leaves_nearly_half_of_itself_behind_is_answered(desk):
    soil = desk("soil", container=None)
    play(soil, ("0.00", 20), ("1.10", 20), ("0.45", 40))
    assert (outcomes(soil), candidates(soil)) == (["not_at_rest"], ["1.10"])


def test_dirt_that_settled_before_the_scale_was_seen_at_rest_is_not_blown_away_by_a_gust(desk):
    soil = desk("soil")
    play(soil, ("0.25", 2), ("0.20", 7), ("0.60", 6), ("0.25", 40), ("20.85", 30), ("0.05", 30))
    assert (loads(soil), sorted(candidates(soil))) == ([], ["19.45", "19.65"])


def test_a_bucket_that_is_tared_on_fresh_dirt_does_not_close_the_total(desk):
    soil = desk("soil")
    play(soil, ("0.00", 20), ("31.20", 30), ("0.00", 20), ("33.20", 30), ("0.35", 9), ("1.35", 1), ("0.30", 60))
    play(soil, ("1.50", 40), ("0.00", 30), *ramp("0.00", "-1.20"), ("-1.20", 30))
    assert (loads(soil), saved(soil), soil.armed) == (["30.00", "32.00"], {}, "soil.1.total")


@pytest.mark.parametrize(("keys", "kept"), [({}, "45"), ({"container": "0.02 kg"}, "25")])
def test_a_light_first_sample_on_a_scale_that_is_silent_at_zero_is_kept_and_the_next_saved(desk, keys, kept):
    bench = desk("straw", **keys)
    for _ in range(2):
        play(bench, ("0.010", 1), ("0.025", 1), ("0.045", 60), ("0.025", 1), ("0.010", 1), name="bench")
        silence(bench, 8)
    assert outcomes(bench) == ["too_early", kept]


def test_a_light_sample_that_is_put_on_by_the_pinch_is_kept_when_it_goes(desk):
    bench = desk("straw")
    play(bench, ("0.000", 30), *[(f"0.0{grams:02}", 30) for grams in (5, 10, 15, 20, 25)], ("0.000", 30), name="bench")
    assert (outcomes(bench), candidates(bench)) == (["faint"], ["25"])


def test_crumbs_that_a_load_left_are_brushed_off_without_a_word(desk):
    bench = desk("straw")
    play(bench, ("0.000", 30), ("0.800", 30), ("0.025", 60), ("0.000", 30), name="bench")
    assert outcomes(bench) == ["800"]


def test_a_long_pause_under_dirt_does_not_hide_where_a_hasty_load_held(desk):
    soil = desk("soil")
    play(soil, ("0.00", 30), ("0.25", 25), ("21.45", 12), ("0.25", 30))
    assert (outcomes(soil), candidates(soil)) == (["not_steady"], ["20.25"])
