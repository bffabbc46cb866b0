"""The general dialogs: tell, confirm, pick one of several, and fill in a few fields."""

from collections.abc import Awaitable, Callable, Mapping, Sequence
from typing import Generic, TypeVar

from textual.app import ComposeResult
from textual.containers import VerticalScroll

from acquisition.language import say
from acquisition.tui.columns import plain
from acquisition.tui.marks import CROSS
from acquisition.tui.page import CANCEL, Dialog
from acquisition.tui.shortcuts import Shortcut
from acquisition.tui.widgets.fields import Field
from acquisition.tui.widgets.listing import Listing
from acquisition.tui.widgets.text import Prose
from devices.messages import Message

Item = TypeVar("Item")
Answer = TypeVar("Answer")

NEXT_FIELD = (
    Shortcut("down", Message("Next field"), "app.focus_next"),
    Shortcut("up", Message("Previous field"), "app.focus_previous"),
)


class Titled(Dialog[Answer]):
    def __init__(self, title: str, text: str = "") -> None:
        super().__init__()
        self._heading, self._text = title, text

    def heading(self) -> str:
        return self._heading

    def body(self) -> ComposeResult:
        with VerticalScroll(classes="inside"):
            yield Prose(self._text)


class Tell(Titled[None]):
    SHORTCUTS = (Shortcut("enter", Message("OK"), "dismiss"), Shortcut("escape", Message("Back"), "dismiss"))


class Confirm(Titled[None]):
    """Only Y agrees, since Enter and Space are the keys that get pressed by accident."""

    def __init__(self, title: str, text: str, yes: Message, then: Callable[[], object]) -> None:
        super().__init__(title, text)
        self._yes, self._then = Shortcut("y", yes, "agree"), then

    def shortcuts(self) -> tuple[Shortcut, ...]:
        return (self._yes, Shortcut("n", Message("No"), "dismiss"), CANCEL)

    def offered(self) -> tuple[Shortcut, ...]:
        return (self._yes, CANCEL)

    def action_agree(self) -> None:
        self.dismiss()
        self._then()


class Pick(Titled[None], Generic[Item]):
    SHORTCUTS = (Shortcut("enter", Message("Choose"), "choose"), CANCEL)

    def __init__(
        self, title: str, options: Sequence[tuple[str, Item]], then: Callable[[Item], object], text: str = ""
    ) -> None:
        super().__init__(title, text)
        self._options, self._then = options, then
        self._listing = Listing[tuple[str, Item]](lambda option, _width: plain(option[0]), one_click=True)

    def body(self) -> ComposeResult:
        yield Prose(self._text, classes="lead")
        yield self._listing

    def draw(self) -> None:
        self._listing.styles.height = min(len(self._options), 12)
        self._listing.show(self._options)

    def on_listing_chosen(self) -> None:
        self.action_choose()

    def action_choose(self) -> None:
        if self.is_active and (option := self._listing.current):
            self.dismiss()
            self._then(option[1])


class Ask(Titled[None]):
    """`then` gets each field's text. If it gives back a problem, the dialog shows it and stays open."""

    SHORTCUTS = (Shortcut("enter", Message("OK"), "advance"), CANCEL)

    def __init__(
        self,
        title: str,
        text: str,
        fields: Sequence[Field],
        then: Callable[[Mapping[str, str]], Awaitable[Message | None]],
    ) -> None:
        super().__init__(title, text)
        self._fields, self._then = fields, then
        self._problem = Prose(classes="error")
        self._busy = False

    def shortcuts(self) -> tuple[Shortcut, ...]:
        return (*self.SHORTCUTS, *NEXT_FIELD)

    def offered(self) -> tuple[Shortcut, ...]:
        return self.SHORTCUTS

    def body(self) -> ComposeResult:
        with VerticalScroll(classes="inside", can_focus=False):
            yield Prose(self._text, classes="lead")
            yield from self._fields
            yield self._problem

    def action_advance(self) -> None:
        """Enter goes on to the next empty field, and agrees when there is none."""
        controls = [field.control for field in self._fields]
        here = next((index for index, control in enumerate(controls) if control is self.focused), len(controls))
        if empty := next((control for control in controls[here + 1 :] if not control.value), None):
            self.set_focus(empty)
        elif not self._busy:
            self._busy = True
            self.run_worker(self._submit())

    async def _submit(self) -> None:
        problem = await self._then({field.key: field.value for field in self._fields})
        self._busy = False
        if problem:
            self._problem.show((f"{CROSS} {say(problem)}", ""))
        elif self.is_active:
            self.dismiss()
