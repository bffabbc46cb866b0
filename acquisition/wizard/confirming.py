"""The wizard's middle: find what is on a port or a server, and have the tester hold it against the display."""

from dataclasses import dataclass, field
from functools import partial
from pathlib import Path

from acquisition.wizard.manual import find_address, find_registers, find_request
from acquisition.wizard.offers import AGAIN, ELSEWHERE, on_display, settled
from acquisition.wizard.probes import wired_probe
from acquisition.wizard.profile_files import own_profiles, parse_place
from acquisition.wizard.proving import prove
from acquisition.wizard.questions import Option, Script, enter, pick, recover, work
from acquisition.wizard.rigfile import RigFile
from acquisition.wizard.teaching import teach
from devices.discovery.candidates import Candidate, Keys, Kind, Table, digit_order_is_open
from devices.discovery.detection import Found, Unknown, Wired, detect, read_once, read_serial_number
from devices.discovery.search import Search
from devices.links.endpoints import parse_link
from devices.messages import Message, Problem

_TEACH = Option(Message("Teach it from its display"), "teach", Message("a few loads, and a few minutes"))
_FILE = Option(Message("It was taught on another laptop: I have the file"), "file")
_REQUEST = Option(Message("It sends only when asked: I have its manual"), "request")
_ADDRESS = Option(Message("It is an RS-485 instrument whose address is not 1"), "address")
_MANUAL = Option(Message("Another Modbus device: I have its manual"), "manual")
_FINDING = Message("Finding the instrument")

# What the tester chose last, or what came of it. A table is the end.
Step = Table | Candidate | Problem | str


def confirm_wired(rig: RigFile, link: str, kind: Kind, *, on_a_bus: bool) -> Script[Table | None]:
    """The keys that read what is on a port or a serial server, or None to choose another."""
    inquiry = _Inquiry(rig, link, kind)
    step: Step = _ADDRESS.value if on_a_bus else AGAIN.value
    while not isinstance(step, dict) and step != ELSEWHERE.value:
        step = yield from inquiry.after(step)
    return step if isinstance(step, dict) else None


@dataclass
class _Inquiry:
    rig: RigFile
    link: str
    kind: Kind
    address: int | None = None
    # Where the tester said that a profile from another laptop is.
    place: Path | None = None
    found: Found = field(default_factory=Found)

    @property
    def endpoint(self) -> Wired:
        endpoint = parse_link(self.link)
        assert isinstance(endpoint, Wired)
        return endpoint

    @property
    def _remedies(self) -> list[Option[str]]:
        """What else can be made of what was found."""
        teachable = self.found.heard and self.kind != "probe"
        return [*([_TEACH] if teachable else []), *([_MANUAL] if self.found.modbus else [])]

    def after(self, step: Candidate | Problem | str) -> Script[Step]:
        match step:
            case Candidate():
                return (yield from self._prove(step))
            case Unknown() if self._remedies:
                options = [*self._remedies, AGAIN, _FILE, ELSEWHERE]
                return (yield from pick(Message("What next?"), options, step.message))
            case Problem():
                return (yield from recover(step, [AGAIN, *self._remedies, ELSEWHERE, _ADDRESS, _REQUEST, _FILE]))
            case "teach" if self.found.heard and self.kind != "probe":
                return (yield from teach(self.rig, self.link, self.kind, self.found.heard))
            case "manual":
                keys = yield from find_registers(self.found.modbus or {}, self.kind)
                read = yield from work(_FINDING, partial(read_once, self.endpoint, keys=keys))
                return read if isinstance(read, Problem) else (yield from self._offer([read], []))
            case "request":
                return (yield from self._look((yield from find_request())))
            case "address":
                self.address = yield from find_address()
            case "file":
                note = Message(
                    "A file or a backup on a USB stick is found by itself. If it is elsewhere, drag it into this "
                    "window, or type where it is."
                )
                self.place = yield from enter(Message("Where is the file?"), parse_place, note)
        return (yield from self._look([]))

    def _look(self, typed: list[Keys]) -> Script[Step]:
        outcome = yield from work(_FINDING, partial(self._detect, typed))
        if isinstance(outcome, Problem):
            self.found = Found(heard=outcome.heard if isinstance(outcome, Unknown) else None)
            return outcome
        self.found, self.link = outcome, outcome.gateway.link if outcome.gateway else self.link
        if digit_order_is_open(outcome.candidates):
            return Problem("This scale's digits may come in either order. Put another load on it, and look again.")
        return (yield from self._offer(outcome.candidates, self._remedies))

    def _detect(self, typed: list[Keys], search: Search) -> Found:
        own = own_profiles(self.rig, self.kind, self.place)
        return detect(self.endpoint, self.kind, search, address=self.address, own=own, typed=typed)

    def _offer(self, candidates: list[Candidate], others: list[Option[str]]) -> Script[Step]:
        if self.kind == "probe" and candidates and (moved := (yield from wired_probe(self.endpoint, candidates))):
            return moved
        return (yield from on_display(candidates, others))

    def _prove(self, chosen: Candidate) -> Script[Step]:
        given = {"link": self.link} | (yield from settled(chosen))
        keys = yield from prove(self.rig, given, chosen, [*self._remedies, AGAIN, ELSEWHERE])
        if isinstance(keys, dict) and (chosen.profile.identify or chosen.profile.codec == "sdi12"):
            read = partial(read_serial_number, self.endpoint, keys=chosen.keys)
            if isinstance(number := (yield from work(Message("Reading its serial number"), read)), str):
                return keys | {"serial_number": number}
        return keys
