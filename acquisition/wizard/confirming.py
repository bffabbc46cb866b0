"""The wizard's middle: find what is on a port or a server, and have the tester hold it against the display."""

from functools import partial

from acquisition.wizard.manual import find_address, find_registers
from acquisition.wizard.offers import AGAIN, ELSEWHERE, on_display, settled
from acquisition.wizard.proving import prove
from acquisition.wizard.questions import Option, Script, recover, work
from acquisition.wizard.rigfile import RigFile
from devices.discovery.candidates import Candidate, Kind, Table, digit_order_is_open
from devices.discovery.detection import Found, Wired, detect, read_once, read_serial_number
from devices.links.endpoints import parse_link
from devices.messages import Message, Problem

_ADDRESS = Option(Message("It is an RS-485 instrument whose address is not 1"), "address")
_MANUAL = Option(Message("Another Modbus device: I have its manual"), "manual")
_FINDING = Message("Finding the instrument")


def confirm_wired(rig: RigFile, link: str, kind: Kind, *, on_a_bus: bool) -> Script[Table | None]:
    """The keys that read what is on a port or a serial server, or None to choose another."""
    endpoint = parse_link(link)
    assert isinstance(endpoint, Wired)
    address, found = None, Found()
    # What the tester chose last, or what came of it.
    step: Candidate | Problem | str = "address" if on_a_bus else "again"
    while step != ELSEWHERE.value:
        match step:
            case Problem():
                step = yield from recover(step, [AGAIN, ELSEWHERE, _ADDRESS])
            case Candidate():
                keys = {"link": link} | (yield from settled(step))
                if (instead := (yield from prove(rig, keys, step, [AGAIN, ELSEWHERE]))) is None:
                    return keys | (yield from _serial_number(endpoint, step))
                step = instead
            case "address":
                address, step = (yield from find_address()), "again"
            case "manual":
                keys = yield from find_registers(found.modbus or {}, kind)
                read = yield from work(_FINDING, partial(read_once, endpoint, keys=keys))
                step = read if isinstance(read, Problem) else (yield from on_display([read], []))
            case _:
                outcome = yield from work(_FINDING, partial(detect, endpoint, kind, address=address))
                found = Found() if isinstance(outcome, Problem) else outcome
                step = outcome if isinstance(outcome, Problem) else (yield from _offer(found))
    return None


def _offer(found: Found) -> Script[Candidate | Problem | str]:
    if digit_order_is_open(found.candidates):
        return Problem("This scale's digits may come in either order. Put another load on it, and look again.")
    return (yield from on_display(found.candidates, [_MANUAL] if found.modbus else []))


def _serial_number(endpoint: Wired, chosen: Candidate) -> Script[Table]:
    if not (chosen.profile.identify or chosen.profile.codec == "sdi12"):
        return {}
    number = yield from work(
        Message("Reading its serial number"), partial(read_serial_number, endpoint, keys=chosen.keys)
    )
    return {"serial_number": number} if isinstance(number, str) else {}
