"""The form for a trial's details, and the screen that changes them during or after a trial."""

import unicodedata
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from textual.app import ComposeResult
from textual.containers import Vertical, VerticalScroll
from textual.events import DescendantBlur

from acquisition.control.commands import Describe
from acquisition.language import _, say
from acquisition.procedure.plan import usable_metres
from acquisition.record.details import DEFAULT_MOISTURE_POINTS, Details
from acquisition.results import labels
from acquisition.tui.dialogs import NEXT_FIELD, Form
from acquisition.tui.live import LiveTrial
from acquisition.tui.page import CANCEL, CHANGE
from acquisition.tui.people import as_tester_or_someone
from acquisition.tui.shortcuts import Shortcut
from acquisition.tui.widgets.fields import Field
from acquisition.tui.widgets.text import Prose
from devices.messages import BadInput, Message, Problem
from devices.validation import validate
from scoring import ATTESTATIONS, LAYERS

Groups = list[tuple[str, list[Field]]]

_DENSITIES = [f"bulk_density[{number}]" for number in range(1, len(LAYERS) + 1)]
_ANSWERS = {"": None, "yes": True, "no": False}
LEAVE = CANCEL
_ADVANCE = Shortcut("enter", Message("Next field"), "app.focus_next")


def _as_texts(details: Details) -> dict[str, str]:
    texts = {name: "" if value is None else str(value) for name, value in details}
    texts |= dict(zip(_DENSITIES, map(str, details.bulk_density or [""] * len(LAYERS)), strict=True))
    return texts | {name: {None: "", True: "yes", False: "no"}[getattr(details, name)] for name in ATTESTATIONS}


def _groups(details: Details) -> Groups:
    texts = _as_texts(details)

    def field(name: str, label: str, hint: str = "", longest: int = 200, **options: str) -> Field:
        choices = {key.removeprefix("blank"): words for key, words in options.items()}
        return Field(name, label, texts[name], hint=hint, options=choices, longest=longest)

    test = [
        field("operator", _("Operator")),
        field("station", _("Testing station"), _("blank takes the station's settings")),
        field("station_address", _("Station's address")),
        field("client", _("Client")),
        field("report_number", _("Report number")),
    ]
    machine = [
        field("machine_model", _("Model")),
        field("machine_maker", _("Maker")),
        field("machine_serial", _("Machine's serial number")),
        field("working_width_m", _("Working width (m)")),
    ]
    plot = [
        field("site", _("Site")),
        field("weather", _("Weather")),
        field("plot_length_m", _("Plot length (m)"), _("the plot's size gives a sampling plan")),
        field("plot_width_m", _("Plot width (m)")),
        field("plan_seed", _("Plan's seed"), _("blank draws one at random")),
    ]
    rules = {rule: say(labels.moisture_rule_name(rule)) for rule in ("layer", "mean")}
    ways = {"blank": _("automatic"), "probe": _("probe"), "oven": _("oven"), "both": _("both")}
    method = [
        field("moisture_method", _("Moisture by"), "", 0, **ways),
        field("moisture_points", _("Points in each layer"), str(DEFAULT_MOISTURE_POINTS)),
        *(
            field(name, _("Bulk density, {layer} cm", layer=layer), _("g/cm³, for a probe that reads % by volume"))
            for name, layer in zip(_DENSITIES, LAYERS, strict=True)
        ),
        field("moisture_rule", _("Moisture is judged on"), "", 0, **rules),
        field("depth_method", _("Depth by"), datum=_("two distances"), direct=_("direct reading")),
        field("depth_from", _("Depth from"), worked=_("the worked surface"), untilled=_("the untilled surface")),
        field("order", _("Order of straw and soil"), section=_("section by section"), point=_("point by point")),
        field("departures", _("Departures from the method"), longest=2000),
    ]
    # After all that the work in the field depends on.
    printed = [
        field("client_address", _("Client's address")),
        field("client_contact", _("Client's contact")),
        field("test_kind", _("Type of test")),
        field("test_date", _("Date of test"), _("blank takes it from the values")),
        field("sample_name", _("Sample name")),
        field("sample_number", _("Sample number")),
        field("sample_state", _("State of the sample")),
        field("sample_received", _("Date of receipt")),
        field("tractor", _("Tractor")),
        field("speed", _("Working speed")),
        field("soil_type", _("Soil type")),
        field("stubble", _("Stubble and straw")),
    ]
    attested = [
        field(name, say(labels.attestation_name(name)), blank=_("not yet"), yes=_("Yes"), no=_("No"))
        for name in ATTESTATIONS
    ]
    for question in attested:
        question.add_class("-question")
    return [
        (_("The test"), test),
        (_("The machine"), machine),
        (_("The plot"), plot),
        (_("The method"), method),
        (_("For the report"), printed),
        (say(labels.conditions_name()), attested),
    ]


