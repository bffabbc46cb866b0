"""How people weigh things, mishaps included. Each `yield` is one frame of the scale."""

from collections.abc import Iterator
from dataclasses import dataclass, fields
from random import Random
from typing import Protocol

from simulators.physics import FRAME_SECONDS, Scale

Frames = Iterator[None]
_GIVES_UP_SECONDS = 25


@dataclass(frozen=True, slots=True)
class Habits:
    """The chance of each, in one weighing."""

    # Puts on a part, then the rest.
    top_up: float = 0.0
    bump: float = 0.0
    # Keeps a shaky hand on the load for a while.
    lean: float = 0.0
    # Something rests on the load without a tremor until it is lifted. No signal can show that.
    steady_lean: float = 0.0
    # Steps on the platform, or drops the load on it.
    overload: float = 0.0
    # Lifts the load when it suits them, steady or not.
    haste: float = 0.0
    # Puts the load straight back on after lifting it.
    reseat: float = 0.0
    # Leaves some soil on the platform.
    mud: float = 0.0
    # The cable comes out for a while.
    unplug: float = 0.0

    def draw(self, chance: Random) -> frozenset[str]:
        return frozenset(habit.name for habit in fields(self) if chance.random() < getattr(self, habit.name))


class Surroundings(Protocol):
    """What the operator hears from the software, and the cable they may trip over."""

    # "Steady" has sounded since this was last cleared.
    steady: bool
    # The software has said that this load will not count.
    hopeless: bool
    # It is saying "clean or zero the scale".
    off_zero: bool

    def plug(self, connected: bool) -> None: ...


def wait(seconds: float) -> Frames:
    for _ in range(round(seconds / FRAME_SECONDS)):
        yield


def move(scale: Scale, mass: float, seconds: float) -> Frames:
    start, frames = scale.mass, max(1, round(seconds / FRAME_SECONDS))
    for frame in range(1, frames + 1):
        scale.mass = start + (mass - start) * frame / frames
        yield


def _push(scale: Scale, force: float, seconds: float, chance: Random, tremor: float = 0.0) -> Frames:
    for _ in wait(seconds):
        scale.push = force * (1 + chance.gauss(0, tremor))
        yield
    scale.push = 0.0


def lift(scale: Scale, chance: Random) -> Frames:
    """Taking hold of a load presses it down for a moment."""
    yield from _push(scale, scale.mass * chance.uniform(0, 0.1), chance.uniform(0, 0.3), chance, 0.3)
    scale.push = 0.0
    yield from move(scale, 0.0, chance.uniform(0.1, 0.5))


def await_steady(scale: Scale, around: Surroundings) -> Frames:
    """The operator trusts "steady" once the display has stopped too."""
    for _ in wait(_GIVES_UP_SECONDS):
        if around.hopeless or (around.steady and scale.settled):
            return
        yield


def tidy(scale: Scale, around: Surroundings, chance: Random) -> Frames:
    """Zeroes the scale, if the software is asking for that."""
    if around.off_zero:
        yield from wait(chance.uniform(1, 2))
        scale.zero()
        yield from wait(chance.uniform(2, 3))


def weigh(scale: Scale, mass: float, mishaps: frozenset[str], around: Surroundings, chance: Random) -> Frames:
    """From an empty scale to an empty scale."""
    around.steady = around.hopeless = False
    if "top_up" in mishaps:
        yield from move(scale, mass * chance.uniform(0.4, 0.85), chance.uniform(0.2, 0.6))
        yield from wait(chance.uniform(0.5, 5))
        yield from move(scale, mass, chance.uniform(1, 3))
        around.steady = False
    else:
        yield from move(scale, mass, chance.uniform(0.2, 0.6))
    yield from _disturb(scale, mass, mishaps, around, chance)
    if "haste" in mishaps:
        yield from wait(chance.uniform(0.2, 3))
    else:
        yield from await_steady(scale, around)
        yield from wait(chance.uniform(0.3, 1))
    yield from lift(scale, chance)
    if "mud" in mishaps:
        scale.offset += scale.division * chance.uniform(0.5, 8)
    if "reseat" in mishaps:
        yield from wait(chance.uniform(0.3, 1.5))
        yield from move(scale, mass, chance.uniform(0.2, 0.6))
        yield from wait(chance.uniform(1, 5))
        yield from lift(scale, chance)


def _disturb(scale: Scale, mass: float, mishaps: frozenset[str], around: Surroundings, chance: Random) -> Frames:
    if "lean" in mishaps:
        yield from _push(scale, mass * chance.uniform(-0.2, 0.2), chance.uniform(0.5, 3), chance, 0.2)
    if "overload" in mishaps:
        yield from _push(scale, scale.model.capacity * 1.2, chance.uniform(0.2, 1.5), chance)
    if "bump" in mishaps:
        yield from wait(chance.uniform(0, 2))
        yield from _push(scale, mass * chance.uniform(-0.15, 0.3), chance.uniform(0.1, 0.3), chance)
    if "unplug" in mishaps:
        yield from wait(chance.uniform(0, 2))
        around.plug(False)
        yield from wait(chance.uniform(0.5, 4))
        around.plug(True)
    if mishaps & {"lean", "overload", "bump"}:
        around.steady = False
    if "steady_lean" in mishaps:
        scale.push = mass * chance.uniform(0.02, 0.1)
