"""`fieldgauge demo`: a whole trial on simulated instruments, through the real links, drivers and journal."""

import argparse
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from acquisition.cli.demo_words import described, particulars, screen_names
from acquisition.cli.front_end import add_front_end_options, check_front_end_options, is_headless, present
from acquisition.cli.scenario import add_scenario_options, checked_seed, checked_speed
from acquisition.record.details import Details
from acquisition.run.runner import Runner, RunRequest
from devices.rig import Rig
from simulators.scenarios import SCENARIOS
from simulators.stage import Stage

SPEED = 3.0


def configure(parser: argparse.ArgumentParser) -> None:
    add_scenario_options(parser, SCENARIOS, SPEED)
    add_front_end_options(parser)


def staged(scenario: str, seed: int | None, speed: float, *, on_screen: bool = False) -> Stage:
    """Events name the instruments alike in either language, since programs read them."""
    return Stage(SCENARIOS[scenario], checked_seed(seed), checked_speed(speed), screen_names() if on_screen else None)


@contextmanager
def run_on(stage: Stage, data: Path) -> Iterator[Runner]:
    """A runner, not yet started, whose prompts the stage's operators follow."""
    with stage:
        rig = Rig.model_validate({"instruments": described(stage.instruments), "simulation": {"speed": stage.speed}})
        details = Details.model_validate(stage.details | particulars(stage.seed))
        with Runner(data, RunRequest(rig, details=details, crew=stage.scenario.crew, instant_oven=True)) as runner:
            runner.listen(lambda event: stage.hear(event.json()))
            yield runner


@contextmanager
def simulated_trial(
    data: Path, scenario: str = "pass", seed: int | None = None, speed: float = SPEED, *, on_screen: bool = True
) -> Iterator[Runner]:
    with run_on(staged(scenario, seed, speed, on_screen=on_screen), data) as runner:
        yield runner


def main(args: argparse.Namespace) -> int:
    check_front_end_options(args)
    with simulated_trial(args.data, args.scenario, args.seed, args.speed, on_screen=not is_headless(args)) as runner:
        return present(runner, args)
