"""The bars along the top and bottom of every screen."""

from textual.content import Content
from textual.events import Click

from acquisition.language import say
from acquisition.tui.columns import fit
from acquisition.tui.shortcuts import Shortcut
from acquisition.tui.widgets.text import Fitted

# The columns from which a screen counts as wide, and the rows from which it counts as tall.
WIDE, TALL = 110, 34


class TitleBar(Fitted):
    _ends = (Content(), Content())

    def show(self, title: Content, aside: Content) -> None:
        if not (title.is_same(self._ends[0]) and aside.is_same(self._ends[1])):
            self._ends = (title, aside)
            self.changed()

    def lines(self, width: int) -> list[Content]:
        title, aside = self._ends
        room = max(min(title.cell_length, width // 3), width - aside.cell_length - 1)
        return [fit(title, room) + fit(aside, width - room, ">")]


class KeyBar(Fitted):
    """The screen's keys, each of which can be clicked. While a number is being typed, it shows that instead."""

    _shortcuts: tuple[Shortcut, ...] = ()
    _echo: str | None = None

    def show(self, shortcuts: tuple[Shortcut, ...], echo: str | None) -> None:
        if (shortcuts, echo) != (self._shortcuts, self._echo):
            self._shortcuts, self._echo = shortcuts, echo
            self.set_class(echo is not None, "-typing")
            self.changed()

    def _placed(self, width: int) -> list[list[tuple[Shortcut, Content]]]:
        chips = [
            (each, Content.assemble((f" {each.cap} ", "bold $primary on $background"), f" {say(each.label)} "))
            for each in self._shortcuts
        ]
        most = 2 if self.app.size.height >= TALL else 1
        rows: list[list[tuple[Shortcut, Content]]] = [[]]

        def used() -> int:
            return sum(chip.cell_length for _shortcut, chip in rows[-1])

        for chip in chips[:-1]:
            if len(rows) < most and used() + chip[1].cell_length > width:
                rows.append([])
            kept = chips[-1][1].cell_length if len(rows) == most else 0
            if used() + chip[1].cell_length + kept <= width:
                rows[-1].append(chip)
        if chips and used() + chips[-1][1].cell_length > width:
            rows.append([])
        rows[-1] += chips[-1:]
        return rows

    def lines(self, width: int) -> list[Content]:
        rows = [Content().join(chip for _shortcut, chip in chips) for chips in self._placed(width)]
        return rows if self._echo is None else [Content(" ") + fit(self._echo, width - 1), *[Content()] * len(rows[1:])]

    async def on_click(self, event: Click) -> None:
        place, rows = event.get_content_offset(self), self._placed(self.size.width)
        if place is None or self._echo is not None or place.y >= len(rows):
            return
        edge = 0
        for shortcut, chip in rows[place.y]:
            edge += chip.cell_length
            if place.x < edge:
                self.app.call_later(self.app.run_action, shortcut.action, self.screen)
                return
