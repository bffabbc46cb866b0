"""What a crew's hands do beyond setting down and lifting. Each `yield` is one frame; `ear` is their `Surroundings`."""

import math

from simulators.physics import FRAME_SECONDS
from simulators.weighing import await_steady, lift, move, wait


def stand_for(scale, mass, seconds, chance):
    yield from move(scale, mass, chance.uniform(0.2, 0.6))
    yield from wait(seconds)


def park(scale, mass, chance):
    yield from stand_for(scale, mass, chance.uniform(2, 8), chance)
    yield from lift(scale, chance)


def by_the_display(scale, mass, chance):
    """Lifts when the scale's own display has stopped, without listening for the laptop."""
    yield from stand_for(scale, mass, 0.2, chance)
    while not scale.settled:
        yield
    yield from wait(chance.uniform(1, 2))
    yield from lift(scale, chance)


def until_steady(scale, ear, chance):
    """Whoever has been told that it will not count stands back for a moment all the same."""
    ear.steady = ear.hopeless = False
    yield from wait(1)
    yield from await_steady(scale, ear)
    yield from wait(chance.uniform(0.3, 1))


def shovel_in(scale, mass, ear, chance):
    """Into the container or tin that stands on the scale. Each shovelful lands with more than its weight."""
    shares = [chance.uniform(0.5, 1.5) for _ in range(chance.randint(3, 9))]
    start = scale.mass
    for number, share in enumerate(shares, 1):
        yield from wait(chance.uniform(0.8, 4))
        scale.push = (mass - start) * share / sum(shares) * chance.uniform(0.3, 1.2)
        yield from move(scale, start + (mass - start) * sum(shares[:number]) / sum(shares), 0.2)
        scale.push = 0.0
    yield from until_steady(scale, ear, chance)


def scoop_out(scale, container, chance):
    """The container is emptied where it stands."""
    yield from move(scale, container, chance.uniform(1, 4))
    yield from wait(chance.uniform(3, 6))


def tare_under(stand, container, chance):
    """With the scale's own key, or by switching it off and on. The container is then lifted off to be filled."""
    scale = stand.scale
    yield from stand_for(scale, container, chance.uniform(1.5, 5), chance)
    if chance.random() < 0.3:
        stand.is_on = False
        yield from wait(chance.uniform(3, 8))
        stand.is_on = True
    scale.tare = container + scale.offset
    yield from wait(chance.uniform(1.5, 3))
    yield from lift(scale, chance)
    yield from wait(chance.uniform(2, 5))


def insert(sensor, level, ear, chance, *, lack=0.0, is_hasty=False):
    """A probe or gauge. The last `lack` of a probe's reading comes slowly, as the soil closes on its tines."""
    ear.steady = ear.hopeless = False
    yield from move(sensor, level - lack, chance.uniform(0.7, 2))
    creep = math.exp(-FRAME_SECONDS / chance.uniform(2, 6))
    for _ in wait(chance.uniform(1, 5)) if is_hasty else until_steady(sensor, ear, chance):
        lack *= creep
        sensor.mass, sensor.push = level - lack, chance.gauss(0, sensor.division / 2)
        yield
    sensor.push = 0.0
