"""The form for what changes in an instrument's life: its calibration, its container and its uses."""

from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

from acquisition.language import _, say
from acquisition.record.equipment import piece_in_rig
from acquisition.record.register import described, load_register
from acquisition.tui.dialogs import Ask
from acquisition.tui.instruments.register_forms import fact_fields, save_connected, typed_piece
from acquisition.tui.widgets.fields import Field
from acquisition.wizard.purpose import (
    LOADS,
    SCALE_USES,
    by_section,
    for_section,
    parse_amount,
    uses_in_words,
)
from acquisition.wizard.rigfile import RigFile
from devices.by_section import IN_LOADS
from devices.messages import BadInput, Message
from devices.rig import Instrument
from devices.units import Dimension

# A field named like `container.soil` is one section's part of a key.
Row = tuple[str, Field, Callable[[str], object]]


def edit_dialog(data: Path, rig: RigFile, name: str, instrument: Instrument, saved: Callable[[], object]) -> Ask:
    """Writes only what was changed. Raises Problem if the register cannot be read."""
    piece = piece_in_rig(name, described(name, instrument, load_register(data)).record())
    label = fact_fields(piece, ["calibration_due", "serial_number"])
    rows, rest = _rows(instrument), fact_fields(piece, ["name", "model", "range", "certificate"], instrument.measures)

    async def save(_typed: Mapping[str, str]) -> Message | None:
        typed, given = typed_piece([*label, *rest]), dict[str, Any]()
        for words, field, parse in rows:
            try:
                if field.edited or "." in field.key:
                    given[field.key] = parse(field.value) or None
            except BadInput as error:
                field.control.focus()
                return Message("{source}: {fault}", source=words, fault=error.message)
        changes = {key: value for key, value in given.items() if "." not in key} | _sections_changed(instrument, given)
        if typed != piece:
            save_connected(data, rig, name, instrument, typed, changes)
        elif changes:
            rig.change(name, changes)
        saved()
        return None

    fields = [*label, *(field for _words, field, _parse in rows), *rest]
    return Ask(_('Change "{name}"', name=name), "", fields, save, editing=True)


def _sections_changed(instrument: Instrument, given: Mapping[str, Any]) -> dict[str, object]:
    """A section that the scale takes on has no container and one load, unless it takes the only other's place."""
    shown, sections = (
        _weighed(instrument),
        [each for each in given.get("measures", instrument.measures) if each in IN_LOADS],
    )
    fields = dict(zip(sections, shown if len(shown) == len(sections) == 1 else sections, strict=True))
    changes, recorded = {}, instrument.record()
    for key, usual in (("container", None), ("loads", "single")):
        value = by_section({section: given.get(f"{key}.{field}", usual) for section, field in fields.items()}, usual)
        if (value or usual) != recorded.get(key):
            changes[key] = value
    return changes


def _weighed(instrument: Instrument) -> list[str]:
    return [section for section in IN_LOADS if section in instrument.measures]


def _rows(instrument: Instrument) -> list[Row]:
    rows: list[Row] = []

    def text(key: str, label: str, hint: str, parse: Callable[[str], object], value: object = None) -> None:
        rows.append((label, Field(key, label, str(getattr(instrument, key, value) or ""), hint=hint), parse))

    def choice(key: str, label: str, value: str, options: Mapping[str, str], parse: Callable[[str], object]) -> None:
        rows.append((label, Field(key, label, value, options=options), parse))

    amount, weighed = partial(parse_amount, instrument.dimension), _weighed(instrument)
    if instrument.dimension is Dimension.LENGTH:
        text("check", _("Check length"), _("a block read before and after, such as 200 mm"), amount)
        text("extension", _("Extension piece"), _("fitted to reach the bottom, such as 150 mm"), amount)
    if instrument.dimension is Dimension.MASS:
        for section in weighed:
            label, hint = (
                say(for_section(Message("Container"), section, weighed)),
                _("such as {example}", example="1.2 kg"),
            )
            text(f"container.{section}", label, hint, amount, instrument.container_in(section))
        text("check", _("Check mass"), _("a weight read before and after, such as 5 kg"), amount)
        for section in weighed:
            label, loads = say(for_section(Message("Loads"), section, weighed)), {key: say(LOADS[key]) for key in LOADS}
            choice(f"loads.{section}", label, "multiple" if instrument.adds_loads(section) else "single", loads, str)
        now = next((uses for uses in SCALE_USES if set(uses) == set(instrument.measures)), instrument.measures)
        uses = {" ".join(each): say(uses_in_words(each)) for each in (*SCALE_USES, now)}
        choice("measures", _("Measures"), " ".join(now), uses, str.split)
    if weighed:
        closers = {"container": _("the empty container or Enter"), "key": _("only Enter")}
        choice("close", _("Loads closed by"), instrument.close, closers, str)
    return rows
