"""How each instrument is doing."""

from collections.abc import Mapping

from textual.content import Content

from acquisition.control.snapshot import InstrumentView
from acquisition.language import _, say
from acquisition.tui.columns import fit, labelled, plain, wrapped
from acquisition.tui.marks import CROSS, TICK
from acquisition.tui.widgets.text import Fitted
from devices.readings import Reading, Status
from devices.units import plain as digits
from devices.units import unit_shown


def reading_parts(reading: Reading | None) -> tuple[str, str]:
    """The figure and its unit; or a word for why there is none."""
    if reading is None:
        return "", ""
    if reading.value is not None:
        return digits(reading.value), say(unit_shown(reading.unit or ""))
    words = {Status.OVERLOAD: _("Overload"), Status.UNDERLOAD: _("Underload"), Status.BUSY: _("Busy")}
    return words.get(reading.status) or _("No good reading"), ""


def condition(view: InstrumentView) -> str:
    if not view.up:
        return _("no link")
    return _("no readings") if view.problem else _("connected")


class Health(Fitted):
    """On one line; or `detailed`, a line each with its reading, and what is wrong."""

    def __init__(self, *, detailed: bool) -> None:
        super().__init__(classes="-detailed" if detailed else "-brief")
        self._detailed = detailed
        self._rows: list[tuple[bool, str, str, str]] = []

    def show(self, instruments: Mapping[str, InstrumentView]) -> None:
        rows = []
        for view in instruments.values() if self.display else ():
            well = view.up and not view.problem
            state = " ".join(reading_parts(view.reading)).strip() if well and self._detailed else ""
            problem = say(view.problem) if view.problem and self._detailed else ""
            rows.append((well, view.name, state or condition(view), problem))
        if rows != self._rows:
            self._rows = rows
            self.changed()

    def lines(self, width: int) -> list[Content]:
        if not self._rows:
            return [Content.styled(_("No instruments: values are typed."), "$secondary")]
        if self._detailed:
            lines = [Content.styled(_("Instruments"), "bold $secondary")]
            for well, name, state, problem in self._rows:
                lines.append(fit(_named(well, name), width - 17) + fit(state, 17, ">"))
                lines += [Content.styled(f"  {line}", "$error") for line in wrapped(problem, width - 2)]
            return lines
        lines = [Content()]
        for well, name, state, _problem in self._rows:
            chip = _named(well, name if well else labelled(name, state))
            if lines[-1] and lines[-1].cell_length + chip.cell_length > width:
                lines.append(Content())
            lines[-1] += fit(chip, min(chip.cell_length, width)) + "   "
        return lines

    async def on_click(self) -> None:
        await self.screen.run_action("health")


def _named(well: bool, words: str) -> Content:
    if well:
        return Content.assemble((f"{TICK} ", "bold $success"), plain(words))
    return plain(f"{CROSS} {words}", "bold $error")
