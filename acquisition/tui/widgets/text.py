"""Text that is laid out for its width, and drawn again only when it changes."""

from collections.abc import Callable

from textual.content import Content
from textual.geometry import Size

from acquisition.tui.columns import stacked, wrapped
from acquisition.tui.widgets.painted import Painted


class Fitted(Painted):
    """As high as its `lines`. Call `changed` when they would differ."""

    DEFAULT_CSS = "Fitted { height: auto; text-wrap: nowrap; text-overflow: clip; }"
    # The width that Textual last asked about, and our answer.
    _measured = (0, 0)
    _kept: tuple[tuple[int, int], list[Content]] | None = None

    def lines(self, width: int) -> list[Content]:
        raise NotImplementedError

    def _laid_out(self, width: int) -> list[Content]:
        room = (width, self.app.size.height)
        if self._kept is None or self._kept[0] != room:
            self._kept = room, self.lines(width)
        return self._kept[1]

    def changed(self) -> None:
        self._kept = None
        # Textual would keep a height that it measured between two requests for a layout, or at an earlier width.
        getattr(self, "_box_model_cache", {}).clear()
        # Laying the screen out costs far more than painting one widget.
        width, height = self._measured
        least = int(self.styles.min_height.value) if self.styles.min_height else 0
        fits = 0 < width == self.size.width and max(least, len(self._laid_out(width))) == max(least, height)
        self.refresh(layout=not fits)

    def get_content_height(self, container: Size, viewport: Size, width: int) -> int:
        self._measured = (width, len(self.lines(width)))
        return self._measured[1]

    def render(self) -> Content:
        return stacked(self._laid_out(self.size.width))


class Prose(Fitted):
    """Paragraphs of plain text, each with a style. Empty ones are left out, and with none it takes no room."""

    def __init__(self, text: str = "", *, id: str | None = None, classes: str | None = None) -> None:
        super().__init__(id=id, classes=classes if text else f"{classes or ''} -empty")
        self.paragraphs: tuple[tuple[str, str], ...] = ((text, ""),) if text else ()

    def show(self, *paragraphs: tuple[str, str]) -> None:
        paragraphs = tuple(paragraph for paragraph in paragraphs if paragraph[0])
        if paragraphs != self.paragraphs:
            self.paragraphs = paragraphs
            self.set_class(not paragraphs, "-empty")
            self.changed()

    def lines(self, width: int) -> list[Content]:
        return [Content.styled(line, style) for text, style in self.paragraphs for line in wrapped(text, width) or [""]]


class Line(Fitted):
    """One row, such as a list's column names, that `draw` gives for a width."""

    def __init__(self, draw: Callable[[int], Content], classes: str | None = None) -> None:
        super().__init__(classes=classes)
        self._draw = draw

    def lines(self, width: int) -> list[Content]:
        return [self._draw(width)]

    def render(self) -> Content:
        return self._draw(self.size.width)
