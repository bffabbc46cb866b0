"""The whole interview: how the instrument is connected, what it shows, what it is for, and its name."""

from collections.abc import Mapping, Sequence
from functools import partial

from acquisition.record.register import Registered, described
from acquisition.wizard.connecting import connect
from acquisition.wizard.profile_files import brought_in
from acquisition.wizard.purpose import describe, summary
from acquisition.wizard.questions import Option, Script, enter, pick, recover, verbatim, work
from acquisition.wizard.rigfile import RigFile
from devices.discovery.candidates import Kind, Table
from devices.messages import BadInput, Message
from devices.profile import load_profile, profile_names
from devices.rig import Instrument

_KINDS: tuple[Option[Kind], ...] = (
    Option(Message("Mass"), "scale", Message("a scale or balance, for straw, soil or tins")),
    Option(Message("Tillage depth"), "gauge", Message("a depth gauge, a laser or a ruler")),
    Option(Message("Soil moisture"), "probe", Message("a probe, or a tube with three layers")),
)
_NAMES = {
    "soil": Message("platform"),
    "straw": Message("bench"),
    "tins": Message("balance"),
    "depth": Message("gauge"),
    "moisture": Message("probe"),
}
# What a tester tuned by hand, which connecting the same instrument again leaves alone.
_TUNING = (
    *("settle_seconds", "debounce_seconds", "repeat_seconds"),
    *("tolerance", "rest_below", "empty_within", "zero_within", "check", "extension"),
)


def add_instrument(
    rig: RigFile, present: Mapping[str, Instrument], register: Sequence[Registered] = ()
) -> Script[str | None]:
    """Ends with the name that the instrument was saved under, or None. The rig is written in the last step only."""
    kind = yield from pick(Message("What does the instrument measure?"), _KINDS)
    keys = None
    while keys is None:
        keys = yield from connect(rig, present, kind)
    keys = yield from describe(keys, register)
    profile = load_profile(str(keys["profile"]))
    if profile.unit:
        del keys["unit"]
    model = profile.instruments.strip()[:200]
    if profile.name not in profile_names() and model and model.isprintable() and "name" not in keys:
        # The report wants what the tester gave when teaching it, unless the register knows the instrument.
        keys["model"] = model
    instrument = rig.instrument(keys)
    while True:
        name = yield from _name(instrument, present)
        old = present.get(name)
        kept = old.record() if old and (old.profile, old.unit) == (instrument.profile, instrument.unit) else {}
        table = keys | {key: kept[key] for key in _TUNING if key in kept}
        save = Message('Save it in place of the present "{name}"', name=name) if old else Message("Save it")
        options = [Option(save, True), Option(Message("Leave without saving"), False)]
        title = Message('Save "{name}"?', name=name)
        if not (yield from pick(title, options, summary(described(name, instrument, register), present, name))):
            return None
        failure = yield from work(Message("Saving"), partial(_save, rig, name, table))
        if failure is None:
            return name
        options = [Option(Message("Try again, perhaps under another name"), True), options[1]]
        if not (yield from recover(failure, options)):
            return None


def _save(rig: RigFile, name: str, table: Table, _search: object) -> None:
    rig.put(name, table | {"profile": brought_in(rig, str(table["profile"]))})


def _name(instrument: Instrument, present: Mapping[str, Instrument]) -> Script[str]:
    def parse(typed: str) -> str:
        if not (typed and typed.isprintable() and len(typed) <= 60):
            raise BadInput("Give the instrument a name of 1 to 60 ordinary characters.")
        return typed

    def place(each: Instrument) -> object:
        source = each.topic, each.sender, each.value_path
        return each.endpoint, source, each.protocol.address, each.keyboard and each.measures

    usual = _NAMES[instrument.measures[0]]
    alike = sum(each.measures[0] == instrument.measures[0] for each in present.values())
    suggestion = Message("{name} {number}", name=usual, number=alike + 1) if alike else usual
    if instrument.name and instrument.name not in present:
        suggestion = verbatim(instrument.name[:60])
    if same := next((name for name, each in present.items() if place(each) == place(instrument)), None):
        suggestion = verbatim(same)
    return (yield from enter(Message("What shall it be called?"), parse, suggestion=suggestion))
