"""Asks for the trial weighing that nothing is saved without, and what to do if it fails."""

from collections.abc import Callable, Sequence
from functools import partial

from acquisition.procedure.steps import Section
from acquisition.wizard.questions import Option, Script, pick, recover, work
from acquisition.wizard.rehearsal import Doubted, SilentAtZero, rehearse, section_for
from acquisition.wizard.rigfile import RigFile
from devices.discovery.candidates import Candidate, Keys, Table
from devices.discovery.search import Search
from devices.messages import Message, Problem
from devices.profile import profile_names
from devices.units import Dimension, Quantity, dimension

_RETRY = Option(Message("Try it again"), "retry")
_NO_ZERO = Option(Message("This scale sends nothing while it shows zero"), "no zero")
_SPACE = Option(Message("It recurs: I will press Space for each value"), "space")
_REMEDIES = {SilentAtZero: [_NO_ZERO], Doubted: [_SPACE]}


def prove(rig: RigFile, keys: Table, chosen: Candidate, others: Sequence[Option[str]]) -> Script[Table | str]:
    """The keys once they have given a value, or else which of the `others` the tester chose instead."""
    unit = str(keys["unit"])
    # A probe has no load to lift, and a message's timer may take an hour.
    if dimension(unit) is Dimension.MOISTURE or (chosen.profile.takes_messages and keys.get("trigger") == "key"):
        return keys
    shown = next(Quantity(each.value, unit) for each in chosen.readings if each.unit == unit and each.value is not None)
    # Zero reads the same in every layout, and a file of the station's may be for another model.
    compare = not shown.value or keys["profile"] not in profile_names()
    return (yield from try_out(partial(attempt, rig, shown, ()), keys, others, compare=compare))


def attempt(
    rig: RigFile, shown: Quantity, used: Sequence[Quantity], keys: Keys, with_zero: bool, search: Search
) -> Quantity:
    section = section_for(shown) if dimension(shown.unit) is Dimension.MASS else Section.DEPTH
    return rehearse(rig.instrument({**keys, "measures": section.value}), search, with_zero=with_zero, used=used)


def try_out(
    run: Callable[[Keys, bool, Search], Quantity], keys: Table, others: Sequence[Option[str]], *, compare: bool
) -> Script[Table | str]:
    """As `prove`. With `compare`, the tester also holds the value against the display."""
    with_zero = True
    while True:
        value = yield from work(Message("Trying one whole measurement"), partial(run, keys, with_zero))
        choice: str | None = None
        if isinstance(value, Problem):
            choice = yield from recover(value, [_RETRY, *_REMEDIES.get(type(value), []), *others])
        elif compare:
            options: list[Option[str | None]] = [Option(Message("Yes, exactly that"), None), _RETRY, *others]
            title = Message("It would have recorded {amount}. Did the display show that?", amount=value)
            choice = yield from pick(title, options, Message("Compare every digit and the point."), None)
        if choice == _NO_ZERO.value:
            with_zero = False
        elif choice == _SPACE.value:
            keys = keys | {"trigger": "key"}
        elif choice != _RETRY.value:
            return choice or keys
