"""The form for what changes in an instrument's life: its calibration, its container and its uses."""

from collections.abc import Callable, Mapping
from functools import partial

from acquisition.language import _, say
from acquisition.tui.dialogs import Ask
from acquisition.tui.widgets.fields import Field
from acquisition.wizard.purpose import LOADS, SCALE_USES, parse_amount, parse_due, uses_in_words
from acquisition.wizard.questions import ordinary_text
from acquisition.wizard.rigfile import RigFile
from devices.messages import BadInput, Message, Problem
from devices.rig import Instrument
from devices.units import Dimension


def edit_dialog(rig: RigFile, name: str, instrument: Instrument, saved: Callable[[], object]) -> Ask:
    """Writes only the fields that were changed."""
    rows = _rows(instrument)

    async def save(_typed: Mapping[str, str]) -> Message | None:
        changes = {}
        for label, field, parse in rows:
            try:
                if field.edited:
                    changes[field.key] = parse(field.value) or None
            except BadInput as error:
                field.control.focus()
                return Message("{source}: {fault}", source=label, fault=error.message)
        if changes:
            try:
                rig.change(name, changes)
            except Problem as problem:
                return problem.message
            saved()
        return None

    return Ask(_('Change "{name}"', name=name), "", [field for _label, field, _parse in rows], save)


def _rows(instrument: Instrument) -> list[tuple[str, Field, Callable[[str], object]]]:
    rows: list[tuple[str, Field, Callable[[str], object]]] = []

    def text(key: str, label: str, hint: str, parse: Callable[[str], object]) -> None:
        rows.append((label, Field(key, label, str(getattr(instrument, key) or ""), hint=hint), parse))

    amount = partial(parse_amount, instrument.dimension)
    text("calibration_due", _("Calibration due"), _("such as {example}", example="2027-05-31"), parse_due)
    text("serial_number", _("Serial number"), "", ordinary_text)
    if instrument.dimension is Dimension.LENGTH:
        text("check", _("Check length"), _("a block read before and after, such as 200 mm"), amount)
    if instrument.dimension is Dimension.MASS:
        text("container", _("Container"), _("such as {example}", example="1.2 kg"), amount)
        text("check", _("Check mass"), _("a weight read before and after, such as 5 kg"), amount)
        loads = {key: say(words) for key, words in LOADS.items()}
        rows.append((_("Loads"), Field("loads", _("Loads"), instrument.loads, options=loads), str))
        now = next((uses for uses in SCALE_USES if set(uses) == set(instrument.measures)), instrument.measures)
        uses = {" ".join(each): say(uses_in_words(each)) for each in (*SCALE_USES, now)}
        rows.append((_("Measures"), Field("measures", _("Measures"), " ".join(now), options=uses), str.split))
    return rows
