"""How each connected instrument was set when it was used, as far as that bears on a value."""

from collections.abc import Iterator
from dataclasses import dataclass, field

from acquisition.language import _, say
from acquisition.procedure.prompts import section_name
from acquisition.procedure.steps import WEIGHED_IN_LOADS
from acquisition.record.equipment_used import instrument_name
from acquisition.record.instrument_readings import all_taken
from acquisition.record.instruments import Settings, stated_container
from acquisition.record.trial import Trial
from acquisition.record.values import read_quantity
from acquisition.record.wording import amount, basis, unit_sign
from devices.messages import Message

_TRIGGERS = {
    "settle": Message("read automatically once steady"),
    "button": Message("read at each press of its button"),
    "key": Message("read at the tester's command"),
}
_AMOUNTS = {
    "extension": Message("extension piece"),
    "tolerance": Message("steady within"),
    "rest_below": Message("unloaded below"),
    "zero_within": Message("zero within"),
    "empty_within": Message("container empty within"),
}
_NUMBERS = {"scale": Message("factor"), "offset": Message("offset"), "settle_seconds": Message("seconds steady")}


@dataclass
class Setting:
    name: str
    words: str
    # The `seq` of each entry that it gave.
    entries: list[int] = field(default_factory=list)


def settings_used(trial: Trial) -> list[Setting]:
    """In the order of first use."""
    found: dict[tuple[str, str, str], Setting] = {}
    for taken in all_taken(trial):
        if taken.value.instrument:
            name, words = instrument_name(trial, taken.value), _("; ").join(_in_words(taken.settings))
            found.setdefault((name, taken.identity, words), Setting(name, words)).entries.append(taken.value.seq)
    return list(found.values())


def _in_words(settings: Settings) -> Iterator[str]:
    if settings.get("link") == "keyboard":
        yield _("entered through the keyboard")
    elif trigger := _TRIGGERS.get(str(settings.get("trigger"))):
        yield say(trigger)
    if unit := str(settings.get("unit") or ""):
        yield f"{_('unit')} {unit_sign(unit)} {basis(unit)}".strip()
    for section in (each for each in WEIGHED_IN_LOADS if each in settings.get("measures", ())):
        loads = settings.get("loads")
        parts = [f"{_('container')} {amount(mass)}"] if (mass := stated_container(settings, section)).value else []
        parts += [_("several loads add up")] * (
            (loads.get(section) if isinstance(loads, dict) else loads) == "multiple"
        )
        if parts:
            yield _("{name}: {text}", name=section_name(section), text=_(", ").join(parts))
    for key, label in _AMOUNTS.items():
        if key in settings:
            yield f"{say(label)} {_amount(str(settings[key]))}"
    yield from (f"{say(label)} {settings[key]}" for key, label in _NUMBERS.items() if key in settings)


def _amount(written: str) -> str:
    """A rig in a record from elsewhere may hold anything."""
    try:
        return amount(read_quantity(written))
    except ValueError:
        return written
