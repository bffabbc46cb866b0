"""A trial's equipment: what was and will be used, the way to name it, and the way to correct its facts."""

from collections.abc import Callable, Mapping
from dataclasses import asdict, replace

from textual.app import ComposeResult
from textual.containers import VerticalScroll
from textual.content import Content

from acquisition.control import commands as c
from acquisition.control.equipment import Kit
from acquisition.control.equipment_commands import on_record, replaces_another
from acquisition.language import _, say
from acquisition.record.equipment import FACTS, OVEN, Piece
from acquisition.record.equipment_used import Used, equipment_used, named_so_far, unnamed
from acquisition.record.equipment_words import calibration_fault, correction_text, facts_of, purpose_name
from acquisition.record.register import entry_of
from acquisition.tui.columns import plain, row
from acquisition.tui.dialogs import Ask, Confirm, Pick, Tell
from acquisition.tui.instruments.register_forms import fact_fields, mender, typed_piece
from acquisition.tui.live import LiveTrial
from acquisition.tui.marks import CROSS, TICK
from acquisition.tui.page import BACK, HELP, Page
from acquisition.tui.people import as_someone
from acquisition.tui.shell import Shell
from acquisition.tui.shortcuts import Shortcut
from acquisition.tui.widgets.fields import Field
from acquisition.tui.widgets.listing import Listing
from acquisition.tui.widgets.text import Line, Prose
from devices.messages import Message, Problem

_CORRECT = Shortcut("enter", Message("Correct"), "correct", Message("Correct a mistyped date or number, with a reason"))
_WHICH = Message("Say what typed values are read from, or which oven is used")
_CHOOSE = Shortcut("enter", Message("Choose"), "choose", _WHICH)
_ANOTHER = Shortcut("c", Message("Name another"), "choose", _WHICH)

# A purpose stands for equipment that is still to be named.
Item = Used | str


