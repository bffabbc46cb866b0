import json
import subprocess
from decimal import Decimal

import pytest

from simulators.field import Field
from simulators.scenarios import SCENARIOS
from tests.command_line import FIELDGAUGE, fieldgauge
from tests.end_to_end.headless import Headless
from tests.trials import store_trial


def demo(scenario, seed):
    done = fieldgauge("demo", "--scenario", scenario, "--seed", seed, "--speed", 40, timeout=110)
    assert (done.returncode, done.stderr) == (0, "")
    return [json.loads(line) for line in done.stdout.splitlines()]


def errors(result, scenario, seed):
    truth = Field(SCENARIOS[scenario].tilth, seed).truth
    return {step: abs(Decimal(value) - truth[step]) for step, value in result["values"].items()}


@pytest.mark.parametrize(("scenario", "count"), [("pass", 61), ("crew", 61), ("oven", 91)])
def test_the_demo_passes_with_every_value_equal_to_the_truth(scenario, count):
    events = demo(scenario, 3)
    result = events[-1]["result"]
    assert (events[0]["simulated"], result["verdict"], len(result["values"])) == (True, "pass", count)
    assert {step: error for step, error in errors(result, scenario, 3).items() if error} == {}
    assert [(line["verdict"], line["simulated"]) for line in json.loads(fieldgauge("list", "--json").stdout)] == [
        ("pass", True)
    ]


def test_a_rough_day_is_full_of_refusals_and_still_ends_near_the_truth():
    events = demo("rough-day", 3)
    result = events[-1]["result"]
    assert result["verdict"] == "pass"
    assert len([event for event in events if event["event"] == "refused"]) >= 3
    # 15 g on the bench scale; 0.15 kg for each of at most three buckets.
    most = {"moisture": 0, "depth": 0, "straw": 15, "soil": Decimal("0.45")}
    assert [step for step, error in errors(result, "rough-day", 3).items() if error > most[step.split(".")[0]]] == []


@pytest.mark.parametrize("scenario", SCENARIOS)
def test_each_scenarios_field_gives_its_verdict_whatever_the_seed(data, scenario):
    for seed in range(4):
        result = store_trial(data, f"T{seed}", scenario, seed=seed).result
        failed = [name for name, item in result.items.items() if item.status == "fail"]
        assert (result.verdict, failed) == (SCENARIOS[scenario].verdict, scenario.split("fail-")[1:])
        assert scenario != "borderline" or result.items["depth"].borderline


def test_simulate_plays_the_field_for_a_run_in_another_process(tmp_path):
    rig = tmp_path / "rig.toml"
    with subprocess.Popen(
        [*FIELDGAUGE, "simulate", rig, "--speed", "40", "--seed", "3"], stdout=subprocess.PIPE
    ) as field:
        try:
            assert b"fieldgauge run" in field.stdout.readline()
            with Headless("run", rig, "--trial", "T1", "--sections", "depth,soil") as run:
                run.expect("load")
            with Headless("run", rig, "--trial", "T1", "--sections", "depth,soil") as run:
                result = run.expect("result")["result"]
        finally:
            field.terminate()
    assert (run.events[0]["simulated"], len(result["values"]), set(errors(result, "pass", 3).values())) == (
        True,
        28,
        {0},
    )
    assert "not running" in fieldgauge("run", rig).stderr


def test_simulate_does_not_overwrite_a_real_rig(tmp_path):
    (tmp_path / "rig.toml").write_text("[instruments.scale]\n")
    assert fieldgauge("simulate", tmp_path / "rig.toml").returncode == 2
    assert (tmp_path / "rig.toml").read_text() == "[instruments.scale]\n"


def test_real_instruments_cannot_go_on_with_a_simulated_trial(tmp_path, data):
    store_trial(data, until="depth.1.surface", simulated=True)
    (tmp_path / "rig.toml").write_text('[instruments.scale]\nprofile = "st-gs"\nlink = "COM1"\nmeasures = ["soil"]')
    done = fieldgauge("run", tmp_path / "rig.toml", "--trial", "T1")
    assert (done.returncode, "cannot share" in done.stderr) == (2, True)
