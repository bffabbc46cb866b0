"""A list with a cursor that draws only the rows in view, so its length costs nothing."""

from collections.abc import Callable, Sequence
from typing import ClassVar, Generic, TypeVar

from textual.binding import BindingType
from textual.content import Content
from textual.events import Click
from textual.geometry import Region, Size
from textual.message import Message
from textual.scroll_view import ScrollView
from textual.strip import Strip
from textual.visual import Visual

from acquisition.tui.columns import fit
from acquisition.tui.marks import POINTER

Item = TypeVar("Item")
_MARGIN = 3


class Listing(ScrollView, Generic[Item], can_focus=True):
    """`draw` gives an item's row for a width. The screen's own Enter shortcut acts on `current`."""

    BINDINGS: ClassVar[list[BindingType]] = [
        ("up", "move(-1)"),
        ("down", "move(1)"),
        ("pageup", "turn(-1)"),
        ("pagedown", "turn(1)"),
        ("home", "move(-1_000_000_000)"),
        ("end", "move(1_000_000_000)"),
    ]

    class Moved(Message):
        pass

    class Chosen(Message):
        """The row under the cursor was clicked; with `one_click`, any row."""

    def __init__(self, draw: Callable[[Item, int], Content], *, one_click: bool = False) -> None:
        super().__init__()
        self.items: Sequence[Item] = ()
        self.cursor = 0
        self._draw, self._one_click = draw, one_click

    @property
    def current(self) -> Item | None:
        return self.items[self.cursor] if self.items else None

    @property
    def row_width(self) -> int:
        return self.scrollable_content_region.width - _MARGIN

    def show(self, items: Sequence[Item], cursor: int | None = None) -> None:
        self.items = items
        self.virtual_size = Size(0, len(items))
        self._point_at(self.cursor if cursor is None else cursor)

    def _point_at(self, index: int) -> None:
        self.cursor = max(0, min(index, len(self.items) - 1))
        self.refresh()
        self.call_after_refresh(self._reveal)
        self.post_message(self.Moved())

    def _reveal(self) -> None:
        self.scroll_to_region(Region(0, self.cursor - 1, 1, 3), animate=False, immediate=True)

    def on_resize(self) -> None:
        self._reveal()

    def action_move(self, rows: int) -> None:
        self._point_at(self.cursor + rows)

    def action_turn(self, pages: int) -> None:
        self.action_move(pages * max(1, self.size.height - 1))

    def on_click(self, event: Click) -> None:
        place = event.get_content_offset(self)
        if place is not None and (index := place.y + self.scroll_offset.y) < len(self.items):
            again = index == self.cursor
            self._point_at(index)
            if again or self._one_click:
                self.post_message(self.Chosen())

    def render_line(self, y: int) -> Strip:
        index, width = y + self.scroll_offset.y, self.scrollable_content_region.width
        if index >= len(self.items) or width <= _MARGIN:
            return Strip.blank(width, self.rich_style)
        line = fit(self._draw(self.items[index], self.row_width), self.row_width)
        if index == self.cursor:
            line = Content.assemble((f"{POINTER} ", "$primary"), line, " ").stylize_before("bold on $panel")
        else:
            line = Content.assemble("  ", line, " ")
        return Visual.to_strips(self, line, width, 1, self.visual_style)[0]
