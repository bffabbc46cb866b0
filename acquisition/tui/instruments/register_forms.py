"""The forms for a piece of equipment's facts: in the register, and for what the register says of a rig's instrument."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from pathlib import Path

from acquisition.language import _, say
from acquisition.record.equipment import FACTS, OVEN, Piece, piece_in_rig
from acquisition.record.equipment_words import FACT_NAMES, purpose_name
from acquisition.record.register import Registered, described, entry_in_rig, load_register, put
from acquisition.tui.columns import labelled
from acquisition.tui.dialogs import Ask, Pick
from acquisition.tui.shell import Shell
from acquisition.tui.widgets.fields import Field
from acquisition.wizard.purpose import SCALE_USES, parse_due, uses_in_words
from acquisition.wizard.questions import ordinary_text
from acquisition.wizard.rigfile import RigFile
from devices.messages import BadInput, Message, Problem
from devices.rig import Instrument

_USES = (("depth",), *SCALE_USES, ("moisture",), (OVEN,), ())
# By the first of its uses: what such a piece may be called, and its range.
_EXAMPLES = {
    "depth": (Message("Steel rule"), "0～500 mm"),
    "soil": (Message("Platform scale"), "0～150 kg"),
    "straw": (Message("Bench scale"), "0～15 kg"),
    "tins": (Message("Balance"), "0～600 g"),
    "moisture": (Message("Moisture probe"), "0～60 %"),
    OVEN: (Message("Drying oven"), "10～250 C"),
}


def uses_of(measures: Sequence[str]) -> str:
    read = tuple(each for each in measures if each != OVEN)
    names = [*([uses_in_words(read)] if read else []), *[purpose_name(OVEN)] * (OVEN in measures)]
    return _(", ").join(map(say, names)) or _("Something else")


def fact_fields(piece: Piece, keys: Sequence[str] = FACTS, measures: Sequence[str] = ()) -> list[Field]:
    name, span = _EXAMPLES[measures[0] if measures else "depth"]
    examples = {"name": say(name), "range": span, "calibration_due": "2027-05-31"}
    hints = {key: _("such as {example}", example=example) for key, example in examples.items()}
    return [Field(key, say(FACT_NAMES[key]), getattr(piece, key), hint=hints.get(key, "")) for key in keys]


def typed_piece(fields: Sequence[Field]) -> Piece:
    """Raises BadInput, with the cursor in the field at fault."""
    facts = {}
    for field in (each for each in fields if each.key in FACTS):
        try:
            text = " ".join(field.value.split())
            facts[field.key] = str(parse_due(text) or "") if field.key == "calibration_due" else ordinary_text(text)
            if field.key == "name" and not text:
                raise BadInput("Give the instrument a name.")
        except BadInput as error:
            field.control.focus()
            raise BadInput("{source}: {fault}", source=FACT_NAMES[field.key], fault=error.message) from None
    return Piece(**facts)


def add_unconnected(app: Shell, saved: Callable[[str], object]) -> None:
    """Its use is asked first, since trials find it by that."""

    def describe(measures: tuple[str, ...]) -> None:
        fields = fact_fields(Piece(""), measures=measures)

        async def save(_texts: Mapping[str, str]) -> None:
            put(app.data_folder, None, new := Registered(typed_piece(fields), measures))
            saved(new.piece.label)

        app.push_screen(Ask(labelled(title, uses_of(measures)), "", fields, save))

    title = _("Equipment that is not connected")
    options = [(_with_example(each), each) for each in _USES]
    app.push_screen(Pick(title, options, describe, _("What is it used for?")))


def _with_example(measures: tuple[str, ...]) -> str:
    if len(measures) != 1:
        return uses_of(measures)
    return _("{use} ({example})", use=uses_of(measures), example=_EXAMPLES[measures[0]][0])


def unconnected_dialog(data: Path, old: Registered, saved: Callable[[str], object]) -> Ask:
    """`saved` gets its label."""
    now = next((uses for uses in _USES if set(uses) == set(old.measures)), old.measures)
    options = {" ".join(uses): uses_of(uses) for uses in (*_USES, now)}
    fields = [
        *fact_fields(old.piece, measures=old.measures),
        Field("measures", _("Used for"), " ".join(now), options=options),
    ]

    async def save(texts: Mapping[str, str]) -> None:
        new = Registered(typed_piece(fields), tuple(texts["measures"].split()))
        if new != old:
            put(data, old, new)
        saved(new.piece.label)

    return Ask(_('Change "{name}"', name=old.piece.name), "", fields, save, editing=True)


def save_connected(data: Path, rig: RigFile, name: str, old: Instrument, piece: Piece, keys: dict[str, object]) -> None:
    """Changes the rig's `keys`, and the instrument's facts where each is kept. Raises Problem.

    The rig alone will do for a number and a date. With any more the register has them all, and the rig only what
    tells which piece it is.
    """
    register = load_register(data)
    entry, shown = entry_in_rig(register, name, old), piece_in_rig(name, described(name, old, register).record())
    others = [each for each in register if each != entry]
    in_its_place = piece.serial_number != shown.serial_number and any(
        each.piece.serial_number == piece.serial_number != "" for each in others
    )
    own: dict[str, object] = dict.fromkeys(FACTS) | {"serial_number": piece.serial_number or None}
    new = None
    if in_its_place and entry_in_rig(others, name, old.model_copy(update=own)):
        own["calibration_due"] = piece.due if piece.due != shown.due else None
    elif entry or replace(piece, serial_number="", calibration_due="") != Piece(name):
        new = Registered(piece, entry.measures if entry and entry.measures else old.measures)
        own["name"] = piece.name if piece.name != name else None
    else:
        own["calibration_due"] = piece.due
    facts = {key: fact for key, fact in own.items() if fact != getattr(old, key)}
    # The register first, since the rig may be about to lose what it alone had.
    if new and new != entry:
        put(data, entry, new)
    try:
        rig.change(name, keys | facts)
    except Problem:
        if new and new != entry:
            put(data, new, entry)
        raise


def mender(data: Path, rig_path: Path, was: Piece, now: Piece) -> Callable[[], None] | None:
    """What would change the station's own list, if that has just these facts."""
    rig = RigFile(rig_path)
    with suppress(Problem):
        register = load_register(data)
        for name, instrument in rig.instruments().items():
            if piece_in_rig(name, described(name, instrument, register).record()) == was:
                return partial(save_connected, data, rig, name, instrument, now, {})
        if entry := next((each for each in register if each.piece == was), None):
            return partial(put, data, entry, replace(entry, piece=now))
    return None
