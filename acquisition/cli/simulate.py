"""`fieldgauge simulate`: simulated instruments and operators for a `run` in another window."""

import argparse
from pathlib import Path

import tomlkit

from acquisition.cli.demo import staged
from acquisition.cli.demo_words import described
from acquisition.cli.headless import until_signalled
from acquisition.cli.scenario import add_scenario_options
from acquisition.files import whole_file
from acquisition.language import _
from devices.messages import BadInput
from simulators.event_server import serve_events
from simulators.scenarios import SCENARIOS


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("rig", metavar="RIG_OUT", type=Path, help=_("the rig file to write"))
    add_scenario_options(parser, SCENARIOS, 1)


def _is_real_rig(path: Path) -> bool:
    return path.is_file() and (content := path.read_bytes()).strip() != b"" and b"[simulation]" not in content


def main(args: argparse.Namespace) -> int:
    stage = staged(args.scenario, args.seed, args.speed)
    if _is_real_rig(args.rig):
        raise BadInput("{path} exists and is not a simulated rig. Name another file.", path=args.rig)
    with until_signalled() as ending, stage, serve_events(stage) as link:
        rig = {"simulation": {"speed": stage.speed, "operators": link}, "instruments": described(stage.instruments)}
        with whole_file(args.rig) as path:
            path.write_text(tomlkit.dumps(rig), encoding="utf-8")
        command = f"fieldgauge run {args.rig}{' --crew' * stage.scenario.crew}"
        print(
            _("Simulating. In another window: {command}\nCtrl-C here stops the simulators.", command=command),
            flush=True,
        )
        while not ending.wait(0.5):
            pass
    return 0
