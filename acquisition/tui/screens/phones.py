"""The code that a phone scans, the phones that have scanned it, and why none may have."""

import time
from contextlib import suppress

from textual.app import ComposeResult
from textual.containers import Horizontal, Vertical, VerticalScroll
from textual.content import Content

from acquisition.files import whole_file
from acquisition.language import _, say
from acquisition.phone import network
from acquisition.phone.pairing import Phone
from acquisition.phone.phones import Phones
from acquisition.tui.columns import row
from acquisition.tui.dialogs import Confirm, Pick
from acquisition.tui.page import BACK, HELP, Page
from acquisition.tui.shortcuts import Shortcut
from acquisition.tui.widgets.listing import Listing
from acquisition.tui.widgets.qr_code import QrCode, qr_code
from acquisition.tui.widgets.text import Prose
from devices.messages import Message, Problem

# For a phone to come, before its absence is explained; and for one that has come, before it counts as out of reach.
PATIENCE_SECONDS = 30
_CHECK_SECONDS = 3
# What the words beside the code need, and the bars above and below it.
_TEXT_COLUMNS, _BAR_ROWS = 36, 3

_REMOVE = Shortcut("r", Message("Remove"), "remove", Message("Remove this phone"))
_PICTURE = Shortcut("p", Message("Picture"), "picture", Message("Open the code as a picture"))
_ADDRESS = Shortcut(
    "a", Message("Network"), "address", Message("Serve the phones on another of this laptop's networks")
)


def _in_reach(phone: Phone) -> bool:
    return phone.heard is not None and time.monotonic() - phone.heard < PATIENCE_SECONDS


def _row(phone: Phone, width: int) -> Content:
    if phone.waiting:
        state = Content.styled(_("{count} not saved", count=phone.waiting), "bold $warning")
    else:
        state = Content.styled(_("in reach"), "$success") if _in_reach(phone) else Content(_("out of reach"))
    section = say(phone.section) if phone.section else ""
    return row([phone.name or "?", section, state], [min(width - 29, 20), max(13, width - 36), 12])


class PhonesScreen(Page[None]):
    """Its phones are being served already, and go on being served until the trial is left."""

    def __init__(self, phones: Phones) -> None:
        super().__init__()
        self._phones = phones
        self._opened = time.monotonic()
        self._checked = float("-inf")
        self._causes: list[Message] = []
        self._addresses: list[str] = []
        self._picture = self.app.data_folder / "phone-code.png"

    def heading(self) -> str:
        return _("Phones")

    def shortcuts(self) -> tuple[Shortcut, ...]:
        remove = (_REMOVE,) * bool(self._listing.items)
        return (BACK, *remove, _PICTURE, *(_ADDRESS,) * bool(self._others()), HELP)

    def body(self) -> ComposeResult:
        self._code, self._words, self._help = QrCode(), Prose(), Prose()
        self._listing = Listing(_row)
        self._drawn: object = None
        with Horizontal():
            yield self._code
            with Vertical():
                yield self._words
                yield self._listing
                yield VerticalScroll(self._help, can_focus=False)

    def _others(self) -> list[str]:
        return [each for each in self._addresses if self._phones.address and each != self._phones.address[0]]

    def tick(self) -> None:
        url, paired, now = self._phones.pairing_url(), self._phones.paired(), time.monotonic()
        if now - self._checked > _CHECK_SECONDS:
            self._checked, self._addresses = now, network.addresses()
            self._causes = self._phones.likely_causes()
        width, height = self.app.size
        if self._code.show(url, columns=width - _TEXT_COLUMNS, rows=height - _BAR_ROWS):
            scan = _("Join the phone to this laptop's Wi-Fi. Then scan the code with its camera or browser.")
        else:
            scan = _("Join the phone to this laptop's Wi-Fi. Then press P, and scan the code that opens.")
        self._words.show((scan, "bold"), (_("Each code pairs one phone."), ""), (url, "$secondary"))
        if (drawn := [(phone, _in_reach(phone)) for phone in paired]) != self._drawn:
            self._drawn, self._listing.styles.height = drawn, min(len(paired), 6)
            self._listing.show(paired)
        waited = now - self._opened > PATIENCE_SECONDS and not any(map(_in_reach, paired))
        causes = [(f"- {say(cause)}", "") for cause in self._causes]
        self._help.show(*((_("No phone has come. Check these:"), "bold $warning"), *causes) * waited)

    def on_unmount(self) -> None:
        with suppress(OSError):
            self._picture.unlink()

    def action_picture(self) -> None:
        try:
            with whole_file(self._picture) as draft:
                qr_code(self._phones.pairing_url()).save(str(draft), kind="png", scale=12)
        except Problem as problem:
            self.app.explain(problem)
            return
        self.app.open_url(self._picture.absolute().as_uri())
        self.app.tell(Message("The code is in {file}. Press P again for the next phone.", file=self._picture))

    def action_address(self) -> None:
        def move(address: str) -> None:
            try:
                self._phones.start(address)
            except Problem as problem:
                self.app.explain(problem)
            self._opened, self._checked = time.monotonic(), float("-inf")

        text = _("Phones must scan again, and what is waiting on one cannot follow. Write that down first.")
        options = [(each, each) for each in self._others()]
        self.app.push_screen(Pick(_("Which address is on the phones' Wi-Fi?"), options, move, text))

    def action_remove(self) -> None:
        def remove(phone: Phone) -> None:
            try:
                self._phones.remove(phone.id)
            except Problem as problem:
                self.app.explain(problem)

        if phone := self._listing.current:
            title = _("Remove the phone of {name}?", name=phone.name or "?")
            text = _("Its saved values stay. It can read and send nothing more until it scans a new code.")
            self.app.push_screen(Confirm(title, text, _REMOVE.label, lambda: remove(phone)))
