"""The values of one section, a row for each point."""

from collections.abc import Mapping
from fractions import Fraction

from textual.content import Content
from textual.events import Click

from acquisition.language import say
from acquisition.procedure.prompts import section_name
from acquisition.procedure.steps import Section, Step
from acquisition.record.trial import Trial
from acquisition.record.values import How
from acquisition.tui.columns import fit, row, widest
from acquisition.tui.marks import POINTER
from acquisition.tui.widgets.text import Fitted
from devices.messages import Message
from devices.units import plain
from scoring import rounded

_COLUMNS = {
    "surface": Message("Surface"),
    "bottom": Message("Bottom"),
    "direct": Message("Depth"),
    "buried": Message("Buried"),
    "long": Message("Long"),
    "total": Message("Soil"),
    "clods": Message("Clods"),
    "empty": Message("Empty"),
    "wet": Message("Wet"),
    "dry": Message("Dry"),
}
# The item that has a figure for each of the section's points.
_FIGURES = {
    Section.DEPTH: ("depth", Message("Depth")),
    Section.STRAW: ("chop", Message("Chop %")),
    Section.SOIL: ("crushing", Message("Rate %")),
}


def value_mark(trial: Trial, step_id: str) -> str:
    """! wants a second look, * was typed, + has loads that are not closed, and ? has only a doubtful value."""
    if value := trial.values.get(step_id):
        return "!" if step_id in trial.open_flags else "*" if value.how in (How.TYPED, How.CORRECTED) else " "
    return "+" if step_id in trial.loads else "?" if step_id in trial.candidates else " "


class SectionTable(Fitted):
    """Where the rows don't all fit, those around the armed step. A click reviews a value."""

    _shown: tuple[Trial, Section, Step | None, int] | None = None
    _grid: tuple[tuple[Step, ...], ...] = ()
    _edges: tuple[int, ...] = ()

    def show(self, trial: Trial, section: Section, step: Step | None, height: int) -> None:
        if not self._shown or trial is not self._shown[0] or (section, step, height) != self._shown[1:]:
            self._shown = (trial, section, step, height)
            self.changed()

    def lines(self, width: int) -> list[Content]:
        return self._lay_out(*self._shown, width) if self._shown else []

    def _lay_out(self, trial: Trial, section: Section, armed: Step | None, height: int, width: int) -> list[Content]:
        points: dict[tuple[int, str | None], list[Step]] = {}
        for step in trial.steps:
            if step.section is section:
                points.setdefault((step.point, step.layer if section is Section.TINS else None), []).append(step)
        grid = list(map(tuple, points.values()))
        if not grid:
            return []
        most = max(1, height - 2)
        here = next((index for index, steps in enumerate(grid) if armed in steps), 0)
        first = max(0, min(here - most // 2, len(grid) - most))
        self._grid = tuple(grid[first : first + most])

        names = [say(_COLUMNS[step.part]) if step.part in _COLUMNS else step.part for step in grid[0]]
        rows: list[list[Content | str]] = [["", *(Content(f"{name} ") for name in names)]]
        for steps in self._grid:
            label = trial.tin_number(steps[0])[:5] if section is Section.TINS else str(steps[0].point)
            label = f"{POINTER}{label}" if armed in steps else label
            rows.append([Content.styled(label, "$secondary"), *(_cell(trial, step, step == armed) for step in steps)])
        if section in _FIGURES and grid[0][0].part != "direct":
            item, name = _FIGURES[section]
            figures = trial.result.items[item].points
            column: list[Content | str] = [say(name), *(_figure(figures, steps[0].point) for steps in self._grid)]
            longer = [[*cells, cell] for cells, cell in zip(rows, column, strict=True)]
            rows = longer if sum(widest(longer)) + len(longer[0]) + 2 <= width else rows
        widths = widest(rows)
        widths[0] = max(widths[0], 3)
        spare = (width - sum(widths)) // (len(widths) - 1)
        widths = [widths[0], *(each + spare for each in widths[1:])]
        self._edges = tuple(sum(widths[: index + 1]) for index in range(len(widths)))
        lines = [row(cells, widths, ">" * len(widths), gap=0) for cells in rows]
        return [_title(trial, section, grid, width), lines[0].stylize("$secondary"), *lines[1:]]

    async def on_click(self, event: Click) -> None:
        x, y = event.get_content_offset_capture(self)
        if 0 <= y - 2 < len(self._grid):
            steps = self._grid[y - 2]
            column = sum(edge <= x for edge in self._edges[1:])
            await self.screen.run_action(f"review({steps[min(column, len(steps) - 1)].id!r})")


def _title(trial: Trial, section: Section, grid: list[tuple[Step, ...]], width: int) -> Content:
    steps = [step for steps in grid for step in steps]
    taken = {trial.values[step.id].unit for step in steps if step.id in trial.values}
    unit = ", ".join(sorted(taken)) or ("%" if section is Section.MOISTURE else steps[0].units[0])
    return fit(Content.assemble((say(section_name(section)), "bold"), (f" ({unit})", "$secondary")), width)


def _figure(figures: Mapping[int, Fraction], point: int) -> Content:
    return Content.styled(plain(rounded(figures[point])) if point in figures else "", "$primary")


def _cell(trial: Trial, step: Step, armed: bool) -> Content:
    mark, loads = value_mark(trial, step.id), trial.loads.get(step.id, ())
    if value := trial.values.get(step.id):
        text = plain(value.value)
    else:
        text = plain(sum((load.value for load in loads[1:]), loads[0].value)) if loads else "____" if armed else "-"
    style = "bold $background on $primary" if armed else "bold $warning" if mark in "!?" else ""
    return Content.assemble((text, style), (mark, "bold $warning"))