def _number(text: str) -> str:
    """A decimal comma is understood, unless it could mark thousands."""
    text = unicodedata.normalize("NFKC", text)
    whole, comma, decimals = text.partition(",")
    return f"{whole}.{decimals}" if comma and len(decimals) < 3 else text


class DetailsForm(Form[None]):
    """Every field of `Details`. A subclass may put its own first, and says what `submit` does."""

    def __init__(self, details: Details, first: Groups | None = None) -> None:
        super().__init__()
        self._groups = [*(first or ()), *_groups(details)]
        self.fields = {field.key: field for _title, fields in self._groups for field in fields}
        self._busy = False

    async def submit(self, details: Details) -> None:
        """Raises Problem."""
        raise NotImplementedError

    @property
    def _enter(self) -> Shortcut:
        is_last = self.focused is list(self.fields.values())[-1].control
        return replace(self.SHORTCUTS[0], key="enter") if is_last else _ADVANCE

    def shortcuts(self) -> tuple[Shortcut, ...]:
        return (*self.SHORTCUTS, self._enter, *NEXT_FIELD)

    def offered(self) -> tuple[Shortcut, ...]:
        choosing = not self.app.in_text
        change = (CHANGE,) * choosing
        return (self.SHORTCUTS[0], self._enter, NEXT_FIELD[1], *change, LEAVE)

    def body(self) -> ComposeResult:
        with VerticalScroll(classes="form", can_focus=False):
            for groups in (self._groups[:-2], self._groups[-2:]):
                with Vertical(classes="column"):
                    for title, fields in groups:
                        yield Prose(title, classes="group")
                        yield from fields

    def _stated(self) -> Iterator[tuple[str, Any]]:
        for name, model in Details.model_fields.items():
            if name == "bulk_density":
                layers = [_number(self.fields[key].value) for key in _DENSITIES]
                yield name, layers if any(layers) else None
            elif name in ATTESTATIONS:
                yield name, _ANSWERS[self.fields[name].value]
            else:
                text = self.fields[name].value
                yield name, _number(text) or None if model.default is None else text

    def check(self) -> tuple[Details | None, dict[str, Message]]:
        """The details if they are sound, and each field's fault."""
        details, found = validate(Details, dict(self._stated()), {})
        faults = dict(found)
        for key in _DENSITIES:
            if key in faults and not self.fields[key].value:
                faults[key] = Message("Give all three layers, or none.")
        if details and details.plot:
            try:
                usable_metres(details.plot, details.moisture_points or DEFAULT_MOISTURE_POINTS)
            except BadInput as problem:
                faults["plot_width_m"] = problem.message
        return details, faults

    def edits(self, details: Details) -> dict[str, Any]:
        edited = {key.partition("[")[0] for key, field in self.fields.items() if field.edited}
        return details.model_dump(mode="json", include=edited)

    def on_descendant_blur(self, event: DescendantBlur) -> None:
        """A fault shows once the tester has left its field, and goes as soon as it is mended."""
        faults = self.check()[1]
        for key, field in self.fields.items():
            if field.control is event.widget or key not in faults:
                field.complain(faults.get(key))

    def action_submit(self) -> None:
        details, faults = self.check()
        for key, field in self.fields.items():
            field.complain(faults.get(key))
        if wrong := next((field for key, field in self.fields.items() if key in faults), None):
            self.set_focus(wrong.control)
            self.call_after_refresh(wrong.scroll_visible, animate=False)
        elif details and not self._busy:
            self._busy = True
            self.app.run_worker(self._attempt(details))

    async def _attempt(self, details: Details) -> None:
        try:
            await self.submit(details)
        except Problem as problem:
            self.app.explain(problem)
        finally:
            self._busy = False


class DetailsScreen(DetailsForm):
    SHORTCUTS = (Shortcut("ctrl+s", Message("Save"), "submit"), LEAVE)

    def __init__(self, live: LiveTrial) -> None:
        super().__init__(live.trial.details)
        self._live = live

    def heading(self) -> str:
        return _("Details of {id}", id=self._live.trial.id)

    def draw(self) -> None:
        """Once there is a verdict, it opens on the conditions that are still to confirm, at the form's far end."""
        result = self._live.trial.result
        if result.verdict in ("pass", "fail") and result.conditions.unanswered:
            self.set_focus(self.fields[result.conditions.unanswered[0]].control, scroll_visible=False)
            self.call_after_refresh(self.query_one(".form").scroll_end, animate=False)

    def action_submit(self) -> None:
        if self.unsaved:
            as_tester_or_someone(self.app, super().action_submit)
        else:
            super().action_submit()

    async def submit(self, details: Details) -> None:
        edits: Mapping[str, Any] = self.edits(details)
        if edits and (rejection := await self._live.ask(Describe(details=edits))):
            raise Problem(rejection)
        self.app.remember_tester(details, edits)
        if self.is_active:
            self.dismiss()
