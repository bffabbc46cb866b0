"""The options that `demo` and `simulate` share."""

import argparse
import math
import os
from collections.abc import Iterable

from acquisition.language import _, say
from devices.messages import BadInput, Message

_SLOWEST, _FASTEST = 0.1, 50
_LARGEST_SEED = 10**15 - 1
_MEANINGS = {
    "pass": Message("a field that passes"),
    "fail-depth": Message("the tillage is too shallow"),
    "fail-chop": Message("the straw is chopped too long"),
    "fail-uniformity": Message("the straw is mixed in unevenly"),
    "fail-crushing": Message("too many clods are left"),
    "too-wet": Message("the soil is too wet for a verdict"),
    "borderline": Message("depth and uniformity only just pass"),
    "oven": Message("moisture by oven tins"),
    "crew": Message("the sections are worked side by side"),
    "rough-day": Message("wind, mud, bumps, line noise and pulled cables"),
}


def add_scenario_options(parser: argparse.ArgumentParser, names: Iterable[str], speed: float) -> None:
    names = list(names)
    parser.formatter_class = argparse.RawDescriptionHelpFormatter
    parser.epilog = "\n".join([_("scenarios:"), *(f"  {name:<17}{say(_MEANINGS[name])}" for name in names)])
    parser.add_argument(
        "--scenario",
        metavar="NAME",
        choices=names,
        default="pass",
        help=_("one of those below (default: pass)"),
    )
    parser.add_argument("--seed", metavar="N", type=int, help=_("the same seed gives the same field"))
    parser.add_argument(
        "--speed",
        metavar="X",
        type=float,
        default=speed,
        help=_("times faster than life (default: {speed:g})", speed=speed),
    )


def checked_seed(seed: int | None) -> int:
    if seed is not None and not 0 <= seed <= _LARGEST_SEED:
        raise BadInput("--seed is a whole number from 0 to {most}.", most=_LARGEST_SEED)
    return int.from_bytes(os.urandom(2)) if seed is None else seed


def checked_speed(speed: float) -> float:
    if not (math.isfinite(speed) and _SLOWEST <= speed <= _FASTEST):
        raise BadInput("--speed is a number from {least} to {most}.", least=_SLOWEST, most=_FASTEST)
    return speed
