"""All the station's equipment. The rig's instruments are live: what each reads, and in plain words what is wrong."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

from textual.app import ComposeResult
from textual.containers import Vertical
from textual.content import Content

from acquisition.language import _, say
from acquisition.record.clock_check import least_today
from acquisition.record.register import Registered, described, entry_in_rig, load_register, put, two_dates
from acquisition.tui.columns import row, widest
from acquisition.tui.dialogs import Confirm
from acquisition.tui.instruments.editing import edit_dialog
from acquisition.tui.instruments.register_forms import add_unconnected, unconnected_dialog
from acquisition.tui.instruments.rows import Unconnected, Watched
from acquisition.tui.instruments.wizard import WizardScreen
from acquisition.tui.marks import CROSS
from acquisition.tui.page import BACK, HELP, Page
from acquisition.tui.shortcuts import Shortcut
from acquisition.tui.widgets.big import BigReading
from acquisition.tui.widgets.health import reading_parts
from acquisition.tui.widgets.listing import Listing
from acquisition.tui.widgets.text import Line, Prose
from acquisition.wizard.interview import add_instrument
from acquisition.wizard.questions import Wizard
from acquisition.wizard.rigfile import RigFile
from devices.bench import Bench
from devices.messages import Message, Problem
from devices.rig import Rig

_ADD = Shortcut("a", Message("Add"), "add", Message("Connect an instrument, or one of these again"))
_NEW = Shortcut(
    "n", Message("Add unconnected"), "new", Message("Add a ruler, a balance or an oven that is not connected")
)
_EDIT = Shortcut("enter", Message("Edit"), "edit", Message("Change its calibration date, container and uses"))
_REMOVE = Shortcut("r", Message("Remove"), "remove")
_AFRESH = Shortcut("r", Message("Start afresh"), "afresh")
_GAP = 3
_READING_WIDTH = 12
_LEAST_WIDTH = 8


class InstrumentsScreen(Page[None]):
    CSS_PATH = "instruments.tcss"

    def __init__(self, rig_path: Path) -> None:
        super().__init__()
        self._rig = RigFile(rig_path)
        self._bench: Bench | None = None
        self._unreadable: Message | None = None
        self._clash: Message | None = None
        self._register: list[Registered] = []

    def heading(self) -> str:
        return _("Instruments")

    def shortcuts(self) -> tuple[Shortcut, ...]:
        if self._unreadable:
            return (_AFRESH, BACK, HELP)
        chosen = self._listing.current
        sound = isinstance(chosen, Unconnected) or bool(chosen and chosen.instrument)
        return (_ADD, _NEW, *[_EDIT] * sound, *[_REMOVE] * bool(chosen), BACK, HELP)

    def body(self) -> ComposeResult:
        self._listing = Listing[Watched | Unconnected](self._row)
        self._big, self._about, self._nothing = BigReading(), Prose(id="about"), Prose(id="nothing")
        self._header = Line(lambda _width: Content("  ") + self._row(None, self._listing.row_width), "head")
        yield self._header
        yield self._listing
        yield Vertical(self._big, self._about, id="chosen")
        yield self._nothing

    def draw(self) -> None:
        self._today = least_today(self.app.data_folder)
        self._reload()

    def _reload(self, chosen: str | None = None) -> None:
        self._release()
        self._unreadable = self._clash = faulty_register = None
        try:
            self._register = load_register(self.app.data_folder)
        except Problem as problem:
            self._register, faulty_register = [], problem.message
        try:
            watched = {name: self._watch(name, keys) for name, keys in self._rig.tables().items()}
        except Problem as problem:
            watched, self._unreadable = {}, problem.message
        try:
            self._rig.instruments()
        except Problem as problem:
            self._clash = problem.message if all(each.instrument for each in watched.values()) else None
        sound = {name: each.instrument for name, each in watched.items() if each.instrument}
        self._bench = Bench(
            Rig.model_construct(instruments=sound), lambda report: watched[report.instrument].hear(report)
        )
        self._bench.start()
        connected = [entry_in_rig(self._register, name, each) for name, each in sound.items()]
        others = [Unconnected(each, self._today) for each in self._register if each not in connected]
        rows: list[Watched | Unconnected] = [] if self._unreadable else [*watched.values(), *others]
        self._listing.show(rows, next((index for index, each in enumerate(rows) if each.name == chosen), None))
        self.set_class(not rows, "-none")
        self.set_focus(self._listing)
        if fault := self._unreadable or faulty_register:
            self._nothing.show((f"{CROSS} {say(fault)}", "bold $error"))
        elif rows:
            self._nothing.show()
        else:
            hint = _("Plug in a scale, a depth gauge or a moisture probe, and press A. You need not know its settings.")
            other = _("For a ruler, a balance or an oven that is not connected, press N.")
            self._nothing.show((_("No instruments are set up yet."), "bold"), (" ", ""), (hint, ""), (other, ""))

    def _watch(self, name: str, keys: dict[str, object]) -> Watched:
        try:
            return Watched(name, described(name, self._rig.instrument(keys), self._register), self._today)
        except Problem as problem:
            return Watched(
                name, None, self._today, Message("{fault} Remove it, and add it again.", fault=problem.message)
            )

    def _release(self) -> None:
        if self._bench:
            self._bench.stop()
            self._bench = None

    def on_unmount(self) -> None:
        self._release()

    def _row(self, each: Watched | Unconnected | None, width: int) -> Content:
        """An instrument's row, or the columns' names. The uses give way first, since they stand beneath too."""
        names = (_("Name"), _("Measures"), _("Reading"), _("State"))
        name, uses, reading, state = widest([names, *(one.cells() for one in self._listing.items)])
        reading = max(reading, _READING_WIDTH)
        room = width - reading - state - 3 * _GAP
        name = max(min(name, room - _LEAST_WIDTH), 1)
        widths = (name, max(min(uses, room - name), 1), reading, state)
        return row(each.cells() if each else names, widths, "<<><", _GAP)

    def tick(self) -> None:
        self._listing.refresh()
        self._header.refresh()
        if (chosen := self._listing.current) is None:
            return
        self.set_class(isinstance(chosen, Unconnected), "-unconnected")
        if isinstance(chosen, Unconnected):
            self._about.show((chosen.entry.piece.name, "bold $primary"), *((line, "") for line in chosen.about()))
            return
        dates = two_dates(chosen.name, chosen.instrument, self._register) if chosen.instrument else None
        reading, problem = chosen.reading, chosen.problem or self._clash or dates
        self._big.show(*(reading_parts(reading) if reading else (chosen.waiting_for(), "")))
        layers = " / ".join(map(str, reading.layers)) if reading else ""
        self._about.show(
            (f"{CROSS} {say(problem)}" if problem else "", "bold $error"),
            (layers and _("Layers, top first: {values}", values=layers), "bold"),
            *((line, "$secondary") for line in chosen.about()),
        )

    def on_listing_chosen(self) -> None:
        self.action_edit()

    def action_add(self) -> None:
        try:
            present = self._rig.instruments()
        except Problem as problem:
            self.app.explain(problem)
            return
        # The wizard needs the ports.
        self._release()
        script = partial(add_instrument, self._rig, present, self._register)
        self.app.push_screen(WizardScreen(Wizard(script)), self._added)

    def action_new(self) -> None:
        add_unconnected(self.app, self._reload)

    def _added(self, name: str | None) -> None:
        self._reload(name)
        if name:
            self.app.tell(Message('"{name}" is saved.', name=name))

    def action_edit(self) -> None:
        data, chosen = self.app.data_folder, self._listing.current if self.is_active else None
        try:
            if isinstance(chosen, Unconnected):
                self.app.push_screen(unconnected_dialog(data, chosen.entry, self._reload))
            elif chosen and chosen.instrument:
                instrument = self._rig.instrument(self._rig.tables().get(chosen.name, {}))
                self.app.push_screen(edit_dialog(data, self._rig, chosen.name, instrument, self._reload))
        except Problem as problem:
            self.app.explain(problem)

    def action_remove(self) -> None:
        if (chosen := self._listing.current) is None:
            return
        text = _("Values already taken with it stay in their trials.")
        if isinstance(chosen, Unconnected):
            remove = partial(put, self.app.data_folder, chosen.entry, None)
        else:
            remove = partial(self._rig.remove, chosen.name)
            if chosen.instrument and entry_in_rig(self._register, chosen.name, chosen.instrument):
                text += "\n" + _("It stays in this list, as not connected.")
        title = _('Remove "{name}"?', name=chosen.name)
        self.app.push_screen(Confirm(title, text, _REMOVE.label, partial(self._alter, remove)))

    def action_afresh(self) -> None:
        text = _("The file is kept under another name, and you connect the instruments again.")
        self.app.push_screen(
            Confirm(say(_AFRESH.label), text, _AFRESH.label, partial(self._alter, self._rig.set_aside))
        )

    def _alter(self, change: Callable[[], object]) -> None:
        try:
            change()
        except Problem as problem:
            self.app.explain(problem)
        self._reload()
