"""Widgets that keep their painted lines until they change."""

from textual.containers import Horizontal, Vertical
from textual.geometry import Region
from textual.strip import Strip
from textual.widget import Widget


class Painted(Widget):
    """For one changed reading, Textual asks every widget around it for its lines, and works out its style again."""

    _painted: tuple[Region, list[Strip]] | None = None

    def paint(self, crop: Region) -> list[Strip]:
        return super().render_lines(crop)

    def render_lines(self, crop: Region) -> list[Strip]:
        if self._painted is None or self._painted[0] != crop:
            self._painted = crop, self.paint(crop)
        return self._painted[1]

    def _set_dirty(self, *regions: Region) -> None:
        # Textual's own way of dropping what it has painted: on a refresh, a new size or a new style.
        self._painted = None
        super()._set_dirty(*regions)


class PaintedRow(Horizontal, Painted):
    pass


class PaintedColumn(Vertical, Painted):
    pass
