"""The station's own settings for its reports: name, address, notices, logo and Word form."""

from collections.abc import Callable, Collection
from pathlib import Path

from textual.app import ComposeResult
from textual.containers import Vertical, VerticalScroll

from acquisition.files import free_path
from acquisition.language import _, say
from acquisition.reports import letterhead
from acquisition.reports.letterhead import Letterhead
from acquisition.reports.logo import read_logo
from acquisition.tui.columns import labelled
from acquisition.tui.dialogs import NEXT_FIELD, Form, Pick, Tell
from acquisition.tui.marks import CROSS
from acquisition.tui.office.chooser import FileChooser, FolderChooser
from acquisition.tui.page import CANCEL
from acquisition.tui.shell import Shell
from acquisition.tui.shortcuts import Shortcut
from acquisition.tui.widgets.fields import Field
from acquisition.tui.widgets.text import Prose
from devices.messages import Message, Problem

_LEAST_NOTICES = 3
Task = tuple[str, Callable[[], object]]


class StationScreen(Form[None]):
    SHORTCUTS = (
        Shortcut("enter", Message("Save"), "save"),
        NEXT_FIELD[0],
        Shortcut("ctrl+l", Message("Logo"), "logo"),
        Shortcut("ctrl+t", Message("Word form"), "template"),
        CANCEL,
    )

    def __init__(self, app: Shell) -> None:
        super().__init__()
        self._data, self._fault = app.data_folder, ""
        try:
            stored = letterhead.load_letterhead(self._data)
        except Problem as problem:
            stored, self._fault = Letterhead(), f"{CROSS} {say(problem.message)}"
        self._title = Field("name", _("Testing station"), stored.name or app.preferences.station)
        self._address = Field("address", _("Station's address"), stored.address or app.preferences.station_address)
        self._contact = Field("contact", _("Station's contact"), stored.contact, hint=_("telephone, postcode"))
        texts = [*stored.notices, *[""] * max(1, _LEAST_NOTICES - len(stored.notices))]
        self._notices = [
            Field(f"notice{number}", _("Own notice {number}", number=number), text, longest=2000)
            for number, text in enumerate(texts, 1)
        ]
        self._files = Prose()

    def heading(self) -> str:
        return _("The station's settings")

    def shortcuts(self) -> tuple[Shortcut, ...]:
        return (*self.SHORTCUTS, NEXT_FIELD[1], Shortcut("ctrl+s", Message("Save"), "save"))

    def offered(self) -> tuple[Shortcut, ...]:
        return self.SHORTCUTS

    def body(self) -> ComposeResult:
        with VerticalScroll(classes="form", can_focus=False), Vertical(classes="column"):
            yield Prose(self._fault, classes="worry")
            yield Prose(_("Every report that is issued from now on has these."), classes="group")
            yield from (self._title, self._address, self._contact, *self._notices, self._files)

    def draw(self) -> None:
        logo, template = letterhead.logo_of(self._data), letterhead.template_of(self._data)
        self._files.show(
            (" ", ""),
            (labelled(_("Logo"), logo.name if logo else _("none yet")), ""),
            (labelled(_("Word form"), _("the station's own") if template else _("fieldgauge's")), ""),
        )

    def _attempt(self, work: Callable[[], object]) -> bool:
        try:
            work()
        except Problem as problem:
            self.app.explain(problem)
            return False
        self.draw()
        return True

    def action_save(self) -> None:
        notices = tuple(field.value for field in self._notices if field.value)
        texts = {field.key: field.value for field in (self._title, self._address, self._contact)}
        new = Letterhead(**texts, notices=notices)
        if self._attempt(lambda: letterhead.save_letterhead(self._data, new)):
            # Or they would go on being copied into each new trial, and so come before these.
            self.app.prefer(station="", station_address="")
            self.dismiss()

    def _choose(self, title: str, suffixes: Collection[str], take: Callable[[Path], object]) -> Task:
        def chosen(paths: list[Path]) -> None:
            self._attempt(lambda: take(paths[0]))

        return _("Choose a file…"), lambda: self.app.push_screen(
            FileChooser(title, "", suffixes, chosen, several=False)
        )

    def _offer(self, title: str, tasks: list[Task], present: Path | None) -> None:
        if present:
            tasks.append((_("Stop using it"), lambda: self._attempt(lambda: letterhead.set_aside(present))))
        self.app.push_screen(Pick(title, tasks, lambda task: task()))

    def action_logo(self) -> None:
        def take(path: Path) -> None:
            letterhead.save_logo(self._data, read_logo(path).content)

        choice = self._choose(_("Logo"), (".png", ".jpg", ".jpeg"), take)
        self._offer(_("Logo"), [choice], letterhead.logo_of(self._data))

    def action_template(self) -> None:
        # Not at the top: Word's libraries take a moment to load.
        from acquisition.reports.word import check_template
        from acquisition.reports.word_form import write_default

        def take(path: Path) -> None:
            check_template(path)
            letterhead.save_template(self._data, path)

        def write(folder: Path) -> None:
            path = free_path(folder / f"{_('Report form')}.docx")
            if self._attempt(lambda: write_default(path)):
                text = _("Saved as {file}. Change it in Word or WPS, and then choose it here.", file=path)
                self.app.push_screen(Tell(_("The file is saved"), text))

        start = _("Save fieldgauge's form, to start from")
        tasks = [
            self._choose(_("Word form"), (".docx",), take),
            (start, lambda: self.app.push_screen(FolderChooser(start, "", write))),
        ]
        self._offer(_("Word form"), tasks, letterhead.template_of(self._data))
