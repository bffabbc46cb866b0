"""For a probe with no display: read in air and in wet soil, it shows which of its numbers is the moisture."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from acquisition.wizard.offers import figure, source
from acquisition.wizard.questions import Option, Script, pick, verbatim, work
from devices.codecs.values import shown
from devices.discovery.candidates import Candidate, Keys
from devices.discovery.moisture import (
    Look,
    as_tube,
    await_look,
    is_named_moisture,
    look_on_wire,
    moved,
    worth_trying,
)
from devices.discovery.requests import is_guess
from devices.discovery.search import Search
from devices.links.endpoints import Broker, Port, Server, UsbPort
from devices.messages import Message, Problem

_IN_AIR = Message("Hold the probe in the air")
_WIPE = Message("Take it out, wipe it, and hold it by its head or cable, clear of your hands and the ground.")
_IS_IN_AIR = Option(Message("It is in the air"), True)
_READING = Message("Reading the probe")
_NONE_MOVED = Message(
    "Nothing that this probe sends went from about 0 % in air to over 10 % in wet soil. Wipe it dry for the first "
    "reading, use wetter soil for the second, and look again."
)


def wired_probe(endpoint: Port | UsbPort | Server, found: Sequence[Candidate]) -> Script[Candidate | Problem | None]:
    """The candidate that reads its moisture, or None if it has a display to compare."""
    if not (tries := worth_trying(found)):
        return Problem(_NONE_MOVED)
    return (yield from _in_air_and_soil(found, tries, partial(look_on_wire, endpoint, tries)))


def probe_on_broker(broker: Broker, found: Sequence[Candidate]) -> Script[Candidate | Problem | None]:
    """As `wired_probe`, for candidates that each name their topic."""
    tries = worth_trying(found)
    topics = list(dict.fromkeys(str(keys["topic"]) for keys in tries))
    if not topics:
        return Problem(_NONE_MOVED)
    topic = topics[0]
    if len(topics) > 1:
        options = [Option(verbatim(shown(each)), each) for each in topics]
        topic = yield from pick(Message("Which topic has the probe's moisture?"), options, default=None)
    tries = [keys for keys in tries if keys["topic"] == topic]
    return (yield from _in_air_and_soil(found, tries, partial(await_look, broker, tries)))


def _in_air_and_soil(
    found: Sequence[Candidate], tries: list[Keys], look: Callable[[Search], list[Look]]
) -> Script[Candidate | Problem | None]:
    options = [_IS_IN_AIR, Option(Message("It has a display of its own, which I will compare"), False)]
    if not (yield from pick(_IN_AIR, options, _WIPE)):
        return None
    if isinstance(air := (yield from work(_READING, look)), Problem):
        return air
    note = Message("Use soil as wet as mud, and cover all of its prongs. Wrap a tube in a wet towel from end to end.")
    yield from pick(Message("Push the probe into wet soil"), [Option(Message("It is in the wet soil"), True)], note)
    if isinstance(wet := (yield from work(_READING, look)), Problem):
        return wet
    passed = _passed(tries, [air], wet)
    if (tube := as_tube(passed)) and (yield from _is_a_tube()):
        return (yield from _offer([tube], found))
    if len({each.readings[0].value for each in _single(passed)}) > 1:
        # On a cold day the temperature too may rise from about 0. It does not fall back at once, as moisture does.
        yield from pick(_IN_AIR, [_IS_IN_AIR], _WIPE)
        if isinstance(again := (yield from work(_READING, look)), Problem):
            return again
        passed = _passed(tries, [air, again], wet)
    return (yield from _offer(_single(passed), found))


def _passed(tries: list[Keys], in_air: list[list[Look]], wet: list[Look]) -> list[Candidate]:
    passed = [
        each for keys, in_soil, *airs in zip(tries, wet, *in_air, strict=True) if (each := moved(keys, airs, in_soil))
    ]
    return [each for each in passed if is_named_moisture(each.keys)] or passed


def _single(passed: list[Candidate]) -> list[Candidate]:
    """A guess counts only where no maker's profile does, and then the first, since conductivity comes later."""
    single = [each for each in passed if not each.profile.layers]
    return [each for each in single if not is_guess(each.keys)] or single[:1]


def _is_a_tube() -> Script[bool]:
    options = [
        Option(Message("It has prongs, or one short blade"), False, Message("it measures at one depth")),
        Option(Message("It is a long tube with sensors along it"), True, Message("it measures three layers at once")),
    ]
    return (yield from pick(Message("What is the probe like?"), options, default=None))


def _offer(passed: list[Candidate], found: Sequence[Candidate]) -> Script[Candidate | Problem]:
    if not passed:
        return Problem(_NONE_MOVED)
    options: list[Option[Candidate | Problem]] = [
        Option(figure(each), replace(each, unprompted=found[0].unprompted), _source(each)) for each in passed
    ]
    options.append(Option(Message("None of these"), Problem("The probe's moisture was not found. Look again.")))
    note = Message("Only what was near 0 in air and rose in wet soil is listed. If there are several, see its manual.")
    return (yield from pick(Message("Which of these is the moisture?"), options, note, None))


def _source(candidate: Candidate) -> Message:
    profile = candidate.profile
    if profile.layers:
        places = " / ".join(shown(layer.path or str(layer.index)) for layer in profile.layers)
        return Message("three layers, top first: {places}", places=places)
    if profile.name == "sdi12":
        return Message("value {number} of its measurement", number=profile.position)
    if profile.name == "modbus":
        return Message("register {number}", number=profile.value_register)
    return source(candidate)
