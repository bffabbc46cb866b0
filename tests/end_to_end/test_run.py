"""`run` on instruments that are not our simulators: bytes that this test writes, and a probe through Mosquitto."""

import json
from decimal import Decimal

import pytest

from tests.command_line import fieldgauge
from tests.end_to_end.headless import QUICK, Cable, Headless, mitutoyo, needs_ptys, st_gs, weigh, yaohua
from tests.mosquitto import mosquitto  # noqa: F401
from tests.trials import field_of

KEYBOARD_RIG = '[instruments.ruler]\nprofile = "plain-line"\nlink = "keyboard"\nunit = "mm"\nmeasures = ["depth"]\n'


@needs_ptys
def test_a_whole_trial_from_the_wire_to_its_verdict(tmp_path, mosquitto):  # noqa: F811
    (tmp_path / "details.toml").write_text('operator = "Tester A"\nbulk_density = [1.15, 1.25, 1.35]\n')
    (tmp_path / "rig.toml").write_text(f"""
        [instruments.probe]
        profile = "json"
        link = "mqtt://127.0.0.1:{mosquitto.port}"
        topic = "field/probe/1"
        value_path = "soil.vwc"
        unit = "%vol"
        trigger = "button"
        measures = ["moisture"]
        [instruments.gauge]
        profile = "mitutoyo-01a"
        link = "{tmp_path}/gauge"
        unit = "mm"
        measures = ["depth"]
        [instruments.bench]
        profile = "st-gs"
        link = "{tmp_path}/bench"
        measures = ["straw"]
        {QUICK}
        [instruments.platform]
        profile = "yaohua-stx"
        link = "{tmp_path}/platform"
        unit = "kg"
        measures = ["soil"]
        container = "1.2 kg"
        loads = "multiple"
        {QUICK}""")
    field = field_of(seed=5)
    arguments = ("run", tmp_path / "rig.toml", "--trial", "T1", "--details", tmp_path / "details.toml")
    with (
        Cable(tmp_path / "gauge") as gauge,
        Cable(tmp_path / "bench") as bench,
        Cable(tmp_path / "platform") as platform,
    ):
        with Headless(*arguments) as run:
            run.process.stdin.close()
            while (event := run.expect("armed", "result"))["event"] == "armed":
                step, truth = event["step"], field.truth[event["step"]]
                if step.startswith("moisture"):
                    mosquitto.publish("field/probe/1", f'{{"soil": {{"vwc": {truth}}}}}')
                elif step.startswith("depth"):
                    gauge.write(mitutoyo(truth))
                elif step.startswith("straw"):
                    weigh(run, bench, st_gs, truth / 1000)
                else:
                    for bucket in (*field.buckets[step], 0):
                        weigh(run, platform, yaohua, bucket + Decimal("1.2"))
            assert run.wait() == 0
        assert run.events[0] == {"event": "trial", "id": "T1", "simulated": False}
    result = event["result"]
    assert (result["verdict"], len(result["values"])) == ("pass", 61)
    assert all(Decimal(value) == field.truth[step] for step, value in result["values"].items())
    assert result.items() <= json.loads(fieldgauge("show", "T1", "--json").stdout).items()


def test_stdin_takes_a_keyboard_gauges_lines_and_commands_and_survives_bad_ones(tmp_path):
    (tmp_path / "rig.toml").write_text(KEYBOARD_RIG)
    lines = [b"999", b'{"command": "undo"}', b"\xff\xfe\x00", b"{" * 200_000, b"", *[b"105", b"312"] * 11]
    arguments = ("run", tmp_path / "rig.toml", "--trial", "T1", "--sections", "depth")
    events = [json.loads(line) for line in fieldgauge(*arguments, stdin=b"\r\n".join(lines)).stdout.splitlines()]
    assert [event["event"] for event in events].count("rejected") == 2
    assert events[-1]["result"]["items"]["depth"]["value"] == "20.700000"

    correction = {"command": "correct", "step": "depth.1.bottom", "value": 32.3, "reason": "看错了"}
    again = fieldgauge(*arguments, stdin=json.dumps(correction, ensure_ascii=False).encode("gbk"))
    assert json.loads(again.stdout.splitlines()[-1])["result"]["items"]["depth"]["value"] == "20.800000"


@pytest.mark.parametrize(
    ("details", "options", "says"),
    [
        ('opertor = "A"', [], ["details.toml", "opertor", "operator"]),
        ("bulk_density = [1150, 1250, 1350]", [], ["details.toml", "bulk_density", "2.65"]),
        ("working_width_m = 3.5\nplot_length_m = 12\nplot_width_m = 35", [], ["details.toml", "too small"]),
        ("", ["--sections", "depht"], ["depht", "moisture,depth,straw,soil"]),
        ("", ["--trial", ""], ["visible characters"]),
        ("", ["--publish", "http://127.0.0.1"], ["mqtt://"]),
    ],
)
def test_bad_input_exits_2_with_its_place_and_stores_nothing(tmp_path, data, details, options, says):
    (tmp_path / "rig.toml").write_text(KEYBOARD_RIG)
    (tmp_path / "details.toml").write_text(details)
    done = fieldgauge("run", tmp_path / "rig.toml", "--details", tmp_path / "details.toml", *options)
    assert (done.returncode, done.stdout, data.exists()) == (2, "", False)
    assert [word for word in says if word not in done.stderr] == []