class EquipmentScreen(Page[None]):
    CSS_PATH = "instruments.tcss"

    def __init__(self, live: LiveTrial) -> None:
        super().__init__()
        self._live, self._trial, self._kit = live, live.trial, live.snapshot.kit

    def heading(self) -> str:
        return _("Equipment of {id}", id=self._trial.id)

    def shortcuts(self) -> tuple[Shortcut, ...]:
        item = self._listing.current if self._kit else None
        own = (_CORRECT, _ANOTHER) if isinstance(item, Used) else (_CHOOSE,) if item else ()
        return (*own, BACK, HELP)

    def body(self) -> ComposeResult:
        self._listing, self._about = Listing[Item](self._row), Prose()
        names: list[Content | str] = [_("Name"), _("Used for"), _("Calibration due")]
        yield Line(lambda _width: Content("  ") + self._cells(names, self._listing.row_width), "head")
        yield self._listing
        yield VerticalScroll(self._about, id="chosen", can_focus=False)

    def draw(self) -> None:
        self._trial = trial = self._live.trial
        used = on_record(trial, self._kit) if self._kit else equipment_used(trial)
        missing = [*unnamed(trial), *(self._kit.lacking(trial) if self._kit else ())]
        items: list[Item] = [*used, *dict.fromkeys(missing)]
        wanting = (index for index, item in enumerate(items) if isinstance(item, str) or self._fault(item))
        self._listing.show(items, None if self._listing.items else next(wanting, 0))

    def tick(self) -> None:
        if self._live.trial is not self._trial:
            self.draw()

    def _fault(self, used: Used) -> Message | None:
        planned = self._kit.planned(self._trial) if self._kit and used.piece.due else ()
        coming = self._kit and any(each.piece == used.piece for each in planned)
        if self._kit and coming and used.piece.overdue_on(self._kit.outset.today(self._trial)) and not used.overdue:
            return Message("Its calibration ran out on {day}", day=used.piece.due)
        return calibration_fault(used)

    @staticmethod
    def _cells(cells: list[Content | str], width: int) -> Content:
        share = min(max(width - 22, 2) // 2, 40)
        return row(cells, [share, share, 18])

    def _row(self, item: Item, width: int) -> Content:
        if isinstance(item, str):
            return self._cells([plain(_("not recorded"), "$warning"), say(purpose_name(item)), ""], width)
        due = plain(f"{TICK} {item.piece.due}", "$success") if item.piece.due else plain("-", "$secondary")
        if self._fault(item):
            due = plain(f"{CROSS} {item.piece.due}", "bold $error")
        return self._cells(
            [item.piece.label, _(", ").join(say(purpose_name(each)) for each in item.purposes), due], width
        )

    def on_listing_moved(self) -> None:
        item = self._listing.current
        if not isinstance(item, Used):
            self._about.show((say(_WHICH) if item else _("No equipment is recorded."), ""))
            return
        fault = self._fault(item)
        self._about.show(
            (f"{CROSS} {say(fault)}" if fault else "", "bold $error"),
            (item.piece.name, "bold $primary"),
            *((say(fact), "") for fact in facts_of(item.piece)),
            *((correction_text(each), "$secondary") for each in item.corrections),
        )

    async def on_listing_chosen(self) -> None:
        if self._kit:
            await self.run_action(self.shortcuts()[0].action)

    def action_correct(self) -> None:
        app, kit, used = self.app, self._kit, self._listing.current
        if kit and isinstance(used, Used):
            as_someone(app, lambda name: app.push_screen(_correcting(app, self._live, kit, used, name)))

    def action_choose(self) -> None:
        item = self._listing.current
        purposes = [item] if isinstance(item, str) else item.purposes if item else []
        if len(purposes) == 1:
            choose(self.app, self._live, purposes[0])
        elif purposes:
            options = [(say(purpose_name(each)), each) for each in purposes]
            self.app.push_screen(Pick(_("Used for"), options, lambda purpose: choose(self.app, self._live, purpose)))


def choose(app: Shell, live: LiveTrial, purpose: str, then: Callable[[], object] = lambda: None) -> None:
    """Asks which piece serves the purpose. `then` follows the answer, unless that needs a reason."""
    title = _("{name}: {text}", name=purpose_name(purpose), text=_("which is used?"))
    pieces = live.snapshot.kit.fitting(live.trial, purpose) if live.snapshot.kit else []
    if not pieces:
        app.push_screen(Tell(title, _("The register has none. On the home screen, press I and then N to add it.")))
        return

    def send(command: c.NameEquipment) -> None:
        live.send_to_all(command)
        then()

    def chosen(piece: Piece | None) -> None:
        command = c.NameEquipment(purpose=purpose, instrument=piece.label if piece else "")
        if piece is None:
            then()
        elif replaces_another(live.trial, purpose, piece):
            as_someone(app, lambda name: app.push_screen(_replacing(live, replace(command, by=name))))
        elif named_so_far(live.trial, purpose):
            as_someone(app, lambda name: send(replace(command, by=name)))
        else:
            send(command)

    def words(piece: Piece) -> str:
        due = _("Calibrated until {day}", day=piece.due) if piece.due else ""
        return "   ".join(filter(None, (piece.label, piece.range, due)))

    # So that a stray Enter names nothing.
    options = [(_("(choose with the arrow keys, or click)"), None), *((words(each), each) for each in pieces)]
    text = "" if purpose == OVEN else _("This is for the values that are typed.")
    app.push_screen(Pick[Piece | None](title, options, chosen, text))


def _replacing(live: LiveTrial, command: c.NameEquipment) -> Ask:
    options = {"later": _("the values from now on"), "all": _("the values so far too")}
    fields = [
        Field("which", _("It is for"), "all" if live.snapshot.finished else "later", options=options),
        Field("reason", _("Reason"), hint=_("needed for the values so far"), longest=500),
    ]

    async def go(texts: Mapping[str, str]) -> Message | None:
        return await live.ask(replace(command, from_now=texts["which"] == "later", reason=texts["reason"]))

    return Ask(_("{name}: {text}", name=purpose_name(command.purpose), text=command.instrument), "", fields, go)


def _correcting(app: Shell, live: LiveTrial, kit: Kit, used: Used, by: str) -> Ask:
    was = used.piece
    fields = [
        *fact_fields(was, ["calibration_due"]),
        Field("calibrated", _("Calibrated on"), hint=_("from the certificate, if you change the date"), longest=40),
        Field("reason", _("Reason"), longest=500),
        *fact_fields(_filled_in(was, kit), [key for key in FACTS if key != "calibration_due"]),
    ]

    async def go(texts: Mapping[str, str]) -> Message | None:
        now = typed_piece(fields)
        command = c.CorrectEquipment(
            instrument=was.label,
            recorded=asdict(was),
            calibrated=texts["calibrated"] or None,
            reason=texts["reason"],
            by=by,
            **asdict(now),
        )
        if (rejection := await live.ask(command)) is None and now != was:
            app.call_later(_offer_to_mend, app, was, now)
        return rejection

    text = _("For what was mistyped. The report shows the correction, with your name and reason.")
    return Ask(_("Correct: {step}", step=was.label), text, fields, go, editing=True)


def _filled_in(piece: Piece, kit: Kit) -> Piece:
    """What the register has learnt since, but nothing of another calibration."""
    entry = entry_of(kit.outset.equipment, piece)
    known = entry.piece.data() if entry else {}
    if known.get("calibration_due") != piece.calibration_due:
        known.pop("certificate", None)
    return Piece(**known | piece.data())


def _offer_to_mend(app: Shell, was: Piece, now: Piece) -> None:
    """Or the next trial would begin with the same slip."""

    def agreed() -> None:
        try:
            if mend:
                mend()
        except Problem as problem:
            app.explain(problem)

    if mend := mender(app.data_folder, app.rig_path, was, now):
        text = _(
            "It says of {instrument} what this trial did. Later trials take their facts from there.",
            instrument=was.label,
        )
        app.push_screen(Confirm(_("Correct the register too?"), text, Message("Correct"), agreed))
