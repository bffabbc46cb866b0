"""The rows of a form: a label, something to type in or choose from, and its error in place."""

from collections.abc import Callable, Mapping
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import BindingType
from textual.containers import Horizontal, Vertical
from textual.content import Content
from textual.events import Click, Paste
from textual.message import Message as Posted
from textual.widget import Widget
from textual.widgets import Input

from acquisition.language import say
from acquisition.tui.marks import CROSS, TICK, narrow
from acquisition.tui.widgets.text import Fitted, Prose
from devices.messages import Message
from devices.text import printable


class Choice(Fitted, can_focus=True):
    """A few options side by side, by their names and words."""

    BINDINGS: ClassVar[list[BindingType]] = [("left", "turn(-1)"), ("right,space", "turn(1)")]

    class Changed(Posted):
        pass

    def __init__(self, options: Mapping[str, str], value: str) -> None:
        super().__init__()
        self.options, self.value = options, value

    def _placed(self, width: int) -> list[list[tuple[str, Content]]]:
        rows: list[list[tuple[str, Content]]] = [[]]
        for name, words in self.options.items():
            chosen = name == self.value
            chip = Content.styled(f"({TICK if chosen else ' '}) {words}  ", "bold $primary" if chosen else "")
            if rows[-1] and sum(each.cell_length for _name, each in rows[-1]) + chip.cell_length - 2 > width:
                rows.append([])
            rows[-1].append((name, chip))
        return rows

    def lines(self, width: int) -> list[Content]:
        return [Content().join(chip for _name, chip in chips) for chips in self._placed(width)]

    def _choose(self, name: str) -> None:
        self.value = name
        self.changed()
        self.post_message(self.Changed())

    def action_turn(self, by: int) -> None:
        names = list(self.options)
        self._choose(names[(names.index(self.value) + by) % len(names)])

    def on_click(self, event: Click) -> None:
        x, y = event.get_content_offset_capture(self)
        for name, chip in self._placed(self.size.width)[y]:
            x -= chip.cell_length
            if x < 0:
                self._choose(name)
                return


class TextLine(Input):
    """Textual's own keeps only the first line of what is pasted, and drops what is too long without a word."""

    def __init__(self, value: str, hint: str, longest: int, complain: Callable[[Message], object]) -> None:
        super().__init__(value, narrow(hint), max_length=longest, select_on_focus=False, compact=True)
        self.cursor_blink = False
        self.cursor_position = len(value)
        self._complain = complain

    def _on_paste(self, event: Paste) -> None:
        event.text = printable(" ".join(event.text.splitlines()))

    def restricted(self) -> None:
        super().restricted()
        self._complain(Message("That is too long. Keep it to {most} characters.", most=self.max_length))


class Field(Widget):
    """With `options` it is a choice among their names; otherwise a line of text."""

    def __init__(
        self,
        name: str,
        label: str,
        value: str = "",
        *,
        hint: str = "",
        options: Mapping[str, str] | None = None,
        longest: int = 200,
    ) -> None:
        super().__init__(name=name)
        self.key = name
        self._label, self._error = label, Prose(classes="error")
        self.control: Choice | Input
        if options:
            self.control = Choice(options, value)
        else:
            value = printable(value).replace("\n", " ")
            self.control = TextLine(value, hint, longest, self._too_long)
        self._first = self.value
        self._longest, self._was_too_long = longest, False

    def compose(self) -> ComposeResult:
        with Horizontal():
            yield Prose(self._label, classes="label")
            with Vertical():
                yield self.control
                yield self._error

    @property
    def value(self) -> str:
        return self.control.value.strip()

    @property
    def edited(self) -> bool:
        return self.value != self._first

    def complain(self, problem: Message | None) -> None:
        self._error.show((f"{CROSS} {say(problem)}" if problem else "", ""))

    def _too_long(self, problem: Message) -> None:
        self._was_too_long = True
        self.complain(problem)

    def on_input_changed(self) -> None:
        if self._was_too_long and len(self.control.value) < self._longest:
            self._was_too_long = False
            self.complain(None)

    def on_click(self) -> None:
        self.control.focus()
