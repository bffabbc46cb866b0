"""Steps as a grid to choose from: a lettered row for each thing that is measured, and a column for each point."""

from collections.abc import Awaitable, Callable, Sequence
from typing import ClassVar

from textual.binding import BindingType
from textual.content import Content
from textual.events import Click, Key

from acquisition.language import _, say
from acquisition.procedure.prompts import measure_name
from acquisition.procedure.steps import Step, step, steps_in_order
from acquisition.record.trial import Trial
from acquisition.tui.columns import fit, plain
from acquisition.tui.marks import POINTER, TICK
from acquisition.tui.shortcuts import key_name, typed
from acquisition.tui.widgets.table import value_mark
from acquisition.tui.widgets.text import Fitted

_NAME_CELLS, _POINT_CELLS = 36, 3


def _letters() -> dict[Step, str]:
    """By each row's first step, and the same in every trial. G and S are the dialog's; I and O look like digits."""
    firsts = [each for each in steps_in_order(1, probe=True, oven=True, direct_depth=False) if each.point == 1]
    firsts.sort(key=lambda each: each.section == "tins")
    letters = dict(zip(firsts, "abcdefhjklmnpqrtuvw", strict=True))
    return letters | {step("depth.1.direct"): letters[step("depth.1.surface")]}


_LETTERS = _letters()


class StepGrid(Fitted, can_focus=True):
    """A letter goes to its row's first empty step, and a number then chooses the point. Other keys go to `other`."""

    BINDINGS: ClassVar[list[BindingType]] = [
        ("up", "move(-1)"),
        ("down", "move(1)"),
        ("left", "shift(-1)"),
        ("right", "shift(1)"),
    ]

    def __init__(
        self,
        trial: Trial,
        steps: Sequence[Step],
        start: Step,
        chosen: Callable[[], object],
        other: Callable[[str], Awaitable[object]],
    ) -> None:
        super().__init__()
        self.current, self._trial, self._steps, self._chosen, self._other = start, trial, steps, chosen, other
        rows: dict[tuple[str, str | None, str], list[Step]] = {}
        for each in steps:
            rows.setdefault((each.section, each.layer, each.part), []).append(each)
        self._rows = {_LETTERS[row[0]]: row for row in rows.values()}
        # The digits of the point so far. None until a letter is pressed: a number is then still a value, as anywhere.
        self._digits: str | None = None
        # What has been typed, if it is no point's number.
        self.no_such_point = ""
        self._first_shown = 0

    @property
    def _row(self) -> list[Step]:
        return next(row for row in self._rows.values() if self.current in row)

    def show(self, trial: Trial) -> None:
        if trial is not self._trial:
            self._trial = trial
            self.changed()

    def _point_at(self, here: Step, digits: str | None) -> None:
        self.current, self._digits, self.no_such_point = here, digits, ""
        self.changed()

    def check_consume_key(self, key: str, character: str | None) -> bool:
        return self._digits is not None

    async def on_key(self, event: Key) -> None:
        if not typed(event):
            return
        event.stop()
        name = key_name(event)
        if row := self._rows.get(name):
            self._point_at(next((each for each in row if each.id not in self._trial.values), row[0]), "")
        elif self._digits is not None and name in tuple("0123456789.,。"):
            self._number(self._digits + name)
        else:
            await self._other(name)

    def _number(self, digits: str) -> None:
        """A digit that no other could follow chooses at once, and 0 is point 10.

        Any more waits for Enter. It may be a value that was typed straight after the point's number.
        """
        row, point = self._row, (int(digits) or 10) if digits.isdigit() else None
        if point is None or point > len(row):
            # One digit too high is only a slip of the finger.
            self._digits, self.no_such_point = digits if len(digits) > 1 else "", digits
            return
        self._point_at(row[point - 1], digits)
        if len(digits) == 1 and 10 * point > len(row):
            self._chosen()

    def action_move(self, by: int) -> None:
        self._point_at(self._steps[max(0, min(self._steps.index(self.current) + by, len(self._steps) - 1))], None)

    def action_shift(self, by: int) -> None:
        row = self._row
        self._point_at(row[max(0, min(row.index(self.current) + by, len(row) - 1))], None)

    def on_click(self, event: Click) -> None:
        x, y = event.get_content_offset_capture(self)
        rows, column = list(self._rows.values()), self._first_shown + (x - _NAME_CELLS) // _POINT_CELLS
        if 0 < y <= len(rows) and x >= _NAME_CELLS and column < len(rows[y - 1]):
            self._point_at(rows[y - 1][column], None)
            self._chosen()

    def lines(self, width: int) -> list[Content]:
        room = max(1, (width - _NAME_CELLS) // _POINT_CELLS)
        self._first_shown = first = max(0, self.current.point - room)
        points = range(1, max(map(len, self._rows.values())) + 1)[first : first + room]
        heads = "".join(f"{point:>{_POINT_CELLS - 1}} " for point in points)
        lines = [(fit(_("Point") + " ", _NAME_CELLS, ">") + heads).stylize("bold $secondary")]
        for letter, row in self._rows.items():
            name = Content.assemble((f"{letter.upper()}  ", "bold $primary"), plain(say(measure_name(row[0]))))
            cells = (self._cell(each) for each in row[first : first + room])
            line = Content.assemble(fit(name, _NAME_CELLS), *cells)
            lines.append(line.stylize_before("bold on $panel") if self.current in row else line)
        return lines

    def _cell(self, here: Step) -> Content:
        mark = value_mark(self._trial, here.id)
        mark = mark if mark in "!+?" else TICK if here.id in self._trial.values else "."
        if here == self.current:
            return Content.styled(f"{POINTER}{mark} ", "bold $background on $primary")
        return Content.styled(f" {mark} ", "bold $warning" if mark in "!?" else "")
