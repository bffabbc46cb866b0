"""The rig's instruments, live: what each reads, and in plain words what is wrong."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from textual.app import ComposeResult
from textual.containers import Vertical
from textual.content import Content

from acquisition.language import _, say
from acquisition.tui.columns import plain, row, widest
from acquisition.tui.dialogs import Confirm
from acquisition.tui.instruments.editing import edit_dialog
from acquisition.tui.instruments.wizard import WizardScreen
from acquisition.tui.marks import CROSS, TICK
from acquisition.tui.page import BACK, HELP, Page
from acquisition.tui.shortcuts import Shortcut
from acquisition.tui.widgets.big import BigReading
from acquisition.tui.widgets.health import reading_parts
from acquisition.tui.widgets.listing import Listing
from acquisition.tui.widgets.text import Line, Prose
from acquisition.wizard.interview import add_instrument
from acquisition.wizard.purpose import facts, is_overdue, uses_in_words
from acquisition.wizard.questions import Wizard
from acquisition.wizard.rigfile import RigFile
from devices.bench import Bench
from devices.messages import Message, Problem
from devices.readings import Arrival, LinkChange, Reading, Report, Status, Trouble
from devices.rig import Instrument, Rig

_ADD = Shortcut("a", Message("Add"), "add", Message("Connect an instrument, or one of these again"))
_EDIT = Shortcut("enter", Message("Edit"), "edit", Message("Change its calibration date, container and uses"))
_REMOVE = Shortcut("r", Message("Remove"), "remove")
_AFRESH = Shortcut("r", Message("Start afresh"), "afresh")
_GAP = 3
_READING_WIDTH = 12
_LEAST_WIDTH = 8


@dataclass
class _Watched:
    """An instrument, or None if its keys are faulty. A link's thread writes here and the screen reads."""

    name: str
    instrument: Instrument | None
    problem: Message | None = None
    up: bool = False
    reading: Reading | None = None

    def hear(self, report: Report) -> None:
        if isinstance(report, LinkChange):
            self.up, self.problem, self.reading = report.up, report.problem, None
        elif isinstance(report, Trouble):
            self.problem = report.problem
            self.reading = None if report.problem else self.reading
        elif isinstance(report, Arrival) and report.reading.status is not Status.IGNORED:
            self.reading = report.reading

    def state(self) -> Content:
        if self.instrument is None:
            words = _("set up wrongly")
        elif self.problem:
            words = _("no readings") if self.up else _("no link")
        elif is_overdue(self.instrument):
            words = _("calibration overdue")
        else:
            return plain(f"{TICK} {_('connected')}", "$success") if self.up else plain(_("connecting"), "$secondary")
        return plain(f"{CROSS} {words}", "bold $error")

    def cells(self) -> tuple[Content | str, ...]:
        uses = say(uses_in_words(self.instrument.measures)) if self.instrument else ""
        return self.name, uses, " ".join(reading_parts(self.reading)).strip(), self.state()

    def waiting_for(self) -> str:
        if self.instrument is None or self.problem or not self.up:
            return self.state().plain
        if self.instrument.keyboard:
            return _("Its values are typed during a trial.")
        return _("Press its button.") if self.instrument.trigger == "button" else _("Waiting for a reading.")


class InstrumentsScreen(Page[None]):
    CSS_PATH = "instruments.tcss"

    def __init__(self, rig_path: Path) -> None:
        super().__init__()
        self._rig = RigFile(rig_path)
        self._bench: Bench | None = None
        self._unreadable: Message | None = None
        self._clash: Message | None = None

    def heading(self) -> str:
        return _("Instruments")

    def shortcuts(self) -> tuple[Shortcut, ...]:
        if self._unreadable:
            return (_AFRESH, BACK, HELP)
        chosen = self._listing.current
        return (_ADD, *[_EDIT] * bool(chosen and chosen.instrument), *[_REMOVE] * bool(chosen), BACK, HELP)

    def body(self) -> ComposeResult:
        self._listing = Listing[_Watched](self._row)
        self._big, self._about, self._nothing = BigReading(), Prose(id="about"), Prose(id="nothing")
        self._header = Line(lambda _width: Content("  ") + self._row(None, self._listing.row_width), "head")
        yield self._header
        yield self._listing
        yield Vertical(self._big, self._about, id="chosen")
        yield self._nothing

    def draw(self) -> None:
        self._reload()

    def _reload(self, chosen: str | None = None) -> None:
        self._release()
        self._unreadable = self._clash = None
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
        self._listing.show(list(watched.values()), list(watched).index(chosen) if chosen in watched else None)
        self.set_class(not watched, "-none")
        self.set_focus(self._listing)
        if self._unreadable:
            self._nothing.show((f"{CROSS} {say(self._unreadable)}", "bold $error"))
        elif watched:
            self._nothing.show()
        else:
            hint = _("Plug in a scale, a depth gauge or a moisture probe, and press A. You need not know its settings.")
            self._nothing.show((_("No instruments are set up yet."), "bold"), (" ", ""), (hint, ""))

    def _watch(self, name: str, keys: dict[str, object]) -> _Watched:
        try:
            return _Watched(name, self._rig.instrument(keys))
        except Problem as problem:
            return _Watched(name, None, Message("{fault} Remove it, and add it again.", fault=problem.message))

    def _release(self) -> None:
        if self._bench:
            self._bench.stop()
            self._bench = None

    def on_unmount(self) -> None:
        self._release()

    def _row(self, each: _Watched | None, width: int) -> Content:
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
        reading, problem = chosen.reading, chosen.problem or self._clash
        self._big.show(*(reading_parts(reading) if reading else (chosen.waiting_for(), "")))
        layers = " / ".join(map(str, reading.layers)) if reading else ""
        self._about.show(
            (f"{CROSS} {say(problem)}" if problem else "", "bold $error"),
            (layers and _("Layers, top first: {values}", values=layers), "bold"),
            *((say(fact), "$secondary") for fact in (facts(chosen.instrument) if chosen.instrument else ())),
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
        self.app.push_screen(WizardScreen(Wizard(partial(add_instrument, self._rig, present))), self._added)

    def _added(self, name: str | None) -> None:
        self._reload(name)
        if name:
            self.app.tell(Message('"{name}" is saved.', name=name))

    def action_edit(self) -> None:
        if self.is_active and (chosen := self._listing.current) and chosen.instrument:
            self.app.push_screen(edit_dialog(self._rig, chosen.name, chosen.instrument, self._reload))

    def action_remove(self) -> None:
        if chosen := self._listing.current:
            title = _('Remove "{name}"?', name=chosen.name)
            text = _("Values already taken with it stay in their trials.")
            self.app.push_screen(
                Confirm(title, text, _REMOVE.label, partial(self._alter, self._rig.remove, chosen.name))
            )

    def action_afresh(self) -> None:
        text = _("The file is kept under another name, and you connect the instruments again.")
        self.app.push_screen(
            Confirm(say(_AFRESH.label), text, _AFRESH.label, partial(self._alter, self._rig.set_aside))
        )

    def _alter(self, change: Callable[..., object], *arguments: str) -> None:
        try:
            change(*arguments)
        except Problem as problem:
            self.app.explain(problem)
        self._reload()
