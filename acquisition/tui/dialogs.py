"""The general dialogs: tell, confirm, pick one of several, and fill in a few fields. None loses typing."""

from collections.abc import Awaitable, Callable, Mapping, Sequence
from itertools import dropwhile
from typing import Any, Generic, TypeVar

from textual.app import App, ComposeResult
from textual.containers import VerticalScroll

from acquisition.language import _, say
from acquisition.tui.columns import plain
from acquisition.tui.marks import CROSS
from acquisition.tui.page import CANCEL, CHANGE, Dialog, Page
from acquisition.tui.shortcuts import Shortcut
from acquisition.tui.widgets.fields import Choice, Field
from acquisition.tui.widgets.listing import Listing
from acquisition.tui.widgets.text import Prose
from devices.messages import Message, Problem

Item = TypeVar("Item")
Answer = TypeVar("Answer")

NEXT_FIELD = (
    Shortcut("down", Message("Next field"), "app.focus_next"),
    Shortcut("up", Message("Previous field"), "app.focus_previous"),
)
# More fields than this would not fit in 24 rows with a blank one after each.
_MOST_SPACED = 6
ON_TO_NEXT = Shortcut("enter", Message("Next field"), "advance")


class Form(Page[Answer]):
    """Any screen with fields that are saved together. A key that would drop what was entered asks first."""

    @property
    def unsaved(self) -> bool:
        return any(field.edited for field in self.query(Field))

    async def action_dismiss(self, result: Answer | None = None) -> None:
        if self.unsaved:
            self.app.push_screen(_Leaving(lambda: self.dismiss(result)))
        else:
            await super().action_dismiss(result)


def quit_unless_unsaved(app: App[Any]) -> None:
    """For Ctrl+C, which Windows users press to copy. Pressed again at the question, it does end the program."""
    unsaved = any(isinstance(screen, Form) and screen.unsaved for screen in app.screen_stack)
    if unsaved and not isinstance(app.screen, _Leaving):
        app.push_screen(_Leaving(app.exit, _("Quit fieldgauge?")))
    else:
        app.exit()


class Titled(Dialog[Answer], Form[Answer]):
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


class _Leaving(Confirm):
    def __init__(self, then: Callable[[], object], title: str = "") -> None:
        text = _("What you entered in this form will be lost.")
        super().__init__(title or _("Leave the form?"), text, Message("Leave"), then)

    def offered(self) -> tuple[Shortcut, ...]:
        return (self._yes, Shortcut("escape", Message("Back to the form"), "dismiss"))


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
    """`then` gets each field's text. If it gives back or raises a problem, the dialog shows it and stays open.

    Enter goes on to the next empty field, and agrees when there is none. With `editing`, it saves from any field.
    """

    def __init__(
        self,
        title: str,
        text: str,
        fields: Sequence[Field],
        then: Callable[[Mapping[str, str]], Awaitable[Message | None]],
        *,
        editing: bool = False,
    ) -> None:
        super().__init__(title, text)
        self._fields, self._then, self._editing = fields, then, editing
        self._problem = Prose(classes="error")
        for field in fields[:-1] if len(fields) > _MOST_SPACED else ():
            field.styles.margin = 0
        self._busy = False

    def _agreeing(self, key: str) -> Shortcut:
        return Shortcut(key, Message("Save") if self._editing else Message("OK"), "submit")

    def shortcuts(self) -> tuple[Shortcut, ...]:
        enter = ON_TO_NEXT if self._next_empty() else self._agreeing("enter")
        return (enter, self._agreeing("ctrl+s"), *NEXT_FIELD, CANCEL)

    def offered(self) -> tuple[Shortcut, ...]:
        enter, at_once, down, *_others = self.shortcuts()
        moving = (at_once,) if enter is ON_TO_NEXT else (down,) * (len(self._fields) > 1)
        return (enter, *moving, *(CHANGE,) * isinstance(self.focused, Choice), CANCEL)

    def body(self) -> ComposeResult:
        with VerticalScroll(classes="inside", can_focus=False):
            yield Prose(self._text, classes="lead")
            yield from self._fields
            yield self._problem

    def _next_empty(self) -> Field | None:
        later = dropwhile(lambda field: field.control is not self.focused, () if self._editing else self._fields)
        return next((field for field in list(later)[1:] if not field.value), None)

    def action_advance(self) -> None:
        if empty := self._next_empty():
            self.set_focus(empty.control)

    def action_submit(self) -> None:
        if not self._busy:
            self._busy = True
            self.run_worker(self._submit())

    async def action_dismiss(self, result: None = None) -> None:
        """What has been sent cannot be cancelled, and its answer must be seen."""
        if not self._busy:
            await super().action_dismiss(result)

    async def _submit(self) -> None:
        try:
            problem = await self._then({field.key: field.value for field in self._fields})
        except Problem as raised:
            problem = raised.message
        self._busy = False
        if problem:
            self._problem.show((f"{CROSS} {say(problem)}", ""))
            self.call_after_refresh(self._problem.scroll_visible, animate=False)
        elif self.is_active:
            self.dismiss()
