"""The words of the documents where they differ from the screens': a document states, and never asks or tells."""

from acquisition.language import _, say
from acquisition.procedure.prompts import step_name
from acquisition.procedure.steps import step
from acquisition.record.entries import Entry
from acquisition.record.labels import doubt_name, withdrawal_cause
from devices.messages import Message
from devices.units import Quantity, plain, unit_shown
from scoring import LAYERS

# By a flag's stored name.
_FLAGS = {
    "zero": Message("recorded as zero"),
    "repeat": Message("the same weight as the load before"),
    "off_zero": Message("the scale was off zero"),
    "open_candidate": Message("a doubtful load was neither counted nor weighed again"),
    "muddy_container": Message("there was mud in the container"),
    "clods_in_total": Message("the last loads may have been the clods"),
    "unlike_others": Message("far from the other points"),
    "shallow": Message("unusually shallow"),
    "deep": Message("unusually deep"),
    "far_from_datum": Message("over 2 m from the datum"),
    "little_straw": Message("unusually little straw"),
    "much_straw": Message("unusually much straw"),
    "light_soil": Message("light for the tilled depth"),
    "heavy_soil": Message("heavy for the tilled depth"),
    "very_dry": Message("unusually dry"),
    "very_wet": Message("unusually wet"),
    "odd_sample": Message("an unusual amount of soil for a tin"),
}
# Those whose words on the screen go on to say what to do.
_DOUBTS = {
    "not_at_rest": Message("the scale did not come back to zero"),
    "off_zero": _FLAGS["off_zero"],
    "tared": withdrawal_cause("tared"),
    "stale_tare": Message("the scale showed less than zero with the load on"),
}
_BASES = {"%vol": Message("by volume"), "%wet": Message("wet basis"), "%dry": Message("dry basis")}


def flag_statement(flag: str) -> str:
    """A confirmation from a later version may name a flag that this one lacks."""
    return say(_FLAGS.get(flag, Message("flagged for a second look")))


def confirmed_by(confirmation: Entry | None) -> str:
    if confirmation is None:
        return _("not confirmed")
    name = confirmation.operator
    return _("confirmed by {name}", name=name) if name else _("confirmed, with no name recorded")


def doubt_statement(reason: str) -> str:
    return say(_DOUBTS.get(reason) or doubt_name(reason))


def _span(layer: str) -> Message:
    """All but the last unit. Chinese gives both ends theirs, as the standard does: 0 cm～10 cm."""
    top, bottom = layer.split("-")
    return Message("{top}-{bottom}", top=top, bottom=bottom)


def _spelled_out(message: Message) -> Message:
    values = {
        name: _spelled_out(value) if isinstance(value, Message) else value for name, value in message.values.items()
    }
    if (layer := values.get("layer")) in LAYERS:
        values["layer"] = _span(str(layer))
    return Message(message.template, **values)


def printed(message: Message) -> str:
    """Like `say`, with each layer's name in full, for which the screens have no room."""
    return say(_spelled_out(message))


def layer_title(layer: str) -> str:
    return f"{say(_span(layer))} cm"


def step_title(step_id: str) -> str:
    return printed(step_name(step(step_id)))


def basis(unit: str) -> str:
    """What a moisture is a share of. Empty for any other unit."""
    return say(_BASES[unit]) if unit in _BASES else ""


def unit_sign(unit: str) -> str:
    return "%" if unit in _BASES else say(unit_shown(unit))


def amount(quantity: Quantity) -> str:
    figure = f"{plain(quantity.value)} {unit_sign(quantity.unit)}"
    return _("{figure} ({basis})", figure=figure, basis=basis(quantity.unit)) if quantity.unit in _BASES else figure
